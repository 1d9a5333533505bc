/* Simulated binary crossover and polynomial mutation, with Deb's distributions cut off at the bounds.
 *
 *   K. Deb and R. B. Agrawal, "Simulated binary crossover for continuous search space", Complex Systems 9(2), 1995,
 *   pp. 115-148. */
#ifndef MOEA_SBX_H
#define MOEA_SBX_H

#include "variation/space.h"

/* Crosses each variable of each pair with chance 1/2. */
MOEA_SIMD_DECLARE(void, moea_sbx,
                  (const moea_space *space, moea_rng *rng, const moea_pair *pairs, size_t count, double eta));

/* Mutates n rows in place. */
MOEA_SIMD_DECLARE(void, moea_mutate_polynomial,
                  (const moea_space *space, moea_rng *rng, size_t n, moea_hit_rate rate, double eta, double *X));

#endif
