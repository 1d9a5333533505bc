#include "base/random.h"

#include "base/vmath.h"

void MOEA_SIMD(moea_random_words)(moea_rng *restrict rng, size_t count, uint32_t *restrict words)
{
    for (size_t i = 0; i < count; i += 2 * MOEA_STREAMS) {
        MOEA_KEEP_LOOP
        for (size_t k = 0; k < MOEA_STREAMS; k++) {
            const uint64_t bits = moea_xoshiro(&rng->bulk[0][k], &rng->bulk[1][k], &rng->bulk[2][k], &rng->bulk[3][k]);
            words[i + k] = (uint32_t)bits;
            words[i + MOEA_STREAMS + k] = (uint32_t)(bits >> 32);
        }
    }
}

size_t MOEA_SIMD(moea_hits_next)(moea_hits *hits, moea_rng *rng)
{
    const uint64_t total = hits->total;
    uint64_t next = hits->next;
    size_t count = 0;
    while (count < MOEA_HITS && next < total) {
        uint32_t words[MOEA_LANES];
        float gap[MOEA_LANES];
        MOEA_SIMD(moea_random_words)(rng, MOEA_LANES, words);
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < MOEA_LANES; i++)
            gap[i] = moea_log2f(moea_word_uniform(words[i])) * hits->gap_scale;
        for (size_t i = 0; i < MOEA_LANES && next < total; i++) {
            next += (uint64_t)(int64_t)gap[i];
            hits->at[count] = next;
            count += next++ < total;
        }
    }
    hits->next = next;
    return count;
}
