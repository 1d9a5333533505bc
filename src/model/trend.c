/* The constants were tuned on the tuning problems of benchmarks/problems/estimates. */
#include "model/trend.h"

#define TREND_PENALTY 4 /* on L, since a slope always fits a little by chance */

enum { LEAST_EVIDENCE = 4 }; /* values. Fewer could not show that an estimate is useless, so it is taken with b = 1 */

/* Deviations, as shares of the estimate's range. The first is what is added for one value, and falls with their number:
 * a few always fit too well. The second only keeps that of an exact estimate above 0. */
#define FIRST_DOUBT 0.05
#define LEAST_DOUBT 1e-6

/* Sets the transform, and (1) as the targets. Returns the sum of the logarithms of the transform's slopes. */
static double use_trend(moea_gp *gp, moea_gp_work *work, moea_estimates estimates, moea_trend trend)
{
    const moea_spread spread = gp->transform.spread;
    gp->transform = trend.kind < MOEA_TRANSFORMS ? moea_transform_of(spread, trend.kind) : *estimates.transform;
    gp->transform.spread = spread;
    const double log_slopes = MOEA_DISPATCH(work->simd, moea_transform_values)(
        &gp->transform, work->values, gp->n_observed, work->targets, work->spare);
    for (size_t i = 0; i < gp->n_observed; i++)
        work->targets[i] -= trend.slope * estimates.h[work->rows[i]];
    return log_slopes;
}

/* (2) of fit.h, after a factorisation. It leaves v in the model. */
static double misfit(moea_gp *gp, moea_gp_work *work, moea_estimates estimates, moea_trend trend)
{
    const double log_slopes = use_trend(gp, work, estimates, trend);
    const bool is_own_curve = trend.kind > 0 && trend.kind < MOEA_TRANSFORMS;
    return MOEA_DISPATCH(work->simd, moea_gp_solve)(gp, work) - log_slopes + is_own_curve * MOEA_NONLINEAR_PENALTY +
           (trend.slope != 0) * TREND_PENALTY;
}

/* v is a parabola in b, so three values give its lowest point. */
static moea_trend best_slope(moea_gp *gp, moea_gp_work *work, moea_estimates estimates, uint32_t kind)
{
    double v[3];
    for (int b = -1; b <= 1; b++) {
        misfit(gp, work, estimates, (moea_trend){b, kind});
        v[b + 1] = gp->variance;
    }
    const double curvature = v[0] - 2 * v[1] + v[2];
    return (moea_trend){curvature > DBL_EPSILON * (double)gp->n_observed * v[1] ? 0.5 * (v[0] - v[2]) / curvature : 0,
                        kind};
}

static moea_trend choose_trend(moea_gp *gp, moea_gp_work *work, moea_estimates estimates)
{
    moea_trend best = {0};
    double least = INFINITY;
    for (uint32_t kind = 0; kind <= MOEA_TRANSFORMS; kind++) {
        const moea_trend trends[] = {{0, kind}, best_slope(gp, work, estimates, kind)};
        for (size_t i = 0; i < MOEA_COUNT(trends); i++) {
            const double total = misfit(gp, work, estimates, trends[i]);
            best = total < least ? trends[i] : best;
            least = moea_min(total, least);
        }
    }
    return best;
}

void moea_gp_fit_trend(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_observations observed,
                       moea_estimates estimates, moea_trend *trend, int steps)
{
    moea_gp_take_values(gp, work, inputs, observed, NULL, 0);
    const size_t n = gp->n_observed;
    const bool is_trusted = n > 0 && (estimates.is_exact || n < LEAST_EVIDENCE);
    if (is_trusted || gp->is_constant) {
        *trend = (moea_trend){is_trusted, MOEA_TRANSFORMS};
    } else if (steps > 0 || trend->slope != 0) {
        MOEA_DISPATCH(work->simd, moea_gp_factor)(gp, work, n);
        *trend = steps > 0 ? choose_trend(gp, work, estimates) : best_slope(gp, work, estimates, trend->kind);
    }
    if (trend->slope == 0) {
        moea_gp_fit_values(gp, work, inputs, observed, steps);
        return;
    }
    gp->is_constant = false;
    use_trend(gp, work, estimates, *trend);
    if (estimates.is_exact)
        memset(work->targets, 0, n * sizeof *work->targets);
    moea_gp_fit_targets(gp, work, inputs, observed.kind, is_trusted ? 0 : steps);
    const moea_spread spread = estimates.transform->spread;
    const double range =
        moea_transformed(estimates.transform, spread.high) - moea_transformed(estimates.transform, spread.low);
    const double doubt = trend->slope * range * (estimates.is_exact ? LEAST_DOUBT : FIRST_DOUBT / (double)n);
    gp->variance += doubt * doubt;
}
