/* Choosing rows along directions in objective space. A direction is a weight for each objective, and a row's value
 * along it is the largest of its weighted, scaled objectives (Chebyshev's scalarisation). Less is better. */
#ifndef MOEA_DIRECTIONS_H
#define MOEA_DIRECTIONS_H

#include "pareto/scale.h"

/* Gives each of k <= n directions in turn the best row that none before it has taken. The first directions are the
 * objectives themselves, and the others crowd towards these, since the ends of a front are the hardest to advance. */
typedef struct {
    moea_columns weights, points;
    double *value;
} moea_assigner;

MOEA_SIMD_DECLARE(void, moea_assigner_init,
                  (moea_assigner * assigner, moea_arena *arena, size_t most_directions, size_t most_rows,
                   size_t n_obj));

MOEA_SIMD_DECLARE(void, moea_assign_rows,
                  (moea_assigner * assigner, const double *F, size_t n, const moea_range *ranges, size_t k,
                   uint32_t *rows));

/* Writes k of n > k rows to `keep`, unless the arena fails: the best in each objective, and others that make the mean
 * of the best values along many directions small (the R2 indicator). They are added greedily and then exchanged. Some
 * directions are spread evenly; the others point at the rows themselves, which suits a front of any shape. O(n_obj
 * n^2). */
MOEA_SIMD_DECLARE(void, moea_choose_by_directions,
                  (moea_arena * arena, const double *F, size_t n, size_t n_obj, size_t k, uint32_t *keep));

#endif
