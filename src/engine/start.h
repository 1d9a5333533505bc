/* Designs that come from the caller, and not from breeding. */
#ifndef MOEA_START_H
#define MOEA_START_H

#include "engine/engine.h"

/* Takes *n snapped start designs the way of new ones, through the linear constraints, repair and precheck, in place. */
moea_status moea_prepare_start(moea_engine *self, size_t *n, double *X);

/* Queues one of them in reserved room, unless it is held or visited. */
void moea_queue_start(moea_engine *self, const double *x);

/* Takes in a design that came with its values, in room from moea_reserve_known. One that lies beyond the space only
 * trains the models. `copies` is as for moea_has_many_copies. */
void moea_add_known(moea_engine *self, int64_t id, const double *x, const double *f, const double *g, bool is_beyond,
                    size_t *copies);

#endif
