/* What a loaded state needs to know of the loop that moea_run and moea_check_budget stop. */
#ifndef MOEA_RUN_H
#define MOEA_RUN_H

#include "engine/optimizer.h"

/* The evaluations so far if they show that the function only fails, and else 0. A run that goes on gets a new chance
 * after these. */
uint64_t moea_hopeless_evals(const moea_optimizer *self);

#endif
