#include "algorithms/adaptive/final_front.h"

#include "algorithms/adaptive/ablation.h"
#include "pareto/directions.h"
#include "pareto/subset.h"
#include "pareto/thinning.h"

/* Moves the best row in each objective among the first k of the n listed. Thinning may have traded it for another. */
static void seat_ends(const double *F, size_t n_obj, uint32_t *rows, size_t n, size_t k)
{
    for (size_t j = 0, seated = 0; j < n_obj && seated < k; j++) {
        size_t best = 0;
        for (size_t i = 1; i < n; i++)
            best = F[rows[i] * n_obj + j] < F[rows[best] * n_obj + j] ? i : best;
        if (best < seated)
            continue;
        MOEA_SWAP(uint32_t, rows[seated], rows[best]);
        seated++;
    }
}

/* Choosing by an indicator takes time in the square of the rows that it keeps, so it keeps no more than take some tens
 * of milliseconds, out of as many times more as a full archive has. Further rows add little to the indicator. */
static size_t most_by_indicator(size_t n_obj)
{
    return n_obj <= 3 ? MOEA_SIZE(1000, 6) : n_obj == 4 ? MOEA_SIZE(500, 6) : MOEA_SIZE(250, 6);
}

enum { CANDIDATES_PER_ROW = MOEA_SIZE(12, 2) };

static void choose_by_indicator(moea_simd simd, moea_arena *arena, const double *F, size_t n, size_t n_obj, size_t k,
                                uint32_t *keep)
{
    if (n_obj <= MOEA_SUBSET_MAX_OBJECTIVES)
        MOEA_DISPATCH(simd, moea_choose_by_hypervolume)(arena, simd, F, n, n_obj, k, keep);
    else
        MOEA_DISPATCH(simd, moea_choose_by_directions)(arena, F, n, n_obj, k, keep);
}

/* Moves the k of the n listed rows that the indicator chooses to the start of the list. */
static void seat_chosen(moea_simd simd, moea_arena *arena, const double *F, size_t n_obj, uint32_t *rows, size_t n,
                        size_t k)
{
    double *listed = MOEA_NEW_TABLE(arena, double, n, n_obj);
    uint32_t *chosen = MOEA_NEW(arena, uint32_t, k);
    bool *is_chosen = MOEA_ZEROS(arena, bool, n);
    if (arena->failed)
        return;
    for (size_t i = 0; i < n; i++)
        moea_copy(listed + i * n_obj, F + rows[i] * n_obj, n_obj);
    choose_by_indicator(simd, arena, listed, n, n_obj, k, chosen);
    for (size_t i = 0; i < k && !arena->failed; i++)
        is_chosen[chosen[i]] = true;
    for (size_t i = 0, seated = 0; i < n; i++) {
        if (is_chosen[i]) {
            MOEA_SWAP(uint32_t, rows[seated], rows[i]);
            seated++;
        }
    }
}

void moea_choose_final_front(const moea_search *search, moea_arena *arena, const double *F, size_t n, size_t k,
                             uint32_t *keep)
{
    const moea_simd simd = search->rng.simd;
    const size_t n_obj = search->designs.n_obj;
    const bool has_indicator =
        n_obj <= MOEA_SUBSET_MAX_OBJECTIVES ? MOEA_USES("choice by hypervolume") : MOEA_USES("choice by directions");
    const size_t n_fixed = has_indicator ? most_by_indicator(n_obj) : 0;
    MOEA_ASSERT(k >= 1 && k < n);
    if (k <= n_fixed) {
        choose_by_indicator(simd, arena, F, n, n_obj, k, keep);
        return;
    }
    moea_thinner thinner;
    moea_thinner_init(&thinner, arena, n, n_obj, simd);
    uint32_t *rows = MOEA_NEW(arena, uint32_t, n);
    if (arena->failed)
        return;
    for (uint32_t i = 0; i < n; i++)
        rows[i] = i;
    moea_find_ranges(F, NULL, n, n_obj, thinner.ranges);
    const size_t few = MOEA_MIN(n, CANDIDATES_PER_ROW * n_fixed), many = MOEA_MAX(few, k);
    if (many < n)
        MOEA_DISPATCH(simd, moea_thin_rows)(&thinner, F, rows, n, 0, many);
    if (few < many && has_indicator)
        MOEA_DISPATCH(simd, moea_thin_rows)(&thinner, F, rows, many, 0, few);
    if (has_indicator)
        seat_chosen(simd, arena, F, n_obj, rows, few, n_fixed);
    if (k < many)
        MOEA_DISPATCH(simd, moea_thin_rows)(&thinner, F, rows, many, n_fixed, k);
    seat_ends(F, n_obj, rows, n, k);
    memcpy(keep, rows, k * sizeof *keep);
}
