/* Noticing that a population has stopped advancing. */
#ifndef MOEA_ADAPTIVE_STALL_H
#define MOEA_ADAPTIVE_STALL_H

#include "algorithms/adaptive/phase.h"
#include "population/movement.h"

typedef struct {
    uint64_t advanced, leapt; /* the designs that had been searched at the last advance, and the last large one */
    double gain;              /* since it advanced */
    double tried, survived;   /* feasible children, fading */
    double blocked;           /* the share of the children that are infeasible, fading */
    moea_movement movement;
} moea_stall_detector;

void moea_stall_init(moea_stall_detector *detector, moea_arena *arena, const moea_search *search);

/* At the start of a phase. */
void moea_stall_reset(moea_stall_detector *detector, const moea_phase *phase);

/* In place of a look, for designs that the population has had no part in. */
MOEA_INLINE void moea_stall_skip(moea_stall_detector *detector, size_t n_designs)
{
    detector->advanced += n_designs;
    detector->leapt += n_designs;
}

/* How many times the usual batch costs nothing in progress. A small batch pays while children improve on children, and
 * where few survive. It does not where many only take each other's places on a front that stands still, nor much once
 * a first population has got that far. */
double moea_batch_factor(const moea_stall_detector *detector, const moea_phase *phase, const moea_search *search);

typedef enum { MOEA_ADVANCING, MOEA_STALLED, MOEA_BLOCKED } moea_verdict; /* blocked: stalled against the constraints */

/* After survival, with the n surviving rows. While refining, it also decides whether a fresh population would be broad.
 */
moea_verdict moea_watch_progress(moea_stall_detector *detector, moea_phase *phase, const moea_search *search,
                                 const uint32_t *survivors, size_t n);

void moea_transfer_stall(moea_stream *stream, moea_stall_detector *detector, const moea_phase *phase,
                         const moea_search *search);

#endif
