#include "algorithms/adaptive/restarts.h"

#include "algorithms/adaptive/archiving.h"

static bool is_stale(const moea_phase *self, const moea_search *search, size_t row)
{
    return row < search->candidates.members
               ? self->kind == MOEA_RESTARTING
               : moea_predates_phase(self, search->designs.record[search->candidates.slot[row]]);
}

size_t moea_set_stale_aside(moea_phase *self, moea_search *search)
{
    moea_candidates *candidates = &search->candidates;
    size_t left = 0, fresh = 0;
    if (self->kind == MOEA_CONVERGING && candidates->n_admissible == candidates->count)
        return candidates->count;
    for (size_t row = 0; row < candidates->count; row++) {
        left += !moea_is_set_aside(candidates, row);
        fresh += !moea_is_set_aside(candidates, row) && self->kind != MOEA_CONVERGING && !is_stale(self, search, row);
    }
    if (fresh == 0)
        return left;
    for (size_t row = 0; row < candidates->count; row++) {
        if (moea_is_set_aside(candidates, row) || !is_stale(self, search, row))
            continue;
        if (row >= candidates->members && candidates->violation[row])
            moea_archive_infeasible(search, candidates->slot[row]);
        else if (row >= candidates->members)
            moea_archive_feasible(search, candidates->slot[row]);
        moea_set_aside(candidates, row);
    }
    self->kind = MOEA_EXPLORING;
    return fresh;
}

static void keep_nearest_misses(moea_search *search)
{
    const moea_population *population = &search->population;
    for (size_t i = 0; i < population->count && population->score[i] == population->score[0]; i++)
        moea_archive_infeasible(search, population->slot[i]);
}

/* By its variables, since a loaded state has a design that is in two lists in two slots. */
static bool is_listed(const moea_designs *designs, const uint32_t *slots, size_t n, uint32_t slot)
{
    for (size_t i = 0; i < n; i++)
        if (memcmp(moea_x(designs, slots[i]), moea_x(designs, slot), designs->n_var * sizeof(double)) == 0)
            return true;
    return false;
}

/* The archive's best take up to half of the places, and the members the others. */
static void rejoin_archive(moea_phase *self, moea_search *search, size_t size)
{
    moea_archive *archive = &search->archive;
    moea_population *population = &search->population;
    uint32_t *slots = search->candidates.slot;
    const size_t best = archive->is_infeasible ? MOEA_MIN(archive->count, size / 2)
                                               : moea_archive_best(archive, &search->designs, size / 2);
    size_t count = 0;
    for (; count < best; count++) {
        slots[count] = archive->slot[archive->is_infeasible ? count : archive->rows[count]];
        search->designs.record[slots[count]].holders++;
    }
    for (size_t i = 0; i < population->count; i++) {
        if (count < size && !is_listed(&search->designs, slots, best, population->slot[i]))
            slots[count++] = population->slot[i];
        else
            moea_designs_release(&search->designs, population->slot[i]);
    }
    for (size_t i = 0; i < count; i++) {
        population->slot[i] = slots[i];
        population->score[i] = moea_score_of(i >= best, 0);
    }
    population->count = count;
    self->kind = MOEA_CONVERGING;
}

void moea_start_next_phase(moea_phase *self, moea_search *search, size_t size, bool is_blocked)
{
    MOEA_ASSERT(self->kind != MOEA_RESTARTING && size <= search->pop_size);
    if (self->constraints == MOEA_PUSHING) {
        self->constraints = MOEA_PULLING;
    } else if (self->kind == MOEA_EXPLORING) {
        self->constraints = MOEA_ENFORCED;
        rejoin_archive(self, search, size);
    } else if (is_blocked) {
        keep_nearest_misses(search);
        *self =
            (moea_phase){MOEA_EXPLORING, self->n_restarts, .constraints = MOEA_PUSHING, .n_pushes = self->n_pushes + 1};
    } else {
        keep_nearest_misses(search);
        self->kind = MOEA_RESTARTING;
        self->n_restarts++;
    }
    self->began = moea_n_searched(search);
}

void moea_transfer_phase(moea_stream *stream, moea_phase *self, moea_search *search)
{
    moea_transfer_size(stream, &self->kind, MOEA_CONVERGING, MOEA_EXPLORING);
    moea_transfer_count(stream, &self->n_restarts);
    moea_transfer_flag(stream, &self->is_broad);
    moea_transfer_flag(stream, &search->archive.is_infeasible);
    moea_transfer_count(stream, &self->began);
    moea_stream_require(stream, self->began <= moea_n_searched(search));
}
