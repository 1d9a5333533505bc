/* A few infeasible designs stay in the population as parents, as in IDEA:
 *
 *   T. Ray, H. K. Singh, A. Isaacs and W. Smith, "Infeasibility driven evolutionary algorithm for constrained
 *   optimization", in Constraint-Handling in Evolutionary Optimization, Springer 2009, pp. 145-165.
 *
 * Once the population is feasible, they are those with good objectives for a small violation, since a constraint's
 * boundary is easier to reach from both sides. Before that they are those with the best objectives, which often lead
 * out of a local minimum of the violation. */
#ifndef MOEA_ADAPTIVE_INFEASIBLE_PARENTS_H
#define MOEA_ADAPTIVE_INFEASIBLE_PARENTS_H

#include "algorithms/adaptive/survival.h"

/* Adds them to the `kept` survivors, and returns the number of all. */
size_t moea_add_infeasible_parents(moea_survival *survival, moea_search *search, size_t kept, moea_survivors next);

#endif
