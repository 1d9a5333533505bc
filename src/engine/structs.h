/* The public structs start with their size, and only ever gain fields at the end. A caller's struct may therefore be
 * shorter than this release's, and nothing may read or write past its size. */
#ifndef MOEA_STRUCTS_H
#define MOEA_STRUCTS_H

#include "base/error.h"

typedef struct {
    const char *name;
    size_t least, size; /* in the first release, and in this one */
} moea_struct;

#define MOEA_STRUCT(type, last_of_first_release)                                                                       \
    ((moea_struct){#type, offsetof(type, last_of_first_release) + 8, sizeof(type)})

#define MOEA_PROBLEM_STRUCT MOEA_STRUCT(moea_problem, warmup)
#define MOEA_OPTIONS_STRUCT MOEA_STRUCT(moea_options, paes_depth)
#define MOEA_PROGRESS_STRUCT MOEA_STRUCT(moea_progress, movement)
#define MOEA_BUDGET_STRUCT MOEA_STRUCT(moea_budget, tol)

/* Refuses a struct that is NULL, or has a size that no release up to this one had. */
moea_status moea_check_struct(moea_struct kind, const void *given, moea_error *error);

/* Copies a checked struct over the start of `whole`, whose other fields keep their defaults. */
void moea_read_struct(const void *given, void *whole);

/* Copies as much of `whole` as a checked struct has room for. */
void moea_fill_struct(void *given, const void *whole);

/* For the init functions: sets the size, checks it, and fills the struct. */
moea_status moea_init_struct(moea_struct kind, void *given, size_t size, const void *defaults);

#endif
