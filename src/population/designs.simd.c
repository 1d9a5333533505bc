#include "population/designs.h"

/* Adds up to eight values to the sums: each half word is multiplied by a key of its own. Its high bits are folded
 * down first, since small whole numbers differ in no others. */
MOEA_INLINE void hash_values(const double *x, size_t n, const uint32_t *keys, uint32_t *sums)
{
    double values[8];
    uint32_t words[16];
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < n; j++)
        values[j] = x[j] + 0.0;
    memcpy(words, values, sizeof words);
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < 2 * n; j++)
        sums[j] += (words[j] ^ words[j] >> 17) * keys[j];
}

void MOEA_SIMD(moea_hash_rows)(const moea_designs *designs, const double *X, size_t n, uint32_t *hashes)
{
    const size_t n_var = designs->n_var;
    const uint32_t *keys = designs->hash_keys;
    for (size_t i = 0; i < n; i++, X += n_var) {
        uint32_t sums[16] = {0}, sum = 0;
        for (size_t j = 0; j < n_var && n_var >= 8; j += 8) /* the last eight may overlap those before */
            hash_values(X + MOEA_MIN(j, n_var - 8), 8, keys + 2 * j, sums);
        if (n_var < 8)
            hash_values(X, n_var, keys, sums);
        MOEA_KEEP_LOOP
        for (size_t j = 0; j < 16; j++)
            sum += sums[j];
        hashes[i] = sum ^ sum >> 15;
    }
}
