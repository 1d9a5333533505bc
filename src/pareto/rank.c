#include "pareto/rank.h"

#include "base/vmath.h"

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

/* With k orders, halving the points takes up to 3 k lists of their full length, and dividing a pair of halves up to
 * k (k + 3) more. The constant covers odd halves and spare places. Most of it is never touched. */
static moea_division *new_division(moea_arena *arena, size_t capacity, size_t orders)
{
    moea_division *division = MOEA_NEW(arena, moea_division, 1);
    if (!division)
        return NULL;
    division->lists = MOEA_NEW_TABLE(arena, uint32_t, orders *(orders + 7), capacity + 32 * MOEA_SET_BITS);
    division->handle = MOEA_NEW(arena, uint32_t, capacity);
    division->lies_low = MOEA_NEW(arena, uint8_t, capacity);
    division->sets = MOEA_NEW_TABLE(arena, uint64_t, MOEA_MOST_LATER + MOEA_LANES, MOEA_SET_WORDS);
    return division;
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
    if (moea_suits_dividing(capacity, n_obj))
        ranker->division = new_division(arena, capacity, n_obj - 1);
    if (n_obj == 3 && capacity > MOEA_SWEEP_FROM)
        ranker->staircases = moea_staircases_new(arena, capacity);
}

void moea_find_points(moea_ranker *ranker, const double *F, size_t n)
{
    moea_sort_rows(&ranker->sorter, F, n, ranker->n_obj, ranker->row);
    ranker->rows = n;
    ranker->count = MOEA_DISPATCH(ranker->sorter.simd, moea_merge_repeats)(ranker, F);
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

/* Near the end of a run the first front is enough on its own, and it takes no more than a running minimum. */
static bool first_front_is_enough(moea_ranker *ranker)
{
    const double *y = ranker->value + ranker->capacity;
    uint32_t *level = ranker->level;
    double least = y[0];
    size_t behind = level[0] = 0;
    for (size_t p = 1; p < ranker->count; p++) {
        behind += level[p] = y[p] >= least;
        least = y[p] < least ? y[p] : least;
    }
    return ranker->count - behind >= ranker->fronts.enough &&
           moea_fronts_add(&ranker->fronts, 0, ranker->count - behind);
}

/* Jensen's sweep (2003). The last point of a front has its least second objective, and these rise from front
 * to front, so a binary search finds the first front that does not dominate the next point. */
static void rank_by_sweep(moea_ranker *ranker)
{
    const double *y = ranker->value + ranker->capacity;
    uint64_t *least = ranker->sorter.words; /* idle between sorts */
    uint32_t *levels = ranker->level;
    moea_fronts fronts = ranker->fronts;
    for (size_t p = 0, count = ranker->count; p < count; p++) {
        const uint64_t key = moea_order_key(y[p]);
        size_t level = 0, span = fronts.open;
        for (; span > 1; span -= span / 2)
            level = least[level + span / 2 - 1] <= key ? level + span / 2 : level;
        level += span > 0 && least[level] <= key;
        least[level] = key;
        levels[p] = (uint32_t)level;
        moea_fronts_add(&fronts, level, 1);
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
        if (enough > ranker->count || !first_front_is_enough(ranker))
            rank_by_sweep(ranker);
    } else {
        moea_order_points(ranker);
        if (ranker->count > MOEA_SET_BITS && !moea_suits_dividing(ranker->count, ranker->n_obj))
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
