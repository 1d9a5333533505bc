/* The least value before each place, in a 16-way tree. An entry covers the earlier entries of its group of 16, so a
 * query reads one number in each tier, an update lowers one vector, and neither has a branch to mispredict. */
#ifndef MOEA_MINIMA_H
#define MOEA_MINIMA_H

#include "base/memory.h"
#include "base/simd.h"

typedef struct {
    size_t depth, size; /* tiers, and entries in all */
    size_t tier[8];     /* where each starts */
} moea_minima_shape;

MOEA_INLINE moea_minima_shape moea_shape_minima(size_t places)
{
    moea_minima_shape shape = {0};
    do {
        shape.tier[shape.depth++] = shape.size;
        shape.size += moea_padded(places);
        places = moea_padded(places) / MOEA_LANES;
    } while (places > 1);
    return shape;
}

/* Repeats an inlined call for the common depths, so that the compiler can do away with the loops over the tiers. */
#define MOEA_WITH_KNOWN_DEPTH(shape, call)                                                                             \
    ((shape).depth == 1 ? (call) : (shape).depth == 2 ? (call) : (shape).depth == 3 ? (call) : (call))

/* Every entry becomes larger than the number of rows can be. */
MOEA_INLINE void moea_clear_minima(const moea_minima_shape *shape, int32_t *tree)
{
    memset(tree, 0x7F, shape->size * sizeof *tree);
}

MOEA_INLINE int32_t moea_least_before(const moea_minima_shape *shape, const int32_t *tree, size_t place)
{
    int32_t least = tree[place];
    for (size_t d = 1; d < shape->depth; d++) {
        place /= MOEA_LANES;
        least = MOEA_MIN(least, tree[shape->tier[d] + place]);
    }
    return least;
}

/* A load at the right offset leaves the lanes after a given one at 0. */
static const int32_t moea_lanes_after[2 * MOEA_LANES] = {
    INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX,
    INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX};

/* The value is not negative. */
MOEA_INLINE void moea_lower_minima(const moea_minima_shape *shape, int32_t *tree, size_t place, int32_t value)
{
    for (size_t d = 0; d < shape->depth; d++, place /= MOEA_LANES) {
        int32_t *restrict group = tree + shape->tier[d] + place / MOEA_LANES * MOEA_LANES;
        const int32_t *restrict mask = moea_lanes_after + (MOEA_LANES - 1) - place % MOEA_LANES;
        MOEA_KEEP_LOOP
        for (size_t j = 0; j < MOEA_LANES; j++)
            group[j] = MOEA_MIN(group[j], value | mask[j]);
    }
}

#endif
