/* The caller's structs: their defaults, their checks, and their place in a saved state. */
#ifndef MOEA_SETTINGS_H
#define MOEA_SETTINGS_H

#include "algorithms/search.h"
#include "base/error.h"

/* Refuses a struct that is NULL or has a size that this release does not know. A release that adds fields
 * must accept the earlier sizes here, and take the missing fields from the defaults. */
moea_status moea_check_struct(const void *pointer, size_t expected, const char *name, moea_error *error);

moea_status moea_problem_check(const moea_problem *problem, moea_error *error);

/* For options that have passed moea_options_check. */
const moea_algorithm *moea_algorithm_of(const moea_options *options);

void moea_transfer_options(moea_stream *stream, moea_options *options);

/* When reading, the problem's arrays come from the arena. */
void moea_transfer_problem(moea_stream *stream, moea_problem *problem, moea_arena *arena);

#endif
