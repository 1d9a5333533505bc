/* The pooled evaluations of a noisy problem. A design may be held in several slots, which all have the same estimate.
 */
#ifndef MOEA_ESTIMATES_H
#define MOEA_ESTIMATES_H

#include "base/stream.h"
#include "population/designs.h"

/* Rows of outputs like the designs', to rank estimates by. They have only F, G and records, and none has failed. */
moea_designs moea_new_outputs(moea_arena *arena, const moea_designs *designs, size_t capacity);

/* The other evaluated slots that hold the same design as `slot`, one by one. Start with `copy` = MOEA_NONE. */
uint32_t moea_next_copy(const moea_designs *designs, uint32_t slot, uint32_t copy);

/* For a slot that has just got its values: pools them with any earlier ones, and then marks it as a
 * replicate. A failure only counts as a try. */
void moea_pool_values(moea_designs *designs, uint32_t slot);

/* Sets F and G to the means. */
void moea_adopt_means(moea_designs *designs, uint32_t slot);

/* The same designs, with the means as their F and G. */
MOEA_INLINE moea_designs moea_means_of(const moea_designs *designs)
{
    moea_designs means = *designs;
    means.F = designs->is_noisy ? designs->mean_F : designs->F;
    means.G = designs->is_noisy ? designs->mean_G : designs->G;
    return means;
}

/* Outputs are numbered with the objectives first. */
MOEA_INLINE double *moea_output(const moea_designs *designs, size_t slot, size_t k)
{
    return k < designs->n_obj ? moea_f(designs, slot) + k : moea_g(designs, slot) + (k - designs->n_obj);
}

MOEA_INLINE double *moea_squares(const moea_designs *designs, size_t slot)
{
    return designs->squares + slot * (designs->n_obj + designs->g_width);
}

/* Whether the replicates among n designs show that output k has no noise. */
bool moea_is_exact(const moea_designs *designs, const uint32_t *slots, size_t n, size_t k);

/* Of output k's mean; without a model, NaN after one evaluation. */
double moea_standard_error(const moea_designs *designs, uint32_t slot, size_t k);

void moea_transfer_estimate(moea_stream *stream, moea_designs *designs, uint32_t slot);

#endif
