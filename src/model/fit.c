/* Fitting a Gaussian process: the most probable transform, length scales, bends and noise. */
#include "model/gp.h"

#define LEAST_LOG_SHARE -23.0 /* 1e-10: as noise, well above the rounding errors of a factorisation */

/* With a column beyond `dim`, for the bowl. */
static moea_columns scaled_columns(moea_arena *arena, size_t capacity, size_t dim)
{
    moea_columns columns = moea_new_columns(arena, capacity, dim + 1);
    columns.dim = dim;
    return columns;
}

void moea_gp_init(moea_gp *gp, moea_arena *arena, size_t capacity, size_t dim)
{
    *gp = (moea_gp){.scaled = scaled_columns(arena, capacity, dim)};
    gp->scale = MOEA_NEW(arena, double, dim);
    gp->bend = MOEA_NEW(arena, double, dim);
    gp->factor = MOEA_NEW_TABLE(arena, double, capacity, capacity);
    gp->inverse_diagonal = MOEA_NEW(arena, double, capacity);
    gp->weights = MOEA_ZEROS(arena, double, capacity);
}

void moea_gp_work_init(moea_gp_work *work, moea_arena *arena, size_t capacity, size_t dim, moea_simd simd)
{
    *work = (moea_gp_work){.simd = simd, .asked = scaled_columns(arena, MOEA_BLOCK, dim)};
    work->slopes = MOEA_NEW_TABLE(arena, double, 3 * capacity, capacity);
    work->inverse = MOEA_NEW_TABLE(arena, double, capacity, capacity);
    work->block = MOEA_NEW_TABLE(arena, double, capacity, MOEA_BLOCK);
    work->targets = MOEA_NEW(arena, double, capacity);
    work->spare = MOEA_NEW(arena, double, capacity);
    work->gradient = MOEA_NEW(arena, double, moea_n_parameters(dim));
    work->last_gradient = MOEA_NEW(arena, double, moea_n_parameters(dim));
    work->steps = MOEA_NEW(arena, double, moea_n_parameters(dim));
    work->best = MOEA_NEW(arena, double, moea_n_parameters(dim));
    work->order = MOEA_NEW(arena, uint32_t, capacity);
    moea_sorter_init(&work->sorter, arena, capacity, simd);
}

typedef struct {
    double mean, deviation, least, most;
} prior;

/* Normal in the logarithms. Length scales grow with the distances between points, and so with the root of the
 * dimension (Hvarfner, Hellsten and Nardi 2024). The constants were fitted on the tuning problems of
 * benchmarks/expensive.py. */
static prior prior_of(size_t parameter, const moea_inputs *inputs)
{
    static const prior bend = {0, 0.5, -5, 5}, noise = {-4, 2, -14, 3};
    static const prior shared[] = {[MOEA_NOISE] = {-17, 3, LEAST_LOG_SHARE, 1},
                                   [MOEA_DETAIL] = {-7, 4, LEAST_LOG_SHARE, 1},
                                   [MOEA_BOWL] = {0, 3, LEAST_LOG_SHARE, 7},
                                   [MOEA_FINENESS] = {2.5, 1, 0, 7}};
    const size_t dim = inputs->points.dim;
    if (inputs->is_noisy && parameter == 2 * dim + MOEA_NOISE)
        return noise;
    if (parameter >= dim)
        return parameter < 2 * dim ? bend : shared[parameter - 2 * dim];
    const double mean = moea_log(0.3 * sqrt((double)dim) * inputs->extent);
    return (prior){mean, 0.9, mean - 6, mean + 7};
}

void moea_gp_first_parameters(double *parameters, const moea_inputs *inputs)
{
    for (size_t p = 0; p < moea_n_parameters(inputs->points.dim); p++)
        parameters[p] = prior_of(p, inputs).mean;
}

/* Minus the logarithm of the posterior density, but for a constant, with its gradient. */
static double loss(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, bool with_gradient)
{
    const size_t dim = inputs->points.dim;
    double total = MOEA_DISPATCH(work->simd, moea_gp_solve)(gp, work);
    if (with_gradient)
        MOEA_DISPATCH(work->simd, moea_gp_gradient)(gp, work, inputs);
    for (size_t p = 0; p < moea_n_parameters(dim); p++) {
        const prior belief = prior_of(p, inputs);
        const double z = (gp->parameters[p] - belief.mean) / belief.deviation;
        total += 0.5 * z * z;
        work->gradient[p] = with_gradient ? work->gradient[p] + z / belief.deviation : 0;
    }
    return total;
}

static double use_transform(moea_gp *gp, moea_gp_work *work, const double *y, uint32_t kind)
{
    gp->transform = moea_transform_of(gp->transform.spread, kind);
    return MOEA_DISPATCH(work->simd, moea_transform_values)(&gp->transform, y, gp->known, work->targets, work->spare);
}

/* By the likelihood of the values as they were given. One factorisation serves all. The linear one has a small lead. */
static void choose_transform(moea_gp *gp, moea_gp_work *work, const double *y)
{
    double least = INFINITY;
    for (uint32_t kind = 0; kind < MOEA_TRANSFORMS; kind++) {
        const double log_slopes = use_transform(gp, work, y, kind);
        const double total = MOEA_DISPATCH(work->simd, moea_gp_solve)(gp, work) - log_slopes + (kind > 0);
        if (total < least) {
            least = total;
            gp->transform_kind = kind;
        }
    }
    use_transform(gp, work, y, gp->transform_kind);
}

/* Rprop (Riedmiller and Braun 1993): each parameter has a step that grows while its gradient keeps its sign. It needs
 * no line search, so its cost is known, and the next fit goes on from the best point of this one. */
static void descend(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, const double *y, int steps)
{
    const size_t dim = inputs->points.dim, count = moea_n_parameters(dim);
    double least = INFINITY;
    for (size_t p = 0; p < count; p++) {
        work->steps[p] = 0.15 * moea_max(prior_of(p, inputs).deviation, 1);
        work->last_gradient[p] = 0;
    }
    moea_copy(work->best, gp->parameters, count);
    for (int step = 0; step <= steps; step++) {
        MOEA_DISPATCH(work->simd, moea_gp_factor)(gp, work, inputs, gp->known);
        if (step == 0)
            choose_transform(gp, work, y);
        const double total = loss(gp, work, inputs, step < steps);
        if (total < least) {
            least = total;
            moea_copy(work->best, gp->parameters, count);
        }
        for (size_t p = 0; p < count; p++) {
            const prior belief = prior_of(p, inputs);
            const double slope = work->gradient[p], agreement = slope * work->last_gradient[p];
            work->steps[p] *= agreement > 0 ? 1.5 : agreement < 0 ? 0.5 : 1;
            const double moved = gp->parameters[p] - ((slope > 0) - (slope < 0)) * moea_min(work->steps[p], 2);
            gp->parameters[p] = moea_clamp(moved, belief.least, belief.most);
            work->last_gradient[p] = agreement < 0 ? 0 : slope;
        }
    }
    moea_copy(gp->parameters, work->best, count);
}

void moea_gp_fit(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, const double *y, size_t known,
                 double anchor, int steps)
{
    moea_sort_rows(&work->sorter, y, known, 1, work->order);
    for (size_t i = 0; i < known; i++)
        work->spare[i] = y[work->order[i]];
    gp->known = known;
    gp->is_constant = known == 0 || work->spare[0] == work->spare[known - 1];
    if (gp->is_constant)
        return;
    gp->transform.spread = moea_spread_of(work->spare, known, anchor);
    if (steps > 0)
        descend(gp, work, inputs, y, steps);
    else
        use_transform(gp, work, y, gp->transform_kind);
    MOEA_DISPATCH(work->simd, moea_gp_factor)(gp, work, inputs, inputs->count);
    MOEA_DISPATCH(work->simd, moea_gp_solve)(gp, work);
}
