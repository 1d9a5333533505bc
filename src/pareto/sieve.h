/* Which rows of a front are dominated by any of a far longer list of other rows. The front is indexed, and the others
 * pass by once, in any order. */
#ifndef MOEA_SIEVE_H
#define MOEA_SIEVE_H

#include "base/sort.h"

/* The objectives that are indexed. It bounds the memory, and so many leave few rows to compare. */
#define MOEA_SIEVE_AXES 8

typedef struct {
    double *top;    /* per level, its largest value; infinite for the empty ones, of which the last is always one */
    uint64_t *sets; /* per level, up to the first empty one */
} moea_sieve_axis;

typedef struct {
    size_t n_obj, n_axes;
    size_t words; /* of a set */
    moea_sieve_axis axes[MOEA_SIEVE_AXES];
    uint64_t *left; /* the places in the list that nothing has dominated so far */
    moea_sorter sorter;
    double *values;
    uint32_t *order;
} moea_sieve;

/* For lists of up to `capacity` rows. Memory is linear in that. */
MOEA_SIMD_DECLARE(void, moea_sieve_init,
                  (moea_sieve * sieve, moea_arena *arena, size_t capacity, size_t n_obj, moea_simd simd));

/* Removes from a list of n >= 1 rows of F those that a row of `others` dominates, and returns how many remain. They
 * keep their order. Each of the others takes a binary search and n / 64 words in each indexed objective, and a
 * comparison with each row that these leave. */
MOEA_SIMD_DECLARE(size_t, moea_sift,
                  (moea_sieve * sieve, const double *F, uint32_t *rows, size_t n, const double *others,
                   size_t n_others));

#endif
