#include "algorithms/adaptive/aim.h"

/* All tuned on the tuning problems of benchmarks/problems/structured.py. */
#define SHARE_OF_ENDS 0.1
#define SPREAD 0.5        /* the logarithm of a weight varies by up to this */
#define LEAST_WEIGHT 0.02 /* breaks ties at an end */

void moea_read_outputs(const moea_designs *designs, uint32_t slot, double *outputs)
{
    const size_t n_limits = moea_count_outputs(designs) - designs->n_obj;
    double *limits = outputs + designs->n_obj;
    moea_copy(outputs, moea_f(designs, slot), designs->n_obj);
    moea_copy(limits, moea_g(designs, slot), n_limits);
    for (size_t j = n_limits; j < designs->n_constraints; j++)
        limits[0] = moea_max(limits[0], moea_g(designs, slot)[j]);
}

/* Members of the first front are preferred, since the others may be infeasible. */
static uint32_t best_in(const moea_search *search, size_t k)
{
    const moea_designs *designs = &search->designs;
    const uint32_t *slot = search->population.slot;
    const moea_score second_front = moea_score_of(1, INFINITY);
    uint32_t best = 0;
    for (uint32_t i = 1; i < search->population.count; i++)
        if (search->population.score[i] < second_front && moea_f(designs, slot[i])[k] < moea_f(designs, slot[best])[k])
            best = i;
    return best;
}

void moea_take_aim(moea_aim *aim, moea_search *search, const moea_scaled_rows *population, double *child)
{
    moea_rng *rng = &search->rng;
    const size_t n_obj = search->designs.n_obj;
    const size_t end = moea_uniform(rng) < SHARE_OF_ENDS ? moea_below(rng, n_obj) : n_obj;
    const uint32_t parent = end < n_obj
                                ? best_in(search, end)
                                : moea_tournament(search->population.score, NULL, search->population.count, rng);
    for (size_t k = 0; k < n_obj; k++) {
        const double lead = 1 - moea_clamp(population->points.at[k * population->points.stride + parent], 0, 1);
        const double weight = LEAST_WEIGHT + (end < n_obj ? k == end : lead);
        aim->weights[k] =
            weight * moea_exp(SPREAD * (2 * moea_uniform(rng) - 1)) / moea_half_width(population->ranges[k]);
    }
    aim->parent = search->population.slot[parent];
    aim->n_obj = n_obj;
    aim->n_outputs = moea_count_outputs(&search->designs);
    moea_read_outputs(&search->designs, aim->parent, aim->outputs);
    moea_copy(child, moea_z(&search->designs, aim->parent), search->space.n_var);
}
