/* A run: what to evaluate next, and when to stop. moea_run is the loop over that. */
#include "algorithms/registry.h"
#include "calls/checks.h"
#include "engine/ask.h"
#include "engine/derivatives.h"
#include "storage/system.h"
#include "variation/rounding.h"

enum { HOPELESS_AFTER = 200 }; /* evaluations */

MOEA_ENTRY(moea_status, moea_budget_init, (moea_budget *budget, size_t size), (budget, size))
{
    if (!budget || size != sizeof *budget)
        return MOEA_INVALID;
    *budget = (moea_budget){.size = size, .max_evals = 25000, .max_generations = MOEA_UNLIMITED, .max_time = INFINITY};
    return MOEA_OK;
}

static moea_status check_budget(moea_optimizer *self, const moea_budget *budget)
{
    MOEA_TRY(MOEA_CHECK_STRUCT(moea_budget, budget, &self->error));
    if (!(budget->max_time > 0))
        return moea_invalid(&self->error, "max_time must be above 0, or INFINITY for no limit; got %g",
                            budget->max_time);
    return budget->tol >= 0 ? MOEA_OK : moea_invalid(&self->error, "tol must be at least 0; got %g", budget->tol);
}

static double seconds_left(const moea_optimizer *self, const moea_budget *budget)
{
    return budget->max_time < INFINITY ? budget->max_time - (moea_seconds_now() - self->run.began) : INFINITY;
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
    if (engine->movement.last < budget->tol)
        return MOEA_STOP_TOL;
    return seconds_left(self, budget) > 0 ? MOEA_STOP_NONE : MOEA_STOP_TIME;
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
    const moea_search *search = &self->study.engine->search;
    const int64_t batch = moea_batch_for_workers(search, n_workers, is_asynchronous);
    return batch == search->options.batch ? MOEA_OK : moea_take_batch(self, batch);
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
                                 .began = moea_seconds_now(),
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
    MOEA_TRY(moea_report_mismatch(self));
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

/* The caller's function, in one of its two forms. */
typedef struct {
    moea_function plain;
    moea_jac_function with_jac;
    void *user_data;
} evaluator;

static moea_status reserve_buffer(moea_optimizer *self, size_t rows, size_t width)
{
    bool failed = false;
    if (rows > self->buffer_size / width) {
        self->buffer = moea_resize(self->buffer, rows, width, sizeof(double), &failed);
        self->buffer_size = failed ? self->buffer_size : rows * width;
    }
    return failed ? moea_no_memory(&self->error, "a batch") : MOEA_OK;
}

static void fill_with_nan(double *values, size_t n)
{
    for (size_t i = 0; i < n; i++)
        values[i] = NAN;
}

/* Designs that are handed out, with room for all that the function writes. */
typedef struct {
    moea_rows rows;
    double *X, *J;
    uint8_t *wanted;
    size_t n_var, n_obj, n_constraints, n_derivatives;
} batch;

static int call(evaluator function, const batch *b, size_t first, size_t n)
{
    const double *X = b->X + first * b->n_var;
    double *F = b->rows.F + first * b->n_obj, *G = b->rows.G + first * b->n_constraints;
    return function.plain ? function.plain(n, b->n_var, b->n_obj, b->n_constraints, X, F, G, function.user_data)
                          : function.with_jac(n, b->n_var, b->n_obj, b->n_constraints, X, F, G, b->wanted + first,
                                              b->J + first * b->n_derivatives, function.user_data);
}

static size_t count_nan(const double *rows, size_t row, size_t width)
{
    size_t count = 0;
    for (size_t k = 0; k < width; k++)
        count += isnan(rows[row * width + k]) != 0;
    return count;
}

static void move_row(double *rows, size_t to, size_t from, size_t width)
{
    memmove(rows + to * width, rows + from * width, width * sizeof *rows);
}

/* From row `first` on, drops the rows that the function has not finished. They stay pending. */
static void keep_finished(batch *b, size_t first)
{
    moea_rows *rows = &b->rows;
    size_t kept = first;
    for (size_t i = first; i < rows->n; i++) {
        if (count_nan(rows->F, i, b->n_obj) || count_nan(rows->G, i, b->n_constraints) ||
            (rows->J && b->wanted[i] && count_nan(b->J, i, b->n_derivatives) == b->n_derivatives))
            continue;
        move_row(rows->F, kept, i, b->n_obj);
        move_row(rows->G, kept, i, b->n_constraints);
        move_row(b->J, kept, i, b->n_derivatives);
        rows->ids[kept++] = rows->ids[i];
    }
    rows->n = kept;
}

/* Leaves the rows to tell, and returns the function's code. Under a time limit each call gets the designs that fit
 * into half of the time left. The batch is still told whole, so the clock decides only where the run ends. */
static int evaluate(moea_optimizer *self, evaluator function, const moea_budget *budget, batch *b)
{
    int code = 0;
    for (size_t done = 0, n; done < b->rows.n && !code; done += n) {
        const double left = seconds_left(self, budget), each = self->run.seconds_each;
        if (left <= 0 && done > 0) {
            b->rows.n = done;
            break;
        }
        const double fitting = left == INFINITY ? left : each > 0 ? left / 2 / each : 1;
        n = (size_t)MOEA_MAX(MOEA_MIN(fitting, (double)(b->rows.n - done)), 1);
        const bool is_timed = b->rows.seconds || left < INFINITY;
        const double start = is_timed ? moea_seconds_now() : 0;
        MOEA_AS_HOST(self->study.engine, code = call(function, b, done, n));
        if (code) {
            b->rows.n = done + n;
            keep_finished(b, done);
            n = b->rows.n - done;
        }
        self->run.seconds_each = is_timed && n ? (moea_seconds_now() - start) / (double)n : 0;
        for (size_t i = 0; i < n && b->rows.seconds; i++)
            b->rows.seconds[done + i] = self->run.seconds_each;
    }
    return code;
}

static moea_status step(moea_optimizer *self, evaluator function, const moea_budget *budget, int *stop)
{
    const moea_engine *engine = self->study.engine;
    const size_t n_var = engine->problem.n_var, n_obj = engine->problem.n_obj,
                 n_constraints = engine->problem.n_constraints;
    const size_t n_derivatives = function.with_jac ? moea_count_derivatives(engine) : 0;
    const uint64_t most =
        MOEA_MIN(budget->max_evals, n_derivatives ? MOEA_MAX_DERIVATIVES / n_derivatives : UINT64_MAX);
    const size_t n = (size_t)MOEA_MAX(MOEA_MIN(moea_next_batch_size(engine), most), 1);
    MOEA_TRY(reserve_buffer(self, n, moea_row_width(engine) + n_derivatives + 3)); /* with seconds, id and flag */
    double *X = self->buffer, *F = X + n * n_var, *G = F + n * n_obj, *J = G + n * n_constraints;
    double *seconds = J + n * n_derivatives;
    moea_rows rows = {sizeof rows, .ids = (void *)(seconds + n), .F = F, .G = G, .J = n_derivatives ? J : NULL};
    uint8_t *wanted = (void *)(rows.ids + n);
    MOEA_TRY(moea_next(self, budget, n, X, rows.ids, &rows.n, stop));
    if (rows.n == 0)
        return *stop ? MOEA_OK : moea_recall(self); /* the function has asked for designs itself */
    fill_with_nan(F, n * (n_obj + n_constraints));
    MOEA_TRY(rows.J ? moea_wants_jac(self, rows.n, rows.ids, wanted) : MOEA_OK);
    for (size_t i = 0; i < rows.n && rows.J; i++)
        fill_with_nan(J + i * n_derivatives, wanted[i] * n_derivatives);
    rows.seconds = self->study.record.history != 0 ? seconds : NULL;
    batch b = {rows, X, J, wanted, n_var, n_obj, n_constraints, n_derivatives};
    const int code = evaluate(self, function, budget, &b);
    MOEA_TRY(b.rows.n ? moea_tell_rows(self, &b.rows) : MOEA_OK);
    return code ? moea_fail(&self->error, MOEA_FUNCTION_FAILED, "the function returned %d", code) : MOEA_OK;
}

static moea_status run(moea_optimizer *self, evaluator function, const moea_budget *budget, int *stop)
{
    MOEA_NEEDS_HANDLE(self);
    if (!function.plain && !function.with_jac)
        return moea_invalid(&self->error, "the function must not be NULL");
    if (function.with_jac && !self->study.engine->problem.jac)
        return moea_invalid(&self->error, "moea_run_jac needs a study that was made with jac");
    MOEA_TRY(check_budget(self, budget));
    const bool is_own = !self->run.is_on;
    MOEA_TRY(is_own ? moea_begin_run(self, 1, false) : moea_recall(self));
    moea_status status = MOEA_OK;
    int reason = MOEA_STOP_NONE;
    while (!status && !reason)
        status = step(self, function, budget, &reason); /* the function may change the budget */
    const moea_error error = self->error;
    self->run.check = MOEA_NO_CHECK;
    moea_recall_noted(self);
    const moea_status ending = is_own ? moea_end_run(self) : MOEA_OK;
    self->error = status || !ending ? error : self->error;
    if (stop && !status)
        *stop = reason;
    return status ? status : ending;
}

MOEA_HANDLE_ENTRY(moea_run,
                  (moea_optimizer *self, moea_function function, void *user_data, const moea_budget *budget, int *stop),
                  (self, function, user_data, budget, stop))
{
    return run(self, (evaluator){.plain = function, .user_data = user_data}, budget, stop);
}

MOEA_HANDLE_ENTRY(moea_run_jac,
                  (moea_optimizer *self, moea_jac_function function, void *user_data, const moea_budget *budget,
                   int *stop),
                  (self, function, user_data, budget, stop))
{
    return run(self, (evaluator){.with_jac = function, .user_data = user_data}, budget, stop);
}
