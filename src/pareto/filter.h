/* The non-dominated mask. */
#ifndef MOEA_FILTER_H
#define MOEA_FILTER_H

#include "base/memory.h"
#include "base/simd.h"

/* Sets mask[i] to whether row i of n >= 1 is non-dominated, unless the arena fails. */
void moea_mark_nondominated(moea_arena *arena, moea_simd simd, const double *F, size_t n, size_t n_obj, uint8_t *mask);

#endif
