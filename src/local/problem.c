#include "local/problem.h"

#include "base/columns.h"

#define ON_BOUND 1e-14 /* of the range: the rounding error of a step */

/* Up to so many variables a dense step costs little beside the probes of its Jacobian. With the caller's derivatives it
 * is the whole cost, and pays only with fewer variables, or with so many outputs for each. */
enum { MOST_DENSE = MOEA_SIZE(256, 4), MOST_DENSE_WITH_DERIVATIVES = MOEA_SIZE(48, 2), VARIABLES_PER_OUTPUT = 4 };

/* A limited memory has about so many values in its steps, within these counts. */
enum { PAIR_VALUES = 1 << 13, LEAST_PAIRS = MOEA_SIZE(8, 2), MOST_PAIRS = MOEA_SIZE(30, 3) };

static bool is_continuous(const moea_space *space, size_t c)
{
    return !space->integer[c] && !moea_is_unordered(space->kind[c]) && space->inverse_width[c] > 0 &&
           isfinite(space->inverse_width[c]) && isfinite(space->upper[c] - space->lower[c]);
}

size_t moea_count_continuous(const moea_space *space)
{
    size_t n = 0;
    for (size_t c = 0; c < space->n_var; c++)
        n += is_continuous(space, c);
    return n;
}

void moea_list_continuous(const moea_space *space, uint32_t *columns)
{
    for (uint32_t c = 0; c < space->n_var; c++)
        if (is_continuous(space, c))
            *columns++ = c;
}

void moea_local_problem_init(moea_local_problem *p, moea_arena *arena, const moea_problem *given,
                             const moea_space *space, moea_simd simd)
{
    *p = (moea_local_problem){.n_var = given->n_var,
                              .n = moea_count_continuous(space),
                              .n_obj = given->n_obj,
                              .n_measured = given->n_obj + given->n_constraints,
                              .m = given->n_obj + given->n_constraints + given->n_linear,
                              .space = space,
                              .given = given,
                              .equality_tol = given->equality_tol,
                              .simd = simd};
    p->is_large =
        p->n > MOST_DENSE || (given->jac && p->n > MOST_DENSE_WITH_DERIVATIVES && p->n > VARIABLES_PER_OUTPUT * p->m);
    p->most_pairs = MOEA_MIN(MOEA_MAX(PAIR_VALUES / MOEA_MAX(p->n, 1), LEAST_PAIRS), MOST_PAIRS);
    p->column = MOEA_NEW(arena, uint32_t, p->n);
    p->low = MOEA_NEW(arena, double, p->m);
    p->high = MOEA_NEW(arena, double, p->m);
    if (arena->failed)
        return;
    moea_list_continuous(space, p->column);
    for (size_t i = 0; i < p->n_measured; i++) {
        p->low[i] = i < p->n_measured - given->n_equalities ? -INFINITY : 0;
        p->high[i] = i < p->n_obj ? INFINITY : 0;
    }
    moea_copy(p->low + p->n_measured, given->linear_lower, given->n_linear);
    moea_copy(p->high + p->n_measured, given->linear_upper, given->n_linear);
}

moea_local_problem moea_without_limits(const moea_local_problem *p, double *low, double *high)
{
    moea_local_problem unlimited = *p;
    for (size_t i = 0; i < p->m; i++) {
        low[i] = i < p->n_measured ? -INFINITY : p->low[i];
        high[i] = i < p->n_measured ? INFINITY : p->high[i];
    }
    unlimited.low = low;
    unlimited.high = high;
    return unlimited;
}

moea_point moea_new_point(const moea_local_problem *p, moea_arena *arena)
{
    double *values = MOEA_NEW(arena, double, p->n_var + p->m);
    return (moea_point){values, values ? values + p->n_var : NULL};
}

void moea_copy_point(const moea_local_problem *p, moea_point to, moea_point from)
{
    moea_copy(to.z, from.z, p->n_var);
    moea_copy(to.y, from.y, p->m);
}

bool moea_set_point(const moea_local_problem *p, moea_point point, const double *z, const double *x, const double *f,
                    const double *g)
{
    moea_copy(point.z, z, p->n_var);
    moea_copy(point.y, f, p->n_obj);
    moea_copy(point.y + p->n_obj, g, p->n_measured - p->n_obj);
    for (size_t i = p->n_measured; i < p->m; i++)
        point.y[i] = moea_sum_products(p->given->linear + (i - p->n_measured) * p->n_var, x, p->n_var);
    bool is_finite = true;
    for (size_t i = 0; i < p->m; i++)
        is_finite &= isfinite(point.y[i]) != 0;
    return is_finite;
}

static double rate_of(const moea_local_problem *p, const double *z, size_t c)
{
    return (p->space->upper[c] - p->space->lower[c]) * (p->given->log_scale[c] ? moea_exp(z[c]) : 1);
}

void moea_find_rates(const moea_local_problem *p, const double *z, double *rate)
{
    for (size_t j = 0; j < p->n; j++)
        rate[j] = rate_of(p, z, p->column[j]);
}

void moea_differentiate_linear(const moea_local_problem *p, const double *z, double *J)
{
    for (size_t j = 0; j < p->n && p->m > p->n_measured; j++) {
        const size_t c = p->column[j];
        const double rate = rate_of(p, z, c);
        for (size_t i = p->n_measured; i < p->m; i++)
            J[i * p->n + j] = rate * p->given->linear[(i - p->n_measured) * p->n_var + c];
    }
}

void moea_transfer_coordinates(moea_stream *stream, const moea_local_problem *p, double *z)
{
    const moea_space *space = p->space;
    moea_transfer_64(stream, z, p->n_var);
    if (!stream->in)
        return;
    for (size_t c = 0; c < p->n_var; c++)
        moea_stream_require(stream, moea_is_coordinate(space, c, z[c]));
    moea_stream_require(stream, moea_has_whole_permutations(space, z));
}

void moea_transfer_point(moea_stream *stream, const moea_local_problem *p, moea_point point)
{
    moea_transfer_coordinates(stream, p, point.z);
    moea_transfer_64(stream, point.y, p->m);
    for (size_t i = 0; i < p->m; i++)
        moea_stream_require(stream, isfinite(point.y[i]));
}

void moea_take_step(const moea_local_problem *p, const double *z, double share, const double *d, double *to)
{
    moea_copy(to, z, p->n_var);
    for (size_t j = 0; j < p->n; j++) {
        const size_t c = p->column[j];
        const double low = p->space->lower[c], high = p->space->upper[c], step = share * d[j];
        to[c] = step > 0 && step >= moea_room(p, z, j, 1) - ON_BOUND ? high
                : step < 0 && -step >= moea_room(p, z, j, -1) - ON_BOUND
                    ? low
                    : moea_clamp(z[c] + step * (high - low), low, high);
    }
}

double moea_step_between(const moea_local_problem *p, const double *from, const double *to, double *d)
{
    double longest = 0;
    for (size_t j = 0; j < p->n; j++) {
        const size_t c = p->column[j];
        d[j] = (to[c] - from[c]) * p->space->inverse_width[c];
        longest = moea_max(longest, fabs(d[j]));
    }
    return longest;
}

double moea_interpolate(const moea_local_problem *p, const double *from, const double *to, double share,
                        double *scratch, double *z)
{
    const double *near = share <= 0.5 ? from : to, *far = share <= 0.5 ? to : from;
    const double distance = moea_step_between(p, near, far, scratch);
    for (size_t j = 0; j < p->n && moea_has_conditions(p->space->variables); j++)
        scratch[j] = moea_is_idle(p, far, j) ? 0 : scratch[j];
    moea_take_step(p, near, moea_min(share, 1 - share), scratch, z);
    return distance;
}

bool moea_has_same_discrete_values(const moea_local_problem *p, const double *a, const double *b)
{
    for (size_t c = 0, j = 0; c < p->n_var; c++) {
        if (j < p->n && p->column[j] == c)
            j++;
        else if (a[c] != b[c] && moea_applies_at(p->space->variables, a, c))
            return false;
    }
    return true;
}

double moea_free_slope(const moea_local_problem *p, const double *z, const double *gradient)
{
    double square = 0;
    for (size_t j = 0; j < p->n; j++)
        square += moea_room(p, z, j, gradient[j] < 0 ? 1 : -1) > 0 ? gradient[j] * gradient[j] : 0;
    return sqrt(square);
}

double moea_distance_from_limits(const moea_local_problem *p, const double *y, const double *norm)
{
    double distance = 0;
    for (size_t i = 0; i < p->n_measured; i++)
        if (!moea_meets_limit(p, i, y[i]))
            distance = moea_max(distance, moea_excess(p, i, y[i]) / norm[i]);
    return distance;
}

void moea_dictate(const moea_local_problem *p, double *z)
{
    for (size_t c = 0; p->fixed && c < p->n_var; c++)
        z[c] = isnan(p->fixed[c]) ? z[c] : p->fixed[c];
}

bool moea_meets_limits(const moea_local_problem *p, const double *y)
{
    for (size_t i = 0; i < p->n_measured; i++)
        if (!moea_meets_limit(p, i, y[i]))
            return false;
    return true;
}
