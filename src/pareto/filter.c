/* In a cloud, one good row dominates most of the others. A pass against it is far cheaper than sorting them,
 * so such passes go on while they pay, and only what is left is ranked. */
#include "pareto/filter.h"

#include "pareto/rank.h"
#include "pareto/scale.h"

enum { SAMPLE = 32, LEAST_ROWS = 64 };

/* Inlined with a constant n_obj for the common cases. `rows` may be `kept`; NULL stands for all rows. */
MOEA_INLINE size_t drop_dominated(const double *F, size_t n_obj, const double *pivot, const uint32_t *rows, size_t n,
                                  uint32_t *kept)
{
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        const uint32_t row = kept[count] = rows ? rows[i] : (uint32_t)i;
        count += !moea_dominates(pivot, F + row * n_obj, n_obj);
    }
    return count;
}

static size_t drop_dominated_rows(const double *F, size_t n_obj, const double *pivot, const uint32_t *rows, size_t n,
                                  uint32_t *kept)
{
    return n_obj == 2   ? drop_dominated(F, 2, pivot, rows, n, kept)
           : n_obj == 3 ? drop_dominated(F, 3, pivot, rows, n, kept)
                        : drop_dominated(F, n_obj, pivot, rows, n, kept);
}

/* The row of a sample that is nearest to the sample's best corner, if it dominates a quarter of it; else
 * NULL. */
static const double *find_pivot(const double *F, size_t n_obj, const uint32_t *rows, size_t n, moea_range *ranges)
{
    uint32_t sample[SAMPLE];
    double worst[SAMPLE] = {0};
    for (size_t i = 0; i < SAMPLE; i++)
        sample[i] = rows ? rows[i * (n / SAMPLE)] : (uint32_t)(i * (n / SAMPLE));
    moea_find_ranges(F, sample, SAMPLE, n_obj, ranges);
    for (size_t k = 0; k < n_obj; k++) {
        const double scale = 1 / moea_half_width(ranges[k]);
        for (size_t i = 0; i < SAMPLE; i++)
            worst[i] = moea_max((F[sample[i] * n_obj + k] - ranges[k].low) * scale, worst[i]);
    }
    const double *pivot = F + sample[moea_least_place(worst, SAMPLE)] * n_obj;
    return drop_dominated_rows(F, n_obj, pivot, sample, SAMPLE, sample) <= SAMPLE * 3 / 4 ? pivot : NULL;
}

void moea_mark_nondominated(moea_arena *arena, moea_simd simd, const double *F, size_t n, size_t n_obj, uint8_t *mask)
{
    uint32_t *kept = MOEA_NEW(arena, uint32_t, n), *rows = NULL;
    moea_range *ranges = MOEA_NEW(arena, moea_range, n_obj);
    if (arena->failed)
        return;
    memset(mask, 0, n);
    for (const double *pivot; n >= LEAST_ROWS && (pivot = find_pivot(F, n_obj, rows, n, ranges));) {
        const size_t before = n;
        n = drop_dominated_rows(F, n_obj, pivot, rows, n, kept);
        rows = kept;
        if (n > before - before / 8) /* the sample misled */
            break;
    }
    moea_ranker ranker;
    moea_arena_expect(arena, n, moea_ranker_bytes_per_row(n, n_obj));
    moea_ranker_init(&ranker, arena, n, n_obj, simd);
    double *left = rows ? MOEA_NEW_TABLE(arena, double, n, n_obj) : NULL;
    if (arena->failed)
        return;
    for (size_t i = 0; i < n && rows; i++)
        moea_copy(left + i * n_obj, F + rows[i] * n_obj, n_obj);
    moea_rank(&ranker, rows ? left : F, n, 1);
    moea_spread_levels(&ranker);
    for (size_t i = 0; i < n; i++)
        mask[rows ? rows[ranker.row[i]] : ranker.row[i]] = ranker.level[i] == 0;
}
