/* How many designs models choose before they hand over to Adaptive; and the default algorithm, which is that choice. */
#ifndef MOEA_SURROGATE_HANDOVER_H
#define MOEA_SURROGATE_HANDOVER_H

#include "algorithms/search.h"

/* Surrogate's `fit` hook. */
moea_status moea_fit_surrogate(moea_options *options, const moea_problem *problem, moea_error *error);

extern const moea_section moea_handover_sections[1];

#endif
