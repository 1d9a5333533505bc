#include "engine/ask.h"

#include "engine/breed.h"
#include "engine/offspring.h"
#include "population/estimates.h"

size_t moea_next_batch_size(const moea_engine *self)
{
    const size_t left = self->offspring.queued + moea_first_batch_gap(self);
    return MOEA_MIN(left ? left : moea_next_batch(&self->search), MOEA_MAX_POPULATION);
}

moea_status moea_breed_fixed(moea_engine *self, size_t n, const double *values)
{
    moea_fixing fixing;
    moea_status status = moea_fixing_init(&fixing, self, values);
    if (!status && n > 0)
        status = moea_breed(self, n, &fixing);
    moea_arena_free(&fixing.arena);
    return status;
}

void moea_take_back_pending(moea_engine *self)
{
    moea_offspring *offspring = &self->offspring;
    for (size_t i = offspring->head; i < offspring->tail; i++) {
        moea_slot_facts *facts = &self->search.designs.record[offspring->slot[i]];
        if (facts->stage == MOEA_PENDING)
            facts->stage = MOEA_QUEUED;
    }
    offspring->queued += offspring->pending;
    offspring->pending = 0;
    offspring->next_queued = offspring->next_pending = offspring->head;
}

void moea_cancel_slot(moea_engine *self, uint32_t slot)
{
    const moea_designs *designs = &self->search.designs;
    const bool is_replicate = designs->is_noisy && moea_next_copy(designs, slot, MOEA_NONE) != MOEA_NONE;
    if (!is_replicate && designs->record[slot].origin != MOEA_CONTROL)
        moea_forget_visit(&self->visited, moea_x(designs, slot));
    moea_drop(self, slot);
}
