/* The list of the designs that have not been through survival. Every call reserves its room before it changes anything.
 */
#ifndef MOEA_OFFSPRING_H
#define MOEA_OFFSPRING_H

#include "engine/engine.h"

/* Makes room for `more` designs in the offspring. */
moea_status moea_reserve_offspring(moea_engine *self, size_t more);

uint32_t moea_hash_of(const moea_engine *self, const double *x);

/* Stores x in reserved room, with its coordinates. */
uint32_t moea_store(moea_engine *self, const double *x, uint32_t hash, moea_stage stage, uint32_t origin);

/* Gives a queued or pending design other variables. */
void moea_replace(moea_engine *self, uint32_t slot, const double *x, uint32_t hash);

/* Appends x to the offspring as queued, in reserved room. The second also marks it as visited. */
uint32_t moea_enqueue_unmarked(moea_engine *self, const double *x, uint32_t hash, uint32_t origin);
uint32_t moea_enqueue(moea_engine *self, const double *x, uint32_t hash, uint32_t origin);

/* The same for a known design, and the room for n of them. They must never be handed out, even after they are dropped,
 * so they bring the filters of visited designs into use. */
moea_status moea_reserve_known(moea_engine *self, size_t n);
uint32_t moea_enqueue_known(moea_engine *self, const double *x, uint32_t hash);

/* Appends the design of a slot to the offspring as queued, in reserved room. */
void moea_enqueue_again(moea_engine *self, uint32_t slot);

/* Whether x is neither held nor visited. */
bool moea_is_new(const moea_engine *self, const double *x, uint32_t hash);

/* Enqueues those of n <= MOEA_CHUNK rows that are neither held already nor visited, up to `most`, and returns how many.
 * They are not yet marked as visited, so they can be taken back. */
size_t moea_enqueue_new(moea_engine *self, const double *X, const uint32_t *origins, size_t n, size_t most);

/* For the last n offspring, which moea_enqueue_new has queued. */
void moea_mark_visited(moea_engine *self, size_t n);
void moea_take_back(moea_engine *self, size_t n);

/* Whether it was handed out and is not told. It may have been recalled since. */
MOEA_INLINE bool moea_is_outstanding(const moea_engine *self, uint32_t slot)
{
    return self->search.designs.record[slot].stage <= MOEA_PENDING && self->ids[slot] > 0;
}

/* Takes a queued or pending design off the counts. All such must then be removed, before any other use of the list. */
void moea_drop(moea_engine *self, uint32_t slot);
void moea_remove_dropped(moea_engine *self);

/* Marks n queued designs as pending, from a position in the list on, and returns the position after the last. X and ids
 * may be NULL. */
size_t moea_hand_out_from(moea_engine *self, size_t at, size_t n, double *X, int64_t *ids);

/* Every list that holds designs, in an order that does not depend on slot numbers. Returns their total length. */
typedef struct {
    const uint32_t *slot;
    size_t count;
} moea_slot_list;

enum { MOEA_HELD_LISTS = 7 };
size_t moea_held_lists(const moea_engine *self, moea_slot_list lists[MOEA_HELD_LISTS]);

#endif
