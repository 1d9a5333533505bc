/* The ask-evaluate-tell loop, and when it stops. */
#include "engine/run.h"

#include "engine/history.h"
#include "engine/offspring.h"
#include "engine/structs.h"
#include "engine/tell.h"

/* In evaluations. A solver that works for one design in five fails the last number in a row in 1% of its runs. */
enum { HOPELESS_AFTER = 200, LEAST_FAILURES = 20 };

MOEA_ENTRY(moea_status, moea_budget_init, (moea_budget *budget, size_t size), (budget, size))
{
    const moea_budget defaults = {.max_evals = 25000, .max_generations = MOEA_UNLIMITED};
    return moea_init_struct(MOEA_BUDGET_STRUCT, budget, size, &defaults);
}

/* No evaluation has given all its values. Those that a cheap check has spared say nothing of the solver, so some others
 * must have failed. */
static bool only_fails(const moea_optimizer *self)
{
    return self->n_failed + self->n_skipped == self->n_evals && self->n_failed >= LEAST_FAILURES;
}

uint64_t moea_hopeless_evals(const moea_optimizer *self)
{
    return only_fails(self) ? self->n_evals : 0;
}

static moea_status read_budget(moea_optimizer *self, const moea_budget *given, moea_budget *budget)
{
    MOEA_TRY(moea_check_struct(MOEA_BUDGET_STRUCT, given, &self->error));
    moea_budget_init(budget, sizeof *budget);
    moea_read_struct(given, budget);
    return budget->tol >= 0 ? MOEA_OK : moea_invalid(&self->error, "tol must be at least 0; got %g", budget->tol);
}

/* While every evaluation fails, a run stops at each multiple of HOPELESS_AFTER that it passes after `start`. So it can
 * be taken up again once the function is mended, and where it stops does not depend on where it was interrupted. */
static int reason_to_stop(const moea_optimizer *self, const moea_budget *budget, uint64_t start)
{
    if (only_fails(self) && self->n_evals / HOPELESS_AFTER > start / HOPELESS_AFTER)
        return MOEA_STOP_ALL_FAILED;
    if (self->n_evals >= budget->max_evals)
        return MOEA_STOP_EVALS;
    if (self->n_generations >= budget->max_generations)
        return MOEA_STOP_GENERATIONS;
    return self->movement.last < budget->tol ? MOEA_STOP_TOL : MOEA_STOP_NONE;
}

MOEA_HANDLE_ENTRY(moea_check_budget, (moea_optimizer *self, const moea_budget *given, int *stop), (self, given, stop))
{
    MOEA_NEEDS_HANDLE(self);
    moea_budget budget;
    MOEA_TRY(read_budget(self, given, &budget));
    if (!stop)
        return moea_invalid(&self->error, "stop must not be NULL");
    *stop = reason_to_stop(self, &budget, self->evals_at_load);
    return MOEA_OK;
}

static moea_status reserve_rows(moea_optimizer *self, size_t rows)
{
    bool failed = false;
    if (rows <= self->run_rows)
        return MOEA_OK;
    self->run_buffer = moea_resize(self->run_buffer, rows, moea_row_width(self), sizeof(double), &failed);
    if (failed)
        return moea_no_memory(&self->error, "a batch");
    self->run_rows = rows;
    return MOEA_OK;
}

/* Evaluates up to n designs, and stores how many in *count. */
static moea_status step(moea_optimizer *self, moea_function function, void *user_data, size_t n, size_t *count)
{
    const moea_problem *p = &self->problem;
    MOEA_TRY(reserve_rows(self, n));
    MOEA_TRY(moea_reserve_history(self, n)); /* before the evaluations, so that they cannot be lost for want of it */
    double *X = self->run_buffer, *F = X + n * p->n_var, *G = F + n * p->n_obj;
    MOEA_TRY(moea_ask(self, n, X, count));
    if (*count == 0)
        return MOEA_OK;
    for (size_t i = 0; i < n * (p->n_obj + p->n_constraints); i++)
        F[i] = NAN;
    int code;
    MOEA_AS_HOST(self, code = function(*count, p->n_var, p->n_obj, p->n_constraints, X, F, G, user_data));
    const moea_status status = code ? moea_fail(&self->error, MOEA_FUNCTION_FAILED, "the function returned %d", code)
                                    : moea_tell_last_ask(self, *count, X, F, G);
    if (status)
        moea_recall(self);
    return status;
}

MOEA_HANDLE_ENTRY(moea_run,
                  (moea_optimizer *self, moea_function function, void *user_data, const moea_budget *budget, int *stop),
                  (self, function, user_data, budget, stop))
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    const uint64_t start = moea_hopeless_evals(self);
    moea_budget limits;
    if (!function)
        return moea_invalid(&self->error, "the function must not be NULL");
    MOEA_TRY(read_budget(self, budget, &limits));
    int reason = reason_to_stop(self, &limits, start);
    if (self->offspring.pending > 0)
        moea_recall(self);
    while (!reason) {
        size_t count;
        const size_t n = (size_t)MOEA_MIN(moea_batch_size(self), limits.max_evals - self->n_evals);
        MOEA_TRY(step(self, function, user_data, n, &count));
        moea_read_struct(budget, &limits); /* the function may have changed it */
        reason = count ? reason_to_stop(self, &limits, start) : MOEA_STOP_EXHAUSTED;
    }
    if (stop)
        *stop = reason;
    return MOEA_OK;
}
