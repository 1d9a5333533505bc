/* Handing designs out, and taking them back. */
#ifndef MOEA_ASK_H
#define MOEA_ASK_H

#include "engine/engine.h"

size_t moea_next_batch_size(const moea_engine *self);

/* Whether handing out n designs needs breeding first. */
MOEA_INLINE bool moea_must_breed(const moea_engine *self, size_t n)
{
    return n > self->offspring.queued || (n > 0 && !self->started);
}

/* Queues up to n designs that have the n_var values, but for those that are NaN. */
moea_status moea_breed_fixed(moea_engine *self, size_t n, const double *values);

/* Makes every pending design a queued one again. */
void moea_take_back_pending(moea_engine *self);

/* Gives up a design that was handed out. moea_remove_dropped must follow the last. */
void moea_cancel_slot(moea_engine *self, uint32_t slot);

#endif
