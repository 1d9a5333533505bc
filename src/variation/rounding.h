/* Designs that come from outside, perhaps with their last digits changed by a file format or a laboratory. */
#ifndef MOEA_ROUNDING_H
#define MOEA_ROUNDING_H

#include "variation/conditions.h"

/* Rounding moves a value by at most this share of its variable's range, or of the gap to its next value. */
#define MOEA_MOST_ROUNDING 0.0051

/* Refuses rows first .. n-1 of X unless each value is one that its variable may take or, if `rounded`, a rounding of
 * such a value. An idle variable must be pinned or, if `rounded`, may be anything. `name` is what the caller calls X.
 */
moea_status moea_check_designs(const moea_variables *variables, const char *name, const double *X, size_t first,
                               size_t n, bool rounded, moea_error *error);

/* Copies n checked rows, with each value that was rounded out of its variable put back, and the idle ones pinned. `to`
 * may be X. */
void moea_snap_designs(const moea_variables *variables, const double *X, size_t n, double *to);

/* If the design `told` is a rounding of `x` that moved no variable by more than a share `most` of its range: the
 * largest such share. Otherwise INFINITY. */
double moea_rounding_gap(const moea_variables *variables, const double *x, const double *told, double most);

/* How a value from outside fits its variable, as moea.h has it. A slip in weighing or dosing leaves one near. */
#define MOEA_CLOSE 0.01
#define MOEA_NEAR 0.05
typedef int moea_fit_kind;
moea_fit_kind moea_fit_of_value(const moea_variables *variables, size_t j, double x);

/* The unit of the last decimal place that x has, which is at most 1. */
double moea_last_place(double x);

#endif
