/* For the Python bridge, which lets a run resume with another number of designs per generation. */
#ifndef MOEA_SAVING_H
#define MOEA_SAVING_H

#include "moea.h"

/* moea_load with another options.batch, unless that is 0. The state should have no journal, which that batch bred. */
moea_status moea_load_with_batch(const void *buffer, size_t length, int64_t batch, moea_optimizer **optimizer,
                                 moea_error *error);

#endif
