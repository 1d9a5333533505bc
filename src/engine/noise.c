#include "engine/noise.h"

#include "engine/callbacks.h"
#include "engine/offspring.h"

enum { FINALISTS_PER_MEMBER = 3, LEAST_FINALISTS = 30 };

/* The remembered designs are as many as keep a saved state within some tens of megabytes. */
enum { MOST_REMEMBERED = MOEA_SIZE(100000, 16), MOST_REMEMBERED_VALUES = 2000000 };

/* Of all evaluations, those that are replicates. Models average out the noise by themselves, and gain more from a new
 * design, until there are more designs than they are trained on. */
#define SHARE 0.6
#define EARLY_SHARE_WITH_MODELS 0.05
#define LATE_SHARE_WITH_MODELS 0.3
enum { MODELLED_DESIGNS = MOEA_SIZE(256, 8) };

#define POPULATION_SHARE 0.3 /* of the replicates */

void moea_noise_init(moea_engine *self)
{
    const moea_search *search = &self->search;
    moea_finalists *finalists = &self->finalists;
    finalists->most = MOEA_MAX(FINALISTS_PER_MEMBER * search->pop_size, LEAST_FINALISTS);
    const size_t room = finalists->most + search->capacity;
    finalists->slot = MOEA_NEW(&self->arena, uint32_t, room);
    finalists->urgency = MOEA_NEW(&self->arena, double, room);
    finalists->order = MOEA_NEW(&self->arena, uint32_t, room);
    moea_rating_init(&finalists->rating, &self->arena, room, &search->designs, &search->candidates.region,
                     search->rng.simd);
    self->remembered.most = MOEA_MIN(MOST_REMEMBERED, MOEA_MAX(MOST_REMEMBERED_VALUES / moea_row_width(self), 1));
    self->remembered.slot = MOEA_NEW(&self->arena, uint32_t, self->remembered.most);
}

static void rate_finalists(moea_engine *self)
{
    moea_rate(&self->finalists.rating, &self->search.designs, self->finalists.slot, self->finalists.count,
              MOEA_RUN_CAUTION, self->search.candidates.region.external);
}

/* ---- Survival ---- */

static void mark(moea_designs *designs, const uint32_t *slots, size_t n, bool value)
{
    for (size_t i = 0; i < n; i++)
        designs->tally[slots[i]].is_marked = value;
}

static bool has_marked_copy(const moea_designs *designs, uint32_t slot)
{
    uint32_t copy = moea_next_copy(designs, slot, MOEA_NONE);
    while (copy != MOEA_NONE && !designs->tally[copy].is_marked)
        copy = moea_next_copy(designs, slot, copy);
    return copy != MOEA_NONE;
}

static void add_finalists(moea_engine *self, const uint32_t *slots, size_t n)
{
    moea_designs *designs = &self->search.designs;
    moea_finalists *finalists = &self->finalists;
    mark(designs, finalists->slot, finalists->count, true);
    for (const uint32_t *slot = slots; slot < slots + n; slot++) {
        if (!designs->record[*slot].failed && !has_marked_copy(designs, *slot)) {
            designs->record[*slot].holders++;
            designs->tally[*slot].is_marked = true;
            finalists->slot[finalists->count++] = *slot;
        }
    }
    mark(designs, finalists->slot, finalists->count, false);
    if (finalists->count <= finalists->most)
        return;
    rate_finalists(self);
    for (size_t i = 0; i < finalists->count; i++)
        finalists->order[i] = finalists->slot[finalists->rating.rows[i]];
    while (finalists->count > finalists->most)
        moea_designs_release(designs, finalists->order[--finalists->count]);
    memcpy(finalists->slot, finalists->order, finalists->count * sizeof *finalists->slot);
}

static void remember(moea_remembered *ring, moea_designs *designs, uint32_t slot)
{
    designs->record[slot].holders++;
    if (ring->count < ring->most) {
        ring->slot[ring->count++] = slot;
        return;
    }
    moea_designs_release(designs, ring->slot[ring->oldest]);
    ring->slot[ring->oldest] = slot;
    ring->oldest = (ring->oldest + 1) % ring->most;
}

size_t moea_sift_newcomers(moea_engine *self, size_t first, size_t count)
{
    moea_designs *designs = &self->search.designs;
    const moea_population *population = &self->search.population;
    uint32_t *slots = self->search.candidates.slot;
    size_t kept = first;
    for (size_t i = first; i < count; i++) {
        if (designs->record[slots[i]].failed)
            continue;
        moea_adopt_means(designs, slots[i]);
        if (!moea_is_replicate(designs->record[slots[i]]))
            remember(&self->remembered, designs, slots[i]);
    }
    add_finalists(self, slots + first, count - first);
    mark(designs, population->slot, population->count, true);
    for (size_t i = first; i < count; i++) {
        const moea_slot_facts *record = &designs->record[slots[i]];
        if (moea_is_replicate(*record) && (record->failed || has_marked_copy(designs, slots[i]))) {
            moea_designs_release(designs, slots[i]);
        } else {
            designs->tally[slots[i]].is_marked = true;
            slots[kept++] = slots[i];
        }
    }
    mark(designs, population->slot, population->count, false);
    mark(designs, slots + first, kept - first, false);
    return kept;
}

/* ---- Breeding ---- */

/* Queues some of n designs, each once, and counts them off `wanted`: those that have been measured least for their
 * rank.
 */
static moea_status queue_neediest(moea_engine *self, const uint32_t *slots, const uint32_t *rows,
                                  const moea_score *score, size_t n, size_t *wanted)
{
    const moea_designs *designs = &self->search.designs;
    moea_finalists *finalists = &self->finalists;
    for (size_t i = 0; i < n; i++) {
        const double rank = (double)moea_score_rank(score[i]) + 1;
        finalists->urgency[i] = (double)designs->tally[slots[rows ? rows[i] : i]].tries * rank * rank;
    }
    moea_sort_rows(&finalists->rating.selector.ranker.sorter, finalists->urgency, n, 1, finalists->order);
    for (size_t i = 0; i < n && *wanted > 0; i++) {
        const uint32_t slot = slots[rows ? rows[finalists->order[i]] : finalists->order[i]];
        const moea_slot_facts record = designs->record[slot];
        bool may_go =
            !record.failed && moea_designs_find(designs, moea_x(designs, slot), record.hash, MOEA_PENDING) == MOEA_NONE;
        if (may_go) /* a known design has not been tested */
            MOEA_TRY(moea_passes_precheck(self, slot, &may_go));
        if (may_go) {
            moea_enqueue_again(self, slot);
            --*wanted;
        }
    }
    return MOEA_OK;
}

/* So many of the n designs from number `start` on fall to a share, however they are cut into batches. A loaded state
 * may hold a number so large that rounding would give more than n. */
static size_t share_of(double share, uint64_t start, size_t n)
{
    const size_t count = (size_t)(floor(share * (double)(start + n)) - floor(share * (double)start));
    return MOEA_MIN(count, n);
}

moea_status moea_queue_replicates(moea_engine *self, size_t *missing, bool all)
{
    const moea_population *population = &self->search.population;
    const moea_finalists *finalists = &self->finalists;
    const double share = !self->search.is_modelling                        ? SHARE
                         : self->search.evaluated.count < MODELLED_DESIGNS ? EARLY_SHARE_WITH_MODELS
                                                                           : LATE_SHARE_WITH_MODELS;
    const uint64_t start = (uint64_t)(share * (double)self->n_created);
    const size_t wanted = all ? *missing : share_of(share, self->n_created, *missing);
    if (wanted == 0 || finalists->count == 0)
        return MOEA_OK;
    const size_t of_population = all ? 0 : share_of(POPULATION_SHARE, start, wanted);
    size_t left = of_population;
    MOEA_TRY(queue_neediest(self, population->slot, NULL, population->score, population->count, &left));
    left += wanted - of_population;
    rate_finalists(self);
    MOEA_TRY(queue_neediest(self, finalists->slot, finalists->rating.rows, finalists->rating.score, finalists->count,
                            &left));
    *missing -= wanted - left;
    return MOEA_OK;
}

/* ---- Saving ---- */

moea_status moea_transfer_estimates(moea_engine *self, moea_stream *stream)
{
    moea_search *search = &self->search;
    const struct {
        const uint32_t *slot;
        size_t count;
    } lists[] = {{search->population.slot, search->population.count},
                 {search->archive.slot, search->archive.count},
                 {self->offspring.slot + self->offspring.head, self->offspring.tail - self->offspring.head},
                 {search->evaluated.slot, search->evaluated.count},
                 {self->finalists.slot, self->finalists.count}};
    for (size_t l = 0; l < MOEA_COUNT(lists); l++)
        for (size_t i = 0; i < lists[l].count && !stream->broken; i++)
            if (search->designs.record[lists[l].slot[i]].stage >= MOEA_TOLD)
                moea_transfer_estimate(stream, &search->designs, lists[l].slot[i]);
    return MOEA_OK;
}
