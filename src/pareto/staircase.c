/* A staircase is a treap of its y, with a hash of y as the priority. */
#include "pareto/staircase.h"

#include "base/random.h"

bool moea_staircase_dominates(const moea_staircases *s, uint32_t root, uint32_t y)
{
    uint32_t before = MOEA_NONE;
    for (uint32_t node = root; node != MOEA_NONE;) {
        before = node < y ? node : before;
        node = node < y ? s->nodes[node].right : s->nodes[node].left;
    }
    return before != MOEA_NONE && s->z[before] < s->z[y];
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

uint32_t moea_staircase_insert(moea_staircases *s, uint32_t root, uint32_t y)
{
    uint32_t after;
    const uint32_t before = treap_split(s, root, y, false, &after);
    treap_split(s, after, y, true, &after);
    s->nodes[y] = (moea_step){MOEA_NONE, MOEA_NONE};
    return treap_join(s, treap_join(s, before, y), after);
}
