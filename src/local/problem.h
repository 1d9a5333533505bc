/* The problem as local search sees it, and the notation of this folder.
 *
 *   z   a design's coordinates. Only the n continuous ones move; the others keep the values that they start with
 *   d   a step of those n, each as a share of its range
 *   y   a design's m outputs: its objectives f, its constraints, and then the values of the linear constraints' rows
 *   J   the m x n Jacobian of y by d
 *
 *   [NW] J. Nocedal and S. J. Wright, Numerical Optimization, second edition, Springer 2006. */
#ifndef MOEA_LOCAL_PROBLEM_H
#define MOEA_LOCAL_PROBLEM_H

#include "base/stream.h"
#include "variation/space.h"

#define MOEA_MOST_DERIVATIVE 1e100 /* in size; sums of their squares must not overflow */

typedef struct {
    size_t n_var, n;
    size_t n_obj, n_measured, m; /* n_measured: the objectives and the constraints, which only an evaluation gives */
    uint32_t *column;            /* of each continuous variable in z */
    const moea_space *space;
    const moea_problem *given; /* for its linear constraints and log scales */
    double *low, *high;        /* the limits of each output. Equal ones make an equality */
    const double *fixed;       /* NULL, or coordinates that the caller dictates for now, with NaN for the free ones */
    double equality_tol;
    moea_simd simd;

    bool is_large;     /* nothing has n x n values, and a step takes a time that is linear in n */
    size_t most_pairs; /* that a limited memory keeps (quasi_newton.h) */
} moea_local_problem;

typedef struct {
    double *z, *y;
} moea_point;

/* The variables that a step can move. */
size_t moea_count_continuous(const moea_space *space);
void moea_list_continuous(const moea_space *space, uint32_t *columns);

/* The objectives get no limits. */
void moea_local_problem_init(moea_local_problem *problem, moea_arena *arena, const moea_problem *given,
                             const moea_space *space, moea_simd simd);

/* The same problem with only its linear constraints. It keeps its limits in `low` and `high`, which have room for m. */
moea_local_problem moea_without_limits(const moea_local_problem *problem, double *low, double *high);

moea_point moea_new_point(const moea_local_problem *problem, moea_arena *arena);
void moea_copy_point(const moea_local_problem *problem, moea_point to, moea_point from);

/* From a design's coordinates, values, objectives and constraints. False unless all outputs are finite. */
bool moea_set_point(const moea_local_problem *problem, moea_point point, const double *z, const double *x,
                    const double *f, const double *g);

/* The derivative of each continuous variable's value by its step. */
void moea_find_rates(const moea_local_problem *problem, const double *z, double *rate);

/* Sets the rows of J that belong to the linear constraints. */
void moea_differentiate_linear(const moea_local_problem *problem, const double *z, double *J);

/* Reading checks that the coordinates could be handed out, and that the outputs are finite. */
void moea_transfer_coordinates(moea_stream *stream, const moea_local_problem *problem, double *z);
void moea_transfer_point(moea_stream *stream, const moea_local_problem *problem, moea_point point);

/* Writes z moved by `share` times d, within the bounds. A variable that ends within rounding of one is put on it. */
void moea_take_step(const moea_local_problem *problem, const double *z, double share, const double *d, double *to);

/* Writes the step d between two designs, and returns its largest entry in size. */
double moea_step_between(const moea_local_problem *problem, const double *from, const double *to, double *d);

/* Writes the design a share of the way from one to another, with the discrete variables of the nearer, and also those
 * that are idle in the other. Returns the largest change between the two. `scratch` has room for n. */
double moea_interpolate(const moea_local_problem *problem, const double *from, const double *to, double share,
                        double *scratch, double *z);

bool moea_has_same_discrete_values(const moea_local_problem *problem, const double *a, const double *b);

/* The length of a gradient, without the variables that it presses against their bounds. */
double moea_free_slope(const moea_local_problem *problem, const double *z, const double *gradient);

MOEA_INLINE bool moea_is_idle(const moea_local_problem *p, const double *z, size_t j)
{
    return !moea_applies_at(p->space->variables, z, p->column[j]);
}

/* Whether variable j is neither probed nor moved from z for now: the caller has fixed it, or it is idle. */
MOEA_INLINE bool moea_is_dictated(const moea_local_problem *p, const double *z, size_t j)
{
    return (p->fixed && !isnan(p->fixed[p->column[j]])) || moea_is_idle(p, z, j);
}

MOEA_INLINE bool moea_is_as_dictated(const moea_local_problem *p, const double *z)
{
    return !p->fixed || moea_agrees_with(p->fixed, z, p->n_var);
}

/* Gives z the fixed coordinates. */
void moea_dictate(const moea_local_problem *problem, double *z);

/* How far variable j can rise (sign 1) or fall (sign -1), as a share of its range. */
MOEA_INLINE double moea_room(const moea_local_problem *p, const double *z, size_t j, int sign)
{
    const size_t c = p->column[j];
    return (sign > 0 ? p->space->upper[c] - z[c] : z[c] - p->space->lower[c]) * p->space->inverse_width[c];
}

/* How far a value of output i lies outside its limits. */
MOEA_INLINE double moea_excess(const moea_local_problem *p, size_t i, double value)
{
    return moea_max(moea_max(value - p->high[i], p->low[i] - value), 0);
}

/* An equality has its tolerance. The linear constraints are left to the engine. */
MOEA_INLINE bool moea_meets_limit(const moea_local_problem *p, size_t i, double value)
{
    return moea_excess(p, i, value) <= (p->low[i] == p->high[i] ? p->equality_tol : 0);
}

bool moea_meets_limits(const moea_local_problem *problem, const double *y);

/* The longest step that one limit alone needs, where the rows of J have these lengths. */
double moea_distance_from_limits(const moea_local_problem *problem, const double *y, const double *norm);

#endif
