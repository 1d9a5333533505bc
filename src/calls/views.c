/* The calls that read a study. */
#include "calls/handle.h"
#include "engine/matching.h"
#include "engine/result.h"
#include "engine/trace.h"
#include "study/reading.h"

const char *moea_message(const moea_optimizer *self)
{
    return self ? self->error.message : "the optimiser is NULL";
}

const moea_error *moea_get_error(const moea_optimizer *self)
{
    return self ? &self->error : NULL;
}

const char *moea_get_advice(const moea_optimizer *self)
{
    const moea_engine *engine = self ? self->study.engine : NULL;
    if (engine && engine->problem.estimate && !engine->search.is_modelling && engine->estimator.n_made == 0 &&
        engine->callbacks.max_estimates != 0)
        return "the estimate is not used, since this study's models have handed over. Give the study as x0 of a new "
               "one";
    return engine && engine->search.advice ? engine->search.advice : "";
}

MOEA_HANDLE_ENTRY(moea_describe, (moea_optimizer *self, moea_problem *problem, moea_options *options),
                  (self, problem, options))
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(problem ? MOEA_CHECK_STRUCT(moea_problem, problem, &self->error) : MOEA_OK);
    MOEA_TRY(options ? MOEA_CHECK_STRUCT(moea_options, options, &self->error) : MOEA_OK);
    if (problem)
        *problem = moea_problem_of(&self->study);
    if (options)
        *options = self->study.engine->search.options;
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_get_progress, (moea_optimizer *self, moea_progress *progress), (self, progress))
{
    MOEA_TRY(moea_refresh(self));
    MOEA_TRY(MOEA_CHECK_STRUCT(moea_progress, progress, &self->error));
    const moea_engine *engine = self->study.engine;
    *progress = (moea_progress){.size = sizeof *progress,
                                .n_evals = engine->n_evals,
                                .n_failed = engine->n_failed,
                                .n_generations = engine->n_generations,
                                .n_pending = engine->offspring.pending,
                                .movement = engine->movement.last,
                                .batch = engine->search.batch,
                                .n_complete = moea_count_complete(engine),
                                .n_given = self->study.record.n_given,
                                .last_id = engine->last_id};
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_get_rows, (moea_optimizer *self, int part, const moea_rows *rows, size_t *count, int *verdict),
                  (self, part, rows, count, verdict))
{
    MOEA_TRY(moea_refresh(self));
    MOEA_TRY(MOEA_CHECK_STRUCT(moea_rows, rows, &self->error));
    if (!count)
        return moea_invalid(&self->error, "count must not be NULL");
    if (part < MOEA_PART_FRONT || part > MOEA_PART_KNOWN)
        return moea_invalid(&self->error, "part must be a MOEA_PART_ value; got %d", part);
    return moea_read_part(&self->study, part, rows, count, verdict);
}

static moea_status get_values(moea_optimizer *self, int part, size_t capacity, double *X, double *F, double *G,
                              size_t *count, int *verdict)
{
    return moea_get_rows(self, part, &(moea_rows){sizeof(moea_rows), capacity, .X = X, .F = F, .G = G}, count, verdict);
}

MOEA_HANDLE_ENTRY(moea_get_front,
                  (moea_optimizer *self, size_t capacity, double *X, double *F, double *G, size_t *count, int *verdict),
                  (self, capacity, X, F, G, count, verdict))
{
    return get_values(self, MOEA_PART_FRONT, capacity, X, F, G, count, verdict);
}

MOEA_HANDLE_ENTRY(moea_get_population,
                  (moea_optimizer *self, size_t capacity, double *X, double *F, double *G, size_t *count),
                  (self, capacity, X, F, G, count))
{
    return get_values(self, MOEA_PART_POPULATION, capacity, X, F, G, count, NULL);
}

MOEA_HANDLE_ENTRY(moea_get_history,
                  (moea_optimizer *self, size_t capacity, double *X, double *F, double *G, size_t *count),
                  (self, capacity, X, F, G, count))
{
    return get_values(self, MOEA_PART_HISTORY, capacity, X, F, G, count, NULL);
}

MOEA_HANDLE_ENTRY(moea_get_errors,
                  (moea_optimizer *self, size_t capacity, double *F_error, double *G_error, uint64_t *counts,
                   size_t *count),
                  (self, capacity, F_error, G_error, counts, count))
{
    MOEA_TRY(moea_refresh(self));
    const bool is_noisy = self->study.engine->problem.noisy;
    const moea_rows rows = {sizeof rows, is_noisy ? capacity : 0, .F_error = F_error, .G_error = G_error,
                            .counts = counts};
    MOEA_TRY(moea_get_rows(self, MOEA_PART_FRONT, &rows, count, NULL));
    *count = is_noisy ? *count : 0;
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_get_trace, (moea_optimizer *self, size_t capacity, uint64_t *n_evals, double *F, size_t *count),
                  (self, capacity, n_evals, F, count))
{
    MOEA_TRY(moea_refresh(self));
    if (!count)
        return moea_invalid(&self->error, "count must not be NULL");
    moea_read_trace(self->study.engine, capacity, n_evals, F, count);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_is_advancing, (moea_optimizer *self, int *advancing), (self, advancing))
{
    MOEA_TRY(moea_refresh(self));
    if (!advancing)
        return moea_invalid(&self->error, "advancing must not be NULL");
    moea_judge_advance(self->study.engine, advancing);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_get_limits, (moea_optimizer *self, double *limits), (self, limits))
{
    MOEA_TRY(moea_refresh(self));
    return limits ? moea_read_limits(self->study.engine, limits)
                  : moea_invalid(&self->error, "limits must not be NULL");
}

/* ---- Designs and values from outside ---- */

MOEA_HANDLE_ENTRY(moea_snap, (moea_optimizer *self, size_t n, const double *X, double *snapped), (self, n, X, snapped))
{
    MOEA_NEEDS_HANDLE(self);
    if (n > 0 && (!X || !snapped))
        return moea_invalid(&self->error, "X and snapped must not be NULL");
    MOEA_TRY(moea_check_designs(&self->study.engine->variables, "X", X, 0, n, true, &self->error));
    moea_snap_designs(&self->study.engine->variables, X, n, snapped);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_get_fits,
                  (moea_optimizer *self, size_t n, const double *X, uint8_t *fits, size_t *culprits, double *nearest),
                  (self, n, X, fits, culprits, nearest))
{
    MOEA_NEEDS_HANDLE(self);
    moea_engine *engine = self->study.engine;
    const size_t n_var = engine->problem.n_var;
    if (n > 0 && !X)
        return moea_invalid(&self->error, "X must not be NULL");
    for (size_t i = 0; i < n; i++) {
        const moea_fit fit = moea_fit_of(engine, X + i * n_var);
        if (fits)
            fits[i] = (uint8_t)fit.kind;
        if (culprits)
            culprits[i] = fit.culprit;
        if (nearest && fit.kind != MOEA_FIT_INVALID)
            moea_snap_designs(&engine->variables, X + i * n_var, 1, nearest + i * n_var);
        else if (nearest)
            memmove(nearest + i * n_var, X + i * n_var, n_var * sizeof *X);
    }
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_judge, (moea_optimizer *self, size_t n, const double *F, const double *G, uint8_t *status),
                  (self, n, F, G, status))
{
    MOEA_NEEDS_HANDLE(self);
    const moea_problem *p = &self->study.engine->problem;
    if (n > 0 && (!F || !status || (!G && p->n_constraints > 0)))
        return moea_invalid(&self->error, "F and status, and G if there are constraints, must not be NULL");
    for (size_t i = 0; i < n; i++)
        status[i] = moea_status_of_values(self->study.engine, F + i * p->n_obj, G ? G + i * p->n_constraints : NULL);
    return MOEA_OK;
}
