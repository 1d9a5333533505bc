/* The quadratic programme of qp.h for many variables, where H is a limited-memory matrix (quasi_newton.h). Its time and
 * memory are linear in the variables.
 *
 * With the variables scaled by the root of H's diagonal part, H = I + W'C W (compact.h). The solution is then
 *
 *   x = -(g + W'u + A'lambda), clipped to the bounds                                                            (1)
 *
 * for the multipliers lambda and u = C W x. For a given u the programme is separable, and its dual is maximised by
 * Newton's method, with as many unknowns as there are active rows, as in
 *
 *   K. Svanberg, "The method of moving asymptotes", International Journal for Numerical Methods in Engineering 24,
 * 1987.
 *
 * So each x meets the rows. A few Newton steps on the variables that x leaves free then improve u, as the subspace
 * step of L-BFGS-B does. The answer is the best x on the way between them, and is not exact. */
#ifndef MOEA_LARGE_QP_H
#define MOEA_LARGE_QP_H

#include "local/qp.h"

/* The most rows that one Newton step moves the multipliers of. */
enum { MOEA_MOST_ACTIVE = MOEA_SIZE(1024, 3) };

typedef struct {
    /* The caller sets these for H. Only the first n_paired variables have pairs. */
    size_t n_paired, n_pairs;
    const double *pairs; /* s, y, s, y, ..., oldest first */
    double pair_factor;  /* on each y */
    double *diagonal;

    moea_qp dual;
    double *W, *C, *u, *gram;
    double *slope, *trial, *way, *is_free; /* per variable. The first is the bracket of (1) */
    double *value, *target, *square;       /* per row: A x, the multipliers that a step aims at, and A A' */
    uint32_t *active;
    const double **listed;
    double *system, *scratch;
} moea_large_qp;

void moea_large_qp_init(moea_large_qp *large, moea_arena *arena, size_t most_variables, size_t most_rows,
                        size_t most_pairs);

/* As moea_solve_qp, but it overwrites the programme, and sets the multipliers of the rows alone. 0 must lie within the
 * bounds. */
MOEA_SIMD_DECLARE(bool, moea_solve_large_qp, (moea_large_qp * large, moea_qp *qp));

#endif
