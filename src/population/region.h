/* A restricted region of the objective space (Borges and Barbosa). Objectives and limits are minimised. */
#ifndef MOEA_REGION_H
#define MOEA_REGION_H

#include "pareto/rank.h"
#include "pareto/scale.h"

typedef struct {
    int kind; /* MOEA_REGION_ */
    size_t n_obj;
    const double *given; /* limits or fractions; infinite for a free objective */
    bool external;       /* the side that is wanted now */
    double *limits;      /* those in force; +infinity for a free objective */
    moea_range *ranges;  /* of the non-dominated rows */
} moea_region;

void moea_region_init(moea_region *region, moea_arena *arena, int kind, size_t n_obj, const double *given);

/* Sets the ranges and limits from the rows `front` of F, its non-dominated ones (eq. 7). With fractions, it
 * marks in `guarded` the rows that hold the extremes, since the limits would creep inwards without them. */
void moea_region_update(moea_region *region, const double *F, const uint32_t *front, size_t n, uint8_t *guarded);

bool moea_region_wants(const moea_region *region, const double *f);

/* How far an unwanted row is from the wanted side, in units of the ranges. */
double moea_region_distance(const moea_region *region, const double *f);

/* The paper's penalty of an unwanted row (eq. 5); at least 1. */
double moea_region_penalty(const moea_region *region, const double *f);

#endif
