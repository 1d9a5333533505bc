/* The saved state; docs/formats.md has its layout. A checksum only catches accidents, so loading also checks
 * every value that the engine relies on. */
#include "engine/engine.h"

enum { FORMAT_VERSION = 1, MAGIC_SIZE = 8, HEADER_SIZE = MAGIC_SIZE + 4 + 8, CHECKSUM_SIZE = 4 };

static const char magic[MAGIC_SIZE + 1] = "MOEA-C\r\n";

/* Far beyond any run, and far from overflowing. */
#define LARGEST_COUNT ((uint64_t)1 << 62)

static void transfer_counters(moea_optimizer *self, moea_stream *stream)
{
    moea_rng *rng = &self->search.rng;
    size_t started = self->started;
    moea_transfer_size(stream, &started, 0, 1);
    self->started = started;
    uint64_t *const counters[] = {&self->n_created, &self->n_evals, &self->n_failed,       &self->n_generations,
                                  &self->due,       &self->arrived, &self->search.n_ranked};
    for (size_t i = 0; i < sizeof counters / sizeof *counters; i++) {
        moea_transfer_64(stream, counters[i], 1);
        moea_stream_require(stream, *counters[i] < LARGEST_COUNT);
    }
    moea_stream_require(stream, self->due > 0);
    moea_transfer_64(stream, rng->single, 4);
    moea_transfer_64(stream, rng->bulk, 4 * MOEA_STREAMS);
    moea_stream_require(stream, rng->single[0] | rng->single[1] | rng->single[2] | rng->single[3]);
}

/* Reading stores the design in reserved room, and sets *slot. */
static void transfer_design(moea_optimizer *self, moea_stream *stream, uint32_t *slot, bool ranked)
{
    moea_designs *designs = &self->search.designs;
    uint32_t facts[2] = {0};
    double *x = self->children;
    if (!stream->in) {
        facts[0] = designs->record[*slot].stage;
        facts[1] = designs->record[*slot].origin;
        x = moea_x(designs, *slot);
    }
    moea_transfer_u32(stream, facts, 2);
    moea_transfer_64(stream, x, designs->n_var);
    if (stream->in) {
        moea_stream_require(stream, ranked ? facts[0] == MOEA_RANKED : facts[0] <= MOEA_TOLD);
        moea_stream_require(stream, moea_space_check_rows(&self->search.space, "", x, 0, 1, NULL) == MOEA_OK);
        if (stream->broken)
            return;
        *slot = moea_designs_add(designs, x, moea_hash_of(self, x), (moea_stage)facts[0], facts[1]);
        self->offspring.queued += facts[0] == MOEA_QUEUED;
        self->offspring.pending += facts[0] == MOEA_PENDING;
        self->offspring.told += facts[0] == MOEA_TOLD;
    }
    if (facts[0] >= MOEA_TOLD) {
        moea_transfer_64(stream, moea_f(designs, *slot), designs->n_obj);
        moea_transfer_64(stream, moea_g(designs, *slot), designs->n_constraints);
        moea_designs_check_failure(designs, *slot);
    }
}

static moea_status transfer_count(moea_optimizer *self, moea_stream *stream, size_t *count, size_t most)
{
    moea_transfer_size(stream, count, 0, MOEA_MIN(most, moea_stream_room(stream, 8 * (self->problem.n_var + 1))));
    return stream->in ? moea_reserve_offspring(self, *count) : MOEA_OK;
}

static void transfer_list(moea_optimizer *self, moea_stream *stream, uint32_t *slots, size_t count, bool ranked)
{
    for (size_t i = 0; i < count && !stream->broken; i++)
        transfer_design(self, stream, &slots[i], ranked);
}

static moea_status transfer_designs(moea_optimizer *self, moea_stream *stream)
{
    moea_search *search = &self->search;
    MOEA_TRY(transfer_count(self, stream, &search->population.count, search->pop_size));
    transfer_list(self, stream, search->population.slot, search->population.count, true);
    moea_transfer_64(stream, search->population.score, search->population.count);
    MOEA_TRY(transfer_count(self, stream, &search->archive.count, search->archive.capacity));
    transfer_list(self, stream, search->archive.slot, search->archive.count, true);
    for (size_t i = 0; i < search->archive.count && !stream->broken; i++)
        moea_stream_require(stream, !search->designs.record[search->archive.slot[i]].failed);
    size_t count = self->offspring.tail - self->offspring.head;
    MOEA_TRY(transfer_count(self, stream, &count, SIZE_MAX));
    transfer_list(self, stream, self->offspring.slot + self->offspring.head, count, false);
    self->offspring.tail = self->offspring.head + count;
    return MOEA_OK;
}

static moea_status transfer_history(moea_optimizer *self, moea_stream *stream)
{
    const size_t width = moea_row_width(self);
    size_t count = self->history.count;
    moea_transfer_size(stream, &count, 0, self->search.options.history ? moea_stream_room(stream, 8 * width) : 0);
    if (stream->in)
        MOEA_TRY(moea_reserve_history(self, count));
    moea_transfer_64(stream, self->history.rows, count * width);
    self->history.count = count;
    return MOEA_OK;
}

static moea_status transfer_note(moea_optimizer *self, moea_stream *stream)
{
    size_t length = strlen(moea_get_note(self));
    moea_transfer_size(stream, &length, 0, moea_stream_room(stream, 1));
    if (stream->in) {
        bool failed = false;
        self->note = moea_resize(self->note, length + 1, 1, 1, &failed);
        if (failed)
            return moea_no_memory(&self->error, "the note");
        self->note[length] = '\0';
    }
    moea_transfer_bytes(stream, self->note, length);
    return MOEA_OK;
}

/* All that follows the settings. Only reading can fail. */
static moea_status transfer_run(moea_optimizer *self, moea_stream *stream)
{
    MOEA_TRY(transfer_note(self, stream));
    transfer_counters(self, stream);
    MOEA_TRY(transfer_designs(self, stream));
    MOEA_TRY(transfer_history(self, stream));
    moea_transfer_64(stream, self->visited.bits, self->visited.words);
    moea_transfer_movement(stream, &self->movement, self->problem.n_obj);
    if (self->algorithm->transfer && !stream->broken)
        self->algorithm->transfer(&self->search, stream);
    return MOEA_OK;
}

/* ---- Writing ---- */

moea_status moea_write(moea_optimizer *self, void (*write)(moea_optimizer *, moea_stream *, const void *),
                       const void *argument, void *buffer, size_t capacity, size_t *length)
{
    if (!length)
        return moea_invalid(&self->error, "length must not be NULL");
    moea_stream measured = {0};
    write(self, &measured, argument);
    *length = measured.at;
    if (!buffer)
        return MOEA_OK;
    if (capacity < measured.at)
        return moea_invalid(&self->error, "the buffer has %zu bytes, and %zu are needed", capacity, measured.at);
    write(self, &(moea_stream){.out = buffer, .size = measured.at}, argument);
    return MOEA_OK;
}

static void write_state(moea_optimizer *self, moea_stream *stream, const void *unused)
{
    uint32_t version = FORMAT_VERSION;
    uint64_t length = stream->size;
    (void)unused;
    moea_transfer_bytes(stream, (void *)magic, MAGIC_SIZE);
    moea_transfer_u32(stream, &version, 1);
    moea_transfer_64(stream, &length, 1);
    moea_transfer_problem(stream, &self->problem, NULL);
    moea_transfer_options(stream, &self->search.options);
    transfer_run(self, stream);
    moea_transfer_checksum(stream, 0);
}

moea_status moea_save(moea_optimizer *self, void *buffer, size_t capacity, size_t *length)
{
    MOEA_NEEDS_HANDLE(self);
    return moea_write(self, write_state, NULL, buffer, capacity, length);
}

/* ---- Reading ---- */

/* Leaves the stream after the checksum, where the journal starts. */
static moea_status check_envelope(moea_stream *stream, moea_error *error)
{
    uint32_t version;
    uint64_t length;
    if (memcmp(stream->in, magic, MOEA_MIN(stream->size, MAGIC_SIZE)) != 0)
        return moea_fail(error, MOEA_BAD_STATE, "it is not a saved moea-c optimiser, or its first bytes are damaged");
    if (stream->size < HEADER_SIZE + CHECKSUM_SIZE)
        return moea_fail(error, MOEA_BAD_STATE, "the saved state is truncated: it has only %zu bytes", stream->size);
    stream->at = MAGIC_SIZE;
    moea_transfer_u32(stream, &version, 1);
    moea_transfer_64(stream, &length, 1);
    if (length > stream->size || length < HEADER_SIZE + CHECKSUM_SIZE)
        return moea_fail(error, MOEA_BAD_STATE, "the saved state is truncated or damaged: it has %zu bytes of %llu",
                         stream->size, (unsigned long long)length);
    stream->at = (size_t)length - CHECKSUM_SIZE;
    moea_transfer_checksum(stream, 0);
    if (stream->broken)
        return moea_fail(error, MOEA_BAD_STATE, "the saved state is damaged: its checksum does not match");
    if (version != FORMAT_VERSION)
        return moea_fail(error, MOEA_BAD_STATE,
                         "the saved state has format version %lu, and this release reads up to %d: upgrade moea-c",
                         (unsigned long)version, FORMAT_VERSION);
    return MOEA_OK;
}

static moea_status inconsistent(moea_error *error)
{
    return moea_fail(error, MOEA_BAD_STATE, "the saved state is damaged: its contents are inconsistent");
}

static moea_status create_from(moea_stream *stream, moea_optimizer **self, moea_error *error)
{
    moea_arena arena = {0};
    moea_problem problem = {.size = sizeof problem};
    moea_options options = {.size = sizeof options};
    moea_transfer_problem(stream, &problem, &arena);
    moea_transfer_options(stream, &options);
    moea_status status;
    if (arena.failed)
        status = moea_no_memory(error, "the problem");
    else if (stream->broken || moea_problem_check(&problem, NULL) || moea_options_check(&options, NULL))
        status = inconsistent(error);
    else
        status = moea_create(&problem, &options, self, error);
    moea_arena_free(&arena);
    return status;
}

static moea_status restore(moea_optimizer *self, moea_stream *state, moea_stream *journal, moea_error *error)
{
    const moea_status status = transfer_run(self, state);
    if (status == MOEA_NO_MEMORY)
        return moea_no_memory(error, "the saved state");
    if (status || state->broken || state->at != state->size)
        return inconsistent(error);
    MOEA_TRY(moea_replay(self, journal, error));
    self->evals_at_load = self->n_evals;
    return MOEA_OK;
}

moea_status moea_load(const void *buffer, size_t length, moea_optimizer **optimizer, moea_error *error)
{
    if (!buffer || !optimizer)
        return moea_invalid(error, "the buffer and the place for the optimiser must not be NULL");
    *optimizer = NULL;
    moea_stream whole = {.in = buffer, .size = length};
    MOEA_TRY(check_envelope(&whole, error));
    moea_stream state = {.in = buffer, .size = whole.at - CHECKSUM_SIZE, .at = HEADER_SIZE};
    MOEA_TRY(create_from(&state, optimizer, error));
    const moea_status status = restore(*optimizer, &state, &whole, error);
    if (status) {
        moea_destroy(*optimizer);
        *optimizer = NULL;
    }
    return status;
}
