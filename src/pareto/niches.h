/* Each member's dominators and its niche count, kept up to date in O(n) as one design comes or goes. A member keeps its
 * seat in the arrays for as long as it stays, so nothing is moved.
 *
 * Most distances need not be found. By the triangle inequality, two designs are beyond each other's niche if their
 * distances from a third place, the pivot, differ by more than its radius. The pivot changes no result. */
#ifndef MOEA_NICHES_H
#define MOEA_NICHES_H

#include "base/columns.h"

typedef struct {
    moea_columns places; /* in the sharing space, without infinities */
    moea_columns objectives;
    double *weight; /* per coordinate: 1 / niche radius */
    double alpha;
    double *counts; /* 1 for a member that counts, and 0 for the other seats, up to a whole group of lanes */
    double *dominators, *neighbours;
    double *share; /* with the design that was compared last */

    double *pivot, *from_pivot; /* the second by seat, in niche radii */
    double own_from_pivot;      /* of the design that was compared last */
    size_t n_compared;          /* since the pivot moved */
    size_t n_crowded;           /* the latest comparisons, in which it ruled out too few */
    uint32_t *near;             /* scratch, as is the next */
    double *gaps;
} moea_niches;

MOEA_INLINE void moea_niches_init(moea_niches *niches, moea_arena *arena, size_t seats, size_t dim, size_t n_obj,
                                  double alpha)
{
    const size_t padded = moea_padded(seats);
    *niches = (moea_niches){.places = {MOEA_ZEROS(arena, double, dim *padded), padded, dim},
                            .objectives = {MOEA_ZEROS(arena, double, n_obj *padded), padded, n_obj},
                            .weight = MOEA_ZEROS(arena, double, dim),
                            .alpha = alpha,
                            .counts = MOEA_ZEROS(arena, double, padded),
                            .dominators = MOEA_ZEROS(arena, double, padded),
                            .neighbours = MOEA_ZEROS(arena, double, padded),
                            .share = MOEA_ZEROS(arena, double, padded),
                            .pivot = MOEA_ZEROS(arena, double, dim),
                            .from_pivot = MOEA_ZEROS(arena, double, padded),
                            .near = MOEA_NEW(arena, uint32_t, padded),
                            .gaps = MOEA_NEW(arena, double, dim)};
}

/* Finds a design's share with each member in the first n seats. With `has_squares`, niches->share holds a part of each
 * squared distance already. */
MOEA_SIMD_DECLARE(void, moea_find_shares, (moea_niches * niches, size_t n, const double *place, bool has_squares));

typedef struct {
    double dominators, neighbours;
} moea_niche;

/* Counts the design that was compared last, whose objectives are f, in (sign 1) or out (-1) of these members' counts,
 * and returns its own. */
MOEA_SIMD_DECLARE(moea_niche, moea_count_design, (moea_niches * niches, size_t n, const double *f, double sign));

MOEA_INLINE void moea_write_seat(moea_columns columns, size_t seat, const double *values)
{
    for (size_t k = 0; k < columns.dim; k++)
        columns.at[k * columns.stride + seat] = values[k];
}

/* Makes the design that was counted in last a member. */
MOEA_INLINE void moea_take_seat(moea_niches *niches, size_t seat, moea_niche own, const double *place, const double *f)
{
    niches->dominators[seat] = own.dominators;
    niches->neighbours[seat] = own.neighbours + 1; /* the sum is over the design itself too */
    niches->counts[seat] = 1;
    niches->from_pivot[seat] = niches->own_from_pivot;
    moea_write_seat(niches->places, seat, place);
    moea_write_seat(niches->objectives, seat, f);
}

/* Writes (1 + dominators)^beta (1 + neighbours) for those that count and 0 for the others, and returns the largest. */
MOEA_SIMD_DECLARE(double, moea_find_fitness, (const moea_niches *niches, size_t n, double beta, double *fitness));

#endif
