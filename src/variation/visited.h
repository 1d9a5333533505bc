/* For a small space of integers, a bit per design: none is proposed twice, and the end of the space is
 * certain. */
#ifndef MOEA_VISITED_H
#define MOEA_VISITED_H

#include "variation/space.h"

#define MOEA_VISITED_MAX (1 << 20)

typedef struct {
    size_t designs; /* 0 if the space is larger, or not discrete */
    size_t words;
    size_t count; /* of those marked */
    uint64_t *bits;
} moea_visited;

void moea_visited_init(moea_visited *visited, moea_arena *arena, const moea_space *space);

/* Marks x, and returns whether it was marked before. */
bool moea_visit(moea_visited *visited, const moea_space *space, const double *x);

void moea_transfer_visited(moea_stream *stream, moea_visited *visited);

MOEA_INLINE bool moea_all_visited(const moea_visited *visited)
{
    return visited->designs > 0 && visited->count >= visited->designs;
}

/* Writes a design that is not marked, if there is one. */
bool moea_find_unvisited(const moea_visited *visited, const moea_space *space, moea_rng *rng, double *x);

#endif
