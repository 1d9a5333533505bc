/* The designs that have been proposed, so that none is evaluated twice.
 *
 * A small discrete space has a bit per design, which also makes its end certain. Other spaces in which designs
 * often recur, and runs that are given known designs, have Bloom filters of growing size. They never forget a design,
 * and take about one new one in a thousand for an old one. The last has 8 MB, and is emptied after eight million
 * designs, before it would refuse too many. They know a design by its coarse copy, if it may have rounding error. */
#ifndef MOEA_VISITED_H
#define MOEA_VISITED_H

#include "base/random.h"
#include "variation/coarse.h"
#include "variation/numbering.h"

#define MOEA_FILTERS 4

typedef struct {
    moea_simd simd;
    const moea_variables *variables;
    uint64_t count; /* of those marked */

    moea_numbering numbering;
    size_t words;
    uint64_t *bits;

    bool has_filters;
    uint64_t *filter[MOEA_FILTERS];
    moea_coarsener coarsener;

    struct {
        uint64_t *print;       /* a hash table with linear probing; 0 is empty */
        size_t size, capacity; /* the size is a power of two, or 0 while there is no batch */
    } batch;
} moea_visited;

void moea_visited_init(moea_visited *visited, moea_arena *arena, const moea_variables *variables, moea_simd simd);
void moea_visited_free(moea_visited *visited);

/* A space with a discrete variable has them from the start. They take their memory with the next reservation. */
MOEA_INLINE void moea_use_filters(moea_visited *visited)
{
    visited->has_filters = !visited->bits;
}

/* Makes room to mark `more` designs. Returns false if there is no memory. */
bool moea_visited_reserve(moea_visited *visited, uint64_t more);

/* The same, also if the filters are only taken into use meanwhile. */
bool moea_visited_reserve_filters(moea_visited *visited, uint64_t more);

/* Into one of the same variables that has marked none. Returns false if there is no memory. */
bool moea_visited_copy(moea_visited *to, const moea_visited *from);

MOEA_INLINE bool moea_tracks_visits(const moea_visited *visited)
{
    return visited->bits || visited->has_filters;
}

MOEA_INLINE bool moea_all_visited(const moea_visited *visited)
{
    return visited->bits && visited->count >= visited->numbering.count;
}

MOEA_SIMD_DECLARE(uint64_t, moea_fingerprint, (const double *x, size_t n_var));

bool moea_was_visited(const moea_visited *visited, const double *x);
void moea_visit(moea_visited *visited, const double *x);

/* A batch is marked only once it is whole, since a filter cannot take a mark back. Until then the store of designs
 * finds its exact repeats, and this finds the others: from the opening to the closing, up to `most` designs that have
 * been noted count as visited. Opening returns false if there is no memory. */
bool moea_open_batch(moea_visited *visited, size_t most);
void moea_note_in_batch(moea_visited *visited, const double *x);

MOEA_INLINE void moea_close_batch(moea_visited *visited)
{
    visited->batch.size = 0;
}

/* Only a small discrete space can forget, and only there would a design that is never tried be missed. */
void moea_forget_visit(moea_visited *visited, const double *x);

/* In a small discrete space: writes design number `number` to x unless it is marked, and returns whether it did. */
bool moea_get_unvisited(const moea_visited *visited, size_t number, double *x);

void moea_transfer_visited_bits(moea_stream *stream, moea_visited *visited);
moea_status moea_transfer_visited_filters(moea_stream *stream, moea_visited *visited);

#endif
