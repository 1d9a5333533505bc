/* A round of descents with the caller's derivatives goes over the whole front.
 *
 *   1. Descents to the ends go side by side, and the spread of their objectives gives the front its scale.
 *   2. Each further descent starts halfway across the largest gap between the sites where others have ended. It is off
 *      the front by the square of the gap, and it matters less the smaller that is. So the first few take many steps,
 *      and most of the later ones none.
 *
 * Each round starts from the best designs so far, and is more exact than the last. */
#ifndef MOEA_ADAPTIVE_ROUNDS_H
#define MOEA_ADAPTIVE_ROUNDS_H

#include "algorithms/adaptive/gaps.h"
#include "algorithms/adaptive/lanes.h"

typedef struct {
    double least_gain;         /* of a step, as a share of the front's volume */
    size_t n_obj, n_ends;      /* with more than two objectives, each also has an end that gives it up */
    size_t n_tasks, n_started; /* the ends, and then gaps */
    size_t n_passes;           /* that were given up, since the scale had changed */
    bool is_limited;           /* by the limits of a region of fractions, which the ends have given */
    double *range;             /* of each objective; 0 until a descent has arrived */
    moea_range *ended;         /* the least and the most that it was when an end has ended */

    size_t n_sites, capacity;
    double *sites; /* their objectives. The ends come first, and are infinite until they have any */
    moea_aims aims;

    moea_gap_finder finder; /* scratch, with these: */
    moea_ranker ranker;
    moea_range *ranges, *site_ranges; /* the first are the front's */
    uint32_t *rows;
} moea_round;

void moea_round_init(moea_round *round, moea_arena *arena, const moea_search *search);

/* A coarse one leaves large gaps. */
void moea_start_round(moea_round *round, bool is_more_exact, bool is_coarse);

/* After survival: hears the lanes and gives them tasks. Returns whether any is busy. */
bool moea_plan_round(moea_round *round, moea_lanes *lanes, moea_search *search);

/* Sends a descent that has arrived to an end, or if that is MOEA_NONE along the ray through its own objectives. */
void moea_aim_descent(moea_round *round, const moea_local_problem *problem, moea_exact_descent *descent, uint32_t end);

/* Sets the limits of the objectives. */
void moea_follow_region(const moea_round *round, moea_local_problem *problem, const moea_region *region);

void moea_transfer_round(moea_stream *stream, moea_round *round);

#endif
