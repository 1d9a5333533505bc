#include "local/problem.h"

#include "base/columns.h"

#define ON_BOUND 1e-14 /* of the range: the rounding error of a step */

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

void moea_differentiate_linear(const moea_local_problem *p, const double *z, double *J)
{
    for (size_t j = 0; j < p->n && p->m > p->n_measured; j++) {
        const size_t c = p->column[j];
        const double rate = (p->space->upper[c] - p->space->lower[c]) * (p->given->log_scale[c] ? moea_exp(z[c]) : 1);
        for (size_t i = p->n_measured; i < p->m; i++)
            J[i * p->n + j] = rate * p->given->linear[(i - p->n_measured) * p->n_var + c];
    }
}

static bool is_permutation(const double *z, size_t size)
{
    for (size_t i = 0; i < size; i++)
        for (size_t earlier = 0; earlier < i; earlier++)
            if (z[i] == z[earlier])
                return false;
    return true;
}

void moea_transfer_coordinates(moea_stream *stream, const moea_local_problem *p, double *z)
{
    const moea_space *space = p->space;
    moea_transfer_64(stream, z, p->n_var);
    if (!stream->in)
        return;
    for (size_t c = 0; c < p->n_var; c++)
        moea_stream_require(stream, moea_is_coordinate(space, c, z[c]));
    for (size_t i = 0; i < space->n_permutations; i++)
        moea_stream_require(stream, is_permutation(z + space->permutations[i].start, space->permutations[i].size));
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
