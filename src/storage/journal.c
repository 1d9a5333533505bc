/* An ask's entry holds the designs that it bred, and the generator's state after them, so replaying it breeds nothing.
 * A tell's entry holds its rows with the ids that they got, so replaying it matches nothing. */
#include "storage/journal.h"

#include "engine/ask.h"
#include "engine/derivatives.h"
#include "engine/estimator.h"
#include "engine/fixing.h"
#include "engine/offspring.h"
#include "engine/survival.h"
#include "study/telling.h"
#include "variation/rounding.h"

enum { SHORT_HEAD_SIZE = 12, HEAD_SIZE = 16, TOLD_ROW_SIZE = 8 + 1 + 8 + 2 };

static bool has_ended(const moea_entry_context *e)
{
    return e->filter && e->filter->has_ended;
}

/* ---- Asks ---- */

static moea_status transfer_child(moea_study *study, moea_stream *stream, size_t at, double *displaced)
{
    moea_engine *engine = study->engine;
    moea_designs *designs = &engine->search.designs;
    uint32_t origin = stream->in ? 0 : designs->record[engine->offspring.slot[at]].origin;
    double *x = stream->in ? engine->children : moea_x(designs, engine->offspring.slot[at]);
    moea_transfer_u32(stream, &origin, 1);
    moea_transfer_64(stream, x, designs->n_var);
    displaced = stream->in ? x + designs->n_var : displaced;
    if (origin == MOEA_CONTROL)
        moea_transfer_64(stream, displaced, designs->n_var);
    if (!stream->in)
        return MOEA_OK;
    if (origin == MOEA_BEYOND_SPACE ||
        moea_check_designs(&engine->variables, "", x, 0, 1 + (origin == MOEA_CONTROL), false, NULL))
        return MOEA_BAD_STATE;
    moea_enqueue(engine, x, moea_hash_of(engine, x), origin);
    if (origin == MOEA_CONTROL) { /* a filter of visits cannot forget */
        moea_visit(&engine->visited, displaced);
        moea_forget_visit(&engine->visited, displaced);
        moea_note_control(study);
    }
    return MOEA_OK;
}

static moea_status transfer_bred(void *context, moea_stream *stream)
{
    moea_entry_context *e = context;
    moea_engine *engine = e->study->engine;
    size_t *count = &e->entry.asked->n_bred;
    if (e->filter && (e->filter->has_ended = e->filter->has_left_out))
        return MOEA_BAD_STATE;
    moea_transfer_size(stream, count, 0, moea_stream_room(stream, 4 + 8 * engine->problem.n_var));
    if (stream->in) {
        MOEA_TRY(moea_reserve_offspring(engine, *count));
        moea_run_survival(engine); /* as before any breeding */
        engine->started = true;
        moea_note_fixing(&engine->search, NULL);
    }
    for (size_t i = 0; i < *count; i++)
        MOEA_TRY(transfer_child(e->study, stream, engine->offspring.tail - *count + i, e->entry.asked->displaced));
    moea_transfer_count(stream, &engine->due);
    moea_transfer_count(stream, &engine->arrived);
    moea_stream_require(stream, engine->due > 0);
    moea_transfer_rng(stream, &engine->search.rng);
    return MOEA_OK;
}

static moea_status transfer_algorithm(void *context, moea_stream *stream)
{
    moea_engine *engine = ((moea_entry_context *)context)->study->engine;
    if (engine->algorithm->transfer)
        engine->algorithm->transfer(&engine->search, stream);
    return MOEA_OK;
}

static moea_status transfer_fixed(void *context, moea_stream *stream)
{
    moea_transfer_fixed(stream, &((moea_entry_context *)context)->study->engine->search);
    return MOEA_OK;
}

static moea_status transfer_estimated(void *context, moea_stream *stream)
{
    return moea_transfer_estimator(((moea_entry_context *)context)->study->engine, stream, true);
}

static moea_status transfer_handed_out(void *context, moea_stream *stream)
{
    moea_entry_context *e = context;
    moea_transfer_flag(stream, &e->entry.asked->is_fixed);
    moea_transfer_size(stream, &e->entry.asked->count, 0, MOEA_MAX_POPULATION);
    return stream->in ? moea_hand_out_rows(e->study, e->entry.asked, NULL, NULL) : MOEA_OK;
}

static moea_status transfer_recalled(void *context, moea_stream *stream)
{
    if (stream->in)
        moea_take_back_pending(((moea_entry_context *)context)->study->engine);
    return MOEA_OK;
}

/* ---- Tells ---- */

/* A flag, and the derivatives if it is set. Returns them, from the arena when reading. */
static const double *transfer_derivatives(const moea_engine *engine, moea_stream *stream, const double *J,
                                          moea_arena *arena)
{
    bool are_there = J != NULL;
    moea_transfer_flag(stream, &are_there);
    return are_there ? moea_transfer_array(stream, J, moea_count_derivatives(engine), 8, arena) : NULL;
}

static void write_told(const moea_study *study, const moea_plan *plan, moea_stream *stream, bool has_jac)
{
    size_t n = 0;
    for (size_t i = 0; i < plan->n; i++)
        n += plan->steps[i].action != MOEA_PASS_OVER;
    moea_transfer_size(stream, &n, 0, SIZE_MAX);
    for (moea_told_row *step = plan->steps; step < plan->steps + plan->n; step++) {
        if (step->action == MOEA_PASS_OVER)
            continue;
        const bool is_new_given = step->id < -(int64_t)study->record.n_given;
        const moea_row row = {.texts = step->texts};
        moea_transfer_64(stream, &(int64_t){is_new_given ? 0 : step->id}, 1);
        moea_transfer_bytes(
            stream,
            &(uint8_t){(uint8_t)((is_new_given && step->status != MOEA_ROW_BEYOND ? MOEA_ROW_GIVEN : step->status) |
                                 MOEA_ROW_REPEAT * step->is_repeat)},
            1);
        moea_transfer_64(stream, &step->seconds, 1);
        moea_transfer_64(stream, step->values, study->record.counted.width);
        moea_transfer_text(stream, &(const char *){moea_error_of(&row)});
        moea_transfer_text(stream, &(const char *){moea_extras_of(&row)});
        if (has_jac)
            transfer_derivatives(study->engine, stream, step->J, NULL);
    }
}

static bool is_left_out(moea_entry_context *e, int64_t id, uint8_t status, const double *f, const double *g)
{
    const moea_problem *p = &e->study->engine->problem;
    bool lacks_a_value = false;
    for (size_t k = 0; k < p->n_obj + p->n_constraints && e->filter; k++)
        lacks_a_value |= isnan(k < p->n_obj ? f[k] : g[k - p->n_obj]);
    if (!lacks_a_value || status >= MOEA_ROW_PENDING || id <= (int64_t)e->filter->floor)
        return false;
    return e->filter->has_left_out = true;
}

static moea_status read_told(moea_entry_context *e, moea_stream *stream, bool has_jac, moea_arena *arena)
{
    const moea_problem *p = &e->study->engine->problem;
    size_t n = 0;
    moea_transfer_size(stream, &n, 0, moea_stream_room(stream, TOLD_ROW_SIZE + 8 * e->study->record.counted.width));
    moea_rows rows = {sizeof rows,
                      .ids = MOEA_NEW(arena, int64_t, n),
                      .X = MOEA_NEW_TABLE(arena, double, n, p->n_var),
                      .F = MOEA_NEW_TABLE(arena, double, n, p->n_obj),
                      .G = MOEA_NEW_TABLE(arena, double, n, p->n_constraints),
                      .status = MOEA_NEW(arena, uint8_t, n),
                      .errors = MOEA_NEW(arena, const char *, n),
                      .extras = MOEA_NEW(arena, const char *, n),
                      .seconds = MOEA_NEW(arena, double, n)};
    const double **J = has_jac ? MOEA_NEW(arena, const double *, n) : NULL;
    if (arena->failed)
        return MOEA_NO_MEMORY;
    for (size_t read = 0; read < n; read++) {
        const size_t i = rows.n;
        double *f = rows.F + i * p->n_obj, *g = rows.G + i * p->n_constraints;
        moea_transfer_64(stream, &rows.ids[i], 1);
        moea_transfer_bytes(stream, &rows.status[i], 1);
        moea_transfer_64(stream, &rows.seconds[i], 1);
        moea_transfer_64(stream, rows.X + i * p->n_var, p->n_var);
        moea_transfer_64(stream, f, p->n_obj);
        moea_transfer_64(stream, g, p->n_constraints);
        moea_transfer_text(stream, &rows.errors[i]);
        moea_transfer_text(stream, &rows.extras[i]);
        if (J)
            J[i] = transfer_derivatives(e->study->engine, stream, NULL, arena);
        rows.n += !is_left_out(e, rows.ids[i], rows.status[i], f, g);
    }
    return arena->failed ? MOEA_NO_MEMORY : stream->broken ? MOEA_BAD_STATE : moea_tell_verbatim(e->study, &rows, J);
}

static moea_status transfer_told(moea_entry_context *e, moea_stream *stream, bool has_jac)
{
    moea_arena arena = {0};
    if (!stream->in)
        write_told(e->study, e->entry.plan, stream, has_jac);
    const moea_status status = stream->in ? read_told(e, stream, has_jac, &arena) : MOEA_OK;
    moea_arena_free(&arena);
    return status;
}

static moea_status transfer_rows(void *context, moea_stream *stream)
{
    return transfer_told(context, stream, false);
}

static moea_status transfer_rows_with_jac(void *context, moea_stream *stream)
{
    return transfer_told(context, stream, true);
}

/* ---- Entries ---- */

static bool is_ask(const void *context)
{
    return ((const moea_entry_context *)context)->entry.asked != NULL;
}

static bool has_bred(const void *context)
{
    return is_ask(context) && ((const moea_entry_context *)context)->entry.asked->has_bred;
}

static bool has_changed_algorithm(const void *context)
{
    return has_bred(context) && moea_breeding_changes_state(((const moea_entry_context *)context)->study->engine);
}

static bool has_fixed(const void *context)
{
    return has_bred(context) && ((const moea_entry_context *)context)->study->engine->search.has_fixed;
}

static bool has_estimated(const void *context)
{
    return has_bred(context) && ((const moea_entry_context *)context)->study->engine->problem.estimate;
}

static bool is_tell_with_jac(const void *context)
{
    const moea_plan *plan = ((const moea_entry_context *)context)->entry.plan;
    for (size_t i = 0; plan && i < plan->n; i++)
        if (plan->steps[i].J)
            return true;
    return false;
}

static bool is_plain_tell(const void *context)
{
    return ((const moea_entry_context *)context)->entry.plan && !is_tell_with_jac(context);
}

static bool is_recall(const void *context)
{
    return ((const moea_entry_context *)context)->entry.recalls;
}

const moea_section moea_breeding_sections[2] = {
    {.name = "bred", .transfer = transfer_bred, .is_used = has_bred},
    {.name = "algorithm", .transfer = transfer_algorithm, .is_used = has_changed_algorithm},
};

static const moea_section other_sections[] = {
    {.name = "fixed", .transfer = transfer_fixed, .is_used = has_fixed, .optional = true},
    {.name = "estimated", .transfer = transfer_estimated, .is_used = has_estimated},
    {.name = "handed out", .transfer = transfer_handed_out, .is_used = is_ask},
    {.name = "rows", .transfer = transfer_rows, .is_used = is_plain_tell},
    {.name = "rows with jac", .transfer = transfer_rows_with_jac, .is_used = is_tell_with_jac},
    {.name = "recalled", .transfer = transfer_recalled, .is_used = is_recall},
};

static const moea_sections breeding = MOEA_LIST(moea_breeding_sections), others = MOEA_LIST(other_sections);

static bool is_known_section(const char *name)
{
    return moea_has_section(breeding, name) || moea_has_section(others, name);
}

/* The size is that of the sections in bytes, or a short entry's number of designs. The head has a checksum of its own,
 * which tells a damaged size from a torn end. */
static void transfer_head(moea_stream *stream, uint32_t *kind, uint64_t *size)
{
    const size_t start = stream->at;
    uint32_t short_size = 0;
    moea_transfer_u32(stream, kind, 1);
    if (*kind == MOEA_SECTIONS_ENTRY) {
        moea_transfer_64(stream, size, 1);
    } else {
        moea_transfer_u32(stream, &short_size, 1);
        *size = short_size;
    }
    moea_transfer_checksum(stream, start);
}

void moea_write_entry(moea_stream *stream, moea_study *study, moea_entry entry)
{
    moea_entry_context e = {.study = study, .entry = entry};
    moea_stream head = *stream;
    const size_t body = stream->at += HEAD_SIZE;
    moea_write_sections(stream, breeding, &e);
    moea_write_sections(stream, others, &e);
    transfer_head(&head, &(uint32_t){MOEA_SECTIONS_ENTRY}, &(uint64_t){stream->at - body});
    moea_transfer_checksum(stream, body);
}

/* ---- Replaying ---- */

/* After a power cut a file can end in zeros where its last writes should be. */
static bool only_zeros_from(const moea_stream *stream, size_t start)
{
    for (size_t i = start; i < stream->size; i++)
        if (stream->in[i])
            return false;
    return true;
}

/* False at a torn end. A checksum that fails leaves the stream broken, and just after it. */
static bool next_entry(const moea_study *study, moea_stream *stream, uint32_t *kind, uint64_t *size, moea_stream *body)
{
    const size_t left = moea_stream_room(stream, 1);
    if (left < SHORT_HEAD_SIZE || (left < HEAD_SIZE && stream->in[stream->at] == MOEA_SECTIONS_ENTRY))
        return false;
    transfer_head(stream, kind, size);
    *body = (moea_stream){.in = stream->in, .size = stream->at, .at = stream->at};
    if (stream->broken || *kind == MOEA_SHORT_ASK)
        return !stream->broken;
    const uint64_t bytes = *kind == MOEA_SECTIONS_ENTRY ? *size : *size * study->record.counted.width * 8;
    if (bytes > moea_stream_room(stream, 1) || MOEA_CHECKSUM_SIZE > moea_stream_room(stream, 1) - bytes)
        return false;
    stream->at = body->size += (size_t)bytes;
    moea_transfer_checksum(stream, body->at);
    return !stream->broken;
}

moea_status moea_read_entries(moea_study *study, moea_stream *stream, moea_entry_reader read, void *context)
{
    moea_error *error = study->engine->error;
    for (;;) {
        const size_t start = stream->at;
        uint32_t kind = 0;
        uint64_t size = 0;
        moea_stream body;
        const bool is_whole = next_entry(study, stream, &kind, &size, &body);
        error->message[0] = '\0';
        const moea_status status = is_whole ? read(context, kind, size, body) : MOEA_OK;
        if (status == MOEA_NO_MEMORY)
            return moea_no_memory(error, "the journal");
        if (status == MOEA_BAD_STATE && error->message[0]) /* it names a section of a later release */
            return status;
        if (status || (stream->broken && !only_zeros_from(stream, stream->at)))
            return moea_fail(error, MOEA_BAD_STATE,
                             "the journal is damaged at byte %zu; the bytes before it hold a valid state", start);
        if (!is_whole) {
            *stream = (moea_stream){.in = stream->in, .size = stream->size, .at = start};
            return MOEA_OK;
        }
    }
}

static moea_status read_entry(void *context, uint32_t kind, uint64_t size, moea_stream body)
{
    moea_entry_context *e = context;
    (void)size;
    if (has_ended(e))
        return MOEA_OK;
    if (kind != MOEA_SECTIONS_ENTRY)
        return MOEA_BAD_STATE;
    e->asked = (moea_asked){0};
    e->entry.asked = &e->asked;
    MOEA_TRY(moea_check_sections(body, is_known_section, e->study->engine->error));
    const moea_status status = moea_read_sections(body, breeding, e);
    return has_ended(e) ? MOEA_OK : status ? status : moea_read_sections(body, others, e);
}

moea_status moea_replay(moea_study *study, moea_stream *stream, moea_replay_filter *filter)
{
    return moea_read_entries(study, stream, read_entry, &(moea_entry_context){.study = study, .filter = filter});
}
