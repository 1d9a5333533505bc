/* The contents of the sections that hold the record. */
#ifndef MOEA_STORED_ROWS_H
#define MOEA_STORED_ROWS_H

#include "base/stream.h"
#include "study/study.h"

/* The last id of each table, and its rows. */
moea_status moea_transfer_record(moea_study *study, moea_stream *stream);

/* Those of the designs that the engine holds. */
void moea_transfer_ids(moea_study *study, moea_stream *stream);

moea_status moea_transfer_names(moea_study *study, moea_stream *stream);

/* Whether a stored row's design is one that the engine could take. */
bool moea_is_sound_row(moea_study *study, const double *x, bool is_given);

#endif
