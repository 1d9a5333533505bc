/* Adaptive's way out of a local front. When the population has stalled, a fresh one explores beside the archive. Then
 * the search goes on from the best of both, and so on in turns.
 *
 * A fresh population does not use momentum and is not clipped to the bounds, since both would lead it back to the
 * old front. On a rugged landscape, where few feasible children survive, and otherwise every second time, it is
 * *broad*: each member is the best along a direction of its own, so the parts of the front that are hard to reach
 * keep theirs. That needs mostly real variables and at most three objectives.
 *
 * It ends when it stalls too, or has come back to the designs of the archive. The next restart comes no sooner than
 * at twice the evaluations, since on a problem with one basin a restart's are lost. There are none with a region or
 * noise. */
#ifndef MOEA_ADAPTIVE_RESTARTS_H
#define MOEA_ADAPTIVE_RESTARTS_H

#include "algorithms/adaptive/phase.h"

/* Before survival. The old population, and its children that were still in flight, would take over a fresh one. They go
 * to the archive, and become the worst of the candidates. Returns the number of the others. */
size_t moea_set_stale_aside(moea_phase *phase, moea_search *search);

/* After a stall. A population that rejoins the archive gets at most `size` members. */
void moea_start_next_phase(moea_phase *phase, moea_search *search, size_t size, bool is_blocked);

void moea_transfer_phase(moea_stream *stream, moea_phase *phase, moea_search *search);

#endif
