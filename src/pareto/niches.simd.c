#include "pareto/niches.h"

/* A share is rounded down to a multiple of this. Sums of up to two million are then exact, so the updates leave no
 * rounding behind, and equal a count from scratch. */
#define SHARE_UNIT 0x1p-32
#define SHARE_ROUNDER (0x1p52 * SHARE_UNIT)

enum { LANES = MOEA_LANES };

void MOEA_SIMD(moea_find_box)(const double *restrict Z, const uint32_t *rows, size_t n, size_t dim,
                              double *restrict low, double *restrict high)
{
    for (size_t k = 0; k < dim; k++)
        low[k] = high[k] = Z[rows[0] * dim + k];
    for (size_t i = 1; i < n; i++) {
        const double *restrict z = Z + rows[i] * dim;
        for (size_t k = 0; k < dim; k++) {
            low[k] = moea_min(low[k], z[k]);
            high[k] = moea_max(high[k], z[k]);
        }
    }
}

void MOEA_SIMD(moea_find_shares)(moea_niches *niches, size_t n, const double *restrict place, bool has_squares)
{
    const moea_columns places = niches->places;
    const double *restrict weight = niches->weight, *restrict counts = niches->counts;
    double *restrict share = niches->share;
    for (size_t first = 0; first < n; first += LANES) {
        double square[LANES];
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < LANES; i++)
            square[i] = 0;
        for (size_t k = 0; k < places.dim; k++) {
            const double *restrict column = places.at + k * places.stride + first;
            const double x = place[k], scale = weight[k];
            MOEA_KEEP_LOOP
            for (size_t i = 0; i < LANES; i++) {
                const double gap = (column[i] - x) * scale;
                square[i] += gap * gap;
            }
        }
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < LANES; i++) {
            const double total = square[i] + (has_squares ? share[first + i] : 0);
            share[first + i] = sqrt(moea_max(1 - counts[first + i], moea_min(total, 1)));
        }
    }
    for (size_t i = 0; i < n && niches->alpha != 1; i++)
        if (share[i] < 1)
            share[i] = moea_pow(share[i], niches->alpha);
    for (size_t i = 0; i < moea_padded(n); i++) {
        const double exact = 1 - share[i], nearest = (exact + SHARE_ROUNDER) - SHARE_ROUNDER;
        share[i] = nearest - (nearest > exact ? SHARE_UNIT : 0);
    }
}

/* Inlined with a constant n_obj for the common cases, which are then vectorised. */
MOEA_INLINE double count_dominance(moea_niches *niches, size_t n, size_t n_obj, const double *restrict f, double sign)
{
    const double *restrict objectives = niches->objectives.at, *restrict counts = niches->counts;
    const size_t stride = niches->objectives.stride;
    double *restrict dominators = niches->dominators;
    int64_t own = 0;
    for (size_t i = 0; i < moea_padded(n); i++) {
        double better = 0, worse = 0;
        for (size_t k = 0; k < n_obj; k++) {
            better = moea_max(better, objectives[k * stride + i] < f[k] ? 1.0 : 0.0);
            worse = moea_max(worse, objectives[k * stride + i] > f[k] ? 1.0 : 0.0);
        }
        const double balance = (worse - better) * counts[i];
        dominators[i] += sign * moea_max(balance, 0);
        own += (int64_t)(moea_bits(balance + 0.0) >> 63);
    }
    return (double)own;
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
