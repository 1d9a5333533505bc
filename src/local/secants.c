/* The constants were tuned on the tuning problems of benchmarks/problems/derivatives. */
#include "local/secants.h"

#include "base/columns.h"
#include "local/quasi_newton.h"

/* Where the constraints' rows would take more values than this, they share one, by their multipliers of the time. */
enum { MOST_OWN_VALUES = MOEA_SIZE(1 << 16, 30) };

#define FIRST_STEP 0.2 /* of a typical variable, while no step has seen any curvature */

/* B starts as a diagonal with one of three shapes: the identity, that of powers, or one that is learnt. Their fits
 * count so much. */
enum { SHAPES = 3 };
static const double preference[SHAPES] = {1, 2, 0.8};

#define LEAST_SIZE 0.01  /* of a variable, as a share of its range */
#define LEAST_SHAPE 0.01 /* of an entry of the shape of powers, as a share of their mean */
#define SHRINKAGE 0.1    /* of a learnt shape towards the identity */

/* The outputs with rows of their own. */
static size_t count_own(const moea_local_problem *p)
{
    return p->n_measured * p->n * p->most_pairs <= MOST_OWN_VALUES ? p->n_measured : p->n_obj;
}

/* Of the step and the changes that it has brought. */
static size_t entry_size(const moea_local_problem *p)
{
    return (1 + MOEA_MIN(count_own(p) + 1, p->n_measured)) * p->n;
}

static double *step_at(const moea_secants *self, const moea_local_problem *p, size_t i)
{
    return self->rows + (self->oldest + i) % p->most_pairs * entry_size(p);
}

size_t moea_secants_size(const moea_local_problem *p)
{
    return p->most_pairs * entry_size(p);
}

void moea_secants_init(moea_secants *self, moea_arena *arena, const moea_local_problem *p)
{
    *self = (moea_secants){.rows = MOEA_NEW(arena, double, moea_secants_size(p))};
}

void moea_remember_secant(moea_secants *self, const moea_local_problem *p, moea_local_model from, const double *z,
                          const double *J)
{
    const size_t n = p->n, n_own = count_own(p);
    if (self->count == p->most_pairs)
        self->oldest = (self->oldest + 1) % p->most_pairs;
    else
        self->count++;
    double *s = step_at(self, p, self->count - 1), *shared = s + (1 + n_own) * n;
    moea_step_between(p, from.base.z, z, s);
    for (size_t j = 0; j < n_own * n; j++)
        s[n + j] = J[j] - from.J[j];
    if (n_own < p->n_measured)
        memset(shared, 0, n * sizeof *shared);
    for (size_t i = n_own; i < p->n_measured; i++)
        for (size_t j = 0; j < n && from.multiplier[i] != 0; j++)
            shared[j] += from.multiplier[i] * (J[i * n + j] - from.J[i * n + j]);
}

/* Of the Lagrangian's gradient. */
static void find_change(const moea_local_problem *p, const double *s, const double *multiplier, double *change)
{
    const size_t n = p->n, n_own = count_own(p);
    if (n_own < p->n_measured)
        moea_copy(change, s + (1 + n_own) * n, n);
    else
        memset(change, 0, n * sizeof *change);
    for (size_t i = 0; i < n_own; i++)
        if (multiplier[i] != 0)
            moea_add_multiple(change, multiplier[i], s + (1 + i) * n, n);
}

/* The diagonal that the Hessian would have if each output were a sum of powers of the variables, as in sizing: there a
 * thickness's curvature goes by its slope over its size. C. Fleury and V. Braibant, "Structural optimization: a new
 * dual method using mixed variables", International Journal for Numerical Methods in Engineering 23, 1986. */
static void find_power_shape(const moea_local_problem *p, moea_local_model model, double *shape)
{
    const size_t n = p->n;
    memset(shape, 0, n * sizeof *shape);
    for (size_t i = 0; i < p->n_measured; i++)
        for (size_t j = 0; j < n && model.multiplier[i] != 0; j++)
            shape[j] += fabs(model.multiplier[i] * model.J[i * n + j]);
    for (size_t j = 0; j < n; j++) {
        const size_t c = p->column[j];
        if (p->space->lower[c] >= 0 && !p->given->log_scale[c])
            shape[j] /= moea_max(model.base.z[c] * p->space->inverse_width[c], LEAST_SIZE);
    }
    const double mean = moea_sum_products(shape, NULL, n) / (double)n;
    const double factor = mean > DBL_MIN && isfinite(mean) ? 1 / mean : 0;
    for (size_t j = 0; j < n; j++)
        shape[j] = (factor > 0 ? factor * shape[j] : 1) + LEAST_SHAPE;
}

/* The ratio of each variable's changes of slope to its moves, over all steps but the latest, which is to judge it. */
static void find_learnt_shape(const moea_secants *self, const moea_local_problem *p, const double *multiplier,
                              double *restrict shape, double *restrict scratch)
{
    const size_t n = p->n;
    double *restrict moves = memset(scratch, 0, n * sizeof *moves), *restrict change = scratch + n;
    memset(shape, 0, n * sizeof *shape);
    for (size_t i = 0; i + 1 < self->count; i++) {
        const double *s = step_at(self, p, i);
        find_change(p, s, multiplier, change);
        const double weight = 1 / moea_sum_products(s, change, n);
        for (size_t j = 0; j < n && weight > 0 && isfinite(weight); j++) {
            shape[j] += (s[j] != 0 ? weight : 0) * change[j] * change[j];
            moves[j] += weight * s[j] * s[j];
        }
    }
    const double usual_change = SHRINKAGE * moea_sum_products(shape, NULL, n) / (double)n + DBL_MIN;
    const double usual_move = SHRINKAGE * moea_sum_products(moves, NULL, n) / (double)n + DBL_MIN;
    for (size_t j = 0; j < n; j++)
        shape[j] = sqrt((shape[j] + usual_change) / (moves[j] + usual_move));
}

/* Of a step, over the variables that it has moved. */
typedef struct {
    double sy, sDs, yDy; /* the last with the inverse of the diagonal D, which may be NULL for the identity */
} products;

static products products_of(size_t n, const double *s, const double *y, const double *D, double *scratch)
{
    products all = {.sy = moea_sum_products(s, y, n)};
    for (size_t j = 0; j < n; j++)
        scratch[j] = D ? D[j] * s[j] : s[j];
    all.sDs = moea_sum_products(scratch, s, n);
    for (size_t j = 0; j < n; j++)
        scratch[j] = (s[j] != 0 ? y[j] : 0) / (D ? D[j] : 1);
    all.yDy = moea_sum_products(scratch, y, n);
    return all;
}

/* The length of the objectives' gradient, without the variables that it presses against their bounds. */
static double free_slope(const moea_local_problem *p, moea_local_model model)
{
    double most = 0;
    for (size_t k = 0; k < p->n_obj; k++)
        most = moea_max(fabs(model.multiplier[k]) * moea_free_slope(p, model.base.z, model.J + k * p->n), most);
    return most;
}

/* The shapes are judged by the latest step with a positive curvature: by the squared cosine between D s and y. The size
 * is the ratio of their lengths. */
static void reset_to_diagonal(const moea_secants *self, const moea_local_problem *p, moea_local_model model,
                              double *scratch)
{
    const size_t n = p->n;
    double *change = scratch + n, *shape[] = {NULL, scratch + 2 * n, scratch + 3 * n}, best_fit = 0, size = 0;
    int best = 0;
    find_power_shape(p, model, shape[1]);
    find_learnt_shape(self, p, model.multiplier, shape[2], scratch);
    products of = {0};
    for (size_t i = self->count; i-- > 0 && !(of.sy > 0);) {
        const double *s = step_at(self, p, i);
        find_change(p, s, model.multiplier, change);
        for (int k = 0; k < SHAPES; k++) {
            of = products_of(n, s, change, shape[k], scratch);
            const double fit = preference[k] * (of.sy / of.sDs) * (of.sy / of.yDy), mean = sqrt(of.yDy / of.sDs);
            if (!(of.sy > 0 && fit > best_fit && mean > 0 && isfinite(mean)))
                continue;
            best = k;
            best_fit = fit;
            size = mean;
        }
    }
    if (size == 0)
        size = free_slope(p, model) / (FIRST_STEP * sqrt((double)n));
    moea_reset_hessian(p, model.B, size > 0 ? size : 1, shape[best]);
}

void moea_build_hessian(const moea_secants *self, const moea_local_problem *p, moea_local_model model, double *scratch)
{
    reset_to_diagonal(self, p, model, scratch);
    for (size_t i = 0; i < self->count; i++) {
        find_change(p, step_at(self, p, i), model.multiplier, scratch);
        moea_update_hessian(p, model.B, step_at(self, p, i), scratch, 1, scratch + p->n);
    }
}

void moea_transfer_secants(moea_stream *stream, moea_secants *self, const moea_local_problem *p)
{
    moea_transfer_size(stream, &self->count, 0, p->most_pairs);
    for (size_t i = 0; i < self->count; i++)
        moea_transfer_64(stream, step_at(self, p, i), entry_size(p));
}
