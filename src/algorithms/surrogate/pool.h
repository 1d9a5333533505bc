/* The pool: designs whose estimates are known, most of which were never evaluated. It lasts from ask to ask. */
#ifndef MOEA_SURROGATE_POOL_H
#define MOEA_SURROGATE_POOL_H

#include "algorithms/search.h"

typedef struct {
    size_t count, capacity, n_outputs;
    double *Z, *E; /* coordinates, and the estimates of the search's outputs */
} moea_estimate_pool;

void moea_pool_init(moea_estimate_pool *pool, moea_arena *arena, const moea_search *search, size_t capacity);

/* Adds n designs, but for those that it has. In a full pool each takes the place of a random old one. */
void moea_add_to_pool(moea_estimate_pool *pool, moea_search *search, size_t n, const double *Z, const double *E);

/* It always has the same length. */
void moea_transfer_pool(moea_stream *stream, moea_estimate_pool *pool, const moea_space *space);

#endif
