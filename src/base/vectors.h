/* The few vector operations that compilers do not find in plain loops. Each has a portable form that gives the same
 * answer. */
#ifndef MOEA_VECTORS_H
#define MOEA_VECTORS_H

#include "base/platform.h"

/* ---- Bit i tells whether x[i] lies outside [low[i], high[i]], for n <= 8 values ---- */

MOEA_INLINE unsigned moea_outside(const double *x, const double *low, const double *high, size_t n)
{
    unsigned mask = 0;
    size_t i = 0;
#if defined(__AVX512F__)
    if (n == 8) {
        const __m512d values = _mm512_loadu_pd(x);
        const __m512d within = _mm512_min_pd(_mm512_max_pd(values, _mm512_loadu_pd(low)), _mm512_loadu_pd(high));
        return _mm512_cmp_pd_mask(values, within, _CMP_NEQ_OQ);
    }
#endif
#if defined(__AVX2__)
    for (; i + 4 <= n; i += 4) {
        const __m256d values = _mm256_loadu_pd(x + i);
        const __m256d within =
            _mm256_min_pd(_mm256_max_pd(values, _mm256_loadu_pd(low + i)), _mm256_loadu_pd(high + i));
        mask |= (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(values, within, _CMP_NEQ_OQ)) << i;
    }
#endif
    for (; i < n; i++)
        mask |= (unsigned)((x[i] < low[i]) | (x[i] > high[i])) << i;
    return mask;
}

/* ---- Bit i tells whether values[i] < limit, for 16 values ---- */

MOEA_INLINE unsigned moea_lanes_below(const int32_t *values, int32_t limit)
{
#if defined(__AVX512F__)
    return _mm512_cmplt_epi32_mask(_mm512_loadu_si512(values), _mm512_set1_epi32(limit));
#else
    unsigned mask = 0;
#if defined(__AVX2__)
    for (int half = 0; half < 2; half++) {
        const __m256i eight = _mm256_loadu_si256((const __m256i *)values + half);
        const __m256i below = _mm256_cmpgt_epi32(_mm256_set1_epi32(limit), eight);
        mask |= (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(below)) << 8 * half;
    }
#else
    for (int i = 0; i < 16; i++)
        mask |= (unsigned)(values[i] < limit) << i;
#endif
    return mask;
#endif
}

/* ---- Vectors of unsigned keys, for a sorting network. Without them, sorting is by radix alone. ----
 * swap: each lane takes the key of lane ^ bits. blend: the lanes that have `bit` take b, and the others a. */

#if defined(__AVX512F__)

#define MOEA_KEY_LANES 16
typedef __m512i moea_keys;
#define moea_keys_min _mm512_min_epu32
#define moea_keys_max _mm512_max_epu32
#define MOEA_LANE_NUMBERS _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)

MOEA_INLINE moea_keys moea_keys_swap(moea_keys keys, unsigned bits)
{
    return _mm512_permutexvar_epi32(_mm512_xor_si512(MOEA_LANE_NUMBERS, _mm512_set1_epi32((int)bits)), keys);
}

MOEA_INLINE moea_keys moea_keys_blend(moea_keys a, moea_keys b, unsigned bit)
{
    return _mm512_mask_blend_epi32(_mm512_test_epi32_mask(MOEA_LANE_NUMBERS, _mm512_set1_epi32((int)bit)), a, b);
}

#elif defined(__AVX2__)

#define MOEA_KEY_LANES 8
typedef __m256i moea_keys;
#define moea_keys_min _mm256_min_epu32
#define moea_keys_max _mm256_max_epu32

/* Two fixed shuffles are quicker than one by a table. */
MOEA_INLINE moea_keys moea_keys_swap(moea_keys keys, unsigned bits)
{
    keys = bits & 4 ? _mm256_permute2x128_si256(keys, keys, 1) : keys;
    return bits % 4 == 1   ? _mm256_shuffle_epi32(keys, 0xB1)
           : bits % 4 == 2 ? _mm256_shuffle_epi32(keys, 0x4E)
           : bits % 4 == 3 ? _mm256_shuffle_epi32(keys, 0x1B)
                           : keys;
}

MOEA_INLINE moea_keys moea_keys_blend(moea_keys a, moea_keys b, unsigned bit)
{
    return bit == 1   ? _mm256_blend_epi32(a, b, 0xAA)
           : bit == 2 ? _mm256_blend_epi32(a, b, 0xCC)
                      : _mm256_blend_epi32(a, b, 0xF0);
}

#endif

/* ---- Sets of up to 512 members, held in registers. In memory a set is 8 words. ---- */

#define MOEA_SET_BITS 512
#define MOEA_SET_WORDS 8

#if defined(__AVX512F__)

typedef __m512i moea_set;

MOEA_INLINE moea_set moea_set_load(const uint64_t *words)
{
    return _mm512_loadu_si512(words);
}

MOEA_INLINE void moea_set_store(uint64_t *words, moea_set set)
{
    _mm512_storeu_si512(words, set);
}

MOEA_INLINE moea_set moea_set_and(moea_set a, moea_set b)
{
    return _mm512_and_si512(a, b);
}

MOEA_INLINE moea_set moea_set_xor(moea_set a, moea_set b)
{
    return _mm512_xor_si512(a, b);
}

/* Bit w tells whether word w has a member. */
MOEA_INLINE unsigned moea_set_occupied(moea_set set)
{
    return _mm512_test_epi64_mask(set, set);
}

#elif defined(__AVX2__)

typedef struct {
    __m256i low, high;
} moea_set;

MOEA_INLINE moea_set moea_set_load(const uint64_t *words)
{
    return (moea_set){_mm256_loadu_si256((const __m256i *)words), _mm256_loadu_si256((const __m256i *)words + 1)};
}

MOEA_INLINE void moea_set_store(uint64_t *words, moea_set set)
{
    _mm256_storeu_si256((__m256i *)words, set.low);
    _mm256_storeu_si256((__m256i *)words + 1, set.high);
}

MOEA_INLINE moea_set moea_set_and(moea_set a, moea_set b)
{
    return (moea_set){_mm256_and_si256(a.low, b.low), _mm256_and_si256(a.high, b.high)};
}

MOEA_INLINE moea_set moea_set_xor(moea_set a, moea_set b)
{
    return (moea_set){_mm256_xor_si256(a.low, b.low), _mm256_xor_si256(a.high, b.high)};
}

MOEA_INLINE unsigned moea_set_occupied(moea_set set)
{
    const __m256i zero = _mm256_setzero_si256();
    const int low = _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(set.low, zero)));
    const int high = _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(set.high, zero)));
    return (unsigned)(low | high << 4) ^ 0xFFu;
}

#else

typedef struct {
    uint64_t word[MOEA_SET_WORDS];
} moea_set;

MOEA_INLINE moea_set moea_set_load(const uint64_t *words)
{
    moea_set set;
    memcpy(set.word, words, sizeof set.word);
    return set;
}

MOEA_INLINE void moea_set_store(uint64_t *words, moea_set set)
{
    memcpy(words, set.word, sizeof set.word);
}

MOEA_INLINE moea_set moea_set_and(moea_set a, moea_set b)
{
    for (int w = 0; w < MOEA_SET_WORDS; w++)
        a.word[w] &= b.word[w];
    return a;
}

MOEA_INLINE moea_set moea_set_xor(moea_set a, moea_set b)
{
    for (int w = 0; w < MOEA_SET_WORDS; w++)
        a.word[w] ^= b.word[w];
    return a;
}

MOEA_INLINE unsigned moea_set_occupied(moea_set set)
{
    unsigned occupied = 0;
    for (int w = 0; w < MOEA_SET_WORDS; w++)
        occupied |= (unsigned)(set.word[w] != 0) << w;
    return occupied;
}

#endif

MOEA_INLINE bool moea_set_is_empty(moea_set set)
{
#if defined(__AVX2__) && !defined(__AVX512F__)
    const __m256i either = _mm256_or_si256(set.low, set.high);
    return _mm256_testz_si256(either, either);
#else
    return moea_set_occupied(set) == 0;
#endif
}

#endif
