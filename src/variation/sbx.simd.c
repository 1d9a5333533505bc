#include "variation/sbx.h"

/* The spread factor for a uniform u, with the distribution cut off at a bound. `nearness` is the parents' gap
 * over the gap plus twice the room to that bound. */
MOEA_INLINE float spread(float u, float nearness, float power, float inverse_power)
{
    const float cut = u * (2 - moea_powf(nearness, power));
    const bool contracting = cut <= 1;
    return moea_exp2f(moea_log2f(contracting ? cut : 2 - cut) * (contracting ? inverse_power : -inverse_power));
}

/* Bit 0 of a random word crosses the variable, and bit 1 swaps the children. */
static void cross_values(const moea_tile *tile, size_t count, float power, double *restrict a, double *restrict b)
{
    const double *restrict lower = tile->lower, *restrict upper = tile->upper, *restrict scale = tile->inverse_width;
    const uint32_t *restrict words = tile->words;
    const float inverse_power = 1 / power;
    for (size_t i = 0; i < moea_padded(count); i++) {
        const double x = a[i], y = b[i], low = moea_min(x, y), high = moea_max(x, y);
        const float gap = (float)((high - low) * scale[i]) + 1e-30f;
        const float below = (float)((low - lower[i]) * scale[i]), above = (float)((upper[i] - high) * scale[i]);
        const float u = moea_word_uniform(words[i]);
        const double half = 0.5 * (high - low), middle = low + half;
        const double down = half * spread(u, gap / (gap + 2 * below), power, inverse_power);
        const double up = half * spread(u, gap / (gap + 2 * above), power, inverse_power);
        const double first = moea_max(middle - down, lower[i]), second = moea_min(middle + up, upper[i]);
        const uint64_t word = words[i];
        const double one = word & 2 ? second : first, other = word & 2 ? first : second;
        a[i] = word & 1 ? one : x;
        b[i] = word & 1 ? other : y;
    }
}

void MOEA_SIMD(moea_sbx)(const moea_tile *tile, moea_rng *rng, size_t pairs, size_t n_var, double eta, double *A,
                         double *B)
{
    for (size_t first = 0; first < pairs; first += tile->rows) {
        const size_t count = MOEA_MIN(tile->rows, pairs - first) * n_var;
        MOEA_SIMD(moea_random_words)(rng, count, tile->words);
        memset(tile->words + count, 0, MOEA_LANES * sizeof *tile->words);
        cross_values(tile, count, (float)(eta + 1), A + first * n_var, B + first * n_var);
    }
}

/* Each step as a share of the range, from the room (as a share too) on the side that its word's bit 0
 * chooses. */
static void polynomial_steps(const uint32_t *restrict words, const float *restrict room, size_t count, float power,
                             float *restrict step)
{
    for (size_t i = 0; i < moea_padded(count); i++) {
        const float u = moea_word_uniform(words[i]);
        const float cut = moea_powf(1 - room[i] + 1e-30f, power);
        step[i] = 1 - moea_powf(u + (1 - u) * cut, 1 / power);
    }
}

void MOEA_SIMD(moea_mutate_polynomial)(const moea_space *space, moea_rng *rng, size_t n, double rate, double eta,
                                       double *X)
{
    moea_hits hits;
    moea_hits_start(&hits, n * space->n_var, rate);
    for (size_t count; (count = MOEA_SIMD(moea_hits_next)(&hits, rng)) > 0;) {
        uint32_t words[MOEA_HITS + MOEA_LANES], variable[MOEA_HITS + MOEA_LANES];
        float room[MOEA_HITS + MOEA_LANES] = {0}, step[MOEA_HITS + MOEA_LANES];
        MOEA_SIMD(moea_random_words)(rng, count, words);
        for (size_t i = 0; i < count; i++) {
            const size_t j = variable[i] = (uint32_t)hits.at[i] % (uint32_t)space->n_var;
            const double *bound = words[i] & 1 ? space->upper : space->lower;
            room[i] = (float)moea_min(fabs(bound[j] - X[hits.at[i]]) * space->inverse_width[j], 1);
        }
        polynomial_steps(words, room, count, (float)(eta + 1), step);
        for (size_t i = 0; i < count; i++) {
            const size_t j = variable[i];
            const double sign = 2.0 * (words[i] & 1) - 1, old = X[hits.at[i]];
            const double moved = old + sign * step[i] * (space->upper[j] - space->lower[j]);
            X[hits.at[i]] = moea_mutated(space, j, old, moved, words[i] & 1);
        }
    }
}
