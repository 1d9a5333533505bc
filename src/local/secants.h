/* What a descent with the caller's derivatives remembers of the curvature: its latest steps, and how each has changed
 * the gradient of each output. The Hessian of any Lagrangian follows from those, so what was learnt at one place on the
 * front serves the next, where the objectives have other weights. */
#ifndef MOEA_SECANTS_H
#define MOEA_SECANTS_H

#include "local/model.h"

typedef struct {
    size_t count, oldest; /* of a ring of p->most_pairs */
    double *rows;
} moea_secants;

/* The values that they take up. */
size_t moea_secants_size(const moea_local_problem *problem);
void moea_secants_init(moea_secants *secants, moea_arena *arena, const moea_local_problem *problem);

/* For the step from a model's base to z, where the Jacobian is J. */
void moea_remember_secant(moea_secants *secants, const moea_local_problem *problem, moea_local_model from,
                          const double *z, const double *J);

/* Sets the model's B for its multipliers. `scratch` has room for 4 n. */
void moea_build_hessian(const moea_secants *secants, const moea_local_problem *problem, moea_local_model model,
                        double *scratch);

void moea_transfer_secants(moea_stream *stream, moea_secants *secants, const moea_local_problem *problem);

#endif
