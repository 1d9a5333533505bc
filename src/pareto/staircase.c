/* Ranking three objectives in one sweep. Each front keeps the staircase of its points that are non-dominated
 * in (y, z), the places in the second and third objective: y rises along it and z falls. A front dominates a
 * new point if the step just before the point's y has a smaller z, and a binary search finds the first that
 * does not.
 *
 * A staircase is a set of y. The first fronts, which hold nearly all points in practice, use 64-way bit
 * trees. These take n/8 bytes each, so deeper fronts use treaps, which share one node per point. */
#include "base/random.h"
#include "pareto/rank.h"

enum { TREE_FRONTS = 256, TREE_MAX_DEPTH = 6 };

typedef struct {
    uint32_t left, right;
} treap_node;

typedef struct moea_staircases {
    uint32_t *z; /* by y */
    size_t depth, tier[TREE_MAX_DEPTH], tree_words;
    uint64_t *trees;
    uint32_t *roots;
    treap_node *nodes; /* by y */
} moea_staircases;

static void shape_trees(moea_staircases *s, size_t count)
{
    s->depth = s->tree_words = 0;
    do {
        count = (count + 63) / 64;
        s->tier[s->depth++] = s->tree_words;
        s->tree_words += count;
    } while (count > 1);
}

moea_staircases *moea_staircases_new(moea_arena *arena, size_t capacity)
{
    moea_staircases *s = MOEA_NEW(arena, moea_staircases, 1);
    if (!s)
        return NULL;
    shape_trees(s, capacity);
    s->z = MOEA_NEW(arena, uint32_t, capacity);
    s->trees = MOEA_NEW_TABLE(arena, uint64_t, TREE_FRONTS, s->tree_words);
    s->roots = MOEA_NEW(arena, uint32_t, capacity);
    s->nodes = MOEA_NEW(arena, treap_node, capacity);
    return s;
}

/* ---- Bit trees: a bit of one tier tells whether a word of the tier below has any ---- */

/* The nearest member after y, or before it. */
MOEA_INLINE uint32_t tree_neighbour(const moea_staircases *s, const uint64_t *tree, uint32_t y, bool after)
{
    for (size_t d = 0; d < s->depth; d++, y /= 64) {
        const uint64_t side = after ? ~(uint64_t)1 << y % 64 : ((uint64_t)1 << y % 64) - 1;
        uint64_t word = tree[s->tier[d] + y / 64] & side;
        if (!word)
            continue;
        for (y /= 64;; word = tree[s->tier[--d] + y]) {
            y = y * 64 + (after ? moea_lowest_bit(word) : moea_highest_bit(word));
            if (d == 0)
                return y;
        }
    }
    return MOEA_NONE;
}

static void tree_insert(const moea_staircases *s, uint64_t *tree, uint32_t y)
{
    for (uint32_t next; (next = tree_neighbour(s, tree, y, true)) != MOEA_NONE && s->z[next] > s->z[y];)
        for (size_t d = 0; d < s->depth && !(tree[s->tier[d] + next / 64] ^= (uint64_t)1 << next % 64); d++)
            next /= 64;
    for (size_t d = 0; d < s->depth; d++, y /= 64)
        tree[s->tier[d] + y / 64] |= (uint64_t)1 << y % 64;
}

/* ---- Treaps, with a hash of y as the priority ---- */

static uint32_t treap_before(const moea_staircases *s, uint32_t node, uint32_t y)
{
    uint32_t found = MOEA_NONE;
    while (node != MOEA_NONE) {
        found = node < y ? node : found;
        node = node < y ? s->nodes[node].right : s->nodes[node].left;
    }
    return found;
}

/* Every member of `low` is smaller than every member of `high`. */
static uint32_t treap_join(moea_staircases *s, uint32_t low, uint32_t high)
{
    uint32_t root, *link = &root;
    while (low != MOEA_NONE && high != MOEA_NONE) {
        if (moea_mix(low) > moea_mix(high)) {
            *link = low;
            link = &s->nodes[low].right;
            low = *link;
        } else {
            *link = high;
            link = &s->nodes[high].left;
            high = *link;
        }
    }
    *link = MOEA_MIN(low, high);
    return root;
}

/* Splits off the steps before y (`by_z` false) or those above its z (true); both are prefixes. */
static uint32_t treap_split(moea_staircases *s, uint32_t node, uint32_t y, bool by_z, uint32_t *rest)
{
    uint32_t prefix, *link = &prefix;
    while (node != MOEA_NONE) {
        if (by_z ? s->z[node] > s->z[y] : node < y) {
            *link = node;
            link = &s->nodes[node].right;
            node = *link;
        } else {
            *rest = node;
            rest = &s->nodes[node].left;
            node = *rest;
        }
    }
    *link = *rest = MOEA_NONE;
    return prefix;
}

static uint32_t treap_insert(moea_staircases *s, uint32_t root, uint32_t y)
{
    uint32_t after;
    const uint32_t before = treap_split(s, root, y, false, &after);
    treap_split(s, after, y, true, &after);
    s->nodes[y] = (treap_node){MOEA_NONE, MOEA_NONE};
    return treap_join(s, treap_join(s, before, y), after);
}

/* ---- The sweep ---- */

MOEA_INLINE bool front_dominates(const moea_staircases *s, size_t front, uint32_t y)
{
    const uint32_t step = front < TREE_FRONTS ? tree_neighbour(s, s->trees + front * s->tree_words, y, false)
                                              : treap_before(s, s->roots[front], y);
    return step != MOEA_NONE && s->z[step] < s->z[y];
}

static void front_insert(moea_staircases *s, size_t front, bool is_new, uint32_t y)
{
    if (front >= TREE_FRONTS) {
        s->roots[front] = treap_insert(s, is_new ? MOEA_NONE : s->roots[front], y);
        return;
    }
    uint64_t *tree = s->trees + front * s->tree_words;
    if (is_new)
        memset(tree, 0, s->tree_words * sizeof *tree);
    tree_insert(s, tree, y);
}

void moea_rank_by_staircases(moea_ranker *ranker)
{
    moea_staircases *s = ranker->staircases;
    const uint32_t *y = ranker->place, *z = ranker->place + ranker->capacity;
    shape_trees(s, ranker->count);
    for (size_t p = 0; p < ranker->count; p++)
        s->z[y[p]] = z[p];
    for (size_t p = 0; p < ranker->count; p++) {
        const size_t open = ranker->fronts.open;
        size_t low = 0, high = open;
        while (low < high) {
            const size_t middle = (low + high) / 2;
            if (front_dominates(s, middle, y[p]))
                low = middle + 1;
            else
                high = middle;
        }
        const bool needed = moea_fronts_add(&ranker->fronts, low, 1);
        ranker->level[p] = needed ? (uint32_t)low : MOEA_NONE;
        if (needed)
            front_insert(s, low, low == open, y[p]);
    }
}
