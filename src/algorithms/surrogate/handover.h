/* How many designs models choose before they hand over to Adaptive; and the default algorithm, which is that choice.
 *
 * The section `hand-over` has `expected_evals` and `model_evals`. The default's other sections are those of
 * Surrogate if `model_evals` is above 0, and else those of Adaptive. */
#ifndef MOEA_SURROGATE_HANDOVER_H
#define MOEA_SURROGATE_HANDOVER_H

#include "algorithms/search.h"

/* Surrogate's `fit` hook. */
moea_status moea_fit_surrogate(moea_options *options, const moea_problem *problem, moea_error *error);

extern const moea_section moea_handover_sections[1];

#endif
