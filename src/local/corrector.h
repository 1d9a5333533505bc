/* Brings a design within the limits by the model of another nearby, without any probes: the chord method, with secant
 * updates from its own steps. Its first step also settles the design on the constraints that are active there. */
#ifndef MOEA_CORRECTOR_H
#define MOEA_CORRECTOR_H

#include "local/model.h"
#include "local/step.h"

enum { MOEA_CORRECTIONS = 8 }; /* the most steps. A design that needs more is too far from the model */

typedef struct {
    bool is_active;
    double *wanted;
    double reach; /* the radius of the step that settles it; 0 for none */
    size_t n_steps;
    moea_point past[MOEA_CORRECTIONS]; /* where each began */
    double last_distance;              /* from the limits */
} moea_corrector;

/* Scratch that correctors share. */
typedef struct {
    double *J, *step;
    moea_goal goal;
} moea_corrector_work;

void moea_corrector_init(moea_corrector *corrector, moea_arena *arena, const moea_local_problem *problem);
void moea_corrector_work_init(moea_corrector_work *work, moea_arena *arena, const moea_local_problem *problem);

/* The caller has set `wanted`, which gets the problem's fixed coordinates. */
void moea_start_corrector(moea_corrector *corrector, const moea_local_problem *problem, double reach);

/* With the evaluation of `wanted`. It then wants another design, or is no longer active. */
void moea_give_to_corrector(moea_corrector *corrector, moea_corrector_work *work, const moea_local_problem *problem,
                            moea_stepper *stepper, const moea_local_model *model, moea_point answer);

void moea_transfer_corrector(moea_stream *stream, moea_corrector *corrector, const moea_local_problem *problem);

#endif
