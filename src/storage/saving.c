#include "storage/saving.h"

#include "engine/options.h"
#include "engine/problem.h"
#include "storage/older/older.h"
#include "storage/state.h"

enum { FORMAT_VERSION = 3, MAGIC_SIZE = 8, HEADER_SIZE = MOEA_HEADER_SIZE };

static const char magic[MAGIC_SIZE + 1] = "MOEA-C\r\n";

/* ---- Writing ---- */

static void transfer_state(moea_study *study, moea_stream *stream)
{
    moea_saved saved = {.setup = {.problem = study->engine->problem, .options = study->engine->search.options},
                        .study = study};
    uint32_t version = FORMAT_VERSION;
    uint64_t length = stream->size;
    moea_transfer_bytes(stream, (void *)magic, MAGIC_SIZE);
    moea_transfer_u32(stream, &version, 1);
    moea_transfer_64(stream, &length, 1);
    for (int part = 0; part < MOEA_STATE_PARTS; part++) {
        void *context;
        const moea_sections sections = moea_sections_of_part(&saved, part, &context);
        moea_write_sections(stream, sections, context);
    }
    moea_transfer_checksum(stream, 0);
}

size_t moea_measure_state(moea_study *study)
{
    moea_stream measured = {0};
    transfer_state(study, &measured);
    return measured.at;
}

void moea_write_state(moea_study *study, void *buffer, size_t length)
{
    transfer_state(study, &(moea_stream){.out = buffer, .size = length});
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

static moea_status explained(moea_status status, moea_error *error)
{
    return status == MOEA_NO_MEMORY ? moea_no_memory(error, "the saved state") : status ? inconsistent(error) : MOEA_OK;
}

static moea_status read_part(moea_stream *stream, uint32_t version, int part, moea_saved *saved, moea_error *error)
{
    void *context;
    const moea_sections table = moea_sections_of_part(saved, part, &context);
    const moea_status status = version > 1 ? moea_read_sections(*stream, table, context)
                                           : moea_read_unnamed_sections(stream, table, context, saved->study);
    return explained(status ? status : stream->broken ? MOEA_BAD_STATE : MOEA_OK, error);
}

/* A state that was saved by a poll function has new designs that are not yet marked. */
static moea_status mark_queued(moea_engine *self, moea_error *error)
{
    const moea_offspring *offspring = &self->offspring;
    if (!self->algorithm->propose)
        return MOEA_OK;
    if (!moea_visited_reserve(&self->visited, offspring->queued))
        return moea_no_memory(error, "the saved state");
    for (size_t i = offspring->head; i < offspring->tail; i++) {
        const uint32_t slot = offspring->slot[i];
        const moea_slot_facts facts = self->search.designs.record[slot];
        const double *x = moea_x(&self->search.designs, slot);
        if (facts.stage == MOEA_QUEUED && self->ids[slot] == 0 && facts.origin != MOEA_CONTROL &&
            !moea_was_visited(&self->visited, x))
            moea_visit(&self->visited, x);
    }
    return MOEA_OK;
}

static moea_status read_state(moea_stream stream, uint32_t version, int64_t batch, moea_saved *saved, moea_host *host,
                              moea_error *error)
{
    moea_setup *setup = &saved->setup;
    const bool is_older = version < FORMAT_VERSION;
    if (version > 1)
        MOEA_TRY(moea_check_sections(stream, is_older ? moea_is_older_section : moea_is_known_section, error));
    for (int part = 0; part < MOEA_STATE_RUN; part++)
        MOEA_TRY(read_part(&stream, version, part, saved, error));
    setup->options.batch = batch ? batch : setup->options.batch;
    if (moea_problem_check(&setup->problem, NULL) || moea_options_check(&setup->options, NULL) ||
        moea_fit_options(&setup->options, &setup->problem, NULL))
        return inconsistent(error);
    MOEA_TRY(moea_study_init(saved->study, &setup->problem, &setup->options, host, error));
    moea_engine *engine = saved->study->engine;
    for (int part = MOEA_STATE_RUN; part < MOEA_STATE_PARTS; part++)
        MOEA_TRY(read_part(&stream, version, part, saved, error));
    if ((engine->problem.noisy && !saved->has_estimates) || saved->has_ids == is_older ||
        (is_older && saved->study->record.given.count + (version > 1 ? saved->study->record.counted.count : 0) > 0) ||
        (version == 1 && stream.at != stream.size))
        return inconsistent(error);
    if (engine->algorithm->resume)
        engine->algorithm->resume(&engine->search);
    if (is_older)
        MOEA_TRY(explained(moea_read_older_record(saved->study, version > 1 ? &stream : NULL), error));
    return mark_queued(engine, error);
}

moea_status moea_load_study(moea_study *study, const void *buffer, size_t length, moea_loading *loading,
                            moea_host *host, moea_error *error)
{
    moea_stream whole = {.in = buffer, .size = length};
    uint32_t version = 0;
    *study = (moea_study){0};
    MOEA_TRY(check_envelope(&whole, &version, error));
    loading->state_size = whole.at;
    loading->is_older = version < FORMAT_VERSION;
    const moea_stream state = {.in = buffer, .size = whole.at - MOEA_CHECKSUM_SIZE, .at = HEADER_SIZE};
    moea_saved saved = {.study = study};
    moea_problem_init(&saved.setup.problem, sizeof saved.setup.problem);
    moea_options_init(&saved.setup.options, sizeof saved.setup.options, MOEA_ADAPTIVE);
    moea_status status = read_state(state, version, loading->batch, &saved, host, error);
    moea_arena_free(&saved.setup.arena);
    if (!status)
        status = loading->is_older ? moea_replay_older(study, &whole) : moea_replay(study, &whole, loading->filter);
    loading->end = whole.at;
    study->was_loaded = true;
    if (status)
        moea_study_free(study);
    return status;
}
