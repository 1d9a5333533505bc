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

void moea_choose_final_front(const moea_search *search, moea_arena *arena, const double *F, size_t n, size_t k,
                             uint32_t *keep)
{
    const size_t n_obj = search->designs.n_obj;
    MOEA_ASSERT(k >= 1 && k < n);
    if (n_obj <= MOEA_SUBSET_MAX_OBJECTIVES && MOEA_USES("choice by hypervolume")) {
        MOEA_DISPATCH(search->rng.simd, moea_choose_by_hypervolume)(arena, search->rng.simd, F, n, n_obj, k, keep);
        return;
    }
    if (n_obj > MOEA_SUBSET_MAX_OBJECTIVES && k <= MOEA_DIRECTIONS_MAX_KEPT && MOEA_USES("choice by directions")) {
        MOEA_DISPATCH(search->rng.simd, moea_choose_by_directions)(arena, F, n, n_obj, k, keep);
        return;
    }
    moea_thinner thinner;
    moea_thinner_init(&thinner, arena, n, n_obj, search->rng.simd);
    uint32_t *rows = MOEA_NEW(arena, uint32_t, n);
    if (arena->failed)
        return;
    for (uint32_t i = 0; i < n; i++)
        rows[i] = i;
    moea_find_ranges(F, NULL, n, n_obj, thinner.ranges);
    MOEA_DISPATCH(search->rng.simd, moea_thin_rows)(&thinner, F, rows, n, k);
    seat_ends(F, n_obj, rows, n, k);
    memcpy(keep, rows, k * sizeof *keep);
}
