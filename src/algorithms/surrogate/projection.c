#include "algorithms/surrogate/projection.h"

#include "model/inputs.h"

enum { MOST_STEPS = MOEA_SIZE(6, 2) };
#define LAST_STEP 1e-5 /* of a range. Newton's method leaves about the square of a step as its error */
#define RADIUS 0.5     /* of a range: a linear model says little further off */

moea_projection *moea_new_projection(moea_arena *arena, const moea_search *search)
{
    const bool is_needed = search->designs.n_equalities > 0 && moea_count_continuous(&search->space) > 0;
    moea_projection *self = is_needed ? MOEA_ZEROS(arena, moea_projection, 1) : NULL;
    if (!self)
        return NULL;
    const moea_local_problem *p = &self->problem;
    moea_local_problem_init(&self->problem, arena, search->problem, &search->space, search->rng.simd);
    moea_stepper_init(&self->stepper, arena, p);
    self->point = moea_new_point(p, arena);
    self->J = MOEA_ZEROS(arena, double, p->m * p->n);
    self->gradient = MOEA_NEW(arena, double, p->n_var);
    self->zeros = MOEA_ZEROS(arena, double, p->n_measured);
    return self;
}

/* Each output is in the units of its transform, less the transform of 0. A constant one is taken to be met. */
static bool linearise(moea_projection *self, moea_models *models, const double *z)
{
    const moea_local_problem *p = &self->problem;
    bool is_met = true;
    moea_write_inputs(&models->space, z, models->row, 1);
    for (size_t m = p->n_obj; m < p->n_measured; m++) {
        const moea_gp *gp = &models->of_output[m];
        self->point.y[m] =
            gp->is_constant ? 0 : moea_mean_and_slopes(models, m, self->gradient) - moea_transformed(&gp->transform, 0);
        for (size_t j = 0; j < p->n; j++)
            self->J[m * p->n + j] =
                gp->is_constant ? 0 : self->gradient[p->column[j]] * moea_input_span(&models->space, p->column[j]);
        is_met &= moea_excess(p, m, self->point.y[m]) == 0;
    }
    moea_differentiate_linear(p, z, self->J);
    return is_met;
}

void moea_project(moea_projection *self, moea_models *models, double *z, const double *x)
{
    const moea_local_problem *p = &self->problem;
    double *y = self->point.y, *d = self->stepper.d;
    if (!moea_set_point(p, self->point, z, x, self->zeros, self->zeros))
        return;
    const moea_step_problem step = {.z = z, .y = y, .J = self->J, .length = 1, .radius = RADIUS, .base_y = y};
    for (int steps = 0; steps < MOST_STEPS && !linearise(self, models, z); steps++) {
        if (!moea_find_step(&self->stepper, p, &step))
            return;
        moea_copy(self->point.z, z, p->n_var);
        moea_take_step(p, self->point.z, 1, d, z);
        for (size_t i = p->n_measured; i < p->m; i++)
            y[i] += moea_sum_products(self->J + i * p->n, d, p->n);
        if (moea_step_between(p, self->point.z, z, d) < LAST_STEP)
            return;
    }
}
