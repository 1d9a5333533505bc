#include "pareto/rank.h"

static moea_bitsets *new_bitsets(moea_arena *arena, size_t capacity, size_t orders)
{
    moea_bitsets *sets = MOEA_ZEROS(arena, moea_bitsets, 1);
    if (!sets)
        return NULL;
    sets->dominators = MOEA_NEW_TABLE(arena, uint64_t, MOEA_MIN(capacity, MOEA_SET_BITS), MOEA_SET_WORDS);
    sets->in_block = MOEA_NEW_TABLE(arena, uint16_t, orders, capacity);
    sets->fill = MOEA_NEW(arena, uint32_t, capacity / MOEA_SET_BITS + 1);
    if (capacity > MOEA_SET_BITS) {
        sets->prefix = MOEA_NEW_TABLE(arena, uint64_t, orders *(MOEA_SET_BITS + 1), MOEA_SET_WORDS);
        sets->ahead = MOEA_NEW_TABLE(arena, uint16_t, orders, capacity + MOEA_LANES);
        sets->later = MOEA_NEW(arena, uint32_t, capacity);
    }
    return sets;
}

void moea_ranker_init(moea_ranker *ranker, moea_arena *arena, size_t capacity, size_t n_obj, moea_simd simd)
{
    *ranker = (moea_ranker){.capacity = capacity, .n_obj = n_obj};
    moea_sorter_init(&ranker->sorter, arena, capacity, simd);
    ranker->row = MOEA_NEW(arena, uint32_t, capacity);
    ranker->first = MOEA_NEW(arena, uint32_t, capacity + 1);
    ranker->value = MOEA_NEW_TABLE(arena, double, n_obj, capacity);
    ranker->order = MOEA_NEW_TABLE(arena, uint32_t, n_obj - 1, capacity);
    ranker->level = MOEA_NEW(arena, uint32_t, capacity);
    ranker->fronts.size = MOEA_NEW(arena, uint32_t, capacity);
    if (n_obj >= 3) {
        ranker->place = MOEA_NEW_TABLE(arena, uint32_t, n_obj - 1, capacity);
        ranker->bitsets = new_bitsets(arena, capacity, n_obj - 1);
    }
    if (n_obj == 3 && capacity > MOEA_SWEEP_FROM)
        ranker->staircases = moea_staircases_new(arena, capacity);
}

/* Inlined with a constant n_obj for the common cases. */
MOEA_INLINE size_t merge_repeats(moea_ranker *ranker, const double *F, size_t n, size_t n_obj)
{
    const size_t capacity = ranker->capacity;
    const uint32_t *row = ranker->row;
    uint32_t *first = ranker->first;
    double *value = ranker->value;
    const double *previous = F;
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        const double *f = F + row[i] * n_obj;
        bool differs = i == 0;
        for (size_t k = 0; k < n_obj; k++) {
            value[k * capacity + count] = f[k];
            differs |= f[k] < previous[k] || f[k] > previous[k];
        }
        first[count] = (uint32_t)i;
        count += differs;
        previous = f;
    }
    first[count] = (uint32_t)n;
    return count;
}

void moea_find_points(moea_ranker *ranker, const double *F, size_t n)
{
    const size_t m = ranker->n_obj;
    moea_sort_rows(&ranker->sorter, F, n, m, ranker->row);
    ranker->rows = n;
    ranker->count = m == 2   ? merge_repeats(ranker, F, n, 2)
                    : m == 3 ? merge_repeats(ranker, F, n, 3)
                             : merge_repeats(ranker, F, n, m);
}

void moea_order_points(moea_ranker *ranker)
{
    for (size_t k = 1; k < ranker->n_obj; k++)
        moea_sort_rows(&ranker->sorter, ranker->value + k * ranker->capacity, ranker->count, 1,
                       ranker->order + (k - 1) * ranker->capacity);
}

static void find_places(moea_ranker *ranker)
{
    for (size_t k = 0; k + 1 < ranker->n_obj; k++) {
        const uint32_t *order = ranker->order + k * ranker->capacity;
        uint32_t *place = ranker->place + k * ranker->capacity;
        for (size_t i = 0; i < ranker->count; i++)
            place[order[i]] = (uint32_t)i;
    }
}

/* Jensen's sweep (2003). The last point of a front has its least second objective, and these rise from front
 * to front, so a binary search finds the first front that does not dominate the next point. */
static void rank_by_sweep(moea_ranker *ranker)
{
    const double *y = ranker->value + ranker->capacity;
    double *least = (double *)ranker->sorter.words; /* idle between sorts */
    moea_fronts fronts = ranker->fronts;
    for (size_t p = 0; p < ranker->count; p++) {
        size_t level = 0, span = fronts.open;
        for (; span > 1; span -= span / 2)
            level += least[level + span / 2 - 1] <= y[p] ? span / 2 : 0;
        level += span && least[level] <= y[p];
        least[level] = y[p];
        ranker->level[p] = moea_fronts_add(&fronts, level, 1) ? (uint32_t)level : MOEA_NONE;
    }
    ranker->fronts = fronts;
}

void moea_rank(moea_ranker *ranker, const double *F, size_t n, size_t enough)
{
    moea_find_points(ranker, F, n);
    ranker->fronts = (moea_fronts){.size = ranker->fronts.size, .enough = enough};
    if (ranker->n_obj == 1) {
        for (size_t p = 0; p < ranker->count; p++)
            ranker->level[p] = moea_fronts_add(&ranker->fronts, p, 1) ? (uint32_t)p : MOEA_NONE;
    } else if (ranker->n_obj == 2) {
        rank_by_sweep(ranker);
    } else {
        moea_order_points(ranker);
        if (ranker->count > MOEA_SET_BITS)
            find_places(ranker);
        if (ranker->n_obj == 3 && ranker->count > MOEA_SWEEP_FROM)
            moea_rank_by_staircases(ranker);
        else
            MOEA_DISPATCH(ranker->sorter.simd, moea_rank_by_bitsets)(ranker);
    }
}

size_t moea_first_front(moea_ranker *ranker, const double *F, size_t n, uint32_t *rows)
{
    size_t count = 0;
    moea_rank(ranker, F, n, 1);
    for (size_t p = 0; p < ranker->count; p++)
        if (ranker->level[p] == 0)
            rows[count++] = moea_row_of(ranker, p);
    return count;
}
