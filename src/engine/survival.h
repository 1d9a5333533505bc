/* The survival step: told offspring meet the population. */
#ifndef MOEA_SURVIVAL_H
#define MOEA_SURVIVAL_H

#include "engine/engine.h"

/* Turns the region to the side that is wanted now. */
MOEA_INLINE void moea_choose_side(moea_engine *self)
{
    self->search.candidates.region.external =
        self->problem.side == MOEA_SIDE_EXTERNAL || self->n_evals < self->problem.warmup;
}

/* Takes all told designs through survival. */
void moea_run_survival(moea_engine *self);

#endif
