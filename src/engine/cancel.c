/* Giving up designs that were handed out. */
#include "engine/matching.h"
#include "engine/offspring.h"
#include "engine/tell.h"

/* A design that is found is hidden from the later rows, since two that differ little may be rounded to the same. */
static moea_status find_outstanding(moea_optimizer *self, size_t n, const double *X, uint32_t *slots, uint16_t *stages)
{
    moea_record *record = self->search.designs.record;
    double *x = self->children;
    size_t found = 0;
    MOEA_TRY(moea_check_designs(&self->variables, "X", X, 0, n, true, &self->error));
    for (size_t cursor = 0; found < n; found++) {
        moea_snap_designs(&self->variables, X + found * self->problem.n_var, 1, x);
        const uint32_t slot = slots[found] = moea_find_asked(self, x, moea_hash_of(self, x), &cursor);
        if (slot == MOEA_NONE || !moea_is_outstanding(self, slot))
            break;
        stages[found] = record[slot].stage;
        record[slot].stage = MOEA_DROPPED;
    }
    for (size_t i = 0; i < found; i++)
        record[slots[i]].stage = stages[i];
    if (found < n)
        return moea_invalid(&self->error, "X[%zu] is not pending: it was never handed out, or is told or cancelled",
                            found);
    return MOEA_OK;
}

static void cancel(moea_optimizer *self, size_t n, const uint32_t *slots)
{
    const moea_designs *designs = &self->search.designs;
    for (const uint32_t *slot = slots; slot < slots + n; slot++) {
        const bool is_replicate = designs->is_noisy && moea_next_copy(designs, *slot, MOEA_NONE) != MOEA_NONE;
        if (!is_replicate)
            moea_forget_visit(&self->visited, moea_x(designs, *slot));
        moea_drop(self, *slot);
    }
    moea_remove_dropped(self);
    self->last_ask.is_current = false;
    if (n > 0 && self->arrived > 0)
        moea_count_generations(self, 0, true);
}

MOEA_HANDLE_ENTRY(moea_cancel, (moea_optimizer *self, size_t n, const double *X), (self, n, X))
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    MOEA_TRY(moea_check_evaluations(self, n, X, X, X));
    moea_arena arena = {0};
    uint32_t *slots = MOEA_NEW(&arena, uint32_t, n);
    uint16_t *stages = MOEA_NEW(&arena, uint16_t, n);
    const moea_status status =
        arena.failed ? moea_no_memory(&self->error, "the designs") : find_outstanding(self, n, X, slots, stages);
    if (!status)
        cancel(self, n, slots);
    moea_arena_free(&arena);
    return status;
}
