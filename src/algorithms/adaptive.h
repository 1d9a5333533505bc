/* What the two halves of Adaptive share. docs/adaptive.md explains the method and what each part is worth. */
#ifndef MOEA_ADAPTIVE_H
#define MOEA_ADAPTIVE_H

#include "algorithms/search.h"

enum { MOEA_FIRST_MOVES = 6, MOEA_MOVES = 14 }; /* the first are those of release 0.1 */

/* The ways of making a child, and how well each has done lately. */
typedef struct {
    double reward[MOEA_MOVES], tries[MOEA_MOVES];
    double chance[MOEA_MOVES];
    uint32_t end;                /* no move from here on is usable */
    moea_scaled_rows population; /* its objectives, for finding neighbours */
} moea_moves;

typedef struct {
    moea_moves moves;
    moea_thinner thinner;
    uint32_t *rows, *others;
    double *distance;
} moea_adaptive_state;

/* Sets the chances, and looks at the population. */
void moea_moves_prepare(moea_moves *moves, const moea_search *search);

/* Makes a child by a move drawn at random, and returns which. Integers are not yet rounded. */
uint32_t moea_make_move(const moea_moves *moves, moea_search *search, double *child);

/* Adaptive but for its batch size, which Surrogate builds on. search->state must start with the state given here. */
void moea_adaptive_start(moea_adaptive_state *state, moea_search *search, moea_arena *arena);
void moea_adaptive_sample(moea_search *search, size_t count, double *children);
void moea_adaptive_prepare(moea_search *search);
void moea_adaptive_breed(moea_search *search, size_t count, double *children, uint32_t *origins);
size_t moea_adaptive_survive(moea_search *search, moea_survivors next);
void moea_adaptive_choose_front(const moea_search *search, moea_arena *arena, const double *F, size_t n, size_t k,
                                uint32_t *keep);
void moea_adaptive_transfer(moea_search *search, moea_stream *stream);

/* `make quality` measures the parts with a build in which the environment can switch them off by name. */
#ifdef MOEA_ABLATION
#include <stdlib.h>
#define MOEA_USES(part) (!getenv("MOEA_WITHOUT") || !strstr(getenv("MOEA_WITHOUT"), part))
#else
#define MOEA_USES(part) true
#endif

#endif
