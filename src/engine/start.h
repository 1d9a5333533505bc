/* Start designs, and designs that are given with their values. */
#ifndef MOEA_START_H
#define MOEA_START_H

#include "engine/evaluations.h"
#include "engine/optimizer.h"

/* moea_start_from_extras with values, but at any time, and also for designs beyond the space (matching.h). These train
 * the algorithm's models, if it has any, and never reach the front. */
moea_status moea_add_known(moea_optimizer *self, const moea_evaluations *known);

#endif
