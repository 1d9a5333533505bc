/* Each member's dominators and its niche count, kept up to date in O(n) as one design comes or goes. A member keeps its
 * seat in the arrays for as long as it stays, so nothing is moved. */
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
                            .share = MOEA_ZEROS(arena, double, padded)};
}

/* The least and the most of each of `dim` finite coordinates, over the n >= 1 listed rows of Z. */
MOEA_SIMD_DECLARE(void, moea_find_box,
                  (const double *Z, const uint32_t *rows, size_t n, size_t dim, double *low, double *high));

/* Finds a design's share with each member in the first n seats. With `has_squares`, niches->share holds a part of each
 * squared distance already. */
MOEA_SIMD_DECLARE(void, moea_find_shares, (moea_niches * niches, size_t n, const double *place, bool has_squares));

typedef struct {
    double dominators, neighbours;
} moea_niche;

/* Counts the design that was compared last, whose objectives are f, in (sign 1) or out (-1) of these members' counts,
 * and returns its own. */
MOEA_SIMD_DECLARE(moea_niche, moea_count_design, (moea_niches * niches, size_t n, const double *f, double sign));

/* Writes (1 + dominators)^beta (1 + neighbours) for those that count and 0 for the others, and returns the largest. */
MOEA_SIMD_DECLARE(double, moea_find_fitness, (const moea_niches *niches, size_t n, double beta, double *fitness));

#endif
