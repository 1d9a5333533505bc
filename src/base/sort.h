/* Stable sorting of row numbers by their values, in linear time. */
#ifndef MOEA_SORT_H
#define MOEA_SORT_H

#include "base/parallel.h"
#include "base/simd.h"

typedef struct {
    moea_simd simd;
    const moea_parallel *parallel; /* or NULL */
    uint64_t *words, *spare;
    uint32_t *keys;
} moea_sorter;

void moea_sorter_init(moea_sorter *sorter, moea_arena *arena, size_t capacity, moea_simd simd);

MOEA_SIMD_DECLARE(void, moea_sort_table,
                  (moea_sorter * sorter, const double *values, size_t n, size_t columns, uint32_t *order));

/* Sorting needs values without NaN. */
MOEA_SIMD_DECLARE(bool, moea_has_nan, (const double *values, size_t count));

/* Writes the numbers of the n rows in lexicographic order, equal rows by number. */
MOEA_INLINE void moea_sort_rows(moea_sorter *sorter, const double *values, size_t n, size_t columns, uint32_t *order)
{
    MOEA_DISPATCH(sorter->simd, moea_sort_table)(sorter, values, n, columns, order);
}

#endif
