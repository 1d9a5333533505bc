/* Ranking by divide and conquer (Jensen 2003; Fortin, Grenier and Parizeau 2013; Buzdalov and Shalyto 2014).
 *
 * The first half of the points is ranked, then raises the levels of the second half, which is ranked last. For the
 * raising, both halves are cut at the median of one order. The low early points come before the high later ones in that
 * order, so between these it drops out. The orders have no ties, so no part is left at the median. */
#include "pareto/ranker.h"
#include "pareto/sets.h"

enum { BLOCK = MOEA_SET_BITS, WORDS = MOEA_SET_WORDS };

/* The same points in each of some orders: list k is in the order of objective k + 1. */
typedef struct {
    uint32_t *at;
    size_t count, orders;
    size_t early; /* how many are in the first half */
} lists;

/* A list has a spare place, so that it can be filled without a branch. */
MOEA_INLINE uint32_t *list_of(lists l, size_t k)
{
    return l.at + k * (l.count + 1);
}

MOEA_INLINE uint32_t *end_of(lists l)
{
    return list_of(l, l.orders);
}

/* ---- Raising the later points, those from `middle` on ---- */

static void raise_by_sweep(moea_ranker *r, lists l, uint32_t middle)
{
    uint32_t *level = r->level, least = 0;
    for (size_t i = 0; i < l.count; i++) {
        const uint32_t p = l.at[i], own = level[p], is_early = 0u - (p < middle);
        level[p] = MOEA_MAX(own, least & ~is_early);
        least = MOEA_MAX(least, (own + 1) & is_early);
    }
}

/* Lists the early points from the deepest level to the best, so that the lowest member of a set is its deepest. */
static void sort_by_depth(moea_ranker *r, uint32_t *points, size_t n)
{
    double depth[BLOCK];
    uint32_t order[BLOCK], unsorted[BLOCK];
    bool differ = false;
    for (size_t i = 0; i < n; i++) {
        depth[i] = -(double)r->level[unsorted[i] = points[i]];
        differ |= depth[i] != depth[0];
    }
    if (!differ)
        return;
    moea_sort_rows(&r->sorter, depth, n, 1, order);
    for (size_t i = 0; i < n; i++)
        points[i] = unsorted[order[i]];
}

/* A point's handle holds the place of its set of dominators and that of its own bit. An early point has a set that is
 * never read, and a later one no bit, so a sweep need not tell them apart. */
static void raise_by_sets(moea_ranker *r, lists l, uint32_t middle)
{
    uint32_t early[BLOCK + 1], later[MOEA_MOST_LATER + 1], level_after[BLOCK + 1], *handle = r->division->handle;
    uint64_t *sets = r->division->sets;
    size_t n_early = 0, n_later = 0;
    for (size_t i = 0; i < l.count; i++) {
        early[n_early] = later[n_later] = l.at[i];
        n_early += l.at[i] < middle;
        n_later += l.at[i] >= middle;
    }
    sort_by_depth(r, early, n_early);
    for (size_t i = 0; i < n_early; i++) {
        handle[early[i]] = (uint32_t)((MOEA_MOST_LATER + i % MOEA_LANES) * WORDS << 16 | moea_offset_of_member(i));
        level_after[i] = r->level[early[i]] + 1;
    }
    level_after[BLOCK] = 0;
    for (size_t i = 0; i < n_later; i++)
        handle[later[i]] = (uint32_t)(i * WORDS << 16 | MOEA_OFFSET_OF_NONE);
    for (size_t k = 0; k < l.orders; k++) {
        const uint32_t *list = list_of(l, k);
        moea_set before = moea_no_members();
        for (size_t i = 0; i < l.count; i++) {
            const uint32_t both = handle[list[i]];
            uint64_t *set = sets + (both >> 16);
            moea_set_store(set, k == 0 ? before : moea_set_and(moea_set_load(set), before));
            before = moea_set_xor(before, moea_set_load(moea_single_bits + (both & 0xFFFF)));
        }
    }
    for (size_t i = 0; i < n_later; i++)
        r->level[later[i]] =
            MOEA_MAX(r->level[later[i]], level_after[moea_lowest_member(moea_set_load(sets + i * WORDS))]);
}

MOEA_INLINE bool has_both(lists l)
{
    return l.early > 0 && l.early < l.count;
}

static void raise_levels(moea_ranker *r, lists l, uint32_t middle, uint32_t *room)
{
    if (!has_both(l))
        return;
    if (l.orders == 1) {
        raise_by_sweep(r, l, middle);
        return;
    }
    if (l.early <= BLOCK && l.count - l.early <= MOEA_MOST_LATER) {
        raise_by_sets(r, l, middle);
        return;
    }
    const uint32_t *last = list_of(l, l.orders - 1);
    uint8_t *lies_low = r->division->lies_low;
    lists low = {room, l.count / 2, l.orders, 0};
    for (size_t i = 0; i < low.count; i++)
        low.early += last[i] < middle;
    for (size_t i = 0; i < l.count; i++)
        lies_low[last[i]] = i < low.count;
    const lists high = {end_of(low), l.count - low.count, l.orders, l.early - low.early};
    const lists across = {end_of(high), low.early + high.count - high.early, l.orders - 1, low.early};
    for (size_t k = 0; k + 1 < l.orders; k++) {
        uint32_t *to_low = list_of(low, k), *to_high = list_of(high, k), *to_across = list_of(across, k);
        for (const uint32_t *from = list_of(l, k), *end = from + l.count; from < end; from++) {
            const uint32_t p = *to_low = *to_high = *to_across = *from;
            const size_t is_low = lies_low[p];
            to_low += is_low;
            to_high += 1 - is_low;
            to_across += is_low ^ (p >= middle);
        }
    }
    memcpy(list_of(low, l.orders - 1), last, low.count * sizeof *last);
    memcpy(list_of(high, l.orders - 1), last + low.count, high.count * sizeof *last);
    raise_levels(r, across, middle, end_of(across));
    raise_levels(r, high, middle, end_of(high));
    raise_levels(r, low, middle, end_of(low));
}

/* ---- Halving ---- */

/* Copies the points from `first` to before `end` that may still be needed. The given lists start `stride` apart. */
static lists needed_of(const moea_ranker *r, const uint32_t *from, size_t stride, size_t count, uint32_t first,
                       uint32_t end, uint32_t *room)
{
    const uint32_t closed = moea_first_closed(&r->fronts), *level = r->level;
    lists l = {room, 0, r->n_obj - 1, 0};
    for (size_t k = 0; k < l.orders; k++, from += stride) {
        uint32_t *to = list_of(l, k);
        size_t n = 0;
        for (size_t i = 0; i < count; i++) {
            const uint32_t p = to[n] = from[i];
            n += (p - first < end - first) & (closed == MOEA_NONE || level[p] < closed);
        }
        l.count = n;
    }
    return l;
}

/* The lists hold at least those of the points from `first` to before `end` that are needed. */
static void rank_range(moea_ranker *r, const uint32_t *from, size_t stride, size_t count, uint32_t first, uint32_t end,
                       uint32_t *room)
{
    if (end - first <= BLOCK) {
        MOEA_SIMD(moea_rank_one_block)(r, first, end - first);
        return;
    }
    if (end - first > MOEA_ROWS_PER_POLL && moea_is_interrupted(r->interrupt))
        return;
    const uint32_t middle = first + (end - first + BLOCK) / (2 * BLOCK) * BLOCK;
    const lists own = needed_of(r, from, stride, count, first, end, room);
    rank_range(r, own.at, own.count + 1, own.count, first, middle, end_of(own));
    lists both = own;
    if (moea_first_closed(&r->fronts) != MOEA_NONE)
        both = needed_of(r, own.at, own.count + 1, own.count, first, end, end_of(own));
    for (size_t i = 0; i < both.count; i++)
        both.early += both.at[i] < middle;
    raise_levels(r, both, middle, end_of(both));
    rank_range(r, own.at, own.count + 1, own.count, middle, end, end_of(own));
}

void MOEA_SIMD(moea_rank_by_dividing)(moea_ranker *r)
{
    rank_range(r, r->order, r->capacity, r->count, 0, (uint32_t)r->count, r->division->lists);
}
