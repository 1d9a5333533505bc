#include "algorithms/adaptive/sites.h"

#include "base/columns.h"
#include "local/quasi_newton.h"
#include "pareto/rank.h"

/* The models have at most so many values in all, 4 MB, unless that leaves fewer than the least number of them. */
enum { MOST_VALUES = 1 << 19, LEAST_SITES = 4 };

void moea_sites_init(moea_sites *self, moea_arena *arena, const moea_local_problem *p)
{
    self->count = 0;
    self->capacity =
        MOEA_MAX(MOEA_MIN(MOST_VALUES / (moea_hessian_size(p) + p->m * p->n), MOEA_MOST_SITES), LEAST_SITES);
    for (size_t i = 0; i < self->capacity; i++)
        self->site[i].model = moea_new_local_model(p, arena);
    self->step = MOEA_NEW(arena, double, p->n);
}

const moea_site *moea_site_of_end(const moea_sites *self, uint32_t end)
{
    for (size_t i = 0; i < self->count; i++)
        if (self->site[i].end == end)
            return &self->site[i];
    return NULL;
}

/* Its memory moves to behind the others. */
static void drop(moea_sites *self, size_t i)
{
    const moea_site dropped = self->site[i];
    memmove(self->site + i, self->site + i + 1, (--self->count - i) * sizeof dropped);
    self->site[self->count] = dropped;
}

void moea_add_site(moea_sites *self, const moea_local_problem *p, const moea_descent *descent, uint32_t end)
{
    MOEA_ASSERT(descent->has_model);
    const double *f = descent->model.base.y;
    const moea_site *same = end == MOEA_NONE ? NULL : moea_site_of_end(self, end);
    if (same && moea_goal_value(p, descent->goal, same->model.base.y) + MOEA_CONVERGED_GAIN <
                    moea_goal_value(p, descent->goal, f))
        return;
    if (same)
        drop(self, (size_t)(same - self->site));
    for (size_t i = self->count; i-- > 0;)
        if (self->site[i].end == MOEA_NONE && moea_dominates(f, self->site[i].model.base.y, p->n_obj))
            drop(self, i);
    if (self->count == self->capacity) {
        const moea_site *between = moea_site_of_end(self, MOEA_NONE);
        drop(self, between ? (size_t)(between - self->site) : 0);
    }
    moea_copy_local_model(p, self->site[self->count].model, descent->model);
    self->site[self->count++].end = end;
}

const moea_site *moea_nearest_site(const moea_sites *self, const moea_local_problem *p, const double *z)
{
    const moea_site *nearest = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < self->count; i++) {
        moea_step_between(p, self->site[i].model.base.z, z, self->step);
        const double square = moea_sum_products(self->step, self->step, p->n);
        nearest = square < least ? &self->site[i] : nearest;
        least = moea_min(square, least);
    }
    return nearest;
}

const moea_local_model *moea_nearest_model(const moea_sites *self, const moea_local_problem *p, const double *z)
{
    const moea_site *site = moea_nearest_site(self, p, z);
    return site ? &site->model : NULL;
}

void moea_transfer_sites(moea_stream *stream, moea_sites *self, const moea_local_problem *p)
{
    moea_transfer_size(stream, &self->count, 0, self->capacity);
    for (size_t i = 0; i < self->count; i++) {
        moea_transfer_u32(stream, &self->site[i].end, 1);
        moea_transfer_local_model(stream, p, self->site[i].model);
    }
}
