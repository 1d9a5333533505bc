#include "algorithms/adaptive/growth.h"

#include "algorithms/adaptive/ablation.h"

/* All tuned on the tuning problems of benchmarks/problems/suite.py. */
enum {
    FIRST_SIZE = 20,
    BROAD_SIZE = 60,
    SMALL_POP_SIZE = 30,      /* up to this there is nothing to gain by starting smaller */
    CHILDREN_PER_MEMBER = 10, /* the most, in a batch that the caller has set */
    DESIGNS_PER_GROWTH = 300, /* by one member */
    DESIGNS_PER_GROWTH_AND_VARIABLE = 10,
};

/* Each batch takes time in the number of members, however small it is. A larger result is drawn from the archive. */
enum { MOST_GROWTH = 500 };

/* One objective has no front to cover, so nothing to grow for. */
size_t moea_working_size(const moea_search *search, bool is_broad, uint64_t designs)
{
    const uint64_t per_growth = MOEA_MAX(DESIGNS_PER_GROWTH, DESIGNS_PER_GROWTH_AND_VARIABLE * search->space.n_var);
    const uint64_t grown = (is_broad ? BROAD_SIZE : FIRST_SIZE) +
                           (search->designs.n_obj > 1 ? MOEA_MIN(designs / per_growth, MOST_GROWTH) : 0);
    const uint64_t batch = search->options.batch == MOEA_AUTO ? 0 : (uint64_t)search->options.batch;
    if (search->pop_size <= SMALL_POP_SIZE || !MOEA_USES("growth"))
        return search->pop_size;
    return (size_t)MOEA_MIN(MOEA_MAX(grown, batch / CHILDREN_PER_MEMBER), search->pop_size);
}
