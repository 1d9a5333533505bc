/* The searches that take whole batches from the population: an evolution strategy, and blends. */
#ifndef MOEA_ADAPTIVE_SIDELINES_H
#define MOEA_ADAPTIVE_SIDELINES_H

#include "algorithms/adaptive/blending.h"
#include "algorithms/adaptive/strategy.h"

typedef struct {
    moea_evolution_strategy *strategy; /* NULL if it does not suit the problem */
    moea_blending blending;
} moea_sidelines;

/* The size of the next batch if it is theirs, and else 0. */
size_t moea_sideline_batch(const moea_sidelines *sidelines, const moea_search *search);

/* As a `breed` hook. False if it is not their turn. */
bool moea_breed_sidelines(const moea_sidelines *sidelines, moea_search *search, size_t count, double *children,
                          uint32_t *origins);

/* Before survival. With several objectives their designs go to the archive and not into the population, which they
 * would crowd. Returns whether most of the newcomers are theirs. */
bool moea_take_sidelines(moea_sidelines *sidelines, moea_search *search);

/* After survival. */
void moea_plan_sidelines(moea_sidelines *sidelines, moea_search *search);

void moea_transfer_sidelines(moea_stream *stream, moea_sidelines *sidelines, const moea_search *search);

#endif
