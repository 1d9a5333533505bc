#include "engine/tell.h"

#include "engine/offspring.h"
#include "engine/survival.h"
#include "population/estimates.h"

/* Stores the values of n designs that have been taken off the counts of the queued and pending. Inlined with a constant
 * n_obj for the common cases. */
MOEA_INLINE void store_rows(moea_engine *self, const uint32_t *slots, size_t n, moea_stage stage, const double *F,
                            const double *G, size_t n_obj, bool may_lack)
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
        if (may_lack && moea_lacks_a_value(&designs, slots[i])) {
            lacking++;
            failed += moea_designs_check_failure(&designs, slots[i]);
        }
    }
    self->search.designs.any_barred = designs.any_barred;
    self->offspring.told += n;
    if (stage == MOEA_TOLD) {
        self->n_failed += failed;
        self->n_skipped += lacking - failed;
    }
}

void moea_store_values(moea_engine *self, uint32_t slot, moea_stage stage, const double *f, const double *g)
{
    moea_designs *designs = &self->search.designs;
    --*(designs->record[slot].stage == MOEA_QUEUED ? &self->offspring.queued : &self->offspring.pending);
    store_rows(self, &slot, 1, stage, f, g, designs->n_obj, true);
    if (designs->is_noisy)
        moea_pool_values(designs, slot);
}

bool moea_are_expected(const moea_engine *self, size_t n, const double *X, const int64_t *ids)
{
    const moea_designs *designs = &self->search.designs;
    const uint32_t *slot = self->offspring.slot + self->offspring.next_pending;
    if (designs->is_noisy || n > self->offspring.tail - self->offspring.next_pending)
        return false;
    for (size_t i = 0; i < n; i++) {
        const moea_slot_facts facts = designs->record[slot[i]];
        if (X && i + MOEA_AHEAD < n)
            moea_designs_prefetch(designs, slot[i + MOEA_AHEAD]);
        if (facts.stage != MOEA_PENDING || facts.origin == MOEA_CONTROL || (ids && ids[i] != self->ids[slot[i]]) ||
            (X && memcmp(X + i * designs->n_var, moea_x(designs, slot[i]), designs->n_var * sizeof *X) != 0))
            return false;
    }
    return true;
}

void moea_store_expected(moea_engine *self, size_t n, const double *F, const double *G)
{
    const uint32_t *slots = self->offspring.slot + self->offspring.next_pending;
    const size_t n_obj = self->problem.n_obj;
    self->offspring.next_pending += n;
    self->offspring.pending -= n;
    const bool may_lack = self->search.designs.g_width > 0; /* limits on infinite outputs may come to NaN */
    if (n_obj == 2 && !may_lack)
        store_rows(self, slots, n, MOEA_TOLD, F, G, 2, false);
    else if (n_obj == 3 && !may_lack)
        store_rows(self, slots, n, MOEA_TOLD, F, G, 3, false);
    else
        store_rows(self, slots, n, MOEA_TOLD, F, G, n_obj, may_lack);
}

void moea_count_generations(moea_engine *self, size_t n, bool any_asked)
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

moea_verdict moea_verdict_of(moea_engine *self, const double *f, const double *g)
{
    moea_slot_facts facts = {0};
    moea_designs one = self->search.designs;
    one.F = self->one_row;
    one.G = self->one_row + one.n_obj;
    one.record = &facts;
    moea_copy(one.F, f, one.n_obj);
    moea_set_constraints(&self->limits, f, g, 0, one.G);
    return moea_designs_check_failure(&one, 0) ? MOEA_VERDICT_FAILED
           : moea_lacks_a_value(&one, 0)       ? MOEA_VERDICT_SKIPPED
           : moea_total_violation(&one, 0) > 0 ? MOEA_VERDICT_INFEASIBLE
                                               : MOEA_VERDICT_FEASIBLE;
}

void moea_count_failure(moea_engine *self, const double *f, const double *g)
{
    const moea_verdict verdict = moea_verdict_of(self, f, g);
    self->n_failed += verdict == MOEA_VERDICT_FAILED;
    self->n_skipped += verdict == MOEA_VERDICT_SKIPPED;
}
