/* Which design was meant, when one is told. */
#ifndef MOEA_MATCHING_H
#define MOEA_MATCHING_H

#include "engine/engine.h"
#include "variation/rounding.h"

/* The queued or pending design that x is, or else the one that it is the closest rounding of; or MOEA_NONE. Of several
 * that are as close, the one that was bred first. The search starts at *cursor, and leaves it at the match. */
uint32_t moea_find_asked(const moea_engine *self, const double *x, uint32_t hash, bool without_id, size_t *cursor);

/* Refuses rows first .. n-1 of designs from outside unless they are within the problem, but for rounding. */
moea_status moea_check_told(moea_engine *self, const char *name, const double *X, size_t first, size_t n);

/* The outstanding design with that id, or MOEA_NONE. *cursor is as above. */
uint32_t moea_find_outstanding(const moea_engine *self, int64_t id, size_t *cursor);

/* How a design fits the space: as its worst value does, or its worst linear constraint, whose shares are of the
 * sum of its terms' sizes; a rounded recipe is close too. The culprit counts the variables, then the linear
 * constraints, and last any permutation. */
typedef struct {
    moea_fit_kind kind;
    size_t culprit;
} moea_fit;

moea_fit moea_fit_of(moea_engine *self, const double *x);

#endif
