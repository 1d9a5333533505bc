#include "engine/start.h"

#include "engine/callbacks.h"
#include "engine/extras.h"
#include "engine/history.h"
#include "engine/matching.h"
#include "engine/offspring.h"
#include "engine/survival.h"
#include "engine/tell.h"
#include "linear/project.h"
#include "variation/rounding.h"

/* Start designs that are still to be evaluated go the way of new ones. */
static moea_status prepare_start(moea_optimizer *self, size_t n, double *X)
{
    const size_t n_var = self->problem.n_var;
    moea_rng rng = self->search.rng;
    for (size_t i = 0; i < n && self->linear.n_rows > 0; i++)
        if (moea_linear_violated(&self->linear, X + i * n_var, MOEA_LINEAR_SOLVED) != MOEA_NONE &&
            !moea_linear_project(&self->linear, &rng, X + i * n_var))
            return moea_invalid(&self->error, "x0[%zu] does not meet the linear constraints exactly", i);
    for (size_t i = 0; i < n; i += MOEA_CHUNK)
        MOEA_TRY(moea_repair(self, MOEA_MIN(n - i, MOEA_CHUNK), X + i * n_var));
    return self->callbacks.needs_repair ? moea_check_told(self, "repair's result for x0", X, 0, n) : MOEA_OK;
}

static moea_status queue_start(moea_optimizer *self, size_t n, double *X)
{
    MOEA_TRY(prepare_start(self, n, X));
    MOEA_TRY(moea_keep_passing(self, &n, X, NULL));
    MOEA_TRY(moea_reserve_offspring(self, n));
    self->last_ask.is_current = false;
    /* A filter takes some new designs for old ones, so it is asked only about earlier calls. */
    const bool asks_filter = self->search.n_ranked > 0;
    for (const double *x = X; x < X + n * self->problem.n_var; x += self->problem.n_var) {
        const uint32_t hash = moea_hash_of(self, x);
        if (asks_filter ? moea_is_new(self, x, hash)
                        : moea_designs_find(&self->search.designs, x, hash, MOEA_RANKED) == MOEA_NONE)
            moea_enqueue(self, x, hash, MOEA_NONE);
    }
    moea_run_survival(self);
    return MOEA_OK;
}

/* A design that is only close is searched from the nearest one, but is no repeat of it. */
static void add_within(moea_optimizer *self, size_t i, const moea_evaluations *known, bool is_close, size_t *copies)
{
    double *x = self->children;
    moea_snap_designs(&self->variables, known->X + i * self->problem.n_var, 1, x);
    const uint32_t hash = moea_hash_of(self, x), held = moea_designs_find(&self->search.designs, x, hash, MOEA_RANKED);
    if (held != MOEA_NONE && !self->problem.noisy && !is_close) {
        moea_compare_values(self, held, i, known->F, known->G);
        return;
    }
    const uint32_t slot = moea_enqueue_known(self, x, hash);
    moea_store_row(self, slot, MOEA_KNOWN, i, known);
    moea_add_to_history(self, &self->history.given, slot);
    if (moea_has_many_copies(self, slot, copies))
        moea_run_survival(self);
}

/* It passes through the offspring only to get its values, and leaves them without survival. */
static void add_beyond(moea_optimizer *self, size_t i, const moea_evaluations *known)
{
    moea_search *search = &self->search;
    const double *x = known->X + i * self->problem.n_var;
    const uint32_t slot = moea_enqueue_unmarked(self, x, moea_hash_of(self, x), MOEA_BEYOND_SPACE);
    moea_store_row(self, slot, MOEA_KNOWN, i, known);
    moea_add_to_history(self, &self->history.given, slot);
    self->offspring.tail--;
    self->offspring.told--;
    search->designs.record[slot].stage = MOEA_RANKED;
    if (self->algorithm->learn && self->algorithm->learn(search, slot)) {
        search->n_ranked++;
        search->n_known++;
    } else {
        self->n_created--;
    }
    moea_designs_release(&search->designs, slot);
}

MOEA_HANDLE_ENTRY(moea_add_known, (moea_optimizer *self, const moea_evaluations *known), (self, known))
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    const size_t n = known->n, n_var = self->problem.n_var;
    moea_table *given = &self->history.given;
    MOEA_TRY(moea_check_evaluations(self, n, known->X, known->F, known->G));
    for (size_t i = 0; i < n; i++)
        if (moea_fit_of(self, known->X + i * n_var).kind == MOEA_FIT_INVALID)
            return moea_check_told(self, "x0", known->X, i, i + 1);
    MOEA_TRY(moea_reserve_known(self, n));
    MOEA_TRY(moea_reserve_table(self, given, MOEA_MIN(n, moea_room_in_history(self, given))));
    MOEA_TRY(moea_reserve_extras(self, n, known->extras));
    self->last_ask.is_current = false;
    size_t copies = 0, n_close = 0;
    for (size_t i = 0; i < n; i++) {
        const moea_fit_kind kind = moea_fit_of(self, known->X + i * n_var).kind;
        n_close += kind == MOEA_FIT_CLOSE;
        if (kind == MOEA_FIT_WITHIN)
            add_within(self, i, known, false, &copies);
        else if (kind != MOEA_FIT_CLOSE)
            add_beyond(self, i, known);
    }
    for (size_t i = 0; i < n && n_close > 0; i++) /* last, or one would hide the design that it is moved to */
        if (moea_fit_of(self, known->X + i * n_var).kind == MOEA_FIT_CLOSE)
            add_within(self, i, known, true, &copies);
    moea_run_survival(self);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_start_from_extras,
                  (moea_optimizer *self, size_t n, const double *X, const double *F, const double *G,
                   const char *const *extras),
                  (self, n, X, F, G, extras))
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    if (self->started)
        return moea_invalid(&self->error, "start designs must come before the first ask; tell later ones");
    MOEA_TRY(moea_check_evaluations(self, n, X, F ? F : X, F ? G : X)); /* without F, only X is needed */
    MOEA_TRY(moea_check_told(self, "x0", X, 0, n));
    if (F)
        return moea_add_known(self, &(moea_evaluations){.n = n, .X = X, .F = F, .G = G, .extras = extras});
    moea_arena arena = {0};
    double *own = MOEA_NEW_TABLE(&arena, double, n, self->problem.n_var);
    if (!own)
        return moea_no_memory(&self->error, "the start designs");
    moea_snap_designs(&self->variables, X, n, own);
    const moea_status status = queue_start(self, n, own);
    moea_arena_free(&arena);
    return status;
}

MOEA_HANDLE_ENTRY(moea_start_from, (moea_optimizer *self, size_t n, const double *X, const double *F, const double *G),
                  (self, n, X, F, G))
{
    return moea_start_from_extras(self, n, X, F, G, NULL);
}
