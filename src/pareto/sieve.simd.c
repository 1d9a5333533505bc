/* The front is cut into large cells, and each of the others is led to those that it can reach. A cell's rows are sorted
 * by each objective, and each place in that order has a bitset of the rows from it upwards. A row can dominate only
 * those that are in the sets of all its own places. */
#include "pareto/sieve.h"

#include "base/vmath.h"
#include "pareto/rank.h"

enum {
    WORDS = 16,            /* of a set */
    CELL = 64 * WORDS - 1, /* an archive of the default size is one cell. The last place has the empty set */
    SEARCHES = 8,          /* binary searches that go in step, since one alone would wait for its loads */
    LEAST_PASSING = 8192,  /* others that go together, so that indexing a cell for them takes little of the time */
};

typedef struct {
    moea_sieve *sieve;
    const double *F, *others;
    const uint32_t *rows;
    size_t n;
} sifting;

void MOEA_SIMD(moea_sieve_init)(moea_sieve *s, moea_arena *arena, size_t capacity, size_t n_obj, moea_simd simd)
{
    const size_t in_cell = MOEA_MIN(capacity, CELL);
    *s = (moea_sieve){n_obj, MOEA_MIN(n_obj, MOEA_SIEVE_AXES), .n_passing = MOEA_MAX(capacity, LEAST_PASSING)};
    for (size_t k = 0; k < s->n_axes; k++) {
        s->axes[k].value = MOEA_NEW(arena, double, CELL);
        s->axes[k].sets = MOEA_NEW_TABLE(arena, uint64_t, in_cell + 1, WORDS);
    }
    s->dominator = MOEA_NEW(arena, uint32_t, capacity);
    moea_cells_init(&s->cells, arena, capacity, simd);
    moea_sorter_init(&s->sorter, arena, in_cell, simd);
    s->values = MOEA_NEW(arena, double, MOEA_MAX(in_cell, n_obj));
    s->order = MOEA_NEW(arena, uint32_t, in_cell);
    s->passing = MOEA_NEW(arena, uint32_t, s->n_passing);
}

MOEA_INLINE const double *row_of(const sifting *job, size_t item)
{
    return job->F + job->rows[item] * job->sieve->n_obj;
}

/* ---- Within a cell ---- */

typedef struct {
    const uint32_t *item;
    size_t size, first_step; /* of a binary search */
    uint64_t left[WORDS];    /* the rows that nothing has dominated so far */
} cell;

static void index_objective(const sifting *job, const cell *c, size_t k)
{
    moea_sieve *s = job->sieve;
    const moea_sieve_axis axis = s->axes[k];
    for (size_t i = 0; i < c->size; i++)
        s->values[i] = row_of(job, c->item[i])[k];
    moea_sort_rows(&s->sorter, s->values, c->size, 1, s->order);
    for (size_t place = c->size; place < 2 * c->first_step - 1; place++)
        axis.value[place] = INFINITY;
    memset(axis.sets + c->size * WORDS, 0, WORDS * sizeof *axis.sets);
    for (size_t place = c->size; place-- > 0;) {
        uint64_t *set = axis.sets + place * WORDS;
        const uint64_t i = s->order[place];
        MOEA_KEEP_LOOP
        for (uint64_t word = 0; word < WORDS; word++)
            set[word] = set[WORDS + word] | (word == i / 64 ? (uint64_t)1 << i % 64 : 0);
        axis.value[place] = s->values[i];
    }
}

/* For `count` other rows, the set of the first place that is not below the row, in each indexed objective. */
MOEA_INLINE void find_sets(const sifting *job, const cell *c, const uint32_t *others, size_t count,
                           const uint64_t *sets[][MOEA_SIEVE_AXES])
{
    const moea_sieve *s = job->sieve;
    for (size_t k = 0; k < s->n_axes; k++) {
        const double *value = s->axes[k].value;
        size_t place[SEARCHES] = {0};
        double own[SEARCHES];
        for (size_t i = 0; i < count; i++)
            own[i] = job->others[others[i] * s->n_obj + k];
        for (size_t step = c->first_step; step > 0; step /= 2) {
            for (size_t i = 0; i < count; i++) {
                MOEA_KEEP_SCALAR();
                place[i] += step & (0 - (size_t)(value[place[i] + step - 1] < own[i]));
            }
        }
        for (size_t i = 0; i < count; i++)
            sets[i][k] = s->axes[k].sets + place[i] * WORDS;
    }
}

MOEA_INLINE void strike_dominated(const sifting *job, cell *c, uint32_t other, const uint64_t *const *sets)
{
    const moea_sieve *s = job->sieve;
    uint64_t suspects[WORDS], any = 0;
    MOEA_KEEP_LOOP
    for (size_t i = 0; i < WORDS; i++)
        suspects[i] = c->left[i];
    for (size_t k = 0; k < s->n_axes; k++) {
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < WORDS; i++)
            suspects[i] &= sets[k][i];
    }
    MOEA_KEEP_LOOP
    for (size_t i = 0; i < WORDS; i++)
        any |= suspects[i];
    for (size_t i = 0; i < WORDS && any; i++) {
        for (uint64_t word = suspects[i]; word; word &= word - 1) {
            const size_t bit = moea_lowest_bit(word), item = c->item[64 * i + bit];
            if (moea_dominates(job->others + other * s->n_obj, row_of(job, item), s->n_obj)) {
                c->left[i] &= ~((uint64_t)1 << bit);
                s->dominator[item] = other;
            }
        }
    }
}

MOEA_INLINE void pass_by(const sifting *job, cell *c, const uint32_t *others, size_t count)
{
    const uint64_t *sets[SEARCHES][MOEA_SIEVE_AXES];
    find_sets(job, c, others, count, sets);
    for (size_t i = 0; i < count; i++)
        strike_dominated(job, c, others[i], sets[i]);
}

static void sift_cell(const sifting *job, size_t number, size_t n_passing)
{
    const moea_sieve *s = job->sieve;
    cell c = {s->cells.item + number * CELL, .size = moea_cell_end(&s->cells, number, job->n) - number * CELL};
    c.first_step = (size_t)1 << moea_highest_bit(c.size);
    for (size_t i = 0; i < c.size; i++)
        c.left[i / 64] |= (uint64_t)(s->dominator[c.item[i]] == MOEA_NONE) << i % 64;
    for (size_t k = 0; k < s->n_axes; k++)
        index_objective(job, &c, k);
    size_t first = 0;
    for (; first + SEARCHES <= n_passing; first += SEARCHES)
        pass_by(job, &c, s->passing + first, SEARCHES);
    for (; first < n_passing; first++)
        pass_by(job, &c, s->passing + first, 1);
}

/* ---- The way to the cells ---- */

/* Moves those of the first n passing rows that can dominate a row of these cells to the start, and counts them. */
static size_t keep_reaching(const sifting *job, size_t first, size_t end, size_t n)
{
    const moea_sieve *s = job->sieve;
    double *worst = s->values;
    size_t kept = 0;
    moea_copy(worst, row_of(job, s->cells.item[first * CELL]), s->n_obj);
    for (size_t place = first * CELL; place < moea_cell_end(&s->cells, end - 1, job->n); place++)
        for (size_t k = 0; k < s->n_obj; k++)
            worst[k] = moea_max(row_of(job, s->cells.item[place])[k], worst[k]);
    for (size_t i = 0; i < n; i++) {
        const bool reaches = moea_dominates(job->others + s->passing[i] * s->n_obj, worst, s->n_obj);
        MOEA_SWAP(uint32_t, s->passing[kept], s->passing[i]);
        kept += reaches;
    }
    return kept;
}

static void sift_cells(const sifting *job, size_t first, size_t end, size_t n_passing)
{
    const size_t middle = (first + end) / 2;
    if (n_passing > 0 && end - first == 1) {
        sift_cell(job, first, n_passing);
    } else if (n_passing > 0) {
        sift_cells(job, first, middle, keep_reaching(job, first, middle, n_passing));
        sift_cells(job, middle, end, keep_reaching(job, middle, end, n_passing));
    }
}

size_t MOEA_SIMD(moea_sift)(moea_sieve *s, const double *F, uint32_t *rows, size_t n, moea_other_rows others)
{
    const sifting job = {s, F, others.F, rows, n};
    size_t kept = 0;
    memset(s->dominator, 0xFF, n * sizeof *s->dominator);
    moea_pack_cells(&s->cells, F, rows, n, s->n_obj, CELL, 1);
    for (size_t left = others.count, count; left > 0; left -= count) { /* the newest are the likeliest to dominate */
        count = MOEA_MIN(left, s->n_passing);
        for (size_t i = 0; i < count; i++)
            s->passing[i] = others.rows ? others.rows[left - 1 - i] : (uint32_t)(left - 1 - i);
        sift_cells(&job, 0, s->cells.count, count);
    }
    for (size_t i = 0; i < n; i++) {
        rows[kept] = rows[i];
        kept += s->dominator[i] == MOEA_NONE;
    }
    return kept;
}
