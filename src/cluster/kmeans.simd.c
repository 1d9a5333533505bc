#include "cluster/kmeans.h"

enum { BISECT_ROUNDS = 4, TILE = MOEA_KMEANS_TILE };

/* With no more tiles than this, their boxes rule out too few centres to pay. */
enum { FEWEST_TILES = 3 };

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

/* Point begin + i goes to begin + moved[i]. It uses up their labels. */
static void move_points(moea_kmeans *model, size_t begin, size_t n)
{
    uint32_t *to = model->moved, *index = model->index + begin, *old_index = model->label + begin;
    memcpy(old_index, index, n * sizeof *index);
    for (size_t i = 0; i < n; i++)
        index[to[i]] = old_index[i];
    for (size_t k = 0; k < model->points.dim; k++) {
        double *column = column_of(model->points, k) + begin;
        moea_copy(model->spare, column, n);
        for (size_t i = 0; i < n; i++)
            column[to[i]] = model->spare[i];
    }
}

static void reorder_by_side(moea_kmeans *model, size_t begin, size_t n, size_t cut, const double *side)
{
    for (size_t i = 0, low = 0; i < n; i++) {
        const size_t is_low = side[i] == 0;
        model->moved[i] = (uint32_t)(is_low ? low : cut + i - low);
        low += is_low;
    }
    move_points(model, begin, n);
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

/* All sums are taken in one pass, since neighbours wait for each other's additions. */
MOEA_INLINE void sum_by_label(moea_kmeans *model, size_t dim)
{
    const moea_columns points = model->points, sums = model->centers;
    double *size = memset(model->size, 0, model->k * sizeof *size);
    for (size_t d = 0; d < dim; d++)
        memset(column_of(sums, d), 0, model->k * sizeof *sums.at);
    for (size_t i = 0; i < model->n; i++) {
        const uint32_t c = model->label[i];
        size[c]++;
        for (size_t d = 0; d < dim; d++)
            column_of(sums, d)[c] += column_of(points, d)[i];
    }
}

static void drop_empty_clusters(moea_kmeans *model)
{
    uint32_t k = 0, *number = model->moved;
    for (size_t c = 0; c < model->k; c++) {
        number[c] = k;
        for (size_t d = 0; d < model->centers.dim; d++)
            column_of(model->centers, d)[k] = column_of(model->centers, d)[c];
        model->size[k] = model->size[c];
        k += model->size[c] > 0;
    }
    for (size_t i = 0; i < model->n; i++)
        model->label[i] = number[model->label[i]];
    model->k = k;
}

/* Sets the centres and sizes from the labels. Empty clusters are dropped, and the labels renumbered. */
static void update_centers(moea_kmeans *model)
{
    const size_t dim = model->points.dim;
    dim == 2 ? sum_by_label(model, 2) : dim == 3 ? sum_by_label(model, 3) : sum_by_label(model, dim);
    if (moea_least(model->size, model->k) == 0)
        drop_empty_clusters(model);
    for (size_t d = 0; d < dim; d++)
        for (size_t c = 0; c < model->k; c++)
            column_of(model->centers, d)[c] /= model->size[c];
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

/* Lists in `moved` the centres that can be nearest to a point of the box, and returns their number. */
static size_t list_reachable(moea_kmeans *model, const double *box)
{
    const size_t k = model->k;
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
    size_t count = 0;
    for (uint32_t c = 0; c < k; c++) {
        model->moved[count] = c;
        count += near[c] <= reach;
    }
    return count;
}

/* The squared distances from centre c to a group of points, which stay in registers. */
MOEA_INLINE void distances_to_group(moea_columns centers, size_t c, moea_columns group, size_t dim, double *squares)
{
    MOEA_KEEP_LOOP
    for (size_t i = 0; i < MOEA_LANES; i++)
        squares[i] = (group.at[i] - centers.at[c]) * (group.at[i] - centers.at[c]);
    for (size_t d = 1; d < dim; d++) {
        const double *column = column_of(group, d), x = column_of(centers, d)[c];
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < MOEA_LANES; i++)
            squares[i] += (column[i] - x) * (column[i] - x);
    }
}

/* Gives the points of a tile to the nearest of the listed centres. Returns whether a label changed. */
MOEA_INLINE bool assign_tile(moea_kmeans *model, size_t first, size_t listed, size_t dim)
{
    uint32_t changed = 0;
    for (const size_t end = MOEA_MIN(first + TILE, model->n); first < end; first += MOEA_LANES) {
        double best[MOEA_LANES], squares[MOEA_LANES];
        uint64_t nearest[MOEA_LANES]; /* as wide as the distances, so that the lanes match */
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < MOEA_LANES; i++)
            best[i] = INFINITY, nearest[i] = 0;
        for (size_t at = 0; at < listed; at++) {
            const uint64_t c = model->moved[at];
            distances_to_group(model->centers, (size_t)c, moea_columns_from(model->points, first), dim, squares);
            MOEA_KEEP_LOOP
            for (size_t i = 0; i < MOEA_LANES; i++) {
                nearest[i] ^= (nearest[i] ^ c) & (0 - (uint64_t)(squares[i] < best[i]));
                best[i] = moea_min(squares[i], best[i]);
            }
        }
        uint32_t *label = model->label + first;
        const uint32_t count = (uint32_t)MOEA_MIN(MOEA_LANES, end - first);
        MOEA_KEEP_LOOP
        for (uint32_t i = 0; i < MOEA_LANES; i++) {
            changed |= moea_either(i < count, label[i] ^ (uint32_t)nearest[i], 0);
            label[i] = (uint32_t)nearest[i];
        }
    }
    return changed;
}

/* Returns whether a label changed. Without boxes, all centres are tried. */
static bool assign(moea_kmeans *model, bool has_boxes)
{
    const size_t dim = model->points.dim;
    bool changed = false;
    for (uint32_t c = 0; c < model->k && !has_boxes; c++)
        model->moved[c] = c;
    for (size_t first = 0; first < model->n; first += TILE) {
        const size_t listed = has_boxes ? list_reachable(model, model->boxes + first / TILE * 2 * dim) : model->k;
        changed |= dim == 2   ? assign_tile(model, first, listed, 2)
                   : dim == 3 ? assign_tile(model, first, listed, 3)
                              : assign_tile(model, first, listed, dim);
    }
    return changed;
}

void MOEA_SIMD(moea_lloyd)(moea_kmeans *model, int rounds)
{
    const size_t dim = model->points.dim;
    const bool has_boxes = model->n > FEWEST_TILES * TILE;
    update_centers(model);
    if (has_boxes)
        find_boxes(model);
    for (; rounds > 0 && model->k > 1 && assign(model, has_boxes); rounds--)
        update_centers(model);
    model->sse = 0;
    memset(model->squares, 0, model->n * sizeof *model->squares);
    for (size_t d = 0; d < dim; d++) {
        const double *column = column_of(model->points, d), *center = column_of(model->centers, d);
        for (size_t i = 0; i < model->n; i++)
            model->spare[i] = column[i] - center[model->label[i]];
        for (size_t i = 0; i < model->n; i++)
            model->squares[i] += model->spare[i] * model->spare[i];
        model->sse += moea_sum_products(model->spare, model->spare, model->n);
    }
}

void MOEA_SIMD(moea_adopt)(moea_kmeans *model, moea_bisection *runs)
{
    uint32_t *label = model->label, last = 0;
    for (size_t i = 0; i < model->n; i++)
        last = MOEA_MAX(last, label[i] + 1); /* MOEA_NONE gives 0 */
    size_t n_new = 0;
    for (size_t i = 0; i < model->n; i++) {
        n_new += label[i] == MOEA_NONE;
        label[i] = MOEA_MIN(label[i], last);
    }
    model->k = last + 1;
    update_centers(model);
    model->k -= n_new > 0;
    assign(model, false);
    MOEA_SIMD(moea_lloyd)(model, 0);
    memset(runs, 0, model->k * sizeof *runs);
    for (size_t c = 0, begin = 0; c < model->k; begin += (size_t)model->size[c++])
        runs[c].begin = runs[c].end = begin;
    for (size_t i = 0; i < model->n; i++) {
        model->moved[i] = (uint32_t)runs[label[i]].end++;
        runs[label[i]].sse += model->squares[i];
    }
    move_points(model, 0, model->n);
}

/* ---- Ward's merges ---- */

/* A cluster that has been merged is moved this far away, so the loops need no mask. */
#define FAR 1e100

static void find_partner(moea_kmeans *model, size_t c, double *cost, uint32_t *partner)
{
    double *restrict costs = model->squares, squares[MOEA_LANES];
    const double *restrict size = model->size;
    for (size_t first = 0; first < model->k; first += MOEA_LANES) {
        distances_to_group(model->centers, c, moea_columns_from(model->centers, first), model->centers.dim, squares);
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < MOEA_LANES; i++)
            costs[first + i] = squares[i] * (size[first + i] * size[c] / (size[first + i] + size[c]));
    }
    costs[c] = INFINITY;
    partner[c] = (uint32_t)moea_least_place(costs, moea_padded(model->k));
    cost[c] = costs[partner[c]];
}

/* A merge never makes a cluster a cheaper partner than its parts were, so only their partners are looked up
 * anew. */
void MOEA_SIMD(moea_merge_cheapest)(moea_kmeans *model, size_t count, moea_merge *merges)
{
    double *cost = model->spare, *size = model->size;
    uint32_t *partner = model->moved;
    for (size_t c = model->k; c < moea_padded(model->k); c++) {
        model->centers.at[c] = INFINITY;
        size[c] = 1;
    }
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
