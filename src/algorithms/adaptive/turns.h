/* Evolution and the kinds of refinement take turns, and so compete for evaluations.
 *
 * A turn's rate is the front's advance (advance.h) per evaluation. The next turn goes to the activity whose last rate
 * was highest. Each also becomes due after some times its last cost, and that wait doubles whenever it has lost to
 * evolution. So the share of a useless one falls towards nothing. */
#ifndef MOEA_ADAPTIVE_TURNS_H
#define MOEA_ADAPTIVE_TURNS_H

#include "base/stream.h"

/* Of those that are due, the first has its turn. */
typedef enum {
    MOEA_FINDING_ENDS, /* a descent to each end of the front */
    MOEA_DEEPENING,    /* descents from between the places where others have ended */
    MOEA_FILLING,      /* designs between neighbours of the front, corrected onto the constraints */
    MOEA_MENDING,      /* children of the operators, corrected onto the equalities */
    MOEA_EVOLVING,
    MOEA_ACTIVITIES
} moea_activity;

typedef struct {
    size_t activity;
    size_t possible; /* a bit for each activity, when the turn began */
    uint64_t began;  /* like `due`, in designs searched */
    double rate[MOEA_ACTIVITIES];
    uint64_t due[MOEA_ACTIVITIES];
    size_t losses[MOEA_ACTIVITIES]; /* in a row */
} moea_turns;

/* For n continuous variables, and a batch of the caller's, or 0. */
void moea_turns_init(moea_turns *turns, size_t n, size_t batch);

void moea_postpone_refinement(moea_turns *turns, uint64_t until);

/* A turn of refinement lasts until its jobs are done. One of evolution lasts while this is true. `has_rival`: something
 * waits for a turn, though it is not due. */
bool moea_keeps_evolving(const moea_turns *turns, uint64_t now, bool has_rival);

/* Ends the present turn, in which the front has advanced so far. With `is_urgent`, evolution is no alternative. */
void moea_end_turn(moea_turns *turns, uint64_t now, double advance, bool is_urgent);

/* Starts the next, among the activities whose bits are set, and evolution. */
void moea_start_turn(moea_turns *turns, uint64_t now, size_t possible);

/* After that: if evolution has the turn only for want of a rival, the ends get it. Returns whether they have. */
bool moea_give_spare_turn_to_ends(moea_turns *turns, uint64_t now);

void moea_transfer_turns(moea_stream *stream, moea_turns *turns, uint64_t now);

#endif
