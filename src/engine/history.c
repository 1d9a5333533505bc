#include "engine/history.h"

#include <stdlib.h>

/* Of a limited history. They are far beyond a study of dear evaluations, and keep the checkpoint of a cheap one within
 * some tens of megabytes. */
enum { MOST_ROWS = MOEA_SIZE(100000, 20), MOST_VALUES = 4000000, MOST_TEXT_BYTES = 100000000 };

static void free_table(moea_table *table)
{
    free(table->rows);
    free(table->stamps);
    free(table->texts);
}

void moea_history_free(moea_history *history)
{
    free_table(&history->counted);
    free_table(&history->given);
    *history = (moea_history){0};
}

size_t moea_room_in_history(const moea_optimizer *self, const moea_table *table)
{
    if (!self->search.options.history || !self->history.is_limited)
        return self->search.options.history ? SIZE_MAX : 0;
    const size_t most = MOEA_MIN(MOST_ROWS, MOST_VALUES / moea_row_width(self));
    return self->history.text_bytes < MOST_TEXT_BYTES ? most - MOEA_MIN(table->count, most) : 0;
}

moea_status moea_reserve_table(moea_optimizer *self, moea_table *table, size_t more)
{
    const size_t needed = table->count + more, capacity = needed + needed / 2;
    if (needed <= table->capacity)
        return MOEA_OK;
    bool failed = false;
    table->rows = moea_resize(table->rows, capacity, moea_row_width(self), sizeof *table->rows, &failed);
    table->stamps = moea_resize(table->stamps, capacity, 1, sizeof *table->stamps, &failed);
    table->texts = moea_resize(table->texts, capacity, 1, sizeof *table->texts, &failed);
    if (failed)
        return moea_no_memory(&self->error, "the history");
    table->capacity = capacity;
    return MOEA_OK;
}

moea_status moea_reserve_history(moea_optimizer *self, size_t more)
{
    const size_t room = moea_room_in_history(self, &self->history.counted);
    return room ? moea_reserve_table(self, &self->history.counted, MOEA_MIN(self->offspring.told + more, room))
                : MOEA_OK;
}

void moea_add_to_history(moea_optimizer *self, moea_table *table, uint32_t slot)
{
    const moea_designs *designs = &self->search.designs;
    if (moea_room_in_history(self, table) == 0)
        return;
    const size_t i = table->count++, text = self->extras.pool ? self->extras.of_slot[slot] : 0;
    MOEA_ASSERT(i < table->capacity);
    table->stamps[i] = self->stamps[slot];
    table->texts[i] = text;
    self->history.text_bytes += text ? strlen(self->extras.pool + text) : 0;
    double *row = table->rows + i * moea_row_width(self);
    moea_copy(row, moea_x(designs, slot), designs->n_var);
    moea_copy(row + designs->n_var, moea_f(designs, slot), designs->n_obj);
    moea_copy(row + designs->n_var + designs->n_obj, moea_stated_g(&self->limits, designs, slot),
              self->problem.n_constraints);
}

MOEA_HANDLE_ENTRY(moea_set_history, (moea_optimizer *self, int kind), (self, kind))
{
    MOEA_NEEDS_IDLE_HANDLE(self);
    if (kind == MOEA_HISTORY_OFF)
        moea_history_free(&self->history);
    else
        MOEA_TRY(moea_reserve_table(self, &self->history.counted, self->offspring.told));
    for (size_t i = self->offspring.head; i < self->offspring.tail && !self->search.options.history; i++)
        self->stamps[self->offspring.slot[i]].seconds = NAN;
    self->search.options.history = kind != MOEA_HISTORY_OFF;
    self->history.is_limited = kind == MOEA_HISTORY_LIMITED;
    return MOEA_OK;
}

int moea_kind_of_history(const moea_optimizer *self)
{
    return !self->search.options.history ? MOEA_HISTORY_OFF
           : self->history.is_limited    ? MOEA_HISTORY_LIMITED
                                         : MOEA_HISTORY_WHOLE;
}
