#include "pareto/niches.h"

/* A share is rounded down to a multiple of this. Sums of up to two million are then exact, so the updates leave no
 * rounding behind, and equal a count from scratch. */
#define SHARE_UNIT 0x1p-32
#define SHARE_ROUNDER (0x1p52 * SHARE_UNIT)

enum { LANES = MOEA_LANES };

void MOEA_SIMD(moea_find_shares)(moea_niches *niches, size_t n, const double *restrict place, bool has_squares)
{
    const moea_columns places = niches->places;
    const double *restrict weight = niches->weight, *restrict counts = niches->counts;
    double *restrict share = niches->share, *restrict squares = niches->squares;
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
        for (size_t i = 0; i < LANES; i++)
            squares[first + i] = square[i];
    }
    for (size_t i = 0; i < n; i++) {
        MOEA_KEEP_SCALAR();
        share[i] = has_squares ? share[i] + squares[niches->seat[i]] : squares[niches->seat[i]];
    }
    for (size_t i = 0; i < moea_padded(n); i++)
        share[i] = sqrt(moea_max(1 - counts[i], moea_min(share[i], 1)));
    for (size_t i = 0; i < n && niches->alpha != 1; i++)
        if (share[i] < 1)
            share[i] = moea_pow(share[i], niches->alpha);
    for (size_t i = 0; i < moea_padded(n); i++) {
        const double exact = 1 - share[i], nearest = (exact + SHARE_ROUNDER) - SHARE_ROUNDER;
        share[i] = nearest - (nearest > exact ? SHARE_UNIT : 0);
    }
}

moea_niche MOEA_SIMD(moea_count_design)(moea_niches *niches, size_t n, double sign)
{
    const double *restrict share = niches->share, *restrict counts = niches->counts;
    const int64_t *restrict relation = niches->relation;
    double *restrict dominators = niches->dominators, *restrict neighbours = niches->neighbours;
    int64_t own = 0;
    for (size_t i = 0; i < moea_padded(n); i++) {
        const int64_t counted = relation[i] & (counts[i] != 0 ? -1 : 0);
        neighbours[i] += sign * share[i];
        dominators[i] += moea_from_bits(moea_bits(sign) & (counted == MOEA_IS_DOMINATED ? UINT64_MAX : 0));
        own += counted & ~counted >> 1 & 1; /* MOEA_DOMINATES */
    }
    return (moea_niche){(double)own, moea_sum_products(share, NULL, moea_padded(n))};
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
