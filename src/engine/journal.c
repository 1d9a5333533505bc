/* The journal: asks and tells appended to a saved state. The engine is deterministic, so replaying them gives
 * the same bits. Tells carry their designs, so they count even for a release that would have asked for
 * others. */
#include "engine/engine.h"

enum { ASK = 1, TELL = 2, HEAD_SIZE = 12, CHECKSUM_SIZE = 4 };

typedef struct {
    uint32_t head[2]; /* kind and rows */
    double *X, *F, *G;
} entry;

/* The head has a checksum of its own, which tells a damaged length from a torn end. */
static void transfer_head(moea_stream *stream, entry *e)
{
    const size_t start = stream->at;
    moea_transfer_u32(stream, e->head, 2);
    moea_transfer_checksum(stream, start);
}

static void transfer_rows(const moea_problem *problem, moea_stream *stream, entry *e)
{
    const size_t start = stream->at, n = e->head[1];
    moea_transfer_64(stream, e->X, n * problem->n_var);
    moea_transfer_64(stream, e->F, n * problem->n_obj);
    moea_transfer_64(stream, e->G, n * problem->n_constraints);
    moea_transfer_checksum(stream, start);
}

static void write_entry(moea_optimizer *self, moea_stream *stream, const void *argument)
{
    entry e = *(const entry *)argument;
    transfer_head(stream, &e);
    if (e.head[0] == TELL)
        transfer_rows(&self->problem, stream, &e);
}

moea_status moea_journal_ask(moea_optimizer *self, size_t n, void *buffer, size_t capacity, size_t *length)
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_size("n", n, 0, MOEA_MAX_POPULATION, &self->error));
    return moea_write(self, write_entry, &(entry){.head = {ASK, (uint32_t)n}}, buffer, capacity, length);
}

moea_status moea_journal_tell(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G,
                              void *buffer, size_t capacity, size_t *length)
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_evaluations(self, n, X, F, G));
    const entry e = {{TELL, (uint32_t)n}, (double *)X, (double *)F, (double *)G};
    return moea_write(self, write_entry, &e, buffer, capacity, length);
}

/* After a power cut a file can end in zeros where its last writes should be. */
static bool only_zeros_from(const moea_stream *stream, size_t start)
{
    for (size_t i = start; i < stream->size; i++)
        if (stream->in[i])
            return false;
    return true;
}

/* A checksum that fails leaves the stream broken, and just after it. */
static moea_status replay_entry(moea_optimizer *self, moea_stream *stream, moea_arena *arena)
{
    const moea_problem *p = &self->problem;
    entry e = {0};
    transfer_head(stream, &e);
    const size_t n = e.head[1], width = e.head[0] == TELL ? moea_row_width(self) : p->n_var;
    if (stream->broken)
        return MOEA_OK;
    if ((e.head[0] != ASK && e.head[0] != TELL) || n > MOEA_MAX_POPULATION || n > MOEA_MAX_VALUES / width)
        return MOEA_BAD_STATE;
    if (e.head[0] == TELL && (uint64_t)n * width * 8 + CHECKSUM_SIZE > stream->size - stream->at) {
        stream->at = stream->size;
        return MOEA_OK;
    }
    if (!(e.X = MOEA_NEW_TABLE(arena, double, n, width)))
        return MOEA_NO_MEMORY;
    if (e.head[0] == ASK)
        return moea_ask(self, n, e.X, &(size_t){0});
    e.F = e.X + n * p->n_var;
    e.G = e.F + n * p->n_obj;
    transfer_rows(p, stream, &e);
    return stream->broken ? MOEA_OK : moea_tell(self, n, e.X, e.F, e.G);
}

moea_status moea_replay(moea_optimizer *self, moea_stream *stream, moea_error *error)
{
    while (!stream->broken && stream->size - stream->at >= HEAD_SIZE) {
        const size_t start = stream->at;
        moea_arena arena = {0};
        const moea_status status = replay_entry(self, stream, &arena);
        moea_arena_free(&arena);
        if (status == MOEA_NO_MEMORY)
            return moea_no_memory(error, "the journal");
        if (status || (stream->broken && !only_zeros_from(stream, stream->at)))
            return moea_fail(error, MOEA_BAD_STATE,
                             "the journal is damaged at byte %zu; the bytes before it hold a valid state", start);
    }
    return MOEA_OK;
}
