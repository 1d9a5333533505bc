/* Runs of an evolution strategy (local/cma.h) beside Adaptive's population. It learns how the variables are coupled
 * where the problem is too rough for descents, and with many points in a generation it sees through ripples.
 *
 * Each run minimises a weighted sum of the objectives, over the continuous variables, as in
 *
 *   I. Loshchilov and T. Glasmachers, "Anytime bi-objective optimization with a hybrid multi-objective CMA-ES
 *   (HMO-CMA-ES)", GECCO 2016 Companion.
 *
 * Large runs and quick ones alternate as in N. Hansen, "Benchmarking a BI-population CMA-ES on the BBOB-2009 function
 * testbed", GECCO 2009 Companion. Whole batches go to the strategy or to the population. All its state changes in
 * survival, so the journal need not record it.
 *
 * With several objectives, runs pay only late in a search. With one they start early, and pause while moves of
 * single variables make the gains, since the population is far better on such a problem. They are off with
 * equalities, noise or a region. */
#ifndef MOEA_ADAPTIVE_STRATEGY_H
#define MOEA_ADAPTIVE_STRATEGY_H

#include "algorithms/search.h"
#include "local/cma.h"

enum {
    MOEA_NO_RUN,
    MOEA_LOCAL_RUN, /* from the best design for its weights */
    MOEA_LARGE_RUN, /* from anywhere, with more points in a generation than the one before */
    MOEA_QUICK_RUN  /* from anywhere, after a large one has found nothing */
};

typedef struct {
    size_t kind;
    uint64_t n_runs, n_large, n_sampled;
    bool is_behind;         /* the population has found the best design since this run began */
    double earlier_best;    /* of one objective: a mean of its recent best values */
    double allowance;       /* the designs that it is owed; the population has its turn unless this is above 0 */
    double quick_allowance; /* those of them that are for quick runs */

    moea_cma cma;
    double *base;            /* coordinates, which give the discrete variables their values */
    double *weight, *anchor; /* of each objective */
    double *keys;        /* for each point of the generation: the kind of its violation, and its size or else the sum */
    double to_beat;      /* the least sum that any other design has had */
    double best, median; /* the least that a generation of the run has had */
    uint64_t improved;   /* the generation in which one of these two last fell */

    bool leads;       /* the problem is of the kind where it beats the population */
    uint32_t *column; /* of each continuous variable */
    uint32_t *order;  /* scratch, with this: */
    moea_sorter sorter;
} moea_evolution_strategy;

/* NULL if it does not suit the problem. */
moea_evolution_strategy *moea_new_strategy(moea_arena *arena, const moea_search *search);

/* The designs that it wants next; 0 if it is not its turn. */
MOEA_INLINE size_t moea_count_samples(const moea_evolution_strategy *self)
{
    return self && self->kind != MOEA_NO_RUN && self->allowance > 0 ? self->cma.lambda - self->cma.count : 0;
}

/* As a `breed` hook, in its turn. */
void moea_breed_by_strategy(const moea_evolution_strategy *strategy, moea_search *search, size_t count,
                            double *children, uint32_t *origins);

/* Before survival: learns from the newcomers. */
void moea_teach_strategy(moea_evolution_strategy *strategy, const moea_search *search);

/* After survival: starts the next run if that is due. */
void moea_plan_strategy(moea_evolution_strategy *strategy, moea_search *search);

void moea_transfer_strategy(moea_stream *stream, moea_evolution_strategy *strategy, const moea_search *search);

#endif
