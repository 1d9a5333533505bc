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
    double *blended;     /* scratch, with these four */
    uint32_t *finite, *finite_front, *sound, *best;
} moea_region;

void moea_region_init(moea_region *region, moea_arena *arena, int kind, size_t capacity, size_t n_obj,
                      const double *given);

typedef struct {
    uint32_t *at;
    size_t count;
} moea_points;

/* Sets the ranges and limits from the non-dominated ones among the feasible rows of F (eq. 7). With fractions it
 * marks in `guarded` the rows at the ends, since the limits would creep inwards without them. Rows with
 * infinite values then count only if all have some. */
void moea_region_update(moea_region *region, moea_ranker *ranker, const double *F, moea_points feasible,
                        moea_points front, uint8_t *guarded);

bool moea_region_wants(const moea_region *region, const double *f);

/* How far an unwanted row is from the wanted side, in units of the ranges. */
double moea_region_distance(const moea_region *region, const double *f);

/* The paper's penalty of an unwanted row (eq. 5); at least 1. */
double moea_region_penalty(const moea_region *region, const double *f);

#endif
