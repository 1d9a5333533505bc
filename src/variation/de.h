/* Differential evolution: mutation, binomial crossover and bound repair.
 *
 *   R. Storn and K. Price, "Differential evolution - a simple and efficient heuristic for global optimization over
 *   continuous spaces", Journal of Global Optimization 11(4), 1997, pp. 341-359. */
#ifndef MOEA_DE_H
#define MOEA_DE_H

#include "variation/space.h"

/* trial = base + scale * (plus - minus), in a share `crossover` of the variables and at least one; the others
 * are the target's. */
typedef struct {
    const double *target, *base, *plus, *minus;
    double scale, crossover;
    bool may_give_up; /* and leave the trial unfinished, once it is out of bounds */
} moea_difference;

/* Returns whether the trial is within bounds. `words` is scratch for moea_padded(n_var) words. */
MOEA_SIMD_DECLARE(bool, moea_de_cross,
                  (const moea_space *space, moea_rng *rng, const moea_difference *step, uint32_t *words,
                   double *trial));

/* Brings a trial back within bounds, by any MOEA_REPAIR_ method but _RESAMPLE. */
MOEA_SIMD_DECLARE(void, moea_de_repair, (const moea_space *space, int method, const double *target, double *trial));

#endif
