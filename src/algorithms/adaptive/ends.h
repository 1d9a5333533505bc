/* A turn that finds the ends of the front. Its waves of designs come one after the other:
 *
 *   1. Two wide lines through the population (local/line.h) test whether the problem is smooth, for 14 evaluations. If
 * it is not, the turn ends. They are left out where a try in vain would cost little, or where nothing else can succeed.
 *   2. A short line measures the noise, which gives the size of the probes.
 *   3. A descent for each objective starts at the best design for it. Once an end is settled it starts elsewhere
 * instead, and so looks for a better basin. With equalities it is then a scout (branches.h), as are the first ones. */
#ifndef MOEA_ADAPTIVE_ENDS_H
#define MOEA_ADAPTIVE_ENDS_H

#include "algorithms/adaptive/branches.h"

typedef struct {
    size_t wave; /* the next */
    uint64_t n_started;
    uint8_t *n_converged;   /* descents, per objective */
    moea_branches branches; /* saved in a section of its own */
} moea_ends;

void moea_ends_init(moea_ends *ends, moea_arena *arena, size_t n_obj);

/* Starts the next wave, and returns whether there is one. `losses`: of the latest such turns in a row. */
bool moea_start_ends_wave(moea_ends *ends, moea_launcher at, size_t losses);

/* Ends the turn. Returns whether it has got as far as its descents. */
bool moea_finish_ends(moea_ends *ends, moea_jobs *jobs);

void moea_transfer_ends(moea_stream *stream, moea_ends *ends, size_t n_obj);

#endif
