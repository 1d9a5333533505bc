/* Blends: points between neighbours on the archive's front. Each of these misses the Pareto set in its own way, so
 * where that set is smooth a blend is nearer to it, and it fills a gap too. The archive has ten times the designs of
 * the population, so its neighbours are close enough for that. */
#ifndef MOEA_ADAPTIVE_BLENDING_H
#define MOEA_ADAPTIVE_BLENDING_H

#include "algorithms/search.h"

typedef struct {
    double share, allowance; /* of the designs; and how many blends are owed */
    bool has_turn;
} moea_blending;

/* As a `breed` hook, in its turn. False if the front has too few designs. */
bool moea_breed_blends(moea_search *search, size_t count, double *children, uint32_t *origins);

/* Before survival, which has so many blends among its newcomers. */
void moea_count_blends(moea_blending *blending, const moea_search *search, size_t n_blends);

/* After survival: decides whether the next `batch` designs are blends. Their share follows their share of the front. */
void moea_plan_blending(moea_blending *blending, moea_search *search, size_t batch);

void moea_transfer_blending(moea_stream *stream, moea_blending *blending);

#endif
