#include "base/sections.h"

enum { OPTIONAL_FLAG = 1 };

typedef struct {
    char name[MOEA_SECTION_NAME_SIZE + 1];
    uint32_t flags;
    size_t length;
} head;

static void transfer_head(moea_stream *stream, head *h)
{
    moea_transfer_bytes(stream, h->name, MOEA_SECTION_NAME_SIZE);
    moea_transfer_u32(stream, &h->flags, 1);
    moea_transfer_size(stream, &h->length, 0, SIZE_MAX);
    moea_stream_require(stream, h->length <= moea_stream_room(stream, 1));
}

void moea_write_sections(moea_stream *stream, const moea_section *table, size_t count, void *context)
{
    for (const moea_section *section = table; section < table + count; section++) {
        if (section->is_used && !section->is_used(context))
            continue;
        head h = {.flags = section->optional ? OPTIONAL_FLAG : 0};
        memcpy(h.name, section->name, MOEA_SECTION_NAME_SIZE);
        moea_stream start = *stream;
        transfer_head(stream, &h);
        const size_t contents = stream->at;
        section->transfer(context, stream);
        h.length = stream->at - contents;
        transfer_head(&start, &h); /* again, now that the length is known */
    }
}

/* Steps over the next section. False at the end, and if the stream breaks. */
static bool next_section(moea_stream *stream, head *h)
{
    if (stream->at == stream->size)
        return false;
    *h = (head){0};
    transfer_head(stream, h);
    stream->at += stream->broken ? 0 : h->length;
    return !stream->broken;
}

static bool is_named(const head *h, const moea_section *section)
{
    return memcmp(h->name, section->name, MOEA_SECTION_NAME_SIZE) == 0;
}

moea_status moea_check_sections(moea_stream stream, const moea_section *table, size_t count, moea_error *error)
{
    for (head h; next_section(&stream, &h);) {
        bool readable = h.flags & OPTIONAL_FLAG;
        for (size_t i = 0; i < count; i++)
            readable |= is_named(&h, &table[i]);
        if (readable)
            continue;
        for (char *letter = h.name; *letter; letter++)
            *letter = *letter >= ' ' && *letter <= '~' ? *letter : '?';
        return moea_fail(error, MOEA_BAD_STATE,
                         "the saved state has a section \"%s\" that this release does not know: upgrade moea-c",
                         h.name);
    }
    return stream.broken ? moea_fail(error, MOEA_BAD_STATE, "the saved state is damaged: a section is cut short")
                         : MOEA_OK;
}

static moea_status read_section(moea_stream stream, const moea_section *section, void *context)
{
    for (head h; next_section(&stream, &h);) {
        if (is_named(&h, section)) {
            moea_stream contents = {.in = stream.in, .size = stream.at, .at = stream.at - h.length};
            MOEA_TRY(section->transfer(context, &contents));
            return contents.broken || contents.at != contents.size ? MOEA_BAD_STATE : MOEA_OK;
        }
    }
    return section->is_used ? MOEA_OK : MOEA_BAD_STATE;
}

moea_status moea_read_sections(moea_stream stream, const moea_section *table, size_t count, void *context)
{
    for (size_t i = 0; i < count; i++)
        MOEA_TRY(read_section(stream, &table[i], context));
    return MOEA_OK;
}
