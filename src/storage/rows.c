#include "storage/rows.h"

#include "engine/matching.h"
#include "engine/offspring.h"

enum {
    ROW_HEAD_SIZE = 8 + 8 + 1,
    IS_LOOSE = 0x10,
    HAS_LOOSE_TEXTS = 0x20,
    HAS_TEXTS = 0x40,
    IS_CONTROL = 0x80,
    STATUS_BITS = 0x0F
};

bool moea_is_sound_row(moea_study *study, const double *x, bool is_given)
{
    const moea_variables *variables = &study->engine->variables;
    return moea_check_designs(variables, "", x, 0, 1, false, NULL) == MOEA_OK ||
           moea_fit_of(study->engine, x).kind < (is_given ? MOEA_FIT_INVALID : MOEA_FIT_FAR);
}

static moea_status transfer_row(moea_study *study, moea_stream *stream, moea_table *table, moea_row *row)
{
    uint8_t flags = (uint8_t)(row->status | IS_LOOSE * row->is_loose | HAS_LOOSE_TEXTS * row->has_loose_texts |
                              HAS_TEXTS * (row->texts != NULL) | IS_CONTROL * row->is_control);
    const char *error = moea_error_of(row), *extras = moea_extras_of(row);
    moea_transfer_count(stream, &row->id);
    moea_transfer_64(stream, &row->seconds, 1);
    moea_transfer_bytes(stream, &flags, 1);
    moea_transfer_64(stream, moea_values_of(table, row), table->width);
    if (flags & HAS_TEXTS) {
        moea_transfer_text(stream, &error);
        moea_transfer_text(stream, &extras);
    }
    if (!stream->in)
        return MOEA_OK;
    const bool is_given = table == &study->record.given;
    bool failed = false;
    row->status = flags & STATUS_BITS;
    row->is_loose = flags & IS_LOOSE;
    row->is_control = flags & IS_CONTROL;
    row->has_loose_texts = flags & HAS_LOOSE_TEXTS;
    row->texts = moea_new_texts(error, extras, &failed);
    moea_stream_require(stream, row->status == MOEA_ROW_OK || row->status == MOEA_ROW_CANCELLED ||
                                    row->status == MOEA_ROW_TIMEOUT ||
                                    row->status == (is_given ? MOEA_ROW_BEYOND : MOEA_ROW_PENDING));
    moea_stream_require(stream, moea_is_sound_row(study, moea_values_of(table, row), is_given));
    return failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static moea_status transfer_table(moea_study *study, moea_stream *stream, moea_table *table, uint64_t *last_id)
{
    size_t count = table->count;
    moea_transfer_count(stream, last_id);
    moea_transfer_size(stream, &count, 0, moea_stream_room(stream, ROW_HEAD_SIZE + 8 * table->width));
    if (stream->in && !moea_table_reserve(table, count))
        return MOEA_NO_MEMORY;
    for (size_t i = 0; i < count && !stream->broken; i++) {
        if (stream->in)
            table->rows[table->count++] = (moea_row){0};
        MOEA_TRY(transfer_row(study, stream, table, &table->rows[i]));
        moea_stream_require(stream,
                            table->rows[i].id > (i ? table->rows[i - 1].id : 0) && table->rows[i].id <= *last_id);
    }
    return MOEA_OK;
}

moea_status moea_transfer_record(moea_study *study, moea_stream *stream)
{
    moea_record *record = &study->record;
    MOEA_TRY(transfer_table(study, stream, &record->counted, &study->engine->last_id));
    MOEA_TRY(transfer_table(study, stream, &record->given, &record->n_given));
    if (stream->in) {
        moea_count_bytes(record);
        record->swept_bytes = record->loose_bytes;
    }
    return MOEA_OK;
}

/* A run would hand out a design for ever if its id did not lead back to it. */
static bool can_all_be_told(moea_study *study)
{
    const moea_engine *engine = study->engine;
    for (size_t at = engine->offspring.head; at < engine->offspring.tail; at++) {
        const uint32_t slot = engine->offspring.slot[at];
        const moea_row *row =
            moea_is_outstanding(engine, slot) ? moea_find_row(&study->record, engine->ids[slot]) : NULL;
        if (row && moea_slot_of_row(study, engine->ids[slot], row) != slot)
            return false;
    }
    return true;
}

void moea_transfer_ids(moea_study *study, moea_stream *stream)
{
    moea_engine *engine = study->engine;
    moea_slot_list lists[MOEA_HELD_LISTS];
    moea_held_lists(engine, lists);
    for (size_t l = 0; l < MOEA_HELD_LISTS; l++) {
        for (size_t i = 0; i < lists[l].count; i++) {
            const moea_slot_facts facts = engine->search.designs.record[lists[l].slot[i]];
            int64_t *id = &engine->ids[lists[l].slot[i]];
            moea_transfer_64(stream, id, 1);
            const int64_t least =
                facts.stage == MOEA_RANKED ? -(int64_t)study->record.n_given : facts.stage != MOEA_QUEUED;
            moea_stream_require(stream, *id >= least &&
                                            *id <= (facts.origin == MOEA_BEYOND_SPACE ? 0 : (int64_t)engine->last_id));
        }
    }
    if (stream->in && !stream->broken)
        moea_stream_require(stream, can_all_be_told(study));
}

moea_status moea_transfer_names(moea_study *study, moea_stream *stream)
{
    moea_status status = MOEA_OK;
    for (int list = 0; list < MOEA_NAME_LISTS && !status; list++) {
        const size_t n = moea_count_names(&study->engine->problem, list);
        bool are_there = study->names[list] != NULL;
        moea_transfer_flag(stream, &are_there);
        moea_stream_require(stream, !are_there || n <= moea_stream_room(stream, 1));
        if (!are_there || stream->broken)
            continue;
        moea_arena arena = {0};
        const char **names = stream->in ? MOEA_NEW(&arena, const char *, n) : (const char **)study->names[list];
        for (size_t k = 0; k < n && names; k++)
            moea_transfer_text(stream, &names[k]);
        status = !names ? MOEA_NO_MEMORY : stream->in ? moea_take_names(study, list, names) : MOEA_OK;
        moea_arena_free(&arena);
    }
    return status;
}
