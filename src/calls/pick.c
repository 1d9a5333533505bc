/* Choosing one compromise from a front. */
#include <stdlib.h>

#include "calls/handle.h"
#include "study/reading.h"

static const double LEAST_BULGE = 0.02; /* as a share of a range; a smaller one is taken for noise on a flat front */

/* Maps the finite range of objective k to [0, 1], and other values to one range outside it. Returns the best row. */
static size_t scale(size_t n, size_t n_obj, const double *F, size_t k, double sign, double *loss)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < n; i++) {
        const double half = sign * F[i * n_obj + k] / 2; /* differences of halves cannot overflow */
        if (isfinite(half))
            low = MOEA_MIN(low, half), high = MOEA_MAX(high, half);
    }
    size_t best = 0;
    for (size_t i = 0; i < n; i++) {
        const double half = sign * F[i * n_obj + k] / 2;
        loss[i] = isfinite(half) ? (half - low) / (high > low ? high - low : 1) : half < 0 ? -1 : 2;
        best = loss[i] < loss[best] ? i : best;
    }
    return best;
}

static moea_status check_weights(size_t n_obj, const double *weights, double *largest, moea_error *error)
{
    *largest = weights ? 0 : 1;
    for (size_t k = 0; k < n_obj && weights; k++) {
        if (!(isfinite(weights[k]) && weights[k] >= 0))
            return moea_invalid(error, "weights must be finite and not negative; got %g", weights[k]);
        *largest = MOEA_MAX(*largest, weights[k]);
    }
    return *largest > 0 ? MOEA_OK : moea_invalid(error, "weights must not all be 0");
}

/* The knee has the least total loss, and clearly less than the best row of any one objective. O(n n_obj). */
MOEA_ENTRY(moea_status, moea_pick,
           (size_t n, size_t n_obj, const double *F, const uint8_t *maximize, const double *weights, size_t *row,
            moea_error *error),
           (n, n_obj, F, maximize, weights, row, error))
{
    double largest;
    if (n == 0)
        return moea_invalid(error, "the front is empty, so there is nothing to pick");
    MOEA_TRY(moea_check_size("the number of rows", n, 1, MOEA_MAX_ROWS, error));
    MOEA_TRY(moea_check_size("the number of objectives", n_obj, 1, MOEA_MAX_OBJECTIVES, error));
    if (!F || !row)
        return moea_invalid(error, "F and row must not be NULL");
    MOEA_TRY(check_weights(n_obj, weights, &largest, error));
    moea_arena arena = {0};
    double *loss = MOEA_NEW(&arena, double, n), *total = MOEA_NEW(&arena, double, n),
           *worst = MOEA_NEW(&arena, double, n);
    size_t *ends = MOEA_NEW(&arena, size_t, n_obj);
    if (arena.failed) {
        moea_arena_free(&arena);
        return moea_no_memory(error, "so many rows");
    }
    for (size_t i = 0; i < n; i++)
        total[i] = 0, worst[i] = -INFINITY;
    for (size_t k = 0; k < n_obj; k++) {
        const double weight = weights ? weights[k] / largest : 1;
        ends[k] = scale(n, n_obj, F, k, maximize && maximize[k] ? -1 : 1, loss);
        for (size_t i = 0; i < n; i++)
            total[i] += loss[i], worst[i] = MOEA_MAX(worst[i], weight * loss[i]);
    }
    size_t knee = 0, balanced = 0;
    for (size_t i = 1; i < n; i++) {
        knee = total[i] < total[knee] ? i : knee;
        if (worst[i] < worst[balanced] || (worst[i] == worst[balanced] && total[i] < total[balanced]))
            balanced = i;
    }
    bool is_knee = !weights;
    for (size_t k = 0; k < n_obj; k++)
        is_knee &= total[knee] < total[ends[k]] - LEAST_BULGE;
    *row = is_knee ? knee : balanced;
    moea_arena_free(&arena);
    return MOEA_OK;
}

static void copy_row(double *to, const double *rows, size_t row, size_t width)
{
    if (to)
        memcpy(to, rows + row * width, width * sizeof *to);
}

MOEA_HANDLE_ENTRY(moea_get_pick,
                  (moea_optimizer *self, const double *weights, double *x, double *f, double *g, int *verdict),
                  (self, weights, x, f, g, verdict))
{
    MOEA_TRY(moea_refresh(self));
    const moea_problem problem = moea_problem_of(&self->study);
    size_t room, n = 0, row = 0;
    MOEA_TRY(moea_read_part(&self->study, MOEA_PART_FRONT, &(moea_rows){.size = sizeof(moea_rows)}, &room, verdict));
    bool failed = false;
    double *X =
        moea_resize(NULL, MOEA_MAX(room, 1), problem.n_var + problem.n_obj + problem.n_constraints, sizeof *X, &failed);
    if (failed)
        return moea_no_memory(&self->error, "the front");
    double *F = X + room * problem.n_var, *G = F + room * problem.n_obj;
    const moea_rows rows = {sizeof rows, room, .X = X, .F = F, .G = G};
    moea_status status = moea_read_part(&self->study, MOEA_PART_FRONT, &rows, &n, verdict);
    if (!status)
        status = moea_pick(n, problem.n_obj, F, problem.maximize, weights, &row, &self->error);
    if (!status) {
        copy_row(x, X, row, problem.n_var);
        copy_row(f, F, row, problem.n_obj);
        copy_row(g, G, row, problem.n_constraints);
    }
    free(X);
    return status;
}
