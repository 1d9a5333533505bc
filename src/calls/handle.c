#include "calls/handle.h"

#include <stdlib.h>

#include "engine/ask.h"
#include "engine/callbacks.h"
#include "engine/derivatives.h"
#include "study/rebuild.h"
#include "study/telling.h"

moea_status moea_refresh(moea_optimizer *self)
{
    MOEA_NEEDS_HANDLE(self);
    const bool is_ours = self->file.lock.path != NULL; /* in a run, or in a callback */
    return self->file.path && !is_ours ? moea_catch_up(&self->file, &self->study, false) : MOEA_OK;
}

static moea_status poll(void *optimizer)
{
    const moea_optimizer *self = optimizer;
    return self->study.engine ? moea_poll(self->study.engine) : MOEA_OK;
}

moea_status moea_lock_file(moea_optimizer *self, moea_file *file, bool is_for_run)
{
    return moea_take_lock(&file->lock, file->path, is_for_run, poll, self, &self->error);
}

moea_status moea_check_idle(moea_optimizer *self)
{
    MOEA_NEEDS_HANDLE(self);
    if (self->study.engine->callbacks.running)
        return moea_invalid(&self->error, "a callback must not change or save its optimiser");
    return MOEA_OK;
}

moea_status moea_begin_change(moea_optimizer *self)
{
    MOEA_TRY(moea_check_idle(self));
    if (!self->file.path || self->run.is_on)
        return MOEA_OK;
    MOEA_TRY(moea_lock_file(self, &self->file, false));
    const moea_status status = moea_catch_up(&self->file, &self->study, false);
    if (status)
        moea_release_lock(&self->file.lock);
    return status;
}

uint64_t moea_last_vouched(const moea_optimizer *self)
{
    const moea_outcomes *outcomes = &self->study.outcomes;
    return self->run.n_workers > 1 ? outcomes->vouched : MOEA_MAX(outcomes->vouched, outcomes->last_success);
}

/* A run keeps what it could not write, for its result and for another try. Any other call goes back to the file. While
 * a run has failures that nothing vouches for, its journal is the way back to the state before them. */
moea_status moea_end_change(moea_optimizer *self, moea_status status)
{
    moea_file *file = &self->file;
    if (!file->path)
        return status;
    if (!status && self->run.is_on) {
        MOEA_TRY(moea_catch_up(file, &self->study, true));
        return moea_write_changes(file, &self->study, self->study.outcomes.last_failure <= moea_last_vouched(self),
                                  false);
    }
    if (!status && (status = moea_write_changes(file, &self->study, true, false)))
        moea_forget_file(file);
    if (!self->run.is_on)
        moea_release_lock(&file->lock);
    return status;
}

static void note(moea_optimizer *self, moea_entry entry)
{
    if (self->file.path)
        moea_add_entry(&self->file, &self->study, entry);
}

moea_status moea_note_change(moea_optimizer *self, moea_status status)
{
    self->file.needs_rewriting |= !status;
    return status;
}

moea_status moea_report_mismatch(moea_optimizer *self)
{
    moea_engine *engine = self->study.engine;
    if (!engine->search.mismatch.is_set)
        return MOEA_OK;
    engine->search.mismatch.is_set = false;
    self->file.needs_rewriting = true;
    const moea_status status = self->file.path ? moea_write_changes(&self->file, &self->study, false, false) : MOEA_OK;
    engine->search.mismatch.is_set = status != MOEA_OK;
    MOEA_TRY(status);
    const moea_mismatch found = moea_stated_mismatch(engine);
    const moea_problem problem = moea_problem_of(&self->study);
    return moea_invalid(&self->error,
                        "the derivatives of %s are wrong: along one small step they give a change of %.6g, but its "
                        "values change by %.6g. Look for a wrong sign (they are those of the output as you return it, "
                        "also if it is maximised), rows in another order than the objectives and then the constraints, "
                        "a transposed matrix, or a missing factor",
                        moea_name_of_output(&problem, found.output).text, found.by_derivatives, found.by_difference);
}

/* An ask that fails may have ranked the told designs, which no entry says. So the study goes back to its file, or in a
 * run the file follows the study. */
moea_status moea_ask_noted(moea_optimizer *self, size_t n, const double *fixed, double *X, int64_t *ids, size_t *count)
{
    moea_asked asked;
    MOEA_TRY(moea_report_mismatch(self));
    const moea_status status = moea_ask_study(&self->study, n, fixed, X, ids, &asked);
    if (status && !self->run.is_on)
        moea_forget_file(&self->file);
    self->file.needs_rewriting |= status != MOEA_OK;
    MOEA_TRY(status);
    if ((*count = asked.count) > 0 || asked.has_bred)
        note(self, (moea_entry){.asked = &asked});
    return MOEA_OK;
}

/* A handle that replays it may have swept a loose row, or have made it anew from a noisy design's means. */
static bool can_be_replayed(moea_record *record, const moea_plan *plan)
{
    for (size_t i = 0; i < plan->n; i++)
        if (plan->steps[i].action == MOEA_ANNOTATE && moea_find_row(record, plan->steps[i].id)->is_loose)
            return false;
    return !plan->revises;
}

moea_status moea_tell_noted(moea_optimizer *self, const moea_rows *rows, bool verbatim)
{
    if (rows->J && !self->study.engine->problem.jac)
        return moea_invalid(&self->error, "derivatives were given, but the study was not made with jac");
    if (!self->file.path && moea_tell_expected(&self->study, rows))
        return MOEA_OK;
    const size_t before = self->file.n_bytes;
    moea_plan plan;
    moea_status status = moea_plan_tell(&self->study, rows, verbatim, &plan);
    const bool is_journalled = !status && can_be_replayed(&self->study.record, &plan);
    if (is_journalled && plan.changes_anything)
        note(self, (moea_entry){.plan = &plan});
    if (!status && (status = moea_carry_out(&self->study, &plan)))
        self->file.n_bytes = before;
    self->file.needs_rewriting |= !status && !is_journalled;
    moea_free_plan(&plan);
    return status;
}

moea_status moea_recall_noted(moea_optimizer *self)
{
    if (self->study.engine->offspring.pending > 0)
        note(self, (moea_entry){.recalls = true});
    moea_take_back_pending(self->study.engine);
    return MOEA_OK;
}

moea_status moea_replace_study(moea_optimizer *self, moea_study *next)
{
    const moea_status status = moea_take_callbacks(next->engine, &self->study.engine->callbacks);
    if (!status) {
        next->repeats = self->study.repeats;
        next->was_loaded = self->study.was_loaded;
        MOEA_SWAP(moea_study, *next, self->study);
    }
    moea_study_free(next);
    return moea_note_change(self, status);
}

/* The engine's tables are sized for its batch. One that has begun moves into a new one by way of its saved state. */
moea_status moea_take_batch(moea_optimizer *self, int64_t batch)
{
    if (!self->study.engine->started) {
        moea_revision revision;
        MOEA_TRY(moea_begin_revision(&self->study, moea_row_width(self->study.engine) - self->study.record.n_var, NULL,
                                     &revision));
        revision.options.batch = batch;
        return moea_note_change(self, moea_rebuild(&self->study, &revision));
    }
    const size_t size = moea_measure_state(&self->study);
    bool failed = false;
    void *state = moea_resize(NULL, size, 1, 1, &failed);
    if (failed)
        return moea_no_memory(&self->error, "the saved state");
    moea_write_state(&self->study, state, size);
    moea_study next;
    const moea_status status =
        moea_load_study(&next, state, size, &(moea_loading){.batch = batch}, &self->host, &self->error);
    free(state);
    return status ? status : moea_replace_study(self, &next);
}
