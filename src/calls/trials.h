/* Whether the function gives a design the values that the record has.
 *
 * A run repeats one design as a member of a batch (study/asking.h), and one more when it resumes a study. If the values
 * disagree, further repeats are made alone. Where these differ too, the function is noisy. Where they agree, the other
 * values are of another function, or of evaluations that have disturbed each other. */
#ifndef MOEA_TRIALS_H
#define MOEA_TRIALS_H

#include "calls/handle.h"

void moea_begin_trials(moea_optimizer *self);

/* The id of the row to repeat alone now, or 0. */
moea_status moea_find_trial(moea_optimizer *self, int64_t *id);

moea_status moea_tell_trial(moea_optimizer *self, const moea_rows *row, bool is_complete);

#endif
