/* Batcher's bitonic sorting network on vectors of keys: O(n log^2 n), but with no branch and few shuffles.
 *
 * Key number lane * count + v of the sequence lives in that lane of vector v. Near neighbours in the sequence are
 * then in different vectors, and most stages need no more than a minimum and a maximum.
 *
 * The count is a `base` of up to 8 vectors, which are sorted in registers, times a power of two. So at most a quarter
 * of a long sequence is padding. */
#ifndef MOEA_NETWORK_H
#define MOEA_NETWORK_H

#include "base/vectors.h"

#ifdef MOEA_KEY_LANES

MOEA_INLINE void moea_order_keys(moea_keys *low, moea_keys *high)
{
    const moea_keys least = moea_keys_min(*low, *high);
    *high = moea_keys_max(*low, *high);
    *low = least;
}

/* The shortest network for 8 (Knuth, section 5.3.4). Without the pairs that reach past them it sorts fewer too. */
MOEA_INLINE void moea_sort_bases_of(moea_keys *x, size_t count, size_t base)
{
    for (const moea_keys *end = x + count; x != end; x += base) {
        moea_keys held[8];
        for (size_t v = 0; v < 8; v++)
            held[v] = x[v < base ? v : 0];
#define MOEA_PAIR(low, high) (high < base ? moea_order_keys(held + low, held + high) : (void)0)
        MOEA_PAIR(0, 2), MOEA_PAIR(1, 3), MOEA_PAIR(4, 6), MOEA_PAIR(5, 7);
        MOEA_PAIR(0, 4), MOEA_PAIR(1, 5), MOEA_PAIR(2, 6), MOEA_PAIR(3, 7);
        MOEA_PAIR(0, 1), MOEA_PAIR(2, 3), MOEA_PAIR(4, 5), MOEA_PAIR(6, 7);
        MOEA_PAIR(2, 4), MOEA_PAIR(3, 5);
        MOEA_PAIR(1, 4), MOEA_PAIR(3, 6);
        MOEA_PAIR(1, 2), MOEA_PAIR(3, 4), MOEA_PAIR(5, 6);
#undef MOEA_PAIR
        for (size_t v = 0; v < 8; v++)
            if (v < base)
                x[v] = held[v];
    }
}

static void moea_sort_bases(moea_keys *x, size_t count, size_t base)
{
    base == 2   ? moea_sort_bases_of(x, count, 2)
    : base == 3 ? moea_sort_bases_of(x, count, 3)
    : base == 4 ? moea_sort_bases_of(x, count, 4)
    : base == 5 ? moea_sort_bases_of(x, count, 5)
    : base == 6 ? moea_sort_bases_of(x, count, 6)
                : moea_sort_bases_of(x, count, 8);
}

/* Two stages on four vectors. If they are `mirrored`, the outer ones meet first, which merges two rising halves. */
MOEA_INLINE void moea_order_four(moea_keys *first, moea_keys *third, size_t step, bool mirrored)
{
    moea_keys a = first[0], b = first[step], c = third[0], d = third[step];
    moea_order_keys(&a, mirrored ? &d : &c);
    moea_order_keys(&b, mirrored ? &c : &d);
    moea_order_keys(&a, &b);
    moea_order_keys(&c, &d);
    first[0] = a, first[step] = b, third[0] = c, third[step] = d;
}

/* Sorts each run of `span` vectors. Either it has two rising halves, and is `mirrored`, or it is bitonic. */
MOEA_INLINE void moea_merge_vectors(moea_keys *x, size_t count, size_t base, size_t span, bool mirrored)
{
    for (; span >= 4 * base; span /= 4, mirrored = false) {
        const size_t step = span / 4;
        for (moea_keys *run = x; run != x + count; run += span) {
            for (size_t v = 0; v < step && mirrored; v++)
                moea_order_four(run + v, run + 3 * step - 1 - v, step, true);
            for (size_t v = 0; v < step && !mirrored; v++)
                moea_order_four(run + v, run + 2 * step + v, step, false);
        }
    }
    for (moea_keys *run = x; run != x + count && span > base; run += span)
        for (size_t v = 0; v < base; v++)
            moea_order_keys(run + v, run + (mirrored ? span - 1 - v : base + v));
    moea_sort_bases(x, count, base);
}

/* Orders each lane against the one whose number differs in `bit`. */
MOEA_INLINE moea_keys moea_clean_lanes(moea_keys keys, unsigned bit)
{
    const moea_keys other = moea_keys_swap(keys, bit);
    return moea_keys_blend(moea_keys_min(keys, other), moea_keys_max(keys, other), bit);
}

/* Merges the sorted halves of each run of `lanes` lanes. */
MOEA_INLINE void moea_merge_lanes(moea_keys *x, size_t count, size_t base, unsigned lanes)
{
    for (size_t v = 0; v < (count + 1) / 2; v++) {
        moea_keys low = x[v], high = moea_keys_swap(x[count - 1 - v], lanes - 1);
        moea_order_keys(&low, &high);
        moea_keys a = moea_keys_blend(low, high, lanes / 2);
        moea_keys b = moea_keys_swap(moea_keys_blend(high, low, lanes / 2), lanes - 1);
        for (unsigned bit = lanes / 4; bit > 0; bit /= 2) {
            a = moea_clean_lanes(a, bit);
            b = moea_clean_lanes(b, bit);
        }
        x[v] = a;
        x[count - 1 - v] = b;
    }
    moea_merge_vectors(x, count, base, count, false);
}

typedef struct {
    size_t count, base;
} moea_network;

/* The smallest for n keys. */
MOEA_INLINE moea_network moea_network_for(size_t n)
{
    const size_t vectors = n > MOEA_KEY_LANES ? (n - 1) / MOEA_KEY_LANES + 1 : 2;
    const unsigned doublings = vectors > 8 ? moea_highest_bit(vectors - 1) - 2 : 0;
    const size_t least = ((vectors - 1) >> doublings) + 1, base = least + (least == 7);
    return (moea_network){base << doublings, base};
}

MOEA_INLINE void moea_sort_network(moea_keys *x, moea_network network)
{
    const size_t count = network.count, base = network.base;
    moea_sort_bases(x, count, base);
    for (size_t span = 2 * base; span <= count; span *= 2)
        moea_merge_vectors(x, count, base, span, true);
    moea_merge_lanes(x, count, base, 2);
    moea_merge_lanes(x, count, base, 4);
    moea_merge_lanes(x, count, base, 8);
    if (MOEA_KEY_LANES == 16)
        moea_merge_lanes(x, count, base, 16);
}

#endif
#endif
