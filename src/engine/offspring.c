#include "engine/offspring.h"

static moea_status reserve_ids(moea_engine *self)
{
    bool failed = false;
    if (self->n_ids >= self->search.designs.capacity)
        return MOEA_OK;
    self->ids = moea_resize(self->ids, self->search.designs.capacity, 1, sizeof *self->ids, &failed);
    if (failed)
        return moea_no_memory(self->error, "the designs");
    self->n_ids = self->search.designs.capacity;
    return MOEA_OK;
}

moea_status moea_reserve_offspring(moea_engine *self, size_t more)
{
    moea_offspring *offspring = &self->offspring;
    MOEA_TRY(moea_designs_reserve(&self->search.designs, more, self->error));
    if (!moea_visited_reserve(&self->visited, more))
        return moea_no_memory(self->error, "the designs that were visited");
    if (!moea_archive_reserve(&self->search.archive, &self->search.designs, more))
        return moea_no_memory(self->error, "the archive");
    MOEA_TRY(reserve_ids(self));
    if (more <= offspring->capacity - offspring->tail)
        return MOEA_OK;
    const size_t count = offspring->tail - offspring->head;
    if (2 * (count + more) > offspring->capacity) {
        bool failed = false;
        offspring->slot = moea_resize(offspring->slot, 2 * (count + more), 1, sizeof *offspring->slot, &failed);
        if (failed)
            return moea_no_memory(self->error, "the designs");
        offspring->capacity = 2 * (count + more);
    }
    memmove(offspring->slot, offspring->slot + offspring->head, count * sizeof *offspring->slot);
    offspring->next_queued -= offspring->head;
    offspring->next_pending -= offspring->head;
    offspring->head = 0;
    offspring->tail = count;
    return MOEA_OK;
}

uint32_t moea_hash_of(const moea_engine *self, const double *x)
{
    uint32_t hash;
    MOEA_DISPATCH(self->search.rng.simd, moea_hash_rows)(&self->search.designs, x, 1, &hash);
    return hash;
}

/* For n designs whose slots have been put after the tail. */
static void count_queued(moea_engine *self, size_t n)
{
    for (size_t i = 0; i < n; i++)
        self->ids[self->offspring.slot[self->offspring.tail + i]] = 0;
    self->n_created += n;
    self->offspring.queued += n;
    self->offspring.tail += n;
}

uint32_t moea_store(moea_engine *self, const double *x, uint32_t hash, moea_stage stage, uint32_t origin)
{
    const uint32_t slot = moea_designs_add(&self->search.designs, x, hash, stage, origin);
    if (self->variables.is_coded)
        (origin == MOEA_BEYOND_SPACE ? moea_encode_beyond : moea_encode)(&self->variables, x,
                                                                         moea_z(&self->search.designs, slot));
    return slot;
}

void moea_replace(moea_engine *self, uint32_t slot, const double *x, uint32_t hash)
{
    const moea_slot_facts before = self->search.designs.record[slot];
    moea_designs_release(&self->search.designs, slot);
    moea_store(self, x, hash, (moea_stage)before.stage, before.origin); /* takes the slot that was freed last */
}

uint32_t moea_enqueue_unmarked(moea_engine *self, const double *x, uint32_t hash, uint32_t origin)
{
    const uint32_t slot = self->offspring.slot[self->offspring.tail] = moea_store(self, x, hash, MOEA_QUEUED, origin);
    count_queued(self, 1);
    return slot;
}

uint32_t moea_enqueue(moea_engine *self, const double *x, uint32_t hash, uint32_t origin)
{
    if (origin != MOEA_CONTROL)
        moea_visit(&self->visited, x);
    return moea_enqueue_unmarked(self, x, hash, origin);
}

moea_status moea_reserve_known(moea_engine *self, size_t n)
{
    MOEA_TRY(moea_reserve_offspring(self, n));
    if (n > 0 && !moea_visited_reserve_filters(&self->visited, n))
        return moea_no_memory(self->error, "the designs that were visited");
    return MOEA_OK;
}

uint32_t moea_enqueue_known(moea_engine *self, const double *x, uint32_t hash)
{
    moea_use_filters(&self->visited);
    return moea_enqueue(self, x, hash, MOEA_UNASKED);
}

void moea_enqueue_again(moea_engine *self, uint32_t slot)
{
    const moea_designs *designs = &self->search.designs;
    moea_enqueue_unmarked(self, moea_x(designs, slot), designs->record[slot].hash, MOEA_NONE);
}

/* `visited` is NULL if visits are not tracked. */
MOEA_INLINE bool is_new(const moea_designs *designs, const moea_visited *visited, const double *x, uint32_t hash)
{
    return moea_designs_find(designs, x, hash, MOEA_RANKED) == MOEA_NONE && !(visited && moea_was_visited(visited, x));
}

static const moea_visited *tracked_visits(const moea_engine *self)
{
    return moea_tracks_visits(&self->visited) ? &self->visited : NULL;
}

bool moea_is_new(const moea_engine *self, const double *x, uint32_t hash)
{
    return is_new(&self->search.designs, tracked_visits(self), x, hash);
}

size_t moea_enqueue_new(moea_engine *self, const double *X, const uint32_t *origins, size_t n, size_t most)
{
    uint32_t hashes[MOEA_CHUNK], *slots = self->offspring.slot + self->offspring.tail;
    MOEA_DISPATCH(self->search.rng.simd, moea_hash_rows)(&self->search.designs, X, n, hashes);
    moea_designs designs = self->search.designs; /* a copy, which the compiler can keep in registers */
    const moea_visited *visited = tracked_visits(self);
    size_t fresh = 0;
    for (size_t i = 0; i < n && designs.outgrows_cache; i++)
        MOEA_PREFETCH(&designs.bucket[hashes[i] & designs.bucket_mask]);
    for (size_t i = 0; i < n && fresh < most; i++, X += designs.n_var) {
        if (!is_new(&designs, visited, X, hashes[i]))
            continue;
        slots[fresh++] = moea_designs_add(&designs, X, hashes[i], MOEA_QUEUED, origins[i]);
        if (visited)
            moea_note_in_batch(&self->visited, X);
    }
    for (size_t i = 0; i < fresh && designs.is_coded; i++)
        moea_encode(&self->variables, moea_x(&designs, slots[i]), moea_z(&designs, slots[i]));
    self->search.designs.used = designs.used;
    self->search.designs.held = designs.held;
    count_queued(self, fresh);
    return fresh;
}

void moea_mark_visited(moea_engine *self, size_t n)
{
    const moea_offspring *offspring = &self->offspring;
    for (size_t i = offspring->tail - n; i < offspring->tail && moea_tracks_visits(&self->visited); i++)
        moea_visit(&self->visited, moea_x(&self->search.designs, offspring->slot[i]));
}

void moea_take_back(moea_engine *self, size_t n)
{
    self->n_created -= n;
    self->offspring.queued -= n;
    while (n-- > 0)
        moea_designs_release(&self->search.designs, self->offspring.slot[--self->offspring.tail]);
}

void moea_drop(moea_engine *self, uint32_t slot)
{
    moea_slot_facts *record = &self->search.designs.record[slot];
    MOEA_ASSERT(record->stage <= MOEA_PENDING);
    --*(record->stage == MOEA_QUEUED ? &self->offspring.queued : &self->offspring.pending);
    self->n_created -= self->n_created > 0 && record->origin != MOEA_CONTROL;
    record->stage = MOEA_DROPPED;
}

void moea_remove_dropped(moea_engine *self)
{
    moea_offspring *offspring = &self->offspring;
    size_t kept = offspring->head;
    for (size_t i = offspring->head; i < offspring->tail; i++) {
        if (self->search.designs.record[offspring->slot[i]].stage == MOEA_DROPPED)
            moea_designs_release(&self->search.designs, offspring->slot[i]);
        else
            offspring->slot[kept++] = offspring->slot[i];
    }
    offspring->tail = kept;
    offspring->next_queued = offspring->next_pending = offspring->head;
}

typedef struct {
    const moea_designs *designs;
    const uint32_t *slot;
    double *X;
} copying;

static void copy_designs(const void *context, size_t first, size_t end)
{
    const copying c = *(const copying *)context;
    const moea_designs designs = *c.designs;
    for (size_t i = first; i < end; i++) {
        if (designs.outgrows_cache && i + MOEA_AHEAD < end)
            moea_prefetch_row(moea_x(&designs, c.slot[i + MOEA_AHEAD]), designs.n_var);
        moea_copy(c.X + i * designs.n_var, moea_x(&designs, c.slot[i]), designs.n_var);
    }
}

size_t moea_hand_out_from(moea_engine *self, size_t at, size_t n, double *X, int64_t *ids)
{
    moea_offspring *offspring = &self->offspring;
    const moea_designs *designs = &self->search.designs;
    moea_slot_facts *record = designs->record;
    const uint32_t *slot = offspring->slot;
    int64_t *id_of = self->ids, last_id = (int64_t)self->last_id;
    for (size_t done = 0, run; done < n; done += run, at += run) { /* a run of queued designs; nearly always one */
        while (record[slot[at]].stage != MOEA_QUEUED)
            at++;
        for (run = 0; done + run < n && record[slot[at + run]].stage == MOEA_QUEUED; run++) {
            record[slot[at + run]].stage = MOEA_PENDING;
            if (id_of[slot[at + run]] == 0) /* a design that was recalled keeps its id */
                id_of[slot[at + run]] = ++last_id;
            if (ids)
                ids[done + run] = id_of[slot[at + run]];
        }
        if (X)
            moea_for_rows(&self->parallel, run, copy_designs,
                          &(copying){designs, slot + at, X + done * designs->n_var});
    }
    self->last_id = (uint64_t)last_id;
    offspring->queued -= n;
    offspring->pending += n;
    return at;
}

size_t moea_held_lists(const moea_engine *self, moea_slot_list lists[MOEA_HELD_LISTS])
{
    const moea_search *search = &self->search;
    const moea_remembered *ring = &self->remembered;
    const moea_slot_list all[MOEA_HELD_LISTS] = {
        {search->population.slot, search->population.count},
        {search->archive.slot, search->archive.count},
        {self->offspring.slot + self->offspring.head, self->offspring.tail - self->offspring.head},
        {search->evaluated.slot, search->evaluated.count},
        {self->finalists.slot, self->finalists.count},
        {ring->count ? ring->slot + ring->oldest : NULL, ring->count - ring->oldest},
        {ring->slot, ring->oldest},
    };
    size_t count = 0;
    for (size_t l = 0; l < MOEA_HELD_LISTS; l++)
        count += (lists[l] = all[l]).count;
    return count;
}
