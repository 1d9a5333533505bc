#include "engine/structs.h"

static size_t size_of(const void *given)
{
    return *(const size_t *)given;
}

static bool is_known_size(moea_struct kind, size_t size)
{
    return size >= kind.least && size <= kind.size && size % sizeof size == 0;
}

moea_status moea_check_struct(moea_struct kind, const void *given, moea_error *error)
{
    if (!given)
        return moea_invalid(error, "the %s must not be NULL", kind.name);
    if (!is_known_size(kind, size_of(given)))
        return moea_invalid(error,
                            "%s.size is %zu, not %zu: it was not initialised, or the header is newer than the library",
                            kind.name, size_of(given), kind.size);
    return MOEA_OK;
}

/* Each struct keeps its own size. */
static void copy_fields(void *to, const void *from, size_t size)
{
    memcpy((char *)to + sizeof size, (const char *)from + sizeof size, size - sizeof size);
}

void moea_read_struct(const void *given, void *whole)
{
    copy_fields(whole, given, size_of(given));
}

void moea_fill_struct(void *given, const void *whole)
{
    copy_fields(given, whole, size_of(given));
}

moea_status moea_init_struct(moea_struct kind, void *given, size_t size, const void *defaults)
{
    if (!given || !is_known_size(kind, size))
        return MOEA_INVALID;
    *(size_t *)given = size;
    moea_fill_struct(given, defaults);
    return MOEA_OK;
}
