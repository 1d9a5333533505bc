#include "local/corrector.h"

#include "base/columns.h"
#include "local/probes.h"

/* All tuned on the tuning problems of benchmarks/problems/smooth. */
#define LEAST_COST 3e-4 /* of slack, on the scale of the front, that is worth a step */

/* It gives up when a step leaves more than so many times the distance from the limits. The first has no secant to go
 * by. */
#define FIRST_CONTRACTION 3
#define CONTRACTION 0.8

/* A step aims inside the inequalities by this share of that distance, since the model is a little wrong. */
#define FIRST_MARGIN 0.1
#define MARGIN 0.3

void moea_corrector_init(moea_corrector *self, moea_arena *arena, const moea_local_problem *p)
{
    *self = (moea_corrector){.wanted = MOEA_NEW(arena, double, p->n_var)};
    for (size_t i = 0; i < MOEA_CORRECTIONS; i++)
        self->past[i] = moea_new_point(p, arena);
}

void moea_corrector_work_init(moea_corrector_work *work, moea_arena *arena, const moea_local_problem *p)
{
    work->J = MOEA_NEW_TABLE(arena, double, p->m, p->n);
    work->step = MOEA_NEW(arena, double, p->n);
    work->goal = moea_new_goal(p, arena);
}

void moea_start_corrector(moea_corrector *self, const moea_local_problem *p, double reach)
{
    moea_dictate(p, self->wanted);
    self->is_active = true;
    self->reach = reach;
    self->n_steps = 0;
    self->last_distance = INFINITY;
}

/* What the goal would gain if the inequalities that are active in the model had no slack. */
static double cost_of_slack(const moea_local_problem *p, const moea_local_model *model, const double *y)
{
    double cost = 0;
    for (size_t i = p->n_obj; i < p->n_measured; i++)
        if (p->low[i] < p->high[i] && model->multiplier[i] > 0)
            cost += model->multiplier[i] * moea_max(p->high[i] - y[i], 0);
    return cost;
}

void moea_give_to_corrector(moea_corrector *self, moea_corrector_work *work, const moea_local_problem *p,
                            moea_stepper *stepper, const moea_local_model *model, moea_point answer)
{
    MOEA_ASSERT(self->is_active);
    const bool settles = self->n_steps == 0 && self->reach > 0 && cost_of_slack(p, model, answer.y) > LEAST_COST;
    self->is_active = false;
    if (!settles && moea_meets_limits(p, answer.y))
        return;
    moea_find_row_norms(p, model->J, stepper->norm);
    const double distance = moea_distance_from_limits(p, answer.y, stepper->norm);
    if (!(distance < (self->n_steps > 1 ? CONTRACTION : FIRST_CONTRACTION) * self->last_distance) ||
        self->n_steps >= MOEA_CORRECTIONS)
        return;
    moea_copy(work->J, model->J, p->m * p->n);
    for (size_t i = 0; i < self->n_steps; i++) {
        const moea_point from = self->past[i], to = i + 1 < self->n_steps ? self->past[i + 1] : answer;
        moea_step_between(p, from.z, to.z, work->step);
        moea_secant_update(p, from.y, to.y, work->step, work->step, work->J);
    }
    for (size_t k = 0; k < p->n_obj; k++) {
        work->goal.anchor[k] = work->goal.slope[k] = 0;
        work->goal.weight[k] = model->multiplier[k];
    }
    const moea_step_problem step = {.z = answer.z,
                                    .y = answer.y,
                                    .J = work->J,
                                    .B = settles ? model->B : NULL,
                                    .goal = settles ? &work->goal : NULL,
                                    .length = 1,
                                    .radius = settles ? moea_max(self->reach, 2 * distance) : 1,
                                    .base_y = answer.y,
                                    .margin = (self->n_steps ? MARGIN : FIRST_MARGIN) * distance};
    if (!moea_find_step(stepper, p, &step) || !stepper->is_consistent)
        return;
    moea_take_step(p, answer.z, 1, stepper->d, self->wanted);
    moea_copy_point(p, self->past[self->n_steps], answer);
    self->last_distance = settles ? INFINITY : distance;
    self->n_steps++;
    self->is_active = true;
}

void moea_transfer_corrector(moea_stream *stream, moea_corrector *self, const moea_local_problem *p)
{
    moea_transfer_flag(stream, &self->is_active);
    if (!self->is_active)
        return;
    moea_transfer_coordinates(stream, p, self->wanted);
    moea_transfer_64(stream, &self->reach, 1);
    moea_transfer_size(stream, &self->n_steps, 0, MOEA_CORRECTIONS);
    moea_transfer_64(stream, &self->last_distance, 1);
    for (size_t i = 0; i < self->n_steps; i++)
        moea_transfer_point(stream, p, self->past[i]);
}
