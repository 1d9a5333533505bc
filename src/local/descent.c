/* The constants were tuned on the tuning problems of benchmarks/problems/smooth. */
#include "local/descent.h"

#include "base/columns.h"
#include "local/quasi_newton.h"

#define FIRST_RADIUS 0.3
#define FIRST_STEP 0.2     /* of a typical variable, along the gradient of the goal: it sets the first B */
#define SHORTEST_STEP 0.1  /* of the probes' size; the model says nothing of shorter ones */
#define LEAST_PROMISE 1e-7 /* of a step that is worth a trial */

/* BFGS is quick to raise a curvature that is too small, and slow to lower one that is too large. So each update may
 * scale all of B down a little; or further if B has learnt nothing yet, or has a limited memory. */
#define LEAST_SCALE 0.5
#define LEAST_FIRST_SCALE 0.1

/* It ends after so many slow iterations in a row. One is enough if it is the first, or if the caller asks for a large
 * gain: ill-conditioned descents have short plateaus, but only cheap ones are worth waiting out. */
enum { SLOW_ITERATIONS = 2, SLOW_RESTORATIONS = 3 };
#define SIDE_WEIGHT 0.1 /* see side_gain */
#define LARGE_GAIN 3e-3
#define SLOW_RESTORATION 0.02 /* of the penalties, while the limits are out of a step's reach */
#define SLOW_PENALTY_FALL 0.7 /* an iteration that leaves less of them is not slow */

/* A step that had to be cut to this share shows a narrow valley. Until B has learnt its shape the gains say nothing of
 * what is to come, so the caller's least gain does not count for some iterations. */
#define VALLEY_LENGTH 0.01
enum { LEARNING_PER_VARIABLE = 3, MOST_LEARNING = 30, SLOW_IN_VALLEY = 4 };

enum { MOST_ITERATIONS = 100, MOST_PER_VARIABLE = 5 }; /* far more than BFGS needs, so that none goes on for ever */

void moea_descent_init(moea_descent *self, moea_arena *arena, const moea_local_problem *p)
{
    *self = (moea_descent){.goal = moea_new_goal(p, arena)};
    self->model = moea_new_local_model(p, arena);
    moea_probes_init(&self->probes, arena, p);
    moea_step_search_init(&self->search, arena, p);
    self->last_step = MOEA_NEW(arena, double, p->n);
    self->last_gradient = MOEA_NEW(arena, double, p->n);
    self->scratch = MOEA_NEW(arena, double, 2 * p->n);
    self->is_held = MOEA_NEW(arena, uint8_t, p->n);
}

static void finish(moea_descent *self, bool has_converged)
{
    self->stage = MOEA_DESCENT_IDLE;
    self->has_converged = has_converged;
}

void moea_abandon_descent(moea_descent *self)
{
    self->has_model = false;
    finish(self, false);
}

static void probe(moea_descent *self, const moea_local_problem *p)
{
    self->stage = MOEA_DESCENT_PROBING;
    moea_start_probes(&self->probes, p, self->model.base.z, self->probe_size, self->model.J);
    if (!moea_any_probe_open(&self->probes, p)) /* every variable is dictated */
        moea_abandon_descent(self);
}

void moea_start_descent(moea_descent *self, const moea_local_problem *p, const moea_point *known, const double *guess,
                        bool knows_curvature)
{
    MOEA_ASSERT(known || guess);
    self->n_iterations = self->n_slow = 0;
    self->n_updates = knows_curvature;
    self->has_model = self->has_secant = self->has_converged = self->is_in_valley = false;
    self->radius = FIRST_RADIUS;
    memset(self->model.multiplier, 0, p->m * sizeof *self->model.multiplier);
    if (!knows_curvature)
        moea_reset_hessian(p, self->model.B, 1, NULL);
    moea_copy(self->model.base.z, known ? known->z : guess, p->n_var);
    for (size_t i = 0; i < p->m; i++)
        self->model.base.y[i] = known ? known->y[i] : 0;
    moea_reset_step_search(&self->search, p, self->model.base);
    probe(self, p);
    const bool is_usable = known && moea_is_as_dictated(p, known->z);
    if (self->stage != MOEA_DESCENT_IDLE && (guess || !is_usable)) {
        self->stage = MOEA_DESCENT_STARTING;
        self->search.best_merit = is_usable ? moea_goal_value(p, self->goal, known->y) : INFINITY;
        moea_copy(self->search.wanted, guess ? guess : known->z, p->n_var);
        moea_dictate(p, self->search.wanted);
    }
}

static void take_start(moea_descent *self, const moea_local_problem *p, const moea_point *answer)
{
    const bool is_better = answer && moea_goal_value(p, self->goal, answer->y) < self->search.best_merit;
    if (is_better)
        moea_copy_point(p, self->model.base, *answer);
    if (is_better || isfinite(self->search.best_merit))
        probe(self, p);
    else
        finish(self, false);
}

static moea_search_setting setting_of(moea_descent *self, const moea_local_problem *p, moea_stepper *stepper)
{
    for (size_t j = 0; j < p->n; j++)
        self->is_held[j] = self->probes.state[j] == MOEA_PROBE_LOST;
    return (moea_search_setting){p, stepper, self->model, self->goal, self->is_held, SHORTEST_STEP * self->probe_size};
}

static void reset_curvature(moea_descent *self, const moea_search_setting *at)
{
    const moea_local_problem *p = at->problem;
    double slope = 0;
    for (size_t k = 0; k < p->n_obj; k++)
        slope = moea_max((self->goal.weight[k] + self->goal.slope[k]) *
                             moea_free_slope(p, self->model.base.z, self->model.J + k * p->n),
                         slope);
    moea_reset_hessian(p, self->model.B, slope > 0 ? slope / (FIRST_STEP * sqrt((double)p->n)) : 1, NULL);
    self->n_updates = 0;
}

static void start_search(moea_descent *self, const moea_search_setting *at)
{
    double promise = moea_start_step_search(&self->search, at, self->radius);
    if (isnan(promise) && self->n_updates > 0) {
        reset_curvature(self, at);
        promise = moea_start_step_search(&self->search, at, self->radius);
    }
    self->has_model = !isnan(promise);
    self->stage = MOEA_DESCENT_SEARCHING;
    if (!(promise > (moea_meets_limits(at->problem, self->model.base.y) ? LEAST_PROMISE : 0)))
        finish(self, self->has_model);
}

/* The gradient of the Lagrangian; NaN for a variable whose probes were lost. */
static void find_gradient(const moea_descent *self, const moea_local_problem *p, double *gradient)
{
    moea_lagrangian_gradient(p, self->model.J, self->model.multiplier, gradient);
    for (size_t j = 0; j < p->n; j++)
        gradient[j] = self->is_held[j] ? NAN : gradient[j];
}

static void take_jacobian(moea_descent *self, const moea_search_setting *at)
{
    const size_t n = at->problem->n;
    double *change = self->scratch;
    if (self->has_secant) {
        find_gradient(self, at->problem, change);
        for (size_t j = 0; j < n; j++)
            change[j] = isnan(change[j] - self->last_gradient[j]) ? 0 : change[j] - self->last_gradient[j];
        const bool is_first = self->n_updates++ == 0;
        moea_update_hessian(at->problem, self->model.B, self->last_step, change,
                            is_first || at->problem->is_large ? LEAST_FIRST_SCALE : LEAST_SCALE, change + n);
    } else if (self->n_updates == 0) {
        reset_curvature(self, at);
    }
    start_search(self, at);
}

/* B may be to blame, so it gets one new start. */
static void take_no_gain(moea_descent *self, const moea_search_setting *at)
{
    if (self->n_updates <= 1 || self->n_slow++ > 0) {
        finish(self, moea_meets_limits(at->problem, self->model.base.y));
        return;
    }
    reset_curvature(self, at);
    start_search(self, at);
}

/* At an end whose own objective can fall no further, the others still matter, though the merit hardly shows them. */
static double side_gain(const moea_descent *self, const moea_local_problem *p)
{
    double gain = 0;
    for (size_t k = 0; k < p->n_obj; k++)
        gain += self->goal.scale[k] * (self->model.base.y[k] - self->search.best.y[k]);
    return SIDE_WEIGHT * gain;
}

static void move_base(moea_descent *self, const moea_search_setting *at, double merit)
{
    const moea_local_problem *p = at->problem;
    const moea_step_search *search = &self->search;
    self->is_in_valley |= search->length < VALLEY_LENGTH && search->is_full;
    const bool is_learning =
        self->is_in_valley && self->n_iterations < MOEA_MIN(LEARNING_PER_VARIABLE * p->n, MOST_LEARNING);
    const double gain = moea_max(side_gain(self, p), merit - search->best_merit);
    const double least = moea_max(is_learning ? 0 : self->least_gain, MOEA_CONVERGED_GAIN);
    const double penalties = merit - moea_goal_value(p, self->goal, self->model.base.y);
    const double left = search->best_merit - moea_goal_value(p, self->goal, search->best.y);
    const double moved = moea_step_between(p, self->model.base.z, search->best.z, self->last_step);
    find_gradient(self, p, self->last_gradient);
    self->has_secant = search->is_full;
    moea_copy_point(p, self->model.base, search->best);
    self->radius = moea_min(moea_max(2 * moved, search->length < 1 ? 0.5 * self->radius : self->radius), 1);

    const bool is_restoring = !search->is_full && !moea_meets_limits(p, search->best.y);
    const bool is_slow = is_restoring ? gain < SLOW_RESTORATION * penalties
                                      : gain < least && (left < least || left > SLOW_PENALTY_FALL * penalties);
    const uint64_t patience = is_restoring                                    ? SLOW_RESTORATIONS
                              : is_learning                                   ? SLOW_IN_VALLEY
                              : self->n_iterations == 0 || least > LARGE_GAIN ? 1
                                                                              : SLOW_ITERATIONS;
    self->n_slow = is_slow ? self->n_slow + 1 : 0;
    if (self->n_slow >= patience || ++self->n_iterations > MOST_ITERATIONS + MOST_PER_VARIABLE * p->n)
        finish(self, !is_restoring && gain < MOEA_CONVERGED_GAIN);
    else
        probe(self, p);
}

static void take_trial(moea_descent *self, const moea_search_setting *at, const moea_point *answer)
{
    if (moea_take_trial(&self->search, at, answer))
        return;
    const double merit = moea_merit(&self->search, at, self->model.base.y);
    if (self->search.best_merit < merit)
        move_base(self, at, merit);
    else
        take_no_gain(self, at);
}

bool moea_descent_wants(const moea_descent *self, const moea_local_problem *p, size_t number)
{
    return self->stage == MOEA_DESCENT_PROBING ? number < p->n && moea_is_probe_open(&self->probes, number)
                                               : self->stage != MOEA_DESCENT_IDLE && number == 0;
}

void moea_write_wanted(const moea_descent *self, const moea_local_problem *p, size_t number, double *z)
{
    if (self->stage == MOEA_DESCENT_PROBING)
        moea_write_probe(&self->probes, p, self->model.base.z, number, z);
    else
        moea_copy(z, self->search.wanted, p->n_var);
}

bool moea_give_to_descent(moea_descent *self, const moea_local_problem *p, moea_stepper *stepper, size_t number,
                          const moea_point *answer)
{
    MOEA_ASSERT(moea_descent_wants(self, p, number));
    if (self->stage == MOEA_DESCENT_STARTING) {
        take_start(self, p, answer);
        return true;
    }
    if (self->stage == MOEA_DESCENT_PROBING) {
        moea_take_probe(&self->probes, p, self->model.base, number, answer, self->model.J);
        if (moea_any_probe_open(&self->probes, p))
            return false;
    }
    const moea_search_setting setting = setting_of(self, p, stepper);
    if (self->stage == MOEA_DESCENT_PROBING)
        take_jacobian(self, &setting);
    else
        take_trial(self, &setting, answer);
    return true;
}

void moea_transfer_descent(moea_stream *stream, moea_descent *self, const moea_local_problem *p)
{
    moea_transfer_size(stream, &self->stage, MOEA_DESCENT_IDLE, MOEA_DESCENT_SEARCHING);
    moea_transfer_flag(stream, &self->has_converged);
    if (self->stage == MOEA_DESCENT_IDLE)
        return;
    double *const numbers[] = {&self->probe_size, &self->least_gain, &self->radius};
    uint64_t *const counts[] = {&self->n_iterations, &self->n_updates, &self->n_slow};
    for (size_t i = 0; i < MOEA_COUNT(numbers); i++)
        moea_transfer_64(stream, numbers[i], 1);
    for (size_t i = 0; i < MOEA_COUNT(counts); i++)
        moea_transfer_count(stream, counts[i]);
    moea_transfer_flag(stream, &self->has_model);
    moea_transfer_flag(stream, &self->is_in_valley);
    moea_transfer_flag(stream, &self->has_secant);
    moea_transfer_64(stream, self->last_step, self->has_secant ? p->n : 0);
    moea_transfer_64(stream, self->last_gradient, self->has_secant ? p->n : 0);
    moea_transfer_goal(stream, p, self->goal);
    moea_transfer_local_model(stream, p, self->model);
    moea_transfer_probes(stream, &self->probes, p);
    moea_transfer_step_search(stream, &self->search, p);
    moea_stream_require(stream, self->stage != MOEA_DESCENT_PROBING || moea_any_probe_open(&self->probes, p));
}
