/* Rows are first sorted by a coarse key, the leading bits in which one column's values differ, packed above
 * the row number in one word. Only the rows that share a coarse key are looked at again. */
#include "base/sort.h"

#include "base/vmath.h"

enum {
    INSERTION_MAX = 12,
    COUNTING_BITS = 8,
    COUNTING_MAX = 1 << COUNTING_BITS,
    COUNTING_KEY_BITS = 31 - COUNTING_BITS,
    DIGIT_MAX_BITS = 11,
    DIGITS = 3,
};

typedef struct {
    const double *values;
    size_t columns;
} table;

MOEA_INLINE bool precedes(table t, size_t column, size_t a, size_t b)
{
    const double *x = t.values + a * t.columns, *y = t.values + b * t.columns;
    while (column + 1 < t.columns && x[column] == y[column])
        column++;
    return x[column] < y[column];
}

MOEA_INLINE void insertion_sort(table t, size_t column, uint32_t *order, size_t n)
{
    for (size_t i = 1; i < n; i++) {
        const uint32_t row = order[i];
        size_t j = i;
        for (; j > 0 && precedes(t, column, row, order[j - 1]); j--)
            order[j] = order[j - 1];
        order[j] = row;
    }
}

/* A word's place is the number of smaller ones. That is O(n^2), but has no branch and fills every lane. */
static void counting_sort(const uint64_t *restrict words, size_t n, uint64_t *restrict sorted)
{
    enum { GROUP = 2 * MOEA_LANES };
    int32_t key[COUNTING_MAX + GROUP];
    for (size_t i = 0; i < n; i++)
        key[i] = (int32_t)((words[i] >> 32) << COUNTING_BITS | i);
    memset(key + n, 0, GROUP * sizeof *key);
    for (size_t first = 0; first < n; first += GROUP) {
        int32_t place[GROUP] = {0};
        for (size_t j = 0; j < n; j++)
            for (size_t i = 0; i < GROUP; i++)
                place[i] += key[j] < key[first + i];
        for (size_t i = 0; i < MOEA_MIN(GROUP, n - first); i++)
            sorted[place[i]] = words[first + i];
    }
}

/* Least significant digit first. An odd number of passes leaves the result in `sorted`. */
static void radix_sort(uint64_t *words, size_t n, unsigned digit_bits, uint64_t *sorted)
{
    uint32_t start[DIGITS][1 << DIGIT_MAX_BITS];
    const size_t buckets = (size_t)1 << digit_bits, mask = buckets - 1;
    for (int d = 0; d < DIGITS; d++)
        memset(start[d], 0, buckets * sizeof start[d][0]);
    for (size_t i = 0; i < n; i++)
        for (unsigned d = 0; d < DIGITS; d++)
            start[d][words[i] >> (32 + d * digit_bits) & mask]++;
    uint32_t total[DIGITS] = {0};
    for (size_t b = 0; b < buckets; b++) {
        for (int d = 0; d < DIGITS; d++) {
            const uint32_t size = start[d][b];
            start[d][b] = total[d];
            total[d] += size;
        }
    }
    for (unsigned d = 0; d < DIGITS; d++) {
        const uint64_t *from = d % 2 ? sorted : words;
        uint64_t *to = d % 2 ? words : sorted;
        const unsigned shift = 32 + d * digit_bits;
        for (size_t i = 0; i < n; i++)
            to[start[d][from[i] >> shift & mask]++] = from[i];
    }
}

/* Sorts `order` by the coarse keys of one column, and leaves them in the high halves of `sorted`. Returns
 * whether equal coarse keys mean equal values. */
MOEA_NOINLINE static bool sort_coarsely(table t, size_t column, uint32_t *restrict order, size_t n,
                                        uint64_t *restrict words, uint64_t *restrict sorted)
{
    uint64_t low = UINT64_MAX, high = 0, differing = 0;
    for (size_t i = 0; i < n; i++)
        words[i] = moea_bits(t.values[order[i] * t.columns + column]);
    const uint64_t first = moea_order_key(moea_from_bits(words[0]));
    for (size_t i = 0; i < n; i++) {
        const uint64_t key = moea_order_key(moea_from_bits(words[i]));
        words[i] = key;
        low = MOEA_MIN(low, key);
        high = MOEA_MAX(high, key);
        differing |= key ^ first;
    }
    if (!differing) {
        memset(sorted, 0, n * sizeof *sorted);
        return true;
    }
    const unsigned digit_bits = n <= 4096 ? 8 : n <= 32768 ? 10 : DIGIT_MAX_BITS;
    const unsigned key_bits = n <= COUNTING_MAX ? COUNTING_KEY_BITS : MOEA_MIN(32, DIGITS * digit_bits);
    const unsigned range_bits = moea_highest_bit(high - low) + 1;
    const unsigned shift = range_bits > key_bits ? range_bits - key_bits : 0;
    for (size_t i = 0; i < n; i++)
        words[i] = (words[i] - low) >> shift << 32 | order[i];
    if (n <= COUNTING_MAX)
        counting_sort(words, n, sorted);
    else
        radix_sort(words, n, digit_bits, sorted);
    for (size_t i = 0; i < n; i++)
        order[i] = (uint32_t)sorted[i];
    return shift <= moea_lowest_bit(differing);
}

/* The recursion is at most three deep per column, since each step resolves 23 bits or more. */
static void sort_from(table t, size_t column, uint32_t *order, size_t n, uint64_t *words, uint64_t *sorted)
{
    column += sort_coarsely(t, column, order, n, words, sorted);
    if (column == t.columns)
        return;
    /* List the places that continue a run, without a branch: runs come at random. */
    size_t listed = 0;
    for (size_t i = 1; i < n; i++) {
        words[listed] = i;
        listed += (sorted[i] ^ sorted[i - 1]) >> 32 == 0;
    }
    /* From the last run to the first, because a run's scratch space lies at or after its part of the list. */
    while (listed > 0) {
        const size_t end = (size_t)words[--listed] + 1;
        size_t start = end - 2;
        for (; listed > 0 && words[listed - 1] == start; listed--)
            start--;
        if (end - start == 2) {
            const uint32_t a = order[start], b = order[start + 1];
            const uint32_t swap = (a ^ b) & (0u - precedes(t, column, b, a));
            order[start] = a ^ swap;
            order[start + 1] = b ^ swap;
        } else if (end - start <= INSERTION_MAX) {
            insertion_sort(t, column, order + start, end - start);
        } else {
            sort_from(t, column, order + start, end - start, words + start, sorted + start);
        }
    }
}

void MOEA_SIMD(moea_sort_table)(moea_sorter *sorter, const double *values, size_t n, size_t columns, uint32_t *order)
{
    const table t = {values, columns};
    for (size_t i = 0; i < n; i++)
        order[i] = (uint32_t)i;
    if (n <= INSERTION_MAX)
        insertion_sort(t, 0, order, n);
    else
        sort_from(t, 0, order, n, sorter->words, sorter->spare);
}

bool MOEA_SIMD(moea_has_nan)(const double *values, size_t count)
{
    int64_t found = 0;
    for (size_t i = 0; i < count; i++)
        found |= values[i] != values[i] ? -1 : 0;
    return found;
}
