#include "algorithms/search.h"

void moea_mate_by_tournament(moea_search *search, size_t count, uint32_t *parents)
{
    const moea_population population = search->population;
    uint32_t words[2 * MOEA_BROOD];
    MOEA_DISPATCH(search->rng.simd, moea_random_words)(&search->rng, 2 * count, words);
    for (size_t i = 0; i < count; i++)
        parents[i] = moea_duel(population.score, NULL, population.count, words[2 * i], words[2 * i + 1]);
}

size_t moea_choose_by_crowding(moea_search *search, const double *F, size_t n, size_t k, moea_survivors chosen)
{
    return moea_select_rows(&search->selector, F, n, k, true, chosen.row, chosen.score);
}

/* Equal flaws share a rank, so a tournament between them is a toss. Newcomers go first among them, which lets
 * the population drift across a plateau. */
static size_t add_least_flawed(moea_search *search, size_t kept, size_t k, moea_survivors next)
{
    const moea_contest *contest = &search->contest;
    moea_selector *scratch = &search->selector;
    size_t rank = 0;
    for (size_t i = 0; i < kept; i++)
        rank = MOEA_MAX(rank, moea_score_rank(next.score[i]));
    for (size_t i = 0; i < contest->count; i++)
        scratch->keys[i] = moea_from_bits(contest->flaw[contest->count - 1 - i] >> 2); /* a double in the same order */
    moea_sort_rows(&scratch->ranker.sorter, scratch->keys, contest->count, 1, scratch->grouped);
    moea_flaw previous = 0;
    for (size_t i = contest->flawless; i < contest->count && kept < k; i++, kept++) {
        const size_t row = contest->count - 1 - scratch->grouped[i];
        rank += contest->flaw[row] != previous;
        previous = contest->flaw[row];
        next.row[kept] = (uint32_t)row;
        next.score[kept] = moea_score_of(rank, 0);
    }
    return kept;
}

/* Each guarded row that was dropped takes the place of the worst survivor that is not guarded. */
static void restore_guarded(moea_search *search, size_t kept, moea_survivors next)
{
    const moea_contest *contest = &search->contest;
    for (uint32_t row = 0; row < contest->count; row++) {
        size_t worst = kept;
        bool missing = contest->guarded[row];
        for (size_t i = 0; i < kept && missing; i++) {
            missing = next.row[i] != row;
            if (!contest->guarded[next.row[i]] && (worst == kept || next.score[i] >= next.score[worst]))
                worst = i;
        }
        if (missing && worst < kept) {
            next.row[worst] = row;
            next.score[worst] = moea_score_of(0, INFINITY);
        }
    }
}

size_t moea_survive_by(moea_search *search, moea_chooser *choose, size_t k, moea_survivors next)
{
    moea_contest *contest = &search->contest;
    const size_t n = moea_contest_subset(contest, 0);
    const size_t kept = n ? choose(search, contest->subset_F, n, MOEA_MIN(k, n), next) : 0;
    for (size_t i = 0; i < kept && n < contest->count; i++)
        next.row[i] = contest->subset[next.row[i]];
    if (contest->region.kind == MOEA_REGION_FRACTIONS)
        restore_guarded(search, kept, next);
    return kept < k ? add_least_flawed(search, kept, k, next) : kept;
}
