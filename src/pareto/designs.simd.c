#include "pareto/designs.h"

#include "base/random.h"

/* A sum of products of half words, as in UMAC's NH, with a different offset for each variable. */
void MOEA_SIMD(moea_hash_rows)(const double *X, size_t n, size_t n_var, uint32_t *hashes)
{
    for (size_t i = 0; i < n; i++, X += n_var) {
        uint64_t sum = 0, offset = 0;
        for (size_t j = 0; j < n_var; j++) {
            const uint64_t word = moea_bits(X[j] + 0.0) ^ (offset += 0x9E3779B97F4A7C15u);
            sum += (word & UINT32_MAX) * (word >> 32);
        }
        hashes[i] = (uint32_t)moea_mix(sum);
    }
}
