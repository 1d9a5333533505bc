/* Thinning a front by shifted distance (Li, Yang and Liu 2014): the distance from a point to the region that
 * another dominates. It is small for a point that is crowded, and also for one that lags behind its
 * neighbours, so it keeps working with many objectives. */
#ifndef MOEA_THINNING_H
#define MOEA_THINNING_H

#include "pareto/cells.h"
#include "pareto/scale.h"

/* A squared distance is held as its bits, which order as the floats do. */
typedef struct {
    moea_simd simd;
    size_t n_obj, stride, most_cells;
    moea_range *ranges;
    int32_t *square;
    moea_cells cells;
    float *points, *corners; /* scaled, as columns: by place, and each cell's least values */
    int32_t *bound;          /* per place, at most its least squared distance */
    int32_t *cell_bound;     /* per cell, the least of these */
    uint32_t *cell_item;     /* and whose it is */
} moea_thinner;

MOEA_INLINE void moea_thinner_init(moea_thinner *thinner, moea_arena *arena, size_t capacity, size_t n_obj,
                                   moea_simd simd)
{
    *thinner = (moea_thinner){simd, n_obj, moea_padded(capacity), .most_cells = moea_most_cells(capacity)};
    thinner->ranges = MOEA_NEW(arena, moea_range, n_obj);
    thinner->square = MOEA_NEW(arena, int32_t, thinner->stride);
    moea_cells_init(&thinner->cells, arena, capacity, simd);
    thinner->points = MOEA_NEW_TABLE(arena, float, n_obj, thinner->stride);
    thinner->corners = MOEA_NEW_TABLE(arena, float, n_obj, thinner->most_cells);
    thinner->bound = MOEA_NEW(arena, int32_t, thinner->stride);
    thinner->cell_bound = MOEA_NEW(arena, int32_t, thinner->most_cells);
    thinner->cell_item = MOEA_ZEROS(arena, uint32_t, thinner->most_cells);
}

/* Drops the row with the least shifted distance, one at a time, until k of the n listed rows of F are left at
 * the start of the list. The best row in each objective goes last. Objectives are scaled by thinner->ranges.
 * The others follow in the list, and thinner->square[i] belongs to the i-th that is left.
 * About O(n^1.5) for a few objectives, and O(n_obj n^2) at worst. */
MOEA_SIMD_DECLARE(void, moea_thin_rows, (moea_thinner * thinner, const double *F, uint32_t *rows, size_t n, size_t k));

/* Writes the shifted distance of each of the `count` rows `others` from the n listed rows; 0 if one dominates
 * it. */
MOEA_SIMD_DECLARE(void, moea_shifted_distances,
                  (moea_thinner * thinner, const double *F, const uint32_t *rows, size_t n, const uint32_t *others,
                   size_t count, double *distances));

#endif
