/* A dense, strictly convex quadratic programme with elastic rows:
 *
 *   minimise  x'Hx / 2 + g'x + penalty * sum of the distances of a_i'x from [low_i, high_i]
 *   subject to lower <= x <= upper
 *
 * It always has a solution. If the rows can be met, and the penalty exceeds their multipliers, they are met.
 *
 * The method is the dual active-set method of D. Goldfarb and A. Idnani, "A numerically stable dual method for solving
 * strictly convex quadratic programs", Mathematical Programming 27, 1983, pp. 1-33. It starts at the unconstrained
 * minimum, and raises the multiplier of one violated row at a time while it keeps
 *
 *   H x + g + sum of lambda_i a_i = 0                                                                           (1)
 *
 * The penalty is a bound on |lambda_i|. A row whose multiplier reaches it leaves the active set, and stays violated. */
#ifndef MOEA_QP_H
#define MOEA_QP_H

#include "base/memory.h"
#include "base/simd.h"

typedef struct {
    size_t n, m; /* variables and rows */

    /* The caller fills these. Rows should have lengths near 1, and equal limits make an equality. */
    double *hessian; /* n x n; its lower triangle is read, and overwritten */
    double *gradient;
    double *rows;       /* m x n */
    double *low, *high; /* of the m rows, and then the bounds of the n variables */
    double penalty;

    double *x;
    double *multiplier; /* in the order of `low`; positive at an upper limit */

    /* The rows of `basis` are conjugate: basis H basis' = I. The active rows times it give (triangle', 0). */
    double *basis, *triangle;
    size_t n_active;
    uint32_t *active;
    int8_t *side; /* of each active row, 1 at its upper limit and -1 at its lower; else 0 */
    double *image, *direction, *rate;
} moea_qp;

/* The first makes room only for what the caller fills but the Hessian, and for the answer. */
void moea_qp_init_programme(moea_qp *qp, moea_arena *arena, size_t most_variables, size_t most_rows);
void moea_qp_init(moea_qp *qp, moea_arena *arena, size_t most_variables, size_t most_rows);

/* Sets x and the multipliers, in O(n (n + m)) per change of the active set. False if H is not positive definite, or
 * rounding errors have kept it from ending. */
MOEA_SIMD_DECLARE(bool, moea_solve_qp, (moea_qp * qp));

#endif
