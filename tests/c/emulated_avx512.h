/* Included before each source, this makes the AVX2 level run AVX-512's code on SIMDe's stand-ins for its instructions.
 * So that code can be tested on a processor that lacks them. */
#if defined(__AVX2__) && !defined(__AVX512F__)
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#undef _mm512_cmplt_epi32_mask /* which SIMDe 0.7 lacks */
#define _mm512_cmplt_epi32_mask(a, b) simde_mm512_cmpgt_epi32_mask(b, a)
#define __AVX512F__ 1
#endif
