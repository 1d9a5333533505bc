#include "algorithms/surrogate/posterior.h"

#include "model/inputs.h"
#include "model/regression.h"
#include "population/estimates.h"

/* So many designs take some tenths of a second per output. */
enum { MOST_DESIGNS = MOEA_SIZE(400, 8) };

static bool is_listed(const moea_designs *designs, const uint8_t *listed, uint32_t slot)
{
    uint32_t copy = moea_next_copy(designs, slot, MOEA_NONE);
    while (copy != MOEA_NONE && !listed[copy])
        copy = moea_next_copy(designs, slot, copy);
    return listed[slot] || copy != MOEA_NONE;
}

/* Each design once. Of too many, those with the most evaluations and then the latest. */
static size_t choose_designs(const moea_designs *designs, moea_arena *arena, moea_simd simd, uint32_t *slots, size_t n)
{
    uint8_t *listed = MOEA_ZEROS(arena, uint8_t, designs->used);
    uint32_t *distinct = MOEA_NEW(arena, uint32_t, n), *order = MOEA_NEW(arena, uint32_t, n);
    double *keys = MOEA_NEW_TABLE(arena, double, n, 2);
    moea_sorter sorter;
    moea_sorter_init(&sorter, arena, n, simd);
    if (arena->failed)
        return 0;
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        if (is_listed(designs, listed, slots[i]))
            continue;
        listed[slots[i]] = true;
        keys[2 * count] = -(double)designs->tally[slots[i]].count;
        keys[2 * count + 1] = -(double)count;
        distinct[count++] = slots[i];
    }
    moea_sort_rows(&sorter, keys, count, 2, order);
    count = MOEA_MIN(count, MOST_DESIGNS);
    for (size_t i = 0; i < count; i++)
        slots[i] = distinct[order[i]];
    return count;
}

typedef struct {
    moea_gp_work work;
    moea_inputs inputs;
    double *y;
} estimator;

/* A constraint that is 0 wherever it is met would be above 0 everywhere in a model. */
static bool needs_model(const moea_designs *designs, const uint32_t *slots, const double *y, size_t n, size_t m)
{
    return !moea_is_exact(designs, slots, n, m) && (m < designs->n_obj || moea_least(y, n) != 0);
}

/* Infinities and penalties stay as they are. */
static void estimate_output(estimator *r, moea_arena *arena, const moea_designs *measured, moea_designs *estimated,
                            const uint32_t *slots, size_t m)
{
    const size_t n = r->inputs.count, n_outputs = measured->n_obj + measured->g_width;
    for (size_t i = 0; i < n; i++) {
        const double error = moea_standard_error(measured, slots[i], m);
        *moea_output(estimated, slots[i], m) = r->y[i] = *moea_output(measured, slots[i], m);
        estimated->errors[slots[i] * n_outputs + m] = isnan(error) ? 0 : error;
    }
    if (m >= measured->n_obj + measured->n_constraints || !needs_model(measured, slots, r->y, n, m))
        return;
    moea_regression model;
    moea_moments moments[MOEA_BLOCK];
    moea_regress(&model, arena, &r->inputs, (moea_output_values){r->y, m >= measured->n_obj, true}, r->work.simd);
    for (size_t i = 0, j = 0; i < n && !arena->failed && !model.gp.is_constant; i++, j = i % MOEA_BLOCK) {
        if (j == 0)
            moea_regression_predict(&model, &r->work, moea_columns_from(r->inputs.points, i), moments);
        if (r->y[i] < model.gp.transform.spread.low || r->y[i] > model.gp.transform.spread.high)
            continue;
        *moea_output(estimated, slots[i], m) = moments[j].mean;
        estimated->errors[slots[i] * n_outputs + m] = moments[j].deviation;
    }
}

size_t moea_estimate_by_posterior(const moea_search *search, moea_arena *arena, moea_designs *designs, uint32_t *slots,
                                  size_t n)
{
    const moea_designs measured = *designs;
    const size_t n_var = designs->n_var, n_outputs = designs->n_obj + designs->g_width;
    n = choose_designs(designs, arena, search->rng.simd, slots, n);
    const size_t capacity = moea_padded(moea_whole_blocks(n));
    estimator r = {.inputs = moea_new_inputs(arena, &search->space, capacity)};
    moea_gp_prediction_work_init(&r.work, arena, capacity, n_var, search->rng.simd);
    r.y = MOEA_NEW(arena, double, n);
    double *repeats = MOEA_NEW(arena, double, n);
    moea_designs estimated = measured;
    estimated.F = estimated.mean_F = MOEA_NEW_TABLE(arena, double, designs->used, designs->n_obj);
    estimated.G = estimated.mean_G = MOEA_NEW_TABLE(arena, double, designs->used, designs->g_width);
    estimated.errors = MOEA_NEW_TABLE(arena, double, designs->used, n_outputs);
    if (arena->failed)
        return 0;
    r.inputs.count = n;
    r.inputs.repeats = repeats;
    for (size_t i = 0; i < n; i++) {
        moea_write_inputs(&search->space, moea_z(designs, slots[i]), r.inputs.points.at + i, r.inputs.points.stride);
        repeats[i] = (double)designs->tally[slots[i]].count;
    }
    for (size_t m = 0; m < n_outputs; m++) {
        moea_arena own = {0};
        estimate_output(&r, &own, &measured, &estimated, slots, m);
        arena->failed |= own.failed;
        moea_arena_free(&own);
    }
    *designs = estimated;
    return n;
}
