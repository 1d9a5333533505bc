/* All compiler-specific code: bit scans, CPU features, and the few vector operations that compilers do not
 * find in plain loops. Each has a portable form that gives the same answer. */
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

/* ---- The floating-point state: the traps, the rounding mode, flushing to zero, and the flags ----
 * fegetenv and fesetenv would take longer than asking for a design does, so the registers are read directly, and
 * written only where they differ. That is rare, since the default modes keep the flags that the host has raised. */

#if defined(__x86_64__) && defined(__GNUC__)

/* The x87 unit counts too: the C library takes its rounding mode from there, and may compute there. */
typedef struct {
    uint32_t sse;
    uint16_t x87_modes, x87_flags;
} moea_float_state;

enum { MOEA_SSE_MODES = 0x1F80, MOEA_SSE_FLAGS = 0x3F, MOEA_X87_MODES = 0x37F, MOEA_X87_FLAGS = 0xFF };

MOEA_INLINE void moea_get_float_state(moea_float_state *state)
{
    uint16_t status;
    __asm__ volatile("stmxcsr %0; fnstcw %1; fnstsw %2"
                     : "=m"(state->sse), "=m"(state->x87_modes), "=a"(status)
                     :
                     : "memory");
    state->x87_flags = status & MOEA_X87_FLAGS;
}

MOEA_INLINE void moea_change_float_state(const moea_float_state *from, const moea_float_state *to)
{
    if (from->sse != to->sse)
        __asm__ volatile("ldmxcsr %0" : : "m"(to->sse) : "memory");
    if (from->x87_modes != to->x87_modes || from->x87_flags != to->x87_flags) {
        /* Only the whole environment can set the flags. Unlike fldcw, this also sets off no trap that is pending. */
        struct {
            uint32_t modes, status, rest[5];
        } x87;
        __asm__ volatile("fnstenv %0" : "=m"(x87));
        x87.modes = to->x87_modes;
        x87.status = (x87.status & ~(uint32_t)MOEA_X87_FLAGS) | to->x87_flags;
        __asm__ volatile("fldenv %0" : : "m"(x87) : "memory");
    }
}

MOEA_INLINE void moea_set_default_float_modes(const moea_float_state *now)
{
    const moea_float_state usual = {MOEA_SSE_MODES | (now->sse & MOEA_SSE_FLAGS), MOEA_X87_MODES, now->x87_flags};
    moea_change_float_state(now, &usual);
}

MOEA_INLINE void moea_set_float_state(const moea_float_state *state)
{
    moea_float_state now;
    moea_get_float_state(&now);
    moea_change_float_state(&now, state);
}

#elif defined(_M_X64) && !defined(_M_ARM64EC)

typedef unsigned moea_float_state;

MOEA_INLINE void moea_get_float_state(moea_float_state *state)
{
    *state = _mm_getcsr();
}

MOEA_INLINE void moea_set_float_state(const moea_float_state *state)
{
    if (_mm_getcsr() != *state)
        _mm_setcsr(*state);
}

MOEA_INLINE void moea_set_default_float_modes(const moea_float_state *now)
{
    const moea_float_state usual = _MM_MASK_MASK | (*now & _MM_EXCEPT_MASK);
    moea_set_float_state(&usual);
}

#elif defined(__aarch64__) && defined(__GNUC__)

typedef struct {
    uint64_t modes, flags;
} moea_float_state;

MOEA_INLINE void moea_get_float_state(moea_float_state *state)
{
    __asm__ volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(state->modes), "=r"(state->flags) : : "memory");
}

MOEA_INLINE void moea_set_float_state(const moea_float_state *state)
{
    moea_float_state now;
    moea_get_float_state(&now);
    if (now.modes != state->modes)
        __asm__ volatile("msr fpcr, %0" : : "r"(state->modes) : "memory");
    if (now.flags != state->flags)
        __asm__ volatile("msr fpsr, %0" : : "r"(state->flags) : "memory");
}

MOEA_INLINE void moea_set_default_float_modes(const moea_float_state *now)
{
    if (now->modes != 0)
        moea_set_float_state(&(moea_float_state){0, now->flags});
}

#else

#include <fenv.h>

typedef fenv_t moea_float_state;

MOEA_INLINE void moea_get_float_state(moea_float_state *state)
{
    fegetenv(state);
}

MOEA_INLINE void moea_set_float_state(const moea_float_state *state)
{
    fesetenv(state);
}

MOEA_INLINE void moea_set_default_float_modes(const moea_float_state *now)
{
    (void)now;
    fesetenv(FE_DFL_ENV);
}

#endif

/* ---- CPU features: 0 for baseline, 1 for AVX2, 2 for AVX-512 ----
 * CPUID takes microseconds under a hypervisor, so what the C runtime found at start-up is read where every link has
 * it. On macOS a link may lack it. */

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
