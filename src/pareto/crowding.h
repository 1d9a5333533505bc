/* Crowding distance, and NSGA-II's choice of survivors (Deb et al. 2000). */
#ifndef MOEA_CROWDING_H
#define MOEA_CROWDING_H

#include "base/vmath.h"
#include "pareto/rank.h"

/* A member's standing in one word, smaller is better: the rank, then the leading bits of a merit such as the
 * crowding distance. A crowded comparison is then one comparison. */
typedef uint64_t moea_score;

MOEA_INLINE moea_score moea_score_of(size_t rank, double merit)
{
    return (uint64_t)rank << 32 | ~moea_order_key(merit) >> 32;
}

MOEA_INLINE size_t moea_score_rank(moea_score score)
{
    return (size_t)(score >> 32);
}

typedef struct {
    moea_ranker ranker;
    double *distance; /* by point */
    uint32_t *start;  /* front f is grouped[start[f] .. start[f + 1]) */
    uint32_t *cursor, *grouped, *regrouped;
    double *keys;
} moea_selector;

void moea_selector_init(moea_selector *selector, moea_arena *arena, size_t capacity, size_t n_obj, moea_simd simd);

/* The distance of each row, with all of them taken as one front. */
void moea_crowd_rows(moea_selector *selector, const double *F, size_t n, bool normalize, double *distance);

/* Writes the k best of n rows (1 <= k <= n) to `keep`, by rising rank, with their scores, and returns their
 * number. Repeats are the last of their front, or are left out. Afterwards the selector holds the ranks and
 * distances of the fronts that were needed. */
size_t moea_select_rows(moea_selector *selector, const double *F, size_t n, size_t k, bool repeats, uint32_t *keep,
                        moea_score *score);

#endif
