/* Adaptive's way across an infeasible band: push and pull search.
 *
 *   Z. Fan, W. Li, X. Cai, H. Li, C. Wei, Q. Zhang, K. Deb and E. Goodman, "Push and pull search for solving
 * constrained multi-objective optimization problems", Swarm and Evolutionary Computation 44, 2019, pp. 665-679.
 *
 * A population that has stalled against the constraints first ignores them (it pushes), until it stalls again. Then
 * they are tightened by degrees (it is pulled). Here that goes by the rank of a violation, which needs no scale.
 *
 * Where enough children are infeasible, every other stall starts this in place of a restart. The archive keeps only
 * feasible designs meanwhile, so the result does not suffer. Problems with equalities are not pushed. */
#ifndef MOEA_ADAPTIVE_RELAXATION_H
#define MOEA_ADAPTIVE_RELAXATION_H

#include "algorithms/adaptive/phase.h"
#include "algorithms/adaptive/survival.h"

/* Before survival, in a phase that pushes or pulls: archives the feasible newcomers, and lets infeasible candidates
 * count as feasible. */
void moea_relax_constraints(const moea_phase *phase, moea_search *search, moea_survival *scratch);

/* Whether the constraints count in full again. */
bool moea_is_pulled_in(const moea_phase *phase, const moea_search *search);

#endif
