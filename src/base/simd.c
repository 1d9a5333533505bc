#include "base/simd.h"

#include <stdlib.h>

#include "base/cpu.h"
#include "base/error.h"

static const char *const names[] = {"baseline", "avx2", "avx512"};

moea_status moea_simd_choose(moea_simd *level, moea_error *error)
{
    const int best = moea_cpu_level();
    const char *cap = getenv("MOEA_C_SIMD");
    *level = (moea_simd)best;
    if (!cap || !*cap)
        return MOEA_OK;
    for (int i = 0; i <= MOEA_SIMD_AVX512; i++) {
        if (strcmp(cap, names[i]) == 0) {
            *level = (moea_simd)(i < best ? i : best);
            return MOEA_OK;
        }
    }
    return moea_invalid(error, "MOEA_C_SIMD must be baseline, avx2 or avx512; got '%.40s'", cap);
}

const char *moea_simd_name(void)
{
    moea_simd level;
    if (moea_simd_choose(&level, NULL))
        return NULL;
    return level == MOEA_SIMD_BASELINE ? MOEA_BASELINE_NAME : names[level];
}
