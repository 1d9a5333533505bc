#include "population/designs.h"

/* Each half word is multiplied by a key of its own. Its high bits are folded down first, since small whole numbers
 * differ in no others. */
MOEA_INLINE uint32_t hash_word(uint32_t word, uint32_t key)
{
    return (word ^ word >> 17) * key;
}

MOEA_INLINE uint32_t hash_short_row(const double *x, size_t n_var, const uint32_t *keys)
{
    uint32_t sum = 0;
    for (size_t j = 0; j < 7 && j < n_var; j++) {
        const uint64_t bits = moea_bits(x[j] + 0.0);
        sum += hash_word((uint32_t)bits, keys[2 * j]) + hash_word((uint32_t)(bits >> 32), keys[2 * j + 1]);
    }
    return sum;
}

/* Eight values at a time; the last eight may overlap those before. */
MOEA_INLINE uint32_t hash_long_row(const double *x, size_t n_var, const uint32_t *keys)
{
    uint32_t sums[16] = {0}, sum = 0;
    for (size_t first = 0; first < n_var; first += 8, keys += 16) {
        const double *eight = x + MOEA_MIN(first, n_var - 8);
        double values[8];
        uint32_t words[16];
        MOEA_KEEP_LOOP
        for (size_t j = 0; j < 8; j++)
            values[j] = eight[j] + 0.0;
        memcpy(words, values, sizeof words);
        MOEA_KEEP_LOOP
        for (size_t j = 0; j < 16; j++)
            sums[j] += hash_word(words[j], keys[j]);
    }
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < 16; j++)
        sum += sums[j];
    return sum;
}

void MOEA_SIMD(moea_hash_rows)(const moea_designs *designs, const double *X, size_t n, uint32_t *hashes)
{
    const size_t n_var = designs->n_var;
    const uint32_t *keys = designs->hash_keys;
    for (size_t i = 0; i < n; i++, X += n_var) {
        const uint32_t sum = n_var < 8 ? hash_short_row(X, n_var, keys) : hash_long_row(X, n_var, keys);
        hashes[i] = sum ^ sum >> 15;
    }
}
