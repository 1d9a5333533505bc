/* Noisy problems, for every algorithm.
 *
 * An algorithm ranks designs by their means, so lucky draws enter its population and push better designs out. The
 * engine therefore keeps finalists of its own, ranked with caution. Part of each batch measures the best of them again,
 * and the population's front too. A finalist that is measured again returns to the candidates for survival. */
#ifndef MOEA_NOISE_H
#define MOEA_NOISE_H

#include "engine/engine.h"

/* In standard errors, for the result and during the run. */
#define MOEA_RESULT_CAUTION 3
#define MOEA_RUN_CAUTION 1

void moea_noise_init(moea_engine *self);

/* Before survival: the newcomers among the candidates' slots, which run from `first` to `count`, become finalists or
 * not. Replicates of designs that are candidates already are dropped. Returns the new count. */
size_t moea_sift_newcomers(moea_engine *self, size_t first, size_t count);

/* Queues the share of a batch of `missing` designs that measures others again, or with `all` as many as can be, and
 * counts them off. */
moea_status moea_queue_replicates(moea_engine *self, size_t *missing, bool all);

moea_status moea_transfer_estimates(moea_engine *self, moea_stream *stream);

#endif
