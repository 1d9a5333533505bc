/* Rows are first sorted by a coarse key from one column, packed with the row's place into one word. Only the rows
 * that share a coarse key are looked at again. The first key is linear in the value, which separates most data at
 * once; later ones are the leading bits in which the values differ, which is sure to make progress. */
#include "base/sort.h"

#include "base/network.h"
#include "base/vmath.h"

enum { INSERTION_MAX = 12, NETWORK_MAX = 4096, DIGIT_MAX_BITS = 11, TWO_DIGITS_MAX = 1 << 17 };

typedef struct {
    const double *values;
    size_t columns;
} table;

/* A part of the rows' order, with scratch space of the same length. */
typedef struct {
    uint32_t *order;
    size_t n;
    uint64_t *words, *spare;
} part;

MOEA_INLINE bool precedes(table t, size_t column, size_t a, size_t b)
{
    const double *x = t.values + a * t.columns, *y = t.values + b * t.columns;
    if (column + 1 < t.columns) /* the usual tie, without a branch that would be mispredicted */
        column += moea_bits(x[column]) == moea_bits(y[column]);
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

/* ---- Sorting p.words by their high halves, which hold coarse keys of key_bits(n) bits; the low ones hold rows ---- */

static bool fits_network(size_t n)
{
#ifdef MOEA_KEY_LANES
    return n <= NETWORK_MAX;
#else
    return (void)n, false;
#endif
}

static unsigned key_bits(size_t n)
{
    const unsigned place_bits = moea_highest_bit(n - 1) + 1;
    return fits_network(n)      ? 31 - place_bits
           : n > TWO_DIGITS_MAX ? 30
                                : 2 * MOEA_MIN(MOEA_MAX(place_bits - 2, 8), DIGIT_MAX_BITS);
}

#ifdef MOEA_KEY_LANES
MOEA_NOINLINE static void network_sort(part p)
{
    union {
        moea_keys vectors[NETWORK_MAX / MOEA_KEY_LANES];
        uint32_t keys[NETWORK_MAX];
    } x;
    const unsigned place_bits = moea_highest_bit(p.n - 1) + 1;
    const size_t count = MOEA_MAX(2, ((size_t)1 << place_bits) / MOEA_KEY_LANES);
    for (uint32_t i = 0; i < (uint32_t)p.n; i++)
        x.keys[i] = (uint32_t)(p.words[i] >> 32) << place_bits | i;
    memset(x.keys + p.n, 0xFF, (count * MOEA_KEY_LANES - p.n) * sizeof *x.keys);
    moea_sort_network(x.vectors, count);
    const uint32_t place_mask = (1u << place_bits) - 1;
    for (size_t lane = 0, i = 0; i < p.n; lane++)
        for (const uint32_t *key = x.keys + lane, *end = key + MOEA_MIN(count, p.n - i) * MOEA_KEY_LANES; key != end;
             key += MOEA_KEY_LANES)
            p.spare[i++] = p.words[*key & place_mask];
}
#endif

/* Least significant digit first. Returns the array that holds the result. */
MOEA_INLINE uint64_t *radix_sort(part p, unsigned digits, unsigned digit_bits)
{
    uint32_t start[3][1 << DIGIT_MAX_BITS], total[3] = {0};
    const size_t buckets = (size_t)1 << digit_bits, mask = buckets - 1;
    for (unsigned d = 0; d < digits; d++)
        memset(start[d], 0, buckets * sizeof start[d][0]);
    for (size_t i = 0; i < p.n; i++)
        for (unsigned d = 0; d < digits; d++)
            start[d][p.words[i] >> (32 + d * digit_bits) & mask]++;
    for (size_t b = 0; b < buckets; b++) {
        for (unsigned d = 0; d < digits; d++) {
            const uint32_t size = start[d][b];
            start[d][b] = total[d];
            total[d] += size;
        }
    }
    for (unsigned d = 0; d < digits; d++) {
        const uint64_t *from = d % 2 ? p.spare : p.words;
        uint64_t *to = d % 2 ? p.words : p.spare;
        for (size_t i = 0; i < p.n; i++)
            to[start[d][from[i] >> (32 + d * digit_bits) & mask]++] = from[i];
    }
    return digits % 2 ? p.spare : p.words;
}

MOEA_NOINLINE static uint64_t *sort_words(part p)
{
#ifdef MOEA_KEY_LANES
    if (fits_network(p.n))
        return network_sort(p), p.spare;
#endif
    return p.n > TWO_DIGITS_MAX ? radix_sort(p, 3, key_bits(p.n) / 3) : radix_sort(p, 2, key_bits(p.n) / 2);
}

/* ---- Coarse keys. Both functions turn the values in p.words into words for sorting. ---- */

/* Fails, and changes nothing, unless the range is finite and not tiny. */
static bool make_linear_keys(part p)
{
    uint64_t low = UINT64_MAX, high = 0;
    for (size_t i = 0; i < p.n; i++) {
        const uint64_t key = moea_order_key(moea_from_bits(p.words[i]));
        low = MOEA_MIN(low, key);
        high = MOEA_MAX(high, key);
    }
    const double least = moea_from_order_key(low), width = moea_from_order_key(high) - least;
    if (!(width > 1e-290 && width <= DBL_MAX))
        return false;
    const double scale = (double)((1 << key_bits(p.n)) - 1) / width;
    for (size_t i = 0; i < p.n; i++)
        p.words[i] = (uint64_t)(int32_t)((moea_from_bits(p.words[i]) - least) * scale) << 32 | p.order[i];
    return true;
}

/* Returns whether equal keys mean equal values. */
static bool make_bit_keys(part p)
{
    const uint64_t first = moea_order_key(moea_from_bits(p.words[0]));
    uint64_t low = UINT64_MAX, high = 0, differing = 0;
    for (size_t i = 0; i < p.n; i++) {
        const uint64_t key = p.words[i] = moea_order_key(moea_from_bits(p.words[i]));
        low = MOEA_MIN(low, key);
        high = MOEA_MAX(high, key);
        differing |= key ^ first;
    }
    const unsigned range_bits = moea_highest_bit((high - low) | 1) + 1, bits = key_bits(p.n);
    const unsigned shift = range_bits > bits ? range_bits - bits : 0;
    for (size_t i = 0; i < p.n; i++)
        p.words[i] = (p.words[i] - low) >> shift << 32 | p.order[i];
    return !differing || shift <= moea_lowest_bit(differing);
}

/* Gathers the first column from `*column` on in which the rows differ. Returns false if they are all equal. */
static bool gather(table t, size_t *column, part p)
{
    for (; *column < t.columns; ++*column) {
        const double *values = t.values + *column;
        for (size_t i = 0; i < p.n; i++) {
            MOEA_KEEP_SCALAR();
            p.words[i] = moea_bits(values[p.order[i] * t.columns]);
        }
        for (size_t i = 1; i < p.n; i++)
            if (moea_from_bits(p.words[i]) != moea_from_bits(p.words[0]))
                return true;
    }
    return false;
}

static void sort_part(table t, size_t column, part p, bool linear);

/* Sorts the runs of equal coarse keys, from the last to the first, since a run's scratch space lies at or after its
 * part of the list. */
static void sort_runs(table t, size_t column, part p, const uint64_t *sorted, bool linear)
{
    uint64_t *list = sorted == p.words ? p.spare : p.words;
    size_t ties = 0, listed = 0;
    for (size_t i = 1; i < p.n; i++)
        ties += (sorted[i] ^ sorted[i - 1]) >> 32 == 0;
    for (size_t i = 1; listed < ties; i++) { /* the places that continue a run; they come at random */
        list[listed] = i;
        listed += (sorted[i] ^ sorted[i - 1]) >> 32 == 0;
    }
    while (listed > 0) {
        const size_t end = (size_t)list[--listed] + 1;
        size_t start = end - 2;
        for (; listed > 0 && list[listed - 1] == start; listed--)
            start--;
        uint32_t *run = p.order + start;
        if (end - start == 2) {
            const uint32_t swap = (run[0] ^ run[1]) & (0u - precedes(t, column, run[1], run[0]));
            run[0] ^= swap;
            run[1] ^= swap;
        } else if (end - start <= INSERTION_MAX) {
            insertion_sort(t, column, run, end - start);
        } else {
            sort_part(t, column, (part){run, end - start, p.words + start, p.spare + start}, linear);
        }
    }
}

/* The recursion is at most five deep per column, since bit keys resolve 16 bits or more. */
static void sort_part(table t, size_t column, part p, bool linear)
{
    const size_t asked = column;
    if (!gather(t, &column, p))
        return;
    const bool exact = !((linear || column > asked) && make_linear_keys(p)) && make_bit_keys(p);
    const uint64_t *sorted = sort_words(p);
    for (size_t i = 0; i < p.n; i++)
        p.order[i] = (uint32_t)sorted[i];
    if (column + exact < t.columns)
        sort_runs(t, column + exact, p, sorted, exact);
}

void MOEA_SIMD(moea_sort_table)(moea_sorter *sorter, const double *values, size_t n, size_t columns, uint32_t *order)
{
    const table t = {values, columns};
    for (size_t i = 0; i < n; i++)
        order[i] = (uint32_t)i;
    if (n <= INSERTION_MAX)
        insertion_sort(t, 0, order, n);
    else
        sort_part(t, 0, (part){order, n, sorter->words, sorter->spare}, true);
}

bool MOEA_SIMD(moea_has_nan)(const double *values, size_t count)
{
    int64_t found = 0;
    for (size_t i = 0; i < count; i++)
        found |= values[i] != values[i] ? -1 : 0;
    return found;
}
