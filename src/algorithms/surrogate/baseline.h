/* The baseline of the acquisition function: the front that the next design is to improve on, or a part of a large one,
 * with its scale and its reference point.
 *
 * That point is drawn at random beyond the front, so that some designs fill the front and others extend it. */
#ifndef MOEA_SURROGATE_BASELINE_H
#define MOEA_SURROGATE_BASELINE_H

#include "algorithms/search.h"

/* The most points that a baseline takes from the front, and from pending designs. */
#define MOEA_BASELINE_FRONT MOEA_SIZE(96, 4)
#define MOEA_BASELINE_PENDING MOEA_SIZE(64, 4)

typedef struct {
    moea_candidates all; /* the evaluated designs */
    uint32_t *rows;      /* the front: the non-dominated ones among those that violate least */
    size_t count;
    moea_violation violation; /* the most that these have */
    bool heeds_region;

    uint32_t centre;           /* the slot of one of them, around which the models are built */
    moea_range *ranges;        /* the scale of what follows */
    double *floor, *reference; /* gains count only between these */
    double *points;            /* the front below the reference, and what pending designs are expected to add */
    size_t n_points;

    moea_ranker ranker;
    double *keys; /* scratch, with `order`, for each evaluated design */
    uint32_t *order;
} moea_baseline;

void moea_baseline_init(moea_baseline *baseline, moea_arena *arena, const moea_search *search);

MOEA_INLINE bool moea_has_feasible(const moea_baseline *baseline)
{
    return moea_kind_of(baseline->violation) <= MOEA_OUTSIDE;
}

/* Sets the fields up to `heeds_region`. The front is empty if all designs have failed. */
void moea_find_front(moea_baseline *baseline, const moea_search *search, bool heed_region);

/* The same for the slots that the caller has put in `all`. */
void moea_find_front_among(moea_baseline *baseline, const moea_designs *designs, bool heed_region);

/* Sets the others, at random. */
void moea_draw_baseline(moea_baseline *baseline, moea_rng *rng);

/* Then moves the reference point into the region, if the front lies there. With noise the ends of the front always seem
 * worth extending, and this says how little the user would gain. */
void moea_confine_reference(moea_baseline *baseline);

/* Adds a point, unless it lies beyond the reference. */
void moea_add_to_baseline(moea_baseline *baseline, const double *f);

/* How far f lies ahead of the front, in units of its ranges and at most 1: the least, over its points p, of
 * |max(p - f, 0)|. */
double moea_advance(moea_baseline *baseline, const double *f);

#endif
