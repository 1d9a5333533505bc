/* These journals know a told design by its variables. A recall had no entry, so each entry says whether any design was
 * pending. A short ask, of version 1, has only its number of designs, and is replayed by breeding again. */
#include "storage/journal.h"

#include "engine/ask.h"
#include "engine/offspring.h"
#include "storage/older/notes.h"
#include "storage/older/older.h"
#include "study/telling.h"
#include "variation/rounding.h"

typedef struct {
    moea_entry_context breeding; /* first, for the sections that are still today's */
    moea_rows rows;
    size_t n_extras, n_seconds;
    bool has_bred_again;
    moea_arena arena;
} reader;

static moea_engine *engine_of(const reader *r)
{
    return r->breeding.study->engine;
}

static moea_status read_rows(reader *r, moea_stream *stream)
{
    const moea_problem *p = &engine_of(r)->problem;
    moea_rows *rows = &r->rows;
    if (!(rows->X = MOEA_NEW_TABLE(&r->arena, double, rows->n, moea_row_width(engine_of(r)))))
        return MOEA_NO_MEMORY;
    rows->F = rows->X + rows->n * p->n_var;
    rows->G = rows->F + rows->n * p->n_obj;
    moea_transfer_64(stream, rows->X, rows->n * moea_row_width(engine_of(r)));
    return stream->broken ? MOEA_BAD_STATE : MOEA_OK;
}

static moea_status transfer_asked(void *context, moea_stream *stream)
{
    reader *r = context;
    bool none_was_pending = false;
    moea_transfer_flag(stream, &none_was_pending);
    moea_transfer_size(stream, &r->breeding.asked.count, 0, MOEA_MAX_POPULATION);
    if (none_was_pending)
        moea_take_back_pending(engine_of(r));
    return moea_hand_out_rows(r->breeding.study, &r->breeding.asked, NULL, NULL);
}

static moea_status transfer_extras(void *context, moea_stream *stream)
{
    reader *r = context;
    moea_transfer_size(stream, &r->n_extras, 0, moea_stream_room(stream, 1));
    if (!(r->rows.extras = MOEA_NEW(&r->arena, const char *, r->n_extras)))
        return MOEA_NO_MEMORY;
    for (size_t i = 0; i < r->n_extras; i++)
        moea_transfer_text(stream, &r->rows.extras[i]);
    return MOEA_OK;
}

static moea_status transfer_seconds(void *context, moea_stream *stream)
{
    reader *r = context;
    moea_transfer_size(stream, &r->n_seconds, 0, moea_stream_room(stream, 8));
    r->rows.seconds = (double *)moea_transfer_array(stream, NULL, r->n_seconds, 8, &r->arena);
    return r->arena.failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static moea_status transfer_told(void *context, moea_stream *stream)
{
    reader *r = context;
    moea_rows *rows = &r->rows;
    bool none_is_pending = false;
    moea_transfer_flag(stream, &none_is_pending);
    moea_transfer_size(stream, &rows->n, 0, moea_stream_room(stream, 8 * moea_row_width(engine_of(r))));
    moea_stream_require(stream,
                        (!rows->extras || r->n_extras == rows->n) && (!rows->seconds || r->n_seconds == rows->n));
    MOEA_TRY(read_rows(r, stream));
    MOEA_TRY(moea_tell_verbatim(r->breeding.study, rows, NULL));
    if (none_is_pending)
        moea_take_back_pending(engine_of(r));
    return MOEA_OK;
}

static const moea_section table[] = {
    {.name = "asked", .transfer = transfer_asked, .is_used = moea_always},
    {.name = "extras", .transfer = transfer_extras, .is_used = moea_always},
    {.name = "seconds", .transfer = transfer_seconds, .is_used = moea_always},
    {.name = "told", .transfer = transfer_told, .is_used = moea_always},
};

static const moea_sections breeding = MOEA_LIST(moea_breeding_sections), others = MOEA_LIST(table);

static bool is_known_section(const char *name)
{
    return moea_has_section(breeding, name) || moea_has_section(others, name);
}

/* ---- Short entries ---- */

static moea_status replay_short_ask(reader *r, uint64_t n)
{
    const moea_engine *engine = engine_of(r);
    if (engine->callbacks.needs_repair || engine->callbacks.needs_precheck ||
        engine->search.options.variation == MOEA_VARIATION_CUSTOM)
        return MOEA_OK; /* the caller's functions are not here; the tells count all the same */
    if (n > MOEA_MAX_POPULATION || n > MOEA_MAX_VALUES / engine->problem.n_var)
        return MOEA_BAD_STATE;
    MOEA_TRY(moea_ask_study(r->breeding.study, (size_t)n, NULL, NULL, NULL, &r->breeding.asked));
    r->has_bred_again |= r->breeding.asked.has_bred;
    return MOEA_OK;
}

/* This release may breed other designs than the one that wrote the journal. A told design that is not among them then
 * takes the place of one, so that none is left pending that nobody was given, and the batches end as they did. */
static void put_in_place_of_pending(moea_study *study, size_t n, const double *X)
{
    moea_engine *engine = study->engine;
    const moea_designs *designs = &engine->search.designs;
    for (size_t at = engine->offspring.head; at < engine->offspring.tail && n > 0; at++) {
        const uint32_t slot = engine->offspring.slot[at], hash = moea_hash_of(engine, X);
        if (designs->record[slot].stage != MOEA_PENDING)
            continue;
        if (moea_designs_find(designs, X, hash, MOEA_PENDING) == MOEA_NONE) {
            moea_forget_visit(&engine->visited, moea_x(designs, slot));
            moea_visit(&engine->visited, X);
            moea_replace(engine, slot, X, hash);
            if (moea_find_row(&study->record, engine->ids[slot]))
                moea_copy(moea_row_values(&study->record, engine->ids[slot]), X, designs->n_var);
        }
        X += designs->n_var;
        n--;
    }
}

static moea_status replay_short_tell(reader *r, uint64_t n, moea_stream body)
{
    moea_engine *engine = engine_of(r);
    r->rows.n = (size_t)n;
    MOEA_TRY(read_rows(r, &body));
    if (r->has_bred_again &&
        moea_check_designs(&engine->variables, "", r->rows.X, 0, r->rows.n, false, NULL) == MOEA_OK) {
        MOEA_TRY(moea_reserve_offspring(engine, r->rows.n));
        put_in_place_of_pending(r->breeding.study, r->rows.n, r->rows.X);
    }
    return moea_tell_verbatim(r->breeding.study, &r->rows, NULL);
}

static moea_status replay_sections(reader *r, moea_stream body)
{
    MOEA_TRY(moea_check_sections(body, is_known_section, engine_of(r)->error));
    MOEA_TRY(moea_read_sections(body, breeding, r));
    return moea_read_sections(body, others, r);
}

static moea_status read_entry(void *context, uint32_t kind, uint64_t size, moea_stream body)
{
    reader *r = context;
    r->rows = (moea_rows){.size = sizeof r->rows};
    r->breeding.asked = (moea_asked){0};
    r->breeding.entry.asked = &r->breeding.asked;
    r->arena = (moea_arena){0};
    const moea_status status = kind == MOEA_SHORT_ASK        ? replay_short_ask(r, size)
                               : kind == MOEA_SHORT_TELL     ? replay_short_tell(r, size, body)
                               : kind == MOEA_SECTIONS_ENTRY ? replay_sections(r, body)
                                                             : MOEA_BAD_STATE;
    moea_arena_free(&r->arena);
    return status;
}

moea_status moea_replay_older(moea_study *study, moea_stream *stream)
{
    reader r = {.breeding.study = study};
    MOEA_TRY(moea_read_entries(study, stream, read_entry, &r));
    return moea_read_older_notes(study) ? moea_no_memory(study->engine->error, "the saved state") : MOEA_OK;
}
