/* Choosing the part of a front with the most hypervolume. */
#ifndef MOEA_SUBSET_H
#define MOEA_SUBSET_H

#include "base/memory.h"
#include "base/simd.h"

/* The work grows exponentially with the objectives. */
#define MOEA_SUBSET_MAX_OBJECTIVES 5

/* Writes k of n > k distinct non-dominated rows to `keep`, unless the arena fails. It takes the best row in
 * each objective, adds the others greedily, and then tries to exchange each for a better one. The reference
 * point lies a tenth of the ranges beyond the front. About O(k (k + sqrt n)) for 2 and 3 objectives. */
MOEA_SIMD_DECLARE(void, moea_choose_by_hypervolume,
                  (moea_arena * arena, moea_simd simd, const double *F, size_t n, size_t n_obj, size_t k,
                   uint32_t *keep));

#endif
