/* The host's floating-point state is held while the core runs. So its traps, its rounding mode and its flushing to zero
 * do not reach our arithmetic, and the flags that we raise do not reach the host. Every function that is called from
 * outside the core, and that computes, is defined by one of the macros here. */
#ifndef MOEA_HOST_H
#define MOEA_HOST_H

#include "base/float_state.h"

typedef struct {
    moea_float_state state;
    bool is_held;
} moea_host;

/* Call it on entry, and when a function of the host's has returned: what that did to the state stays the host's. */
MOEA_INLINE void moea_hold(moea_host *host)
{
    moea_get_float_state(&host->state);
    moea_set_default_float_modes(&host->state);
    host->is_held = true;
}

/* Call it on return, and before a function of the host's is called. */
MOEA_INLINE void moea_release(moea_host *host)
{
    host->is_held = false;
    moea_set_float_state(&host->state);
}

/* Stands for `type name parameters` before a body. The state is held in `*place`, unless it is there already since one
 * entry has called another. The body is a function of its own, so that no arithmetic is moved out of the hold. */
#define MOEA_ENTRY_AT(place, type, name, parameters, arguments)                                                        \
    static MOEA_NOINLINE type name##_body parameters;                                                                  \
    type name parameters                                                                                               \
    {                                                                                                                  \
        moea_host on_stack = {.is_held = false}, *const host = place;                                                  \
        if (host->is_held)                                                                                             \
            return name##_body arguments;                                                                              \
        moea_hold(host);                                                                                               \
        const type result = name##_body arguments;                                                                     \
        moea_release(host);                                                                                            \
        return result;                                                                                                 \
    }                                                                                                                  \
    static MOEA_NOINLINE type name##_body parameters

/* For an entry that calls no function of the host's. */
#define MOEA_ENTRY(type, name, parameters, arguments) MOEA_ENTRY_AT(&on_stack, type, name, parameters, arguments)

/* For an entry that takes `moea_optimizer *self`. The state is held in the handle, where its callbacks find it. */
#define MOEA_HANDLE_ENTRY(name, parameters, arguments)                                                                 \
    MOEA_ENTRY_AT(self ? &self->host : &on_stack, moea_status, name, parameters, arguments)

#endif
