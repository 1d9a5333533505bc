/* The size of Adaptive's working population. It depends on the designs searched so far, never on a budget. */
#ifndef MOEA_ADAPTIVE_GROWTH_H
#define MOEA_ADAPTIVE_GROWTH_H

#include "algorithms/search.h"

/* Up to so many designs, a front gains more from evolution and its restarts than from strategy.h and blending.h. */
enum { MOEA_LONG_RUN = MOEA_SIZE(25000, 30) };

/* After so many designs of a population's life. A broad one starts larger. */
size_t moea_working_size(const moea_search *search, bool is_broad, uint64_t designs);

#endif
