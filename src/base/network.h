/* Batcher's bitonic sorting network on vectors of keys: O(n log^2 n), but with no branch and few shuffles.
 *
 * Key number lane * count + v of the sequence lives in that lane of vector v. Near neighbours in the sequence are
 * then in different vectors, and most stages need no more than a minimum and a maximum. */
#ifndef MOEA_NETWORK_H
#define MOEA_NETWORK_H

#include "base/platform.h"

#ifdef MOEA_KEY_LANES

MOEA_INLINE void moea_order_keys(moea_keys *low, moea_keys *high)
{
    const moea_keys least = moea_keys_min(*low, *high);
    *high = moea_keys_max(*low, *high);
    *low = least;
}

/* The stages at distances span/2, span/4 .. 1 within each run of `span` vectors, two at a time. */
MOEA_INLINE void moea_clean_vectors(moea_keys *x, size_t count, size_t span)
{
    for (; span >= 4; span /= 4) {
        const size_t step = span / 4;
        for (size_t i = 0; i < count / 4; i++) {
            moea_keys *first = x + 4 * i - 3 * (i & (step - 1));
            moea_keys a = first[0], b = first[step], c = first[2 * step], d = first[3 * step];
            moea_order_keys(&a, &c);
            moea_order_keys(&b, &d);
            moea_order_keys(&a, &b);
            moea_order_keys(&c, &d);
            first[0] = a, first[step] = b, first[2 * step] = c, first[3 * step] = d;
        }
    }
    for (size_t v = 0; v < count && span == 2; v += 2)
        moea_order_keys(x + v, x + v + 1);
}

/* Orders each lane against the one whose number differs in `bit`. */
MOEA_INLINE moea_keys moea_clean_lanes(moea_keys keys, unsigned bit)
{
    const moea_keys other = moea_keys_swap(keys, bit);
    return moea_keys_blend(moea_keys_min(keys, other), moea_keys_max(keys, other), bit);
}

/* Merges the sorted halves of each run of `lanes` lanes. */
MOEA_INLINE void moea_merge_lanes(moea_keys *x, size_t count, unsigned lanes)
{
    for (size_t v = 0; v < count / 2; v++) {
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
    moea_clean_vectors(x, count, count);
}

/* `count` is a power of two, at least 2. */
MOEA_INLINE void moea_sort_network(moea_keys *x, size_t count)
{
    for (size_t span = 2; span <= count; span *= 2) {
        for (size_t i = 0; i < count / 2; i++) {
            const size_t v = 2 * i - (i & (span / 2 - 1));
            moea_order_keys(x + v, x + (v ^ (span - 1)));
        }
        moea_clean_vectors(x, count, span / 2);
    }
    moea_merge_lanes(x, count, 2);
    moea_merge_lanes(x, count, 4);
    moea_merge_lanes(x, count, 8);
    if (MOEA_KEY_LANES == 16)
        moea_merge_lanes(x, count, 16);
}

#endif
#endif
