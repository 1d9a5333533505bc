/* The regression and the expected improvement against brute force, at every vector level. */
#include "base/cpu.h"
#include "support.h"

#include "base/random.h"
#include "model/draw.h"
#include "model/fit.h"
#include "model/improvement.h"
#include "model/tails.h"

enum { CAPACITY = 2 * MOEA_BLOCK, DIM = 3, PARAMETERS = 2 * DIM + MOEA_SHARED_PARAMETERS, MOST_POINTS = 6 };

static const uint8_t categorical[DIM] = {[2] = 1}, conditional[DIM] = {[1] = 1};

static double normal_chance(double z)
{
    return 0.5 * erfc(-z / sqrt(2));
}

static void the_tails_are_the_normal_distribution_s(void)
{
    for (double z = -11; z < 11; z += 0.01) {
        const double improvement = z * normal_chance(z) + exp(-z * z / 2) / sqrt(2 * MOEA_PI);
        CHECK(fabs(moea_normal_improvement(z) / improvement - 1) < 0.01);
        CHECK(fabs(moea_normal_log_cdf(z) - log(normal_chance(z))) < 0.01);
    }
    CHECK(moea_normal_log_cdf(-1e9) < moea_normal_log_cdf(-1e8) && isfinite(moea_normal_log_cdf(-INFINITY)));
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void transforms_rise_and_stay_finite_whatever_the_values(moea_rng *rng)
{
    static const double odd[] = {0, 0, 1, -1, 2, 1e-310, 1e-30, 1e30, DBL_MAX, -DBL_MAX, INFINITY, -INFINITY};
    double y[12], values[12], spare[12];
    const size_t n = 2 + moea_below(rng, 11), kinds = 5 + moea_below(rng, 8);
    for (size_t i = 0; i < n; i++)
        y[i] = odd[moea_below(rng, kinds)];
    qsort(y, n, sizeof *y, rising);
    for (uint32_t kind = 0; kind < MOEA_TRANSFORMS; kind++) {
        const moea_transform transform = moea_transform_of(moea_spread_of(y, n, 0), kind);
        CHECK(isfinite(MOEA_DISPATCH(rng->simd, moea_transform_values)(&transform, y, n, values, spare)));
        for (size_t i = 0; i < n; i++) {
            CHECK(isfinite(values[i]) && (i == 0 || values[i] >= values[i - 1]));
            CHECK(kinds > 5 || y[0] == y[n - 1] || fabs(moea_untransformed(&transform, values[i]) - y[i]) < 1e-9);
        }
    }
}

/* The logarithm makes the output log-normal. Three nodes miss the sixth moment, which costs the deviation up to 3%. */
static void the_moments_are_the_log_normal_s(void)
{
    static const double y[] = {1, 3, 20, 100};
    const moea_transform transform = moea_transform_of(moea_spread_of(y, MOEA_COUNT(y), 0), 7);
    for (double deviation = 0; deviation < 0.5; deviation += 0.05) {
        const double square = deviation * deviation, mean = 20 * exp(square / 2);
        const moea_moments moments = moea_untransformed_moments(&transform, moea_transformed(&transform, 20), square);
        CHECK(fabs(moments.mean / mean - 1) < 1e-3);
        CHECK(fabs(moments.deviation - mean * sqrt(expm1(square))) < 0.03 * moments.deviation + 1e-9);
    }
}

/* ---- The Gaussian process ---- */

/* From the textbook forms of Wendland's functions and of the rational quadratic. */
static double covariance(const moea_gp *gp, const double *a, const double *b)
{
    const double *parameters = gp->parameters, *shared = parameters + 2 * DIM;
    double square = 0, bowl_a = 0, bowl_b = 0;
    for (size_t c = 0; c < DIM; c++) {
        const double warp = exp(parameters[DIM + c]);
        const double gap =
            categorical[c] ? a[c] != b[c] : a[c] / (a[c] + warp * (1 - a[c])) - b[c] / (b[c] + warp * (1 - b[c]));
        const double term = !gp->conditional || !conditional[c] ? gap * gap
                            : a[c] < 0 || b[c] < 0              ? 0.5 * (a[c] != b[c])
                                                                : gap * gap / (1 + gap * gap);
        square += term / pow(exp(parameters[c]), 2);
        bowl_a += categorical[c] || a[c] < 0 ? 0 : (pow(2 * a[c] - 1, 2) - 1.0 / 3) / DIM;
        bowl_b += categorical[c] || b[c] < 0 ? 0 : (pow(2 * b[c] - 1, 2) - 1.0 / 3) / DIM;
    }
    const double trend = exp(shared[MOEA_TREND]) * bowl_a * bowl_b;
    if (gp->is_smooth)
        return pow(1 + square / (2 * 256), -256) + trend;
    const double t = sqrt(5 * square) / 256, s = fmin(t * exp(shared[MOEA_LENGTH_RATIO]), 1), l = 254;
    const double shape = pow(1 - t, l + 2) * ((l * l + 4 * l + 3) * t * t + (3 * l + 6) * t + 3) / 3;
    return shape + exp(shared[MOEA_ROUGH]) * pow(1 - s, 256) * (1 + 256 * s) + trend;
}

/* A model with random hyperparameters, and what it was given, in the order of the formulas. */
typedef struct {
    moea_gp gp;
    moea_gp_work work;
    double points[CAPACITY][DIM], repeats[CAPACITY], parameters[PARAMETERS], y[CAPACITY];
    size_t known, pending;
    moea_value_kind kind;
    moea_inputs inputs;
    uint8_t is_covered[CAPACITY];
} process;

/* a' K^-1 b over the first n points, by Gaussian elimination. */
static double inverse_form(const process *p, size_t n, const double *a, const double *b)
{
    static double K[CAPACITY + 1][CAPACITY + 1];
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            K[i][j] = covariance(&p->gp, p->points[i], p->points[j]);
        K[i][i] += exp(p->parameters[2 * DIM + MOEA_NOISE]) / p->repeats[i];
        K[n][i] = a[i], K[i][n] = b[i];
    }
    K[n][n] = 0;
    for (size_t k = 0; k < n; k++)
        for (size_t i = k + 1; i <= n; i++)
            for (size_t j = k + 1; j <= n; j++)
                K[i][j] -= K[i][k] * K[k][j] / K[k][k];
    return -K[n][n];
}

/* On a coarse grid, so that many repeat. */
static void draw_point(const process *p, moea_rng *rng, double *point, moea_columns column)
{
    for (size_t c = 0; c < DIM; c++)
        column.at[c * column.stride] = point[c] = p->inputs.conditional && conditional[c] && moea_below(rng, 3) == 0
                                                      ? MOEA_IDLE_INPUT
                                                      : moea_below(rng, 4) / (categorical[c] ? 1.0 : 3.0);
}

static void refit(process *p)
{
    moea_gp_fit(&p->gp, &p->work, &p->inputs, (moea_observations){p->y, p->is_covered, 0, p->kind, false}, 0);
}

/* The rows with values, the pending ones and two that count for nothing are mixed at random. */
static void start_process(process *p, moea_arena *arena, moea_rng *rng, size_t known, size_t pending,
                          moea_value_kind kind, const uint8_t *sometimes)
{
    *p = (process){.known = known, .pending = pending, .kind = kind};
    double *repeats = MOEA_NEW(arena, double, CAPACITY);
    p->inputs =
        (moea_inputs){moea_new_columns(arena, CAPACITY, DIM), categorical, known + pending + 2, 1, repeats, sometimes};
    moea_gp_init(&p->gp, arena, CAPACITY, DIM);
    moea_gp_work_init(&p->work, arena, CAPACITY, DIM, rng->simd);
    CHECK(!arena->failed && p->inputs.count <= CAPACITY);
    size_t next[] = {0, known, known + pending};
    const size_t end[] = {known, known + pending, p->inputs.count};
    for (size_t row = 0; row < p->inputs.count; row++) {
        size_t part = moea_below(rng, 3);
        while (next[part] == end[part])
            part = (part + 1) % 3;
        const size_t i = next[part]++;
        draw_point(p, rng, p->points[i], moea_columns_from(p->inputs.points, row));
        repeats[row] = p->repeats[i] = 1 + moea_below(rng, 3);
        p->y[row] = part > 0 ? NAN : i ? moea_below(rng, 5) : 5;
        p->is_covered[row] = part < 2;
    }
    for (size_t k = 0; k < PARAMETERS; k++)
        p->parameters[k] = 2 * moea_uniform(rng) - 1 + (k == 2 * DIM + MOEA_LENGTH_RATIO ? 1 : k >= 2 * DIM ? -3 : 0);
    p->gp.parameters = p->parameters;
    p->gp.transform_kind = moea_below(rng, MOEA_TRANSFORMS);
    refit(p);
}

static void predict_at(process *p, const double *x, double *mean, double *variance)
{
    double block[DIM * MOEA_BLOCK] = {0}, means[MOEA_BLOCK], variances[MOEA_BLOCK];
    const size_t place = (size_t)fabs(1000 * x[0] + 7 * x[1]) % MOEA_BLOCK;
    for (size_t c = 0; c < DIM; c++)
        block[c * MOEA_BLOCK + place] = x[c];
    MOEA_DISPATCH(p->work.simd, moea_gp_predict)
    (&p->gp, &p->work, (moea_columns){block, MOEA_BLOCK, DIM}, means, variances);
    *mean = means[place], *variance = variances[place];
}

static void the_posterior_equals_its_formulas(process *p, moea_rng *rng)
{
    double ones[CAPACITY], residual[CAPACITY], k[CAPACITY], x[DIM], mean, variance;
    for (size_t i = 0; i < p->known; i++)
        ones[i] = 1;
    const double level = inverse_form(p, p->known, ones, p->work.targets) / inverse_form(p, p->known, ones, ones);
    for (size_t i = 0; i < p->known; i++)
        residual[i] = p->work.targets[i] - level;
    const double size = inverse_form(p, p->known, residual, residual) / (double)p->known;
    for (int round = 0; round < 5; round++) {
        draw_point(p, rng, x, (moea_columns){x, 1, DIM});
        predict_at(p, x, &mean, &variance);
        for (size_t i = 0; i < p->known + p->pending; i++)
            k[i] = covariance(&p->gp, p->points[i], x);
        const double own = covariance(&p->gp, x, x);
        CHECK(fabs(mean - level - inverse_form(p, p->known, k, residual)) < 1e-9 * sqrt(size));
        CHECK(fabs(variance / size - (own - inverse_form(p, p->known + p->pending, k, k))) < 1e-9);
    }
    MOEA_DISPATCH(rng->simd, moea_gp_precisions)(&p->gp, &p->work, k);
    for (size_t i = 0; i < p->known; i++) {
        double unit[CAPACITY] = {0};
        unit[i] = 1;
        CHECK(fabs(k[i] / inverse_form(p, p->known, unit, unit) - 1) < 1e-9);
        predict_at(p, p->points[i], &mean, &variance);
        CHECK(fabs(moea_gp_fitted(&p->gp, &p->work, i) - mean) < 1e-9 * sqrt(size));
    }
}

static void the_slopes_of_the_mean_equal_its_differences(process *p, moea_rng *rng)
{
    double x[DIM], gradient[DIM], mean, up, down, variance;
    for (size_t c = 0; c < DIM; c++)
        x[c] = categorical[c] ? moea_below(rng, 4) : 0.01 + 0.98 * moea_uniform(rng);
    const double size = sqrt(p->gp.variance);
    predict_at(p, x, &mean, &variance);
    CHECK(fabs(MOEA_DISPATCH(rng->simd, moea_gp_mean_and_slopes)(&p->gp, &p->work, x, gradient) - mean) < 1e-9 * size);
    for (size_t c = 0; c < DIM; c++) {
        const double own = x[c], step = categorical[c] ? 0 : 1e-6;
        x[c] = own + step;
        predict_at(p, x, &up, &variance);
        x[c] = own - step;
        predict_at(p, x, &down, &variance);
        x[c] = own;
        CHECK(fabs(gradient[c] - (up - down) / 2e-6) < 1e-5 * size);
    }
}

static double loss_at(process *p, size_t k, double change)
{
    const double before = p->parameters[k];
    p->parameters[k] += change;
    MOEA_DISPATCH(p->work.simd, moea_gp_factor)(&p->gp, &p->work, p->known);
    p->parameters[k] = before;
    return MOEA_DISPATCH(p->work.simd, moea_gp_solve)(&p->gp, &p->work);
}

static void the_gradient_of_the_likelihood_equals_its_differences(process *p)
{
    loss_at(p, 0, 0);
    MOEA_DISPATCH(p->work.simd, moea_gp_gradient)(&p->gp, &p->work);
    for (size_t k = 0; k < PARAMETERS; k++)
        CHECK(fabs(p->work.gradient[k] - (loss_at(p, k, 1e-5) - loss_at(p, k, -1e-5)) / 2e-5) < 1e-5);
}

/* The drawn variance is a little larger, since it allows for the error of the constant mean too. */
static void draws_have_the_posterior_s_mean_and_variance_and_leave_no_doubt(process *p, moea_rng *rng)
{
    enum { DRAWS = 1500 };
    double mean, variance, drawn, doubt, sum = 0, squares = 0;
    predict_at(p, p->points[0], &mean, &variance);
    for (int draw = 0; draw < DRAWS; draw++) {
        refit(p);
        moea_gp_condition_on_draw(&p->gp, &p->work, rng);
        predict_at(p, p->points[0], &drawn, &doubt);
        CHECK(doubt < 1e-4 * variance);
        sum += drawn - mean;
        squares += (drawn - mean) * (drawn - mean);
    }
    CHECK(fabs(sum / DRAWS) < 4 * sqrt(variance / DRAWS) && fabs(squares / DRAWS / variance - 1) < 0.15);
}

/* ---- The expected improvement ---- */

/* The volume between the floor and the reference that no point dominates, each cell weighed by the chance that the new
 * point does. The points lie on the cells' corners. */
static double volume_by_cells(const double *points, size_t n, size_t n_obj, const double *mean, const double *deviation)
{
    enum { SIDE = 40 };
    double total = 0;
    for (int cell = 0; cell < (int)pow(SIDE, (double)n_obj); cell++) {
        double middle[3], weight = 1;
        for (size_t k = 0, rest = (size_t)cell; k < n_obj; k++, rest /= SIDE)
            middle[k] = ((double)(rest % SIDE) + 0.5) / SIDE;
        for (size_t i = 0; i < n; i++) {
            bool dominates = true;
            for (size_t k = 0; k < n_obj; k++)
                dominates &= points[i * n_obj + k] < middle[k];
            weight *= !dominates;
        }
        for (size_t k = 0; k < n_obj && weight > 0; k++)
            weight *= normal_chance((middle[k] - mean[k * MOEA_BLOCK]) / deviation[k * MOEA_BLOCK]) / SIDE;
        total += weight;
    }
    return total;
}

static double gain_up_to(double edge, double mean, double deviation)
{
    double total = 0;
    for (double t = 0.00125; t < edge; t += 0.0025)
        total += 0.0025 * normal_chance((t - mean) / deviation);
    return total;
}

static double least_square(const double *points, size_t n, size_t n_obj, const double *mean, const double *deviation)
{
    double least = INFINITY;
    for (size_t k = 0; k < n_obj; k++)
        least = fmin(least, pow(gain_up_to(1, mean[k * MOEA_BLOCK], deviation[k * MOEA_BLOCK]), 2));
    for (size_t i = 0; i < n; i++) {
        double square = 0;
        for (size_t k = 0; k < n_obj; k++)
            square += pow(gain_up_to(points[i * n_obj + k], mean[k * MOEA_BLOCK], deviation[k * MOEA_BLOCK]), 2);
        least = fmin(least, square);
    }
    return least;
}

static void the_improvement_equals_its_integral(moea_arena *arena, moea_rng *rng, size_t n_obj)
{
    enum { MOST = 5 };
    const double floors[MOST] = {0}, reference[MOST] = {1, 1, 1, 1, 1};
    const size_t n = moea_below(rng, MOST_POINTS + 1);
    double points[MOST_POINTS * MOST], mean[MOST * MOEA_BLOCK], deviation[MOST * MOEA_BLOCK], logarithm[MOEA_BLOCK];
    moea_range ranges[MOST];
    moea_gp models[MOST];
    moea_improvement improvement;
    moea_improvement_init(&improvement, arena, MOST_POINTS, n_obj, rng->simd);
    CHECK(!arena->failed);
    for (size_t i = 0; i < n * n_obj; i++)
        points[i] = moea_below(rng, 6) / 5.0;
    for (size_t i = 0; i < n_obj * MOEA_BLOCK; i++) {
        mean[i] = moea_uniform(rng);
        deviation[i] = 0.15 + 0.3 * moea_uniform(rng);
    }
    for (size_t k = 0; k < n_obj; k++) {
        ranges[k] = (moea_range){0, 1};
        models[k].is_constant = true; /* so the edges are not transformed */
    }
    moea_improvement_prepare(&improvement, points, n, floors, reference, ranges, models);
    MOEA_DISPATCH(rng->simd, moea_log_expected_improvement)(&improvement, mean, deviation, logarithm);
    const size_t j = moea_below(rng, MOEA_BLOCK);
    const double expected = (n_obj <= 3 ? volume_by_cells : least_square)(points, n, n_obj, mean + j, deviation + j);
    CHECK(fabs(exp(logarithm[j]) - expected) < 0.03 * expected + 1e-12); /* the tails are good to 1% each */
}

int main(void)
{
    static const size_t sizes[] = {2, 3, 15, 16, 17, 31, 32, 33, 49, 60};
    static process p;
    the_tails_are_the_normal_distribution_s();
    the_moments_are_the_log_normal_s();
    for (int level = 0; level <= moea_cpu_level(); level++) {
        moea_arena arena = {0};
        moea_rng rng;
        moea_rng_seed(&rng, 1, (moea_simd)level);
        for (int round = 0; round < 2000; round++)
            transforms_rise_and_stay_finite_whatever_the_values(&rng);
        for (size_t round = 0; round < 4 * MOEA_COUNT(sizes); round++) {
            const size_t i = round / 2;
            start_process(&p, &arena, &rng, sizes[i / 2], i % 3 * 2, i % 2 ? MOEA_NOISY_VALUES : MOEA_EXACT_VALUES,
                          round % 2 ? conditional : NULL);
            the_posterior_equals_its_formulas(&p, &rng);
            the_slopes_of_the_mean_equal_its_differences(&p, &rng);
            the_gradient_of_the_likelihood_equals_its_differences(&p);
        }
        start_process(&p, &arena, &rng, 17, 0, MOEA_NOISY_VALUES, NULL);
        draws_have_the_posterior_s_mean_and_variance_and_leave_no_doubt(&p, &rng);
        for (size_t round = 0; round < 60; round++)
            the_improvement_equals_its_integral(&arena, &rng, 1 + round % 5);
        moea_arena_free(&arena);
    }
    return 0;
}
