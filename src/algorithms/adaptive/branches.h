/* The search for the best branch of the equalities, by scouts (scout.h) in the turns that find the ends.
 *
 * Evolution can do little with equalities, so scouts take the turns that it would get for want of a rival. That goes on
 * until they have long found nothing better, and ends sooner if they all arrive at the same place. What one has found
 * at one end is carried to the others, by descents that start there. */
#ifndef MOEA_ADAPTIVE_BRANCHES_H
#define MOEA_ADAPTIVE_BRANCHES_H

#include "algorithms/adaptive/launch.h"

typedef struct {
    bool is_scouting;             /* this turn is in place of evolution's, and polishes no end */
    size_t fatigue;               /* it grows with each such turn that finds nothing better */
    uint32_t lead[MOEA_DESCENTS]; /* the ends at which the latest scouts were ahead, or MOEA_NONE */
} moea_branches;

void moea_branches_init(moea_branches *branches);

/* Whether the problem may have several, and so gets scouts. */
bool moea_has_branches(const moea_search *search);

/* Whether scouts should have a turn that nothing else wants. */
bool moea_wants_scouts(const moea_branches *branches, const moea_search *search);

/* Starts a descent for an end from another end's new branch, or else a scout. The caller has set the goal. `to_beat` is
 * as in moea_scout, and `n_before` descents for ends have been started. */
void moea_launch_scout(const moea_branches *branches, moea_launcher at, size_t job, uint32_t end, double to_beat,
                       uint64_t n_before);

/* At the end of a turn. */
void moea_hear_scouts(moea_branches *branches, moea_jobs *jobs);

/* With the jobs' scouts. */
void moea_transfer_branches(moea_stream *stream, moea_branches *branches, moea_jobs *jobs);

#endif
