/* The defaults and the ranges of moea_options. */
#ifndef MOEA_OPTIONS_H
#define MOEA_OPTIONS_H

#include "base/error.h"

/* Refuses a problem that the algorithm does not take, and fills in what checked options leave to the problem. */
moea_status moea_fit_options(moea_options *options, const moea_problem *problem, moea_error *error);

/* The first field from pop_size on in which they differ, if there is one, and its two values. */
bool moea_find_other_setting(const moea_options *one, const moea_options *other, const char **name, double values[2]);

#endif
