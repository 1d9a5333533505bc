/* Breeding batches, and handing them out. */
#include "engine/engine.h"

/* A source of designs is given up after this many repeats in a row. */
enum { PATIENCE = 200 };

typedef enum { FROM_PARENTS, FROM_NOTHING } source;

static void make_children(moea_optimizer *self, source from, size_t count, uint32_t *origins)
{
    const moea_algorithm *algorithm = self->algorithm;
    moea_search *search = &self->search;
    memset(origins, 0xFF, count * sizeof *origins);
    if (from == FROM_NOTHING && algorithm->sample) {
        algorithm->sample(search, count, self->children);
    } else if (from == FROM_NOTHING) {
        moea_vary_from_nothing(&search->variation, &search->rng, count, self->children);
    } else if (algorithm->breed) {
        algorithm->breed(search, count, self->children, origins);
    } else {
        uint32_t parents[MOEA_CHUNK];
        algorithm->mate(search, count + count % 2, parents);
        moea_vary(&search->variation, &search->rng, moea_whole_population(search), parents, count, self->children);
    }
}

/* Queues up to `wanted` designs that are new, and returns how many. */
static size_t queue_from(moea_optimizer *self, source from, size_t wanted)
{
    size_t queued = 0;
    for (size_t repeats = 0; queued < wanted && repeats < PATIENCE && !moea_all_visited(&self->visited);) {
        uint32_t origins[MOEA_CHUNK];
        const size_t count = MOEA_MIN(MOEA_CHUNK, wanted - queued);
        make_children(self, from, count, origins);
        const size_t fresh = moea_enqueue_new(self, self->children, origins, count);
        queued += fresh;
        repeats = fresh ? 0 : repeats + count;
    }
    return queued;
}

static size_t queue_unvisited(moea_optimizer *self, size_t wanted)
{
    moea_search *search = &self->search;
    size_t queued = 0;
    for (; queued < wanted && moea_find_unvisited(&self->visited, &search->space, &search->rng, self->children);
         queued++) {
        moea_visit(&self->visited, &search->space, self->children);
        moea_enqueue(self, self->children, moea_hash_of(self, self->children), MOEA_NONE);
    }
    return queued;
}

/* When asks run ahead of tells, mating waits until half of the first batch is back. */
static bool can_mate(const moea_search *search)
{
    if (2 * search->n_ranked < search->first_batch)
        return false;
    for (size_t i = 0; i < search->population.count; i++)
        if (!search->designs.record[search->population.slot[i]].failed)
            return true;
    return false;
}

/* The designs that the first batch still lacks. */
static size_t first_batch_gap(const moea_optimizer *self)
{
    return self->started || self->n_created >= self->search.first_batch
               ? 0
               : self->search.first_batch - (size_t)self->n_created;
}

/* Returns whether it found any new design. */
static bool queue_batch(moea_optimizer *self)
{
    moea_search *search = &self->search;
    moea_run_survival(self);
    const bool is_first = !self->started && (self->offspring.queued > 0 || first_batch_gap(self) > 0);
    size_t missing = is_first ? first_batch_gap(self) : search->batch;
    const size_t before = is_first ? 0 : self->offspring.queued;
    if (!is_first && can_mate(search)) {
        if (self->algorithm->prepare)
            self->algorithm->prepare(search);
        missing -= queue_from(self, FROM_PARENTS, missing);
    }
    missing -= queue_from(self, FROM_NOTHING, missing);
    if (missing > 0 && self->visited.designs)
        queue_unvisited(self, missing);
    self->started = true;
    if (self->offspring.queued == before)
        return false;
    self->due = self->offspring.queued - before;
    if (self->offspring.pending == 0 && before == 0)
        self->arrived = 0;
    return true;
}

size_t moea_batch_size(const moea_optimizer *self)
{
    if (!self)
        return 0;
    const size_t left = self->offspring.queued + first_batch_gap(self);
    return MOEA_MIN(left ? left : self->search.batch, MOEA_MAX_POPULATION);
}

size_t moea_hand_out(moea_optimizer *self, size_t n, double *X)
{
    moea_offspring *offspring = &self->offspring;
    n = MOEA_MIN(n, offspring->queued);
    const moea_designs designs = self->search.designs;
    size_t at = offspring->next_queued;
    for (size_t i = 0; i < n; at++) {
        const uint32_t slot = offspring->slot[at];
        if (at + MOEA_AHEAD < offspring->tail)
            moea_designs_prefetch(&designs, offspring->slot[at + MOEA_AHEAD]);
        if (designs.record[slot].stage == MOEA_QUEUED) {
            designs.record[slot].stage = MOEA_PENDING;
            if (X)
                moea_copy(X + i * designs.n_var, moea_x(&designs, slot), designs.n_var);
            i++;
        }
    }
    offspring->next_queued = at;
    offspring->queued -= n;
    offspring->pending += n;
    return n;
}

moea_status moea_ask(moea_optimizer *self, size_t n, double *X, size_t *count)
{
    MOEA_NEEDS_HANDLE(self);
    const moea_offspring *offspring = &self->offspring;
    MOEA_TRY(moea_check_size("n", n, 0, MOEA_MAX_POPULATION, &self->error));
    if (!count || (n > 0 && !X))
        return moea_invalid(&self->error, "X and count must not be NULL");
    const size_t before = offspring->queued;
    const bool breeds = n > before || (n > 0 && !self->started);
    if (breeds) {
        MOEA_TRY(moea_reserve_offspring(self, n + (self->search.capacity - self->search.pop_size)));
        while (queue_batch(self) && n > offspring->queued)
            continue;
    }
    self->last_ask = (moea_last_ask){.is_current = true,
                                     .none_was_pending = offspring->pending == 0,
                                     .bred = breeds,
                                     .n = n,
                                     .n_bred = offspring->queued - before};
    *count = self->last_ask.count = moea_hand_out(self, n, X);
    return MOEA_OK;
}

moea_status moea_recall(moea_optimizer *self)
{
    MOEA_NEEDS_HANDLE(self);
    moea_offspring *offspring = &self->offspring;
    for (size_t i = offspring->head; i < offspring->tail; i++) {
        moea_record *record = &self->search.designs.record[offspring->slot[i]];
        if (record->stage == MOEA_PENDING)
            record->stage = MOEA_QUEUED;
    }
    offspring->queued += offspring->pending;
    offspring->pending = 0;
    offspring->next_queued = offspring->next_pending = offspring->head;
    return MOEA_OK;
}
