/* The search with the caller's derivatives. It descends from the first design on, and covers the front in rounds
 * (rounds.h). From the first round on, these take turns (turns.h) with descents from anywhere, which look for other
 * basins; with descents from children, which try other discrete values; and with evolution. */
#ifndef MOEA_ADAPTIVE_CONTINUATION_H
#define MOEA_ADAPTIVE_CONTINUATION_H

#include "algorithms/adaptive/advance.h"
#include "algorithms/adaptive/evolution.h"
#include "algorithms/adaptive/rounds.h"
#include "algorithms/adaptive/turns.h"

typedef struct {
    moea_turns turns;
    moea_advance_meter meter;
    moea_lanes lanes;
    moea_round round;
    bool has_begun;
    double surprise; /* the advance that other turns have brought since the last round */
} moea_continuation;

/* NULL if the problem has no derivatives that can be used. */
moea_continuation *moea_new_continuation(moea_arena *arena, moea_search *search);

/* For the first design of all: puts its continuous variables near the middle of their ranges. */
void moea_centre(const moea_continuation *continuation, double *z);

/* Before survival; as moea_take_lanes_answers. */
void moea_teach_continuation(moea_continuation *continuation, moea_search *search, bool keeps_apart);

/* After survival. Afterwards it is evolution's turn, or some designs are wanted. */
void moea_plan_continuation(moea_continuation *continuation, moea_search *search, moea_evolution *evolution);

void moea_transfer_continuation(moea_stream *stream, moea_continuation *continuation, const moea_search *search);

#endif
