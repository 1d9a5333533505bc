#include "pareto/rank.h"

#include "base/vmath.h"
#include "pareto/minima.h"

enum { ABREAST = 8 };

static moea_bitsets *new_bitsets(moea_arena *arena, size_t capacity, size_t orders)
{
    moea_bitsets *sets = MOEA_ZEROS(arena, moea_bitsets, 1);
    if (!sets)
        return NULL;
    sets->dominators = MOEA_NEW_TABLE(arena, uint64_t, MOEA_MIN(capacity, MOEA_SET_BITS), MOEA_SET_WORDS);
    sets->in_block = MOEA_NEW_TABLE(arena, uint16_t, orders, capacity);
    sets->fill = MOEA_NEW(arena, uint32_t, capacity / MOEA_SET_BITS + 1);
    if (capacity > MOEA_SET_BITS && orders > 2) { /* three objectives are swept before they fill a block */
        sets->prefix = MOEA_NEW_TABLE(arena, uint64_t, orders *(MOEA_SET_BITS + 1), MOEA_SET_WORDS);
        sets->marks = MOEA_NEW_TABLE(arena, moea_marks, orders, moea_marks_for(capacity));
        sets->rough = MOEA_NEW_TABLE(arena, uint64_t, orders *MOEA_ROUGH_SETS, MOEA_SET_WORDS);
        sets->rough_at = MOEA_NEW_TABLE(arena, uint16_t, orders, moea_marks_for(capacity));
        sets->suspects = MOEA_NEW(arena, uint32_t, capacity);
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

static moea_sweep new_sweep(moea_arena *arena, size_t capacity)
{
    const size_t strips = moea_sweep_strips(capacity);
    moea_sweep sweep;
    /* A tree of strips is 64 times narrower than one of points, so these trees have room for the larger one. */
    sweep.minima = MOEA_NEW_TABLE(arena, int32_t, MOEA_SHALLOW_FRONTS, moea_shape_minima(strips).size);
    sweep.next_level = MOEA_NEW_TABLE(arena, int32_t, strips, MOEA_SWEEP_STRIP);
    sweep.roots = MOEA_NEW(arena, uint32_t, capacity);
    sweep.deep.z = MOEA_NEW_TABLE(arena, int32_t, strips, MOEA_SWEEP_STRIP);
    sweep.deep.nodes = MOEA_NEW(arena, moea_step, capacity);
    return sweep;
}

static bool suits_sweeping(size_t points, size_t n_obj)
{
    return n_obj == 3 && points > MOEA_SWEEP_FROM;
}

void moea_ranker_init(moea_ranker *ranker, moea_arena *arena, size_t capacity, size_t n_obj, moea_simd simd)
{
    *ranker = (moea_ranker){.interrupt = arena->interrupt, .capacity = capacity, .n_obj = n_obj};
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
    if (suits_sweeping(capacity, n_obj))
        ranker->sweep = new_sweep(arena, capacity);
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

/* Jensen's sweep (2003). The last point of a front has its least second objective, and these rise from front
 * to front, so a binary search finds the first front that does not dominate the next point. A search must wait for
 * each of its steps, so several run side by side; each then goes on past the fronts that the others have lowered. */
static void rank_two_objectives(moea_ranker *ranker)
{
    const double *y = ranker->value + ranker->capacity;
    uint64_t *least = ranker->sorter.words; /* idle between sorts */
    uint32_t *levels = ranker->level;
    moea_fronts fronts = ranker->fronts;
    for (size_t first = 0, count = ranker->count; first < count; first += ABREAST) {
        uint64_t key[ABREAST];
        const uint64_t *found[ABREAST];
        for (size_t i = 0; i < ABREAST; i++) {
            key[i] = moea_order_key(y[MOEA_MIN(first + i, count - 1)]);
            found[i] = least;
        }
        for (size_t span = fronts.open; span > 0; span /= 2) {
            for (size_t i = 0; i < ABREAST; i++) {
                const uint64_t *beyond = found[i] + (span + 1) / 2;
                found[i] = beyond[-1] <= key[i] ? beyond : found[i];
            }
        }
        for (size_t i = 0; i < ABREAST && first + i < count; i++) {
            size_t level = (size_t)(found[i] - least);
            while (level < fronts.open && least[level] <= key[i])
                level++;
            least[level] = key[i];
            levels[first + i] = (uint32_t)level;
            moea_fronts_add(&fronts, level, 1);
        }
    }
    ranker->fronts = fronts;
}

static bool first_front_is_enough(moea_ranker *ranker)
{
    return MOEA_DISPATCH(ranker->sorter.simd, moea_first_front_is_enough)(ranker);
}

static void rank_by_orders(moea_ranker *ranker)
{
    moea_order_points(ranker);
    if (suits_sweeping(ranker->count, ranker->n_obj)) {
        find_places(ranker);
        if (!first_front_is_enough(ranker))
            MOEA_DISPATCH(ranker->sorter.simd, moea_rank_by_sweeping)(ranker);
        return;
    }
    MOEA_DISPATCH(ranker->sorter.simd, moea_split_into_blocks)(ranker);
    if (moea_suits_dividing(ranker->count, ranker->n_obj)) {
        MOEA_DISPATCH(ranker->sorter.simd, moea_rank_by_dividing)(ranker);
        return;
    }
    if (ranker->count > MOEA_SET_BITS)
        find_places(ranker);
    MOEA_DISPATCH(ranker->sorter.simd, moea_rank_by_bitsets)(ranker);
}

void moea_rank(moea_ranker *ranker, const double *F, size_t n, size_t enough)
{
    moea_find_points(ranker, F, n);
    ranker->fronts = (moea_fronts){.size = ranker->fronts.size, .enough = enough};
    if (ranker->n_obj == 1) {
        for (size_t p = 0; p < ranker->count; p++)
            ranker->level[p] = moea_fronts_add(&ranker->fronts, p, 1) ? (uint32_t)p : MOEA_NONE;
    } else if (ranker->n_obj > 2) {
        rank_by_orders(ranker);
    } else if (n > 0 && !first_front_is_enough(ranker)) {
        rank_two_objectives(ranker);
    }
}

/* As a running sum of the steps from point to point, which has no branch on the number of repeats. */
void moea_spread_levels(moea_ranker *ranker)
{
    if (ranker->count == ranker->rows)
        return;
    uint32_t *level = ranker->level, *step = ranker->sorter.keys; /* idle between sorts */
    memset(step, 0, ranker->rows * sizeof *step);
    for (size_t p = 0; p < ranker->count; p++)
        step[ranker->first[p]] = level[p] - (p ? level[p - 1] : 0);
    uint32_t sum = 0;
    for (size_t i = 0; i < ranker->rows; i++)
        level[i] = sum += step[i];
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
