/* Handing designs out, and taking them back. */
#include "engine/ask.h"

#include "engine/breed.h"
#include "engine/offspring.h"
#include "engine/survival.h"

MOEA_ENTRY(size_t, moea_batch_size, (const moea_optimizer *self), (self))
{
    if (!self)
        return 0;
    const size_t left = self->offspring.queued + moea_first_batch_gap(self);
    return MOEA_MIN(left ? left : moea_next_batch(&self->search), MOEA_MAX_POPULATION);
}

MOEA_HANDLE_ENTRY(moea_ask, (moea_optimizer *self, size_t n, double *X, size_t *count), (self, n, X, count))
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    const moea_offspring *offspring = &self->offspring;
    MOEA_TRY(moea_check_size("n", n, 0, MOEA_MAX_POPULATION, &self->error));
    if (!count || (n > 0 && !X))
        return moea_invalid(&self->error, "X and count must not be NULL");
    const size_t before = offspring->queued;
    const bool breeds = n > before || (n > 0 && !self->started);
    if (breeds)
        MOEA_TRY(moea_breed(self, n, NULL));
    self->last_ask = (moea_last_ask){.is_current = true,
                                     .none_was_pending = offspring->pending == 0,
                                     .bred = breeds,
                                     .n = n,
                                     .n_bred = offspring->queued - before};
    *count = self->last_ask.count = moea_hand_out(self, n, X);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_ask_fixed, (moea_optimizer *self, size_t n, const double *values, double *X, size_t *count),
                  (self, n, values, X, count))
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    const size_t before = self->offspring.queued;
    moea_fixing fixing;
    moea_status status = moea_fixing_init(&fixing, self, values);
    if (!status && n > 0)
        status = moea_breed(self, n, &fixing);
    moea_arena_free(&fixing.arena);
    *count = self->offspring.queued - before;
    moea_hand_out_from(self, self->offspring.tail - *count, *count, X);
    self->last_ask.is_current = false;
    return status;
}

MOEA_ENTRY(uint64_t, moea_number_of, (const moea_optimizer *self, const double *x), (self, x))
{
    const uint32_t slot = moea_designs_find(&self->search.designs, x, moea_hash_of(self, x), MOEA_PENDING);
    return slot == MOEA_NONE ? 0 : self->stamps[slot].number;
}

MOEA_HANDLE_ENTRY(moea_adopt_batch, (moea_optimizer *self, size_t n, const double *X), (self, n, X))
{
    MOEA_TRY(moea_reserve_known(self, n));
    moea_run_survival(self);
    moea_use_filters(&self->visited); /* its own samples would start with the same designs */
    for (const double *x = X; x < X + n * self->problem.n_var; x += self->problem.n_var) {
        const uint32_t hash = moea_hash_of(self, x);
        if (self->started || moea_designs_find(&self->search.designs, x, hash, MOEA_QUEUED) == MOEA_NONE)
            moea_enqueue(self, x, hash, MOEA_NONE); /* else it is a start design */
    }
    self->started = true;
    self->due = MOEA_MAX(n, 1);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_recall, (moea_optimizer *self), (self))
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    moea_offspring *offspring = &self->offspring;
    for (size_t i = offspring->head; i < offspring->tail; i++) {
        moea_record *record = &self->search.designs.record[offspring->slot[i]];
        if (record->stage == MOEA_PENDING)
            record->stage = MOEA_QUEUED;
    }
    offspring->queued += offspring->pending;
    offspring->pending = 0;
    offspring->next_queued = offspring->next_pending = offspring->head;
    return MOEA_OK;
}
