/* A design as the inputs of a Gaussian process. */
#ifndef MOEA_INPUTS_H
#define MOEA_INPUTS_H

#include "model/gp.h"
#include "variation/space.h"

/* Room for `capacity` points, of which there are none yet. They span the whole space. */
moea_inputs moea_new_inputs(moea_arena *arena, const moea_space *space, size_t capacity);

/* Inputs lie in [0, 1], so a model that learns from designs beyond the bounds needs a wider box than these. It works on
 * a copy of the space, whose box can be widened to hold a design and be narrowed to the bounds again. */
moea_space moea_widenable_space(moea_arena *arena, const moea_space *space);
void moea_widen_inputs(moea_space *space, const double *z);
void moea_narrow_inputs(moea_space *space);

/* Whether a design is near enough to the bounds for a model to learn from it. */
bool moea_is_within_reach(const moea_space *space, const double *z);

/* The range of variable j, in units of its input. */
MOEA_INLINE double moea_input_span(const moea_space *space, size_t j)
{
    return space->inverse_width[j] > 0 ? space->input_scale[j] / space->inverse_width[j] : 1;
}

/* The inputs for a design's coordinates, `step` values apart. */
void moea_write_inputs(const moea_space *space, const double *z, double *inputs, size_t step);

#endif
