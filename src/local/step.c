#include "local/step.h"

#include "base/columns.h"
#include "local/quasi_newton.h"

/* The penalty on a row of length 1, as a multiple of the forces that the objective can exert within the radius. */
#define PENALTY 1e4

#define LEAST_MARGIN 1e-9 /* keeps rounding errors from violating an inequality */

/* The programme must be strictly convex, so the goal's greatest term has this curvature, as a share of B's. */
#define LEVEL_CURVATURE 1e-4

/* Variables that seem to stay on their bounds are left out, if they are half of all. So often may that guess be mended.
 */
enum { MOST_GUESSES = 3 };

void moea_stepper_init(moea_stepper *self, moea_arena *arena, const moea_local_problem *p)
{
    *self = (moea_stepper){0};
    (p->is_large ? moea_qp_init_programme : moea_qp_init)(&self->qp, arena, p->n + 1, p->m + p->n_obj);
    if (p->is_large)
        moea_large_qp_init(&self->large, arena, p->n + 1, p->m + p->n_obj, p->most_pairs);
    self->d = MOEA_NEW(arena, double, p->n);
    self->multiplier = MOEA_NEW(arena, double, p->m);
    self->norm = MOEA_NEW(arena, double, p->m);
    self->moving = MOEA_NEW(arena, uint32_t, p->n);
    self->output_of_row = MOEA_NEW(arena, uint32_t, p->m + p->n_obj);
    self->is_fixed = MOEA_NEW(arena, uint8_t, p->n);
    self->gradient = MOEA_NEW(arena, double, p->n);
}

void moea_lagrangian_gradient(const moea_local_problem *p, const double *J, const double *multiplier, double *gradient)
{
    memset(gradient, 0, p->n * sizeof *gradient);
    for (size_t i = 0; i < p->m; i++)
        if (multiplier[i] != 0)
            moea_add_multiple(gradient, multiplier[i], J + i * p->n, p->n);
}

void moea_find_row_norms(const moea_local_problem *p, const double *J, double *norm)
{
    for (size_t i = 0; i < p->m; i++)
        norm[i] = sqrt(moea_sum_products(J + i * p->n, J + i * p->n, p->n));
}

/* The programme that is being set up. */
typedef struct {
    moea_stepper *stepper;
    const moea_local_problem *p;
    const moea_step_problem *step;
    size_t n_moving;
    size_t n_goal_rows;
    double level_unit; /* of the variable for the goal's greatest term; 0 if there is none */
} programme;

/* Returns the sum of the sizes of its entries. */
static double write_row(const programme *at, size_t output, double scale)
{
    moea_qp *qp = &at->stepper->qp;
    const double *from = at->step->J + output * at->p->n;
    double *row = qp->rows + qp->m * qp->n, total = 0;
    row[qp->n - 1] = 0;
    for (size_t i = 0; i < at->n_moving; i++)
        total += fabs(row[i] = scale * from[at->stepper->moving[i]]);
    at->stepper->output_of_row[qp->m] = (uint32_t)output;
    return total;
}

static void add_goal_rows(programme *at)
{
    moea_qp *qp = &at->stepper->qp;
    const moea_goal goal = *at->step->goal;
    const double level = moea_chebyshev_value(at->p, goal, at->step->y);
    for (size_t k = 0; k < at->p->n_obj; k++) {
        if (!(goal.slope[k] > 0))
            continue;
        write_row(at, k, goal.slope[k] / at->level_unit);
        qp->rows[qp->m * qp->n + at->n_moving] = -1;
        qp->low[qp->m] = -INFINITY;
        qp->high[qp->m++] = (level - goal.slope[k] * (at->step->y[k] - goal.anchor[k])) / at->level_unit;
    }
    at->n_goal_rows = qp->m;
}

/* Rows that no step within the radius can violate are left out. The engine has made the linear constraints hold, so
 * what they lack is rounding error. */
static void add_limit_row(const programme *at, size_t i)
{
    moea_qp *qp = &at->stepper->qp;
    const moea_local_problem *p = at->p;
    const moea_step_problem *step = at->step;
    const double norm = at->stepper->norm[i], relief = i < p->n_measured ? step->relief : 1, base = step->base_y[i];
    if (norm == 0 || (isinf(p->low[i]) && isinf(p->high[i])))
        return;
    const double moved = relief * (base - moea_clamp(base, p->low[i], p->high[i])) - step->y[i];
    const double margin = i < p->n_measured && p->low[i] < p->high[i] ? step->margin + LEAST_MARGIN : 0;
    const double low = (p->low[i] + moved) / norm + margin, high = (p->high[i] + moved) / norm - margin;
    const double reach = step->radius * write_row(at, i, 1 / norm);
    if (low > -reach || high < reach) {
        qp->low[qp->m] = low;
        qp->high[qp->m++] = high;
    }
}

static bool is_held(const programme *at, size_t j)
{
    return (at->step->is_held && at->step->is_held[j]) || moea_is_dictated(at->p, at->step->z, j);
}

/* These two return the greatest entry on the diagonal. */
static double set_dense_hessian(const programme *at, double level_curvature)
{
    moea_qp *qp = &at->stepper->qp;
    const uint32_t *moving = at->stepper->moving;
    const double *B = at->step->B;
    double most = 0;
    for (size_t a = 0; a < qp->n; a++) {
        double *row = qp->hessian + a * qp->n;
        for (size_t b = 0; b <= a; b++)
            row[b] = a == at->n_moving ? (a == b) * level_curvature
                                       : (B ? B[moving[a] * at->p->n + moving[b]] : a == b) / at->step->length;
        most = a < at->n_moving ? moea_max(most, row[a]) : most;
    }
    return most;
}

static double set_limited_hessian(const programme *at, double level_curvature)
{
    moea_large_qp *large = &at->stepper->large;
    const moea_limited_hessian B = at->step->B ? moea_view_hessian(at->p, at->step->B) : (moea_limited_hessian){0};
    double most = 0;
    large->n_paired = at->p->n;
    large->n_pairs = B.n_pairs;
    large->pairs = B.pairs;
    large->pair_factor = 1 / at->step->length;
    for (size_t j = 0; j < at->p->n; j++)
        most = moea_max(most, large->diagonal[j] = large->pair_factor * (B.diagonal ? B.diagonal[j] : 1));
    large->diagonal[at->p->n] = level_curvature;
    return most;
}

static void set_objective(const programme *at)
{
    moea_stepper *self = at->stepper;
    moea_qp *qp = &self->qp;
    const moea_step_problem *step = at->step;
    const double curvature = (at->p->is_large ? set_limited_hessian
                                              : set_dense_hessian)(at, LEVEL_CURVATURE * at->level_unit / step->radius);
    double force = at->level_unit;
    for (size_t a = 0; a < at->n_moving; a++) {
        const size_t j = self->moving[a];
        const double radius = is_held(at, j) ? 0 : step->radius;
        qp->gradient[a] = 0;
        for (size_t k = 0; k < at->p->n_obj && step->goal; k++)
            qp->gradient[a] += step->goal->weight[k] * step->J[k * at->p->n + j];
        qp->low[qp->m + a] = -moea_min(moea_room(at->p, step->z, j, -1), radius);
        qp->high[qp->m + a] = moea_min(moea_room(at->p, step->z, j, 1), radius);
        force += fabs(qp->gradient[a]);
    }
    if (at->level_unit > 0) {
        const size_t a = at->n_moving;
        qp->gradient[a] = at->level_unit;
        qp->low[qp->m + a] = -INFINITY;
        qp->high[qp->m + a] = INFINITY;
    }
    qp->penalty = PENALTY * (force + curvature * step->radius);
}

static void read_solution(const programme *at)
{
    moea_stepper *self = at->stepper;
    const moea_qp *qp = &self->qp;
    memset(self->d, 0, at->p->n * sizeof *self->d);
    for (size_t a = 0; a < at->n_moving; a++)
        self->d[self->moving[a]] = qp->x[a];
    for (size_t i = 0; i < at->p->m; i++)
        self->multiplier[i] = i < at->p->n_obj && at->step->goal ? at->step->goal->weight[i] : 0;
    self->is_consistent = true;
    for (size_t row = 0; row < qp->m; row++) {
        const size_t i = self->output_of_row[row];
        self->multiplier[i] += qp->multiplier[row] *
                               (row < at->n_goal_rows ? at->step->goal->slope[i] / at->level_unit : 1 / self->norm[i]);
        self->is_consistent &= fabs(qp->multiplier[row]) < qp->penalty;
    }
}

static bool solve(programme *at)
{
    moea_stepper *self = at->stepper;
    at->n_moving = 0;
    for (uint32_t j = 0; j < at->p->n; j++)
        if (!self->is_fixed[j])
            self->moving[at->n_moving++] = j;
    self->qp.n = at->n_moving + (at->level_unit > 0);
    self->qp.m = 0;
    if (at->level_unit > 0)
        add_goal_rows(at);
    for (size_t i = 0; i < at->p->m && self->qp.n > 0; i++)
        add_limit_row(at, i);
    set_objective(at);
    if (at->p->is_large ? !MOEA_DISPATCH(at->p->simd, moea_solve_large_qp)(&self->large, &self->qp)
                        : self->qp.n > 0 && !MOEA_DISPATCH(at->p->simd, moea_solve_qp)(&self->qp))
        return false;
    read_solution(at);
    return true;
}

/* Whether a variable lies on a bound that the Lagrangian's gradient in self->gradient presses it against. */
static bool is_pressed(const programme *at, size_t j)
{
    const double slope = at->stepper->gradient[j];
    return (slope >= 0 && moea_room(at->p, at->step->z, j, -1) == 0) ||
           (slope <= 0 && moea_room(at->p, at->step->z, j, 1) == 0);
}

/* A limited memory has all the variables, so bounds hold them instead. */
static void fix_only_held(const programme *at)
{
    for (size_t j = 0; j < at->p->n; j++)
        at->stepper->is_fixed[j] = !at->p->is_large && is_held(at, j);
}

/* By the goal alone. Returns whether it has fixed any. */
static bool guess_fixed(const programme *at)
{
    moea_stepper *self = at->stepper;
    const moea_goal *goal = at->step->goal;
    size_t count = 0;
    for (size_t i = 0; i < at->p->m; i++)
        self->multiplier[i] = i < at->p->n_obj && goal ? goal->weight[i] + goal->slope[i] : 0;
    moea_lagrangian_gradient(at->p, at->step->J, self->multiplier, self->gradient);
    for (size_t j = 0; j < at->p->n; j++)
        count += self->is_fixed[j] = is_held(at, j) || is_pressed(at, j);
    return 2 * count > at->p->n && count < at->p->n;
}

/* Returns whether it has freed any. */
static bool free_unpressed(const programme *at)
{
    moea_stepper *self = at->stepper;
    const size_t n = at->p->n;
    bool any = false;
    moea_lagrangian_gradient(at->p, at->step->J, self->multiplier, self->gradient);
    for (size_t j = 0; j < n; j++) {
        if (!self->is_fixed[j] || is_held(at, j))
            continue;
        if (at->step->B)
            self->gradient[j] += moea_sum_products(at->step->B + j * n, self->d, n) / at->step->length;
        self->is_fixed[j] = is_pressed(at, j);
        any |= !self->is_fixed[j];
    }
    return any;
}

bool moea_find_step(moea_stepper *self, const moea_local_problem *p, const moea_step_problem *step)
{
    programme at = {.stepper = self, .p = p, .step = step};
    moea_find_row_norms(p, step->J, self->norm);
    if (!isfinite(moea_sum_products(self->norm, NULL, p->m)) || !(step->radius > 0 && step->length > 0))
        return false;
    for (size_t k = 0; k < p->n_obj && step->goal; k++)
        at.level_unit = moea_max(step->goal->slope[k] * self->norm[k], at.level_unit);
    for (int guesses = !p->is_large && guess_fixed(&at) ? MOST_GUESSES : 0; guesses > 0; guesses--)
        if (solve(&at) && !free_unpressed(&at))
            return true;
    fix_only_held(&at);
    return solve(&at);
}
