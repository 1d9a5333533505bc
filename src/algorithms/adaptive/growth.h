/* The size of Adaptive's working population. It depends on the designs searched so far, never on a budget.
 *
 * A small population converges quickly but covers the front coarsely, so it grows, unless there is one objective.
 * Where many children survive and the front stands still, small batches gain nothing, so these grow too. That saves
 * calls of a cheap batch function. */
#ifndef MOEA_ADAPTIVE_GROWTH_H
#define MOEA_ADAPTIVE_GROWTH_H

#include "algorithms/search.h"

/* Up to so many designs, a front gains more from evolution and its restarts than from strategy.h and blending.h. */
enum { MOEA_LONG_RUN = MOEA_SIZE(25000, 30) };

/* After so many designs of a population's life. A broad one starts larger. */
size_t moea_working_size(const moea_search *search, bool is_broad, uint64_t designs);

#endif
