#include "algorithms/search.h"

void moea_mate_by_tournament(moea_search *search, size_t count, uint32_t *parents)
{
    MOEA_ASSERT(count <= MOEA_CHUNK && search->population.count > 0);
    const moea_population population = search->population;
    uint32_t words[2 * MOEA_CHUNK];
    MOEA_DISPATCH(search->rng.simd, moea_random_words)(&search->rng, 2 * count, words);
    for (size_t i = 0; i < count; i++)
        parents[i] = moea_tournament_with(population.score, NULL, population.count, words[2 * i], words[2 * i + 1]);
}

size_t moea_find_ends(moea_search *search)
{
    moea_candidates *candidates = &search->candidates;
    candidates->members = candidates->count = search->population.count;
    memcpy(candidates->slot, search->population.slot, candidates->count * sizeof *candidates->slot);
    moea_find_violations(candidates, &search->designs, &search->selector.ranker, true);
    search->n_ends = 0;
    for (uint32_t row = 0; row < candidates->count; row++)
        if (candidates->guarded[row])
            candidates->front[search->n_ends++] = row;
    return search->n_ends;
}

void moea_mate_at_ends(moea_search *search, size_t count, uint32_t *parents)
{
    MOEA_ASSERT(search->n_ends > 0);
    moea_mate_by_tournament(search, count, parents);
    for (size_t i = 0; i < count; i += search->options.variation == MOEA_VARIATION_DE ? 1 : 2)
        parents[i] = search->candidates.front[moea_below(&search->rng, search->n_ends)];
}

size_t moea_choose_by_crowding(moea_search *search, const double *F, size_t n, size_t k, moea_survivors chosen)
{
    MOEA_ASSERT(k >= 1 && k <= n);
    return moea_select_rows(&search->selector, F, n, k, true, chosen.row, chosen.score);
}

void moea_restore_guarded(const moea_search *search, size_t kept, moea_survivors next)
{
    const moea_candidates *candidates = &search->candidates;
    for (uint32_t row = 0; row < candidates->count && candidates->region.kind == MOEA_REGION_FRACTIONS; row++) {
        size_t worst = kept;
        bool missing = candidates->guarded[row];
        for (size_t i = 0; i < kept && missing; i++) {
            missing = next.row[i] != row;
            if (!candidates->guarded[next.row[i]] && (worst == kept || next.score[i] >= next.score[worst]))
                worst = i;
        }
        if (missing && worst < kept) {
            next.row[worst] = row;
            next.score[worst] = moea_score_of(0, INFINITY);
        }
    }
}

size_t moea_complete_survivors(moea_search *search, size_t n, size_t kept, size_t k, moea_survivors next)
{
    moea_candidates *candidates = &search->candidates;
    MOEA_ASSERT(kept <= n && kept <= k && k <= search->capacity);
    for (size_t i = 0; i < kept && n < candidates->count; i++)
        next.row[i] = candidates->subset[next.row[i]];
    moea_restore_guarded(search, kept, next);
    return kept < k ? moea_add_least_violating(candidates, &search->selector, kept, k, next.row, next.score) : kept;
}

size_t moea_survive_by(moea_search *search, moea_chooser *choose, size_t k, moea_survivors next)
{
    const size_t n = moea_candidates_subset(&search->candidates, 0);
    const size_t kept = n ? choose(search, search->candidates.subset_F, n, MOEA_MIN(k, n), next) : 0;
    return moea_complete_survivors(search, n, kept, k, next);
}

bool moea_is_ruled_out(const moea_search *search, const double *e)
{
    const moea_designs *designs = &search->designs;
    for (size_t m = designs->n_obj; m < designs->n_obj + designs->n_constraints - designs->n_equalities; m++)
        if (e[m] > 0 && (search->exactness[m] == MOEA_EXACT || search->n_ranked == 0))
            return true;
    return false;
}
