/* Filling the space. The model of an output that has shown only one value knows nothing, so designs go where none has
 * been until it shows another. Each is the best of some uniform samples, as in
 *
 *   D. P. Mitchell, "Spectrally optimal sampling for distribution ray tracing", Computer Graphics 25(4), 1991,
 *   pp. 157-164.
 *
 * An objective may be constant everywhere, so a share of the designs goes on improving the others. */
#ifndef MOEA_SURROGATE_FILLING_H
#define MOEA_SURROGATE_FILLING_H

#include "algorithms/surrogate/models.h"

/* Whether the next design is to fill the space; at random. */
bool moea_needs_filling(const moea_baseline *baseline, moea_search *search);

/* For a block of inputs, adds the logarithm of the volume that is free of evaluated and pending designs around each.
 * Opposite bounds count as neighbours, or the corners would always be the freest. */
void moea_add_log_free_volume(moea_models *models, const moea_search *search, const moea_trials *trials,
                              moea_columns block, double *total);

#endif
