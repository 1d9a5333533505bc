/* All loops run over a whole block of designs. Constants without a reason of their own were tuned on the tuning
 * problems of benchmarks/problems/expensive.py. */
#include "algorithms/surrogate/acquisition.h"

#include "algorithms/surrogate/filling.h"
#include "model/inputs.h"
#include "model/tails.h"

enum { BLOCK = MOEA_BLOCK };

/* Failures never correct the objectives' models, so a failing part of the front keeps promising much, and even a small
 * doubt would lead back there. This factor on the deviation lessens the doubt. */
#define FAILURE_DEVIATION_FACTOR 0.25

#define CONSTANT_DEVIATION 1e-3  /* of an objective that has not varied, on the baseline's scale */
#define LEAST_NOISE 1e-10        /* as a share of the signal variance; it keeps a deviation above 0 */
#define LEAST_BAND 1e-12         /* of an equality without a tolerance, in transformed units */
#define EQUALITY_COST 0.3        /* c in acquisition.h */
#define LEAST_LOG_FEASIBILITY -2 /* for a fantasy: a probability of 14% */

void moea_acquisition_init(moea_acquisition *self, moea_arena *arena, moea_models *models, moea_baseline *baseline,
                           const moea_search *search)
{
    const size_t n_obj = search->designs.n_obj;
    *self = (moea_acquisition){.models = models, .baseline = baseline, .search = search};
    moea_improvement_init(&self->improvement, arena, MOEA_BASELINE_FRONT + MOEA_BASELINE_PENDING, n_obj,
                          search->rng.simd);
    self->block = moea_new_columns(arena, BLOCK, search->space.n_var);
    self->mean = MOEA_NEW_TABLE(arena, double, n_obj, BLOCK);
    self->deviation = MOEA_NEW_TABLE(arena, double, n_obj, BLOCK);
    self->term = MOEA_NEW_TABLE(arena, double, models->count - n_obj, BLOCK);
    self->doubt = MOEA_NEW_TABLE(arena, double, models->count - n_obj, BLOCK);
}

static void set_design(moea_acquisition *self, size_t j, const double *z)
{
    moea_write_inputs(&self->models->space, z, self->block.at + j, self->block.stride);
}

static void predict(const moea_acquisition *self, size_t m, moea_gp_work *work, double deviation_factor, double *mean,
                    double *deviation)
{
    const moea_gp *gp = &self->models->of_output[m];
    moea_predict(self->models, m, work, self->block, self->E, mean, deviation);
    /* In exact values, what the model takes for noise is detail that an evaluation may gain from. */
    const double share = self->models->kind[m] == MOEA_EXACT_VALUES ? gp->shared[MOEA_NOISE] : LEAST_NOISE;
    for (size_t j = 0; j < BLOCK; j++)
        deviation[j] = deviation_factor * sqrt(deviation[j] + share * gp->variance);
}

/* Adds the logarithm of the probability that a model's value is below the limit (side 1), or above it (side -1). */
static void add_log_probability(const moea_gp *gp, const double *mean, const double *deviation, double limit,
                                double side, double *restrict total)
{
    const double transformed = moea_transformed(&gp->transform, limit);
    for (size_t j = 0; j < BLOCK; j++)
        total[j] += moea_normal_log_cdf(side * (transformed - mean[j]) / deviation[j]);
}

/* Adds -z^2 / 2 for an equality, and gives the deviations as multiples of the tolerance. */
static void add_equality(const moea_gp *gp, const double *mean, const double *deviation, double tolerance,
                         double *total, double *doubt)
{
    const double low = moea_transformed(&gp->transform, -tolerance), high = moea_transformed(&gp->transform, tolerance);
    for (size_t j = 0; j < BLOCK; j++) {
        const double miss = (mean[j] - moea_clamp(mean[j], low, high)) / deviation[j];
        total[j] -= 0.5 * moea_min(miss * miss, 1e100);
        doubt[j] = 2 * deviation[j] / moea_max(high - low, LEAST_BAND);
    }
}

static bool is_equality(const moea_acquisition *self, size_t m)
{
    const size_t failure = self->models->count - 1;
    return m < failure && m >= failure - self->search->designs.n_equalities;
}

/* As a moea_model_job: all that a(x) needs of one model. */
static void consult(void *context, size_t m, moea_scratch *scratch)
{
    const moea_acquisition *self = context;
    const moea_designs *designs = &self->search->designs;
    const moea_gp *gp = &self->models->of_output[m];
    if (m < designs->n_obj) {
        predict(self, m, &scratch->work, self->deviation_factor, self->mean + m * BLOCK, self->deviation + m * BLOCK);
        return;
    }
    const bool is_failure = m + 1 == self->models->count;
    const size_t place = (m - designs->n_obj) * BLOCK;
    double mean[BLOCK], deviation[BLOCK], *term = memset(self->term + place, 0, sizeof mean);
    predict(self, m, &scratch->work, is_failure ? FAILURE_DEVIATION_FACTOR : 1, mean, deviation);
    if (is_equality(self, m))
        add_equality(gp, mean, deviation, designs->equality_tol, term, self->doubt + place);
    else
        add_log_probability(gp, mean, deviation, is_failure ? self->models->failure_limit : 0, 1, term);
}

/* An output that has not varied yet tells nothing. Such an objective is taken to stay at its value, which is 0 on the
 * baseline's scale. */
static void consult_models(moea_acquisition *self, bool with_objectives)
{
    moea_models *models = self->models;
    size_t skipped = 0;
    for (size_t k = 0; k < self->search->designs.n_obj; k++) {
        skipped += !with_objectives && !models->of_output[k].is_constant;
        for (size_t j = k * BLOCK; j < (k + 1) * BLOCK && models->of_output[k].is_constant; j++) {
            self->mean[j] = 0;
            self->deviation[j] = CONSTANT_DEVIATION;
        }
    }
    const size_t n = models->n_varied - skipped;
    moea_share_out(&models->team, moea_team_size(&models->team, n, models->inputs.count), consult, self,
                   models->varied + skipped, n);
}

/* The log probability of succeeding and being feasible. */
static void add_feasibility(const moea_acquisition *self, double *total)
{
    const moea_designs *designs = &self->search->designs;
    double doubt[BLOCK] = {0};
    for (size_t m = designs->n_obj, place = 0; m < self->models->count; m++, place += BLOCK) {
        if (self->models->of_output[m].is_constant)
            continue;
        for (size_t j = 0; j < BLOCK; j++)
            total[j] += self->term[place + j];
        for (size_t j = 0; j < BLOCK && is_equality(self, m); j++)
            doubt[j] = moea_max(doubt[j], self->doubt[place + j]);
    }
    for (size_t j = 0; j < BLOCK && designs->n_equalities > 0; j++)
        total[j] -= moea_log(1 + EQUALITY_COST * moea_log(1 + doubt[j] * doubt[j]));
}

/* The log probability of being on the wanted side. For the external one, the likeliest limit to be passed stands for
 * all. */
static void add_region(const moea_acquisition *self, const moea_region *region, double *total)
{
    double wanted[BLOCK] = {0};
    bool is_first = true;
    for (size_t k = 0; k < region->n_obj; k++) {
        const moea_gp *gp = &self->models->of_output[k];
        double probability[BLOCK] = {0};
        if (isinf(region->limits[k]) || gp->is_constant)
            continue;
        add_log_probability(gp, self->mean + k * BLOCK, self->deviation + k * BLOCK, region->limits[k],
                            region->external ? -1 : 1, probability);
        for (size_t j = 0; j < BLOCK; j++)
            wanted[j] =
                region->external && !is_first ? moea_max(wanted[j], probability[j]) : wanted[j] + probability[j];
        is_first = false;
    }
    for (size_t j = 0; j < BLOCK; j++)
        total[j] += wanted[j];
}

static void fantasize_block(moea_acquisition *self, const uint32_t *slots, size_t n)
{
    double feasible[BLOCK] = {0}, f[MOEA_SURROGATE_MAX_OBJECTIVES];
    for (size_t j = 0; j < BLOCK; j++)
        set_design(self, j, moea_z(&self->search->designs, slots[MOEA_MIN(j, n - 1)]));
    consult_models(self, true);
    add_feasibility(self, feasible);
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; k < self->search->designs.n_obj; k++) {
            const moea_gp *gp = &self->models->of_output[k];
            f[k] = gp->is_constant ? self->baseline->ranges[k].low
                                   : moea_untransformed(&gp->transform, self->mean[k * BLOCK + j]);
        }
        if (feasible[j] > LEAST_LOG_FEASIBILITY)
            moea_add_to_baseline(self->baseline, f);
    }
}

/* Adds designs to the baseline at their posterior means, unless they are unlikely to be feasible. */
static void fantasize(moea_acquisition *self, const uint32_t *slots, size_t n)
{
    for (size_t first = 0; first < n; first += BLOCK)
        fantasize_block(self, slots + first, MOEA_MIN(BLOCK, n - first));
}

void moea_acquisition_prepare(moea_acquisition *self, const moea_trials *trials, double deviation_factor)
{
    moea_baseline *baseline = self->baseline;
    const size_t n_pending = MOEA_MIN(trials->n_pending, MOEA_BASELINE_PENDING);
    self->deviation_factor = deviation_factor;
    self->filling = NULL;
    self->n_front = baseline->n_points;
    if (!moea_has_feasible(baseline))
        return;
    fantasize(self, trials->pending + trials->n_pending - n_pending, n_pending);
    moea_improvement_prepare(&self->improvement, baseline->points, baseline->n_points, baseline->floor,
                             baseline->reference, baseline->ranges, self->models->of_output);
}

void moea_acquisition_prepare_filling(moea_acquisition *self, const moea_trials *trials)
{
    self->filling = trials;
}

void moea_acquisition_renew(moea_acquisition *self, const moea_trials *trials)
{
    if (self->filling)
        return;
    self->baseline->n_points = self->n_front;
    moea_acquisition_prepare(self, trials, self->deviation_factor);
}

void moea_evaluate_acquisition(moea_acquisition *self, const double *Z, size_t n, double *value)
{
    double total[BLOCK] = {0};
    MOEA_ASSERT(n >= 1 && n <= BLOCK);
    for (size_t j = 0; j < BLOCK; j++)
        set_design(self, j, Z + MOEA_MIN(j, n - 1) * self->search->space.n_var);
    consult_models(self, !self->filling && moea_has_feasible(self->baseline));
    if (self->filling) {
        moea_add_log_free_volume(self->models, self->search, self->filling, self->block, total);
    } else if (moea_has_feasible(self->baseline)) {
        MOEA_DISPATCH(self->search->rng.simd, moea_log_expected_improvement)(&self->improvement, self->mean,
                                                                             self->deviation, total);
        if (self->baseline->heeds_region)
            add_region(self, &self->baseline->all.region, total);
    }
    add_feasibility(self, total);
    for (size_t j = 0; j < n; j++)
        value[j] = moea_max(total[j], -DBL_MAX); /* also for NaN */
}
