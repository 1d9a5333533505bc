/* Taking in the values of evaluations. F and G have the caller's signs and columns. */
#ifndef MOEA_TELL_H
#define MOEA_TELL_H

#include "engine/engine.h"

/* Gives a queued or pending design its values. The stage is MOEA_TOLD or MOEA_KNOWN. */
void moea_store_values(moea_engine *self, uint32_t slot, moea_stage stage, const double *f, const double *g);

/* Whether the n designs are the next pending ones in order, by their ids or else by X. That is the usual case, and
 * needs no look-up. */
bool moea_are_expected(const moea_engine *self, size_t n, const double *X, const int64_t *ids);

/* For those designs, if no value is NaN. */
void moea_store_expected(moea_engine *self, size_t n, const double *F, const double *G);

/* Each copy of a noisy design is updated with every later one, until survival leaves just one of them. So survival must
 * run within a long table, after so many replicates that were not asked for. */
MOEA_INLINE bool moea_has_many_copies(const moea_engine *self, uint32_t newest, size_t *count)
{
    enum { MOST_COPIES = 32 };
    return self->search.designs.record[newest].origin == MOEA_UNASKED_REPLICATE && ++*count % MOST_COPIES == 0;
}

/* After n tells: ends the generation if that is due, or if nothing that was asked for is left. */
void moea_count_generations(moea_engine *self, size_t n, bool any_asked);

/* An evaluation that was skipped lacks a value, and violates a constraint. */
typedef enum { MOEA_VERDICT_FEASIBLE, MOEA_VERDICT_INFEASIBLE, MOEA_VERDICT_SKIPPED, MOEA_VERDICT_FAILED } moea_verdict;
moea_verdict moea_verdict_of(moea_engine *self, const double *f, const double *g);

/* For an evaluation that the search does not get: adds it to the failed or the skipped ones, if it is either. */
void moea_count_failure(moea_engine *self, const double *f, const double *g);

#endif
