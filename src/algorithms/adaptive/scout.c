/* The constants were tuned on the tuning problems of benchmarks/problems/branches.py. */
#include "algorithms/adaptive/scout.h"

/* Kinds of variable often take turns in a design, as x, y and z do. This share of the level designs have such a period.
 */
#define PERIODIC_SHARE 0.5
enum { LONGEST_PERIOD = 3 };

/* In this share of them, other bounds mark another kind. In the rest they do not, as bounds may differ within a kind.
 */
#define BY_BOUNDS_SHARE 0.5

/* Each variable departs from its level by up to this share of its range, since exact symmetry is often singular. */
#define JITTER 0.02

/* The objectives need only show the way, so a scout is free for a few iterations. */
enum { FREE_ITERATIONS = 4 };

/* Two descents on one branch end closer than this in their goal, on the scale of the front. */
#define SAME_BRANCH 0.01

/* A level is a share of the range. The first variable of each kind draws it, and z holds it until the second loop. */
void moea_draw_level_design(const moea_local_problem *p, moea_rng *rng, double *z)
{
    const size_t period = moea_uniform(rng) >= PERIODIC_SHARE ? 1 : 2 + moea_below(rng, LONGEST_PERIOD - 1);
    const bool by_bounds = moea_uniform(rng) < BY_BOUNDS_SHARE;
    const double *lower = p->space->lower, *upper = p->space->upper;
    for (size_t j = 0; j < p->n; j++) {
        const size_t c = p->column[j];
        size_t first = j % period;
        while (by_bounds && (lower[p->column[first]] != lower[c] || upper[p->column[first]] != upper[c]))
            first += period;
        z[c] = first < j ? z[p->column[first]] : moea_uniform(rng);
    }
    for (size_t j = 0; j < p->n; j++) {
        const size_t c = p->column[j];
        const double share = z[c] + JITTER * (2 * moea_uniform(rng) - 1);
        z[c] = moea_clamp(lower[c] + share * (upper[c] - lower[c]), lower[c], upper[c]);
    }
}

/* Such a descent creeps on for dozens of iterations, and mostly ends in a local minimum of the violation. */
static bool is_stuck(const moea_scout *self, const moea_descent *descent, const moea_local_problem *p)
{
    return descent->stage == MOEA_DESCENT_PROBING && descent->n_iterations >= self->patience &&
           !descent->search.is_full && !moea_meets_limits(p, descent->model.base.y);
}

void moea_steer_scout(moea_scout *self, moea_descent *descent, const moea_local_problem *p, moea_point scratch)
{
    const bool has_ended = descent->stage == MOEA_DESCENT_IDLE;
    if (self->stage == MOEA_SCOUT_BOUND && is_stuck(self, descent, p)) {
        moea_abandon_descent(descent);
    } else if (self->stage == MOEA_SCOUT_FREE && (has_ended || descent->n_iterations >= FREE_ITERATIONS)) {
        self->stage = MOEA_SCOUT_BOUND;
        moea_copy_point(p, scratch, descent->model.base);
        if (descent->has_model)
            moea_start_descent(descent, p, &scratch, NULL, false);
    }
}

void moea_judge_scout(moea_scout *self, const moea_descent *descent, const moea_local_problem *p, bool has_arrived)
{
    if (self->stage != MOEA_SCOUT_BOUND)
        return;
    const double lead =
        has_arrived ? self->to_beat - moea_goal_value(p, descent->goal, descent->model.base.y) : -INFINITY;
    self->stage = lead > SAME_BRANCH ? MOEA_SCOUT_AHEAD : lead >= -SAME_BRANCH ? MOEA_SCOUT_TIED : MOEA_SCOUT_BEHIND;
}

void moea_transfer_scout(moea_stream *stream, moea_scout *self)
{
    moea_transfer_size(stream, &self->stage, MOEA_NO_SCOUT, MOEA_SCOUT_BEHIND);
    moea_transfer_64(stream, &self->to_beat, 1);
    moea_transfer_size(stream, &self->patience, 0, MOEA_ENDLESS_PATIENCE);
    moea_stream_require(stream, !isnan(self->to_beat));
}
