/* Taking in evaluations. */
#ifndef MOEA_TELL_H
#define MOEA_TELL_H

#include "engine/evaluations.h"
#include "engine/optimizer.h"

/* Refuses NULL for an array that n rows need. */
moea_status moea_check_evaluations(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G);

moea_status moea_tell_all(moea_optimizer *self, const moea_evaluations *told);

/* moea_tell for all that the last ask handed out, unchanged, with the history reserved. It need not look at X. */
moea_status moea_tell_last_ask(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G);

/* Gives a queued or pending design the values of row i, in reserved room. The stage is MOEA_TOLD or MOEA_KNOWN. */
void moea_store_row(moea_optimizer *self, uint32_t slot, moea_stage stage, size_t i, const moea_evaluations *told);

/* Counts row i as a conflict with an evaluated slot or as a repeat of it, if it is one. The slot may be MOEA_NONE. */
void moea_compare_values(moea_optimizer *self, uint32_t slot, size_t i, const double *F, const double *G);

/* Each copy of a noisy design is updated with every later one, until survival leaves just one of them. So survival must
 * run within a long table, after so many replicates that were not asked for. */
MOEA_INLINE bool moea_has_many_copies(const moea_optimizer *self, uint32_t newest, size_t *count)
{
    enum { MOST_COPIES = 32 };
    return self->search.designs.record[newest].origin == MOEA_UNASKED_REPLICATE && ++*count % MOST_COPIES == 0;
}

/* After n tells: ends the generation if that is due, or if nothing that was asked for is left. */
void moea_count_generations(moea_optimizer *self, size_t n, bool any_asked);

/* What each of n rows of outputs is. One that was skipped lacks a value, and violates a constraint. */
enum { MOEA_VERDICT_FEASIBLE, MOEA_VERDICT_INFEASIBLE, MOEA_VERDICT_SKIPPED, MOEA_VERDICT_FAILED };
moea_status moea_judge(moea_optimizer *self, size_t n, const double *F, const double *G, uint8_t *verdicts);

#endif
