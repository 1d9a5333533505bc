/* Values that some variables must have, in the designs of one ask. */
#ifndef MOEA_FIXING_H
#define MOEA_FIXING_H

#include "engine/engine.h"

typedef struct {
    size_t n_var;
    double *values;     /* NaN for a variable that is free */
    moea_linear linear; /* the problem's constraints, and an equality for each fixed variable in them */
    moea_arena arena;
} moea_fixing;

/* Checks the values. The arena must be freed whatever the outcome. */
moea_status moea_fixing_init(moea_fixing *fixing, moea_engine *self, const double *values);

void moea_fix(const moea_fixing *fixing, double *x);

/* True also if `fixing` is NULL. */
bool moea_is_fixed(const moea_fixing *fixing, const double *x);

#endif
