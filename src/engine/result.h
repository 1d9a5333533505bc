/* For the Python bridge, which wants all about some rows at once: choosing the front is the dear part of a result. */
#ifndef MOEA_RESULT_H
#define MOEA_RESULT_H

#include <stdbool.h>

#include "moea.h"

/* Where rows go, as in the moea_get_ calls. All but `count` may be NULL. */
typedef struct {
    size_t capacity;
    double *X, *F, *G;
    const char **extras;
    size_t *count;
    double *F_error, *G_error;
    uint64_t *counts;
    uint64_t *numbers; /* of the evaluations; 0 where there is none */
    double *seconds;
} moea_output_rows;

/* moea_get_front, moea_get_errors and moea_get_extras in one. The errors must be NULL unless the problem is noisy, and
 * the extras unless there are any. */
moea_status moea_read_front(moea_optimizer *self, moea_output_rows out, int *verdict);

/* Further parts. The first four hold each evaluation that the optimiser still knows of, once. */
enum {
    MOEA_PART_GIVEN = MOEA_PART_HISTORY +
        1,                /* the history's designs that came with their values, and are not counted */
    MOEA_PART_UNRECORDED, /* ranked designs that are held, and that the history lacks */
    MOEA_PART_RANKED,     /* the history's evaluations that have been through survival */
    MOEA_PART_TOLD,       /* those that wait for it */
    MOEA_PART_OUTSTANDING /* handed out and not told: only X and the numbers */
};

/* Any part but the front. */
moea_status moea_read_rows(moea_optimizer *self, int part, moea_output_rows out);

/* Whether any design ever had a text. */
bool moea_has_extras(const moea_optimizer *self);

#endif
