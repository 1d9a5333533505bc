/* Little-endian byte streams. One function describes a structure for measuring, writing and reading alike:
 * each moea_transfer_ call moves its value in the stream's direction. */
#ifndef MOEA_STREAM_H
#define MOEA_STREAM_H

#include "base/memory.h"

enum { MOEA_CHECKSUM_SIZE = 4 };

typedef struct {
    const uint8_t *in; /* set when reading */
    uint8_t *out;      /* set when writing; with neither, the stream only measures */
    size_t size, at;
    bool broken; /* the end was passed or a value was refused; reading then gives zeros */
} moea_stream;

void moea_transfer_bytes(moea_stream *stream, void *bytes, size_t count);
void moea_transfer_u32(moea_stream *stream, uint32_t *values, size_t count);

/* For uint64_t, int64_t and double. */
void moea_transfer_64(moea_stream *stream, void *values, size_t count);

/* Reading a value outside [least, most] breaks the stream and gives `least`. */
void moea_transfer_size(moea_stream *stream, size_t *value, size_t least, size_t most);

/* A running count. Reading refuses one that is far beyond any run, so that adding to it cannot overflow. */
void moea_transfer_count(moea_stream *stream, uint64_t *count);

void moea_transfer_flag(moea_stream *stream, bool *flag);

/* `count` items of 1 or 8 bytes. Returns the array, which comes from the arena when reading. */
const void *moea_transfer_array(moea_stream *stream, const void *array, size_t count, size_t width, moea_arena *arena);

/* A text with its terminator. NULL is written as an empty one, and reading points into the stream. */
void moea_transfer_text(moea_stream *stream, const char **text);

/* The CRC-32 of the bytes since `start`. A mismatch breaks the stream. */
void moea_transfer_checksum(moea_stream *stream, size_t start);

/* When reading, a false condition breaks the stream. */
MOEA_INLINE void moea_stream_require(moea_stream *stream, bool condition)
{
    stream->broken |= stream->in && !condition;
}

/* The most items of this size that the rest of the stream can hold: the bound for a count that is read. */
MOEA_INLINE size_t moea_stream_room(const moea_stream *stream, size_t item_size)
{
    return stream->in ? (stream->size - stream->at) / item_size : SIZE_MAX;
}

#endif
