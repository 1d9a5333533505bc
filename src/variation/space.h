/* The design space: bounds, and which variables are integers. */
#ifndef MOEA_SPACE_H
#define MOEA_SPACE_H

#include "base/memory.h"
#include "base/random.h"
#include "base/vmath.h"

typedef struct {
    size_t n_var;
    double *lower, *upper; /* an integer's bounds are moved inwards to whole numbers */
    double *inverse_width; /* 0 for a fixed variable */
    uint8_t *integer;
    bool has_integers;
} moea_space;

typedef struct {
    const double *parent[2];
    double *child[2]; /* apart from the parents */
} moea_pair;

moea_status moea_space_check(size_t n_var, const double *lower, const double *upper, const uint8_t *integer,
                             moea_error *error);

/* Copies arrays that have passed moea_space_check. */
void moea_space_init(moea_space *space, moea_arena *arena, size_t n_var, const double *lower, const double *upper,
                     const uint8_t *integer);

/* Refuses rows first .. n-1 of X unless all lie in the space. `name` is what the caller calls X. */
moea_status moea_space_check_rows(const moea_space *space, const char *name, const double *X, size_t first, size_t n,
                                  moea_error *error);

/* Uniform samples. */
void moea_sample(const moea_space *space, moea_rng *rng, size_t n, double *X);

/* A Latin hypercube: each variable has one sample in each of n equal slices of its range. */
void moea_sample_latin(const moea_space *space, moea_rng *rng, size_t n, double *X);

/* Rounds the integer variables up or down at random, in proportion to nearness. Steps below a half then still
 * move them now and then, and whole numbers stay as they are. */
void moea_round_integers(const moea_space *space, moea_rng *rng, size_t n, double *X);

/* The value that a mutation of variable j from `old` to `moved` should take: within bounds, and for an
 * integer at least one step away. */
MOEA_INLINE double moea_mutated(const moea_space *space, size_t j, double old, double moved, bool upwards)
{
    if (space->integer[j] && fabs(moved - old) < 1) {
        const bool up = old < space->lower[j] + 1 ? true : old > space->upper[j] - 1 ? false : upwards;
        moved = up ? old + 1 : old - 1;
    }
    return moea_clamp(moved, space->lower[j], space->upper[j]);
}

#endif
