/* The priors and the steps were tuned on the tuning problems of benchmarks/problems/expensive.py. */
#include "model/fit.h"

#define LEAST_LOG_SHARE -23.0 /* 1e-10: as noise, well above the rounding errors of a factorisation */

/* The prior's median for one input that spans its range. With noise, 1 would gain 1% of the hypervolume on smooth
 * outputs, and lose 10% on those with narrow valleys, which it takes for noise. */
#define LENGTH_SCALE 0.3
#define LENGTH_DEVIATION 0.9
#define LENGTH_BELOW 6 /* how far its logarithm may lie from the prior's mean */
#define LENGTH_ABOVE 7

/* Rprop's steps, in the logarithms. The first is in deviations of the prior. */
#define FIRST_STEP 0.15
#define LONGEST_STEP 2
#define STEP_GROWTH 1.5
#define STEP_SHRINKAGE 0.5

typedef struct {
    double mean, deviation, least, most; /* of a logarithm */
} prior;

/* Length scales grow with the distances between points, and so with the root of the dimension: [HHN] (4). */
static prior prior_of(size_t parameter, const moea_inputs *inputs, moea_value_kind kind)
{
    static const prior warp = {0, 0.5, -5, 5}, noise = {-4, 2, -14, 3}, chance = {-1.5, 3, -14, 5};
    static const prior shared[] = {[MOEA_NOISE] = {-17, 3, LEAST_LOG_SHARE, 1},
                                   [MOEA_ROUGH] = {-7, 4, LEAST_LOG_SHARE, 1},
                                   [MOEA_TREND] = {0, 3, LEAST_LOG_SHARE, 7},
                                   [MOEA_LENGTH_RATIO] = {2.5, 1, 0, 7}};
    const size_t dim = inputs->points.dim;
    if (kind != MOEA_EXACT_VALUES && parameter == 2 * dim + MOEA_NOISE)
        return kind == MOEA_LABELS ? chance : noise;
    if (parameter >= dim)
        return parameter < 2 * dim ? warp : shared[parameter - 2 * dim];
    const double mean = moea_log(LENGTH_SCALE * sqrt((double)dim) * inputs->extent);
    return (prior){mean, LENGTH_DEVIATION, mean - LENGTH_BELOW, mean + LENGTH_ABOVE};
}

void moea_gp_first_parameters(double *parameters, const moea_inputs *inputs, moea_value_kind kind)
{
    for (size_t p = 0; p < moea_n_parameters(inputs->points.dim); p++)
        parameters[p] = prior_of(p, inputs, kind).mean;
}

/* (1), with its gradient. */
static double negative_log_posterior(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_value_kind kind,
                                     bool with_gradient)
{
    const size_t dim = inputs->points.dim;
    double total = MOEA_DISPATCH(work->simd, moea_gp_solve)(gp, work);
    if (with_gradient)
        MOEA_DISPATCH(work->simd, moea_gp_gradient)(gp, work);
    for (size_t p = 0; p < moea_n_parameters(dim); p++) {
        const prior density = prior_of(p, inputs, kind);
        const double z = (gp->parameters[p] - density.mean) / density.deviation;
        total += 0.5 * z * z;
        work->gradient[p] = with_gradient ? work->gradient[p] + z / density.deviation : 0;
    }
    return total;
}

static double use_transform(moea_gp *gp, moea_gp_work *work, uint32_t kind)
{
    gp->transform = moea_transform_of(gp->transform.spread, kind);
    return MOEA_DISPATCH(work->simd, moea_transform_values)(&gp->transform, work->values, gp->n_observed, work->targets,
                                                            work->spare);
}

/* By (2). One factorisation serves all. */
static void choose_transform(moea_gp *gp, moea_gp_work *work, uint32_t n_kinds)
{
    double least = INFINITY;
    for (uint32_t kind = 0; kind < n_kinds; kind++) {
        const double log_slopes = use_transform(gp, work, kind);
        const double total =
            MOEA_DISPATCH(work->simd, moea_gp_solve)(gp, work) - log_slopes + (kind > 0) * MOEA_NONLINEAR_PENALTY;
        if (total < least) {
            least = total;
            gp->transform_kind = kind;
        }
    }
    use_transform(gp, work, gp->transform_kind);
}

/* Rprop [RB]: each parameter has a step that grows while its gradient keeps its sign. It needs
 * no line search, so its cost is known, and the next fit goes on from the best point of this one. */
static void descend(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_value_kind kind,
                    uint32_t n_transforms, int steps)
{
    const size_t dim = inputs->points.dim, count = moea_n_parameters(dim);
    double least = INFINITY;
    for (size_t p = 0; p < count; p++) {
        work->steps[p] = FIRST_STEP * moea_max(prior_of(p, inputs, kind).deviation, 1);
        work->last_gradient[p] = 0;
    }
    moea_copy(work->best, gp->parameters, count);
    for (int step = 0; step <= steps; step++) {
        MOEA_DISPATCH(work->simd, moea_gp_factor)(gp, work, gp->n_observed);
        if (step == 0 && n_transforms > 0)
            choose_transform(gp, work, n_transforms);
        const double total = negative_log_posterior(gp, work, inputs, kind, step < steps);
        if (total < least) {
            least = total;
            moea_copy(work->best, gp->parameters, count);
        }
        for (size_t p = 0; p < count; p++) {
            const prior density = prior_of(p, inputs, kind);
            const double slope = work->gradient[p], agreement = slope * work->last_gradient[p];
            work->steps[p] *= agreement > 0 ? STEP_GROWTH : agreement < 0 ? STEP_SHRINKAGE : 1;
            const double moved =
                gp->parameters[p] - ((slope > 0) - (slope < 0)) * moea_min(work->steps[p], LONGEST_STEP);
            gp->parameters[p] = moea_clamp(moved, density.least, density.most);
            work->last_gradient[p] = agreement < 0 ? 0 : slope;
        }
    }
    moea_copy(gp->parameters, work->best, count);
}

static void add_input(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, size_t row, double value)
{
    const size_t i = gp->n_inputs++;
    work->rows[i] = (uint32_t)row;
    work->values[i] = value;
    work->noise_factors[i] = inputs->repeats ? 1 / inputs->repeats[row] : 1;
}

/* Those with values come first. */
static void order_inputs(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_observations observed)
{
    gp->categorical = inputs->categorical;
    gp->conditional = inputs->conditional;
    gp->is_smooth = observed.kind == MOEA_NOISY_VALUES;
    gp->n_inputs = 0;
    for (size_t row = 0; row < inputs->count; row++)
        if (!isnan(observed.y[row]))
            add_input(gp, work, inputs, row, observed.y[row]);
    gp->n_observed = gp->n_inputs;
    for (size_t row = 0; row < inputs->count && observed.is_covered; row++)
        if (isnan(observed.y[row]) && observed.is_covered[row])
            add_input(gp, work, inputs, row, NAN);
    for (size_t c = 0; c < inputs->points.dim; c++) {
        const double *from = inputs->points.at + c * inputs->points.stride;
        for (size_t i = 0; i < moea_whole_blocks(gp->n_inputs); i++)
            work->points.at[c * work->points.stride + i] = i < gp->n_inputs ? from[work->rows[i]] : 0;
    }
}

void moea_gp_take_values(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_observations observed,
                         const double *further, size_t n_further)
{
    MOEA_ASSERT(inputs->count + n_further <= gp->scaled.stride && gp->transform_kind < MOEA_TRANSFORMS);
    order_inputs(gp, work, inputs, observed);
    const size_t n = gp->n_observed + n_further;
    MOEA_ASSERT(n_further == 0 || gp->n_inputs == gp->n_observed);
    for (size_t i = 0; i < n_further; i++)
        work->values[gp->n_observed + i] = further[i];
    moea_sort_rows(&work->sorter, work->values, n, 1, work->order);
    for (size_t i = 0; i < n; i++)
        work->spare[i] = work->values[work->order[i]];
    gp->is_constant = gp->n_observed == 0 || work->spare[0] == work->spare[n - 1];
    if (n > 0)
        gp->transform.spread = moea_spread_of(work->spare, n, observed.anchor);
}

static void condition(moea_gp *gp, moea_gp_work *work)
{
    MOEA_DISPATCH(work->simd, moea_gp_factor)(gp, work, gp->n_inputs);
    MOEA_DISPATCH(work->simd, moea_gp_solve)(gp, work);
}

void moea_gp_fit_values(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_observations observed,
                        int steps)
{
    if (gp->is_constant)
        return;
    if (steps > 0)
        descend(gp, work, inputs, observed.kind, observed.is_linear ? 1 : MOEA_TRANSFORMS, steps);
    else
        use_transform(gp, work, observed.is_linear ? 0 : gp->transform_kind);
    condition(gp, work);
}

void moea_gp_fit_targets(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_value_kind kind, int steps)
{
    if (steps > 0)
        descend(gp, work, inputs, kind, 0, steps);
    condition(gp, work);
}

void moea_gp_fit(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_observations observed, int steps)
{
    MOEA_ASSERT(steps >= 0);
    moea_gp_take_values(gp, work, inputs, observed, NULL, 0);
    moea_gp_fit_values(gp, work, inputs, observed, steps);
}
