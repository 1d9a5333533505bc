/* Run-time dispatch. A file named *.simd.c is compiled once per vector level, and each of its functions gets
 * the level as a suffix. Its loops fix the order of every operation, so all levels give the same bits. */
#ifndef MOEA_SIMD_H
#define MOEA_SIMD_H

#include "base/vectors.h"
#include "moea.h"

typedef enum { MOEA_SIMD_BASELINE, MOEA_SIMD_AVX2, MOEA_SIMD_AVX512 } moea_simd;

/* The best level of this CPU, capped by MOEA_C_SIMD. */
moea_status moea_simd_choose(moea_simd *level, moea_error *error);

#ifndef MOEA_SIMD_SUFFIX
#define MOEA_SIMD_SUFFIX baseline
#endif
#define MOEA_SIMD_PASTE(name, suffix) name##_##suffix
#define MOEA_SIMD_EXPAND(name, suffix) MOEA_SIMD_PASTE(name, suffix)

/* Names the variant of the level that is being compiled. */
#define MOEA_SIMD(name) MOEA_SIMD_EXPAND(name, MOEA_SIMD_SUFFIX)

#ifdef MOEA_X86_LEVELS
#define MOEA_SIMD_DECLARE(type, name, parameters)                                                                      \
    type name##_baseline parameters;                                                                                   \
    type name##_avx2 parameters;                                                                                       \
    type name##_avx512 parameters
#define MOEA_DISPATCH(level, name)                                                                                     \
    ((level) == MOEA_SIMD_AVX512 ? name##_avx512 : (level) == MOEA_SIMD_AVX2 ? name##_avx2 : name##_baseline)
#else
#define MOEA_SIMD_DECLARE(type, name, parameters) type name##_baseline parameters
#define MOEA_DISPATCH(level, name) ((void)(level), name##_baseline)
#endif

/* Vector loops run over whole groups of this many values, so that they need no scalar tail. */
#define MOEA_LANES 16

MOEA_INLINE size_t moea_padded(size_t n)
{
    return (n + MOEA_LANES - 1) / MOEA_LANES * MOEA_LANES;
}

#endif
