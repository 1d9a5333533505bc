/* One step of sequential quadratic programming, [NW] chapter 18:
 *
 *   minimise    phi(f + J d) + d'B d / (2 length)
 *   subject to  the limits on y + J d, the bounds, and |d_j| <= radius
 *
 * The greatest term of the goal phi is a further variable, which bounds each of them. The limits are elastic (qp.h), so
 * where the linearised constraints contradict each other the step lowers the sum of their violations. */
#ifndef MOEA_STEP_H
#define MOEA_STEP_H

#include "local/goal.h"
#include "local/large_qp.h"

typedef struct {
    const double *z;
    const double *y; /* the linear model's values at d = 0 */
    const double *J;
    const double *B;        /* NULL for the identity */
    const moea_goal *goal;  /* NULL for the least step that meets the limits */
    const uint8_t *is_held; /* NULL, or per variable whether it must stay */
    double length, radius;

    const double *base_y; /* a limit that these violate is moved towards them... */
    double relief;        /* ...by this share of the way */
    double margin;        /* inequalities are to hold with this distance in d to spare */
} moea_step_problem;

typedef struct {
    moea_qp qp;
    moea_large_qp large; /* its Hessian and its solver, if the problem is large */
    double *d;
    double *multiplier; /* of each output, in its own units; an objective's includes the goal's derivative */
    double *norm;       /* the length of each row of J */
    bool is_consistent; /* the linearised limits are met */

    uint32_t *moving, *output_of_row;
    uint8_t *is_fixed;
    double *gradient;
} moea_stepper;

void moea_stepper_init(moea_stepper *stepper, moea_arena *arena, const moea_local_problem *problem);

/* Sets the fields up to `is_consistent`. False if B or J are of no use. */
bool moea_find_step(moea_stepper *stepper, const moea_local_problem *problem, const moea_step_problem *step);

/* The gradient of the Lagrangian, J' multiplier. */
void moea_lagrangian_gradient(const moea_local_problem *problem, const double *J, const double *multiplier,
                              double *gradient);

void moea_find_row_norms(const moea_local_problem *problem, const double *J, double *norm);

#endif
