/* The front that refinement works on: the archive's non-dominated designs that are finite, and that the region wants.
 */
#ifndef MOEA_ADAPTIVE_FRONT_VIEW_H
#define MOEA_ADAPTIVE_FRONT_VIEW_H

#include "algorithms/adaptive/gaps.h"
#include "algorithms/adaptive/jobs.h"

/* Its rows are places in the archive, and hold until that changes. The ranges are its own, or the population's while it
 * has too few designs to have an extent. */
moea_front_rows moea_view_front(moea_search *search, moea_range *ranges);

/* The same for those who look often: the front of a sample, if the archive is large. */
moea_front_rows moea_sample_front(moea_search *search, moea_range *ranges);

/* The factor that makes the range of objective k 1. */
MOEA_INLINE double moea_scale_of(moea_front_rows front, size_t k)
{
    return 0.5 / moea_half_width(front.ranges[k]);
}

/* The slot of the front's best design for a goal; MOEA_NONE if it has none. */
uint32_t moea_find_best(const moea_local_problem *problem, const moea_search *search, moea_front_rows front,
                        moea_goal goal);

/* These set jobs->point, and return false if there is no such design: the best of the front for a goal, or the first
 * member from a place on whose outputs are finite. A member with the fixed coordinates is preferred. */
bool moea_read_best(moea_jobs *jobs, const moea_search *search, moea_front_rows front, moea_goal goal);
bool moea_read_member(moea_jobs *jobs, const moea_search *search, size_t place);

#endif
