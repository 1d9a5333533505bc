/* Local refinement. Where the problem is smooth, descents by SQP find the ends of the front (ends.h) and places between
 * them, and cheap predictions fill it (walk.h). These take turns with evolution (turns.h). */
#ifndef MOEA_ADAPTIVE_REFINEMENT_H
#define MOEA_ADAPTIVE_REFINEMENT_H

#include "algorithms/adaptive/advance.h"
#include "algorithms/adaptive/ends.h"
#include "algorithms/adaptive/evolution.h"
#include "algorithms/adaptive/turns.h"
#include "algorithms/adaptive/walk.h"

typedef struct {
    moea_turns turns;
    moea_advance_meter meter;
    moea_jobs jobs;
    moea_ends ends;
    moea_walk walk;
    size_t left;        /* of this turn: its waves, or the designs to fill in */
    moea_range *ranges; /* scratch */
} moea_refinement;

/* NULL if refinement is off for the problem. */
moea_refinement *moea_new_refinement(moea_arena *arena, moea_search *search);

/* After survival: starts the next jobs, or the next turn. Afterwards it is evolution's turn, or some designs are
 * wanted. */
void moea_plan_refinement(moea_refinement *refinement, moea_search *search, moea_evolution *evolution);

void moea_transfer_refinement(moea_stream *stream, moea_refinement *refinement, const moea_search *search);

#endif
