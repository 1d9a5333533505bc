/* What Surrogate's models promise of a design. All loops run over a whole block of designs. */
#include "algorithms/surrogate.h"

#include "model/tails.h"

enum { BLOCK = MOEA_BLOCK };

/* Failures never correct the objectives' models, so a failing part of the front keeps promising much, and even a small
 * doubt would lead back there. This factor on the deviation lessens the doubt. */
#define FAILURE_BOLDNESS 0.25

void moea_judge_init(moea_judge *self, moea_arena *arena, moea_models *models, moea_target *target,
                     const moea_search *search)
{
    const size_t n_obj = search->designs.n_obj;
    *self = (moea_judge){.models = models, .target = target, .search = search};
    moea_improvement_init(&self->improvement, arena, MOEA_TARGET_FRONT + MOEA_TARGET_PENDING, n_obj, search->rng.simd);
    self->block = moea_new_columns(arena, BLOCK, search->space.n_var);
    self->mean = MOEA_NEW_TABLE(arena, double, n_obj, BLOCK);
    self->deviation = MOEA_NEW_TABLE(arena, double, n_obj, BLOCK);
}

static void set_design(moea_judge *self, size_t j, const double *z)
{
    moea_write_inputs(&self->search->space, z, self->block.at + j, self->block.stride);
}

static void predict(const moea_judge *self, const moea_gp *gp, double boldness, double *mean, double *deviation)
{
    moea_models *models = self->models;
    MOEA_DISPATCH(models->work.simd, moea_gp_predict)(gp, &models->work, &models->inputs, self->block, mean, deviation);
    const double share = models->inputs.is_noisy ? 1e-10 : gp->shared[MOEA_NOISE]; /* true noise gains nothing */
    for (size_t j = 0; j < BLOCK; j++)
        deviation[j] = boldness * sqrt(deviation[j] + share * gp->variance);
}

/* A constant objective is taken to stay at its value, which is 0 on the target's scale. */
static void predict_objectives(const moea_judge *self)
{
    for (size_t k = 0; k < self->search->designs.n_obj; k++) {
        const moea_gp *gp = &self->models->of_output[k];
        double *mean = self->mean + k * BLOCK, *deviation = self->deviation + k * BLOCK;
        if (!gp->is_constant)
            predict(self, gp, self->boldness, mean, deviation);
        for (size_t j = 0; j < BLOCK && gp->is_constant; j++) {
            mean[j] = 0;
            deviation[j] = 1e-3;
        }
    }
}

/* Adds the logarithm of the chance that a model's value is below the limit (side 1), or above it (side -1). */
static void add_chance(const moea_gp *gp, const double *mean, const double *deviation, double limit, double side,
                       double *restrict total)
{
    const double transformed = moea_transformed(&gp->transform, limit);
    for (size_t j = 0; j < BLOCK; j++)
        total[j] += moea_normal_log_chance(side * (transformed - mean[j]) / deviation[j]);
}

/* The product of the chances on either side does not fall as the band narrows, so that is added. */
static void add_chance_within(const moea_gp *gp, const double *mean, const double *deviation, double tolerance,
                              double *total)
{
    const double band = moea_transformed(&gp->transform, tolerance) - moea_transformed(&gp->transform, -tolerance);
    add_chance(gp, mean, deviation, tolerance, 1, total);
    add_chance(gp, mean, deviation, -tolerance, -1, total);
    for (size_t j = 0; j < BLOCK; j++)
        total[j] -= moea_log(1 + 0.6 * deviation[j] / moea_max(band, 1e-12));
}

/* Of succeeding and being feasible. An output that has not varied yet tells nothing. */
static void add_feasibility(const moea_judge *self, double *total)
{
    const moea_designs *designs = &self->search->designs;
    const size_t failure = self->models->count - 1;
    double mean[BLOCK], deviation[BLOCK];
    for (size_t m = designs->n_obj; m <= failure; m++) {
        const moea_gp *gp = &self->models->of_output[m];
        if (gp->is_constant)
            continue;
        predict(self, gp, m < failure ? 1 : FAILURE_BOLDNESS, mean, deviation);
        if (m < failure && m >= failure - designs->n_equalities)
            add_chance_within(gp, mean, deviation, designs->equality_tol, total);
        else
            add_chance(gp, mean, deviation, 0, 1, total);
    }
}

/* Of being on the wanted side. For the external one, the likeliest limit to be passed stands for all. */
static void add_region(const moea_judge *self, const moea_region *region, double *total)
{
    double wanted[BLOCK] = {0};
    bool is_first = true;
    for (size_t k = 0; k < region->n_obj; k++) {
        const moea_gp *gp = &self->models->of_output[k];
        double chance[BLOCK] = {0};
        if (isinf(region->limits[k]) || gp->is_constant)
            continue;
        add_chance(gp, self->mean + k * BLOCK, self->deviation + k * BLOCK, region->limits[k],
                   region->external ? -1 : 1, chance);
        for (size_t j = 0; j < BLOCK; j++)
            wanted[j] = region->external && !is_first ? moea_max(wanted[j], chance[j]) : wanted[j] + chance[j];
        is_first = false;
    }
    for (size_t j = 0; j < BLOCK; j++)
        total[j] += wanted[j];
}

static void believe_block(moea_judge *self, const uint32_t *slots, size_t n)
{
    double feasible[BLOCK] = {0}, f[MOEA_SURROGATE_MAX_OBJECTIVES];
    for (size_t j = 0; j < BLOCK; j++)
        set_design(self, j, moea_z(&self->search->designs, slots[MOEA_MIN(j, n - 1)]));
    add_feasibility(self, feasible);
    predict_objectives(self);
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; k < self->search->designs.n_obj; k++) {
            const moea_gp *gp = &self->models->of_output[k];
            f[k] = gp->is_constant ? self->target->ranges[k].low
                                   : moea_untransformed(&gp->transform, self->mean[k * BLOCK + j]);
        }
        if (feasible[j] > -2)
            moea_add_to_target(self->target, f);
    }
}

/* Adds designs to the target at their predicted values, unless they are unlikely to be feasible. */
static void believe(moea_judge *self, const uint32_t *slots, size_t n)
{
    for (size_t first = 0; first < n; first += BLOCK)
        believe_block(self, slots + first, MOEA_MIN(BLOCK, n - first));
}

/* Pending designs are believed to come out as predicted (Ginsbourger, Le Riche and Carraro 2010). With noise, so are
 * the evaluated ones, whose front is made of lucky draws. */
void moea_judge_prepare(moea_judge *self, const moea_trials *trials, double boldness)
{
    moea_target *target = self->target;
    const size_t n_pending = MOEA_MIN(trials->n_pending, MOEA_TARGET_PENDING);
    self->boldness = boldness;
    if (!moea_has_feasible(target))
        return;
    if (self->models->inputs.is_noisy) {
        target->n_points = 0;
        believe(self, self->models->slots, MOEA_MIN(self->models->n_succeeded, MOEA_TARGET_FRONT));
    }
    believe(self, trials->pending + trials->n_pending - n_pending, n_pending);
    moea_improvement_prepare(&self->improvement, target->points, target->n_points, target->floor, target->reference,
                             target->ranges, self->models->of_output);
}

void moea_find_merits(moea_judge *self, const double *Z, size_t n, double *merit)
{
    double total[BLOCK] = {0};
    for (size_t j = 0; j < BLOCK; j++)
        set_design(self, j, Z + MOEA_MIN(j, n - 1) * self->search->space.n_var);
    if (moea_has_feasible(self->target)) {
        predict_objectives(self);
        MOEA_DISPATCH(self->models->work.simd, moea_expected_improvement)(&self->improvement, self->mean,
                                                                          self->deviation, total);
        if (self->target->heeds_region)
            add_region(self, &self->target->all.region, total);
    }
    add_feasibility(self, total);
    for (size_t j = 0; j < n; j++)
        merit[j] = moea_max(total[j], -DBL_MAX); /* also for NaN */
}
