/* What a guide wants of a child: to meet the constraints, and then to lower a weighted sum of the objectives. The
 * weights follow the parent's place on the front, so each part of the front is pushed outwards, and an end is pushed
 * along its own objective alone. */
#ifndef MOEA_ADAPTIVE_AIM_H
#define MOEA_ADAPTIVE_AIM_H

#include "algorithms/search.h"

/* The outputs that guides model are the objectives, and then each constraint, or of more than these only the worst. */
enum {
    MOEA_AIMED_OBJECTIVES = 16,
    MOEA_AIMED_CONSTRAINTS = 16,
    MOEA_MOST_AIMED = MOEA_AIMED_OBJECTIVES + MOEA_AIMED_CONSTRAINTS
};

typedef struct {
    uint32_t parent; /* its slot */
    size_t n_obj, n_outputs;
    double weights[MOEA_AIMED_OBJECTIVES]; /* for objectives in their own units */
    double outputs[MOEA_MOST_AIMED];       /* the parent's, to which a guide adds what it expects */
} moea_aim;

typedef struct {
    double violation, cost;
} moea_prospect;

/* No model is exact enough for an equality, and with noise a member's values keep changing. */
MOEA_INLINE bool moea_can_aim(const moea_designs *designs)
{
    return designs->n_obj <= MOEA_AIMED_OBJECTIVES && designs->n_equalities == 0 && !designs->is_noisy;
}

MOEA_INLINE size_t moea_count_outputs(const moea_designs *designs)
{
    return designs->n_obj + (designs->n_constraints <= MOEA_AIMED_CONSTRAINTS ? designs->n_constraints : 1);
}

void moea_read_outputs(const moea_designs *designs, uint32_t slot, double *outputs);

/* Chooses a parent, and copies it to the child. `population` has the members' scaled objectives. */
void moea_take_aim(moea_aim *aim, moea_search *search, const moea_scaled_rows *population, double *child);

/* If the outputs change by these differences. */
MOEA_INLINE moea_prospect moea_prospect_of(const moea_aim *aim, const double *differences)
{
    moea_prospect prospect = {0, 0};
    for (size_t k = 0; k < aim->n_obj; k++)
        prospect.cost += aim->weights[k] * differences[k];
    for (size_t k = aim->n_obj; k < aim->n_outputs; k++)
        prospect.violation += moea_max(aim->outputs[k] + differences[k], 0);
    return prospect;
}

MOEA_INLINE bool moea_is_brighter(moea_prospect one, moea_prospect other)
{
    return one.violation < other.violation || (one.violation == other.violation && one.cost < other.cost);
}

/* From 1 to `most`. A guide draws its effort so, since it does not know how far its model can be trusted. */
MOEA_INLINE size_t moea_log_uniform(moea_rng *rng, double most)
{
    return (size_t)moea_clamp(moea_exp(moea_uniform(rng) * moea_log(most + 1)), 1, most);
}

#endif
