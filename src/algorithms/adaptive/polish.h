/* Deepening with many objectives. The sites then cover little of the front, and most designs of evolution's lag behind
 * it though nothing dominates them. So descents start from designs that the result is likely to have. */
#ifndef MOEA_ADAPTIVE_POLISH_H
#define MOEA_ADAPTIVE_POLISH_H

#include "algorithms/adaptive/launch.h"
#include "algorithms/adaptive/many.h"

/* Starts all descents, and remembers their aims. The front must not be empty. */
void moea_polish(moea_aims *aims, moea_launcher at);

/* What those descents have added to the result, as a share of its volume. The few directions of advance.h mostly miss
 * it. They must have ended. */
double moea_polishing_gain(const moea_aims *aims, moea_launcher at);

#endif
