#include "variation/sbx.h"

/* ---- Crossover ----
 * Children are first drawn as if there were no bounds, which takes one power per variable. The few that land outside
 * are drawn again from the distribution that is cut off there, which takes two. Each child then has just the
 * distribution of Deb's bounded operator, which takes four for every variable. */

enum { STRIP = 256, STRAYS = 64, EIGHT = 8 };

typedef struct {
    const moea_pair *pair;
    uint32_t first; /* of eight variables */
    unsigned mask;  /* those out of bounds: bits 0 to 7 for the first child, and 8 to 15 for the second */
} block;

typedef struct {
    size_t count;
    block blocks[STRIP];
} strays;

/* The logarithm of the spread factor at a share v / 2 of the unbounded distribution. */
MOEA_INLINE float log_spread(float v, float inverse_power)
{
    const bool contracting = v <= 1;
    return moea_log2f(contracting ? v : 2 - v) * (contracting ? inverse_power : -inverse_power);
}

/* How far each child lies from its own parent towards the other, as a share of their gap. Bit 0 of a random word
 * crosses the variable, and bit 1 swaps the children. */
static void draw_shares(moea_rng *rng, size_t count, float power, double *restrict share)
{
    uint32_t words[STRIP];
    float step[STRIP];
    MOEA_SIMD(moea_random_words)(rng, count, words);
    for (size_t i = 0; i < moea_padded(count); i++) /* short loops, so that the processor overlaps their rounds */
        step[i] = log_spread(2 * moea_word_uniform(words[i]), 1 / power) - 1;
    for (size_t i = 0; i < moea_padded(count); i++) {
        const float crossed = 0.5f + moea_from_bitsf(moea_bitsf(moea_exp2f(step[i])) | (words[i] & 2) << 30);
        step[i] = moea_from_bitsf(moea_bitsf(crossed) & (0 - (words[i] & 1)));
    }
    for (size_t i = 0; i < moea_padded(count); i++)
        share[i] = step[i];
}

MOEA_INLINE void blend(const double *restrict a, const double *restrict b, const double *restrict share, size_t n,
                       double *restrict one, double *restrict other)
{
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < n; j++) {
        const double step = share[j] * (b[j] - a[j]);
        one[j] = a[j] + step;
        other[j] = b[j] - step;
    }
}

/* Crosses n <= 8 variables of a pair from j on, and returns which children's values strayed. */
MOEA_INLINE unsigned cross(moea_space space, moea_pair pair, size_t j, size_t n, const double *share)
{
    blend(pair.parent[0] + j, pair.parent[1] + j, share, n, pair.child[0] + j, pair.child[1] + j);
    return moea_outside(pair.child[0] + j, space.lower + j, space.upper + j, n) |
           moea_outside(pair.child[1] + j, space.lower + j, space.upper + j, n) << EIGHT;
}

/* Crosses variables first .. end-1 of a pair, eight at a time; the last eight may overlap those before. */
MOEA_INLINE void cross_strip(moea_space space, const moea_pair *pair, size_t first, size_t end, const double *share,
                             strays *found)
{
    const moea_pair rows = *pair;
    block *next = found->blocks + found->count;
    size_t j = first;
    for (; j + EIGHT <= end; j += EIGHT) {
        *next = (block){pair, (uint32_t)j, cross(space, rows, j, EIGHT, share + (j - first))};
        next += next->mask != 0;
    }
    if (j == first) {
        *next = (block){pair, (uint32_t)j, cross(space, rows, j, end - j, share)};
        next += next->mask != 0;
    } else if (j < end) {
        const unsigned fresh = (0xFFu << (j + EIGHT - end) & 0xFFu) * 0x101u;
        *next = (block){pair, (uint32_t)(end - EIGHT),
                        cross(space, rows, end - EIGHT, EIGHT, share + (end - EIGHT - first)) & fresh};
        next += next->mask != 0;
    }
    found->count = (size_t)(next - found->blocks);
}

static void redraw(const moea_space *space, moea_rng *rng, float power, strays *found)
{
    while (found->count > 0) {
        struct {
            double *value, middle, reach, bound;
        } stray[STRAYS];
        float nearness[STRAYS + MOEA_LANES], factor[STRAYS];
        uint32_t words[STRAYS];
        size_t n = 0;
        for (; found->count > 0 && n < STRAYS; n++) {
            const size_t last = found->count - 1, bit = moea_lowest_bit(found->blocks[last].mask);
            const size_t j = found->blocks[last].first + bit % EIGHT;
            const moea_pair *pair = found->blocks[last].pair;
            found->count -= (found->blocks[last].mask &= found->blocks[last].mask - 1) == 0;
            const double half = 0.5 * (pair->parent[1][j] - pair->parent[0][j]), middle = pair->parent[0][j] + half;
            stray[n].value = &pair->child[bit / EIGHT][j];
            stray[n].bound = moea_clamp(*stray[n].value, space->lower[j], space->upper[j]);
            stray[n].middle = middle;
            stray[n].reach = copysign(half, stray[n].bound - middle);
            nearness[n] = (float)moea_clamp(fabs(half / (stray[n].bound - middle)), 1e-30, 1);
        }
        memset(nearness + n, 0, MOEA_LANES * sizeof *nearness);
        MOEA_SIMD(moea_random_words)(rng, n, words);
        for (size_t i = 0; i < moea_padded(n); i++)
            factor[i] = moea_exp2f(
                log_spread(moea_word_uniform(words[i]) * (2 - moea_powf(nearness[i] + 1e-30f, power)), 1 / power));
        for (size_t i = 0; i < n; i++)
            *stray[i].value =
                moea_clamp(stray[i].middle + factor[i] * stray[i].reach, moea_min(stray[i].middle, stray[i].bound),
                           moea_max(stray[i].middle, stray[i].bound));
    }
}

void MOEA_SIMD(moea_sbx)(const moea_space *space, moea_rng *rng, const moea_pair *pairs, size_t count, double eta)
{
    const size_t n_var = space->n_var, together = MOEA_MAX(1, STRIP / n_var);
    const float power = (float)(eta + 1);
    double share[STRIP];
    strays found;
    found.count = 0;
    for (size_t p = 0; p < count; p += together) {
        const size_t rows = MOEA_MIN(together, count - p);
        for (size_t first = 0; first < n_var; first += STRIP) {
            const size_t width = MOEA_MIN(STRIP, n_var - first);
            if (found.count + rows * ((width + EIGHT - 1) / EIGHT) > STRIP)
                redraw(space, rng, power, &found);
            draw_shares(rng, rows * width, power, share);
            for (size_t i = 0; i < rows; i++)
                cross_strip(*space, pairs + p + i, first, first + width, share + i * width, &found);
        }
    }
    redraw(space, rng, power, &found);
}

/* ---- Mutation ---- */

/* Each step as a share of the range, from the room (as a share too) on the side that its word's bit 0
 * chooses. */
MOEA_INLINE void polynomial_steps(const uint32_t *restrict words, const float *restrict room, size_t count, float power,
                                  float *restrict step)
{
    for (size_t i = 0; i < count; i++) {
        const float rest = 1 - room[i];
        step[i] = moea_powf(rest > 1e-30f ? rest : 1e-30f, power);
    }
    for (size_t i = 0; i < count; i++) {
        const float u = moea_word_uniform(words[i]);
        step[i] = 1 - moea_powf(u + (1 - u) * step[i], 1 / power);
    }
}

void MOEA_SIMD(moea_mutate_polynomial)(const moea_space *space, moea_rng *rng, size_t n, moea_hit_rate rate, double eta,
                                       double *X)
{
    const double *const bounds[] = {space->lower, space->upper};
    moea_hits hits;
    moea_hits_start(&hits, n * space->n_var, rate);
    for (size_t count; (count = MOEA_SIMD(moea_hits_next)(&hits, rng)) > 0;) {
        uint32_t words[MOEA_HITS + MOEA_LANES], variable[MOEA_HITS + MOEA_LANES];
        float room[MOEA_HITS + MOEA_LANES], step[MOEA_HITS + MOEA_LANES];
        MOEA_SIMD(moea_random_words)(rng, count, words);
        for (size_t i = 0; i < count; i++) {
            const size_t j = variable[i] = (uint32_t)hits.at[i] % (uint32_t)space->n_var;
            room[i] = (float)(fabs(bounds[words[i] & 1][j] - X[hits.at[i]]) * space->inverse_width[j]);
        }
        if (count == 1) { /* a vector load would wait for the store of its one value */
            polynomial_steps(words, room, 1, (float)(eta + 1), step);
        } else {
            memset(room + count, 0, MOEA_LANES * sizeof *room);
            polynomial_steps(words, room, moea_padded(count), (float)(eta + 1), step);
        }
        for (size_t i = 0; i < count; i++) {
            const size_t j = variable[i];
            const double sign = 2.0 * (words[i] & 1) - 1, old = X[hits.at[i]];
            const double moved = old + sign * step[i] * (space->upper[j] - space->lower[j]);
            X[hits.at[i]] = moea_mutated(space, j, old, moved, words[i] & 1);
        }
    }
}
