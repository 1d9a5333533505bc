/* In each objective the listed rows are cut into levels by rising value, and each level has a bitset of the rows from
 * it upwards. A row can dominate only those that are in the sets of all its own levels. */
#include "pareto/sieve.h"

#include "base/vmath.h"
#include "pareto/rank.h"

enum {
    LEVELS = 1024, /* a power of two. An archive of the default size has one for each row */
    SEARCHES = 8,  /* binary searches that go in step, since one alone would wait for its loads */
    BLOCK = 16,    /* words that are intersected at once: all those of such an archive */
};

static size_t words_for(size_t n)
{
    return (n + 64 * BLOCK - 1) / (64 * BLOCK) * BLOCK;
}

void MOEA_SIMD(moea_sieve_init)(moea_sieve *s, moea_arena *arena, size_t capacity, size_t n_obj, moea_simd simd)
{
    *s = (moea_sieve){n_obj, .n_axes = MOEA_MIN(n_obj, MOEA_SIEVE_AXES)};
    for (size_t k = 0; k < s->n_axes; k++) {
        s->axes[k].top = MOEA_NEW(arena, double, LEVELS);
        s->axes[k].sets = MOEA_NEW_TABLE(arena, uint64_t, MOEA_MIN(capacity + 1, LEVELS), words_for(capacity));
    }
    s->left = MOEA_NEW(arena, uint64_t, words_for(capacity));
    moea_sorter_init(&s->sorter, arena, capacity, simd);
    s->values = MOEA_NEW(arena, double, capacity);
    s->order = MOEA_NEW(arena, uint32_t, capacity);
}

static void index_objective(moea_sieve *s, const double *F, const uint32_t *rows, size_t n, size_t k)
{
    const size_t per_level = n / (LEVELS - 1) + 1, used = (n + per_level - 1) / per_level, words = s->words;
    const moea_sieve_axis axis = s->axes[k];
    for (size_t i = 0; i < n; i++)
        s->values[i] = F[rows[i] * s->n_obj + k];
    moea_sort_rows(&s->sorter, s->values, n, 1, s->order);
    for (size_t level = used; level < LEVELS; level++)
        axis.top[level] = INFINITY;
    memset(axis.sets + used * words, 0, words * sizeof *axis.sets);
    for (size_t level = used; level-- > 0;) {
        uint64_t *set = axis.sets + level * words;
        memcpy(set, set + words, words * sizeof *set);
        for (size_t i = level * per_level; i < MOEA_MIN((level + 1) * per_level, n); i++) {
            set[s->order[i] / 64] |= (uint64_t)1 << s->order[i] % 64;
            axis.top[level] = s->values[s->order[i]];
        }
    }
}

/* For `count` other rows, the set of the first level whose top is not below the row, in each indexed objective. */
MOEA_INLINE void find_sets(const moea_sieve *s, const double *others, size_t count,
                           const uint64_t *sets[][MOEA_SIEVE_AXES])
{
    for (size_t k = 0; k < s->n_axes; k++) {
        const double *top = s->axes[k].top;
        size_t level[SEARCHES] = {0};
        for (size_t step = LEVELS / 2; step > 0; step /= 2)
            for (size_t i = 0; i < count; i++)
                level[i] += top[level[i] + step - 1] < others[i * s->n_obj + k] ? step : 0;
        for (size_t i = 0; i < count; i++)
            sets[i][k] = s->axes[k].sets + level[i] * s->words;
    }
}

MOEA_INLINE void strike_dominated(moea_sieve *s, const double *F, const uint32_t *rows, const double *other,
                                  const uint64_t *const *sets)
{
    for (size_t first = 0; first < s->words; first += BLOCK) {
        uint64_t suspects[BLOCK], any = 0;
        memcpy(suspects, s->left + first, sizeof suspects);
        for (size_t k = 0; k < s->n_axes; k++) {
            MOEA_KEEP_LOOP
            for (size_t i = 0; i < BLOCK; i++)
                suspects[i] &= sets[k][first + i];
        }
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < BLOCK; i++)
            any |= suspects[i];
        for (size_t i = 0; i < BLOCK && any; i++) {
            for (uint64_t word = suspects[i]; word; word &= word - 1) {
                const size_t bit = moea_lowest_bit(word), place = 64 * (first + i) + bit;
                if (moea_dominates(other, F + rows[place] * s->n_obj, s->n_obj))
                    s->left[first + i] &= ~((uint64_t)1 << bit);
            }
        }
    }
}

MOEA_INLINE void pass_by(moea_sieve *s, const double *F, const uint32_t *rows, const double *others, size_t count)
{
    const uint64_t *sets[SEARCHES][MOEA_SIEVE_AXES];
    find_sets(s, others, count, sets);
    for (size_t i = 0; i < count; i++)
        strike_dominated(s, F, rows, others + i * s->n_obj, sets[i]);
}

size_t MOEA_SIMD(moea_sift)(moea_sieve *s, const double *F, uint32_t *rows, size_t n, const double *others,
                            size_t n_others)
{
    size_t first = 0, count = 0;
    s->words = words_for(n);
    memset(s->left, 0xFF, s->words * sizeof *s->left);
    for (size_t k = 0; k < s->n_axes; k++)
        index_objective(s, F, rows, n, k);
    for (; first + SEARCHES <= n_others; first += SEARCHES)
        pass_by(s, F, rows, others + first * s->n_obj, SEARCHES);
    for (; first < n_others; first++)
        pass_by(s, F, rows, others + first * s->n_obj, 1);
    for (size_t place = 0; place < n; place++)
        if (s->left[place / 64] >> place % 64 & 1)
            rows[count++] = rows[place];
    return count;
}
