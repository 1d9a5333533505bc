/* What the algorithms with reference directions share: their defaults, and the saved directions.
 *
 * The section `directions` has the number of directions that were given, or 0; their rows; and `moead_neighbors`.
 * The `algorithm` section has the scale. */
#ifndef MOEA_ALGORITHMS_DIRECTIONS_H
#define MOEA_ALGORITHMS_DIRECTIONS_H

#include "algorithms/search.h"

/* A `set_defaults` hook: one member per direction, and every pair is crossed, as in the papers. */
void moea_set_direction_defaults(moea_options *options);

/* A `fit` hook: a pop_size of MOEA_AUTO becomes the number of directions. */
moea_status moea_fit_to_directions(moea_options *options, const moea_problem *problem, moea_error *error);

/* For `setup_sections`. */
extern const moea_section moea_direction_sections[1];

#endif
