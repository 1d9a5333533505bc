#include "base/stream.h"

/* Reverses each item on a big-endian machine. */
static void copy_little_endian(uint8_t *to, const uint8_t *from, size_t count, size_t width)
{
    const uint16_t one = 1;
    if (*(const uint8_t *)&one)
        memcpy(to, from, count * width);
    else
        for (size_t i = 0; i < count * width; i++)
            to[i] = from[i ^ (width - 1)];
}

static void transfer(moea_stream *stream, void *values, size_t count, size_t width)
{
    if (count == 0)
        return;
    if ((stream->in || stream->out) && count > (stream->size - stream->at) / width)
        stream->broken = true;
    if (stream->broken) {
        if (stream->in)
            memset(values, 0, count * width);
        return;
    }
    if (stream->in)
        copy_little_endian(values, stream->in + stream->at, count, width);
    else if (stream->out)
        copy_little_endian(stream->out + stream->at, values, count, width);
    stream->at += count * width;
}

void moea_transfer_bytes(moea_stream *stream, void *bytes, size_t count)
{
    transfer(stream, bytes, count, 1);
}

void moea_transfer_u32(moea_stream *stream, uint32_t *values, size_t count)
{
    transfer(stream, values, count, 4);
}

void moea_transfer_64(moea_stream *stream, void *values, size_t count)
{
    transfer(stream, values, count, 8);
}

void moea_transfer_size(moea_stream *stream, size_t *value, size_t least, size_t most)
{
    uint64_t wide = stream->in ? 0 : *value;
    moea_transfer_64(stream, &wide, 1);
    moea_stream_require(stream, wide >= least && wide <= most);
    if (stream->in)
        *value = stream->broken ? least : (size_t)wide;
}

void moea_transfer_count(moea_stream *stream, uint64_t *count)
{
    moea_transfer_64(stream, count, 1);
    moea_stream_require(stream, *count < (uint64_t)1 << 62);
}

void moea_transfer_flag(moea_stream *stream, bool *flag)
{
    size_t value = *flag;
    moea_transfer_size(stream, &value, 0, 1);
    *flag = value;
}

const void *moea_transfer_array(moea_stream *stream, const void *array, size_t count, size_t width, moea_arena *arena)
{
    moea_stream_require(stream, count <= moea_stream_room(stream, width));
    void *values = stream->broken ? NULL : stream->in ? moea_arena_take(arena, count, 1, width) : (void *)array;
    if (values && width == 1)
        moea_transfer_bytes(stream, values, count);
    else if (values)
        moea_transfer_64(stream, values, count);
    return values;
}

/* The CRC of zlib and PNG. It is linear, so its table follows from the entries of the eight single bits. */
#define CRC_1(i)                                                                                                       \
    (((i) & 1 ? 0x77073096u : 0) ^ ((i) & 2 ? 0xEE0E612Cu : 0) ^ ((i) & 4 ? 0x076DC419u : 0) ^                         \
     ((i) & 8 ? 0x0EDB8832u : 0) ^ ((i) & 16 ? 0x1DB71064u : 0) ^ ((i) & 32 ? 0x3B6E20C8u : 0) ^                       \
     ((i) & 64 ? 0x76DC4190u : 0) ^ ((i) & 128 ? 0xEDB88320u : 0))
#define CRC_4(i) CRC_1(i), CRC_1(i + 1), CRC_1(i + 2), CRC_1(i + 3)
#define CRC_16(i) CRC_4(i), CRC_4(i + 4), CRC_4(i + 8), CRC_4(i + 12)
#define CRC_64(i) CRC_16(i), CRC_16(i + 16), CRC_16(i + 32), CRC_16(i + 48)

enum { SLICES = 16, LEAST_SLICED = 8192 }; /* fewer bytes do not pay for the tables */

/* Slicing by 16: table k carries a byte through k more, so that the look-ups do not wait for each
 * other. `count` is a multiple of SLICES. */
static uint32_t crc_by_slices(const uint32_t *first, uint32_t crc, const uint8_t *bytes, size_t count)
{
    uint32_t tables[SLICES][256];
    memcpy(tables[0], first, sizeof tables[0]);
    for (size_t k = 1; k < SLICES; k++)
        for (size_t i = 0; i < 256; i++)
            tables[k][i] = first[tables[k - 1][i] & 0xFF] ^ tables[k - 1][i] >> 8;
    for (const uint8_t *end = bytes + count; bytes < end; bytes += SLICES) {
        uint32_t next = 0;
        for (size_t k = sizeof crc; k < SLICES; k++)
            next ^= tables[SLICES - 1 - k][bytes[k]];
        for (size_t k = 0; k < sizeof crc; k++)
            next ^= tables[SLICES - 1 - k][(crc >> 8 * k ^ bytes[k]) & 0xFF];
        crc = next;
    }
    return crc;
}

static uint32_t crc32(const uint8_t *bytes, size_t count)
{
    static const uint32_t table[256] = {CRC_64(0), CRC_64(64), CRC_64(128), CRC_64(192)};
    const size_t sliced = count < LEAST_SLICED ? 0 : count - count % SLICES;
    uint32_t crc = sliced ? crc_by_slices(table, UINT32_MAX, bytes, sliced) : UINT32_MAX;
    for (size_t i = sliced; i < count; i++)
        crc = table[(crc ^ bytes[i]) & 0xFF] ^ crc >> 8;
    return ~crc;
}

void moea_transfer_checksum(moea_stream *stream, size_t start)
{
    const uint8_t *bytes = stream->in ? stream->in : stream->out;
    const uint32_t expected = bytes && !stream->broken ? crc32(bytes + start, stream->at - start) : 0;
    uint32_t stored = expected;
    moea_transfer_u32(stream, &stored, 1);
    moea_stream_require(stream, stored == expected);
}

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
