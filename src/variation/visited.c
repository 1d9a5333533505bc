#include "variation/visited.h"

/* A design's number has variable j as a digit of this base. */
static size_t values_of(const moea_space *space, size_t j)
{
    return (size_t)(space->upper[j] - space->lower[j]) + 1;
}

void moea_visited_init(moea_visited *visited, moea_arena *arena, const moea_space *space)
{
    *visited = (moea_visited){0};
    double designs = 1;
    for (size_t j = 0; j < space->n_var; j++) {
        const double width = space->upper[j] - space->lower[j];
        designs *= width + 1;
        if ((width > 0 && !space->integer[j]) || designs > MOEA_VISITED_MAX)
            return;
    }
    visited->designs = (size_t)designs;
    visited->words = (visited->designs + 63) / 64;
    visited->bits = MOEA_ZEROS(arena, uint64_t, visited->words);
}

bool moea_visit(moea_visited *visited, const moea_space *space, const double *x)
{
    if (!visited->designs)
        return false;
    size_t number = 0;
    for (size_t j = 0; j < space->n_var; j++)
        number = number * values_of(space, j) + (size_t)(x[j] - space->lower[j]);
    const bool marked = visited->bits[number / 64] >> number % 64 & 1;
    visited->bits[number / 64] |= (uint64_t)1 << number % 64;
    visited->count += !marked;
    return marked;
}

void moea_transfer_visited(moea_stream *stream, moea_visited *visited)
{
    moea_transfer_64(stream, visited->bits, visited->words);
    for (size_t i = 0; i < visited->words && stream->in; i++)
        for (uint64_t word = visited->bits[i]; word; word &= word - 1)
            visited->count++;
}

bool moea_find_unvisited(const moea_visited *visited, const moea_space *space, moea_rng *rng, double *x)
{
    const size_t start = moea_below(rng, visited->words);
    for (size_t i = 0; i < visited->words; i++) {
        const size_t word = (start + i) % visited->words;
        if (!~visited->bits[word])
            continue;
        size_t number = word * 64 + moea_lowest_bit(~visited->bits[word]);
        if (number >= visited->designs)
            continue;
        for (size_t j = space->n_var; j-- > 0; number /= values_of(space, j))
            x[j] = space->lower[j] + (double)(number % values_of(space, j));
        return true;
    }
    return false;
}
