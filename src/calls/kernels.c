/* The stand-alone kernels of moea.h: argument checks and memory around the parts that the algorithms use. */
#include "base/host.h"
#include "cluster/xmeans.h"
#include "engine/options.h"
#include "pareto/crowding.h"
#include "pareto/scale.h"
#include "variation/variation.h"
#include "pareto/filter.h"
#include "variation/rounding.h"

typedef struct {
    moea_arena arena;
    moea_simd simd;
    const double *F; /* minimised */
} job;

static moea_status finish(job *j, moea_error *error)
{
    const bool failed = j->arena.failed;
    moea_arena_free(&j->arena);
    return failed ? moea_no_memory(error, "so many rows") : MOEA_OK;
}

static moea_status start(job *j, size_t n, size_t n_obj, const double *F, const uint8_t *maximize, const void *out,
                         moea_error *error)
{
    *j = (job){.F = F};
    MOEA_TRY(moea_check_size("the number of rows", n, 0, MOEA_MAX_ROWS, error));
    MOEA_TRY(moea_check_size("the number of objectives", n_obj, 1, MOEA_MAX_OBJECTIVES, error));
    if (n > 0 && (!F || !out))
        return moea_invalid(error, "F and the output must not be NULL");
    MOEA_TRY(moea_simd_choose(&j->simd, error));
    if (MOEA_DISPATCH(j->simd, moea_has_nan)(F, n * n_obj))
        for (size_t i = 0;; i++)
            if (isnan(F[i]))
                return moea_invalid(error, "F has a NaN in row %zu; leave out the rows that failed", i / n_obj);
    if (maximize) {
        double *negated = MOEA_NEW_TABLE(&j->arena, double, n, n_obj);
        for (size_t i = 0; i < n && negated; i++)
            for (size_t k = 0; k < n_obj; k++)
                negated[i * n_obj + k] = maximize[k] ? -F[i * n_obj + k] : F[i * n_obj + k];
        j->F = negated;
    }
    return MOEA_OK;
}

MOEA_ENTRY(moea_status, moea_pareto_rank,
           (size_t n, size_t n_obj, const double *F, const uint8_t *maximize, int64_t *rank, moea_error *error),
           (n, n_obj, F, maximize, rank, error))
{
    job j;
    moea_ranker ranker;
    MOEA_TRY(start(&j, n, n_obj, F, maximize, rank, error));
    moea_arena_expect(&j.arena, n, moea_ranker_bytes_per_row(n, n_obj));
    moea_ranker_init(&ranker, &j.arena, n, n_obj, j.simd);
    if (!j.arena.failed) {
        moea_rank(&ranker, j.F, n, SIZE_MAX);
        moea_spread_levels(&ranker);
        for (size_t i = 0; i < n; i++)
            rank[ranker.row[i]] = ranker.level[i];
    }
    return finish(&j, error);
}

MOEA_ENTRY(moea_status, moea_is_nondominated,
           (size_t n, size_t n_obj, const double *F, const uint8_t *maximize, uint8_t *mask, moea_error *error),
           (n, n_obj, F, maximize, mask, error))
{
    job j;
    MOEA_TRY(start(&j, n, n_obj, F, maximize, mask, error));
    if (n > 0 && !j.arena.failed)
        moea_mark_nondominated(&j.arena, j.simd, j.F, n, n_obj, mask);
    return finish(&j, error);
}

MOEA_ENTRY(moea_status, moea_crowding_distance,
           (size_t n, size_t n_obj, const double *F, int normalize, double *distance, moea_error *error),
           (n, n_obj, F, normalize, distance, error))
{
    job j;
    moea_selector selector;
    MOEA_TRY(start(&j, n, n_obj, F, NULL, distance, error));
    moea_selector_init(&selector, &j.arena, n, n_obj, j.simd);
    if (n > 0 && !j.arena.failed)
        moea_crowd_rows(&selector, F, n, normalize, distance);
    return finish(&j, error);
}

MOEA_ENTRY(moea_status, moea_select,
           (size_t n, size_t n_obj, const double *F, const uint8_t *maximize, size_t k, int64_t *chosen,
            moea_error *error),
           (n, n_obj, F, maximize, k, chosen, error))
{
    job j;
    moea_selector selector;
    MOEA_TRY(moea_check_size("k", k, 0, n, error));
    MOEA_TRY(start(&j, n, n_obj, F, maximize, k ? (const void *)chosen : F, error));
    moea_selector_init(&selector, &j.arena, n, n_obj, j.simd);
    uint32_t *keep = MOEA_NEW(&j.arena, uint32_t, k), *order = MOEA_NEW(&j.arena, uint32_t, k);
    moea_score *score = MOEA_NEW(&j.arena, moea_score, k);
    double *keys = MOEA_NEW_TABLE(&j.arena, double, k, 2);
    if (k > 0 && !j.arena.failed) {
        moea_select_rows(&selector, j.F, n, k, true, keep, score);
        double *shortfall = selector.keys; /* by row; a score rounds the distance */
        for (size_t i = 0; i < n; i++)
            shortfall[i] = 1;
        for (size_t p = 0; p < selector.ranker.count; p++)
            shortfall[moea_row_of(&selector.ranker, p)] = -selector.distance[p];
        for (size_t i = 0; i < k; i++) {
            keys[2 * i] = (double)moea_score_rank(score[i]);
            keys[2 * i + 1] = shortfall[keep[i]];
        }
        moea_sort_rows(&selector.ranker.sorter, keys, k, 2, order);
        for (size_t i = 0; i < k; i++)
            chosen[i] = keep[order[i]];
    }
    return finish(&j, error);
}

MOEA_ENTRY(moea_status, moea_de_trials,
           (size_t n, size_t n_var, const double *X, const double *lower, const double *upper,
            const moea_options *options, double *trials, moea_error *error),
           (n, n_var, X, lower, upper, options, trials, error))
{
    job j = {0};
    moea_options de;
    MOEA_TRY(moea_options_check(options, error));
    de = *options;
    const moea_problem box = {.n_var = n_var, .lower = lower, .upper = upper};
    MOEA_TRY(moea_variables_check(&box, error));
    MOEA_TRY(moea_check_size("the number of rows of X", n, 4, MOEA_MAX_ROWS, error));
    if (!X || !trials)
        return moea_invalid(error, "X and trials must not be NULL");
    MOEA_TRY(moea_simd_choose(&j.simd, error));
    de.variation = MOEA_VARIATION_DE;
    moea_variables variables;
    moea_space space;
    moea_variation variation;
    moea_rng rng;
    moea_variables_init(&variables, &j.arena, &box, NULL); /* only options can be refused */
    moea_space_init(&space, &j.arena, &variables);
    moea_variation_init(&variation, &j.arena, &space, &de);
    moea_rng_seed(&rng, de.seed, j.simd);
    const moea_status status = j.arena.failed ? MOEA_OK : moea_check_designs(&variables, "X", X, 0, n, false, error);
    for (uint32_t i = 0; i < n && !status && !j.arena.failed; i++)
        moea_vary(&variation, &rng, (moea_pool){X, NULL, n}, &i, 1, trials + i * n_var);
    MOEA_TRY(finish(&j, error));
    return status;
}

/* Centres the points and shrinks all dimensions alike to [-1, 1]. Returns the factor by which they shrank. */
static double load_points(moea_columns to, const double *points, size_t n, moea_range *ranges)
{
    double unit = DBL_MIN;
    moea_find_ranges(points, NULL, n, to.dim, ranges);
    for (size_t d = 0; d < to.dim; d++)
        unit = moea_max(unit, 0.5 * ranges[d].high - 0.5 * ranges[d].low);
    unit = unit > DBL_MIN ? unit : 1;
    for (size_t d = 0; d < to.dim; d++) {
        const double middle = 0.5 * ranges[d].low + 0.5 * ranges[d].high;
        for (size_t i = 0; i < n; i++)
            to.at[d * to.stride + i] = (points[i * to.dim + d] - middle) / unit;
    }
    return unit;
}

MOEA_ENTRY(moea_status, moea_xmeans,
           (size_t n, size_t n_dim, const double *points, size_t k_min, size_t k_max, uint64_t seed, size_t *k,
            int64_t *labels, double *centers, double *bic, moea_error *error),
           (n, n_dim, points, k_min, k_max, seed, k, labels, centers, bic, error))
{
    job j = {0};
    MOEA_TRY(moea_check_size("the number of points", n, 1, MOEA_MAX_ROWS, error));
    MOEA_TRY(moea_check_size("the number of dimensions", n_dim, 1, MOEA_MAX_VARIABLES, error));
    MOEA_TRY(moea_check_size("k_min", k_min, 1, n, error));
    MOEA_TRY(moea_check_size("k_max", k_max, k_min, n, error));
    if (!points || !k || !labels || !centers || !bic)
        return moea_invalid(error, "points and the outputs must not be NULL");
    MOEA_TRY(moea_simd_choose(&j.simd, error));
    for (size_t i = 0; i < n * n_dim; i++)
        if (!isfinite(points[i]))
            return moea_invalid(error, "points must be finite; row %zu has %s", i / n_dim,
                                isnan(points[i]) ? "a NaN" : "an infinity");
    moea_clustering clustering;
    moea_clustering_init(&clustering, &j.arena, n, n_dim);
    moea_range *ranges = MOEA_NEW(&j.arena, moea_range, n_dim);
    if (!j.arena.failed) {
        const moea_kmeans *model = &clustering.model;
        const double unit = load_points(model->points, points, n, ranges);
        moea_rng rng;
        moea_rng_seed(&rng, seed, j.simd);
        moea_cluster(&clustering, &rng, n, k_min, k_max);
        for (size_t i = 0; i < n; i++)
            labels[model->index[i]] = model->label[i];
        for (size_t c = 0; c < model->k; c++)
            for (size_t d = 0; d < n_dim; d++)
                centers[c * n_dim + d] = 0.5 * ranges[d].low + 0.5 * ranges[d].high +
                                         unit * model->centers.at[d * model->centers.stride + c];
        *k = model->k;
        *bic = clustering.bic - (double)n * (double)n_dim * moea_log(unit);
    }
    MOEA_TRY(finish(&j, error));
    return *k >= k_min ? MOEA_OK
                       : moea_invalid(error, "k_min is %zu, but only %zu of the points are distinct", k_min, *k);
}
