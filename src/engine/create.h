/* What the Python bridge needs beyond moea_get_progress. */
#ifndef MOEA_CREATE_H
#define MOEA_CREATE_H

#include "moea.h"

typedef struct {
    uint64_t n_complete; /* evaluations that gave all their values */
    uint64_t n_numbered; /* the last number that an evaluation has got */
    uint64_t n_repeats;  /* designs told again with the very same values, since creating or loading */
} moea_tallies;

moea_tallies moea_get_tallies(const moea_optimizer *self);

#endif
