/* Ranking by set intersection: a point's dominators are those that come before it in every order.
 *
 * The points are taken in blocks of 512, so that a set is one vector register and the tables stay in cache at
 * any size. A block is first ranked within itself, and then raises the level of each later point to one more
 * than that of its deepest dominator in the block. */
#include "pareto/ranker.h"
#include "pareto/sets.h"

enum { BLOCK = MOEA_SET_BITS, WORDS = MOEA_SET_WORDS, ABREAST = 8 };

/* Once peeling seems to need more passes than this, it is quicker to look at all of each point's dominators. */
enum { LEAST_PASSES = 4, MOST_PASSES = MOEA_SIZE(32, 2) };

void MOEA_SIMD(moea_split_into_blocks)(moea_ranker *r)
{
    uint32_t *fill = r->bitsets->fill;
    memset(r->level, 0, r->count * sizeof *r->level);
    for (size_t k = 0; k + 1 < r->n_obj; k++) {
        const uint32_t *order = r->order + k * r->capacity;
        uint16_t *in_block = r->bitsets->in_block + k * r->capacity;
        if (r->count <= BLOCK) {
            for (size_t i = 0; i < r->count; i++)
                in_block[i] = (uint16_t)order[i];
            continue;
        }
        for (size_t b = 0; b * BLOCK < r->count; b++)
            fill[b] = (uint32_t)(b * BLOCK);
        for (size_t i = 0; i < r->count; i++)
            in_block[fill[order[i] / BLOCK]++] = order[i] % BLOCK;
    }
}

static void find_dominators(moea_ranker *r, size_t start, size_t size)
{
    uint64_t *dominators = r->bitsets->dominators;
    moea_set before = moea_no_members();
    for (size_t i = 0; i < size; i++) {
        moea_set_store(dominators + i * WORDS, before);
        before = moea_toggled(before, i);
    }
    for (size_t k = 0; k + 1 < r->n_obj; k++) {
        const uint16_t *order = r->bitsets->in_block + k * r->capacity + start;
        before = moea_no_members();
        for (size_t i = 0; i < size; i++) {
            uint64_t *set = dominators + (size_t)order[i] * WORDS;
            moea_set_store(set, moea_set_and(moea_set_load(set), before));
            before = moea_toggled(before, order[i]);
        }
    }
}

static const uint32_t lane_bits[32] = {
#define FOUR(b) 1u << (b), 2u << (b), 4u << (b), 8u << (b)
    FOUR(0), FOUR(4), FOUR(8), FOUR(12), FOUR(16), FOUR(20), FOUR(24), FOUR(28)};

/* One more than the greatest level among the dominators of point p, which all come before it. */
MOEA_INLINE uint32_t level_behind(const uint64_t *dominators, const uint32_t *next_level, size_t p)
{
    uint32_t greatest[32] = {0}, level = 0;
    for (size_t first = 0; first < p; first += 32) {
        const uint32_t members = (uint32_t)(dominators[first / 64] >> first % 64);
        MOEA_KEEP_LOOP
        for (size_t j = 0; j < 32; j++) {
            const uint32_t own = next_level[first + j] & (members & lane_bits[j] ? UINT32_MAX : 0);
            greatest[j] = MOEA_MAX(greatest[j], own);
        }
    }
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < 32; j++)
        level = MOEA_MAX(level, greatest[j]);
    return level;
}

/* The rest of rank_block, for points on many fronts, from `front` on, if all of them are needed. */
MOEA_NOINLINE static void rank_deep_points(moea_ranker *r, uint32_t *level, uint32_t front, const uint16_t *waiting,
                                           size_t n, uint16_t *ranked)
{
    uint32_t next_level[BLOCK] = {0}, order[BLOCK];
    double keys[BLOCK] = {0};
    for (size_t i = 0; i < n; i++) {
        const size_t p = waiting[i];
        const uint32_t behind = level_behind(r->bitsets->dominators + p * WORDS, next_level, p);
        keys[i] = level[p] = MOEA_MAX(MOEA_MAX(level[p], front), behind);
        next_level[p] = level[p] + 1;
    }
    moea_sort_rows(&r->sorter, keys, n, 1, order);
    for (size_t i = 0; i < n; i++)
        moea_fronts_add(&r->fronts, level[ranked[i] = waiting[order[i]]], 1);
}

/* Peels the block front by front. A point's level arrives as the least that earlier blocks allow. Lists the
 * points that are needed, by rising level, and returns their number. */
static size_t rank_block(moea_ranker *r, size_t start, size_t size, uint16_t *ranked)
{
    const uint64_t *dominators = r->bitsets->dominators;
    uint32_t *level = r->level + start;
    uint16_t waiting[BLOCK];
    size_t n_waiting = size, n_ranked = 0;
    uint64_t everyone[WORDS];
    moea_set unranked = moea_set_load(memset(everyone, 0xFF, sizeof everyone));
    for (size_t i = 0; i < size; i++)
        waiting[i] = (uint16_t)i;
    for (uint32_t front = 0, passes = 0; n_waiting > 0; front++, passes++) {
        if (passes >= LEAST_PASSES && passes * n_waiting > MOST_PASSES * n_ranked && r->fronts.enough >= r->count) {
            rank_deep_points(r, level, front, waiting, n_waiting, ranked + n_ranked);
            return size;
        }
        uint32_t least = start ? MOEA_NONE : 0;
        for (size_t i = 0; i < n_waiting && least > front; i++)
            least = MOEA_MIN(least, level[waiting[i]]);
        front = MOEA_MAX(front, least);
        if (front >= r->fronts.open && r->fronts.held >= r->fronts.enough)
            break;
        size_t left = 0, end = n_ranked;
        for (size_t i = 0; i < n_waiting; i++) {
            const uint16_t p = waiting[i];
            const moea_set blocking = moea_set_and(moea_set_load(dominators + (size_t)p * WORDS), unranked);
            const bool ready = moea_set_is_empty(blocking) & (level[p] <= front);
            ranked[end] = waiting[left] = p;
            end += ready;
            left += !ready;
        }
        if (end > n_ranked)
            moea_fronts_add(&r->fronts, front, end - n_ranked);
        for (; n_ranked < end; n_ranked++) {
            level[ranked[n_ranked]] = front;
            unranked = moea_toggled(unranked, ranked[n_ranked]);
        }
        n_waiting = left;
    }
    for (size_t i = 0; i < n_waiting; i++)
        level[waiting[i]] = MOEA_NONE;
    return n_ranked;
}

/* Tabulates, for any place in each order, the ranked points of the block that come before it. They are
 * renumbered from the deepest level to the best, so that the lowest member of a set is its deepest. */
static void tabulate_block(moea_ranker *r, size_t start, const uint16_t *ranked, size_t n_ranked)
{
    const size_t n_marks = moea_marks_for(r->count);
    uint16_t number[BLOCK];
    memset(number, 0xFF, sizeof number);
    for (size_t i = 0; i < n_ranked; i++)
        number[ranked[i]] = (uint16_t)(n_ranked - 1 - i);
    for (size_t k = 0; k + 1 < r->n_obj; k++) {
        const uint16_t *order = r->bitsets->in_block + k * r->capacity + start;
        const uint32_t *place = r->place + k * r->capacity + start;
        uint64_t *prefix = r->bitsets->prefix + k * (BLOCK + 1) * WORDS;
        moea_marks *marks = memset(r->bitsets->marks + k * n_marks, 0, n_marks * sizeof *marks);
        moea_set before = moea_no_members();
        moea_set_store(prefix, before);
        for (size_t i = 0; i < BLOCK; i++) {
            const size_t p = order[i];
            if (number[p] == UINT16_MAX)
                continue;
            marks[place[p] / 32].taken |= 1u << place[p] % 32;
            before = moea_toggled(before, number[p]);
            moea_set_store(prefix += WORDS, before);
        }
        for (uint32_t i = 0, passed = 0; i < n_marks; i++) {
            marks[i].before = passed;
            passed += moea_count_bits(marks[i].taken);
        }
    }
}

/* The ranked points of the block that come before a later point in order k. */
MOEA_INLINE moea_set ahead_of(const moea_ranker *r, size_t k, size_t point)
{
    const uint32_t place = r->place[k * r->capacity + point];
    const moea_marks *marks = r->bitsets->marks + k * moea_marks_for(r->count) + place / 32;
    const size_t ahead = marks->before + moea_count_bits(marks->taken << (31 - place % 32));
    return moea_set_load(r->bitsets->prefix + (k * (BLOCK + 1) + ahead) * WORDS);
}

/* Several points go side by side, so that their reads from the tables overlap. */
static void raise_later_points(moea_ranker *r, size_t start, const uint16_t *ranked, size_t n_ranked,
                               const uint32_t *later, size_t n_later)
{
    uint32_t level_after[BLOCK + 1], *level = r->level;
    for (size_t i = 0; i < n_ranked; i++)
        level_after[n_ranked - 1 - i] = level[start + ranked[i]] + 1;
    level_after[BLOCK] = 0;
    for (size_t first = 0; first < n_later; first += ABREAST) {
        size_t p[ABREAST];
        moea_set dominators[ABREAST];
        for (size_t i = 0; i < ABREAST; i++) {
            MOEA_KEEP_SCALAR();
            p[i] = later[MOEA_MIN(first + i, n_later - 1)];
            dominators[i] = ahead_of(r, 0, p[i]);
        }
        for (size_t k = 1; k + 1 < r->n_obj; k++)
            for (size_t i = 0; i < ABREAST; i++)
                dominators[i] = moea_set_and(dominators[i], ahead_of(r, k, p[i]));
        for (size_t i = 0; i < ABREAST; i++)
            level[p[i]] = MOEA_MAX(level[p[i]], level_after[moea_lowest_member(dominators[i])]);
    }
}

/* ---- A first look at the later points. The block's tables outgrow the fastest cache, but rough ones, whose sets have
 * a few more members, do not. They show that most points have no dominator there that is deep enough to raise them.
 * ---- */

enum {
    LEAST_TO_SIFT = 1024, /* later points, for which making the tables pays */
    REST = 3,             /* blocks, after one whose tables have ruled out less than half */
    DEPTHS = 64,          /* levels that are told apart */
    SIFTED_ABREAST = 4,
};

static void tabulate_roughly(moea_ranker *r, size_t n_ranked)
{
    const moea_bitsets *b = r->bitsets;
    const size_t n_marks = moea_marks_for(r->count);
    for (size_t i = 0; i < (r->n_obj - 1) * n_marks; i++) {
        const uint32_t passed = b->marks[i].before + moea_count_bits(b->marks[i].taken);
        b->rough_at[i] = (uint16_t)((passed + MOEA_ROUGH_STEP - 1) / MOEA_ROUGH_STEP * WORDS);
    }
    for (size_t k = 0; k + 1 < r->n_obj; k++)
        for (size_t i = 0; i < MOEA_ROUGH_SETS; i++)
            moea_set_store(
                b->rough + (k * MOEA_ROUGH_SETS + i) * WORDS,
                moea_set_load(b->prefix + (k * (BLOCK + 1) + MOEA_MIN(i * MOEA_ROUGH_STEP, n_ranked)) * WORDS));
}

/* Writes for each level the set of the ranked points that have at least that one, and returns the last such level. */
static uint32_t tabulate_depths(const uint32_t *level, const uint16_t *ranked, size_t n_ranked, uint64_t (*deep)[WORDS])
{
    const uint32_t last = MOEA_MIN(level[ranked[n_ranked - 1]] + 1, DEPTHS - 1);
    for (size_t own = 0, shallower = 0; own <= last; own++) {
        while (shallower < n_ranked && level[ranked[shallower]] < own)
            shallower++;
        const size_t count = n_ranked - shallower;
        for (size_t w = 0; w < WORDS; w++)
            deep[own][w] = w < count / 64 ? UINT64_MAX : w == count / 64 ? ((uint64_t)1 << count % 64) - 1 : 0;
    }
    return last;
}

static size_t list_suspects(moea_ranker *r, size_t start, const uint16_t *ranked, size_t n_ranked,
                            const uint32_t *later, size_t n_later)
{
    const moea_bitsets b = *r->bitsets;
    const size_t n_marks = moea_marks_for(r->count), orders = r->n_obj - 1, capacity = r->capacity;
    uint64_t deep[DEPTHS][WORDS];
    const uint32_t last = tabulate_depths(r->level + start, ranked, n_ranked, deep);
    tabulate_roughly(r, n_ranked);
    size_t n = 0;
    for (size_t first = 0; first < n_later; first += SIFTED_ABREAST) {
        const uint32_t *place = r->place;
        const uint16_t *at = b.rough_at;
        const uint64_t *rough = b.rough;
        uint32_t p[SIFTED_ABREAST];
        moea_set sets[SIFTED_ABREAST];
        for (size_t i = 0; i < SIFTED_ABREAST; i++) {
            MOEA_KEEP_SCALAR();
            p[i] = later[MOEA_MIN(first + i, n_later - 1)];
            sets[i] = moea_set_load(deep[MOEA_MIN(r->level[p[i]], last)]);
        }
        for (size_t k = 0; k < orders; k++, place += capacity, at += n_marks, rough += MOEA_ROUGH_SETS * WORDS)
            for (size_t i = 0; i < SIFTED_ABREAST; i++)
                sets[i] = moea_set_and(sets[i], moea_set_load(rough + at[place[p[i]] / 32]));
        for (size_t i = 0; i < SIFTED_ABREAST; i++) {
            b.suspects[n] = p[i];
            n += !moea_set_is_empty(sets[i]);
        }
    }
    return n;
}

/* ---- Block by block ---- */

/* Returns how many of the later points may still be needed; they move to the front of the list. */
static size_t keep_needed(const moea_ranker *r, uint32_t *later, size_t n_later)
{
    const uint32_t closed = moea_first_closed(&r->fronts);
    if (closed == MOEA_NONE)
        return n_later;
    size_t kept = 0;
    for (size_t i = 0; i < n_later; i++) {
        const uint32_t p = later[kept] = later[i];
        kept += r->level[p] < closed;
    }
    return kept;
}

void MOEA_SIMD(moea_rank_one_block)(moea_ranker *r, size_t start, size_t size)
{
    uint16_t ranked[BLOCK + 1];
    find_dominators(r, start, size);
    rank_block(r, start, size, ranked);
}

void MOEA_SIMD(moea_rank_by_bitsets)(moea_ranker *r)
{
    uint32_t *later = r->bitsets->later;
    size_t n_later = 0, rest = 0;
    for (size_t p = BLOCK; p < r->count; p++)
        later[n_later++] = (uint32_t)p;
    for (size_t start = 0; start < r->count; start += BLOCK) {
        if (n_later > MOEA_ROWS_PER_POLL && moea_is_interrupted(r->interrupt))
            return;
        const size_t size = MOEA_MIN(BLOCK, r->count - start);
        uint16_t ranked[BLOCK + 1];
        find_dominators(r, start, size);
        const size_t n_ranked = rank_block(r, start, size, ranked);
        for (; n_later > 0 && *later < start + size; n_later--)
            later++;
        if (n_later > 0 && n_ranked > 0) {
            tabulate_block(r, start, ranked, n_ranked);
            const bool sifts = n_later >= LEAST_TO_SIFT && rest == 0;
            const size_t n = sifts ? list_suspects(r, start, ranked, n_ranked, later, n_later) : n_later;
            rest = !sifts ? rest - (rest > 0) : 2 * n > n_later ? REST : 0;
            raise_later_points(r, start, ranked, n_ranked, sifts ? r->bitsets->suspects : later, n);
            n_later = keep_needed(r, later, n_later);
        }
    }
}
