#include "engine/survival.h"

#include "engine/noise.h"
#include "engine/trace.h"

/* Returns how many candidates are dropped, and leaves their slots first. */
static size_t seat_survivors(moea_search *search, const uint32_t *row)
{
    uint32_t *slot = search->candidates.slot, *member = search->population.slot;
    const size_t kept = search->population.count, count = search->candidates.count;
    for (size_t i = 0; i < kept; i++)
        member[i] = slot[row[i]];
    for (size_t i = 0; i < kept; i++) {
        if (slot[row[i]] == MOEA_NONE) /* it has an earlier place too */
            search->designs.record[member[i]].holders++;
        slot[row[i]] = MOEA_NONE;
    }
    size_t dropped = 0;
    for (size_t i = 0; i < count; i++) {
        slot[dropped] = slot[i];
        dropped += slot[dropped] != MOEA_NONE;
    }
    return dropped;
}

static void release(moea_search *search, const uint32_t *slot, size_t dropped)
{
    moea_designs designs = search->designs; /* a copy, which the compiler can keep in registers */
    for (size_t i = 0; i < dropped; i++) {
        if (designs.outgrows_cache && i + 2 * MOEA_AHEAD < dropped) {
            MOEA_PREFETCH(&designs.record[slot[i + 2 * MOEA_AHEAD]]);
            MOEA_PREFETCH(&designs.bucket[designs.record[slot[i + MOEA_AHEAD]].hash & designs.bucket_mask]);
        }
        moea_designs_release(&designs, slot[i]);
    }
    search->designs.held = designs.held;
    if (designs.outgrows_cache && dropped > designs.used / 4)
        moea_designs_sort_free_slots(&search->designs);
}

/* Survival among the population and the newcomers, which fill the candidates' slots up to `count`. Returns whether the
 * movement has been measured anew. */
static bool survive(moea_engine *self, size_t count)
{
    moea_search *search = &self->search;
    moea_population *population = &search->population;
    moea_candidates *candidates = &search->candidates;
    moea_choose_side(self);
    if (self->problem.noisy && (count = moea_sift_newcomers(self, population->count, count)) == 0)
        return false;
    if (!candidates->n_in_place)
        memcpy(candidates->slot, population->slot, population->count * sizeof *candidates->slot);
    candidates->members = population->count;
    candidates->count = count;
    size_t n_known = 0;
    for (size_t row = population->count; row < count; row++)
        n_known += moea_is_known(search->designs.record[candidates->slot[row]]);
    candidates->n_asked = count - population->count - n_known;
    moea_update_violations(candidates, &search->designs, &search->selector.ranker);

    const bool is_in_place = self->algorithm->survive_in_place;
    if (is_in_place) {
        population->count = self->algorithm->survive_in_place(search);
    } else {
        population->count = self->algorithm->survive(search, self->survivors);
        memcpy(population->score, self->survivors.score, population->count * sizeof *population->score);
    }
    search->n_ranked += count - candidates->members;
    search->n_known += n_known;
    const bool has_looked =
        !search->is_exploring && !search->is_refining && !search->is_sidelined &&
        moea_movement_update(&self->movement, candidates, &search->designs, search->rng.simd,
                             is_in_place ? NULL : self->survivors.row, population->count, moea_tol_window(self));

    if (is_in_place) {
        memcpy(population->slot, candidates->slot, population->count * sizeof *population->slot);
        release(search, candidates->slot + population->count, count - population->count);
        candidates->n_in_place = population->count;
    } else {
        release(search, candidates->slot, seat_survivors(search, self->survivors.row));
    }
    if (self->algorithm->regroup)
        self->algorithm->regroup(search);
    return has_looked;
}

void moea_run_survival(moea_engine *self)
{
    moea_search *search = &self->search;
    moea_offspring *offspring = &self->offspring;
    const size_t told = offspring->told;
    size_t end = offspring->head, count = search->population.count;
    bool has_looked = false;
    if (told == 0)
        return;
    for (size_t left = told; left > 0; end++) {
        const uint32_t slot = offspring->slot[end];
        moea_slot_facts *record = &search->designs.record[slot];
        if (record->stage < MOEA_TOLD)
            continue;
        record->stage = MOEA_RANKED;
        offspring->slot[end] = MOEA_NONE;
        search->candidates.slot[count++] = slot;
        if (--left == 0 || count == search->capacity) {
            search->n_waiting = offspring->queued + offspring->pending + left;
            has_looked |= survive(self, count);
            count = search->population.count;
        }
    }
    /* Close the gaps towards the tail, so that the part of the list after them need not move. */
    for (size_t from = end, to = end, stop = offspring->head + told; to > stop;)
        if (offspring->slot[--from] != MOEA_NONE)
            offspring->slot[--to] = offspring->slot[from];
    offspring->head += told;
    offspring->told = 0;
    offspring->next_queued = offspring->next_queued < end ? offspring->head : offspring->next_queued;
    offspring->next_pending = offspring->head;
    if (has_looked)
        self->movement.last = moea_max(moea_long_advance(self), self->movement.last);
    moea_extend_trace(self);
}
