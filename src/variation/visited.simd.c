#include "variation/visited.h"

/* It is part of the saved format. */
uint64_t MOEA_SIMD(moea_fingerprint)(const double *x, size_t n_var)
{
    uint64_t sum = 0;
    for (size_t j = 0; j < n_var; j++)
        sum += moea_mix(moea_bits(x[j] + 0.0) + (j + 1) * 0x9E3779B97F4A7C15u);
    return moea_mix(sum);
}
