/* How a child of Adaptive was made. It is packed into the origin of its design. */
#ifndef MOEA_ADAPTIVE_BIRTH_H
#define MOEA_ADAPTIVE_BIRTH_H

#include "base/platform.h"

/* In place of an operator: local refinement has asked for the design, and the other fields are its own (jobs.h). */
enum {
    MOEA_REFINED = 128,
    MOEA_STRETCHED,
    MOEA_SAMPLED,
    MOEA_BLENDED,
    MOEA_DESCENDED
}; /* the others: stretch.h, strategy.h, blending.h, lanes.h */

/* Likewise: a guide has made it, whose number is added to this (operator_selection.h). */
enum { MOEA_GUIDED = 160 };

typedef struct {
    uint8_t op;       /* its variation operator */
    uint8_t restarts; /* their count when it was bred, modulo 256 */
    uint16_t step;    /* if it moved one variable: how far, in 65,535ths of the range. If guided: its parent's mark */
} moea_birth;

MOEA_INLINE uint32_t moea_origin_of(moea_birth birth)
{
    return birth.op | (uint32_t)birth.restarts << 8 | (uint32_t)birth.step << 16;
}

/* Only a child has an origin, and a loaded one may be anything: check the operator against MOEA_OPERATORS. */
MOEA_INLINE moea_birth moea_birth_of(uint32_t origin)
{
    return (moea_birth){(uint8_t)origin, (uint8_t)(origin >> 8), (uint16_t)(origin >> 16)};
}

#endif
