/* Non-dominated ranking. All objectives are minimised, and there is no NaN. ranker.h explains the points. */
#ifndef MOEA_RANK_H
#define MOEA_RANK_H

#include "pareto/ranker.h"

void moea_ranker_init(moea_ranker *ranker, moea_arena *arena, size_t capacity, size_t n_obj, moea_simd simd);

/* Roughly, without the tables of the sweep and of divide and conquer. */
MOEA_INLINE size_t moea_ranker_bytes_per_row(size_t rows, size_t n_obj)
{
    const size_t prefixes = n_obj > 3 && rows > MOEA_SET_BITS ? n_obj * MOEA_SET_BITS * MOEA_SET_BITS / 8 / rows : 0;
    return 40 + 20 * n_obj + prefixes + prefixes / MOEA_ROUGH_STEP;
}

/* Finds the points of n rows. */
void moea_find_points(moea_ranker *ranker, const double *F, size_t n);

/* Sorts the points by each objective after the first. */
void moea_order_points(moea_ranker *ranker);

/* Finds the points and their levels, for as many fronts as it takes to hold `enough` >= 1 points.
 * O(n log n) for 2 objectives, O(n log n log fronts) for 3, O(n log^(n_obj - 1) n) for up to 8,
 * O(n_obj n^2 / 512) for more; memory is linear. */
void moea_rank(moea_ranker *ranker, const double *F, size_t n, size_t enough);

/* Turns the points' levels into those of the rows in lexicographic order. */
void moea_spread_levels(moea_ranker *ranker);

/* Writes the non-dominated rows in lexicographic order, without repeats, and returns their number. */
size_t moea_first_front(moea_ranker *ranker, const double *F, size_t n, uint32_t *rows);

MOEA_INLINE bool moea_dominates(const double *a, const double *b, size_t n_obj)
{
    bool worse = false, better = false;
    for (size_t k = 0; k < n_obj; k++) {
        worse |= a[k] > b[k];
        better |= a[k] < b[k];
    }
    return better & !worse;
}

#endif
