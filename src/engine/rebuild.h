/* A new optimiser that goes on from an old one, with other evaluations. What an algorithm has made of a wrong value
 * cannot be taken out of its state, so the new one learns all that is right afresh, and takes over the rest: the
 * designs in flight, the counts and the random generator. */
#ifndef MOEA_REBUILD_H
#define MOEA_REBUILD_H

#include "engine/evaluations.h"

/* The parts of result.h, as they should have been. The designs are near the space, but for those that were given, and
 * the counted ones have numbers. A row of `told` has the number of one that waits for survival. Of the designs that
 * were handed out, only those that are listed go on. */
typedef struct {
    moea_evaluations given, unrecorded, ranked, told, outstanding;
    int keeps_queued; /* whether the designs that are bred and not handed out still stand */
} moea_revision;

/* The problem differs from the old one at most in its constraints. The caller's functions must be set again. A
 * failure's message is left with the old optimiser, which is unchanged. */
moea_status moea_rebuild(moea_optimizer *old, const moea_problem *problem, const moea_revision *revision,
                         moea_optimizer **optimizer);

#endif
