/* Clusters are split in two while that raises their own BIC. One split often gains nothing where several
 * would, as on a grid of blobs, so splitting goes on past the rejected ones, to a horizon. Ward's merges then
 * lead back through every smaller k, and the model with the best global BIC is kept. If that is more than
 * half way to the horizon, the horizon doubles. */
#include "cluster/xmeans.h"

enum { FIRST_HORIZON = 32, LOOK_AHEAD_ROUNDS = 2, FINAL_ROUNDS = 100 };

/* From earlier clusters, k may move by this many, and by one more for so many clusters. */
enum { LEAST_REACH = 2, CLUSTERS_PER_REACH = 8 };

/* Lloyd's algorithm need not end there: the next call goes on with it. */
enum { FOLLOWING_ROUNDS = 1 };

/* Repeated points have no variance, which would make the likelihood infinite. */
#define LEAST_VARIANCE 1e-28

void moea_clustering_init(moea_clustering *c, moea_arena *arena, size_t capacity, size_t dim)
{
    moea_kmeans *model = &c->model;
    const size_t padded = moea_padded(capacity + 1); /* vector loops read whole groups; new points have a centre */
    model->points = (moea_columns){moea_arena_zeros(arena, dim, padded, sizeof(double)), padded, dim};
    model->centers = (moea_columns){moea_arena_zeros(arena, dim, padded, sizeof(double)), padded, dim};
    model->index = MOEA_NEW(arena, uint32_t, capacity);
    model->label = MOEA_ZEROS(arena, uint32_t, padded);
    model->moved = MOEA_NEW(arena, uint32_t, padded);
    model->size = MOEA_NEW(arena, double, padded);
    model->squares = MOEA_NEW(arena, double, padded);
    model->spare = MOEA_NEW(arena, double, padded);
    model->vectors = MOEA_NEW_TABLE(arena, double, 3, dim);
    model->boxes = MOEA_NEW_TABLE(arena, double, capacity / MOEA_KMEANS_TILE + 1, 2 * dim);
    c->leaves = MOEA_NEW(arena, moea_bisection, capacity);
    c->urge = MOEA_NEW(arena, double, capacity);
    c->merges = MOEA_NEW(arena, moea_merge, capacity);
}

static double x_log_x(double x)
{
    return x * moea_log(x);
}

/* For k spherical Gaussians of one variance; size_terms is the sum of x_log_x over their sizes. Larger is
 * better. */
static double bic(size_t points, size_t dimensions, size_t clusters, double size_terms, double sse)
{
    const double n = (double)points, dim = (double)dimensions, k = (double)clusters;
    const double variance = n > k ? moea_max(sse / (dim * (n - k)), LEAST_VARIANCE) : LEAST_VARIANCE;
    const double likelihood =
        size_terms - x_log_x(n) - n * dim / 2 * moea_log(2 * MOEA_PI * variance) - dim * (n - k) / 2;
    return likelihood - k * (dim + 1) / 2 * moea_log(n);
}

static double size_terms_of(const moea_kmeans *model)
{
    double sum = 0;
    for (size_t i = 0; i < model->k; i++)
        sum += x_log_x(model->size[i]);
    return sum;
}

static bool split_gains(const moea_bisection *leaf, size_t dim)
{
    const size_t n = leaf->end - leaf->begin;
    const double sizes = x_log_x((double)(leaf->cut - leaf->begin)) + x_log_x((double)(leaf->end - leaf->cut));
    return n > 2 && bic(n, dim, 2, sizes, leaf->sse - leaf->saving) > bic(n, dim, 1, x_log_x((double)n), leaf->sse);
}

static void set_leaf(moea_clustering *c, moea_rng *rng, size_t i, size_t begin, size_t end)
{
    c->leaves[i] = MOEA_DISPATCH(rng->simd, moea_bisect)(&c->model, rng, begin, end);
    c->urge[i] = c->leaves[i].cut == begin ? INFINITY : 1 / moea_max(c->leaves[i].sse, DBL_MIN);
}

static void split_leaf(moea_clustering *c, moea_rng *rng, size_t i, size_t fresh)
{
    const moea_bisection leaf = c->leaves[i];
    set_leaf(c, rng, i, leaf.begin, leaf.cut);
    set_leaf(c, rng, fresh, leaf.cut, leaf.end);
}

/* Splits the widest leaves up to the horizon, and beyond it those that gain. Returns the number of leaves. */
static size_t grow(moea_clustering *c, moea_rng *rng, size_t count, size_t horizon, size_t most)
{
    while (count < MOEA_MIN(horizon, most)) {
        const size_t widest = moea_least_place(c->urge, count);
        if (isinf(c->urge[widest]))
            break;
        split_leaf(c, rng, widest, count++);
    }
    for (size_t i = 0; i < count; i++)
        while (count < most && !isinf(c->urge[i]) && split_gains(&c->leaves[i], c->model.points.dim))
            split_leaf(c, rng, i, count++);
    return count;
}

static void label_by_leaf(moea_clustering *c, size_t count)
{
    for (size_t leaf = 0; leaf < count; leaf++)
        for (size_t i = c->leaves[leaf].begin; i < c->leaves[leaf].end; i++)
            c->model.label[i] = (uint32_t)leaf;
    c->model.k = count;
}

/* Applies the merges that lead to the best BIC with k_min <= k <= k_max. Returns that k. */
static size_t merge_to_best(moea_clustering *c, moea_simd simd, size_t k_min, size_t k_max)
{
    moea_kmeans *model = &c->model;
    const size_t count = model->k - MOEA_MIN(model->k, k_min);
    double size_terms = size_terms_of(model), sse = model->sse, best = -INFINITY;
    size_t chosen = 0;
    MOEA_DISPATCH(simd, moea_merge_cheapest)(model, count, c->merges);
    for (size_t done = 0; done <= count; done++) {
        const double score = bic(model->n, model->points.dim, model->k - done, size_terms, sse);
        if (model->k - done <= k_max && score >= best) {
            best = score;
            chosen = done;
        }
        if (done < count) {
            const moea_merge *merge = &c->merges[done];
            size_terms +=
                x_log_x(merge->from_size + merge->into_size) - x_log_x(merge->from_size) - x_log_x(merge->into_size);
            sse += merge->cost;
        }
    }
    uint32_t *root = model->moved;
    for (size_t i = 0; i < model->k; i++)
        root[i] = (uint32_t)i;
    for (size_t done = chosen; done-- > 0;)
        root[c->merges[done].from] = root[c->merges[done].into];
    for (size_t i = 0; i < model->n; i++)
        model->label[i] = root[model->label[i]];
    return model->k - chosen;
}

/* With under two points per cluster the variance is estimated from next to nothing, and the BIC runs away. */
static size_t most_clusters(size_t n)
{
    return n / 2;
}

static void number_points(moea_kmeans *model, size_t n)
{
    model->n = n;
    for (size_t i = 0; i < n; i++)
        model->index[i] = (uint32_t)i;
}

void moea_cluster(moea_clustering *c, moea_rng *rng, size_t n, size_t k_min, size_t k_max)
{
    moea_kmeans *model = &c->model;
    const size_t most = MOEA_MAX(k_min, MOEA_MIN(most_clusters(n), MOEA_MAX(FIRST_HORIZON, 2 * k_max)));
    size_t horizon = MOEA_MAX(MOEA_MAX(FIRST_HORIZON, 2 * k_min), (size_t)sqrt((double)n)), leaves = 1;
    number_points(model, n);
    set_leaf(c, rng, 0, 0, n);
    for (;; horizon = 2 * leaves) {
        leaves = grow(c, rng, leaves, horizon, most);
        label_by_leaf(c, leaves);
        MOEA_DISPATCH(rng->simd, moea_lloyd)(model, LOOK_AHEAD_ROUNDS);
        const size_t k = merge_to_best(c, rng->simd, k_min, k_max);
        if (2 * k <= leaves || leaves < horizon || leaves == most)
            break;
    }
    MOEA_DISPATCH(rng->simd, moea_lloyd)(model, FINAL_ROUNDS);
    if (model->k < MOEA_MIN(k_min, leaves)) { /* Lloyd's algorithm emptied a cluster: settle for the splits */
        label_by_leaf(c, leaves);
        MOEA_DISPATCH(rng->simd, moea_lloyd)(model, 0);
        merge_to_best(c, rng->simd, k_min, k_max);
        MOEA_DISPATCH(rng->simd, moea_lloyd)(model, 0);
    }
    c->bic = bic(n, model->points.dim, model->k, size_terms_of(model), model->sse);
}

/* Splits the widest clusters, each at most once, until there are `most`. Returns the number of leaves. */
static size_t split_widest(moea_clustering *c, moea_rng *rng, size_t most)
{
    const size_t k = c->model.k;
    size_t count = k;
    for (size_t i = 0; i < k; i++)
        c->urge[i] = -c->leaves[i].sse;
    for (size_t tries = 0; tries < k && count < most; tries++) {
        const size_t widest = moea_least_place(c->urge, k);
        moea_bisection *leaf = &c->leaves[widest];
        const size_t cut = MOEA_DISPATCH(rng->simd, moea_bisect)(&c->model, rng, leaf->begin, leaf->end).cut;
        c->urge[widest] = INFINITY;
        if (cut > leaf->begin) {
            c->leaves[count++] = (moea_bisection){.begin = cut, .end = leaf->end};
            leaf->end = cut;
        }
    }
    return count;
}

void moea_recluster(moea_clustering *c, moea_rng *rng, size_t n)
{
    moea_kmeans *model = &c->model;
    number_points(model, n);
    MOEA_DISPATCH(rng->simd, moea_adopt)(model, c->leaves);
    const size_t k = model->k, reach = LEAST_REACH + k / CLUSTERS_PER_REACH, most = MOEA_MAX(most_clusters(n), 1);
    label_by_leaf(c, split_widest(c, rng, MOEA_MIN(k + reach, most)));
    MOEA_DISPATCH(rng->simd, moea_lloyd)(model, FOLLOWING_ROUNDS);
    merge_to_best(c, rng->simd, MOEA_MIN(k > reach ? k - reach : 1, most), most);
    MOEA_DISPATCH(rng->simd, moea_lloyd)(model, FOLLOWING_ROUNDS);
    c->bic = bic(n, model->points.dim, model->k, size_terms_of(model), model->sse);
}
