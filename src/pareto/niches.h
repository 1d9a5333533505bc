/* Each member's dominators and its niche count, kept up to date in O(n) as one design comes or goes. */
#ifndef MOEA_NICHES_H
#define MOEA_NICHES_H

#include "base/columns.h"
#include "pareto/relations.h"

typedef struct {
    moea_columns places; /* in the sharing space, without infinities */
    uint32_t *seat;      /* of each member among them; n members have the first n */
    double *weight;      /* per coordinate: 1 / niche radius */
    double alpha;
    double *counts; /* 1 for a member that counts, and 0 for the others and up to a whole group of lanes */
    double *dominators, *neighbours;

    /* With the design that was compared last. */
    double *share, *squares; /* by member, and by seat */
    int64_t *relation;
} moea_niches;

MOEA_INLINE void moea_niches_init(moea_niches *niches, moea_arena *arena, size_t capacity, size_t dim, double alpha)
{
    const size_t padded = moea_padded(capacity);
    *niches = (moea_niches){.places = {MOEA_ZEROS(arena, double, dim *padded), padded, dim},
                            .weight = MOEA_ZEROS(arena, double, dim),
                            .seat = MOEA_ZEROS(arena, uint32_t, capacity),
                            .alpha = alpha,
                            .squares = MOEA_NEW(arena, double, padded),
                            .counts = MOEA_ZEROS(arena, double, padded),
                            .dominators = MOEA_ZEROS(arena, double, padded),
                            .neighbours = MOEA_ZEROS(arena, double, padded),
                            .share = MOEA_ZEROS(arena, double, padded),
                            .relation = MOEA_ZEROS(arena, int64_t, padded)};
}

/* Finds a design's share with each of the first n members. With `has_squares`, niches->share holds a part of each
 * squared distance already. */
MOEA_SIMD_DECLARE(void, moea_find_shares, (moea_niches * niches, size_t n, const double *place, bool has_squares));

typedef struct {
    double dominators, neighbours;
} moea_niche;

/* Counts the design that was compared last in (sign 1) or out (-1) of these members' counts, and returns its own. */
MOEA_SIMD_DECLARE(moea_niche, moea_count_design, (moea_niches * niches, size_t n, double sign));

/* Writes (1 + dominators)^beta (1 + neighbours) for those that count and 0 for the others, and returns the largest. */
MOEA_SIMD_DECLARE(double, moea_find_fitness, (const moea_niches *niches, size_t n, double beta, double *fitness));

#endif
