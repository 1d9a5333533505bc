/* A design without its rounding error. Linear constraints and the caller's repair compute some variables from others,
 * so one design comes out with other last digits each time. Its coarse copy is the same each time, unless a value lies
 * on the border between two coarse ones. */
#ifndef MOEA_COARSE_H
#define MOEA_COARSE_H

#include "variation/variables.h"

typedef struct {
    const moea_variables *variables;
    bool *is_linked; /* per variable, whether it is in a linear constraint */
    bool any_linked;
    bool is_repaired; /* then any variable may be computed */
    double *x;        /* scratch */
} moea_coarsener;

void moea_coarsener_init(moea_coarsener *coarsener, moea_arena *arena, const moea_variables *variables);

MOEA_INLINE void moea_link_variable(moea_coarsener *coarsener, size_t j)
{
    coarsener->is_linked[j] = coarsener->any_linked = true;
}

MOEA_INLINE bool moea_coarsens(const moea_coarsener *coarsener)
{
    return coarsener->any_linked || coarsener->is_repaired;
}

/* The coarse copy of x, until the next call. Saved filters of visited designs depend on it. */
const double *moea_coarsen(const moea_coarsener *coarsener, const double *x);

#endif
