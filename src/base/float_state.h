/* The floating-point state: the traps, the rounding mode, flushing to zero, and the flags.
 * fegetenv and fesetenv would take longer than asking for a design does, so the registers are read directly, and
 * written only where they differ. That is rare, since the default modes keep the flags that the host has raised. */
#ifndef MOEA_FLOAT_STATE_H
#define MOEA_FLOAT_STATE_H

#include "base/platform.h"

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

#endif
