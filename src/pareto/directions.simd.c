#include "pareto/directions.h"

#include "base/random.h"

enum { EVEN_DIRECTIONS_PER_ROW = 12, EXCHANGE_ROUNDS = 2 };

/* Directions start so far before the ideal point, which lets them pull at the ends of the front. */
#define ASSIGNING_OFFSET 0.2
#define CHOOSING_OFFSET 0.02

#define LEAST_SPREAD 0.05 /* keeps every weight finite */

/* The values of n points along the first of `direction`. Points and directions may swap their parts. */
MOEA_INLINE void find_values(moea_columns direction, moea_columns points, size_t n, double *restrict value)
{
    for (size_t k = 0; k < points.dim; k++) {
        const double *restrict column = points.at + k * points.stride;
        const double weight = direction.at[k * direction.stride];
        if (k == 0)
            for (size_t i = 0; i < n; i++)
                value[i] = weight * column[i];
        else
            for (size_t i = 0; i < n; i++)
                value[i] = moea_max(value[i], weight * column[i]);
    }
}

/* Coordinate k of the d-th point of a lattice, made exponential. Divided by their sum, such coordinates cover the
 * simplex evenly. */
static double spread(size_t d, size_t k)
{
    return -moea_log(moea_word_uniform((uint32_t)((d + 1) * moea_mix(k + 1) >> 32)));
}

/* ---- A row for each direction ---- */

void MOEA_SIMD(moea_assigner_init)(moea_assigner *a, moea_arena *arena, size_t most_directions, size_t most_rows,
                                   size_t n_obj)
{
    a->weights = moea_new_columns(arena, most_directions, n_obj);
    a->points = moea_new_columns(arena, most_rows, n_obj);
    a->value = MOEA_NEW(arena, double, most_rows);
    for (size_t k = 0; k < n_obj && !arena->failed; k++)
        for (size_t d = 0; d < most_directions; d++) {
            const double share = spread(d, k);
            a->weights.at[k * a->weights.stride + d] = d < n_obj ? (d == k) + 1e-4 : share * share;
        }
}

void MOEA_SIMD(moea_assign_rows)(moea_assigner *a, const double *F, size_t n, const moea_range *ranges, size_t k,
                                 uint32_t *rows)
{
    const size_t n_obj = a->points.dim;
    for (size_t j = 0; j < n_obj; j++)
        for (size_t i = 0; i < n; i++)
            a->points.at[j * a->points.stride + i] =
                moea_max(moea_scaled(F[i * n_obj + j], ranges[j]) + ASSIGNING_OFFSET, 1e-9);
    for (size_t d = 0; d < k; d++) {
        find_values(moea_columns_from(a->weights, d), a->points, n, a->value);
        rows[d] = (uint32_t)moea_least_place(a->value, n);
        a->points.at[rows[d]] = INFINITY;
    }
}

/* ---- The rows that serve all directions best ---- */

typedef struct {
    size_t n, n_directions;
    moea_columns points, weights;
    double *best, *along; /* per direction: the least value of the chosen rows, and scratch */
    double *gain, *value; /* per row: what it would take off the sum of `best`, and scratch */
    uint32_t *keep;
    size_t kept;
} chooser;

static void set_direction(chooser *c, size_t d, const double *ray)
{
    double square = 0;
    for (size_t k = 0; k < c->weights.dim; k++)
        square += ray[k] * ray[k];
    for (size_t k = 0; k < c->weights.dim; k++)
        c->weights.at[k * c->weights.stride + d] = sqrt(square) / ray[k];
}

/* c->value must hold the values along d. */
static void set_best(chooser *c, size_t d, double best)
{
    const double *restrict value = c->value, old = c->best[d];
    double *restrict gain = c->gain;
    for (size_t i = 0; i < c->n; i++)
        gain[i] += moea_max(best - value[i], 0) - moea_max(old - value[i], 0);
    c->best[d] = best;
}

static void join(chooser *c, size_t place, uint32_t row)
{
    find_values(moea_columns_from(c->points, row), c->weights, c->n_directions, c->along);
    for (size_t d = 0; d < c->n_directions; d++) {
        if (c->along[d] < c->best[d] || c->kept == 1) {
            find_values(moea_columns_from(c->weights, d), c->points, c->n, c->value);
            set_best(c, d, c->along[d]);
        }
    }
    c->keep[place] = row;
    c->gain[row] = -INFINITY;
}

/* There must be another chosen row. */
static void leave(chooser *c, size_t place)
{
    const uint32_t row = c->keep[place];
    find_values(moea_columns_from(c->points, row), c->weights, c->n_directions, c->along);
    c->gain[row] = 0;
    for (size_t d = 0; d < c->n_directions; d++) {
        if (c->along[d] > c->best[d])
            continue;
        find_values(moea_columns_from(c->weights, d), c->points, c->n, c->value);
        double best = INFINITY;
        for (size_t i = 0; i < c->kept; i++)
            best = i == place ? best : moea_min(best, c->value[c->keep[i]]);
        set_best(c, d, best);
    }
}

static uint32_t best_gain(const chooser *c)
{
    uint32_t best = 0;
    for (uint32_t i = 1; i < c->n; i++)
        best = c->gain[i] > c->gain[best] ? i : best;
    return best;
}

static void join_extremes(chooser *c, const double *F, size_t k)
{
    const size_t n_obj = c->points.dim;
    for (size_t j = 0; j < n_obj && c->kept < k; j++) {
        const uint32_t best = moea_best_in_objective(F + j, NULL, c->n, n_obj, c->gain);
        bool is_served = false;
        for (size_t i = 0; i < c->kept; i++)
            is_served |= F[c->keep[i] * n_obj + j] == F[best * n_obj + j];
        if (!is_served)
            join(c, c->kept++, best);
    }
}

void MOEA_SIMD(moea_choose_by_directions)(moea_arena *arena, const double *F, size_t n, size_t n_obj, size_t k,
                                          uint32_t *keep)
{
    const size_t even = EVEN_DIRECTIONS_PER_ROW * k;
    moea_scaled_rows scaled;
    moea_scaled_rows_init(&scaled, arena, n, n_obj);
    chooser c = {.n = n, .n_directions = even + n, .points = scaled.points, .keep = keep};
    c.weights = moea_new_columns(arena, c.n_directions, n_obj);
    c.best = MOEA_ZEROS(arena, double, c.n_directions);
    c.along = MOEA_NEW(arena, double, c.n_directions);
    c.gain = MOEA_ZEROS(arena, double, n);
    c.value = MOEA_NEW(arena, double, n);
    if (arena->failed)
        return;
    moea_scale_rows(&scaled, F, NULL, n);
    for (size_t j = 0; j < n_obj; j++)
        for (size_t i = 0; i < n; i++)
            c.points.at[j * c.points.stride + i] = moea_max(c.points.at[j * c.points.stride + i], 0) + CHOOSING_OFFSET;
    for (size_t d = 0; d < c.n_directions; d++) {
        double ray[MOEA_MAX_OBJECTIVES];
        for (size_t j = 0; j < n_obj; j++)
            ray[j] = d < even ? spread(d, j) + LEAST_SPREAD : c.points.at[j * c.points.stride + d - even];
        set_direction(&c, d, ray);
    }

    join_extremes(&c, F, k);
    const size_t fixed = c.kept;
    while (c.kept < k)
        join(&c, c.kept++, best_gain(&c));
    for (int round = 0; round < EXCHANGE_ROUNDS; round++) {
        for (size_t place = fixed; place < k; place++) {
            leave(&c, place);
            join(&c, place, best_gain(&c));
        }
    }
}
