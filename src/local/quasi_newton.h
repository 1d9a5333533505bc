/* The estimate B of the Hessian of the Lagrangian. It stays positive definite.
 *
 * It is an n x n matrix, unless the problem `is_large`. It then has limited memory, [NW] section 7.2: a diagonal, and
 * the latest pairs of a step s and the change y of the gradient, which large_qp.h turns into updates of that. */
#ifndef MOEA_QUASI_NEWTON_H
#define MOEA_QUASI_NEWTON_H

#include "local/problem.h"

/* The values that B takes up. */
size_t moea_hessian_size(const moea_local_problem *problem);

/* Of a large problem. */
typedef struct {
    const double *diagonal, *pairs;
    size_t n_pairs;
} moea_limited_hessian;

moea_limited_hessian moea_view_hessian(const moea_local_problem *problem, const double *B);

/* Makes it `curvature` times a diagonal, which is NULL for the identity. */
void moea_reset_hessian(const moea_local_problem *problem, double *B, double curvature, const double *diagonal);

/* The damped BFGS update, [NW] Procedure 18.2, for a step s that has changed the Lagrangian's gradient by `change`.
 * That and `scratch` are overwritten. If the step has seen less curvature than B expected, all of B is first scaled
 * down, by at most `least_scale`. With 1 it keeps its size. */
void moea_update_hessian(const moea_local_problem *problem, double *B, const double *s, double *change,
                         double least_scale, double *scratch);

/* The sum of multiples of two. With limited memory it is a multiple of the one with the greater factor. */
void moea_blend_hessians(const moea_local_problem *problem, double *B, const double *const from[2],
                         const double factor[2]);

void moea_copy_hessian(const moea_local_problem *problem, double *B, const double *from);
void moea_transfer_hessian(moea_stream *stream, const moea_local_problem *problem, double *B);

#endif
