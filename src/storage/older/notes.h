/* What the Python package kept as JSON, and are now fields of their own. */
#ifndef MOEA_OLDER_NOTES_H
#define MOEA_OLDER_NOTES_H

#include "study/study.h"

/* Takes the names out of the note; and each row's error, timeout and design as it was done out of its extras. */
moea_status moea_read_older_notes(moea_study *study);

#endif
