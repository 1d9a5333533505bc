/* The caller's cheap estimate: calling it within its allowance, and keeping what it has said of the search's designs.
 * Only breeding makes estimates, so an ask's entry in the journal has all that is new. */
#ifndef MOEA_ESTIMATOR_H
#define MOEA_ESTIMATOR_H

#include "engine/engine.h"

void moea_estimator_init(moea_engine *self);
void moea_estimator_free(moea_estimator *estimator);

/* For an engine that takes the place of another. */
moea_status moea_take_estimates(moea_engine *self, const moea_engine *old, bool has_same_outputs);

/* How many estimates the next design may use. */
size_t moea_share_of_estimates(const moea_engine *self);

/* As in moea_trials. */
moea_status moea_estimate_designs(moea_engine *self, size_t n, const double *X, bool are_held, double *E);

/* Drops the estimates of trials, but for those of these n designs, which are about to be queued. */
void moea_end_trials(moea_engine *self, size_t n, const double *X);

/* Keeps those of *n <= MOEA_CHUNK children that are not ruled out, with their origins. *streak counts the others since
 * the last that was kept. Once it is long the rest go untested, since perhaps no design is feasible. */
moea_status moea_keep_possible(moea_engine *self, size_t *n, double *X, uint32_t *origins, size_t *streak);

/* Before breeding, and after breeding that has failed. */
void moea_mark_estimates(moea_engine *self);
void moea_undo_estimates(moea_engine *self);

/* The caller's F and G as estimated for a design, or NULL. */
const double *moea_kept_estimate(const moea_engine *self, const double *x);

/* All that is kept, or only what the latest breeding has added. */
moea_status moea_transfer_estimator(moea_engine *self, moea_stream *stream, bool only_new);

#endif
