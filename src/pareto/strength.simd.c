#include "pareto/strength.h"

/* A dropped point is moved this far away, so the loops need no mask. */
#define FAR 1e100

void MOEA_SIMD(moea_find_strengths)(moea_strengths *work, const double *F, size_t n)
{
    const moea_columns values = work->values;
    double *restrict no_better = work->squares[0], *restrict worse = work->squares[1], *restrict raw = work->raw;
    for (size_t i = 0; i < n; i++) {
        raw[i] = 0;
        for (size_t k = 0; k < values.dim; k++)
            values.at[k * values.stride + i] = F[i * values.dim + k];
    }
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            no_better[j] = 1;
            worse[j] = 0;
        }
        for (size_t k = 0; k < values.dim; k++) {
            const double *restrict column = values.at + k * values.stride, x = column[i];
            for (size_t j = 0; j < n; j++) {
                const double so_far = no_better[j], somewhere = worse[j];
                no_better[j] = column[j] >= x ? so_far : 0;
                worse[j] = column[j] > x ? 1 : somewhere;
            }
        }
        const double strength = work->strength[i] = moea_sum_products(no_better, worse, n);
        for (size_t j = 0; j < n; j++)
            raw[j] += strength * no_better[j] * worse[j];
    }
}

/* The squared distances from point i, with itself far away. */
static void distances_from(moea_columns points, size_t n, size_t i, double *squares)
{
    moea_squared_distances(moea_columns_from(points, i), points, n, squares);
    squares[i] = INFINITY;
}

/* Finds the k-th least value bit by bit, by counting, in single precision: it only breaks ties in mating. */
double MOEA_SIMD(moea_kth_distance)(moea_strengths *work, moea_columns points, size_t n, size_t i, size_t k)
{
    enum { LOWEST_BIT = 12 };
    int32_t *restrict key = (int32_t *)work->order[0], found = 0;
    distances_from(points, n, i, work->squares[0]);
    for (size_t j = 0; j < n; j++)
        key[j] = (int32_t)moea_bitsf((float)work->squares[0][j]);
    for (int32_t bit = 1 << 30; bit >= 1 << LOWEST_BIT; bit >>= 1) {
        uint32_t below = 0;
        for (size_t j = 0; j < n; j++)
            below += key[j] < (found | bit);
        found |= below < k ? bit : 0;
    }
    return sqrt(moea_from_bitsf((uint32_t)found));
}

static void find_neighbour(moea_strengths *work, moea_columns points, size_t n, size_t i)
{
    distances_from(points, n, i, work->squares[0]);
    work->neighbour[i] = (uint32_t)moea_least_place(work->squares[0], n);
    work->nearest[i] = work->squares[0][work->neighbour[i]];
}

/* Whether a's sorted distances come before b's. Their nearest are known to be equal. */
static bool is_more_crowded(moea_strengths *work, moea_columns points, size_t n, size_t a, size_t b)
{
    double *one = work->squares[0], *other = work->squares[1];
    distances_from(points, n, a, one);
    distances_from(points, n, b, other);
    one[work->neighbour[a]] = other[work->neighbour[b]] = INFINITY;
    const double second = moea_least(one, n), other_second = moea_least(other, n);
    if (second != other_second)
        return second < other_second;
    moea_sort_rows(&work->sorter, one, n, 1, work->order[0]);
    moea_sort_rows(&work->sorter, other, n, 1, work->order[1]);
    for (size_t i = 0; i < n; i++)
        if (one[work->order[0][i]] != other[work->order[1][i]])
            return one[work->order[0][i]] < other[work->order[1][i]];
    return false;
}

void MOEA_SIMD(moea_truncate_nearest)(moea_strengths *work, moea_columns points, size_t n, size_t k, uint32_t *keep)
{
    double *nearest = work->nearest;
    for (size_t i = 0; i < n; i++)
        find_neighbour(work, points, n, i);
    for (size_t left = n; left > k; left--) {
        size_t drop = moea_least_place(nearest, n);
        const double least = nearest[drop];
        /* Any repeat can go first: all of them will, before a distinct point does. */
        for (size_t i = drop + 1; i < n && least > 0; i++)
            if (nearest[i] == least && is_more_crowded(work, points, n, i, drop))
                drop = i;
        points.at[drop] = FAR;
        nearest[drop] = INFINITY;
        work->neighbour[drop] = MOEA_NONE;
        for (size_t i = 0; i < n; i++)
            if (work->neighbour[i] == drop)
                find_neighbour(work, points, n, i);
    }
    for (size_t i = 0; i < n; i++)
        if (work->neighbour[i] != MOEA_NONE)
            *keep++ = (uint32_t)i;
}
