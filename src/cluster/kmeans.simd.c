#include "cluster/kmeans.h"

enum { BISECT_ROUNDS = 4, TILE = MOEA_KMEANS_TILE };

MOEA_INLINE double *column_of(moea_columns points, size_t k)
{
    return points.at + k * points.stride;
}

/* ---- 2-means ---- */

/* The k-means++ draw: a place with chance in proportion to its value. */
static size_t draw_weighted(const double *weights, size_t n, double total, moea_rng *rng)
{
    double left = moea_uniform(rng) * total;
    size_t drawn = 0;
    for (size_t i = 0; i < n && left >= 0; i++) {
        drawn = weights[i] > 0 ? i : drawn;
        left -= weights[i];
    }
    return drawn;
}

/* Writes 1 for the points that are nearer to b than to a, and 0 for the others. Returns how many are. */
static double find_sides(moea_columns points, size_t n, const double *a, const double *b, double *restrict side)
{
    memset(side, 0, n * sizeof *side);
    for (size_t k = 0; k < points.dim; k++) {
        const double *restrict column = column_of(points, k);
        const double direction = b[k] - a[k], middle = 0.5 * (a[k] + b[k]);
        for (size_t i = 0; i < n; i++)
            side[i] += (column[i] - middle) * direction;
    }
    for (size_t i = 0; i < n; i++)
        side[i] = side[i] > 0 ? 1 : 0;
    return moea_sum_products(side, NULL, n);
}

static void reorder_by_side(moea_kmeans *model, size_t begin, size_t n, size_t cut, const double *side)
{
    uint32_t *to = model->moved, *index = model->index + begin, *old_index = model->label + begin;
    for (size_t i = 0, low = 0; i < n; i++) {
        const size_t is_low = side[i] == 0;
        to[i] = (uint32_t)(is_low ? low : cut + i - low);
        low += is_low;
    }
    memcpy(old_index, index, n * sizeof *index); /* the labels are set afresh after splitting */
    for (size_t i = 0; i < n; i++)
        index[to[i]] = old_index[i];
    for (size_t k = 0; k < model->points.dim; k++) {
        double *column = column_of(model->points, k) + begin;
        moea_copy(model->spare, column, n);
        for (size_t i = 0; i < n; i++)
            column[to[i]] = model->spare[i];
    }
}

moea_bisection MOEA_SIMD(moea_bisect)(moea_kmeans *model, moea_rng *rng, size_t begin, size_t end)
{
    const moea_columns points = moea_columns_from(model->points, begin);
    const size_t n = end - begin, dim = points.dim;
    double *mean = model->vectors, *a = mean + dim, *b = a + dim, *squares = model->squares;
    moea_bisection result = {begin, begin, end, 0, 0};
    if (n < 2)
        return result;

    const size_t first = moea_below(rng, n);
    moea_squared_distances(moea_columns_from(points, first), points, n, squares);
    const double total = moea_sum_products(squares, NULL, n);
    if (total == 0)
        return result;
    const size_t second = draw_weighted(squares, n, total, rng);
    result.sse = total;
    for (size_t k = 0; k < dim; k++) {
        mean[k] = moea_sum_products(column_of(points, k), NULL, n) / (double)n;
        a[k] = column_of(points, k)[first];
        b[k] = column_of(points, k)[second];
        result.sse -= (double)n * (a[k] - mean[k]) * (a[k] - mean[k]);
    }

    double *side = squares, size_b = 0;
    for (int round = 0; round < BISECT_ROUNDS; round++) {
        const double previous = size_b;
        size_b = find_sides(points, n, a, b, side);
        if (size_b == 0 || size_b == (double)n)
            return result;
        for (size_t k = 0; k < dim; k++) {
            b[k] = moea_sum_products(column_of(points, k), side, n) / size_b;
            a[k] = mean[k] + (mean[k] - b[k]) * size_b / ((double)n - size_b);
        }
        if (size_b == previous || n == 2)
            break;
    }
    for (size_t k = 0; k < dim; k++)
        result.saving += (a[k] - b[k]) * (a[k] - b[k]) * size_b * (1 - size_b / (double)n);
    result.cut = end - (size_t)size_b;
    reorder_by_side(model, begin, n, result.cut - begin, side);
    return result;
}

/* ---- Lloyd's algorithm ---- */

/* Sets the centres and sizes from the labels. Empty clusters are dropped, and the labels renumbered. */
static void update_centers(moea_kmeans *model)
{
    uint32_t *label = model->label, *number = model->moved;
    memset(model->size, 0, model->k * sizeof *model->size);
    for (size_t i = 0; i < model->n; i++)
        model->size[label[i]]++;
    size_t k = 0;
    for (size_t c = 0; c < model->k; c++) {
        number[c] = (uint32_t)k;
        if (model->size[c] > 0)
            model->size[k++] = model->size[c];
    }
    for (size_t i = 0; i < model->n && k < model->k; i++)
        label[i] = number[label[i]];
    model->k = k;
    for (size_t d = 0; d < model->points.dim; d++) {
        const double *column = column_of(model->points, d);
        double *center = memset(column_of(model->centers, d), 0, k * sizeof *center);
        for (size_t i = 0; i < model->n; i++)
            center[label[i]] += column[i];
        for (size_t c = 0; c < k; c++)
            center[c] /= model->size[c];
    }
}

/* Each tile's box, as a middle and a half width per dimension. */
static void find_boxes(moea_kmeans *model)
{
    double *box = model->boxes;
    for (size_t first = 0; first < model->n; first += TILE) {
        for (size_t d = 0; d < model->points.dim; d++) {
            const double *column = column_of(model->points, d);
            double low = column[first], high = low;
            for (size_t i = first; i < MOEA_MIN(first + TILE, model->n); i++) {
                low = moea_min(low, column[i]);
                high = moea_max(high, column[i]);
            }
            *box++ = 0.5 * (low + high);
            *box++ = 0.5 * (high - low);
        }
    }
}

/* Returns how many labels changed. A centre is skipped if all of the box is nearer to another one. */
static size_t assign_tile(moea_kmeans *model, size_t first, const double *box)
{
    const size_t n = MOEA_MIN(TILE, model->n - first), k = model->k;
    double *restrict near = memset(model->squares, 0, k * sizeof *near);
    double *restrict far = memset(model->spare, 0, k * sizeof *far);
    for (size_t d = 0; d < model->points.dim; d++) {
        const double *restrict center = column_of(model->centers, d), middle = box[2 * d], half = box[2 * d + 1];
        for (size_t c = 0; c < k; c++) {
            const double gap = fabs(center[c] - middle), least = moea_max(gap - half, 0);
            near[c] += least * least;
            far[c] += (gap + half) * (gap + half);
        }
    }
    const double reach = moea_least(far, k);
    double best[TILE], squares[TILE];
    uint32_t nearest[TILE] = {0};
    for (size_t i = 0; i < TILE; i++)
        best[i] = INFINITY;
    for (size_t c = 0; c < k; c++) {
        if (near[c] > reach)
            continue;
        moea_squared_distances(moea_columns_from(model->centers, c), moea_columns_from(model->points, first), n,
                               squares);
        for (size_t i = 0; i < n; i++) {
            nearest[i] = moea_either(squares[i] < best[i], (uint32_t)c, nearest[i]);
            best[i] = moea_min(squares[i], best[i]);
        }
    }
    size_t changed = 0;
    for (size_t i = 0; i < n; i++) {
        changed += model->label[first + i] != nearest[i];
        model->label[first + i] = nearest[i];
    }
    return changed;
}

void MOEA_SIMD(moea_lloyd)(moea_kmeans *model, int rounds)
{
    const size_t dim = model->points.dim;
    update_centers(model);
    find_boxes(model);
    for (; rounds > 0 && model->k > 1; rounds--) {
        size_t changed = 0;
        for (size_t first = 0; first < model->n; first += TILE)
            changed += assign_tile(model, first, model->boxes + first / TILE * 2 * dim);
        if (!changed)
            break;
        update_centers(model);
    }
    model->sse = 0;
    for (size_t d = 0; d < dim; d++) {
        const double *column = column_of(model->points, d), *center = column_of(model->centers, d);
        for (size_t i = 0; i < model->n; i++)
            model->spare[i] = column[i] - center[model->label[i]];
        model->sse += moea_sum_products(model->spare, model->spare, model->n);
    }
}

/* ---- Ward's merges ---- */

/* A cluster that has been merged is moved this far away, so the loops need no mask. */
#define FAR 1e100

static void find_partner(moea_kmeans *model, size_t c, double *cost, uint32_t *partner)
{
    double *restrict costs = model->squares;
    const double *restrict size = model->size;
    moea_squared_distances(moea_columns_from(model->centers, c), model->centers, model->k, costs);
    for (size_t i = 0; i < model->k; i++)
        costs[i] *= size[i] * size[c] / (size[i] + size[c]);
    costs[c] = INFINITY;
    partner[c] = (uint32_t)moea_least_place(costs, model->k);
    cost[c] = costs[partner[c]];
}

/* A merge never makes a cluster a cheaper partner than its parts were, so only their partners are looked up
 * anew. */
void MOEA_SIMD(moea_merge_cheapest)(moea_kmeans *model, size_t count, moea_merge *merges)
{
    double *cost = model->spare, *size = model->size;
    uint32_t *partner = model->moved;
    for (size_t c = 0; c < model->k && count > 0; c++)
        find_partner(model, c, cost, partner);
    for (size_t step = 0; step < count; step++) {
        const uint32_t into = (uint32_t)moea_least_place(cost, model->k), from = partner[into];
        merges[step] = (moea_merge){from, into, size[from], size[into], cost[into]};
        size[into] += size[from];
        for (size_t d = 0; d < model->centers.dim; d++) {
            double *center = column_of(model->centers, d);
            center[into] += (center[from] - center[into]) * size[from] / size[into];
        }
        model->centers.at[from] = FAR;
        cost[from] = INFINITY;
        partner[from] = MOEA_NONE;
        for (size_t c = 0; c < model->k; c++)
            if (partner[c] == from || partner[c] == into)
                find_partner(model, c, cost, partner);
    }
}
