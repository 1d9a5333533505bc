/* A descent to a local minimum of a goal by sequential quadratic programming, where each evaluation brings its
 * Jacobian. A trial then costs as much as an iteration, so unlike descent.h it moves on from nearly every one, and
 * learns the curvature from those that it rejects too. It ends within the limits, if it can. */
#ifndef MOEA_EXACT_DESCENT_H
#define MOEA_EXACT_DESCENT_H

#include "local/search.h"
#include "local/secants.h"

enum { MOEA_EXACT_IDLE, MOEA_EXACT_STARTING, MOEA_EXACT_STEPPING, MOEA_EXACT_RESTORING };

typedef struct {
    /* The caller sets these once it has started, and may change them between answers. */
    moea_goal goal;
    double least_gain; /* it ends when steps gain less */
    double leeway;     /* but not while a step towards the goal's ray promises more than this */
    double to_beat;    /* a value of the goal. While it lags behind that, it ends sooner */

    size_t stage;
    moea_local_model model;  /* its B is shared, and holds only within a call */
    moea_step_search search; /* `wanted` is the design that it waits for */
    moea_secants secants;    /* they are kept from one descent to the next */
    double radius;
    double expected, recent; /* gains: of the trial, and a fading mean of those so far */
    double distance;         /* from the limits, at the last step of restoring */
    uint64_t n_steps, n_rejected;
    double *earlier;  /* the outputs of the base some steps ago */
    bool was_excused; /* the base has a worse merit than the one before */
} moea_exact_descent;

/* Scratch that they share. */
typedef struct {
    moea_stepper stepper;
    moea_local_model answer; /* with the B of all */
    double *scratch;
} moea_exact_work;

void moea_exact_work_init(moea_exact_work *work, moea_arena *arena, const moea_local_problem *problem);
void moea_exact_descent_init(moea_exact_descent *descent, moea_arena *arena, const moea_local_problem *problem,
                             const moea_exact_work *work);

/* The caller has written the coordinates of the start to search.wanted. They get the problem's fixed ones. */
void moea_start_exact_descent(moea_exact_descent *descent, const moea_local_problem *problem);

/* Makes work->answer the base of a descent that is starting, and then takes the first step. */
void moea_take_exact_start(moea_exact_descent *descent, const moea_local_problem *problem, moea_exact_work *work);
void moea_take_first_step(moea_exact_descent *descent, const moea_local_problem *problem, moea_exact_work *work);

/* After that: work->answer has the design that it wanted, unless that has failed. */
void moea_give_to_exact_descent(moea_exact_descent *descent, const moea_local_problem *problem, moea_exact_work *work,
                                bool has_failed);

void moea_transfer_exact_descent(moea_stream *stream, moea_exact_descent *descent, const moea_local_problem *problem);

#endif
