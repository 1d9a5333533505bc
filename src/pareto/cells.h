/* An index of a large front: its rows in an order in which each run of `size`, a cell, lies close together. A search
 * looks at each cell's corner, and then only into the few cells that can hold what it seeks. */
#ifndef MOEA_CELLS_H
#define MOEA_CELLS_H

#include "base/sort.h"

/* Up to this many rows need no index. */
#define MOEA_ONE_CELL 256

typedef struct {
    size_t size, count;
    uint32_t *item;  /* per place, the row's number in the list */
    uint32_t *place; /* the inverse */
    moea_sorter sorter;
    double *keys;
} moea_cells;

void moea_cells_init(moea_cells *cells, moea_arena *arena, size_t capacity, moea_simd simd);

/* Indexes the n >= 1 listed rows of F, or its first n if `rows` is NULL. A single cell keeps their order. With several
 * `tiers`, each run of MOEA_LANES cells lies close together too, and so on. O(tiers n_obj n). */
void moea_pack_cells(moea_cells *cells, const double *F, const uint32_t *rows, size_t n, size_t n_obj, size_t size,
                     size_t tiers);

/* The places of a cell start at cell * size and end here. */
MOEA_INLINE size_t moea_cell_end(const moea_cells *cells, size_t cell, size_t n)
{
    return MOEA_MIN((cell + 1) * cells->size, n);
}

#endif
