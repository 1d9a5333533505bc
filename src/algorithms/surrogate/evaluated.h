/* The designs that Surrogate remembers, and trains its models on. */
#ifndef MOEA_SURROGATE_EVALUATED_H
#define MOEA_SURROGATE_EVALUATED_H

#include "algorithms/surrogate/baseline.h"

void moea_evaluated_init(moea_search *search, moea_arena *arena);

/* Adds the newcomers among the candidates, but for probes. To make room it may forget old designs, and overwrite the
 * baseline. */
void moea_remember_newcomers(moea_search *search, moea_baseline *baseline);

/* The same for the `learn` hook. */
bool moea_remember_beyond_space(moea_search *search, moea_baseline *baseline, uint32_t slot);

#endif
