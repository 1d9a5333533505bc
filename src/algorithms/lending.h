/* Values for idle variables, while children are bred.
 *
 * A parent's pinned value says nothing of the variable, so no child should inherit it, and no difference be taken from
 * it. So parents borrow the coordinates of their idle variables from good designs in which these apply, or draw them.
 * Every operator of every algorithm then works as if there were no conditions. The values, X, stay as they are. */
#ifndef MOEA_LENDING_H
#define MOEA_LENDING_H

#include "algorithms/search.h"

/* To one design's coordinates. What it gets follows from the seed and from the variables that apply. */
void moea_lend(const moea_search *search, uint64_t seed, double *z);

/* To the population, the archive and the designs that models learn from. The loans must be ended before any survival.
 */
void moea_lend_to_parents(moea_search *search);
void moea_end_loans(moea_search *search);

#endif
