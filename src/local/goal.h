/* What a descent minimises: an augmented Chebyshev function of the objectives,
 *
 *   phi(f) = the greatest of slope_k (f_k - anchor_k), over the k with a slope above 0
 *          + the sum of weight_k (f_k - anchor_k)
 *
 * The first term leads to the place where a ray through the anchor meets the front, even a concave one. Without any
 * slope it is left out, and the weights alone lead to an end of the front. */
#ifndef MOEA_GOAL_H
#define MOEA_GOAL_H

#include "local/problem.h"

typedef struct {
    double *anchor, *slope, *weight;
    double *scale; /* the factors that make the objectives comparable */
} moea_goal;

MOEA_INLINE moea_goal moea_new_goal(const moea_local_problem *p, moea_arena *arena)
{
    double *values = MOEA_NEW_TABLE(arena, double, 4, p->n_obj);
    return values ? (moea_goal){values, values + p->n_obj, values + 2 * p->n_obj, values + 3 * p->n_obj}
                  : (moea_goal){0};
}

MOEA_INLINE void moea_clear_goal(const moea_local_problem *p, moea_goal goal)
{
    memset(goal.anchor, 0, 4 * p->n_obj * sizeof *goal.anchor);
}

MOEA_INLINE void moea_transfer_goal(moea_stream *stream, const moea_local_problem *p, moea_goal goal)
{
    moea_transfer_64(stream, goal.anchor, 4 * p->n_obj);
}

/* The first term; -INFINITY if there is none. */
MOEA_INLINE double moea_chebyshev_value(const moea_local_problem *p, moea_goal goal, const double *f)
{
    double most = -INFINITY;
    for (size_t k = 0; k < p->n_obj; k++)
        if (goal.slope[k] > 0)
            most = moea_max(most, goal.slope[k] * (f[k] - goal.anchor[k]));
    return most;
}

MOEA_INLINE double moea_goal_value(const moea_local_problem *p, moea_goal goal, const double *f)
{
    double value = moea_chebyshev_value(p, goal, f);
    value = value > -INFINITY ? value : 0;
    for (size_t k = 0; k < p->n_obj; k++)
        value += goal.weight[k] * (f[k] - goal.anchor[k]);
    return value;
}

#endif
