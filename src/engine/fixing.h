/* Values that some variables must have, in the designs of one ask. */
#ifndef MOEA_FIXING_H
#define MOEA_FIXING_H

#include "engine/engine.h"

typedef struct {
    size_t n_var;
    double *values;      /* NaN for a variable that is free */
    double *coordinates; /* of those values, and NaN likewise */
    moea_linear linear;  /* the problem's constraints, and an equality for each fixed variable in them */
    moea_arena arena;
} moea_fixing;

/* Checks the values. The arena must be freed whatever the outcome. */
moea_status moea_fixing_init(moea_fixing *fixing, moea_engine *self, const double *values);

void moea_fix(const moea_fixing *fixing, double *x);

/* True also if `fixing` is NULL. */
bool moea_is_fixed(const moea_fixing *fixing, const double *x);

/* The same for a design's coordinates. */
bool moea_has_fixed_coordinates(const moea_fixing *fixing, const double *z);

/* After breeding: tells the search what was fixed, so that it plans its requests to suit. `fixing` may be NULL. */
void moea_note_fixing(moea_search *search, const moea_fixing *fixing);

/* That note, for a saved state and for the journal. Reading checks that the coordinates could be handed out. */
void moea_transfer_fixed(moea_stream *stream, moea_search *search);

#endif
