#include "algorithms/adaptive/sidelines.h"

#include "algorithms/adaptive/archiving.h"
#include "algorithms/adaptive/birth.h"
#include "algorithms/adaptive/growth.h"

/* Blends sort the archive for each batch, so theirs is large. */
static size_t blends_per_batch(const moea_search *search)
{
    return search->options.batch == MOEA_AUTO ? search->pop_size : search->batch;
}

size_t moea_sideline_batch(const moea_sidelines *self, const moea_search *search)
{
    return search->wants_samples     ? 0
           : self->blending.has_turn ? blends_per_batch(search)
                                     : MOEA_MIN(moea_count_samples(self->strategy), search->pop_size);
}

bool moea_breed_sidelines(const moea_sidelines *self, moea_search *search, size_t count, double *children,
                          uint32_t *origins)
{
    if (self->blending.has_turn)
        return moea_breed_blends(search, count, children, origins);
    if (moea_count_samples(self->strategy) == 0)
        return false;
    moea_breed_by_strategy(self->strategy, search, count, children, origins);
    return true;
}

bool moea_take_sidelines(moea_sidelines *self, moea_search *search)
{
    const moea_candidates *candidates = &search->candidates;
    const bool has_front = search->designs.n_obj > 1;
    if (has_front && moea_n_searched(search) < MOEA_LONG_RUN)
        return false;
    if (self->strategy)
        moea_teach_strategy(self->strategy, search);
    size_t n = 0, n_blends = 0;
    for (size_t row = candidates->members; row < candidates->count; row++) {
        const uint8_t op = moea_birth_of(search->designs.record[candidates->slot[row]].origin).op;
        if (op != MOEA_SAMPLED && op != MOEA_BLENDED)
            continue;
        if (n++ == 0 && (has_front || search->is_exploring))
            moea_archive_nearest_miss(search);
        if (has_front && candidates->members > 0)
            moea_keep_apart(search, row);
        n_blends += op == MOEA_BLENDED;
    }
    if (has_front)
        moea_count_blends(&self->blending, search, n_blends);
    const bool are_most = 2 * n > candidates->n_asked;

    /* The first run takes long to show whether it beats the population. */
    search->is_sidelined = has_front ? are_most : self->strategy && self->strategy->kind == MOEA_LOCAL_RUN;
    return are_most;
}

void moea_plan_sidelines(moea_sidelines *self, moea_search *search)
{
    moea_plan_blending(&self->blending, search, blends_per_batch(search));
    if (self->strategy)
        moea_plan_strategy(self->strategy, search);
}

void moea_transfer_sidelines(moea_stream *stream, moea_sidelines *self, const moea_search *search)
{
    moea_transfer_blending(stream, &self->blending);
    if (self->strategy)
        moea_transfer_strategy(stream, self->strategy, search);
}
