/* How far a population has advanced lately. `tol` is compared with it, and it tells Adaptive of a stall.
 *
 * Along each of 32 fixed directions it keeps the best point ever seen, by weighted Chebyshev value on scaled
 * objectives. The movement is the mean gain over the directions between two looks.
 * Best-ever values cannot churn as a population does, so it falls towards 0. While nothing is
 * feasible it is the relative fall of the least total violation. */
#ifndef MOEA_MOVEMENT_H
#define MOEA_MOVEMENT_H

#include "base/stream.h"
#include "population/candidates.h"

typedef struct {
    double last;       /* INFINITY until there are two looks to compare */
    uint64_t since;    /* evaluations since the last look */
    uint64_t has_best; /* a flag */
    double least_violation;
    double *best;        /* a row of objectives per direction */
    moea_range *ranges;  /* changed only when the population's have moved by a quarter */
    const double *start; /* NULL, or the owner's: the best values at the start of the run, for moea_floored_range */
    float *weights;
    moea_range *fresh;
    uint32_t *rows;
} moea_movement;

void moea_movement_init(moea_movement *movement, moea_arena *arena, size_t pop_size, size_t n_obj);

/* A front that shrinks to a point, as with one objective, would be followed down to its rounding errors, and those
 * depend on any constant in the objective. So its extent counts as at least a tiny share of the way from its value at
 * the start. */
moea_range moea_floored_range(moea_range range, double start);

/* Forgets all that it has seen. */
void moea_movement_reset(moea_movement *movement);

/* Counts the newcomers of a survival step that were asked for. Once `window` have come it looks at the n surviving
 * rows, which are the first n if `survivors` is NULL, and returns true. */
bool moea_movement_update(moea_movement *movement, const moea_candidates *candidates, const moea_designs *designs,
                          moea_simd simd, const uint32_t *survivors, size_t n, size_t window);

/* One look at n >= 1 feasible rows of F, which are listed in movement->rows. Returns the mean gain since the last, and
 * INFINITY at the first. */
double moea_front_advance(moea_movement *movement, moea_simd simd, const double *F, size_t n, size_t n_obj);

#define MOEA_DIRECTIONS 32

/* The least value along each direction, and the row that has it. */
typedef struct {
    float value[MOEA_DIRECTIONS];
    uint32_t row[MOEA_DIRECTIONS];
} moea_records;

/* Over the listed rows of F, or its first n if `rows` is NULL. */
MOEA_SIMD_DECLARE(void, moea_find_records,
                  (const moea_movement *movement, const double *F, const uint32_t *rows, size_t n, size_t n_obj,
                   moea_records *records));

void moea_transfer_movement(moea_stream *stream, moea_movement *movement, size_t n_obj);

#endif
