/* Random numbers: xoshiro256++ (Blackman and Vigna), as one stream for single draws and eight interleaved
 * streams for bulk draws. There are eight at every vector level, so the numbers do not depend on it. */
#ifndef MOEA_RANDOM_H
#define MOEA_RANDOM_H

#include "base/memory.h"
#include "base/simd.h"
#include "base/stream.h"

#define MOEA_STREAMS 8

typedef struct {
    _Alignas(MOEA_LINE) uint64_t bulk[4][MOEA_STREAMS]; /* a store across two pages would cost more than the draw */
    uint64_t single[4];
    moea_simd simd;
} moea_rng;

void moea_rng_seed(moea_rng *rng, uint64_t seed, moea_simd simd);
void moea_transfer_rng(moea_stream *stream, moea_rng *rng);

/* The finaliser of SplitMix64: a bijection in which every bit depends on every other. */
MOEA_INLINE uint64_t moea_mix(uint64_t z)
{
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

MOEA_INLINE uint64_t moea_xoshiro(uint64_t *a, uint64_t *b, uint64_t *c, uint64_t *d)
{
    const uint64_t sum = *a + *d, result = (sum << 23 | sum >> 41) + *a, t = *b << 17;
    *c ^= *a;
    *d ^= *b;
    *b ^= *c;
    *a ^= *d;
    *c ^= t;
    *d = *d << 45 | *d >> 19;
    return result;
}

MOEA_INLINE uint64_t moea_random(moea_rng *rng)
{
    return moea_xoshiro(&rng->single[0], &rng->single[1], &rng->single[2], &rng->single[3]);
}

/* In [0, 1). */
MOEA_INLINE double moea_uniform(moea_rng *rng)
{
    return (double)(int64_t)(moea_random(rng) >> 11) * 0x1p-53;
}

/* Standard normal. */
double moea_gaussian(moea_rng *rng);

/* Maps a random word to [0, n), with a bias below n / 2^32. */
MOEA_INLINE uint32_t moea_word_below(uint32_t word, size_t n)
{
    return (uint32_t)((uint64_t)word * n >> 32);
}

/* Maps the high 23 bits of a random word to (0, 1); the low 9 stay free for other choices. */
MOEA_INLINE float moea_word_uniform(uint32_t word)
{
    return (float)(int32_t)(word >> 8 | 1) * 0x1p-24f;
}

MOEA_INLINE uint32_t moea_below(moea_rng *rng, size_t n)
{
    return moea_word_below((uint32_t)(moea_random(rng) >> 32), n);
}

/* Writes moea_padded(count) random words. */
MOEA_SIMD_DECLARE(void, moea_random_words, (moea_rng * rng, size_t count, uint32_t *words));

/* The places hit when each of `total` is hit with the same chance. It jumps from hit to hit by geometric
 * gaps, so the cost follows the hits, not the places. */
#define MOEA_HITS 64

typedef struct {
    bool is_zero;
    float gap_scale;
} moea_hit_rate;

moea_hit_rate moea_hit_rate_of(double chance);

typedef struct {
    uint64_t total, next;
    float gap_scale;
    uint64_t at[MOEA_HITS];
} moea_hits;

MOEA_INLINE void moea_hits_start(moea_hits *hits, uint64_t total, moea_hit_rate rate)
{
    hits->total = rate.is_zero ? 0 : total;
    hits->next = 0;
    hits->gap_scale = rate.gap_scale;
}

/* Fills hits->at with the next places, in rising order. Returns how many; 0 at the end. */
MOEA_SIMD_DECLARE(size_t, moea_hits_next, (moea_hits * hits, moea_rng *rng));

#endif
