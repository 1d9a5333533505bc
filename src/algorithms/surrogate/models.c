#include "algorithms/surrogate/models.h"

#include "algorithms/surrogate/failures.h"
#include "model/draw.h"
#include "model/inputs.h"
#include "population/estimates.h"

/* The latest so many pending designs lower the posterior variance around them. More would slow each design down. */
enum { PENDING_INPUTS = MOEA_SIZE(32, 4) };

#define LEAST_EXTENT 1e-6 /* keeps the length scales within MOEA_PARAMETER_LIMIT */

void moea_models_init(moea_models *self, moea_arena *arena, const moea_search *search, size_t most_size)
{
    const size_t n_var = search->space.n_var, capacity = moea_padded(moea_whole_blocks(most_size + PENDING_INPUTS));
    self->count = search->designs.n_obj + search->designs.n_constraints + 1;
    self->of_output = MOEA_NEW(arena, moea_gp, self->count);
    self->kind = MOEA_NEW(arena, moea_value_kind, self->count);
    for (size_t m = 0; m < self->count && !arena->failed; m++) {
        moea_gp_init(&self->of_output[m], arena, capacity, n_var);
        self->kind[m] = m + 1 == self->count       ? MOEA_LABELS
                        : search->designs.is_noisy ? MOEA_NOISY_VALUES
                                                   : MOEA_EXACT_VALUES;
    }
    self->varied = MOEA_NEW(arena, uint32_t, self->count);
    moea_team_init(&self->team, arena, self->count, capacity, n_var, search->rng.simd);
    self->space = moea_widenable_space(arena, &search->space);
    self->inputs = moea_new_inputs(arena, &search->space, capacity);
    self->inputs.repeats = self->repeats = MOEA_NEW(arena, double, capacity);
    self->is_covered = MOEA_NEW(arena, uint8_t, capacity);
    self->slots = MOEA_NEW(arena, uint32_t, capacity);
    if (search->designs.is_noisy)
        self->modelled = moea_new_outputs(arena, &search->designs, capacity);
    self->radius = MOEA_NEW(arena, double, n_var);
    self->centre = MOEA_NEW(arena, double, n_var);
    self->row = MOEA_NEW(arena, double, n_var);
    self->slopes = MOEA_NEW(arena, double, n_var);
    if ((self->previews = moea_new_previews(arena, search, most_size, capacity)) && !arena->failed)
        self->previews->hyperparameters = moea_new_hyperparameters(self, arena);
}

double *moea_new_hyperparameters(const moea_models *self, moea_arena *arena)
{
    const size_t each = moea_hyperparameter_count(self->inputs.points.dim), count = self->count * each;
    double *values = MOEA_ZEROS(arena, double, count);
    for (size_t m = 0; m < self->count && !arena->failed; m++)
        moea_gp_first_parameters(values + m * each + 1, &self->inputs, self->kind[m]);
    return values;
}

void moea_transfer_hyperparameters(moea_stream *stream, const moea_models *self, double *values)
{
    const size_t each = moea_hyperparameter_count(self->inputs.points.dim), count = self->count * each;
    moea_transfer_64(stream, values, count);
    for (size_t i = 0; i < count; i++)
        moea_stream_require(stream, i % each ? fabs(values[i]) <= MOEA_PARAMETER_LIMIT
                                             : values[i] >= 0 && values[i] < MOEA_TRANSFORMS);
}

/* ---- Inputs ---- */

static void fit_space(moea_models *self, const moea_search *search)
{
    moea_narrow_inputs(&self->space);
    for (size_t i = 0; i < search->evaluated.count; i++)
        if (search->designs.record[search->evaluated.slot[i]].origin == MOEA_BEYOND_SPACE)
            moea_widen_inputs(&self->space, moea_z(&search->designs, search->evaluated.slot[i]));
}

static double squared_gap(const moea_models *self, size_t j, double input)
{
    return moea_min((input - self->centre[j]) * (input - self->centre[j]), 1);
}

/* Puts the rows of the designs to train on at the start of baseline->order. */
static void choose_rows(moea_models *self, moea_baseline *baseline, moea_search *search, moea_training training)
{
    const size_t count = search->evaluated.count;
    for (size_t i = 0; i < count; i++) {
        moea_write_inputs(&self->space, moea_z(&search->designs, search->evaluated.slot[i]), self->row, 1);
        baseline->keys[i] = 0;
        for (size_t j = 0; j < search->space.n_var; j++)
            baseline->keys[i] += squared_gap(self, j, self->row[j]);
    }
    moea_sort_rows(&baseline->ranker.sorter, baseline->keys, count, 1, baseline->order);
    for (size_t i = training.nearest; i < training.size && training.size < count; i++) {
        uint32_t *other = baseline->order + i + moea_below(&search->rng, count - i), row = *other;
        *other = baseline->order[i];
        baseline->order[i] = row;
    }
}

static void list_inputs(moea_models *self, const uint32_t *rows, size_t size, const moea_search *search,
                        const moea_trials *trials)
{
    const moea_columns points = self->inputs.points;
    size_t n = 0;
    for (; n < size; n++)
        self->slots[n] = search->evaluated.slot[rows[n]];
    self->n_evaluated = n;
    for (size_t i = trials->n_pending - MOEA_MIN(trials->n_pending, PENDING_INPUTS); i < trials->n_pending; i++)
        self->slots[n++] = trials->pending[i];
    self->inputs.count = n;
    for (size_t i = 0; i < n; i++) {
        moea_write_inputs(&self->space, moea_z(&search->designs, self->slots[i]), points.at + i, points.stride);
        self->repeats[i] =
            search->designs.is_noisy && i < size ? (double)search->designs.tally[self->slots[i]].count : 1;
        self->is_covered[i] = true;
    }
}

/* Two uniform points differ by 1/6 in the mean square. */
static void measure_extent(moea_models *self, bool is_part)
{
    const moea_columns points = self->inputs.points;
    double total = 0;
    for (size_t j = 0; j < points.dim; j++) {
        double sum = 0;
        for (size_t i = 0; i < self->n_evaluated; i++)
            sum += squared_gap(self, j, points.at[j * points.stride + i]);
        self->radius[j] = sqrt(sum / (double)self->n_evaluated) / moea_max(moea_input_span(&self->space, j), DBL_MIN);
        total += sum / (double)(self->n_evaluated * points.dim);
    }
    self->inputs.extent = is_part ? moea_clamp(sqrt(6 * total), LEAST_EXTENT, 1) : 1;
}

/* ---- Values ---- */

/* A constraint that is 0 wherever it is met, such as a sum of violations, would give feasible designs a probability of
 * feasibility near a half. Its zeros go below by half the geometric mean of the violations. */
static void deepen_zeros(double *y, size_t n)
{
    double least = INFINITY, most = 0, sum = 0, count = 0;
    for (size_t i = 0; i < n; i++) {
        least = moea_min(y[i], least);
        most = isfinite(y[i]) ? moea_max(most, y[i]) : most;
    }
    if (least != 0 || most == 0)
        return;
    for (size_t i = 0; i < n; i++) {
        if (y[i] > 0 && isfinite(y[i])) {
            sum += moea_log(moea_max(y[i] / most, DBL_MIN));
            count++;
        }
    }
    for (size_t i = 0; i < n; i++)
        y[i] = y[i] == 0 ? -0.5 * most * moea_exp(sum / count) : y[i];
}

typedef struct {
    moea_models *models;
    const moea_baseline *baseline;
    const moea_search *search;
    int steps;
} fitting;

/* To the values in scratch->y. */
static void fit_one(const fitting *f, size_t m, moea_scratch *scratch, double anchor, moea_estimates estimates)
{
    const moea_models *self = f->models;
    moea_gp *gp = &self->of_output[m];
    double *own = self->hyperparameters + m * moea_hyperparameter_count(self->inputs.points.dim);
    for (size_t i = self->n_evaluated; i < self->inputs.count; i++)
        scratch->y[i] = NAN;
    gp->transform_kind = (uint32_t)own[0];
    gp->parameters = own + 1;
    const moea_observations observed = {scratch->y, self->is_covered, anchor, self->kind[m],
                                        self->kind[m] == MOEA_LABELS};
    if (self->previews && !estimates.h)
        self->previews->trends[m].slope = 0;
    if (estimates.h)
        moea_gp_fit_trend(gp, &scratch->work, &self->inputs, observed, estimates, &self->previews->trends[m], f->steps);
    else
        moea_gp_fit(gp, &scratch->work, &self->inputs, observed, f->steps);
    own[0] = gp->transform_kind;
}

/* It comes first, since it decides which inputs are covered. */
static void fit_failures(const fitting *f, moea_search *search)
{
    moea_models *self = f->models;
    moea_scratch *scratch = &self->team.own;
    moea_label_failures(search, self->slots, self->n_evaluated, scratch->y, self->is_covered);
    fit_one(f, self->count - 1, scratch, 0, (moea_estimates){0});
    self->failure_limit = moea_discount_chance(&self->of_output[self->count - 1], &scratch->work, self->is_covered);
}

static void fit_output(void *context, size_t m, moea_scratch *scratch)
{
    const fitting *f = context;
    const moea_models *self = f->models;
    const moea_designs *designs = &f->search->designs;
    const double anchor = m < designs->n_obj ? f->baseline->ranges[m].high : 0;
    moea_estimates estimates = {0};
    if (self->previews)
        moea_fit_preview(self->previews, m, &scratch->work, scratch->y, anchor);
    for (size_t i = 0; i < self->n_evaluated; i++)
        scratch->y[i] = *moea_output(designs, self->slots[i], m);
    if (self->previews)
        estimates =
            moea_test_estimates(self->previews, m, &scratch->work, &self->inputs, scratch->y, &f->search->exactness[m]);
    if (m >= designs->n_obj && m < designs->n_obj + designs->n_constraints - designs->n_equalities)
        deepen_zeros(scratch->y, self->n_evaluated);
    if (designs->is_noisy)
        self->kind[m] = moea_is_exact(designs, f->search->evaluated.slot, f->search->evaluated.count, m)
                            ? MOEA_EXACT_VALUES
                            : MOEA_NOISY_VALUES;
    fit_one(f, m, scratch, anchor, estimates);
    if (m < designs->n_obj && self->kind[m] == MOEA_NOISY_VALUES && !self->of_output[m].is_constant) {
        moea_rng rng;
        moea_rng_seed(&rng, self->seed + m, scratch->work.simd);
        moea_gp_condition_on_draw(&self->of_output[m], &scratch->work, &rng);
    }
}

/* A fit may take long, so each thread makes one between two polls. */
static moea_status fit_outputs(fitting *f, const moea_trials *trials)
{
    moea_models *self = f->models;
    const size_t n = self->count - 1, n_threads = moea_team_size(&self->team, n, self->inputs.count);
    if (self->previews)
        moea_list_pool(self->previews, &self->space);
    for (uint32_t m = 0; m < n; m++)
        self->varied[m] = m;
    for (size_t first = 0; first < n; first += n_threads) {
        moea_share_out(&self->team, n_threads, fit_output, f, self->varied + first, MOEA_MIN(n_threads, n - first));
        MOEA_TRY(trials->poll(trials));
    }
    self->n_varied = 0;
    for (uint32_t m = 0; m < self->count; m++)
        if (!self->of_output[m].is_constant)
            self->varied[self->n_varied++] = m;
    return MOEA_OK;
}

moea_status moea_train(moea_models *self, moea_baseline *baseline, moea_search *search, const moea_trials *trials,
                       moea_training training)
{
    MOEA_ASSERT(training.size >= 1 && training.nearest <= training.size && training.size <= search->evaluated.count);
    fit_space(self, search);
    moea_write_inputs(&self->space, moea_z(&search->designs, baseline->centre), self->centre, 1);
    choose_rows(self, baseline, search, training);
    list_inputs(self, baseline->order, training.size, search, trials);
    measure_extent(self, training.size < search->evaluated.count);
    self->hyperparameters = training.hyperparameters;
    self->seed = search->designs.is_noisy ? moea_random(&search->rng) : 0;
    fitting f = {self, baseline, search, training.steps};
    if (self->previews) {
        MOEA_TRY(moea_gather_estimates(self->previews, search, trials, self->slots, self->n_evaluated));
        f.steps = MOEA_MAX(f.steps, 1); /* which chooses the trends anew, so that they need not be saved */
    }
    fit_failures(&f, search);
    return fit_outputs(&f, trials);
}

moea_status moea_retrain(moea_models *self, const moea_baseline *baseline, const moea_search *search,
                         const moea_trials *trials)
{
    self->previews->steps = 0;
    return fit_outputs(&(fitting){self, baseline, search, 0}, trials);
}

/* ---- Predictions ---- */

void moea_predict(const moea_models *self, size_t m, moea_gp_work *work, moea_columns points, const double *E,
                  double *mean, double *variance)
{
    MOEA_DISPATCH(work->simd, moea_gp_predict)(&self->of_output[m], work, points, mean, variance);
    if (self->previews)
        moea_add_trend(self->previews, m, work, points, E, mean, variance);
}

double moea_mean_and_slopes(moea_models *self, size_t m, double *gradient)
{
    moea_gp_work *work = moea_own_work(self);
    const double mean =
        MOEA_DISPATCH(work->simd, moea_gp_mean_and_slopes)(&self->of_output[m], work, self->row, gradient);
    if (!moea_has_trend(self, m))
        return mean;
    const double slope = self->previews->trends[m].slope;
    const double h = MOEA_DISPATCH(work->simd, moea_gp_mean_and_slopes)(&self->previews->of_output[m], work, self->row,
                                                                        self->slopes);
    moea_add_multiple(gradient, slope, self->slopes, self->space.n_var);
    return mean + slope * h;
}

void moea_extend_reference(moea_baseline *baseline, const moea_models *self)
{
    for (size_t k = 0; k < baseline->all.region.n_obj; k++) {
        if (!moea_has_trend(self, k) || self->previews->trends[k].slope < 0)
            continue;
        const moea_gp *gp = &self->of_output[k];
        const moea_transform *own = &self->previews->of_output[k].transform;
        const double trend = self->previews->trends[k].slope * moea_transformed(own, own->spread.high);
        const double worst = moea_untransformed(&gp->transform, gp->mean + trend);
        baseline->reference[k] = moea_max(moea_scaled(worst, baseline->ranges[k]), baseline->reference[k]);
    }
}

void moea_find_modelled_front(moea_baseline *baseline, moea_models *self, const moea_search *search)
{
    double mean[MOEA_BLOCK], variance[MOEA_BLOCK];
    for (size_t m = 0; m + 1 < self->count; m++) {
        const moea_gp *gp = &self->of_output[m];
        const bool is_modelled = !gp->is_constant && self->kind[m] == MOEA_NOISY_VALUES;
        for (size_t i = 0, j = 0; i < self->n_evaluated; i++, j = i % MOEA_BLOCK) {
            if (j == 0 && is_modelled)
                moea_predict(self, m, moea_own_work(self), moea_columns_from(self->inputs.points, i),
                             self->previews ? self->previews->E + i * (self->count - 1) : NULL, mean, variance);
            *moea_output(&self->modelled, i, m) = is_modelled ? moea_untransformed(&gp->transform, mean[j])
                                                              : *moea_output(&search->designs, self->slots[i], m);
        }
    }
    baseline->all.count = 0;
    for (uint32_t i = 0; i < self->n_evaluated; i++)
        if (!moea_is_barred(search->designs.record[self->slots[i]]))
            baseline->all.slot[baseline->all.count++] = i;
    moea_find_front_among(baseline, &self->modelled, baseline->heeds_region);
    for (size_t row = 0; row < baseline->all.count; row++)
        baseline->all.slot[row] = self->slots[baseline->all.slot[row]];
}
