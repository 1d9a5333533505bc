/* Breeding a large batch on two threads: one makes a block of children while the other queues the block before.
 *
 * The children are those that one thread would make, since they come from the same generator in the same chunks. Where
 * that thread would have stopped, the generator is set back, and the children made ahead are dropped. */
#ifndef MOEA_RELAY_H
#define MOEA_RELAY_H

#include "engine/engine.h"

/* NULL unless the engine has a use for it, and the arena has room. */
struct moea_relay *moea_new_relay(const moea_engine *self, moea_arena *arena, size_t n_threads);

/* For children that need no function of the caller's, and no fitting. It queues whole chunks of them, and counts them
 * off `missing`. It stops early after `patience` repeats in a row, and returns the length of the last such row. */
size_t moea_queue_in_relay(moea_engine *self, size_t *missing, size_t patience);

#endif
