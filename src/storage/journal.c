/* An ask's entry holds the designs that it bred, and the generator's state after them, so replaying it breeds nothing.
 * Designs are handed out oldest first, which makes their number enough to name those that it handed out.
 *
 * moea_recall has no entry. It leaves no design pending, so each entry says whether any was. */
#include "storage/journal.h"

#include "base/sections.h"
#include "engine/extras.h"
#include "engine/offspring.h"
#include "engine/survival.h"
#include "engine/tell.h"
#include "storage/writing.h"
#include "variation/rounding.h"

/* The short entries are those of version 1. A short ask has only its n, and is replayed by breeding again. */
enum { SHORT_ASK = 1, SHORT_TELL = 2, SECTIONS = 3 };
enum { SHORT_HEAD_SIZE = 12, HEAD_SIZE = 16 };

typedef struct {
    moea_optimizer *self;
    bool is_tell;
    size_t n;
    double *X, *F, *G;
    const char **extras; /* NULL, or n_extras texts */
    size_t n_extras;
    double *seconds; /* NULL, or n_seconds */
    size_t n_seconds;
    moea_arena arena; /* holds the rows when reading */
} entry;

/* ---- The contents of entries ---- */

static moea_status transfer_rows(entry *e, moea_stream *stream)
{
    const moea_problem *p = &e->self->problem;
    if (stream->in) {
        if (!(e->X = MOEA_NEW_TABLE(&e->arena, double, e->n, moea_row_width(e->self))))
            return MOEA_NO_MEMORY;
        e->F = e->X + e->n * p->n_var;
        e->G = e->F + e->n * p->n_obj;
    }
    moea_transfer_64(stream, e->X, e->n * p->n_var);
    moea_transfer_64(stream, e->F, e->n * p->n_obj);
    moea_transfer_64(stream, e->G, e->n * p->n_constraints);
    return MOEA_OK;
}

static moea_status transfer_child(moea_optimizer *self, moea_stream *stream, size_t at)
{
    moea_designs *designs = &self->search.designs;
    uint32_t origin = stream->in ? 0 : designs->record[self->offspring.slot[at]].origin;
    double *x = stream->in ? self->children : moea_x(designs, self->offspring.slot[at]);
    moea_transfer_u32(stream, &origin, 1);
    moea_transfer_64(stream, x, designs->n_var);
    if (stream->in) {
        MOEA_TRY(moea_check_designs(&self->variables, "", x, 0, 1, false, NULL));
        moea_enqueue(self, x, moea_hash_of(self, x), origin);
    }
    return MOEA_OK;
}

static moea_status transfer_bred(void *context, moea_stream *stream)
{
    moea_optimizer *self = ((entry *)context)->self;
    size_t count = self->last_ask.n_bred;
    moea_transfer_size(stream, &count, 0, moea_stream_room(stream, 4 + 8 * self->problem.n_var));
    if (stream->in) {
        MOEA_TRY(moea_reserve_offspring(self, count));
        moea_run_survival(self); /* as before any breeding */
        self->started = true;
    }
    for (size_t i = 0; i < count; i++)
        MOEA_TRY(transfer_child(self, stream, self->offspring.tail - count + i));
    moea_transfer_count(stream, &self->due);
    moea_transfer_count(stream, &self->arrived);
    moea_stream_require(stream, self->due > 0);
    moea_transfer_rng(stream, &self->search.rng);
    return MOEA_OK;
}

static moea_status transfer_algorithm(void *context, moea_stream *stream)
{
    moea_optimizer *self = ((entry *)context)->self;
    if (self->algorithm->transfer)
        self->algorithm->transfer(&self->search, stream);
    return MOEA_OK;
}

static moea_status transfer_asked(void *context, moea_stream *stream)
{
    moea_optimizer *self = ((entry *)context)->self;
    size_t count = self->last_ask.count;
    bool none_was_pending = self->last_ask.none_was_pending;
    moea_transfer_flag(stream, &none_was_pending);
    moea_transfer_size(stream, &count, 0, MOEA_MAX_POPULATION);
    if (stream->in && none_was_pending && self->offspring.pending > 0)
        moea_recall(self);
    if (stream->in)
        moea_hand_out(self, count, NULL);
    return MOEA_OK;
}

static moea_status transfer_extras(void *context, moea_stream *stream)
{
    entry *e = context;
    moea_transfer_size(stream, &e->n_extras, 0, moea_stream_room(stream, 1));
    if (stream->in && !(e->extras = MOEA_NEW(&e->arena, const char *, e->n_extras)))
        return MOEA_NO_MEMORY;
    for (size_t i = 0; i < e->n_extras; i++)
        moea_transfer_text(stream, &e->extras[i]);
    return MOEA_OK;
}

static moea_status transfer_seconds(void *context, moea_stream *stream)
{
    entry *e = context;
    moea_transfer_size(stream, &e->n_seconds, 0, moea_stream_room(stream, 8));
    e->seconds = (double *)moea_transfer_array(stream, e->seconds, e->n_seconds, 8, &e->arena);
    return e->arena.failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static moea_status transfer_told(void *context, moea_stream *stream)
{
    entry *e = context;
    bool none_is_pending = e->self->offspring.pending == 0;
    moea_transfer_flag(stream, &none_is_pending);
    moea_transfer_size(stream, &e->n, 0, moea_stream_room(stream, 8 * moea_row_width(e->self)));
    moea_stream_require(stream, (!e->extras || e->n_extras == e->n) && (!e->seconds || e->n_seconds == e->n));
    MOEA_TRY(transfer_rows(e, stream));
    if (!stream->in || stream->broken)
        return MOEA_OK;
    MOEA_TRY(moea_tell_all(e->self, &(moea_evaluations){e->n, e->X, e->F, e->G, e->extras, e->seconds, NULL}));
    return none_is_pending && e->self->offspring.pending > 0 ? moea_recall(e->self) : MOEA_OK;
}

static bool is_tell(const void *context)
{
    return ((const entry *)context)->is_tell;
}

static bool has_extras(const void *context)
{
    return ((const entry *)context)->extras != NULL;
}

static bool has_seconds(const void *context)
{
    return ((const entry *)context)->seconds != NULL;
}

static bool is_ask(const void *context)
{
    return !is_tell(context);
}

static bool has_bred(const void *context)
{
    return is_ask(context) && ((const entry *)context)->self->last_ask.bred;
}

static bool has_changed_algorithm(const void *context)
{
    return has_bred(context) && ((const entry *)context)->self->algorithm->breeding_changes_state;
}

static const moea_section table[] = {
    {.name = "bred", .transfer = transfer_bred, .is_used = has_bred},
    {.name = "algorithm", .transfer = transfer_algorithm, .is_used = has_changed_algorithm},
    {.name = "asked", .transfer = transfer_asked, .is_used = is_ask},
    {.name = "extras", .transfer = transfer_extras, .is_used = has_extras},
    {.name = "seconds", .transfer = transfer_seconds, .is_used = has_seconds, .optional = true},
    {.name = "told", .transfer = transfer_told, .is_used = is_tell},
};

static const moea_sections sections = MOEA_LIST(table);

static bool is_known_section(const char *name)
{
    return moea_has_section(sections, name);
}

/* The size is that of the sections in bytes, or a short entry's number of designs. The head has a checksum of its own,
 * which tells a damaged size from a torn end. */
static void transfer_head(moea_stream *stream, uint32_t *kind, uint64_t *size)
{
    const size_t start = stream->at;
    uint32_t short_size = (uint32_t)*size;
    moea_transfer_u32(stream, kind, 1);
    if (*kind == SECTIONS) {
        moea_transfer_64(stream, size, 1);
    } else {
        moea_transfer_u32(stream, &short_size, 1);
        *size = short_size;
    }
    moea_transfer_checksum(stream, start);
}

/* ---- Writing ---- */

static void write_entry(moea_stream *stream, void *e)
{
    transfer_head(stream, &(uint32_t){SECTIONS}, &(uint64_t){stream->size - HEAD_SIZE - MOEA_CHECKSUM_SIZE});
    moea_write_sections(stream, sections, e);
    moea_transfer_checksum(stream, HEAD_SIZE);
}

static void write_short_entry(moea_stream *stream, void *context)
{
    entry *e = context;
    transfer_head(stream, &(uint32_t){e->is_tell ? SHORT_TELL : SHORT_ASK}, &(uint64_t){e->n});
    if (e->is_tell) {
        transfer_rows(e, stream);
        moea_transfer_checksum(stream, SHORT_HEAD_SIZE);
    }
}

/* A program written for version 1 may have sized its buffer for a short entry. */
static moea_status write_what_fits(entry *e, void *buffer, size_t capacity, size_t *length)
{
    size_t short_length;
    const moea_status status = moea_write(e->self, write_entry, e, buffer, capacity, length);
    if (!status || !length || e->extras || moea_write(e->self, write_short_entry, e, NULL, 0, &short_length) ||
        short_length > capacity)
        return status;
    return moea_write(e->self, write_short_entry, e, buffer, capacity, length);
}

MOEA_HANDLE_ENTRY(moea_journal_ask, (moea_optimizer *self, size_t n, void *buffer, size_t capacity, size_t *length),
                  (self, n, buffer, capacity, length))
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_size("n", n, 0, MOEA_MAX_POPULATION, &self->error));
    entry e = {.self = self, .n = n};
    if (self->last_ask.is_current && self->last_ask.n == n)
        return write_what_fits(&e, buffer, capacity, length);
    return moea_write(self, write_short_entry, &e, buffer, capacity, length); /* what it bred may be gone */
}

MOEA_HANDLE_ENTRY(moea_journal_tell_all,
                  (moea_optimizer *self, const moea_evaluations *told, void *buffer, size_t capacity, size_t *length),
                  (self, told, buffer, capacity, length))
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_evaluations(self, told->n, told->X, told->F, told->G));
    entry e = {.self = self, .is_tell = true, .X = (double *)told->X, .F = (double *)told->F, .G = (double *)told->G};
    e.extras = (const char **)told->extras;
    e.seconds = (double *)told->seconds;
    e.n = e.n_extras = e.n_seconds = told->n;
    return write_what_fits(&e, buffer, capacity, length);
}

MOEA_HANDLE_ENTRY(moea_journal_tell_extras,
                  (moea_optimizer *self, size_t n, const double *X, const double *F, const double *G,
                   const char *const *extras, void *buffer, size_t capacity, size_t *length),
                  (self, n, X, F, G, extras, buffer, capacity, length))
{
    const moea_evaluations told = {.n = n, .X = X, .F = F, .G = G, .extras = extras};
    return moea_journal_tell_all(self, &told, buffer, capacity, length);
}

MOEA_HANDLE_ENTRY(moea_journal_tell,
                  (moea_optimizer *self, size_t n, const double *X, const double *F, const double *G, void *buffer,
                   size_t capacity, size_t *length),
                  (self, n, X, F, G, buffer, capacity, length))
{
    return moea_journal_tell_extras(self, n, X, F, G, NULL, buffer, capacity, length);
}

/* ---- Replaying ---- */

static moea_status replay_short_ask(entry *e, bool *bred_again)
{
    moea_optimizer *self = e->self;
    size_t count;
    if (self->callbacks.needs_repair || self->callbacks.needs_precheck ||
        self->search.options.variation == MOEA_VARIATION_CUSTOM)
        return MOEA_OK; /* the caller's functions are not here; the tells count all the same */
    if (e->n > MOEA_MAX_POPULATION || e->n > MOEA_MAX_VALUES / self->problem.n_var)
        return MOEA_BAD_STATE;
    if (!(e->X = MOEA_NEW_TABLE(&e->arena, double, e->n, self->problem.n_var)))
        return MOEA_NO_MEMORY;
    MOEA_TRY(moea_ask(self, e->n, e->X, &count));
    *bred_again |= self->last_ask.bred;
    return MOEA_OK;
}

/* This release may breed other designs than the one that wrote the journal. A told design that is not among them then
 * takes the place of one, so that none is left pending that nobody was given, and the batches end as they did. */
static void put_in_place_of_pending(moea_optimizer *self, size_t n, const double *X)
{
    const moea_designs *designs = &self->search.designs;
    for (size_t at = self->offspring.head; at < self->offspring.tail && n > 0; at++) {
        const uint32_t slot = self->offspring.slot[at], hash = moea_hash_of(self, X);
        if (designs->record[slot].stage != MOEA_PENDING)
            continue;
        if (moea_designs_find(designs, X, hash, MOEA_PENDING) == MOEA_NONE) {
            moea_forget_visit(&self->visited, moea_x(designs, slot));
            moea_visit(&self->visited, X);
            moea_replace(self, slot, X, hash);
        }
        X += designs->n_var;
        n--;
    }
}

static moea_status replay_short_tell(entry *e, moea_stream rows, bool bred_again)
{
    MOEA_TRY(transfer_rows(e, &rows));
    if (bred_again && moea_check_designs(&e->self->variables, "", e->X, 0, e->n, false, NULL) == MOEA_OK) {
        MOEA_TRY(moea_reserve_offspring(e->self, e->n));
        put_in_place_of_pending(e->self, e->n, e->X);
    }
    return moea_tell(e->self, e->n, e->X, e->F, e->G);
}

/* A checksum that fails leaves the stream broken, and just after it. An entry that is cut short leaves it at its end.
 */
static moea_status replay_entry(entry *e, moea_stream *stream, bool *bred_again, moea_error *unknown)
{
    uint32_t kind = 0;
    uint64_t size = 0;
    transfer_head(stream, &kind, &size);
    if (stream->broken)
        return MOEA_OK;
    e->n = (size_t)size;
    if (kind == SHORT_ASK)
        return replay_short_ask(e, bred_again);
    if (kind != SHORT_TELL && kind != SECTIONS)
        return MOEA_BAD_STATE;
    const uint64_t bytes = kind == SECTIONS ? size : size * moea_row_width(e->self) * 8;
    if (bytes > moea_stream_room(stream, 1) || MOEA_CHECKSUM_SIZE > moea_stream_room(stream, 1) - bytes) {
        stream->at = stream->size;
        return MOEA_OK;
    }
    const moea_stream body = {.in = stream->in, .size = stream->at + (size_t)bytes, .at = stream->at};
    stream->at = body.size;
    moea_transfer_checksum(stream, body.at);
    if (stream->broken)
        return MOEA_OK;
    if (kind == SHORT_TELL)
        return replay_short_tell(e, body, *bred_again);
    MOEA_TRY(moea_check_sections(body, is_known_section, unknown));
    return moea_read_sections(body, sections, e);
}

/* After a power cut a file can end in zeros where its last writes should be. */
static bool only_zeros_from(const moea_stream *stream, size_t start)
{
    for (size_t i = start; i < stream->size; i++)
        if (stream->in[i])
            return false;
    return true;
}

static bool has_whole_head(const moea_stream *stream)
{
    const size_t left = moea_stream_room(stream, 1);
    return left >= HEAD_SIZE || (left >= SHORT_HEAD_SIZE && stream->in[stream->at] != SECTIONS);
}

moea_status moea_replay(moea_optimizer *self, moea_stream *stream, moea_error *error)
{
    bool bred_again = false;
    while (!stream->broken && has_whole_head(stream)) {
        const size_t start = stream->at;
        entry e = {.self = self};
        moea_error unknown = {{0}};
        const moea_status status = replay_entry(&e, stream, &bred_again, &unknown);
        moea_arena_free(&e.arena);
        if (status == MOEA_NO_MEMORY)
            return moea_no_memory(error, "the journal");
        if (unknown.message[0])
            return moea_fail(error, status, "%s", unknown.message);
        if (status || (stream->broken && !only_zeros_from(stream, stream->at)))
            return moea_fail(error, MOEA_BAD_STATE,
                             "the journal is damaged at byte %zu; the bytes before it hold a valid state", start);
    }
    self->last_ask.is_current = false;
    return MOEA_OK;
}
