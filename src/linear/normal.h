/* Sparse rows, and the normal equations (A D A' + E) y = r over them, for diagonal D and E. */
#ifndef MOEA_NORMAL_H
#define MOEA_NORMAL_H

#include "base/memory.h"

/* The entries of line i, a row or a column, are start[i] .. start[i + 1], in rising order. */
typedef struct {
    size_t *start;
    uint32_t *index;
    double *value;
} moea_sparse;

/* A Cholesky factor that keeps each row from its first entry on, so rows that overlap only with their neighbours cost
 * little. At worst O(rows^3) to factor and O(rows^2) to solve. */
typedef struct {
    size_t n_rows;
    const moea_sparse *columns;
    const uint32_t *place; /* of each row of A in the system, or MOEA_NONE */
    uint32_t *first;       /* the first column of each row of the factor */
    size_t *diagonal;      /* where that row ends in `factor` */
    double *factor;        /* its diagonal is inverted, and 0 for a row that depends on earlier ones */
    size_t n_var;
} moea_normal;

/* Over the n_rows rows of A whose `place` is not MOEA_NONE. Places rise with the rows. */
void moea_normal_init(moea_normal *normal, moea_arena *arena, const moea_sparse *columns, size_t n_var,
                      const uint32_t *place, size_t n_rows);

/* D has a value per column, and E one per place or is NULL. */
void moea_normal_factor(moea_normal *normal, const double *D, const double *E);

/* In place, by place. */
void moea_normal_solve(const moea_normal *normal, double *r);

#endif
