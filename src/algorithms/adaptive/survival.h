/* Adaptive's survival among admissible designs: by rank, and within a front by shift-based density estimation:
 *
 *   M. Li, S. Yang and X. Liu, "Shift-based density estimation for Pareto-based algorithms in many-objective
 *   optimization", IEEE Transactions on Evolutionary Computation 18(3), 2014, pp. 348-365.
 *
 * The shifted distance from a to b is |max(b - a, 0)|, on objectives scaled to the first front: how far a is ahead of
 * b. */
#ifndef MOEA_ADAPTIVE_SURVIVAL_H
#define MOEA_ADAPTIVE_SURVIVAL_H

#include "algorithms/search.h"
#include "pareto/directions.h"
#include "pareto/thinning.h"

typedef struct {
    moea_thinner thinner;   /* after survival, its ranges are the scale of the first front */
    moea_assigner assigner; /* only for survival by directions */
    bool is_relaxed;        /* infeasible candidates may count as admissible, so it archives none */

    /* Scratch for each candidate, and in `score` for each member. */
    uint32_t *rows, *others;
    double *distance;
    moea_score *score;
} moea_survival;

void moea_survival_init(moea_survival *survival, moea_arena *arena, const moea_search *search);

/* Chooses at most `size` survivors, as moea_survive_by does. Newcomers on the first front are archived, whether they
 * stay or not. Survival by directions keeps members where the front is hard to advance. */
size_t moea_choose_survivors(moea_survival *survival, moea_search *search, size_t size, bool by_directions,
                             moea_survivors next);

#endif
