#define _DEFAULT_SOURCE /* for madvise */
#include "base/memory.h"

#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif
#ifdef MOEA_SANITIZE
#include <sanitizer/asan_interface.h>
#endif

/* Shared blocks grow with the arena. The C library keeps a few large ones for the next study, whereas it gives many
 * small ones back to the system, and their pages must be faulted in again. The largest stays below a large page. */
enum { SHARED_BLOCK = 32768, LARGEST_SHARED_BLOCK = 3 << 19 };

/* Leaves headroom for rounding, so that no later sum can overflow either. */
static bool byte_count(size_t rows, size_t columns, size_t item_size, size_t *bytes)
{
    const double estimate = (double)rows * (double)columns * (double)item_size;
    *bytes = rows * columns * item_size;
    return estimate < (double)(SIZE_MAX / 4);
}

/* Large tables are read at random, which on small pages spends much of the time on address translation. */
static void *with_large_pages(void *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const uintptr_t page = 4096, start = (uintptr_t)block & ~(page - 1);
    if (block && bytes >= (size_t)1 << 21)
        madvise((void *)start, (uintptr_t)block + bytes - start, MADV_HUGEPAGE);
#else
    (void)bytes;
#endif
    return block;
}

static char *new_block(moea_arena *arena, size_t bytes)
{
    void **block = with_large_pages(malloc(sizeof(void *) + MOEA_LINE + bytes), bytes);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    *block = arena->blocks;
    arena->blocks = block;
    arena->size += bytes;
    char *start = (char *)(block + 1);
    return start + (-(uintptr_t)start & (MOEA_LINE - 1));
}

void *moea_arena_take(moea_arena *arena, size_t rows, size_t columns, size_t item_size)
{
    size_t bytes;
    if (!byte_count(rows, columns, item_size, &bytes))
        arena->failed = true;
    if (arena->failed)
        return NULL;
#ifdef MOEA_SANITIZE /* a block each, so that the sanitizer sees every overrun */
    char *start = new_block(arena, bytes);
    if (start) /* what the alignment left over */
        ASAN_POISON_MEMORY_REGION(start + bytes, (size_t)((char *)arena->blocks + sizeof(void *) + MOEA_LINE - start));
    return start;
#else
    bytes = (bytes / MOEA_LINE + 1) * MOEA_LINE;
    if (bytes > arena->spare_size) {
        const size_t shared =
            MOEA_MIN(SHARED_BLOCK + 4 * MOEA_MIN(arena->size, LARGEST_SHARED_BLOCK), LARGEST_SHARED_BLOCK);
        if (bytes > shared / 2)
            return new_block(arena, bytes);
        if (!(arena->spare = new_block(arena, shared)))
            return NULL;
        arena->spare_size = shared;
    }
    arena->spare += bytes;
    arena->spare_size -= bytes;
    return arena->spare - bytes;
#endif
}

void moea_arena_expect(moea_arena *arena, size_t rows, size_t row_size)
{
    size_t bytes;
    if (byte_count(rows, row_size, 1, &bytes) && bytes > SHARED_BLOCK && (arena->spare = new_block(arena, bytes)))
        arena->spare_size = bytes;
}

void *moea_arena_zeros(moea_arena *arena, size_t rows, size_t columns, size_t item_size)
{
    void *block = moea_arena_take(arena, rows, columns, item_size);
    return block ? memset(block, 0, rows * columns * item_size) : NULL;
}

double *moea_arena_copy(moea_arena *arena, const double *values, size_t count)
{
    double *copy = MOEA_NEW(arena, double, count);
    if (copy)
        moea_copy(copy, values, count);
    return copy;
}

void moea_arena_free(moea_arena *arena)
{
    for (void *block = arena->blocks, *next; block; block = next) {
        next = *(void **)block;
        free(block);
    }
    *arena = (moea_arena){0};
}

void *moea_resize(void *block, size_t rows, size_t columns, size_t item_size, bool *failed)
{
    size_t bytes;
    void *resized = byte_count(rows, columns, item_size, &bytes) ? realloc(block, bytes ? bytes : 1) : NULL;
    *failed |= !resized;
    return resized ? with_large_pages(resized, bytes) : block;
}
