/* Where refinement goes by the rules for many objectives (polish.h). */
#ifndef MOEA_ADAPTIVE_MANY_H
#define MOEA_ADAPTIVE_MANY_H

#include "algorithms/search.h"
#include "pareto/volume.h"

/* With more objectives, the ends would hold over half of the sites. */
enum { MOEA_MOST_POLISHED_OBJECTIVES = 12 };

MOEA_INLINE bool moea_is_polished(size_t n_obj)
{
    return n_obj > MOEA_VOLUME_OBJECTIVES && n_obj <= MOEA_MOST_POLISHED_OBJECTIVES;
}

/* Without constraints to hinder it, evolution is a strong rival there. Its advance shows in few directions, so its rate
 * understates what a turn in vain costs. */
MOEA_INLINE bool moea_favours_evolution(const moea_search *search)
{
    return moea_is_polished(search->designs.n_obj) && search->designs.n_constraints == 0;
}

#endif
