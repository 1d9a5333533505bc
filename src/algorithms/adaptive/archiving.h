/* What enters Adaptive's archive: feasible designs, and until there is one the nearest misses, for the result.
 *
 * Every admissible design comes here, unless one that has come is as good in all objectives. That is why no evaluated
 * design dominates a row of the result. */
#ifndef MOEA_ADAPTIVE_ARCHIVING_H
#define MOEA_ADAPTIVE_ARCHIVING_H

#include "algorithms/search.h"

void moea_archive_feasible(moea_search *search, uint32_t slot);

/* For a feasible design that adds nothing to the one that it was derived from. */
void moea_archive_near_copy(moea_search *search, uint32_t slot);

/* Does nothing once the archive has a feasible design. In a full one it takes the place of the farthest miss. */
void moea_archive_infeasible(moea_search *search, uint32_t slot);

/* Before candidates are set aside or excused: archives the newcomer that violates least, if it is infeasible and no
 * member is nearer. */
void moea_archive_nearest_miss(moea_search *search);

/* Before survival: keeps a newcomer out of the population, and archives it unless a member dominates it. */
void moea_keep_apart(moea_search *search, size_t row);

/* The section "dropped", which takes a search. */
bool moea_has_dropped(const void *search);
moea_status moea_transfer_dropped_of(void *search, moea_stream *stream);

#endif
