#include "algorithms/surrogate/trust_region.h"

/* All tuned on the tuning problems of benchmarks/problems/expensive.py. */
#define MOST_REACH 2         /* times the root mean square distance of the models' designs, per variable... */
#define REACH_LOG_SPREAD 1.5 /* ...times exp(-u), with u uniform up to this */
#define LEAST_RADIUS 0.1     /* of their extent, for a variable in which they hardly differ */

void moea_trust_region_init(moea_trust_region *self, moea_arena *arena, size_t n_var)
{
    self->lower = MOEA_NEW(arena, double, n_var);
    self->upper = MOEA_NEW(arena, double, n_var);
}

void moea_draw_trust_region(moea_trust_region *self, const moea_models *models, moea_search *search, uint32_t slot,
                            bool is_confined)
{
    const double reach = is_confined ? MOST_REACH * moea_exp(-REACH_LOG_SPREAD * moea_uniform(&search->rng)) : INFINITY;
    const moea_space *space = &search->space;
    const double *centre = moea_z(&search->designs, slot);
    for (size_t j = 0; j < space->n_var; j++) {
        const double share = reach * moea_max(models->radius[j], LEAST_RADIUS * models->inputs.extent);
        const double half =
            space->kind[j] == MOEA_KIND_CHOICE || share >= 1 || !moea_applies_at(space->variables, centre, j)
                ? INFINITY
                : moea_max(share * (space->upper[j] - space->lower[j]), space->integer[j]);
        self->lower[j] = moea_max(space->lower[j], centre[j] - half);
        self->upper[j] = moea_min(space->upper[j], centre[j] + half);
    }
}
