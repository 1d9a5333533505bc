#include "pareto/niches.h"

/* A share is rounded down to a multiple of this. Sums of up to two million are then exact, so the updates leave no
 * rounding behind, and equal a count from scratch. */
#define SHARE_UNIT 0x1p-32
#define SHARE_ROUNDER (0x1p52 * SHARE_UNIT)

#define ROUNDING_ROOM 1e-6 /* far above the relative error of a distance, with any number of coordinates */

enum { LANES = MOEA_LANES, WORD = 64 };

/* Estimates of cost. None of them changes a result. */
enum {
    LEAST_PIVOT_DIM = MOEA_SIZE(8, 2), /* with fewer coordinates, a distance costs no more than ruling it out */
    SEATS_PER_NEAR = 5,                /* a listed seat costs as much as so many that fill whole vectors */
    MOST_CROWDED = 8,                  /* after so many long lists in a row, none is made until the pivot moves */
    PIVOT_LIFE = 4,                    /* comparisons per seat */
    TOGETHER = 4,                      /* listed seats, whose sums hide each other's latency */
};

/* 1 - distance^alpha, in place of each of n distances that are at most 1, and of those up to `padded`. */
MOEA_INLINE void turn_into_shares(double *restrict values, size_t n, size_t padded, double alpha)
{
    for (size_t i = 0; i < n && alpha != 1; i++)
        if (values[i] < 1)
            values[i] = moea_pow(values[i], alpha);
    for (size_t i = 0; i < padded; i++) {
        const double exact = 1 - values[i], nearest = (exact + SHARE_ROUNDER) - SHARE_ROUNDER;
        values[i] = nearest - (nearest > exact ? SHARE_UNIT : 0);
    }
}

MOEA_INLINE double capped_distance(double square, double counts)
{
    return sqrt(moea_max(1 - counts, moea_min(square, 1)));
}

/* From a place to the group of seats that starts at `first`. */
MOEA_INLINE void find_squares(const moea_niches *niches, size_t first, const double *restrict place,
                              double *restrict square)
{
    const moea_columns places = niches->places;
    MOEA_KEEP_LOOP
    for (size_t i = 0; i < LANES; i++)
        square[i] = 0;
    for (size_t k = 0; k < places.dim; k++) {
        const double *restrict column = places.at + k * places.stride + first;
        const double x = place[k], scale = niches->weight[k];
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < LANES; i++) {
            const double gap = (column[i] - x) * scale;
            square[i] += gap * gap;
        }
    }
}

static void share_with_all(moea_niches *niches, size_t n, const double *restrict place, bool has_squares)
{
    const double *restrict counts = niches->counts;
    double *restrict share = niches->share;
    for (size_t first = 0; first < n; first += LANES) {
        double square[LANES];
        find_squares(niches, first, place, square);
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < LANES; i++)
            share[first + i] = capped_distance(square[i] + (has_squares ? share[first + i] : 0), counts[first + i]);
    }
    turn_into_shares(share, n, moea_padded(n), niches->alpha);
}

/* The same bits as share_with_all, if only the listed seats can be near. */
static void share_with_near(moea_niches *niches, size_t n, size_t n_near, const double *restrict place)
{
    const moea_columns places = niches->places;
    memset(niches->share, 0, moea_padded(n) * sizeof *niches->share);
    for (size_t first = 0; first < n_near; first += TOGETHER) {
        size_t seat[TOGETHER];
        double value[TOGETHER] = {0};
        for (size_t i = 0; i < TOGETHER; i++)
            seat[i] = niches->near[MOEA_MIN(first + i, n_near - 1)];
        for (size_t k = 0; k < places.dim; k++) {
            const double *column = places.at + k * places.stride;
            for (size_t i = 0; i < TOGETHER; i++) {
                const double gap = (column[seat[i]] - place[k]) * niches->weight[k];
                value[i] += gap * gap;
            }
        }
        for (size_t i = 0; i < TOGETHER; i++)
            value[i] = capped_distance(value[i], niches->counts[seat[i]]);
        turn_into_shares(value, TOGETHER, TOGETHER, niches->alpha);
        for (size_t i = 0; i < TOGETHER; i++)
            niches->share[seat[i]] = value[i];
    }
}

/* ---- The pivot ---- */

/* To the member that is farthest from it, which on a front is at an end. */
static void move_pivot(moea_niches *niches, size_t n)
{
    const moea_columns places = niches->places;
    double *from_pivot = niches->from_pivot;
    size_t far = 0;
    for (size_t i = 1; i < n; i++)
        far = from_pivot[i] * niches->counts[i] > from_pivot[far] * niches->counts[far] ? i : far;
    for (size_t k = 0; k < places.dim; k++)
        niches->pivot[k] = places.at[k * places.stride + far];
    for (size_t first = 0; first < n; first += LANES)
        find_squares(niches, first, niches->pivot, from_pivot + first);
    for (size_t i = 0; i < n; i++)
        from_pivot[i] = sqrt(from_pivot[i]);
    niches->n_compared = niches->n_crowded = 0;
}

static double distance_from_pivot(const moea_niches *niches, const double *restrict place)
{
    double *restrict gap = niches->gaps;
    for (size_t k = 0; k < niches->places.dim; k++)
        gap[k] = (place[k] - niches->pivot[k]) * niches->weight[k];
    return sqrt(moea_sum_products(gap, gap, niches->places.dim));
}

/* Lists the seats whose distance from the pivot is within 1 of `own`, and returns their number. A distance that has
 * overflowed says nothing, so its seat is listed. */
static size_t list_near(moea_niches *niches, size_t n, double own)
{
    const double room = 1 + ROUNDING_ROOM * (1 + own);
    size_t count = 0;
    for (size_t first = 0; first < n; first += WORD) {
        uint64_t bits = 0;
        for (size_t i = 0, end = MOEA_MIN(WORD, moea_padded(n) - first); i < end; i++) {
            const double gap = fabs(niches->from_pivot[first + i] - own);
            bits |= (uint64_t)!((gap > room) & (gap < INFINITY)) << i;
        }
        for (bits &= UINT64_MAX >> (WORD - MOEA_MIN(WORD, n - first)); bits; bits &= bits - 1)
            niches->near[count++] = (uint32_t)(first + moea_lowest_bit(bits));
    }
    return count;
}

void MOEA_SIMD(moea_find_shares)(moea_niches *niches, size_t n, const double *place, bool has_squares)
{
    if (niches->places.dim >= LEAST_PIVOT_DIM && !has_squares) {
        if (++niches->n_compared > PIVOT_LIFE * n)
            move_pivot(niches, n);
        niches->own_from_pivot = distance_from_pivot(niches, place);
        if (niches->n_crowded < MOST_CROWDED) {
            const size_t n_near = list_near(niches, n, niches->own_from_pivot);
            niches->n_crowded = n_near > n / SEATS_PER_NEAR ? niches->n_crowded + 1 : 0;
            if (niches->n_crowded == 0) {
                share_with_near(niches, n, n_near, place);
                return;
            }
        }
    }
    share_with_all(niches, n, place, has_squares);
}

/* Inlined with a constant n_obj for the common cases, which are then vectorised. */
MOEA_INLINE double count_dominance(moea_niches *niches, size_t n, size_t n_obj, const double *restrict f, double sign)
{
    const double *restrict objectives = niches->objectives.at, *restrict counts = niches->counts;
    const size_t stride = niches->objectives.stride;
    double *restrict dominators = niches->dominators;
    uint64_t own = 0; /* 1.0 has bit 61, and no higher one */
    for (size_t i = 0; i < moea_padded(n); i++) {
        uint64_t better = 0, worse = 0;
        for (size_t k = 0; k < n_obj; k++) {
            better |= objectives[k * stride + i] < f[k] ? UINT64_MAX : 0;
            worse |= objectives[k * stride + i] > f[k] ? UINT64_MAX : 0;
        }
        const uint64_t one = moea_bits(counts[i]);
        dominators[i] += sign * moea_from_bits(one & worse & ~better);
        own += (one & better & ~worse) >> 61;
    }
    return (double)(int64_t)own;
}

moea_niche MOEA_SIMD(moea_count_design)(moea_niches *niches, size_t n, const double *f, double sign)
{
    const size_t n_obj = niches->objectives.dim;
    const double *restrict share = niches->share;
    double *restrict neighbours = niches->neighbours;
    for (size_t i = 0; i < moea_padded(n); i++)
        neighbours[i] += sign * share[i];
    const double dominators = n_obj == 2   ? count_dominance(niches, n, 2, f, sign)
                              : n_obj == 3 ? count_dominance(niches, n, 3, f, sign)
                                           : count_dominance(niches, n, n_obj, f, sign);
    return (moea_niche){dominators, moea_sum_products(share, NULL, moea_padded(n))};
}

double MOEA_SIMD(moea_find_fitness)(const moea_niches *niches, size_t n, double beta, double *restrict fitness)
{
    const double *restrict dominators = niches->dominators, *restrict neighbours = niches->neighbours;
    const double *restrict counts = niches->counts;
    for (size_t i = 0; i < moea_padded(n); i++)
        fitness[i] = 1 + dominators[i];
    for (size_t i = 0; i < n && beta != 1; i++)
        if (fitness[i] > 1)
            fitness[i] = moea_pow(fitness[i], beta);
    int64_t largest = 0; /* numbers that are not negative have the order of their bits */
    for (size_t i = 0; i < moea_padded(n); i++) {
        fitness[i] = counts[i] != 0 ? fitness[i] * (1 + neighbours[i]) : 0;
        largest = MOEA_MAX(largest, (int64_t)moea_bits(fitness[i]));
    }
    return moea_from_bits((uint64_t)largest);
}
