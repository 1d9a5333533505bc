#include "algorithms/surrogate/previews.h"

#include "model/inputs.h"

/* Tuned on the tuning problems of benchmarks/problems/estimates. A second size is the fuzzers'. */
enum { FIRST_STEPS = MOEA_SIZE(20, 1), STEPS = 1 };

/* The chance that an estimate is set aside, by the share of pairs in the wrong order. */
#define LEAST_ASIDE 0.05
#define ASIDE_PER_WRONG 5
#define MOST_ASIDE 0.6

#define EXACT 1e-5 /* of a value, and of the usual differences. A solver may print no more than six digits */

moea_previews *moea_new_previews(moea_arena *arena, const moea_search *search, size_t most_size, size_t capacity)
{
    moea_previews *self = search->problem->estimate ? MOEA_ZEROS(arena, moea_previews, 1) : NULL;
    if (!self)
        return NULL;
    moea_pool_init(&self->pool, arena, search, most_size);
    const size_t n_var = search->space.n_var, n_outputs = self->pool.n_outputs;
    self->inputs = moea_new_inputs(arena, &search->space, capacity);
    self->of_output = MOEA_NEW(arena, moea_gp, n_outputs);
    for (size_t m = 0; m < n_outputs && !arena->failed; m++)
        moea_gp_init(&self->of_output[m], arena, capacity, n_var);
    self->trends = MOEA_ZEROS(arena, moea_trend, n_outputs + 1);
    self->E = MOEA_ZEROS(arena, double, capacity *n_outputs);
    self->h = MOEA_NEW_TABLE(arena, double, n_outputs, capacity);
    self->Z = MOEA_NEW_TABLE(arena, double, MOEA_BLOCK, n_var);
    self->X = MOEA_NEW_TABLE(arena, double, MOEA_BLOCK, n_var);
    self->trial_E = MOEA_ZEROS(arena, double, MOEA_BLOCK *n_outputs);
    return self;
}

/* Half of the pool is sampled, with at most half of a design's estimates. */
static moea_status sample_pool(moea_previews *self, moea_search *search, const moea_trials *trials)
{
    const size_t wanted = self->pool.capacity / 2;
    size_t left = MOEA_MIN(wanted - MOEA_MIN(wanted, self->pool.count), trials->n_estimates / 2);
    while (left > 0) {
        size_t count = MOEA_MIN(left, MOEA_BLOCK);
        left -= count;
        MOEA_TRY(trials->sample(trials, &count, self->Z, self->X));
        MOEA_TRY(trials->estimate(trials, count, self->X, false, self->trial_E));
        moea_add_to_pool(&self->pool, search, count, self->Z, self->trial_E);
    }
    return MOEA_OK;
}

moea_status moea_gather_estimates(moea_previews *self, moea_search *search, const moea_trials *trials,
                                  const uint32_t *slots, size_t n)
{
    const size_t n_var = search->space.n_var, n_outputs = self->pool.n_outputs;
    const bool is_first = self->pool.count == 0;
    for (size_t first = 0; first < n; first += MOEA_BLOCK) {
        const size_t count = MOEA_MIN(n - first, MOEA_BLOCK);
        for (size_t i = 0; i < count; i++)
            moea_copy(self->X + i * n_var, moea_x(&search->designs, slots[first + i]), n_var);
        MOEA_TRY(trials->estimate(trials, count, self->X, true, self->E + first * n_outputs));
    }
    self->n_held = n;
    for (size_t i = 0; i < MOEA_MIN(n, self->pool.capacity) && is_first; i++)
        moea_add_to_pool(&self->pool, search, 1, moea_z(&search->designs, slots[i]), self->E + i * n_outputs);
    self->steps = self->pool.count < self->pool.capacity / 2 || is_first ? FIRST_STEPS : STEPS;
    return sample_pool(self, search, trials);
}

void moea_list_pool(moea_previews *self, const moea_space *space)
{
    self->inputs.count = self->pool.count;
    for (size_t i = 0; i < self->pool.count; i++)
        moea_write_inputs(space, self->pool.Z + i * space->n_var, self->inputs.points.at + i,
                          self->inputs.points.stride);
}

/* A transform may have a pole just beyond its values, so it covers those of the evaluated designs too. */
void moea_fit_preview(moea_previews *self, size_t m, moea_gp_work *work, double *y, double anchor)
{
    const size_t n_outputs = self->pool.n_outputs;
    double ends[2] = {INFINITY, -INFINITY};
    for (size_t i = 0; i < self->n_held; i++) {
        ends[0] = moea_min(self->E[i * n_outputs + m], ends[0]);
        ends[1] = moea_max(self->E[i * n_outputs + m], ends[1]);
    }
    for (size_t i = 0; i < self->pool.count; i++)
        y[i] = self->pool.E[i * n_outputs + m];
    moea_gp *gp = &self->of_output[m];
    const moea_observations observed = {.y = y, .anchor = anchor, .kind = MOEA_EXACT_VALUES};
    double *own = self->hyperparameters + m * (1 + moea_n_parameters(self->inputs.points.dim));
    gp->transform_kind = (uint32_t)own[0];
    gp->parameters = own + 1;
    moea_gp_take_values(gp, work, &self->inputs, observed, ends, ends[0] <= ends[1] ? MOEA_COUNT(ends) : 0);
    moea_gp_fit_values(gp, work, &self->inputs, observed, self->steps);
    own[0] = gp->transform_kind;
}

static double transformed(const moea_gp *preview, double e)
{
    return moea_transformed(&preview->transform,
                            moea_clamp(e, preview->transform.spread.low, preview->transform.spread.high));
}

/* One miss settles it for good. A hit at 0 shows nothing, since many outputs are cut off there. */
static void test_exactness(double y, double e, double usual_difference, uint8_t *exactness)
{
    if (!isfinite(y) || isnan(e) || *exactness == MOEA_INEXACT)
        return;
    if (!(fabs(y - e) <= EXACT * fabs(y) + EXACT * usual_difference))
        *exactness = MOEA_INEXACT;
    else if (y != 0)
        *exactness = MOEA_EXACT;
}

/* An estimate that is wrong just where the front lies would keep all designs from there, and so never be found out.
 * So some designs are chosen without it, the more the more pairs it has put in the wrong order. */
static bool is_set_aside(const moea_previews *self, const double *h, const double *y)
{
    double wrong = 0, pairs = DBL_MIN;
    for (size_t low = 0; low < self->n_held; low++) {
        for (size_t high = 0; high < self->n_held; high++) {
            pairs += y[low] < y[high];
            wrong += y[low] < y[high] && h[low] > h[high];
        }
    }
    return self->draw < moea_min(LEAST_ASIDE + ASIDE_PER_WRONG * wrong / pairs, MOST_ASIDE);
}

moea_estimates moea_test_estimates(moea_previews *self, size_t m, moea_gp_work *work, const moea_inputs *inputs,
                                   const double *y, uint8_t *exactness)
{
    const moea_gp *preview = &self->of_output[m];
    const moea_spread *spread = &preview->transform.spread;
    double *h = self->h + m * inputs->points.stride, guesses[MOEA_BLOCK];
    for (size_t i = 0, guessed = SIZE_MAX; i < self->n_held; i++) {
        const double e = self->E[i * self->pool.n_outputs + m];
        test_exactness(y[i], e, preview->is_constant ? 0 : spread->middle - spread->low, exactness);
        if (preview->is_constant)
            continue;
        if (isnan(e) && guessed != i / MOEA_BLOCK) {
            guessed = i / MOEA_BLOCK;
            MOEA_DISPATCH(work->simd, moea_gp_predict)(
                preview, work, moea_columns_from(inputs->points, guessed * MOEA_BLOCK), guesses, NULL);
        }
        h[i] = isnan(e) ? guesses[i % MOEA_BLOCK] : transformed(preview, e);
    }
    const bool counts = !preview->is_constant && (*exactness == MOEA_EXACT || !is_set_aside(self, h, y));
    return (moea_estimates){counts ? h : NULL, &preview->transform, *exactness == MOEA_EXACT};
}

void moea_add_trend(const moea_previews *self, size_t m, moea_gp_work *work, moea_columns points, const double *E,
                    double *mean, double *variance)
{
    const double slope = self->trends[m].slope;
    if (slope == 0)
        return;
    const moea_gp *preview = &self->of_output[m];
    double guess[MOEA_BLOCK], doubt[MOEA_BLOCK];
    MOEA_DISPATCH(work->simd, moea_gp_predict)(preview, work, points, guess, doubt);
    for (size_t j = 0; j < MOEA_BLOCK; j++) {
        const double e = E ? E[j * self->pool.n_outputs + m] : NAN;
        mean[j] += slope * (isnan(e) ? guess[j] : transformed(preview, e));
        variance[j] += isnan(e) ? slope * slope * doubt[j] : 0;
    }
}
