/* The compact form of a limited-memory BFGS matrix, B = I + W'C W. The q rows of W are s_1, y_1, s_2, y_2, ..., and all
 * that is needed of them is their Gram matrix W W'.
 *
 *   R. H. Byrd, J. Nocedal and R. B. Schnabel, "Representations of quasi-Newton matrices and their use in limited
 *   memory methods", Mathematical Programming 63, 1994, pp. 129-156. */
#ifndef MOEA_COMPACT_H
#define MOEA_COMPACT_H

#include "base/platform.h"

/* The curvature along a step is at least this share of what B had there: Powell's damping. */
#define MOEA_LEAST_CURVATURE 0.2

/* Sets the q x q matrix C by a damped update for each pair in turn. `scratch` has room for 2 q. */
void moea_find_compact_form(size_t q, const double *gram, double *C, double *scratch);

/* Gaussian elimination with partial pivoting on q rows of `width` values. Their first q columns are the matrix, and the
 * others become the solutions. False if it is singular. */
bool moea_eliminate(size_t q, size_t width, double *rows);

#endif
