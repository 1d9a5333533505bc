#include "engine/offspring.h"
#include "engine/result.h"
#include "storage/older/older.h"
#include "storage/rows.h"
#include "study/asking.h"
#include "variation/rounding.h"

typedef struct {
    moea_study *study;
    const char **texts; /* by slot */
    double *seconds;    /* by slot */
    moea_arena arena;
} reader;

/* Rows of X, minimised F and G. They are numbered in their order, until a later section says otherwise. */
static moea_status read_table(moea_study *study, moea_stream *stream, moea_table *table)
{
    const moea_engine *engine = study->engine;
    size_t count = 0;
    moea_transfer_size(stream, &count, 0, study->record.history ? moea_stream_room(stream, 8 * table->width) : 0);
    if (!moea_table_reserve(table, count))
        return MOEA_NO_MEMORY;
    while (table->count < count && !stream->broken) {
        moea_row *row = moea_table_insert(table, table->count + 1);
        double *values = moea_values_of(table, row), *f = values + engine->problem.n_var;
        row->status = MOEA_ROW_OK;
        moea_transfer_64(stream, values, table->width);
        for (size_t k = 0; k < engine->problem.n_obj; k++)
            f[k] = isnan(f[k]) ? NAN : engine->sign[k] * f[k];
        moea_stream_require(stream, moea_is_sound_row(study, values, table == &study->record.given));
    }
    return MOEA_OK;
}

static moea_status read_history(moea_study *study, moea_stream *stream)
{
    moea_engine *engine = study->engine;
    MOEA_TRY(read_table(study, stream, &study->record.counted));
    engine->last_id = engine->n_evals - MOEA_MIN(engine->n_evals, engine->offspring.told);
    engine->last_id = MOEA_MAX(engine->last_id, study->record.counted.count);
    for (size_t at = engine->offspring.head; at < engine->offspring.tail; at++)
        if (engine->search.designs.record[engine->offspring.slot[at]].stage != MOEA_QUEUED)
            engine->ids[engine->offspring.slot[at]] = (int64_t)++engine->last_id;
    return MOEA_OK;
}

moea_status moea_read_unnamed_sections(moea_stream *stream, moea_sections table, void *context, moea_study *study)
{
    for (const moea_section *section = table.at; section && section < table.at + table.count; section++) {
        if (!section->is_used && !stream->broken)
            MOEA_TRY(section->transfer(context, stream));
        if (strcmp(section->name, "designs") == 0 && !stream->broken)
            MOEA_TRY(read_history(study, stream));
    }
    return MOEA_OK;
}

/* ---- The sections of version 2 ---- */

static moea_status transfer_history(void *context, moea_stream *stream)
{
    return read_history(((reader *)context)->study, stream);
}

static moea_status transfer_numbers(void *context, moea_stream *stream)
{
    moea_engine *engine = ((reader *)context)->study->engine;
    moea_transfer_count(stream, &engine->last_id);
    for (size_t at = engine->offspring.head; at < engine->offspring.tail; at++) {
        const uint32_t slot = engine->offspring.slot[at];
        uint64_t id = 0;
        moea_transfer_count(stream, &id);
        moea_stream_require(stream, id <= engine->last_id &&
                                        (id > 0 || engine->search.designs.record[slot].stage == MOEA_QUEUED));
        engine->ids[slot] = (int64_t)id;
    }
    return MOEA_OK;
}

static moea_status transfer_record(void *context, moea_stream *stream)
{
    reader *r = context;
    moea_engine *engine = r->study->engine;
    moea_record *record = &r->study->record;
    bool is_limited = false;
    moea_transfer_flag(stream, &is_limited);
    moea_stream_require(stream, record->history);
    engine->search.options.history = record->history = is_limited ? MOEA_AUTO : record->history;
    for (size_t at = engine->offspring.head; at < engine->offspring.tail; at++)
        moea_transfer_64(stream, &r->seconds[engine->offspring.slot[at]], 1);
    for (size_t i = 0; i < record->counted.count; i++) {
        moea_transfer_count(stream, &record->counted.rows[i].id);
        moea_transfer_64(stream, &record->counted.rows[i].seconds, 1);
    }
    MOEA_TRY(read_table(r->study, stream, &record->given));
    record->n_given = record->given.count;
    return MOEA_OK;
}

static void read_texts_of_list(reader *r, moea_stream *stream, moea_slot_list list)
{
    for (size_t i = 0; i < list.count; i++)
        if (r->study->engine->search.designs.record[list.slot[i]].stage >= MOEA_TOLD)
            moea_transfer_text(stream, &r->texts[list.slot[i]]);
}

static moea_status read_texts_of_table(moea_stream *stream, moea_table *table)
{
    bool failed = false;
    for (size_t i = 0; i < table->count; i++) {
        const char *text = NULL;
        moea_transfer_text(stream, &text);
        table->rows[i].texts = moea_new_texts(NULL, text, &failed);
    }
    return failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static moea_status transfer_extras(void *context, moea_stream *stream)
{
    reader *r = context;
    const moea_engine *engine = r->study->engine;
    const moea_offspring *offspring = &engine->offspring;
    read_texts_of_list(r, stream, (moea_slot_list){engine->search.population.slot, engine->search.population.count});
    read_texts_of_list(r, stream, (moea_slot_list){engine->search.archive.slot, engine->search.archive.count});
    read_texts_of_list(r, stream,
                       (moea_slot_list){offspring->slot + offspring->head, offspring->tail - offspring->head});
    read_texts_of_list(r, stream, (moea_slot_list){engine->finalists.slot, engine->finalists.count});
    return read_texts_of_table(stream, &r->study->record.counted);
}

static moea_status transfer_further_extras(void *context, moea_stream *stream)
{
    reader *r = context;
    const moea_evaluated *evaluated = &r->study->engine->search.evaluated;
    read_texts_of_list(r, stream, (moea_slot_list){evaluated->slot, evaluated->count});
    return read_texts_of_table(stream, &r->study->record.given);
}

static moea_status transfer_nothing(void *context, moea_stream *stream)
{
    (void)context;
    (void)stream;
    return MOEA_OK;
}

static const moea_section table[] = {
    {.name = "history", .transfer = transfer_history},
    {.name = "numbers", .transfer = transfer_numbers, .is_used = moea_always},
    {.name = "record", .transfer = transfer_record, .is_used = moea_always},
    {.name = "extras", .transfer = transfer_extras, .is_used = moea_always},
    {.name = "further extras", .transfer = transfer_further_extras, .is_used = moea_always},
    {.name = "beyond", .transfer = transfer_nothing, .is_used = moea_always},
};

bool moea_is_older_section(const char *name)
{
    return moea_has_section((moea_sections)MOEA_LIST(table), name) || moea_is_known_section(name);
}

/* ---- From the held designs to their rows ---- */

/* Each design that was handed out gets a row, as it would today. */
static moea_status add_rows_of_offspring(reader *r)
{
    moea_study *study = r->study;
    moea_engine *engine = study->engine;
    moea_record *record = &study->record;
    const moea_designs *designs = &engine->search.designs;
    bool failed = !moea_record_reserve(record, false, engine->offspring.tail - engine->offspring.head);
    for (size_t at = engine->offspring.head; at < engine->offspring.tail && !failed; at++) {
        const uint32_t slot = engine->offspring.slot[at];
        if (engine->ids[slot] == 0 || moea_find_row(record, engine->ids[slot]))
            continue;
        moea_row *row = moea_open_row(record, engine->ids[slot], moea_x(designs, slot));
        if (designs->record[slot].stage == MOEA_TOLD) {
            double *f = moea_row_values(record, engine->ids[slot]) + designs->n_var;
            for (size_t k = 0; k < designs->n_obj; k++)
                f[k] = isnan(moea_f(designs, slot)[k]) ? NAN : engine->sign[k] * moea_f(designs, slot)[k];
            moea_copy(f + designs->n_obj, moea_stated_g(&engine->limits, designs, slot), engine->problem.n_constraints);
            row->status = MOEA_ROW_OK;
            row->seconds = r->seconds[slot];
            row->texts = moea_new_texts(NULL, r->texts[slot], &failed);
        }
    }
    return failed ? MOEA_NO_MEMORY : MOEA_OK;
}

/* A noisy design is known by its variables, and any other by its objectives too. */
static uint64_t key_of(const moea_engine *engine, const double *x, const double *f)
{
    return moea_key_of(moea_key_of(0, x, engine->problem.n_var), f, engine->problem.noisy ? 0 : engine->problem.n_obj);
}

static moea_status match_ranked(reader *r, moea_index *rows)
{
    moea_study *study = r->study;
    moea_engine *engine = study->engine;
    moea_slot_list lists[MOEA_HELD_LISTS];
    if (!moea_index_reserve(rows,
                            moea_held_lists(engine, lists) + study->record.counted.count + study->record.given.count))
        return MOEA_NO_MEMORY;
    for (int64_t sign = -1; sign <= 1; sign += 2) {
        const moea_table *own = moea_table_of(&study->record, sign);
        for (size_t i = 0; i < own->count; i++) {
            const double *x = moea_values_of(own, &own->rows[i]);
            int64_t *id = moea_index_at(rows, key_of(engine, x, x + engine->problem.n_var));
            *id = *id || !moea_has_results(&own->rows[i]) ? *id : sign * (int64_t)own->rows[i].id;
        }
    }
    for (size_t l = 0; l < MOEA_HELD_LISTS; l++) {
        for (size_t i = 0; i < lists[l].count; i++) {
            const uint32_t slot = lists[l].slot[i];
            if (engine->search.designs.record[slot].stage != MOEA_RANKED)
                continue;
            moea_read_values(engine, &engine->search.designs, slot, engine->one_row, NULL);
            int64_t *id = moea_index_at(rows, key_of(engine, moea_x(&engine->search.designs, slot), engine->one_row));
            engine->ids[slot] = *id > 0 && engine->search.designs.record[slot].origin == MOEA_BEYOND_SPACE ? 0 : *id;
            MOEA_TRY(moea_recover_row(study, slot));
            moea_row *row = moea_find_row(&study->record, *id = engine->ids[slot]);
            bool failed = false;
            row->texts = row->texts ? row->texts : moea_new_texts(NULL, r->texts[slot], &failed);
            if (failed)
                return MOEA_NO_MEMORY;
        }
    }
    return MOEA_OK;
}

static moea_status read_record(reader *r, const moea_stream *sections, moea_index *rows)
{
    moea_study *study = r->study;
    moea_engine *engine = study->engine;
    const moea_table *counted = &study->record.counted;
    const size_t n_slots = engine->search.designs.capacity;
    r->texts = MOEA_ZEROS(&r->arena, const char *, n_slots);
    r->seconds = MOEA_NEW(&r->arena, double, n_slots);
    if (r->arena.failed)
        return MOEA_NO_MEMORY;
    for (size_t slot = 0; slot < n_slots; slot++)
        r->seconds[slot] = NAN;
    if (sections)
        MOEA_TRY(moea_read_sections(*sections, (moea_sections)MOEA_LIST(table), r));
    if (!moea_table_sort(&study->record.counted))
        return MOEA_NO_MEMORY;
    if (counted->count > 0 && counted->rows[0].id == 0)
        return MOEA_BAD_STATE;
    engine->last_id = MOEA_MAX(engine->last_id, counted->count ? counted->rows[counted->count - 1].id : 0);
    MOEA_TRY(add_rows_of_offspring(r));
    return match_ranked(r, rows);
}

/* Version 1 kept no filters of visited designs. Its history and the designs that it holds are what can be known. */
static moea_status remember_designs(moea_study *study)
{
    moea_engine *engine = study->engine;
    const moea_designs *designs = &engine->search.designs;
    const moea_table *counted = &study->record.counted;
    if (!engine->variables.any_discrete || !engine->visited.has_filters || engine->visited.count > 0)
        return MOEA_OK;
    if (!moea_visited_reserve(&engine->visited, designs->used + counted->count))
        return MOEA_NO_MEMORY;
    for (size_t slot = 0; slot < designs->used; slot++)
        if (designs->record[slot].origin != MOEA_BEYOND_SPACE) /* those are never marked */
            moea_visit(&engine->visited, moea_x(designs, slot));
    for (size_t i = 0; i < counted->count; i++)
        if (moea_check_designs(&engine->variables, "", moea_values_of(counted, &counted->rows[i]), 0, 1, false, NULL) ==
            MOEA_OK)
            moea_visit(&engine->visited, moea_values_of(counted, &counted->rows[i]));
    return MOEA_OK;
}

moea_status moea_read_older_record(moea_study *study, const moea_stream *sections)
{
    reader r = {.study = study};
    moea_index rows = {0};
    const moea_status status = read_record(&r, sections, &rows);
    moea_index_free(&rows);
    moea_arena_free(&r.arena);
    MOEA_TRY(status);
    study->may_be_noisy = true;
    study->control.is_settled = study->engine->last_id >= MOEA_CONTROL_PLACE;
    return remember_designs(study);
}
