#include "variation/visited.h"

#include <stdlib.h>

/* In words. Each filter takes as many designs as it has words, and the last takes LAST_LOAD times that. */
static const size_t filter_size[MOEA_FILTERS] = {1 << 8, 1 << 13, 1 << 17, 1 << 20};

enum { FILTERS_AT_START = 2, LAST = MOEA_FILTERS - 1, LAST_LOAD = 8, BITS_PER_DESIGN = 6 };

/* ---- The filters ---- */

static uint64_t print_of(const moea_visited *visited, const double *x)
{
    const double *coarse = moea_coarsens(&visited->coarsener) ? moea_coarsen(&visited->coarsener, x) : x;
    return MOEA_DISPATCH(visited->simd, moea_fingerprint)(coarse, visited->variables->n_var);
}

/* The low bits of a fingerprint choose a word, and the high ones its bits. */
static uint64_t pattern_of(uint64_t print)
{
    uint64_t pattern = 0;
    for (int i = 1; i <= BITS_PER_DESIGN; i++)
        pattern |= (uint64_t)1 << (print >> (64 - 6 * i) & 63);
    return pattern;
}

/* The filter that takes design number `number`, which becomes its number there. */
static size_t filter_for(uint64_t *number)
{
    size_t level = 0;
    while (level < LAST && *number >= filter_size[level])
        *number -= filter_size[level++];
    return level;
}

static size_t filters_in_use(uint64_t count)
{
    return count ? filter_for(&(uint64_t){count - 1}) + 1 : 0;
}

/* ---- The batch that is being bred ---- */

bool moea_open_batch(moea_visited *visited, size_t most)
{
    if (!visited->has_filters || !moea_coarsens(&visited->coarsener))
        return true;
    const size_t size = (size_t)4 << moea_highest_bit(most); /* so it is never half full */
    if (size > visited->batch.capacity) {
        bool failed = false;
        visited->batch.print = moea_resize(visited->batch.print, size, 1, sizeof(uint64_t), &failed);
        if (failed)
            return false;
        visited->batch.capacity = size;
    }
    memset(visited->batch.print, 0, size * sizeof(uint64_t));
    visited->batch.size = size;
    return true;
}

/* The entry that has the fingerprint, or else the empty one that would take it. */
static uint64_t *entry_in_batch(const moea_visited *visited, uint64_t print)
{
    const size_t mask = visited->batch.size - 1;
    size_t at = print & mask;
    while (visited->batch.print[at] && visited->batch.print[at] != print)
        at = (at + 1) & mask;
    return &visited->batch.print[at];
}

void moea_note_in_batch(moea_visited *visited, const double *x)
{
    if (visited->batch.size) {
        const uint64_t print = print_of(visited, x);
        *entry_in_batch(visited, print) = print;
    }
}

/* ---- Either way of remembering ---- */

void moea_visited_init(moea_visited *visited, moea_arena *arena, const moea_variables *variables, moea_simd simd)
{
    *visited = (moea_visited){.simd = simd, .variables = variables};
    moea_numbering_init(&visited->numbering, arena, variables);
    moea_coarsener_init(&visited->coarsener, arena, variables);
    visited->words = (visited->numbering.count + 63) / 64;
    if (visited->words)
        visited->bits = MOEA_ZEROS(arena, uint64_t, visited->words);
    if (variables->any_discrete)
        moea_use_filters(visited);
}

void moea_visited_free(moea_visited *visited)
{
    for (size_t level = 0; level < MOEA_FILTERS; level++)
        free(visited->filter[level]);
    free(visited->batch.print);
}

bool moea_visited_reserve_filters(moea_visited *visited, uint64_t more)
{
    bool failed = false;
    const size_t levels = visited->bits ? 0 : MOEA_MAX(filters_in_use(visited->count + more), FILTERS_AT_START);
    for (size_t level = 0; level < levels && !failed; level++)
        if (!visited->filter[level])
            visited->filter[level] = moea_resize(NULL, filter_size[level], 1, sizeof(uint64_t), &failed);
    return !failed;
}

bool moea_visited_reserve(moea_visited *visited, uint64_t more)
{
    return !visited->has_filters || moea_visited_reserve_filters(visited, more);
}

bool moea_visited_copy(moea_visited *to, const moea_visited *from)
{
    to->has_filters |= from->has_filters;
    to->coarsener.is_repaired = from->coarsener.is_repaired;
    if (!moea_visited_reserve(to, from->count))
        return false;
    to->count = from->count;
    if (from->bits)
        memcpy(to->bits, from->bits, from->words * sizeof *to->bits);
    for (size_t level = 0; from->has_filters && level < filters_in_use(from->count); level++)
        memcpy(to->filter[level], from->filter[level], filter_size[level] * sizeof(uint64_t));
    return true;
}

bool moea_was_visited(const moea_visited *visited, const double *x)
{
    if (visited->bits) {
        const size_t number = moea_number_of(&visited->numbering, x);
        return visited->bits[number / 64] >> number % 64 & 1;
    }
    const uint64_t print = print_of(visited, x), pattern = pattern_of(print);
    for (size_t level = filters_in_use(visited->count); level-- > 0;)
        if ((visited->filter[level][print & (filter_size[level] - 1)] & pattern) == pattern)
            return true;
    return visited->batch.size && *entry_in_batch(visited, print);
}

void moea_visit(moea_visited *visited, const double *x)
{
    if (visited->bits) {
        const size_t number = moea_number_of(&visited->numbering, x);
        visited->count += !(visited->bits[number / 64] >> number % 64 & 1);
        visited->bits[number / 64] |= (uint64_t)1 << number % 64;
    } else if (visited->has_filters) {
        uint64_t number = visited->count++;
        const size_t level = filter_for(&number);
        const uint64_t print = print_of(visited, x);
        if (number % (LAST_LOAD * filter_size[LAST]) == 0)
            memset(visited->filter[level], 0, filter_size[level] * sizeof(uint64_t));
        visited->filter[level][print & (filter_size[level] - 1)] |= pattern_of(print);
    }
}

void moea_forget_visit(moea_visited *visited, const double *x)
{
    if (visited->bits && moea_was_visited(visited, x)) {
        const size_t number = moea_number_of(&visited->numbering, x);
        visited->bits[number / 64] ^= (uint64_t)1 << number % 64;
        visited->count--;
    }
}

bool moea_get_unvisited(const moea_visited *visited, size_t number, double *x)
{
    if (visited->bits[number / 64] >> number % 64 & 1)
        return false;
    moea_design_of_number(&visited->numbering, number, x);
    return true;
}

void moea_transfer_visited_bits(moea_stream *stream, moea_visited *visited)
{
    moea_transfer_64(stream, visited->bits, visited->words);
    for (size_t i = 0; i < visited->words && stream->in; i++)
        for (uint64_t word = visited->bits[i]; word; word &= word - 1)
            visited->count++;
}

moea_status moea_transfer_visited_filters(moea_stream *stream, moea_visited *visited)
{
    uint64_t count = visited->count;
    moea_transfer_count(stream, &count);
    moea_use_filters(visited);
    if (visited->bits || stream->broken)
        return MOEA_BAD_STATE;
    if (stream->in && !moea_visited_reserve(visited, count))
        return MOEA_NO_MEMORY;
    visited->count = count;
    for (size_t level = 0; level < filters_in_use(count); level++)
        moea_transfer_64(stream, visited->filter[level], filter_size[level]);
    return MOEA_OK;
}
