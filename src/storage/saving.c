/* Saving and loading: the header and the checksum around a state's sections. */
#include "storage/saving.h"

#include "engine/options.h"
#include "engine/problem.h"
#include "engine/run.h"
#include "storage/journal.h"
#include "storage/state.h"
#include "storage/writing.h"

enum { FORMAT_VERSION = 2, MAGIC_SIZE = 8, HEADER_SIZE = MAGIC_SIZE + 4 + 8 };

static const char magic[MAGIC_SIZE + 1] = "MOEA-C\r\n";

/* ---- Writing ---- */

static void write_state(moea_stream *stream, void *saved)
{
    uint32_t version = FORMAT_VERSION;
    uint64_t length = stream->size;
    moea_transfer_bytes(stream, (void *)magic, MAGIC_SIZE);
    moea_transfer_u32(stream, &version, 1);
    moea_transfer_64(stream, &length, 1);
    for (int part = 0; part < MOEA_STATE_PARTS; part++) {
        void *context;
        const moea_sections sections = moea_sections_of_part(saved, part, &context);
        moea_write_sections(stream, sections, context);
    }
    moea_transfer_checksum(stream, 0);
}

MOEA_HANDLE_ENTRY(moea_save, (moea_optimizer *self, void *buffer, size_t capacity, size_t *length),
                  (self, buffer, capacity, length))
{
    if (!self || !self->callbacks.polling) /* between two proposals the state is whole */
        MOEA_NEEDS_IDLE_HANDLE(self);
    moea_saved saved = {.setup = {.problem = self->problem, .options = self->search.options}, .self = self};
    return moea_write(self, write_state, &saved, buffer, capacity, length);
}

/* ---- Reading ---- */

/* Leaves the stream after the checksum, where the journal starts. */
static moea_status check_envelope(moea_stream *stream, uint32_t *version, moea_error *error)
{
    uint64_t length;
    if (memcmp(stream->in, magic, MOEA_MIN(stream->size, MAGIC_SIZE)) != 0)
        return moea_fail(error, MOEA_BAD_STATE, "it is not a saved moea-c optimiser, or its first bytes are damaged");
    if (stream->size < HEADER_SIZE + MOEA_CHECKSUM_SIZE)
        return moea_fail(error, MOEA_BAD_STATE, "the saved state is truncated: it has only %zu bytes", stream->size);
    stream->at = MAGIC_SIZE;
    moea_transfer_u32(stream, version, 1);
    moea_transfer_64(stream, &length, 1);
    if (length > stream->size || length < HEADER_SIZE + MOEA_CHECKSUM_SIZE)
        return moea_fail(error, MOEA_BAD_STATE, "the saved state is truncated or damaged: it has %zu bytes of %llu",
                         stream->size, (unsigned long long)length);
    stream->at = (size_t)length - MOEA_CHECKSUM_SIZE;
    moea_transfer_checksum(stream, 0);
    if (stream->broken)
        return moea_fail(error, MOEA_BAD_STATE, "the saved state is damaged: its checksum does not match");
    if (*version < 1 || *version > FORMAT_VERSION)
        return moea_fail(error, MOEA_BAD_STATE,
                         "the saved state has format version %lu, and this release reads up to %d: upgrade moea-c",
                         (unsigned long)*version, FORMAT_VERSION);
    return MOEA_OK;
}

static moea_status inconsistent(moea_error *error)
{
    return moea_fail(error, MOEA_BAD_STATE, "the saved state is damaged: its contents are inconsistent");
}

static moea_status read_part(moea_stream *stream, uint32_t version, int part, moea_saved *saved, moea_error *error)
{
    void *context;
    const moea_sections table = moea_sections_of_part(saved, part, &context);
    moea_status status = version > 1 ? moea_read_sections(*stream, table, context) : MOEA_OK;
    for (size_t i = 0; version == 1 && i < table.count && !status && !stream->broken; i++)
        status = table.at[i].is_used ? MOEA_OK : table.at[i].transfer(context, stream);
    if (status == MOEA_NO_MEMORY)
        return moea_no_memory(error, "the saved state");
    return status || stream->broken ? inconsistent(error) : MOEA_OK;
}

/* Release 0.1 kept no filters of visited designs. Its history and the designs that it holds are what can be known. */
static moea_status remember_designs(moea_optimizer *self, moea_error *error)
{
    const moea_designs *designs = &self->search.designs;
    if (!self->variables.any_discrete || !self->visited.has_filters || self->visited.count > 0)
        return MOEA_OK;
    if (!moea_visited_reserve(&self->visited, designs->used + self->history.counted.count))
        return moea_no_memory(error, "the saved state");
    for (size_t slot = 0; slot < designs->used; slot++)
        if (designs->record[slot].origin != MOEA_BEYOND_SPACE) /* those are never marked */
            moea_visit(&self->visited, moea_x(designs, slot));
    for (size_t i = 0; i < self->history.counted.count; i++)
        moea_visit(&self->visited, self->history.counted.rows + i * moea_row_width(self));
    return MOEA_OK;
}

/* A state that was saved by a poll function has queued designs that are not yet marked. */
static moea_status mark_queued(moea_optimizer *self, moea_error *error)
{
    const moea_offspring *offspring = &self->offspring;
    if (!self->algorithm->propose)
        return MOEA_OK;
    if (!moea_visited_reserve(&self->visited, offspring->queued))
        return moea_no_memory(error, "the saved state");
    for (size_t i = offspring->head; i < offspring->tail; i++) {
        const double *x = moea_x(&self->search.designs, offspring->slot[i]);
        if (self->search.designs.record[offspring->slot[i]].stage == MOEA_QUEUED &&
            !moea_was_visited(&self->visited, x))
            moea_visit(&self->visited, x);
    }
    return MOEA_OK;
}

/* A batch of 0 leaves that setting as it was saved. */
static moea_status read_state(moea_stream stream, uint32_t version, int64_t batch, moea_saved *saved, moea_error *error)
{
    moea_setup *setup = &saved->setup;
    if (version > 1)
        MOEA_TRY(moea_check_sections(stream, moea_is_known_section, error));
    for (int part = 0; part < MOEA_STATE_RUN; part++)
        MOEA_TRY(read_part(&stream, version, part, saved, error));
    setup->options.batch = batch ? batch : setup->options.batch;
    if (moea_problem_check(&setup->problem, NULL) || moea_options_check(&setup->options, NULL) ||
        moea_fit_options(&setup->options, &setup->problem, NULL))
        return inconsistent(error);
    MOEA_TRY(moea_create(&setup->problem, &setup->options, &saved->self, error));
    for (int part = MOEA_STATE_RUN; part < MOEA_STATE_PARTS; part++)
        MOEA_TRY(read_part(&stream, version, part, saved, error));
    if (setup->problem.noisy && !saved->has_estimates)
        return inconsistent(error);
    if (saved->self->algorithm->resume)
        saved->self->algorithm->resume(&saved->self->search);
    MOEA_TRY(remember_designs(saved->self, error));
    MOEA_TRY(mark_queued(saved->self, error));
    return version == 1 && stream.at != stream.size ? inconsistent(error) : MOEA_OK;
}

MOEA_ENTRY(moea_status, moea_load_with_batch,
           (const void *buffer, size_t length, int64_t batch, moea_optimizer **optimizer, moea_error *error),
           (buffer, length, batch, optimizer, error))
{
    if (!buffer || !optimizer)
        return moea_invalid(error, "the buffer and the place for the optimiser must not be NULL");
    *optimizer = NULL;
    moea_stream whole = {.in = buffer, .size = length};
    uint32_t version = 0;
    MOEA_TRY(check_envelope(&whole, &version, error));
    const moea_stream state = {.in = buffer, .size = whole.at - MOEA_CHECKSUM_SIZE, .at = HEADER_SIZE};
    moea_saved saved = {0};
    moea_problem_init(&saved.setup.problem, sizeof saved.setup.problem);
    moea_options_init(&saved.setup.options, sizeof saved.setup.options, MOEA_ADAPTIVE);
    moea_status status = read_state(state, version, batch, &saved, error);
    moea_arena_free(&saved.setup.arena);
    if (!status)
        status = moea_replay(saved.self, &whole, error);
    if (status) {
        moea_destroy(saved.self);
        return status;
    }
    saved.self->evals_at_load = moea_hopeless_evals(saved.self);
    *optimizer = saved.self;
    return MOEA_OK;
}

MOEA_ENTRY(moea_status, moea_load, (const void *buffer, size_t length, moea_optimizer **optimizer, moea_error *error),
           (buffer, length, optimizer, error))
{
    return moea_load_with_batch(buffer, length, 0, optimizer, error);
}
