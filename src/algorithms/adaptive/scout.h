/* A scout is a descent that looks for another branch of the equalities.
 *
 * From a random design, each part of a model settles on whichever of its solutions is nearest: one bus on a collapsed
 * voltage, one pose with its elbow down. The useful branch is mostly one on which like variables have like values. So a
 * scout starts at a *level* design, and may first follow the objectives alone, which then choose the branch. */
#ifndef MOEA_ADAPTIVE_SCOUT_H
#define MOEA_ADAPTIVE_SCOUT_H

#include "base/random.h"
#include "local/descent.h"

/* While it is under way, and then how it has ended beside the best design that was known for its goal. */
enum { MOEA_NO_SCOUT, MOEA_SCOUT_FREE, MOEA_SCOUT_BOUND, MOEA_SCOUT_AHEAD, MOEA_SCOUT_TIED, MOEA_SCOUT_BEHIND };

enum { MOEA_ENDLESS_PATIENCE = 1 << 16 }; /* no descent has so many iterations */

typedef struct {
    size_t stage;    /* while it is free, it ignores the constraints that only an evaluation gives */
    double to_beat;  /* the goal's value at that design; INFINITY if there was none */
    size_t patience; /* the iterations after which it gives up if the limits are out of a step's reach */
} moea_scout;

/* Overwrites the continuous coordinates of z. */
void moea_draw_level_design(const moea_local_problem *problem, moea_rng *rng, double *z);

/* Whenever its descent has moved on: ends the free stage, or abandons a descent that is stuck. */
void moea_steer_scout(moea_scout *scout, moea_descent *descent, const moea_local_problem *problem, moea_point scratch);

/* When its descent has ended. `has_arrived`: at a design that meets the limits, or is about to be corrected onto them.
 */
void moea_judge_scout(moea_scout *scout, const moea_descent *descent, const moea_local_problem *problem,
                      bool has_arrived);

void moea_transfer_scout(moea_stream *stream, moea_scout *scout);

#endif
