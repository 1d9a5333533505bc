#include "engine/tell.h"

#include "engine/extras.h"
#include "engine/history.h"
#include "engine/matching.h"
#include "engine/offspring.h"
#include "engine/survival.h"
#include "variation/rounding.h"

/* Values that differ by less may be roundings of each other. */
#define ROUNDING_SHARE 1e-3
#define ROUNDING_FLOOR 1e-12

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
    self->search.designs.any_barred = designs.any_barred;
    self->offspring.told += n;
    self->last_ask.is_current = false;
    if (stage == MOEA_TOLD) {
        self->n_failed += failed;
        self->n_skipped += lacking - failed;
    }
}

void moea_compare_values(moea_optimizer *self, uint32_t slot, size_t i, const double *F, const double *G)
{
    const moea_designs designs = moea_means_of(&self->search.designs);
    const size_t n_obj = designs.n_obj, n_constraints = self->problem.n_constraints;
    if (slot == MOEA_NONE || designs.record[slot].stage < MOEA_TOLD)
        return;
    bool differs = false, is_same = true;
    for (size_t k = 0; k < n_obj + n_constraints; k++) {
        const double old = *moea_output(&designs, slot, k < n_obj ? k : k + self->limits.n_terms);
        const double told = k < n_obj ? self->sign[k] * F[i * n_obj + k] : G[i * n_constraints + k - n_obj];
        differs |= fabs(told - old) > ROUNDING_SHARE * moea_max(fabs(told), fabs(old)) + ROUNDING_FLOOR;
        is_same &= told == old;
    }
    self->n_conflicts += differs && !designs.is_noisy;
    self->n_repeats += is_same;
}

void moea_store_row(moea_optimizer *self, uint32_t slot, moea_stage stage, size_t i, const moea_evaluations *told)
{
    moea_designs *designs = &self->search.designs;
    const double *F = told->F, *G = told->G;
    --*(designs->record[slot].stage == MOEA_QUEUED ? &self->offspring.queued : &self->offspring.pending);
    moea_set_extra(&self->extras, slot, told->extras ? told->extras[i] : NULL);
    self->stamps[slot].seconds = told->seconds ? told->seconds[i] : NAN;
    if (stage == MOEA_TOLD && self->stamps[slot].number == 0)
        self->stamps[slot].number = ++self->n_numbered;
    store_rows(self, &slot, 1, stage, F + i * designs->n_obj, G ? G + i * self->problem.n_constraints : NULL,
               designs->n_obj);
    const bool was_moved =
        memcmp(told->X + i * designs->n_var, moea_x(designs, slot), designs->n_var * sizeof *F) != 0 &&
        moea_fit_of(self, told->X + i * designs->n_var).kind != MOEA_FIT_WITHIN;
    if (!was_moved && (!designs->is_noisy || moea_is_known(designs->record[slot])))
        moea_compare_values(self, moea_next_copy(designs, slot, MOEA_NONE), i, F, G);
    if (designs->is_noisy)
        moea_pool_values(designs, slot);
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

void moea_count_generations(moea_optimizer *self, size_t n, bool any_asked)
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

/* The design that was evaluated is the one told, so it takes the place of the one that was asked for. */
static uint32_t find_or_add(moea_optimizer *self, const double *told, uint64_t number, size_t *cursor, bool *any_asked)
{
    moea_designs *designs = &self->search.designs;
    double *x = self->children;
    moea_snap_designs(&self->variables, told, 1, x);
    const uint32_t hash = moea_hash_of(self, x);
    uint32_t slot = number ? moea_find_numbered(self, number, cursor) : moea_find_asked(self, x, hash, cursor);
    if (slot == MOEA_NONE) {
        slot = moea_enqueue_known(self, x, hash);
        self->stamps[slot].number = number;
        return slot;
    }
    *any_asked = true;
    if (memcmp(x, moea_x(designs, slot), designs->n_var * sizeof *x) != 0)
        moea_replace(self, slot, x, hash);
    return slot;
}

MOEA_HANDLE_ENTRY(moea_tell_all, (moea_optimizer *self, const moea_evaluations *told), (self, told))
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    const size_t n = told->n;
    MOEA_TRY(moea_check_evaluations(self, n, told->X, told->F, told->G));
    const size_t expected = self->problem.noisy || told->numbers ? 0 : count_expected(self, n, told->X);
    MOEA_TRY(told->numbers ? moea_check_near(self, n, told->X) : moea_check_told(self, "X", told->X, expected, n));
    MOEA_TRY(moea_reserve_known(self, n - expected));
    MOEA_TRY(moea_reserve_history(self, n));
    MOEA_TRY(moea_reserve_extras(self, n, told->extras));

    bool any_asked = expected > 0;
    const uint32_t *slots = self->offspring.slot + self->offspring.next_pending;
    for (size_t i = 0; i < expected && self->extras.pool; i++)
        moea_set_extra(&self->extras, slots[i], told->extras ? told->extras[i] : NULL);
    for (size_t i = 0; i < expected && told->seconds; i++)
        self->stamps[slots[i]].seconds = told->seconds[i];
    store_expected(self, expected, told->F, told->G);
    size_t counted = 0;
    for (size_t i = expected, cursor = 0, copies = 0; i < n; i++) {
        const uint64_t number = told->numbers ? told->numbers[i] : 0;
        const uint32_t slot = find_or_add(self, told->X + i * self->problem.n_var, number, &cursor, &any_asked);
        moea_store_row(self, slot, MOEA_TOLD, i, told);
        if (moea_has_many_copies(self, slot, &copies)) {
            self->n_evals += i + 1 - counted;
            counted = i + 1;
            moea_run_survival(self);
        }
    }
    self->n_evals -= counted; /* the generations are counted as if they had all come at once */
    if (n > 0)
        moea_count_generations(self, n, any_asked);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_tell_extras,
                  (moea_optimizer *self, size_t n, const double *X, const double *F, const double *G,
                   const char *const *extras),
                  (self, n, X, F, G, extras))
{
    return moea_tell_all(self, &(moea_evaluations){.n = n, .X = X, .F = F, .G = G, .extras = extras});
}

MOEA_HANDLE_ENTRY(moea_tell, (moea_optimizer *self, size_t n, const double *X, const double *F, const double *G),
                  (self, n, X, F, G))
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
    moea_count_generations(self, n, true);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_judge, (moea_optimizer *self, size_t n, const double *F, const double *G, uint8_t *verdicts),
                  (self, n, F, G, verdicts))
{
    moea_record record = {0};
    moea_designs one = self->search.designs;
    one.F = self->one_row;
    one.G = self->one_row + one.n_obj;
    one.record = &record;
    for (size_t i = 0; i < n; i++) {
        moea_copy(one.F, F + i * one.n_obj, one.n_obj);
        moea_set_constraints(&self->limits, F, G, i, one.G);
        verdicts[i] = moea_designs_check_failure(&one, 0) ? MOEA_VERDICT_FAILED
                      : moea_lacks_a_value(&one, 0)       ? MOEA_VERDICT_SKIPPED
                      : moea_total_violation(&one, 0) > 0 ? MOEA_VERDICT_INFEASIBLE
                                                          : MOEA_VERDICT_FEASIBLE;
    }
    return MOEA_OK;
}
