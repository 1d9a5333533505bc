#include "algorithms/adaptive/credit.h"

/* Both tuned on the tuning problems of benchmarks/problems/suite.py. */
#define MEMORY 250         /* credit fades by a factor of e over this many designs */
#define LARGE_ADVANCE 0.05 /* a step is remembered if its child's shifted distance is above this */

#define LEAST_CREDIT 1e-9 /* keeps the scaling defined when no survivor is ahead */

static moea_birth birth_of(const moea_search *search, size_t row)
{
    return moea_birth_of(search->designs.record[search->candidates.slot[row]].origin);
}

static int account_of(const moea_search *search, size_t row)
{
    return moea_account_of(birth_of(search, row));
}

static void count_tries(moea_operator_selection *selection, const moea_search *search)
{
    const moea_candidates *candidates = &search->candidates;
    const double fade = moea_exp(-(double)candidates->n_asked / MEMORY);
    for (int op = 0; op < MOEA_CREDITED; op++) {
        selection->credit[op] *= fade;
        selection->tries[op] *= fade;
    }
    for (size_t row = candidates->members; row < candidates->count; row++)
        if (account_of(search, row) < MOEA_CREDITED)
            selection->tries[account_of(search, row)]++;
}

void moea_assign_credit(moea_operator_selection *selection, moea_operators *operators, moea_survival *survival,
                        const moea_search *search, const uint32_t *survivors, size_t kept)
{
    const moea_candidates *candidates = &search->candidates;
    const moea_violation *violation = candidates->violation;
    uint32_t *old = survival->rows, *winners = survival->others;
    double *advance = survival->distance, total = 0;
    size_t n_old = 0, n = 0;
    for (uint32_t row = 0; row < candidates->members; row++)
        if (!violation[row])
            old[n_old++] = row;
    for (const uint32_t *row = survivors; row < survivors + kept; row++)
        if (*row >= candidates->members && account_of(search, *row) < MOEA_CREDITED &&
            (n_old ? !violation[*row] : violation[*row] < violation[0]))
            winners[n++] = *row;
    if (n_old)
        MOEA_DISPATCH(search->rng.simd, moea_shifted_distances)(&survival->thinner, candidates->F, old, n_old, winners,
                                                                n, advance);
    count_tries(selection, search);
    for (size_t i = 0; i < n && n_old; i++)
        if (advance[i] > LARGE_ADVANCE && account_of(search, winners[i]) < MOEA_OPERATORS &&
            birth_of(search, winners[i]).step > 0)
            moea_remember_step(operators, birth_of(search, winners[i]).step);
    for (size_t i = 0; i < n; i++)
        total += advance[i] = n_old ? sqrt(sqrt(advance[i])) + LEAST_CREDIT : 1;
    for (size_t i = 0; i < n; i++)
        selection->credit[account_of(search, winners[i])] += advance[i] / total * (double)n;
}
