/* Where Adaptive stands in its cycle of restarts. */
#ifndef MOEA_ADAPTIVE_PHASE_H
#define MOEA_ADAPTIVE_PHASE_H

#include "algorithms/adaptive/birth.h"
#include "algorithms/search.h"

/* The main population converges on the front. While restarting, it waits for the first samples of a fresh one, which
 * then explores. */
enum { MOEA_CONVERGING, MOEA_RESTARTING, MOEA_EXPLORING };

/* An exploring population may also be the main one, with its constraints relaxed (relaxation.h). */
enum { MOEA_ENFORCED, MOEA_PUSHING, MOEA_PULLING };

typedef struct {
    size_t kind;
    uint64_t n_restarts;
    uint64_t began; /* the designs that had been searched by then */
    bool is_broad;  /* the fresh population is large, and survives by directions; else it is like the first */
    size_t constraints;
    uint64_t n_pushes;
} moea_phase;

/* Whether a design comes from an earlier population, or from the caller. */
MOEA_INLINE bool moea_predates_phase(const moea_phase *phase, moea_slot_facts record)
{
    const moea_birth birth = moea_birth_of(record.origin);
    return moea_is_known(record) || birth.op == MOEA_REFINED || birth.op == MOEA_SAMPLED || birth.op == MOEA_BLENDED ||
           birth.op == MOEA_DESCENDED || (record.origin != MOEA_NONE && birth.restarts != (uint8_t)phase->n_restarts);
}

#endif
