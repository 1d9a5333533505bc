/* CPU features: 0 for baseline, 1 for AVX2, 2 for AVX-512.
 * CPUID takes microseconds under a hypervisor, so what the C runtime found at start-up is read where every link has
 * it. On macOS a link may lack it. */
#ifndef MOEA_CPU_H
#define MOEA_CPU_H

#include "base/platform.h"

#if defined(MOEA_X86_LEVELS) && !defined(_MSC_VER)

#include <cpuid.h>

/* A level needs its instructions, and a system that saves its registers (Intel's manual, volume 1, chapter 13). */
MOEA_INLINE int moea_level_by_cpuid(void)
{
    const unsigned avx = bit_OSXSAVE | bit_AVX, avx2 = bit_AVX2 | bit_BMI | bit_BMI2;
    const unsigned avx512 = bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL;
    const unsigned ymm_registers = 0x06, zmm_registers = 0xE0;
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & avx) != avx || !__get_cpuid_count(7, 0, &a, &b, &c, &d))
        return 0;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if ((b & avx2) != avx2 || (saved & ymm_registers) != ymm_registers)
        return 0;
    return 1 + ((b & avx512) == avx512 && (saved & zmm_registers) == zmm_registers);
}

#endif

MOEA_INLINE int moea_cpu_level(void)
{
#if !defined(MOEA_X86_LEVELS)
    return 0;
#elif defined(_MSC_VER)
    extern int __isa_available;
    return __isa_available >= 6 ? 2 : __isa_available >= 5;
#elif !defined(__linux__) && !defined(__MINGW32__)
    return moea_level_by_cpuid();
#else
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2"))
        return 0;
    return 1 + (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"));
#endif
}

#endif
