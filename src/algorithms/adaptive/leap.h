/* A guide for large batches. These leave few generations, and the gains of one batch's children do not add up: each
 * survivor has only its own. So curves are fitted to the latest designs (trends.h), and a leap changes all variables of
 * a parent at once, each to the best of a few values on its curves. */
#ifndef MOEA_ADAPTIVE_LEAP_H
#define MOEA_ADAPTIVE_LEAP_H

#include "algorithms/adaptive/trends.h"
#include "algorithms/search.h"

/* Leaves the capacity at 0 unless the caller has set a large batch. */
void moea_leaps_init(moea_trends *trends, moea_arena *arena, const moea_search *search);

bool moea_can_leap(const moea_trends *trends, const moea_search *search);

/* Before each batch, with the share of children that leaps have earned. Returns their share of this batch: a fit takes
 * time, so a small one is saved up over several batches. */
double moea_prepare_leaps(moea_trends *trends, double share);

/* Writes a child's coordinates. `population` has the members' scaled objectives. Integers are not yet rounded. */
void moea_leap(const moea_trends *trends, const moea_scaled_rows *population, moea_search *search, double *child);

/* During survival: remembers the newcomers. */
void moea_learn_trends(moea_trends *trends, const moea_search *search);

#endif
