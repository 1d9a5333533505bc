#include "engine/tell.h"

#include "engine/callbacks.h"
#include "engine/extras.h"
#include "engine/matching.h"
#include "engine/offspring.h"
#include "engine/survival.h"
#include "linear/project.h"
#include "variation/rounding.h"

moea_status moea_check_evaluations(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    MOEA_TRY(moea_check_size("the number of designs", n, 0, MOEA_MAX_POPULATION, &self->error));
    if (n > 0 && (!X || !F || (!G && self->problem.n_constraints > 0)))
        return moea_invalid(&self->error, "X and F, and G if there are constraints, must not be NULL");
    return MOEA_OK;
}

/* Stores the values of n designs that have been taken off the counts of the queued and pending. Inlined with a constant
 * n_obj for the common cases. */
MOEA_INLINE void store_rows(moea_optimizer *self, const uint32_t *slots, size_t n, moea_stage stage, const double *F,
                            const double *G, size_t n_obj)
{
    moea_designs designs = self->search.designs;
    const double *sign = self->sign;
    size_t failed = 0, lacking = 0;
    designs.n_obj = n_obj;
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n_obj; k++)
            moea_f(&designs, slots[i])[k] = sign[k] * F[i * n_obj + k];
        if (designs.g_width > 0)
            moea_set_constraints(&self->limits, F, G, i, moea_g(&designs, slots[i]));
        designs.record[slots[i]].stage = (uint16_t)stage;
        if (moea_lacks_a_value(&designs, slots[i])) {
            lacking++;
            failed += moea_designs_check_failure(&designs, slots[i]);
        }
    }
    self->search.designs.any_failed = designs.any_failed;
    self->offspring.told += n;
    self->last_ask.is_current = false;
    if (stage == MOEA_TOLD) {
        self->n_failed += failed;
        self->n_skipped += lacking - failed;
    }
}

/* Counts row i if its values differ from those of an evaluated slot by more than rounding would explain. */
static void count_conflict(moea_optimizer *self, uint32_t slot, size_t i, const double *F, const double *G)
{
    const moea_designs *designs = &self->search.designs;
    const size_t n_obj = designs->n_obj, n_constraints = self->problem.n_constraints;
    bool differs = false;
    for (size_t k = 0; k < n_obj + n_constraints && slot != MOEA_NONE && designs->record[slot].stage >= MOEA_TOLD;
         k++) {
        const double old = *moea_output(designs, slot, k < n_obj ? k : k + self->limits.n_terms);
        const double told = k < n_obj ? self->sign[k] * F[i * n_obj + k] : G[i * n_constraints + k - n_obj];
        differs |= fabs(told - old) > 1e-3 * moea_max(fabs(told), fabs(old)) + 1e-12;
    }
    self->n_conflicts += differs;
}

/* store_rows for row i alone, and a design that is still counted. */
static void store_row(moea_optimizer *self, uint32_t slot, moea_stage stage, size_t i, const double *F, const double *G)
{
    moea_designs *designs = &self->search.designs;
    --*(designs->record[slot].stage == MOEA_QUEUED ? &self->offspring.queued : &self->offspring.pending);
    store_rows(self, &slot, 1, stage, F + i * designs->n_obj, G ? G + i * self->problem.n_constraints : NULL,
               designs->n_obj);
    if (designs->is_noisy)
        moea_pool_values(designs, slot);
    else
        count_conflict(self, moea_next_copy(designs, slot, MOEA_NONE), i, F, G);
}

static void store_expected(moea_optimizer *self, size_t n, const double *F, const double *G)
{
    const uint32_t *slots = self->offspring.slot + self->offspring.next_pending;
    const size_t n_obj = self->problem.n_obj;
    self->offspring.next_pending += n;
    self->offspring.pending -= n;
    if (n_obj == 2)
        store_rows(self, slots, n, MOEA_TOLD, F, G, 2);
    else if (n_obj == 3)
        store_rows(self, slots, n, MOEA_TOLD, F, G, 3);
    else
        store_rows(self, slots, n, MOEA_TOLD, F, G, n_obj);
}

/* How many leading rows of X are the next pending designs in order. That is the usual case, and needs no
 * look-up. */
static size_t count_expected(const moea_optimizer *self, size_t n, const double *X)
{
    const moea_designs *designs = &self->search.designs;
    const uint32_t *slot = self->offspring.slot + self->offspring.next_pending;
    size_t i = 0;
    n = MOEA_MIN(n, self->offspring.tail - self->offspring.next_pending);
    for (; i < n && designs->record[slot[i]].stage == MOEA_PENDING; i++) {
        if (i + MOEA_AHEAD < n)
            moea_designs_prefetch(designs, slot[i + MOEA_AHEAD]);
        if (memcmp(X + i * designs->n_var, moea_x(designs, slot[i]), designs->n_var * sizeof *X) != 0)
            break;
    }
    return i;
}

static void count_generations(moea_optimizer *self, size_t n, bool any_asked)
{
    const bool all_back = any_asked && self->offspring.queued + self->offspring.pending == 0;
    self->n_evals += n;
    self->arrived += n;
    if (self->arrived < self->due && !all_back)
        return;
    self->n_generations += MOEA_MAX(1, self->arrived / self->due);
    self->arrived = all_back ? 0 : self->arrived % self->due;
    moea_run_survival(self);
}

/* The design that was evaluated is the one told, so it takes the place of the one that it was rounded from. */
static uint32_t find_or_add(moea_optimizer *self, const double *told, size_t *cursor, bool *any_asked)
{
    moea_designs *designs = &self->search.designs;
    double *x = self->children;
    moea_snap_designs(&self->variables, told, 1, x);
    const uint32_t hash = moea_hash_of(self, x), slot = moea_find_asked(self, x, hash, cursor);
    if (slot == MOEA_NONE)
        return moea_enqueue_known(self, x, hash);
    *any_asked = true;
    if (memcmp(x, moea_x(designs, slot), designs->n_var * sizeof *x) != 0)
        moea_replace(self, slot, x, hash);
    return slot;
}

moea_status moea_tell_extras(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G,
                             const char *const *extras)
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    MOEA_TRY(moea_check_evaluations(self, n, X, F, G));
    const size_t expected = self->problem.noisy ? 0 : count_expected(self, n, X);
    MOEA_TRY(moea_check_told(self, "X", X, expected, n));
    MOEA_TRY(moea_reserve_known(self, n - expected));
    MOEA_TRY(moea_reserve_history(self, n));
    MOEA_TRY(moea_reserve_extras(self, n, extras));

    bool any_asked = expected > 0;
    for (size_t i = 0; i < expected && self->extras.pool; i++)
        moea_set_extra(&self->extras, self->offspring.slot[self->offspring.next_pending + i],
                       extras ? extras[i] : NULL);
    store_expected(self, expected, F, G);
    for (size_t i = expected, cursor = 0; i < n; i++) {
        const uint32_t slot = find_or_add(self, X + i * self->problem.n_var, &cursor, &any_asked);
        moea_set_extra(&self->extras, slot, extras ? extras[i] : NULL);
        store_row(self, slot, MOEA_TOLD, i, F, G);
    }
    if (n > 0)
        count_generations(self, n, any_asked);
    return MOEA_OK;
}

moea_status moea_tell(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    return moea_tell_extras(self, n, X, F, G, NULL);
}

moea_status moea_tell_last_ask(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    const moea_offspring *offspring = &self->offspring;
    if (offspring->next_pending + n != offspring->next_queued ||
        offspring->pending != n) /* told designs lie between them */
        return moea_tell(self, n, X, F, G);
    if (self->extras.pool || self->problem.noisy)
        return moea_tell(self, n, X, F, G);
    store_expected(self, n, F, G);
    count_generations(self, n, true);
    return MOEA_OK;
}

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

static moea_status start_from(moea_optimizer *self, size_t n, double *X, const double *F, const double *G,
                              const char *const *extras)
{
    if (!F)
        MOEA_TRY(prepare_start(self, n, X));
    MOEA_TRY((F ? moea_reserve_known : moea_reserve_offspring)(self, n));
    MOEA_TRY(moea_reserve_extras(self, F ? n : 0, extras));
    self->last_ask.is_current = false;
    /* A filter takes some new designs for old ones, so it is asked only about earlier calls, and never costs a value.
     */
    const bool may_be_dropped = !F && self->search.n_ranked > 0;
    for (size_t i = 0; i < n; i++) {
        const double *x = X + i * self->problem.n_var;
        const uint32_t hash = moea_hash_of(self, x),
                       held = moea_designs_find(&self->search.designs, x, hash, MOEA_RANKED);
        if (F && (held == MOEA_NONE || self->problem.noisy)) {
            const uint32_t slot = moea_enqueue_known(self, x, hash);
            moea_set_extra(&self->extras, slot, extras ? extras[i] : NULL);
            store_row(self, slot, MOEA_KNOWN, i, F, G);
        } else if (F) {
            count_conflict(self, held, i, F, G);
        } else if (may_be_dropped ? moea_is_new(self, x, hash) : held == MOEA_NONE) {
            moea_enqueue(self, x, hash, MOEA_NONE);
        }
    }
    moea_run_survival(self);
    return MOEA_OK;
}

moea_status moea_start_from_extras(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G,
                                   const char *const *extras)
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    if (self->started)
        return moea_invalid(&self->error, "start designs must come before the first ask; tell later ones");
    MOEA_TRY(moea_check_evaluations(self, n, X, F ? F : X, F ? G : X)); /* without F, only X is needed */
    MOEA_TRY(moea_check_told(self, "x0", X, 0, n));
    moea_arena arena = {0};
    double *own = MOEA_NEW_TABLE(&arena, double, n, self->problem.n_var);
    if (!own)
        return moea_no_memory(&self->error, "the start designs");
    moea_snap_designs(&self->variables, X, n, own);
    const moea_status status = start_from(self, n, own, F, G, extras);
    moea_arena_free(&arena);
    return status;
}

moea_status moea_start_from(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    return moea_start_from_extras(self, n, X, F, G, NULL);
}
