/* Which rows of a front are dominated by any of a far longer list of other rows. The front is indexed, and the others
 * pass by once, in any order. */
#ifndef MOEA_SIEVE_H
#define MOEA_SIEVE_H

#include "pareto/cells.h"

/* The objectives that are indexed. It bounds the memory, and so many leave few rows to compare. */
#define MOEA_SIEVE_AXES 8

typedef struct {
    double *value;  /* of a cell's rows in rising order, and then infinite */
    uint64_t *sets; /* per place in that order, the rows from it on */
} moea_sieve_axis;

typedef struct {
    size_t n_obj, n_axes, n_passing;
    uint32_t *dominator; /* after a sifting, per row that was listed: another row that dominates it, or MOEA_NONE */
    moea_cells cells;
    moea_sieve_axis axes[MOEA_SIEVE_AXES];
    moea_sorter sorter;
    double *values;
    uint32_t *order, *passing;
} moea_sieve;

/* For lists of up to `capacity` rows. Memory is linear in that. */
MOEA_SIMD_DECLARE(void, moea_sieve_init,
                  (moea_sieve * sieve, moea_arena *arena, size_t capacity, size_t n_obj, moea_simd simd));

/* So many rows of a table: the listed ones, or the first if `rows` is NULL. */
typedef struct {
    const double *F;
    const uint32_t *rows;
    size_t count;
} moea_other_rows;

/* Removes from a list of n >= 1 rows of F those that one of the others dominates, and returns how many remain. They
 * keep their order. With a few objectives, each of the others takes about O(log n). */
MOEA_SIMD_DECLARE(size_t, moea_sift,
                  (moea_sieve * sieve, const double *F, uint32_t *rows, size_t n, moea_other_rows others));

#endif
