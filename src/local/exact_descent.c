/* The constants were tuned on the tuning problems of benchmarks/problems/derivatives. */
#include "local/exact_descent.h"

#include "base/columns.h"

/* The trust region grows by a factor on the step, unless that has kept less than a share of its promise. */
#define FIRST_RADIUS 0.3
#define GROWTH 2
#define POOR_RATIO 0.1

/* Factors on a step that is rejected, or has failed. */
#define LEAST_FACTOR 0.1
#define MOST_FACTOR 0.5
#define FAILURE_FACTOR 0.3
enum { MOST_REJECTED = 8 }; /* in a row */

/* A trial whose merit is worse is taken all the same, if the Lagrangian has fallen and the merit has risen by at most
 * so many times that. The next step mends what curved constraints have spoilt, as a second-order correction would. */
#define MOST_EXCUSE 10

/* With the right B a step gains half of what the linear model promises. These shares are near enough. */
#define LEAST_FORESEEN 0.1
#define MOST_FORESEEN 0.9

#define STEEPEST 30 /* change of the slope along a step, as a multiple of the change of the value */

/* Ill-conditioned descents have plateaus. So one ends only when its recent gains, which fade by a factor per step, are
 * below a multiple of the least too, unless the promise is a negligible share of that. */
#define FADING 0.2
#define RECENT_FACTOR 3
#define NEGLIGIBLE 1e-3

/* The least gain is divided by 1 and so much for each step so far, since a slow descent has a long tail. It has only
 * this share while a trust region that has shrunk confines the step. */
#define TAIL 0.3
#define CONFINED_SHARE 0.1

#define LAG_SHARE 0.03 /* of the lag behind `to_beat`, which a step must gain */
#define ROUNDING 1e-15 /* of the goal's terms */

/* Whatever its steps promise, it ends if so many have gained less than so many times the least; or while the limits are
 * out of reach, less than this share of the penalties. */
enum { WINDOW = 10 };
#define WINDOW_GAIN 3
#define WINDOW_SHARE 0.1

enum { MOST_STEPS = MOEA_SIZE(400, 20) }; /* a later one goes on from there */

/* Restoring aims inside the inequalities by this share of its distance from them, and ends if a step leaves more than
 * that share of it. */
#define MARGIN 0.1
#define CONTRACTION 0.9

void moea_exact_work_init(moea_exact_work *work, moea_arena *arena, const moea_local_problem *p)
{
    moea_stepper_init(&work->stepper, arena, p);
    work->answer = moea_new_local_model(p, arena);
    work->scratch = MOEA_NEW_TABLE(arena, double, 4, p->n);
}

void moea_exact_descent_init(moea_exact_descent *self, moea_arena *arena, const moea_local_problem *p,
                             const moea_exact_work *work)
{
    *self = (moea_exact_descent){.goal = moea_new_goal(p, arena), .model.B = work->answer.B};
    self->model.base = moea_new_point(p, arena);
    self->model.J = MOEA_NEW_TABLE(arena, double, p->m, p->n);
    self->model.multiplier = MOEA_NEW(arena, double, p->m);
    self->earlier = MOEA_NEW(arena, double, p->m);
    moea_step_search_init(&self->search, arena, p);
    moea_secants_init(&self->secants, arena, p);
}

void moea_start_exact_descent(moea_exact_descent *self, const moea_local_problem *p)
{
    moea_dictate(p, self->search.wanted);
    self->stage = MOEA_EXACT_STARTING;
    self->least_gain = 0;
    self->leeway = self->to_beat = INFINITY;
}

static moea_search_setting setting_of(const moea_exact_descent *self, const moea_local_problem *p,
                                      moea_exact_work *work)
{
    return (moea_search_setting){p, &work->stepper, self->model, self->goal, NULL, 0};
}

static void move_base(moea_exact_descent *self, const moea_local_problem *p, const moea_exact_work *work)
{
    moea_copy_point(p, self->model.base, work->answer.base);
    moea_copy(self->model.J, work->answer.J, p->m * p->n);
}

/* ---- Restoring ---- */

static void restore(moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work)
{
    const moea_point base = self->model.base;
    const double before = self->stage == MOEA_EXACT_RESTORING ? self->distance : INFINITY;
    self->stage = MOEA_EXACT_IDLE;
    if (moea_meets_limits(p, base.y))
        return;
    moea_find_row_norms(p, self->model.J, work->stepper.norm);
    self->distance = moea_distance_from_limits(p, base.y, work->stepper.norm);
    const moea_step_problem step = {.z = base.z,
                                    .y = base.y,
                                    .J = self->model.J,
                                    .length = 1,
                                    .radius = 1,
                                    .base_y = base.y,
                                    .margin = MARGIN * self->distance};
    if (!(self->distance < CONTRACTION * before) || !moea_find_step(&work->stepper, p, &step) ||
        !work->stepper.is_consistent)
        return;
    moea_take_step(p, base.z, 1, work->stepper.d, self->search.wanted);
    self->stage = MOEA_EXACT_RESTORING;
}

/* ---- Stepping ---- */

/* Sets the next trial. A step that falls short of the limits says nothing of the multipliers, so these stay. */
static void find_trial(moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work)
{
    moea_search_setting at = setting_of(self, p, work);
    at.model.multiplier = work->answer.multiplier;
    moea_build_hessian(&self->secants, p, self->model, work->scratch);
    self->expected = moea_start_step_search(&self->search, &at, self->radius);
    if (self->search.is_full)
        moea_copy(self->model.multiplier, at.model.multiplier, p->m);
}

/* It goes by the multipliers, so that a move along the front towards the goal's ray is none, and meeting the limits
 * costs nothing. */
static double promised_gain(const moea_exact_descent *self, const moea_local_problem *p, const double *d)
{
    double gain = 0;
    for (size_t k = 0; k < p->n_obj; k++)
        gain -= self->model.multiplier[k] * moea_sum_products(self->model.J + k * p->n, d, p->n);
    for (size_t i = 0; i < p->n_measured; i++)
        gain += fabs(self->model.multiplier[i]) * moea_excess(p, i, self->model.base.y[i]);
    return gain;
}

static double least_gain(const moea_exact_descent *self, const moea_local_problem *p, bool is_confined)
{
    const double *f = self->model.base.y;
    double size = 0;
    for (size_t k = 0; k < p->n_obj; k++)
        size += fabs(self->model.multiplier[k] * f[k]);
    const double least = moea_max(LAG_SHARE * (moea_goal_value(p, self->goal, f) - self->to_beat), self->least_gain);
    return moea_max((is_confined ? CONFINED_SHARE : 1) * least / (1 + TAIL * (double)self->n_steps), ROUNDING * size);
}

static bool has_converged(const moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work)
{
    const double moved = moea_step_between(p, self->model.base.z, self->search.wanted, work->scratch);
    const double gain = promised_gain(self, p, work->stepper.d);
    const double least = least_gain(self, p, self->radius < moea_min(FIRST_RADIUS, 1.01 * moved));
    return self->expected < self->leeway &&
           (gain < NEGLIGIBLE * least || (gain < least && self->recent < RECENT_FACTOR * least));
}

static bool has_stalled(moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work)
{
    if (self->n_steps == 0 || self->n_steps % WINDOW != 0)
        return false;
    const moea_search_setting at = setting_of(self, p, work);
    const double *y = self->model.base.y, merit = moea_merit(&self->search, &at, y);
    const double gain = moea_merit(&self->search, &at, self->earlier) - merit;
    moea_copy(self->earlier, y, p->m);
    return gain < (self->search.is_full ? WINDOW_GAIN * least_gain(self, p, false)
                                        : WINDOW_SHARE * (merit - moea_goal_value(p, self->goal, y)));
}

static void plan_step(moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work)
{
    const bool is_stuck =
        self->n_rejected >= MOST_REJECTED || self->n_steps >= MOST_STEPS || has_stalled(self, p, work);
    if (!is_stuck)
        find_trial(self, p, work);
    if (is_stuck || !(self->expected > 0) || (self->search.is_full && has_converged(self, p, work)))
        restore(self, p, work);
    self->n_steps++;
}

/* At a point of the front, the objectives' gradients balance. */
static void guess_multipliers(moea_exact_descent *self, const moea_local_problem *p)
{
    double *multiplier = memset(self->model.multiplier, 0, p->m * sizeof *multiplier), total = 0;
    for (size_t k = 0; k < p->n_obj; k++) {
        const double *row = self->model.J + k * p->n, slope = self->goal.slope[k];
        multiplier[k] = slope > 0 ? 1 / moea_max(sqrt(moea_sum_products(row, row, p->n)), 1e-9 / slope) : 0;
        total += slope > 0 ? multiplier[k] / slope : 0;
    }
    for (size_t k = 0; k < p->n_obj; k++)
        multiplier[k] = self->goal.weight[k] + (total > 0 ? multiplier[k] / total : 0);
}

void moea_take_exact_start(moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work)
{
    move_base(self, p, work);
    moea_reset_step_search(&self->search, p, self->model.base);
    memset(self->model.multiplier, 0, p->m * sizeof *self->model.multiplier);
    self->stage = MOEA_EXACT_STEPPING;
    self->radius = FIRST_RADIUS;
    self->expected = self->recent = self->distance = 0;
    self->n_steps = self->n_rejected = 0;
    moea_copy(self->earlier, self->model.base.y, p->m);
    self->was_excused = false;
}

/* The constraints' curvature counts only once a step has given their multipliers. */
void moea_take_first_step(moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work)
{
    guess_multipliers(self, p);
    if (p->n_measured > p->n_obj)
        find_trial(self, p, work);
    plan_step(self, p, work);
}

/* The steps of an earlier descent are forgotten if they have misled the first of this one. Next to a singular point,
 * as that of a root, the slopes are far steeper than the values show, and say nothing of the curvature elsewhere. */
static void learn(moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work, const double *s,
                  double fall)
{
    double slope[2] = {0};
    for (size_t i = 0; i < p->n_measured; i++)
        for (int end = 0; end < 2 && self->model.multiplier[i] != 0; end++)
            slope[end] += self->model.multiplier[i] *
                          moea_sum_products((end ? work->answer.J : self->model.J) + i * p->n, s, p->n);
    if (self->n_steps == 1 && !(fall > LEAST_FORESEEN * self->expected && fall < MOST_FORESEEN * self->expected))
        self->secants.count = 0;
    if (fabs(slope[1] - slope[0]) <= STEEPEST * (fabs(fall) + moea_min(fabs(slope[0]), fabs(slope[1]))))
        moea_remember_secant(&self->secants, p, self->model, work->answer.base.z, work->answer.J);
}

static void take_trial(moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work)
{
    const moea_search_setting at = setting_of(self, p, work);
    const double *before = self->model.base.y, *after = work->answer.base.y;
    const double gain = moea_merit(&self->search, &at, before) - moea_merit(&self->search, &at, after);
    const double moved = moea_step_between(p, self->model.base.z, work->answer.base.z, work->scratch);
    const double ratio = gain / self->expected;
    double fall = 0; /* of the Lagrangian */
    for (size_t i = 0; i < p->n_measured; i++)
        fall += self->model.multiplier[i] * (before[i] - after[i]);
    learn(self, p, work, work->scratch, fall);
    const bool is_excused = !(gain > 0) && !self->was_excused && self->search.is_full && -gain < MOST_EXCUSE * fall;
    if (gain > 0 || is_excused) {
        move_base(self, p, work);
        self->was_excused = is_excused;
        self->n_rejected = 0;
        self->recent = moea_max(FADING * self->recent, fabs(fall));
        self->radius = moea_min(ratio < POOR_RATIO && !is_excused ? moved : moea_max(GROWTH * moved, self->radius), 1);
    } else {
        self->n_rejected++;
        self->radius = moved * moea_clamp(0.5 / (1 - ratio), LEAST_FACTOR, MOST_FACTOR);
    }
}

void moea_give_to_exact_descent(moea_exact_descent *self, const moea_local_problem *p, moea_exact_work *work,
                                bool has_failed)
{
    MOEA_ASSERT(self->stage >= MOEA_EXACT_STEPPING);
    if (self->stage == MOEA_EXACT_RESTORING && has_failed) {
        self->stage = MOEA_EXACT_IDLE;
    } else if (self->stage == MOEA_EXACT_RESTORING) {
        move_base(self, p, work);
        restore(self, p, work);
    } else if (has_failed) {
        self->n_rejected++;
        self->radius = FAILURE_FACTOR * moea_step_between(p, self->model.base.z, self->search.wanted, work->scratch);
        plan_step(self, p, work);
    } else {
        take_trial(self, p, work);
        plan_step(self, p, work);
    }
}

void moea_transfer_exact_descent(moea_stream *stream, moea_exact_descent *self, const moea_local_problem *p)
{
    moea_transfer_secants(stream, &self->secants, p);
    moea_transfer_size(stream, &self->stage, MOEA_EXACT_IDLE, MOEA_EXACT_RESTORING);
    if (self->stage == MOEA_EXACT_IDLE)
        return;
    moea_transfer_goal(stream, p, self->goal);
    moea_transfer_64(stream, &self->least_gain, 1);
    moea_transfer_64(stream, &self->leeway, 1);
    moea_transfer_64(stream, &self->to_beat, 1);
    moea_transfer_coordinates(stream, p, self->search.wanted);
    if (self->stage == MOEA_EXACT_STARTING)
        return;
    double *const numbers[] = {&self->radius, &self->expected, &self->recent, &self->distance};
    for (size_t i = 0; i < MOEA_COUNT(numbers); i++)
        moea_transfer_64(stream, numbers[i], 1);
    moea_transfer_count(stream, &self->n_steps);
    moea_transfer_count(stream, &self->n_rejected);
    moea_transfer_64(stream, self->earlier, p->m);
    moea_transfer_flag(stream, &self->was_excused);
    moea_transfer_flag(stream, &self->search.is_full);
    moea_transfer_64(stream, self->search.penalty, p->m);
    moea_transfer_point(stream, p, self->model.base);
    moea_transfer_64(stream, self->model.J, p->m * p->n);
    moea_transfer_64(stream, self->model.multiplier, p->m);
}
