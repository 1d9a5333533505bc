/* Evaluations with all that the Python bridge knows of them. */
#ifndef MOEA_EVALUATIONS_H
#define MOEA_EVALUATIONS_H

#include "moea.h"

/* Each array has n rows. The last three may be NULL. */
typedef struct {
    size_t n;
    const double *X, *F, *G;
    const char *const *extras;
    const double *seconds;

    /* With these, a design is known by its number, or by X where that is 0, and may lie a little beyond the space. */
    const uint64_t *numbers;
} moea_evaluations;

#endif
