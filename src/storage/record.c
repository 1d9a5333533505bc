#include "storage/record.h"

#include "engine/history.h"

moea_status moea_transfer_table(moea_optimizer *self, moea_stream *stream, moea_table *table)
{
    const size_t width = moea_row_width(self);
    size_t count = table->count;
    moea_transfer_size(stream, &count, 0, self->search.options.history ? moea_stream_room(stream, 8 * width) : 0);
    if (stream->in)
        MOEA_TRY(moea_reserve_table(self, table, count));
    moea_transfer_64(stream, table->rows, count * width);
    for (; table->count < count; table->count++) {
        table->stamps[table->count] = (moea_stamp){.seconds = NAN};
        table->texts[table->count] = 0;
    }
    return MOEA_OK;
}

void moea_guess_numbers(moea_optimizer *self)
{
    for (size_t i = 0; i < self->history.counted.count; i++)
        self->history.counted.stamps[i].number = i + 1;
    self->n_numbered = self->n_evals - MOEA_MIN(self->n_evals, self->offspring.told);
    for (size_t i = self->offspring.head; i < self->offspring.tail; i++) {
        const uint32_t slot = self->offspring.slot[i];
        const bool was_handed_out = self->search.designs.record[slot].stage != MOEA_QUEUED;
        self->stamps[slot] = (moea_stamp){was_handed_out ? ++self->n_numbered : 0, NAN};
    }
}

void moea_transfer_numbers(moea_optimizer *self, moea_stream *stream)
{
    moea_transfer_count(stream, &self->n_numbered);
    for (size_t i = self->offspring.head; i < self->offspring.tail; i++) {
        const uint32_t slot = self->offspring.slot[i];
        uint64_t *number = &self->stamps[slot].number;
        moea_transfer_count(stream, number);
        moea_stream_require(stream, *number <= self->n_numbered &&
                                        (*number > 0 || self->search.designs.record[slot].stage == MOEA_QUEUED));
    }
}

moea_status moea_transfer_record(moea_optimizer *self, moea_stream *stream)
{
    moea_history *history = &self->history;
    moea_transfer_flag(stream, &history->is_limited);
    for (size_t i = self->offspring.head; i < self->offspring.tail; i++)
        moea_transfer_64(stream, &self->stamps[self->offspring.slot[i]].seconds, 1);
    for (size_t i = 0; i < history->counted.count; i++) {
        moea_transfer_count(stream, &history->counted.stamps[i].number);
        moea_transfer_64(stream, &history->counted.stamps[i].seconds, 1);
    }
    return moea_transfer_table(self, stream, &history->given);
}
