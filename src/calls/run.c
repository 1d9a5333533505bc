/* A run: what to evaluate next, and when to stop. moea_run is the loop over that. */
#include "algorithms/registry.h"
#include "calls/checks.h"
#include "engine/ask.h"
#include "storage/system.h"
#include "variation/rounding.h"

enum { HOPELESS_AFTER = 200 }; /* evaluations */

MOEA_ENTRY(moea_status, moea_budget_init, (moea_budget *budget, size_t size), (budget, size))
{
    if (!budget || size != sizeof *budget)
        return MOEA_INVALID;
    *budget = (moea_budget){.size = size, .max_evals = 25000, .max_generations = MOEA_UNLIMITED};
    return MOEA_OK;
}

static moea_status check_budget(moea_optimizer *self, const moea_budget *budget)
{
    MOEA_TRY(MOEA_CHECK_STRUCT(moea_budget, budget, &self->error));
    return budget->tol >= 0 ? MOEA_OK : moea_invalid(&self->error, "tol must be at least 0; got %g", budget->tol);
}

/* While every evaluation fails, a run stops at each multiple of HOPELESS_AFTER that it passes. So it can be taken up
 * again once the function is mended, and where it stops does not depend on where it was interrupted. */
static int reason_to_stop(const moea_optimizer *self, const moea_budget *budget)
{
    const moea_engine *engine = self->study.engine;
    if (moea_count_hopeless(engine) / HOPELESS_AFTER > self->run.hopeless_at_start / HOPELESS_AFTER)
        return MOEA_STOP_ALL_FAILED;
    if (engine->n_evals >= budget->max_evals)
        return MOEA_STOP_EVALS;
    if (engine->n_generations >= budget->max_generations)
        return MOEA_STOP_GENERATIONS;
    return engine->movement.last < budget->tol ? MOEA_STOP_TOL : MOEA_STOP_NONE;
}

MOEA_HANDLE_ENTRY(moea_check_budget, (moea_optimizer *self, const moea_budget *budget, int *stop), (self, budget, stop))
{
    MOEA_TRY(moea_refresh(self));
    MOEA_TRY(check_budget(self, budget));
    if (!stop)
        return moea_invalid(&self->error, "stop must not be NULL");
    *stop = reason_to_stop(self, budget);
    return MOEA_OK;
}

/* ---- For callers who evaluate by themselves ---- */

static moea_status prepare_run(moea_optimizer *self, size_t n_workers, bool is_asynchronous)
{
    MOEA_TRY(self->file.path ? moea_catch_up(&self->file, &self->study, false) : MOEA_OK);
    const moea_options *options = &self->study.engine->search.options;
    const int64_t batch = moea_batch_for_workers(options, n_workers, is_asynchronous);
    return batch == options->batch ? MOEA_OK : moea_take_batch(self, batch);
}

MOEA_HANDLE_ENTRY(moea_begin_run, (moea_optimizer *self, size_t n_workers, int is_asynchronous),
                  (self, n_workers, is_asynchronous))
{
    MOEA_NEEDS_HANDLE(self);
    if (self->run.is_on || self->study.engine->callbacks.running || n_workers == 0)
        return moea_invalid(&self->error, n_workers ? "a run is on already" : "n_workers must be at least 1");
    MOEA_TRY(self->file.path ? moea_lock_file(self, &self->file, true) : MOEA_OK);
    const moea_status status = prepare_run(self, n_workers, is_asynchronous);
    if (status) {
        moea_release_lock(&self->file.lock);
        return status;
    }
    self->run = (moea_run_state){.is_on = true,
                                 .is_asynchronous = is_asynchronous,
                                 .n_workers = n_workers,
                                 .hopeless_at_start = moea_count_hopeless(self->study.engine),
                                 .trial.values = self->run.trial.values};
    self->study.repeats = true;
    moea_recall_noted(self);
    moea_begin_checks(self);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_end_run, (moea_optimizer *self), (self))
{
    MOEA_NEEDS_HANDLE(self);
    if (!self->run.is_on)
        return MOEA_OK;
    MOEA_TRY(moea_begin_change(self));
    moea_status status = self->file.path ? moea_catch_up(&self->file, &self->study, true) : MOEA_OK;
    if (self->file.path && !status)
        status = moea_write_changes(&self->file, &self->study,
                                    self->study.outcomes.last_failure <= moea_last_vouched(self), true);
    moea_release_lock(&self->file.lock);
    if (status) /* the study keeps what the file lacks, and can still be read and saved elsewhere */
        moea_file_free(&self->file);
    self->run.is_on = self->study.repeats = false;
    self->run.check = MOEA_NO_CHECK;
    return status;
}

static moea_status next(moea_optimizer *self, const moea_budget *budget, size_t n, double *X, int64_t *ids,
                        size_t *count, int *stop)
{
    moea_run_state *run = &self->run;
    moea_check_kind kind = MOEA_NO_CHECK;
    int64_t checked = 0;
    run->max_evals = budget->max_evals;
    if (run->check)
        return MOEA_OK;
    MOEA_TRY(run->stop ? MOEA_OK : moea_find_check(self, &kind, &checked));
    moea_engine *engine = self->study.engine;
    const size_t pending = engine->offspring.pending;
    if (kind && pending == 0 && n > 0) {
        moea_snap_designs(&engine->variables, moea_row_values(&self->study.record, run->checked = checked), 1, X);
        run->check = kind;
        *ids = MOEA_CHECK;
        *count = 1;
    }
    if (run->stop)
        self->error = run->about_stop;
    if (kind || (*stop = run->stop ? run->stop : reason_to_stop(self, budget)))
        return MOEA_OK;
    const uint64_t hopeless = moea_count_hopeless(engine);
    const uint64_t room = MOEA_MIN(budget->max_evals - engine->n_evals,
                                   hopeless ? HOPELESS_AFTER - hopeless % HOPELESS_AFTER : UINT64_MAX);
    if (n == 0 || room <= pending || (pending > 0 && engine->offspring.queued == 0 && !run->is_asynchronous))
        return MOEA_OK;
    MOEA_TRY(moea_ask_noted(self, (size_t)MOEA_MIN(MOEA_MIN(n, moea_next_batch_size(engine)), room - pending), NULL, X,
                            ids, count));
    *stop = *count == 0 && pending == 0 ? MOEA_STOP_EXHAUSTED : MOEA_STOP_NONE;
    return MOEA_OK;
}

/* Its entry is written with the next tell. */
MOEA_HANDLE_ENTRY(moea_next,
                  (moea_optimizer *self, const moea_budget *budget, size_t n, double *X, int64_t *ids, size_t *count,
                   int *stop),
                  (self, budget, n, X, ids, count, stop))
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(check_budget(self, budget));
    if (!self->run.is_on || !count || !stop || (n > 0 && (!X || !ids)))
        return moea_invalid(&self->error,
                            self->run.is_on ? "X, ids, count and stop must not be NULL" : "no run has been begun");
    MOEA_TRY(moea_begin_change(self));
    *count = 0;
    *stop = MOEA_STOP_NONE;
    return next(self, budget, n, X, ids, count, stop);
}

/* ---- The loop ---- */

/* Room for the rows of X, F and G, their seconds and their ids. */
static moea_status reserve_rows(moea_optimizer *self, size_t rows)
{
    bool failed = false;
    if (rows > self->buffer_rows)
        self->buffer = moea_resize(self->buffer, rows, moea_row_width(self->study.engine) + 2, sizeof(double), &failed);
    if (failed)
        return moea_no_memory(&self->error, "a batch");
    self->buffer_rows = MOEA_MAX(self->buffer_rows, rows);
    return MOEA_OK;
}

static moea_status step(moea_optimizer *self, moea_function function, void *user_data, const moea_budget *budget,
                        int *stop)
{
    const moea_engine *engine = self->study.engine;
    const size_t n_var = engine->problem.n_var, n_obj = engine->problem.n_obj,
                 n_constraints = engine->problem.n_constraints;
    const size_t n = (size_t)MOEA_MAX(MOEA_MIN(moea_next_batch_size(engine), budget->max_evals), 1);
    MOEA_TRY(reserve_rows(self, n));
    moea_rows rows = {sizeof rows, .F = self->buffer + n * n_var};
    rows.G = rows.F + n * n_obj;
    double *seconds = rows.G + n * n_constraints;
    rows.ids = (void *)(seconds + n);
    MOEA_TRY(moea_next(self, budget, n, self->buffer, rows.ids, &rows.n, stop));
    if (rows.n == 0)
        return *stop ? MOEA_OK : moea_recall(self); /* the function has asked for designs itself */
    for (double *value = rows.F; value < seconds; value++)
        *value = NAN;
    const bool is_timed = self->study.record.history != 0;
    const double start = is_timed ? moea_seconds_now() : 0;
    int code;
    MOEA_AS_HOST(self->study.engine,
                 code = function(rows.n, n_var, n_obj, n_constraints, self->buffer, rows.F, rows.G, user_data));
    if (code)
        return moea_fail(&self->error, MOEA_FUNCTION_FAILED, "the function returned %d", code);
    const double each = is_timed ? (moea_seconds_now() - start) / (double)rows.n : 0;
    for (size_t i = 0; i < rows.n && is_timed; i++)
        (rows.seconds = seconds)[i] = each;
    return moea_tell_rows(self, &rows);
}

MOEA_HANDLE_ENTRY(moea_run,
                  (moea_optimizer *self, moea_function function, void *user_data, const moea_budget *budget, int *stop),
                  (self, function, user_data, budget, stop))
{
    MOEA_NEEDS_HANDLE(self);
    if (!function)
        return moea_invalid(&self->error, "the function must not be NULL");
    MOEA_TRY(check_budget(self, budget));
    const bool is_own = !self->run.is_on;
    MOEA_TRY(is_own ? moea_begin_run(self, 1, false) : moea_recall(self));
    moea_status status = MOEA_OK;
    int reason = MOEA_STOP_NONE;
    while (!status && !reason)
        status = step(self, function, user_data, budget, &reason); /* the function may change the budget */
    const moea_error error = self->error;
    self->run.check = MOEA_NO_CHECK;
    moea_recall_noted(self);
    const moea_status ending = is_own ? moea_end_run(self) : MOEA_OK;
    self->error = status || !ending ? error : self->error;
    if (stop && !status)
        *stop = reason;
    return status ? status : ending;
}
