/* The caller's derivatives, on their way to the algorithm. They have a row for each of the caller's objectives and
 * constraints, in the caller's units and signs. The engine keeps none. */
#ifndef MOEA_DERIVATIVES_H
#define MOEA_DERIVATIVES_H

#include "engine/engine.h"

/* The number of values in those of one design. */
MOEA_INLINE size_t moea_count_derivatives(const moea_engine *self)
{
    return (self->problem.n_obj + self->problem.n_constraints) * self->problem.n_var;
}

/* Whether the algorithm has a use for those of a design among the offspring. */
bool moea_has_use_for_derivatives(const moea_engine *self, uint32_t slot);

/* Gives them to the algorithm, if so. */
void moea_store_derivatives(moea_engine *self, uint32_t slot, const double *J);

/* search.mismatch, with the caller's output, units and signs. */
moea_mismatch moea_stated_mismatch(const moea_engine *self);

#endif
