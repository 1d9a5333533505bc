/* All allocation. An arena remembers its blocks and its first failure, so a caller allocates all that it
 * needs, checks once, and frees once. */
#ifndef MOEA_MEMORY_H
#define MOEA_MEMORY_H

#include "base/assertion.h"
#include "base/platform.h"

#define MOEA_LINE 64 /* bytes in a cache line */

/* A size or an effort, and its value for the fuzzers, which must reach every limit within a few quick designs. */
#ifdef MOEA_FUZZING
#define MOEA_SIZE(real, fuzzing) (fuzzing)
#else
#define MOEA_SIZE(real, fuzzing) (real)
#endif

/* Lets the caller give up long work that changes nothing. Once `poll` has answered true, that work ends soon, and
 * leaves what is safe to use but means nothing. */
typedef struct {
    bool (*poll)(void *context);
    void *context;
    bool has_come;
} moea_interrupt;

/* Rows, between two looks. A short piece of work has none. */
#define MOEA_ROWS_PER_POLL MOEA_SIZE(8192, 16)

MOEA_INLINE bool moea_is_interrupted(moea_interrupt *interrupt)
{
    return interrupt && (interrupt->has_come = interrupt->has_come || interrupt->poll(interrupt->context));
}

typedef struct {
    moea_interrupt *interrupt; /* or NULL; for the rankers and thinners that are made in the arena */
    void *blocks;              /* a linked list */
    char *spare;               /* small requests share a block */
    size_t spare_size, size;   /* the second of all blocks */
    bool failed;
} moea_arena;

/* rows x columns items, aligned to a cache line and not cleared; NULL on failure or overflow. */
void *moea_arena_take(moea_arena *arena, size_t rows, size_t columns, size_t item_size);
void *moea_arena_zeros(moea_arena *arena, size_t rows, size_t columns, size_t item_size);
void moea_arena_free(moea_arena *arena);

/* Lets the next requests share one block of this size. The C library keeps such a block for the next call, whereas it
 * gives several back to the system, and their pages must be faulted in again. */
void moea_arena_expect(moea_arena *arena, size_t rows, size_t row_size);

#define MOEA_NEW(arena, type, count) ((type *)moea_arena_take(arena, count, 1, sizeof(type)))
#define MOEA_NEW_TABLE(arena, type, rows, columns) ((type *)moea_arena_take(arena, rows, columns, sizeof(type)))
#define MOEA_ZEROS(arena, type, count) ((type *)moea_arena_zeros(arena, count, 1, sizeof(type)))

/* A copy in the arena; NULL on failure. */
double *moea_arena_copy(moea_arena *arena, const double *values, size_t count);

/* Resizes a block outside any arena, to be released with free(). On failure it sets *failed and returns the
 * old block, which is still valid. */
void *moea_resize(void *block, size_t rows, size_t columns, size_t item_size, bool *failed);

/* memcpy for doubles; with a count of 0 either pointer may be NULL. */
MOEA_INLINE void moea_copy(double *to, const double *from, size_t count)
{
    if (count)
        memcpy(to, from, count * sizeof *to);
}

/* Whether so many doubles are worth prefetching from. */
MOEA_INLINE bool moea_outgrows_cache(size_t count)
{
    return count * sizeof(double) > (size_t)1 << 19;
}

/* Starts to load the beginning of a row that will soon be used; the processor follows on from there. */
MOEA_INLINE void moea_prefetch_row(const double *row, size_t count)
{
    for (size_t line = 0; line < 5; line++)
        MOEA_PREFETCH(row + (8 * line < count ? 8 * line : count - 1));
}

#define MOEA_COUNT(array) (sizeof(array) / sizeof *(array))

/* Initialises a struct of a pointer and a count. */
#define MOEA_LIST(array) {array, MOEA_COUNT(array)}

#define MOEA_SWAP(type, a, b)                                                                                          \
    do {                                                                                                               \
        const type swapped = a;                                                                                        \
        a = b;                                                                                                         \
        b = swapped;                                                                                                   \
    } while (0)

/* Moves one of the items of `size` bytes to another place; those between shift by one. `spare` has room for one. */
MOEA_INLINE void moea_move_item(void *items, size_t size, size_t from, size_t to, void *spare)
{
    char *bytes = items;
    memcpy(spare, bytes + from * size, size);
    if (from < to)
        memmove(bytes + from * size, bytes + (from + 1) * size, (to - from) * size);
    else
        memmove(bytes + (to + 1) * size, bytes + to * size, (from - to) * size);
    memcpy(bytes + to * size, spare, size);
}

#define MOEA_MOVE(items, from, to) moea_move_item(items, sizeof *(items), from, to, &(uint64_t){0})

#define MOEA_MIN(a, b) ((a) < (b) ? (a) : (b))
#define MOEA_MAX(a, b) ((a) > (b) ? (a) : (b))

/* No row, slot or position. */
#define MOEA_NONE UINT32_MAX

#endif
