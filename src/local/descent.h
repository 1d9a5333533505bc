/* A descent from one design to a local minimum of a goal, by sequential quadratic programming ([NW] chapter 18).
 *
 * It never calls the function. It says which designs it wants, and is given their outputs. An iteration probes the base
 * design (probes.h), updates B (quasi_newton.h), and searches for a better base (search.h). */
#ifndef MOEA_DESCENT_H
#define MOEA_DESCENT_H

#include "local/probes.h"
#include "local/search.h"

/* An iteration that gains less than this in the merit has converged. The goal should be on the scale of the front. */
#define MOEA_CONVERGED_GAIN 1e-4

enum { MOEA_DESCENT_IDLE, MOEA_DESCENT_STARTING, MOEA_DESCENT_PROBING, MOEA_DESCENT_SEARCHING };

typedef struct {
    /* The caller sets these. */
    moea_goal goal;
    double probe_size;
    double least_gain; /* it gives up when an iteration gains less */

    size_t stage;
    moea_local_model model;
    moea_probes probes;
    moea_step_search search;
    uint64_t n_iterations, n_updates; /* the second: of B, since it was reset */
    uint64_t n_slow;                  /* iterations in a row that gained too little */
    double radius;                    /* of the trust region */
    bool is_in_valley;
    bool has_model;     /* J and the multipliers are set */
    bool has_converged; /* once it is idle */
    bool has_secant;    /* these two are set: */
    double *last_step, *last_gradient;

    double *scratch;
    uint8_t *is_held;
} moea_descent;

void moea_descent_init(moea_descent *descent, moea_arena *arena, const moea_local_problem *problem);

/* The caller has set model.B too if `knows_curvature`. The descent starts at `known`, or at the coordinates
 * `guess` if these turn out better. Either may be NULL. Both get the problem's fixed coordinates. */
void moea_start_descent(moea_descent *descent, const moea_local_problem *problem, const moea_point *known,
                        const double *guess, bool knows_curvature);

/* It becomes idle, without a model. */
void moea_abandon_descent(moea_descent *descent);

/* It wants designs by number: one for each variable while it probes, and else number 0. */
bool moea_descent_wants(const moea_descent *descent, const moea_local_problem *problem, size_t number);
void moea_write_wanted(const moea_descent *descent, const moea_local_problem *problem, size_t number, double *z);

/* For a design that it wants; `answer` is NULL if that has failed. Returns whether it has moved on to other wishes. */
bool moea_give_to_descent(moea_descent *descent, const moea_local_problem *problem, moea_stepper *stepper,
                          size_t number, const moea_point *answer);

void moea_transfer_descent(moea_stream *stream, moea_descent *descent, const moea_local_problem *problem);

#endif
