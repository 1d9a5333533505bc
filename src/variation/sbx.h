/* Simulated binary crossover and polynomial mutation, in Deb's bounded forms. Both work in place. */
#ifndef MOEA_SBX_H
#define MOEA_SBX_H

#include "variation/space.h"

/* The bounds repeated for several rows, so that these rows can be treated as one long vector. */
typedef struct {
    size_t rows;
    double *lower, *upper, *inverse_width;
    uint32_t *words;
} moea_tile;

/* Crosses row i of A with row i of B: each variable with chance 1/2. Up to MOEA_LANES values past the end of
 * both are read and written back unchanged. */
MOEA_SIMD_DECLARE(void, moea_sbx,
                  (const moea_tile *tile, moea_rng *rng, size_t pairs, size_t n_var, double eta, double *A, double *B));

MOEA_SIMD_DECLARE(void, moea_mutate_polynomial,
                  (const moea_space *space, moea_rng *rng, size_t n, double rate, double eta, double *X));

#endif
