/* The calls that change a study: asking, telling and what goes with them. */
#include "calls/checks.h"
#include "calls/handle.h"
#include "engine/ask.h"
#include "engine/callbacks.h"
#include "engine/derivatives.h"
#include "engine/matching.h"

MOEA_ENTRY(size_t, moea_batch_size, (const moea_optimizer *self), (self))
{
    return self ? moea_next_batch_size(self->study.engine) : 0;
}

MOEA_HANDLE_ENTRY(moea_ask_rows,
                  (moea_optimizer *self, size_t n, const double *fixed, double *X, int64_t *ids, size_t *count),
                  (self, n, fixed, X, ids, count))
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_size("n", n, 0, MOEA_MAX_POPULATION, &self->error));
    if (!count || (n > 0 && !X))
        return moea_invalid(&self->error, "X and count must not be NULL");
    MOEA_CHANGE(self, moea_ask_noted(self, n, fixed, X, ids, count));
}

MOEA_HANDLE_ENTRY(moea_ask, (moea_optimizer *self, size_t n, double *X, size_t *count), (self, n, X, count))
{
    return moea_ask_rows(self, n, NULL, X, NULL, count);
}

MOEA_HANDLE_ENTRY(moea_tell_rows, (moea_optimizer *self, const moea_rows *rows), (self, rows))
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(MOEA_CHECK_STRUCT(moea_rows, rows, &self->error));
    const bool is_check = self->run.check && rows->n == 1 && rows->ids && rows->ids[0] == MOEA_CHECK;
    MOEA_CHANGE(self, is_check ? moea_tell_check(self, rows) : moea_tell_noted(self, rows, false));
}

MOEA_HANDLE_ENTRY(moea_wants_jac, (moea_optimizer *self, size_t n, const int64_t *ids, uint8_t *wanted),
                  (self, n, ids, wanted))
{
    MOEA_TRY(moea_refresh(self));
    if (n > 0 && (!ids || !wanted))
        return moea_invalid(&self->error, "ids and wanted must not be NULL");
    for (size_t i = 0, cursor = 0; i < n; i++) {
        const uint32_t slot = moea_find_outstanding(self->study.engine, ids[i], &cursor);
        wanted[i] = slot != MOEA_NONE && moea_has_use_for_derivatives(self->study.engine, slot);
    }
    return MOEA_OK;
}

/* For rows without ids that all have one status. */
static moea_status tell_all(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G,
                            int status)
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_size("the number of designs", n, 0, MOEA_MAX_POPULATION, &self->error));
    moea_arena arena = {0};
    moea_rows rows = {sizeof rows, n, .X = (double *)X, .F = (double *)F, .G = (double *)G};
    if (status != MOEA_ROW_OK && !(rows.status = MOEA_NEW(&arena, uint8_t, n)))
        return moea_no_memory(&self->error, "the designs");
    if (rows.status)
        memset(rows.status, status, n);
    const moea_status outcome = moea_tell_rows(self, &rows);
    moea_arena_free(&arena);
    return outcome;
}

MOEA_HANDLE_ENTRY(moea_tell, (moea_optimizer *self, size_t n, const double *X, const double *F, const double *G),
                  (self, n, X, F, G))
{
    return tell_all(self, n, X, F, G, MOEA_ROW_OK);
}

MOEA_HANDLE_ENTRY(moea_cancel, (moea_optimizer *self, size_t n, const double *X), (self, n, X))
{
    return tell_all(self, n, X, NULL, NULL, MOEA_ROW_CANCELLED);
}

static moea_status queue(moea_optimizer *self, size_t n, const double *X)
{
    const size_t before = self->study.engine->offspring.queued;
    MOEA_TRY(moea_queue_designs(&self->study, n, X));
    return self->study.engine->offspring.queued > before ? moea_note_change(self, MOEA_OK) : MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_start_from, (moea_optimizer *self, size_t n, const double *X, const double *F, const double *G),
                  (self, n, X, F, G))
{
    if (F)
        return tell_all(self, n, X, F, G, MOEA_ROW_GIVEN);
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_size("the number of designs", n, 0, MOEA_MAX_POPULATION, &self->error));
    if (n > 0 && !X)
        return moea_invalid(&self->error, "X must not be NULL");
    MOEA_CHANGE(self, queue(self, n, X));
}

MOEA_HANDLE_ENTRY(moea_recall, (moea_optimizer *self), (self))
{
    MOEA_CHANGE(self, moea_recall_noted(self));
}

const char *moea_get_note(const moea_optimizer *self)
{
    return self && self->study.note ? self->study.note : "";
}

static moea_status set_note(moea_optimizer *self, const char *note)
{
    if (!note)
        return moea_invalid(&self->error, "the note must not be NULL");
    return strcmp(note, moea_get_note(self)) ? moea_note_change(self, moea_take_note(&self->study, note)) : MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_set_note, (moea_optimizer *self, const char *note), (self, note))
{
    MOEA_NEEDS_HANDLE(self);
    if (self->study.engine->callbacks.running)
        return set_note(self, note);
    MOEA_CHANGE(self, set_note(self, note));
}

/* ---- The caller's functions ---- */

static moea_status set_repair(moea_optimizer *self, moea_repair_function function, void *user_data)
{
    moea_engine *engine = self->study.engine;
    self->file.needs_rewriting |= engine->callbacks.needs_repair != (function != NULL);
    engine->callbacks.repair = function;
    engine->callbacks.repair_data = user_data;
    moea_expect_repair(engine, function != NULL);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_set_repair, (moea_optimizer *self, moea_repair_function function, void *user_data),
                  (self, function, user_data))
{
    MOEA_CHANGE(self, set_repair(self, function, user_data));
}

static moea_status set_precheck(moea_optimizer *self, moea_precheck_function function, void *user_data)
{
    moea_engine *engine = self->study.engine;
    const size_t queued = engine->offspring.queued;
    const bool had_one = engine->callbacks.needs_precheck;
    MOEA_TRY(moea_use_precheck(engine, function, user_data));
    self->file.needs_rewriting |= queued != engine->offspring.queued || had_one != (function != NULL);
    if (queued != engine->offspring.queued)
        moea_cancel_dropped_rows(&self->study);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_set_precheck, (moea_optimizer *self, moea_precheck_function function, void *user_data),
                  (self, function, user_data))
{
    MOEA_CHANGE(self, set_precheck(self, function, user_data));
}

MOEA_HANDLE_ENTRY(moea_set_variation, (moea_optimizer *self, moea_variation_function function, void *user_data),
                  (self, function, user_data))
{
    MOEA_TRY(moea_check_idle(self));
    moea_engine *engine = self->study.engine;
    if (!function || engine->search.options.variation != MOEA_VARIATION_CUSTOM)
        return moea_invalid(&self->error, "a variation function must not be NULL, and needs an optimiser that was "
                                          "created for one (MOEA_VARIATION_CUSTOM)");
    engine->callbacks.vary = function;
    engine->callbacks.vary_data = user_data;
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_set_poll, (moea_optimizer *self, moea_poll_function function, void *user_data),
                  (self, function, user_data))
{
    MOEA_TRY(moea_check_idle(self));
    self->study.engine->callbacks.poll = function;
    self->study.engine->callbacks.poll_data = user_data;
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_set_parallel,
                  (moea_optimizer *self, size_t n_threads, moea_parallel_function function, void *user_data),
                  (self, n_threads, function, user_data))
{
    MOEA_TRY(moea_check_idle(self));
    if (function && n_threads == 0)
        return moea_invalid(&self->error, "n_threads must be at least 1");
    return moea_use_threads(self->study.engine, n_threads, function, user_data);
}
