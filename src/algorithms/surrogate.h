/* What the parts of Surrogate share. docs/surrogate.md explains the method. */
#ifndef MOEA_SURROGATE_H
#define MOEA_SURROGATE_H

#include "algorithms/adaptive.h"
#include "model/improvement.h"

/* ---- surrogate_target.c: what the next design is to improve on ---- */

/* The most points that a target takes from the front, and from pending designs. */
#define MOEA_TARGET_FRONT MOEA_SIZE(96, 4)
#define MOEA_TARGET_PENDING MOEA_SIZE(64, 4)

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
} moea_target;

void moea_target_init(moea_target *target, moea_arena *arena, const moea_search *search);

MOEA_INLINE bool moea_has_feasible(const moea_target *target)
{
    return moea_kind_of(target->violation) <= MOEA_OUTSIDE;
}

/* Sets the fields up to `heeds_region`. The front is empty if all designs have failed. */
void moea_find_front(moea_target *target, const moea_search *search, bool heed_region);

/* Sets the others, by chance. */
void moea_choose_target(moea_target *target, moea_rng *rng);

/* Adds a point, unless it lies beyond the reference. */
void moea_add_to_target(moea_target *target, const double *f);

/* How far f lies ahead of the front, in units of its ranges and at most 1: its shifted distance. */
double moea_advance(moea_target *target, const double *f);

/* ---- surrogate_models.c: a model of each output. surrogate_merit.c: what they promise of a design ---- */

typedef struct {
    size_t count; /* the objectives, the constraints, and last whether an evaluation fails */
    moea_gp *of_output;
    moea_gp_work work;

    moea_inputs inputs; /* the designs that succeeded, those that failed, and the pending ones */
    uint32_t *slots;    /* theirs */
    size_t n_succeeded, n_evaluated;
    double *radius; /* per variable, their spread around the centre, as a share of its range */
    double *y, *centre, *row;
} moea_models;

/* What is learnt about a model, and kept from design to design: the kind of its transform, then its parameters. */
MOEA_INLINE size_t moea_lesson_size(size_t n_var)
{
    return 1 + moea_n_parameters(n_var);
}

typedef struct {
    size_t size, nearest; /* evaluated designs. So many are the nearest to the centre, and the others are random */
    int steps;            /* of fitting */
    double *lessons;      /* one for each model */
} moea_training;

void moea_models_init(moea_models *models, moea_arena *arena, const moea_search *search, size_t most_size);

/* The models' inputs for a design's coordinates, `step` values apart. */
void moea_write_inputs(const moea_space *space, const double *z, double *inputs, size_t step);

moea_status moea_train(moea_models *models, moea_target *target, moea_search *search, const moea_trials *trials,
                       moea_training training);

typedef struct {
    moea_models *models;
    moea_target *target;
    const moea_search *search;
    moea_improvement improvement;
    double boldness; /* a factor on the objectives' deviations */
    moea_columns block;
    double *mean, *deviation; /* a block for each objective */
} moea_judge;

void moea_judge_init(moea_judge *judge, moea_arena *arena, moea_models *models, moea_target *target,
                     const moea_search *search);

/* After training. The pending designs join the target. */
void moea_judge_prepare(moea_judge *judge, const moea_trials *trials, double boldness);

/* For each of 1 <= n <= MOEA_BLOCK rows of coordinates, the logarithm of the improvement that it is expected to bring,
 * times its chance of counting. While no design is feasible, of that chance alone. */
void moea_find_merits(moea_judge *judge, const double *Z, size_t n, double *merit);

/* ---- surrogate_search.c: finding the design with the most merit ---- */

#define MOEA_ELITE 12

typedef struct {
    moea_search *search;
    const moea_moves *moves;
    moea_judge *judge;
    double *lower, *upper; /* the box of coordinates to search */
    double *Z, *X;         /* the elite, and then a block of trials */
    double merit[MOEA_ELITE + MOEA_BLOCK];
    size_t count, best; /* of the elite */
} moea_elite;

void moea_elite_init(moea_elite *elite, moea_arena *arena, moea_search *search, const moea_moves *moves,
                     moea_judge *judge);

/* Each fills the elite anew: by a search of the box, or from n <= MOEA_BLOCK children of the population. */
moea_status moea_search_models(moea_elite *elite, const moea_trials *trials);
moea_status moea_screen_children(moea_elite *elite, const moea_trials *trials, size_t n);

#endif
