#include "algorithms/adaptive/front_view.h"

enum { MOST_SAMPLED = MOEA_SIZE(2000, 12) }; /* twice the archive of the default size */

static moea_front_rows view(moea_search *search, moea_range *ranges, size_t most_seen)
{
    moea_archive *archive = &search->archive;
    const moea_region *region = &search->candidates.region;
    const size_t n_obj = search->designs.n_obj;
    const bool has_feasible = archive->count > 0 && !archive->is_infeasible;
    const size_t all = has_feasible ? moea_archive_front(archive, &search->designs, most_seen) : 0;
    size_t n = 0;
    for (size_t i = 0; i < all; i++) {
        const double *f = archive->F + archive->rows[i] * n_obj;
        bool counts = region->kind == MOEA_REGION_NONE || moea_region_wants(region, f);
        for (size_t k = 0; k < n_obj; k++)
            counts &= isfinite(f[k]) != 0;
        archive->rows[n] = archive->rows[i];
        n += counts;
    }
    if (n >= MOEA_MAX(n_obj, 2))
        moea_find_ranges(archive->F, archive->rows, n, n_obj, ranges);
    else
        moea_find_ranges(search->designs.F, search->population.slot, search->population.count, n_obj, ranges);
    return (moea_front_rows){archive->F, archive->rows, n, ranges};
}

moea_front_rows moea_view_front(moea_search *search, moea_range *ranges)
{
    return view(search, ranges, SIZE_MAX);
}

moea_front_rows moea_sample_front(moea_search *search, moea_range *ranges)
{
    return view(search, ranges, MOST_SAMPLED);
}

uint32_t moea_find_best(const moea_local_problem *p, const moea_search *search, moea_front_rows front, moea_goal goal)
{
    uint32_t best = MOEA_NONE;
    double least = INFINITY;
    for (size_t i = 0; i < front.count; i++) {
        const double value = moea_goal_value(p, goal, front.F + front.rows[i] * p->n_obj);
        best = value < least ? front.rows[i] : best;
        least = moea_min(value, least);
    }
    return best != MOEA_NONE ? search->archive.slot[best] : MOEA_NONE;
}

bool moea_read_best(moea_jobs *jobs, const moea_search *search, moea_front_rows front, moea_goal goal)
{
    const uint32_t best = moea_find_best(&jobs->problem, search, front, goal);
    return best != MOEA_NONE && moea_read_design(jobs, search, best);
}

bool moea_read_member(moea_jobs *jobs, const moea_search *search, size_t place)
{
    const moea_population *population = &search->population;
    for (size_t i = 0; i < 2 * population->count; i++)
        if (moea_read_design(jobs, search, population->slot[(place + i) % population->count]) &&
            (i >= population->count || moea_is_as_dictated(&jobs->problem, jobs->point.z)))
            return true;
    return false;
}
