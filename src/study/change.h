/* Going on with a study under another statement of its problem. */
#ifndef MOEA_CHANGE_H
#define MOEA_CHANGE_H

#include "study/study.h"

/* MOEA_OTHER_STUDY, and the first difference in words, unless they differ at most in `batch`, `history` and the room
 * for noise. */
moea_status moea_compare_studies(const moea_study *saved, const moea_study *wanted);

/* The `history` to go on with. A record may be begun or made whole, but is never cut. */
int64_t moea_history_after(const moea_study *self, const moea_study *wanted);

/* moea_change, where `wanted` has the new problem and options. */
moea_status moea_change_study(moea_study *self, const moea_study *wanted);

#endif
