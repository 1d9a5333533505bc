/* Rows are first sorted by a coarse key from one column. Only the rows that share a coarse key are looked at again.
 * The first key is linear in the value, which separates most data at once; later ones are the leading bits in which the
 * values differ, which is sure to make progress. */
#include "base/sort.h"

#include "base/network.h"
#include "base/vmath.h"

enum { EIGHT = 8, INSERTION_MAX = 12, NETWORK_MAX = 4096, DIGIT_MAX_BITS = 11, TWO_DIGITS_MAX = 1 << 17 };

typedef struct {
    const double *values;
    size_t columns;
} table;

/* A part of the rows' order, with scratch space of the same length. */
typedef struct {
    uint32_t *order;
    size_t n;
    bool is_whole; /* so order[i] is i */
    uint64_t *words, *spare;
    uint32_t *keys;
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

/* ---- Sorting p.keys, which have key_bits(n) bits, and p.order with them ---- */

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
    return fits_network(n)      ? 32 - place_bits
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
    uint32_t sorted[NETWORK_MAX];
    const unsigned place_bits = moea_highest_bit(p.n - 1) + 1;
    const uint32_t place_mask = (1u << place_bits) - 1;
    const moea_network network = moea_network_for(p.n);
    uint32_t *restrict keys = p.keys, *restrict order = p.order;
    for (uint32_t i = 0; i < (uint32_t)p.n; i++)
        x.keys[i] = keys[i] << place_bits | i;
    memset(x.keys + p.n, 0xFF, (network.count * MOEA_KEY_LANES - p.n) * sizeof *x.keys);
    moea_sort_network(x.vectors, network);
    for (size_t v = 0; v < network.count; v++) {
        MOEA_KEEP_SCALAR();
        for (size_t lane = 0; lane < MOEA_KEY_LANES; lane++)
            sorted[lane * network.count + v] = x.keys[v * MOEA_KEY_LANES + lane];
    }
    if (!p.is_whole)
        memcpy(x.keys, order, p.n * sizeof *order);
    for (size_t i = 0; i < p.n; i++) {
        keys[i] = sorted[i] >> place_bits;
        order[i] = sorted[i] & place_mask;
    }
    for (size_t i = 0; i < p.n && !p.is_whole; i++) {
        MOEA_KEEP_SCALAR();
        order[i] = x.keys[order[i]];
    }
}
#endif

/* Least significant digit first, with each key and its row in one word. */
MOEA_INLINE void radix_sort(part p, unsigned digits, unsigned digit_bits)
{
    uint32_t start[3][1 << DIGIT_MAX_BITS], total[3] = {0};
    const size_t buckets = (size_t)1 << digit_bits, mask = buckets - 1;
    for (unsigned d = 0; d < digits; d++)
        memset(start[d], 0, buckets * sizeof start[d][0]);
    for (size_t i = 0; i < p.n; i++) {
        const uint32_t key = p.keys[i];
        for (unsigned d = 0; d < digits; d++)
            start[d][key >> d * digit_bits & mask]++;
    }
    for (size_t b = 0; b < buckets; b++) {
        for (unsigned d = 0; d < digits; d++) {
            const uint32_t size = start[d][b];
            start[d][b] = total[d];
            total[d] += size;
        }
    }
    for (unsigned d = 0; d < digits; d++) {
        const uint64_t *from = d % 2 ? p.words : p.spare;
        uint64_t *to = d % 2 ? p.spare : p.words;
        for (size_t i = 0; i < p.n; i++) {
            const uint64_t word = d ? from[i] : (uint64_t)p.order[i] << 32 | p.keys[i];
            to[start[d][word >> d * digit_bits & mask]++] = word;
        }
    }
    const uint64_t *sorted = digits % 2 ? p.words : p.spare;
    for (size_t i = 0; i < p.n; i++) {
        p.keys[i] = (uint32_t)sorted[i];
        p.order[i] = (uint32_t)(sorted[i] >> 32);
    }
}

MOEA_NOINLINE static void sort_keys(part p)
{
#ifdef MOEA_KEY_LANES
    if (fits_network(p.n)) {
        network_sort(p);
        return;
    }
#endif
    p.n > TWO_DIGITS_MAX ? radix_sort(p, 3, key_bits(p.n) / 3) : radix_sort(p, 2, key_bits(p.n) / 2);
}

/* ---- Coarse keys. Both functions make p.keys from the values in p.words. ---- */

/* In lanes, since a compiler may not reorder a minimum of doubles. There are more than eight, and the
 * last eight may overlap those before. */
MOEA_INLINE void find_extremes(part p, double *least, double *most)
{
    double low[EIGHT], high[EIGHT];
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < EIGHT; j++)
        low[j] = high[j] = moea_from_bits(p.words[p.n - EIGHT + j]);
    for (size_t first = 0; first + EIGHT < p.n; first += EIGHT) {
        MOEA_KEEP_LOOP
        for (size_t j = 0; j < EIGHT; j++) {
            low[j] = moea_min(low[j], moea_from_bits(p.words[first + j]));
            high[j] = moea_max(high[j], moea_from_bits(p.words[first + j]));
        }
    }
    *least = low[0], *most = high[0];
    for (size_t j = 1; j < EIGHT; j++) {
        *least = moea_min(*least, low[j]);
        *most = moea_max(*most, high[j]);
    }
}

/* Fails unless the range is finite and not tiny. */
static bool make_linear_keys(part p)
{
    double least, most;
    find_extremes(p, &least, &most);
    const double width = most - least;
    if (!(width > 1e-290 && width <= DBL_MAX))
        return false;
    const double scale = (double)((1 << key_bits(p.n)) - 1) / width;
    for (size_t i = 0; i < p.n; i++)
        p.keys[i] = (uint32_t)(int32_t)((moea_from_bits(p.words[i]) - least) * scale);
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
        p.keys[i] = (uint32_t)((p.words[i] - low) >> shift);
    return !differing || shift <= moea_lowest_bit(differing);
}

/* Gathers the first column from `*column` on in which the rows may differ. Returns false if they are all equal. */
static bool gather(table t, size_t *column, part p)
{
    if (t.columns == 1 && p.is_whole) {
        memcpy(p.words, t.values, p.n * sizeof *t.values);
        return true;
    }
    for (; *column < t.columns; ++*column) {
        const double *values = t.values + *column;
        const uint64_t first = moea_bits(values[p.order[0] * t.columns]);
        uint64_t differing = 0;
        for (size_t i = 0; i < p.n; i++) {
            MOEA_KEEP_SCALAR();
            differing |= first ^ (p.words[i] = moea_bits(values[p.order[i] * t.columns]));
        }
        if (differing)
            return true;
    }
    return false;
}

/* Writes the first and the last place of each run of equal keys to p.words, and returns how many places those are. */
static size_t list_runs(part p)
{
    size_t listed = 0;
    unsigned was_in_run = 0;
    for (size_t first = 0; first < p.n; first += MOEA_LANES) {
        int32_t differs[MOEA_LANES];
        MOEA_KEEP_LOOP
        for (size_t j = 0; j < MOEA_LANES; j++)
            differs[j] = p.keys[first + j] != p.keys[first + j + 1];
        const unsigned goes_on = moea_lanes_below(differs, 1) & ((1u << MOEA_MIN(p.n - 1 - first, MOEA_LANES)) - 1);
        for (unsigned edges = (goes_on ^ (goes_on << 1 | was_in_run)) & 0xFFFF; edges; edges &= edges - 1)
            p.words[listed++] = first + moea_lowest_bit(edges);
        was_in_run = goes_on >> (MOEA_LANES - 1);
    }
    return listed;
}

MOEA_INLINE void order_pair(table t, size_t column, uint32_t *pair)
{
    const uint32_t swap = (pair[0] ^ pair[1]) & (0u - precedes(t, column, pair[1], pair[0]));
    pair[0] ^= swap;
    pair[1] ^= swap;
}

static void sort_part(table t, size_t column, part p, bool linear);

/* Sorts the runs of equal coarse keys, from the last to the first, since a run's scratch space lies at or after its
 * part of the list. */
static void sort_runs(table t, size_t column, part p, bool linear)
{
    for (size_t listed = list_runs(p); listed > 0; listed -= 2) {
        const size_t start = (size_t)p.words[listed - 2], end = (size_t)p.words[listed - 1] + 1;
        uint32_t *run = p.order + start;
        if (end - start == 2) {
            order_pair(t, column, run);
        } else if (end - start == 3) {
            order_pair(t, column, run), order_pair(t, column, run + 1), order_pair(t, column, run);
        } else if (end - start <= INSERTION_MAX) {
            insertion_sort(t, column, run, end - start);
        } else {
            sort_part(t, column, (part){run, end - start, false, p.words + start, p.spare + start, p.keys + start},
                      linear);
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
    sort_keys(p);
    if (column + exact < t.columns)
        sort_runs(t, column + exact, p, exact);
}

/* ---- On several threads, each of which sorts the rows within a range of the first column ---- */

typedef struct {
    const moea_sorter *sorter;
    table t;
    uint32_t *order;
    size_t n, n_parts;
    double start[MOEA_MOST_PARTS]; /* of each range but the first */
} shared_sort;

static void sort_range(void *context, size_t i)
{
    const shared_sort *s = context;
    const table t = s->t;
    const double low = i ? s->start[i] : -INFINITY, high = i + 1 < s->n_parts ? s->start[i + 1] : NAN;
    size_t first = 0, end = 0;
    for (size_t row = 0; row < s->n; row++) {
        first += t.values[row * t.columns] < low;
        end += !(t.values[row * t.columns] >= high);
    }
    for (size_t row = 0, at = first; at < end; row++) {
        s->order[at] = (uint32_t)row;
        at += (t.values[row * t.columns] >= low) & !(t.values[row * t.columns] >= high);
    }
    const part p = {s->order + first,
                    end - first,
                    false,
                    s->sorter->words + first,
                    s->sorter->spare + first,
                    s->sorter->keys + first + i * MOEA_LANES};
    p.n <= INSERTION_MAX ? insertion_sort(t, 0, p.order, p.n) : sort_part(t, 0, p, true);
}

static void sort_in_parts(moea_sorter *sorter, table t, size_t n, size_t n_parts, uint32_t *order)
{
    enum { SAMPLE = MOEA_SIZE(1024, 16) };
    double sample[SAMPLE];
    shared_sort s = {sorter, t, order, n, .n_parts = n_parts};
    for (size_t i = 0; i < SAMPLE; i++)
        sample[i] = t.values[i * (n / SAMPLE) * t.columns];
    MOEA_SIMD(moea_sort_table)(&(moea_sorter){sorter->simd, NULL, sorter->words, sorter->spare, sorter->keys}, sample,
                               SAMPLE, 1, order);
    for (size_t i = 1; i < n_parts; i++)
        s.start[i] = sample[order[i * SAMPLE / n_parts]];
    sorter->parallel->function(n_parts, sort_range, &s, sorter->parallel->user_data);
}

void MOEA_SIMD(moea_sort_table)(moea_sorter *sorter, const double *values, size_t n, size_t columns, uint32_t *order)
{
    const table t = {values, columns};
    const size_t n_parts = moea_count_parts(sorter->parallel, n);
    if (n_parts > 1) {
        sort_in_parts(sorter, t, n, n_parts, order);
        return;
    }
    for (size_t i = 0; i < n; i++)
        order[i] = (uint32_t)i;
    if (n <= INSERTION_MAX)
        insertion_sort(t, 0, order, n);
    else
        sort_part(t, 0, (part){order, n, true, sorter->words, sorter->spare, sorter->keys}, true);
}

bool MOEA_SIMD(moea_has_nan)(const double *values, size_t count)
{
    int64_t found = 0;
    for (size_t i = 0; i < count; i++)
        found |= values[i] != values[i] ? -1 : 0;
    return found;
}
