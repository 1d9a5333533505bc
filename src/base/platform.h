/* What differs by compiler: attributes, hints for loops, guards against fast math, and bit scans. */
#ifndef MOEA_PLATFORM_H
#define MOEA_PLATFORM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__AVX2__)
#include <immintrin.h>
#endif
#if defined(_MSC_VER)
#include <intrin.h>
#endif

/* NaN marks a failed evaluation, and fast math assumes that there is none. Its other parts change the bits. */
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) ||                               \
    defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || defined(__NO_SIGNED_ZEROS__) ||                   \
    defined(_M_FP_FAST)
#error "moea must not be compiled with fast math: put -fno-fast-math or /fp:precise last, as its CMake target does"
#elif defined(__clang__)
/* Clang has no macro for the single parts. It refuses this pragma under those that change the bits. */
#if defined(__x86_64__) && __clang_major__ >= 14
#pragma float_control(except, on, push) /* moea must not be compiled with fast math */
#pragma float_control(pop)
#endif
#if __has_attribute(error)
void moea_refuse_fast_math(void) __attribute__((error("moea must not be compiled with fast math")));

/* The call remains only if the optimiser takes every number to be finite. */
__attribute__((used)) static void moea_check_for_fast_math(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x)) || __builtin_constant_p(__builtin_isinf(x)))
        moea_refuse_fast_math();
}
#endif
#endif

/* A fused multiply-add would change the bits. MSVC has no flag against it, and before version 17 it is the default.
 * GCC has only the flag. */
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(_MSC_VER)
#pragma fp_contract(off)
#endif

#if defined(__GNUC__)
#define MOEA_INLINE static inline __attribute__((always_inline))
#define MOEA_NOINLINE __attribute__((noinline))
#define MOEA_PREFETCH(address) __builtin_prefetch(address)
#else
#define MOEA_INLINE static inline
#define MOEA_NOINLINE __declspec(noinline)
#define MOEA_PREFETCH(address) ((void)(address))
#endif

/* Before a short loop of fixed length: GCC would unroll it first, and then fail to vectorise it. The few vector
 * steps that it becomes are still unrolled, so that their values stay in registers. */
#if defined(__GNUC__) && !defined(__clang__)
#define MOEA_KEEP_LOOP _Pragma("GCC unroll 4")
#else
#define MOEA_KEEP_LOOP
#endif

/* In a loop that reads at listed places: GCC would vectorise it, and pick the places apart lane by lane. */
#if defined(__GNUC__) && !defined(__clang__)
#define MOEA_KEEP_SCALAR() __asm__("")
#else
#define MOEA_KEEP_SCALAR() ((void)0)
#endif

#if defined(__GNUC__) && !defined(_WIN32)
#define MOEA_PRINTF(text, first) __attribute__((format(printf, text, first)))
#else
#define MOEA_PRINTF(text, first)
#endif

#if defined(__aarch64__) || defined(_M_ARM64)
#define MOEA_BASELINE_NAME "neon"
#else
#define MOEA_BASELINE_NAME "baseline"
#endif

/* ---- Bit scans, for a word that is not 0, and counts ---- */

MOEA_INLINE unsigned moea_lowest_bit(uint64_t word)
{
#if defined(_MSC_VER)
    unsigned long bit;
    _BitScanForward64(&bit, word);
    return (unsigned)bit;
#else
    return (unsigned)__builtin_ctzll(word);
#endif
}

MOEA_INLINE unsigned moea_highest_bit(uint64_t word)
{
#if defined(_MSC_VER)
    unsigned long bit;
    _BitScanReverse64(&bit, word);
    return (unsigned)bit;
#else
    return 63u - (unsigned)__builtin_clzll(word);
#endif
}

MOEA_INLINE unsigned moea_count_bits(uint32_t word)
{
#if defined(__AVX2__)
    return (unsigned)_mm_popcnt_u32(word);
#else
    word -= word >> 1 & 0x55555555u;
    word = (word & 0x33333333u) + (word >> 2 & 0x33333333u);
    return ((word + (word >> 4)) & 0x0F0F0F0Fu) * 0x01010101u >> 24;
#endif
}

#endif
