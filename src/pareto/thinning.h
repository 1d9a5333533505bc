/* Thinning a front by shifted distance (Li, Yang and Liu 2014): the distance from a point to the region that
 * another dominates. It is small for a point that is crowded, and also for one that lags behind its
 * neighbours, so it keeps working with many objectives. */
#ifndef MOEA_THINNING_H
#define MOEA_THINNING_H

#include "pareto/cells.h"
#include "pareto/scale.h"

/* The nodes of a tree. Its lowest tier is the points, by their places in the cells. Each node of the next stands for
 * MOEA_LANES of these, and so on up to a tier that is short enough to look at whole. */
typedef struct {
    size_t depth, size;        /* tiers, and nodes in all */
    size_t start[8], count[8]; /* of each tier, which is padded to whole vectors */
} moea_tiers;

MOEA_INLINE moea_tiers moea_tiers_for(size_t n)
{
    enum { MOST_AT_TOP = 64 };
    moea_tiers tiers = {1, moea_padded(n), {0}, {n}};
    for (; n > (tiers.depth == 1 ? MOEA_ONE_CELL : MOST_AT_TOP); tiers.size += moea_padded(n)) {
        tiers.start[tiers.depth] = tiers.size;
        tiers.count[tiers.depth++] = n = moea_padded(n) / MOEA_LANES;
    }
    return tiers;
}

/* A squared distance is held as its bits, which order as the floats do. */
typedef struct {
    moea_simd simd;
    size_t n_obj, stride;
    moea_interrupt *interrupt;
    moea_range *ranges;
    int32_t *square;
    moea_cells cells;
    moea_tiers tiers;
    float *points;            /* per node, as columns: the least scaled values below it */
    int32_t *bound;           /* per node, at most the least squared distance of a point below it */
    uint32_t *item;           /* and that point's number in the list */
    uint32_t *before, *after; /* per place, its neighbours on a curve, or MOEA_NONE */
} moea_thinner;

MOEA_INLINE void moea_thinner_init(moea_thinner *thinner, moea_arena *arena, size_t capacity, size_t n_obj,
                                   moea_simd simd)
{
    *thinner = (moea_thinner){simd, n_obj, .stride = moea_tiers_for(capacity).size, arena->interrupt};
    thinner->ranges = MOEA_NEW(arena, moea_range, n_obj);
    thinner->square = MOEA_NEW(arena, int32_t, moea_padded(capacity));
    moea_cells_init(&thinner->cells, arena, capacity, simd);
    thinner->points = MOEA_NEW_TABLE(arena, float, n_obj, thinner->stride);
    thinner->bound = MOEA_NEW(arena, int32_t, thinner->stride);
    thinner->item = MOEA_ZEROS(arena, uint32_t, thinner->stride);
    thinner->before = MOEA_NEW(arena, uint32_t, n_obj == 2 ? capacity : 0);
    thinner->after = MOEA_NEW(arena, uint32_t, n_obj == 2 ? capacity : 0);
}

/* Drops the row with the least shifted distance, one at a time, until k of the n listed rows of F are left at
 * the start of the list. The first n_fixed of the list and the best row in each objective go last. Objectives are
 * scaled by thinner->ranges. The others follow in the list, and thinner->square[i] belongs to the i-th that is left.
 * About O(n log n) for a few objectives, and O(n_obj n^2) at worst. */
MOEA_SIMD_DECLARE(void, moea_thin_rows,
                  (moea_thinner * thinner, const double *F, uint32_t *rows, size_t n, size_t n_fixed, size_t k));

/* Writes the shifted distance of each of the `count` rows `others` from the n listed rows; 0 if one dominates
 * it. */
MOEA_SIMD_DECLARE(void, moea_shifted_distances,
                  (moea_thinner * thinner, const double *F, const uint32_t *rows, size_t n, const uint32_t *others,
                   size_t count, double *distances));

#endif
