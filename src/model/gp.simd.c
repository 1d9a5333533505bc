/* The dense algebra of a Gaussian process; the equations are those of gp.h. Every loop runs over a block of columns,
 * each with a sum of its own, so the order of the additions does not depend on the vector level. */
#include "model/gp.h"

enum { BLOCK = MOEA_BLOCK, HALF = MOEA_BLOCK / 2 };

/* In place of the Matern functions stand Wendland's piecewise polynomials, [RW] (4.21) with q = 2 and q = 1, of this
 * power and stretched by it. They are within 1% of M52 and M32, and need no exponential. They are positive definite in
 * up to 500 dimensions, which is more than the inputs can span. */
enum { POWER = 256 };

/* Correlations stop falling at about 1e-15, which keeps slow subnormal numbers out. */
#define FARTHEST 40.0

#define LEAST_VARIANCE 1e-200 /* keeps its logarithm finite */

/* sums[j] -= the sum over k < n of weights[k * step] * rows[k * stride + j]. */
MOEA_INLINE void subtract_products(double *restrict sums, size_t width, const double *weights, size_t step,
                                   const double *restrict rows, size_t stride, size_t n)
{
    for (size_t k = 0; k < n; k++, rows += stride) {
        const double weight = weights[k * step];
        for (size_t j = 0; j < width; j++)
            sums[j] -= weight * rows[j];
    }
}

/* (1): a Moebius map of [0, 1] onto itself. It turns 1 / (x + c) into a straight line, and a warp of 1 changes nothing.
 */
MOEA_INLINE double warped(double x, double warp)
{
    return x / (x + warp * (1 - x));
}

MOEA_INLINE bool is_conditional(const moea_gp *gp, size_t c)
{
    return gp->conditional && gp->conditional[c];
}

/* (2'), between two scaled inputs. An idle one is negative, and `most` is the square of the scale. */
MOEA_INLINE double conditional_square(double u, double own, double most)
{
    const double square = (u - own) * (u - own);
    return (u < 0) != (own < 0) ? 0.5 * most : square * most / (most + square);
}

/* Half its derivative by u. */
MOEA_INLINE double conditional_slope(double u, double own, double most)
{
    const double gap = u - own, share = most / (most + gap * gap);
    return (u < 0) != (own < 0) ? 0 : gap * share * share;
}

static void scale_points(const moea_gp *gp, moea_columns from, moea_columns to, size_t n)
{
    double *restrict trend = memset(to.at + from.dim * to.stride, 0, n * sizeof *trend);
    const double depth = sqrt(gp->shared[MOEA_TREND]) / (double)from.dim;
    for (size_t c = 0; c < from.dim; c++) {
        const double *restrict x = from.at + c * from.stride, scale = gp->scale[c], warp = gp->warp[c];
        double *restrict u = to.at + c * to.stride;
        if (gp->categorical[c])
            for (size_t i = 0; i < n; i++)
                u[i] = scale * x[i];
        else
            for (size_t i = 0; i < n; i++) {
                const bool is_idle = x[i] == MOEA_IDLE_INPUT;
                u[i] = scale * (is_idle ? MOEA_IDLE_INPUT : warped(x[i], warp));
                trend[i] += is_idle ? 0 : depth * ((2 * x[i] - 1) * (2 * x[i] - 1) - 1.0 / 3); /* (3) */
            }
    }
}

MOEA_INLINE double fourth_power(double x)
{
    return (x * x) * (x * x);
}

/* To the POWER. A loop here would keep the one around it from being vectorised. */
MOEA_INLINE double raised(double base)
{
    _Static_assert(POWER == 4 * 4 * 4 * 4, "four fourth powers");
    return fourth_power(fourth_power(fourth_power(fourth_power(base))));
}

/* (4'), by the rational quadratic of this power, [RW] (4.19), which is within 0.2% of it. */
MOEA_INLINE void correlate_smoothly(const double *restrict squares, double trend, const double *restrict trends,
                                    size_t width, double *restrict correlation, bool with_slopes,
                                    double *restrict slopes, size_t plane)
{
    for (size_t j = 0; j < width; j++) {
        const double base = 1 / (1 + moea_min(0.5 * squares[j], FARTHEST) * (1.0 / POWER)), decay = raised(base);
        correlation[j] = decay + trend * trends[j];
        if (with_slopes) {
            slopes[j] = -0.5 * decay * base;
            slopes[plane + j] = slopes[2 * plane + j] = 0;
        }
    }
}

/* The sum in (2). `has_conditions` is a constant, so that the usual loop has no branch. */
MOEA_INLINE void add_squares(const moea_gp *gp, moea_columns from, moea_columns points, size_t width,
                             bool has_conditions, double *restrict squares)
{
    size_t c = 0;
    do { /* GCC would leave the next loop scalar if this one could be skipped */
        const double *restrict u = points.at + c * points.stride;
        const double own = from.at[c * from.stride], most = gp->scale[c] * gp->scale[c];
        if (has_conditions && gp->conditional[c])
            for (size_t j = 0; j < width; j++)
                squares[j] += conditional_square(u[j], own, most);
        else
            for (size_t j = 0; j < width; j++)
                squares[j] += moea_min((u[j] - own) * (u[j] - own), most);
    } while (++c < points.dim);
}

/* (2) and (4), between the first point of `from` and a block of scaled points. With `with_slopes`, a constant, `slopes`
 * gets three planes, `plane` values apart. */
MOEA_INLINE void correlate(const moea_gp *gp, moea_columns from, moea_columns points, size_t width,
                           double *restrict correlation, bool with_slopes, double *restrict slopes, size_t plane)
{
    const double rough = gp->shared[MOEA_ROUGH], ratio = gp->shared[MOEA_LENGTH_RATIO];
    const double *restrict trends = points.at + points.dim * points.stride;
    const double trend = from.at[points.dim * from.stride];
    double squares[BLOCK] = {0}, far[BLOCK], near[BLOCK];
    if (gp->conditional)
        add_squares(gp, from, points, width, true, squares);
    else
        add_squares(gp, from, points, width, false, squares);
    if (gp->is_smooth) {
        correlate_smoothly(squares, trend, trends, width, correlation, with_slopes, slopes, plane);
        return;
    }
    for (size_t j = 0; j < width; j++) {
        const double r = sqrt(5 * squares[j]);
        far[j] = moea_min(r, FARTHEST);
        near[j] = moea_min(r * ratio, FARTHEST);
    }
    for (size_t j = 0; j < width; j++) {
        const double r = far[j], base = 1 - r * (1.0 / POWER), decay = raised(base);
        const double s = near[j], rough_base = 1 - s * (1.0 / POWER), rough_decay = rough * raised(rough_base);
        correlation[j] =
            (1 + r * (1 + r * ((1 - 1.0 / POWER / POWER) / 3))) * decay + (1 + s) * rough_decay + trend * trends[j];
        if (with_slopes) {
            const double rough_slope = -(1 + 1.0 / POWER) * rough_decay / rough_base;
            slopes[j] = -5.0 / 6 * (1 + 1.0 / POWER) * (1 + 2.0 / POWER) * (base + r) * decay / base +
                        2.5 * ratio * ratio * rough_slope;
            slopes[plane + j] = (1 + s) * rough_decay;
            slopes[2 * plane + j] = s * s * rough_slope;
        }
    }
}

void MOEA_SIMD(moea_gp_factor)(moea_gp *gp, moea_gp_work *work, size_t n)
{
    const size_t dim = gp->scaled.dim, stride = gp->scaled.stride;
    for (size_t c = 0; c < dim; c++) {
        gp->scale[c] = moea_exp(-gp->parameters[c]);
        gp->warp[c] = moea_exp(gp->parameters[dim + c]);
    }
    for (size_t p = 0; p < MOEA_SHARED_PARAMETERS; p++)
        gp->shared[p] = moea_exp(gp->parameters[2 * dim + p]);
    gp->shared[MOEA_ROUGH] *= !gp->is_smooth;
    scale_points(gp, work->points, gp->scaled, moea_whole_blocks(n));
    for (size_t first = 0; first < n; first += HALF) {
        const size_t end = MOEA_MIN(n, first + HALF);
        double *columns = gp->factor + first;
        for (size_t i = 0; i < end; i++)
            correlate(gp, moea_columns_from(gp->scaled, i), moea_columns_from(gp->scaled, first), HALF,
                      columns + i * stride, true, work->slopes + i * stride + first, stride * stride);
        for (size_t i = 0; i < end; i++) {
            double sums[HALF], *row = columns + i * stride;
            memcpy(sums, row, sizeof sums);
            subtract_products(sums, HALF, gp->factor + i, stride, columns, stride, i);
            if (i >= first) {
                memcpy(row, sums, sizeof sums);
                gp->inverse_diagonal[i] =
                    1 / sqrt(moea_max(row[i - first], 0) + gp->shared[MOEA_NOISE] * work->noise_factors[i]);
            }
            const double inverse = gp->inverse_diagonal[i];
            for (size_t j = 0; j < HALF; j++)
                row[j] = sums[j] * inverse;
        }
    }
}

/* Solves U'V = B in place, for rows first .. n-1 of a block of columns whose earlier rows are zero. */
MOEA_INLINE void solve_block(const moea_gp *gp, double *V, size_t width, size_t stride, size_t first, size_t n)
{
    const size_t step = gp->scaled.stride;
    for (size_t i = first; i < n; i++) {
        double sums[BLOCK];
        const double inverse = gp->inverse_diagonal[i];
        memcpy(sums, V + i * stride, width * sizeof *V);
        subtract_products(sums, width, gp->factor + first * step + i, step, V + first * stride, stride, i - first);
        for (size_t j = 0; j < width; j++)
            V[i * stride + j] = sums[j] * inverse;
    }
}

static void solve_forwards(const moea_gp *gp, double *restrict v, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        const double *restrict row = gp->factor + i * gp->scaled.stride, solved = v[i] *= gp->inverse_diagonal[i];
        for (size_t j = i + 1; j < n; j++)
            v[j] -= solved * row[j];
    }
}

double MOEA_SIMD(moea_gp_solve)(moea_gp *gp, moea_gp_work *work)
{
    const size_t n = gp->n_observed;
    MOEA_ASSERT(n >= 1);
    double *w = gp->weights, *ones = work->spare;
    for (size_t i = 0; i < n; i++) {
        w[i] = work->targets[i] - work->targets[0];
        ones[i] = 1;
    }
    solve_forwards(gp, w, n);
    solve_forwards(gp, ones, n);
    const double mean = moea_sum_products(w, ones, n) / moea_sum_products(ones, ones, n); /* (5) */
    for (size_t i = 0; i < n; i++)
        w[i] -= mean * ones[i];
    gp->mean = work->targets[0] + mean;
    gp->variance = moea_sum_products(w, w, n) / (double)n + LEAST_VARIANCE; /* (6) */
    for (size_t i = n; i-- > 0;) {
        const double *row = gp->factor + i * gp->scaled.stride;
        w[i] = (w[i] - moea_sum_products(row + i + 1, w + i + 1, n - i - 1)) * gp->inverse_diagonal[i];
    }
    for (size_t i = 0; i < n; i++)
        ones[i] = moea_log(gp->inverse_diagonal[i]);
    return 0.5 * (double)n * moea_log(gp->variance) - moea_sum_products(ones, NULL, n); /* (9) */
}

/* The columns of U'^-1 from `first` on, from which K^-1 is their products. */
static void invert_columns(const moea_gp *gp, double *V, size_t first)
{
    const size_t stride = gp->scaled.stride;
    for (size_t i = first; i < gp->n_observed; i++)
        for (size_t j = 0; j < HALF; j++)
            V[i * stride + first + j] = i == first + j;
    solve_block(gp, V + first, HALF, stride, first, gp->n_observed);
}

void MOEA_SIMD(moea_gp_precisions)(const moea_gp *gp, moea_gp_work *work, double *precisions)
{
    const size_t n = gp->n_observed, stride = gp->scaled.stride;
    for (size_t first = 0; first < n; first += HALF) {
        double sums[HALF] = {0};
        invert_columns(gp, work->inverse, first);
        for (size_t i = first; i < n; i++) {
            const double *row = work->inverse + i * stride + first;
            for (size_t j = 0; j < HALF; j++)
                sums[j] += row[j] * row[j];
        }
        memcpy(precisions + first, sums, MOEA_MIN(HALF, n - first) * sizeof *sums);
    }
}

/* (10) is half the sum of the products of the entries of dK and K^-1 - alpha alpha' / v. This sets it for s, a, c and
 * b. For the others it multiplies each slope above the diagonal by its entry, and clears the rest. */
static void weigh_slopes(const moea_gp *gp, moea_gp_work *work)
{
    const size_t n = gp->n_observed, stride = gp->scaled.stride, plane = stride * stride;
    const double *trends = gp->scaled.at + gp->scaled.dim * stride;
    double trace = 0, noise_trace = 0, trend_trace = 0, by_rough[HALF] = {0}, by_ratio[HALF] = {0},
           by_trend[HALF] = {0};
    for (size_t first = 0; first < n; first += HALF) {
        const double *V = work->inverse + first * stride;
        invert_columns(gp, work->inverse, first);
        for (size_t i = 0; i < MOEA_MIN(n, first + HALF); i++) {
            double sums[HALF], negated[HALF], *slopes = work->slopes + i * stride + first;
            const double weight = gp->weights[i] / gp->variance;
            for (size_t j = 0; j < HALF; j++)
                sums[j] = weight * gp->weights[first + j];
            subtract_products(sums, HALF, V + i, stride, V + first, stride, n - first);
            memcpy(negated, sums, sizeof sums); /* which leaves the sums in registers */
            const double diagonal = i >= first ? -negated[i - first] : 0;
            trace += diagonal;
            noise_trace += diagonal * work->noise_factors[i];
            trend_trace += diagonal * trends[i] * trends[i];
            for (size_t j = 0; j < HALF; j++) {
                const double entry = ((first + j > i) & (first + j < n)) ? -negated[j] : 0;
                slopes[j] *= entry;
                by_rough[j] += entry * slopes[plane + j];
                by_ratio[j] += entry * slopes[2 * plane + j];
                by_trend[j] += entry * trends[i] * trends[first + j];
            }
        }
    }
    double *gradient = work->gradient + 2 * gp->scaled.dim;
    gradient[MOEA_NOISE] = 0.5 * gp->shared[MOEA_NOISE] * noise_trace;
    gradient[MOEA_ROUGH] = 0.5 * gp->shared[MOEA_ROUGH] * trace + moea_sum_products(by_rough, NULL, HALF);
    gradient[MOEA_TREND] = 0.5 * trend_trace + moea_sum_products(by_trend, NULL, HALF);
    gradient[MOEA_LENGTH_RATIO] = moea_sum_products(by_ratio, NULL, HALF);
}

/* Adds up the weighted slopes of one input, by its length scale and by its warp. `is_sometimes` is a constant. */
MOEA_INLINE void add_input_slopes(const moea_gp *gp, moea_gp_work *work, size_t c, bool is_sometimes)
{
    const size_t n = gp->n_observed, stride = gp->scaled.stride;
    const double *restrict u = gp->scaled.at + c * stride, scale = gp->scale[c], most = scale * scale;
    double *restrict rate = work->spare, by_length[HALF] = {0}, by_warp[HALF] = {0};
    for (size_t i = 0; i < moea_whole_blocks(n); i++) /* of u, by the logarithm of the warp */
        rate[i] = gp->categorical[c] ? 0 : u[i] * (u[i] / scale - 1);
    for (size_t first = 0; first < n; first += HALF) {
        for (size_t i = 0; i < MOEA_MIN(n, first + HALF); i++) {
            const double *restrict slopes = work->slopes + i * stride + first;
            for (size_t j = 0; j < HALF; j++) {
                const double other = u[first + j],
                             gap = is_sometimes ? conditional_slope(other, u[i], most) : other - u[i];
                by_length[j] +=
                    slopes[j] * (is_sometimes ? conditional_square(other, u[i], most) : moea_min(gap * gap, most));
                by_warp[j] += slopes[j] * gap * (rate[first + j] - rate[i]);
            }
        }
    }
    work->gradient[c] = -2 * moea_sum_products(by_length, NULL, HALF);
    work->gradient[gp->scaled.dim + c] = 2 * moea_sum_products(by_warp, NULL, HALF);
}

void MOEA_SIMD(moea_gp_gradient)(const moea_gp *gp, moea_gp_work *work)
{
    weigh_slopes(gp, work);
    for (size_t c = 0; c < gp->scaled.dim; c++) {
        if (is_conditional(gp, c))
            add_input_slopes(gp, work, c, true);
        else
            add_input_slopes(gp, work, c, false);
    }
}

void MOEA_SIMD(moea_gp_predict)(const moea_gp *gp, moea_gp_work *work, moea_columns points, double *mean,
                                double *variance)
{
    const size_t n = gp->n_inputs;
    MOEA_ASSERT(!gp->is_constant && gp->n_observed <= n && points.dim == gp->scaled.dim);
    double *V = work->block, negated[BLOCK] = {0}, explained[BLOCK] = {0};
    scale_points(gp, points, work->asked, BLOCK);
    for (size_t i = 0; i < n; i++)
        correlate(gp, moea_columns_from(gp->scaled, i), work->asked, BLOCK, V + i * BLOCK, false, NULL, 0);
    subtract_products(negated, BLOCK, gp->weights, 1, V, BLOCK, gp->n_observed);
    for (size_t j = 0; j < BLOCK; j++)
        mean[j] = gp->mean - negated[j]; /* (7) */
    if (!variance)
        return;
    solve_block(gp, V, BLOCK, BLOCK, 0, n);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < BLOCK; j++)
            explained[j] += V[i * BLOCK + j] * V[i * BLOCK + j];
    }
    for (size_t j = 0; j < BLOCK; j++) {
        const double trend = work->asked.at[points.dim * work->asked.stride + j];
        variance[j] = gp->variance * moea_max(1 + gp->shared[MOEA_ROUGH] + trend * trend - explained[j], 0); /* (8) */
    }
}

/* The derivative of the mean by the scaled input c at u, under (2'). */
static double conditional_mean_slope(const moea_gp *gp, const double *weighted_slopes, size_t c, double u)
{
    const double *others = gp->scaled.at + c * gp->scaled.stride;
    double sum = 0;
    for (size_t i = 0; i < gp->n_observed; i++)
        sum += weighted_slopes[i] * conditional_slope(u, others[i], gp->scale[c] * gp->scale[c]);
    return 2 * sum;
}

double MOEA_SIMD(moea_gp_mean_and_slopes)(const moea_gp *gp, moea_gp_work *work, double *x, double *gradient)
{
    const size_t n = gp->n_observed, dim = gp->scaled.dim, stride = gp->scaled.stride;
    MOEA_ASSERT(!gp->is_constant);
    scale_points(gp, (moea_columns){x, 1, dim}, work->asked, 1);
    double *restrict correlations = work->spare, *restrict slopes = work->slopes;
    for (size_t first = 0; first < n; first += HALF)
        correlate(gp, work->asked, moea_columns_from(gp->scaled, first), HALF, correlations + first, true,
                  slopes + first, stride);
    for (size_t i = 0; i < n; i++)
        slopes[i] *= gp->weights[i];
    const double all_slopes = moea_sum_products(slopes, NULL, n);
    const double trend = moea_sum_products(gp->weights, gp->scaled.at + dim * stride, n);
    for (size_t c = 0; c < dim; c++) {
        const double u = work->asked.at[c * work->asked.stride], divisor = x[c] + gp->warp[c] * (1 - x[c]);
        const double by_u = is_conditional(gp, c)
                                ? conditional_mean_slope(gp, slopes, c, u)
                                : 2 * (u * all_slopes - moea_sum_products(slopes, gp->scaled.at + c * stride, n));
        gradient[c] = gp->categorical[c] || x[c] == MOEA_IDLE_INPUT
                          ? 0
                          : by_u * gp->scale[c] * gp->warp[c] / (divisor * divisor) +
                                trend * sqrt(gp->shared[MOEA_TREND]) * 4 * (2 * x[c] - 1) / (double)dim;
    }
    return gp->mean + moea_sum_products(gp->weights, correlations, n);
}
