#include "engine/extras.h"

#include <stdlib.h>

void moea_extras_free(moea_extras *extras)
{
    free(extras->pool);
    free(extras->of_slot);
}

static size_t append(moea_extras *extras, const char *text)
{
    if (!text || !*text)
        return 0;
    const size_t start = extras->used;
    extras->used += strlen(text) + 1;
    memcpy(extras->pool + start, text, extras->used - start);
    return start;
}

void moea_set_extra(moea_extras *extras, size_t slot, const char *text)
{
    if (extras->pool)
        extras->of_slot[slot] = append(extras, text);
}

typedef void visitor(size_t *start, void *context);

/* These visit the start of each text that is still needed, in an order that does not depend on slot numbers. */
static void for_each_first_text(moea_optimizer *self, visitor *visit, void *context)
{
    const moea_search *search = &self->search;
    size_t *of_slot = self->extras.of_slot;
    for (size_t i = 0; i < search->population.count; i++)
        visit(&of_slot[search->population.slot[i]], context);
    for (size_t i = 0; i < search->archive.count; i++)
        visit(&of_slot[search->archive.slot[i]], context);
    for (size_t i = self->offspring.head; i < self->offspring.tail; i++)
        if (search->designs.record[self->offspring.slot[i]].stage >= MOEA_TOLD)
            visit(&of_slot[self->offspring.slot[i]], context);
    for (size_t i = 0; i < self->finalists.count; i++)
        visit(&of_slot[self->finalists.slot[i]], context);
    for (size_t i = 0; i < self->history.counted.count; i++)
        visit(&self->history.counted.texts[i], context);
}

static void for_each_further_text(moea_optimizer *self, visitor *visit, void *context)
{
    for (size_t i = 0; i < self->search.evaluated.count; i++)
        visit(&self->extras.of_slot[self->search.evaluated.slot[i]], context);
    for (size_t i = 0; i < self->history.given.count; i++)
        visit(&self->history.given.texts[i], context);
}

static void for_each_text(moea_optimizer *self, visitor *visit, void *context)
{
    for_each_first_text(self, visit, context);
    for_each_further_text(self, visit, context);
}

/* ---- Making room ---- */

static void widen(size_t **starts, size_t *room, size_t needed, bool *failed)
{
    if (needed <= *room || *failed)
        return;
    *starts = moea_resize(*starts, needed, 1, sizeof **starts, failed);
    for (; *room < needed && !*failed; ++*room)
        (*starts)[*room] = 0;
}

typedef struct {
    const char *old;
    moea_extras fresh; /* without a pool, it only measures */
} sweep;

/* A design can be in two lists. Its start is flagged once it points into the new pool. */
#define MOVED (~(SIZE_MAX >> 1))

static void keep_text(size_t *start, void *context)
{
    sweep *s = context;
    if (!s->fresh.pool)
        s->fresh.used += *start ? strlen(s->old + *start) + 1 : 0;
    else if (*start && !(*start & MOVED))
        *start = append(&s->fresh, s->old + *start) | MOVED;
}

static void unflag(size_t *start, void *unused)
{
    (void)unused;
    *start &= ~MOVED;
}

/* The new pool is twice what is needed, so sweeping takes a constant time per byte. */
static void sweep_pool(moea_optimizer *self, size_t more, bool *failed)
{
    moea_extras *extras = &self->extras;
    sweep s = {.old = extras->pool};
    for_each_text(self, keep_text, &s);
    const size_t half =
        s.fresh.used + more + extras->slots + self->history.counted.count + self->history.given.count + 1;
    if (!(s.fresh.pool = moea_resize(NULL, half, 2, 1, failed)))
        return;
    s.fresh.pool[0] = '\0';
    s.fresh.used = 1;
    for_each_text(self, keep_text, &s);
    for_each_text(self, unflag, NULL);
    free(extras->pool);
    extras->pool = s.fresh.pool;
    extras->used = s.fresh.used;
    extras->capacity = 2 * half;
}

static moea_status reserve(moea_optimizer *self, size_t bytes)
{
    moea_extras *extras = &self->extras;
    bool failed = false;
    widen(&extras->of_slot, &extras->slots, self->search.designs.capacity, &failed);
    if (!failed && bytes > extras->capacity - extras->used)
        sweep_pool(self, bytes, &failed);
    return failed ? moea_no_memory(&self->error, "the extras") : MOEA_OK;
}

moea_status moea_reserve_extras(moea_optimizer *self, size_t n, const char *const *texts)
{
    size_t bytes = 0;
    for (size_t i = 0; i < n && texts; i++)
        bytes += texts[i] && *texts[i] ? strlen(texts[i]) + 1 : 0;
    return bytes > 0 || self->extras.pool ? reserve(self, bytes) : MOEA_OK;
}

/* ---- Saving ---- */

void moea_transfer_text(moea_stream *stream, const char **text)
{
    if (!stream->in) {
        const char *written = *text ? *text : "";
        moea_transfer_bytes(stream, (void *)written, strlen(written) + 1);
        return;
    }
    const char *start = (const char *)stream->in + stream->at, *end = memchr(start, '\0', stream->size - stream->at);
    moea_stream_require(stream, end != NULL);
    *text = end ? start : "";
    stream->at += end ? (size_t)(end - start) + 1 : 0;
}

typedef struct {
    moea_extras *extras;
    moea_stream *stream;
} transfer;

static void transfer_text(size_t *start, void *context)
{
    const transfer *t = context;
    const char *text = t->extras->pool + *start;
    moea_transfer_text(t->stream, &text);
    if (t->stream->in)
        *start = append(t->extras, text);
}

static uint64_t text_bytes(const moea_extras *extras, const moea_table *table)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < table->count; i++)
        bytes += strlen(extras->pool + table->texts[i]);
    return bytes;
}

moea_status moea_transfer_extras(moea_optimizer *self, moea_stream *stream, bool further)
{
    moea_history *history = &self->history;
    if (stream->in)
        MOEA_TRY(reserve(self, moea_stream_room(stream, 1) + 1));
    (further ? for_each_further_text : for_each_first_text)(self, transfer_text, &(transfer){&self->extras, stream});
    if (stream->in)
        history->text_bytes = text_bytes(&self->extras, &history->counted) + text_bytes(&self->extras, &history->given);
    return MOEA_OK;
}
