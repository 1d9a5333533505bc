/* One design against many, for algorithms that take their children one at a time. */
#ifndef MOEA_RELATIONS_H
#define MOEA_RELATIONS_H

#include "base/simd.h"

/* Of a row to a design: whether it is better in some objective, whether it is worse in some, both or neither. */
enum { MOEA_EQUALS, MOEA_DOMINATES, MOEA_IS_DOMINATED, MOEA_TRADES_OFF };

/* Writes the relation of each of n rows of F to f. Bit r of the answer tells whether any has the relation r. */
MOEA_SIMD_DECLARE(unsigned, moea_relate_rows,
                  (const double *F, size_t n, size_t n_obj, const double *f, int64_t *relation));

#endif
