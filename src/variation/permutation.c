#include "variation/permutation.h"

/* Two different places. */
static void draw_places(const moea_ordering *o, size_t *one, size_t *other)
{
    *one = moea_below(o->rng, o->size);
    *other = moea_below(o->rng, o->size - 1);
    *other += *other >= *one;
}

static void swap_places(double *order, size_t a, size_t b)
{
    const double item = order[a];
    order[a] = order[b];
    order[b] = item;
}

static void reverse(double *order, size_t first, size_t last)
{
    while (first < last)
        swap_places(order, first++, last--);
}

static void find_places(const double *order, size_t size, uint32_t *place)
{
    for (uint32_t i = 0; i < size; i++)
        place[(size_t)order[i]] = i;
}

void moea_invert(const moea_ordering *o)
{
    size_t a, b;
    draw_places(o, &a, &b);
    reverse(o->child, MOEA_MIN(a, b), MOEA_MAX(a, b));
}

void moea_swap(const moea_ordering *o)
{
    size_t a, b;
    draw_places(o, &a, &b);
    swap_places(o->child, a, b);
}

/* A rotation of the stretch between two places, by three reversals. */
void moea_insert(const moea_ordering *o)
{
    size_t from, to, length = 1;
    draw_places(o, &from, &to);
    const size_t first = MOEA_MIN(from, to), last = MOEA_MAX(from, to);
    while (length < last - first && moea_uniform(o->rng) < 0.3)
        length++;
    const size_t split = from < to ? first + length : last + 1 - length;
    reverse(o->child, first, split - 1);
    reverse(o->child, split, last);
    reverse(o->child, first, last);
}

void moea_adopt_edge(const moea_ordering *o)
{
    const size_t n = o->size, start = moea_below(o->rng, n);
    uint32_t *place = o->scratch;
    find_places(o->child, n, place);
    for (size_t i = start; i < start + n; i++) {
        const size_t a = place[(size_t)o->other[i % n]], b = place[(size_t)o->other[(i + 1) % n]];
        const size_t first = MOEA_MIN(a, b), last = MOEA_MAX(a, b), side = moea_below(o->rng, 2);
        if (last - first > 1 && last - first < n - 1) {
            reverse(o->child, first + side, last - 1 + side);
            return;
        }
    }
    moea_invert(o); /* they are the same tour */
}

void moea_cross_order(const moea_ordering *o)
{
    size_t a, b;
    draw_places(o, &a, &b);
    uint32_t *place = o->scratch;
    find_places(o->child, o->size, place);
    for (size_t i = 0, to = MOEA_MIN(a, b); i < o->size; i++) {
        const size_t was = place[(size_t)o->other[i]];
        if (was >= MOEA_MIN(a, b) && was <= MOEA_MAX(a, b))
            o->child[to++] = o->other[i];
    }
}

void moea_adopt_positions(const moea_ordering *o)
{
    const double u = moea_uniform(o->rng), chance = 0.5 * u * u + 1 / (double)o->size;
    uint32_t *place = o->scratch;
    find_places(o->child, o->size, place);
    for (uint32_t i = 0; i < o->size; i++) {
        const uint32_t from = place[(size_t)o->other[i]];
        if (from != i && moea_uniform(o->rng) < chance) {
            place[(size_t)o->child[i]] = from;
            place[(size_t)o->other[i]] = i;
            swap_places(o->child, i, from);
        }
    }
}

/* ---- Edge recombination ---- */

enum { EDGES = 4 }; /* of an item: two in each parent, a shared one twice */

static size_t open_edges(const uint32_t *edges, const uint32_t *place, size_t item)
{
    size_t count = 0;
    for (size_t e = 0; e < EDGES; e++)
        count += place[edges[EDGES * item + e]] != MOEA_NONE;
    return count;
}

/* The neighbour along a shared edge, or else the one that has the fewest ways left to be reached. */
static uint32_t next_item(const moea_ordering *o, const uint32_t *edges, const uint32_t *place, size_t item)
{
    const uint32_t *own = edges + EDGES * item, turn = moea_below(o->rng, EDGES);
    uint32_t best = MOEA_NONE;
    size_t fewest = SIZE_MAX;
    for (size_t i = 0; i < EDGES; i++) {
        const size_t e = (i + turn) % EDGES, in_other = e < 2 ? 2 : 0;
        const bool shared = own[e] == own[in_other] || own[e] == own[in_other + 1];
        const size_t ways = shared ? 0 : 1 + open_edges(edges, place, own[e]);
        if (place[own[e]] != MOEA_NONE && ways < fewest) {
            fewest = ways;
            best = own[e];
        }
    }
    return best;
}

void moea_recombine_edges(const moea_ordering *o)
{
    const size_t n = o->size;
    uint32_t *edges = o->scratch, *left = edges + EDGES * n, *place = left + n; /* in `left`, until it is used */
    const double *const parents[] = {o->child, o->other};
    for (uint32_t i = 0; i < n; i++) {
        left[i] = place[i] = i;
        for (size_t p = 0; p < 2; p++) {
            edges[EDGES * (size_t)parents[p][i] + 2 * p] = (uint32_t)parents[p][(i + n - 1) % n];
            edges[EDGES * (size_t)parents[p][i] + 2 * p + 1] = (uint32_t)parents[p][(i + 1) % n];
        }
    }
    uint32_t item = (uint32_t)o->child[0];
    for (size_t i = 0, n_left = n; i < n; i++) {
        item = item == MOEA_NONE ? left[moea_below(o->rng, n_left)] : item;
        o->child[i] = item;
        left[place[item]] = left[--n_left];
        place[left[n_left]] = place[item];
        place[item] = MOEA_NONE;
        item = next_item(o, edges, place, item);
    }
}
