#include "algorithms/adaptive/archiving.h"

static void drop_nearest_misses(moea_search *search)
{
    moea_archive *archive = &search->archive;
    while (archive->is_infeasible && archive->count > 0)
        moea_designs_release(&search->designs, archive->slot[--archive->count]);
    archive->is_infeasible = false;
}

void moea_archive_feasible(moea_search *search, uint32_t slot)
{
    drop_nearest_misses(search);
    moea_archive_add(&search->archive, &search->designs, &search->candidates.region, slot);
}

void moea_archive_near_copy(moea_search *search, uint32_t slot)
{
    drop_nearest_misses(search);
    moea_archive_pass(&search->archive, &search->designs, &search->candidates.region, slot);
}

static void drop_farthest_miss(moea_search *search)
{
    moea_archive *archive = &search->archive;
    size_t farthest = 0;
    double most = 0;
    for (size_t i = 0; i < archive->count; i++) {
        const double total = moea_total_violation(&search->designs, archive->slot[i]);
        farthest = total > most ? i : farthest;
        most = moea_max(total, most);
    }
    moea_designs_release(&search->designs, archive->slot[farthest]);
    archive->slot[farthest] = archive->slot[--archive->count];
}

void moea_archive_infeasible(moea_search *search, uint32_t slot)
{
    moea_archive *archive = &search->archive;
    if ((archive->count > 0 && !archive->is_infeasible) || search->designs.record[slot].failed)
        return;
    if (archive->count == archive->capacity)
        drop_farthest_miss(search);
    archive->is_infeasible = true;
    moea_archive_add(archive, &search->designs, &search->candidates.region, slot);
}

void moea_archive_nearest_miss(moea_search *search)
{
    const moea_candidates *candidates = &search->candidates;
    size_t nearest = 0;
    for (size_t row = 1; row < candidates->count; row++)
        nearest = candidates->violation[row] < candidates->violation[nearest] ? row : nearest;
    if (nearest >= candidates->members && moea_kind_of(candidates->violation[nearest]) == MOEA_INFEASIBLE)
        moea_archive_infeasible(search, candidates->slot[nearest]);
}

/* The members only spare the archive designs that it would drop anyway, and a few hundred do that well enough. */
void moea_keep_apart(moea_search *search, size_t row)
{
    enum { MOST_COMPARED = 256 };
    moea_candidates *candidates = &search->candidates;
    const size_t n_obj = search->designs.n_obj;
    bool is_new = !candidates->violation[row];
    for (size_t member = 0; member < MOEA_MIN(candidates->members, MOST_COMPARED) && is_new; member++)
        is_new = candidates->violation[member] ||
                 !moea_dominates(candidates->F + member * n_obj, candidates->F + row * n_obj, n_obj);
    if (is_new)
        moea_archive_feasible(search, candidates->slot[row]);
    moea_set_aside(candidates, row);
}

bool moea_has_dropped(const void *search)
{
    return ((const moea_search *)search)->archive.dropped.count > 0;
}

moea_status moea_transfer_dropped_of(void *context, moea_stream *stream)
{
    moea_search *search = context;
    return moea_transfer_dropped(stream, &search->archive, &search->designs);
}
