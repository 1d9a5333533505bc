/* The designs of a small discrete space, numbered without gaps.
 *
 * A *case* is a combination of values of the variables that decide whether others apply; a space without conditions has
 * one. Within a case, each other variable that applies is a digit. The items of a permutation are counted among those
 * that are left (its Lehmer code). */
#ifndef MOEA_NUMBERING_H
#define MOEA_NUMBERING_H

#include "variation/conditions.h"

#define MOEA_MOST_NUMBERED (1 << 20)

typedef struct {
    const moea_variables *variables;
    size_t count; /* of the designs; 0 if they are too many */

    size_t n_deciders, n_cases;
    uint32_t *decider; /* each after those that decide on it */
    uint8_t *decides;  /* a flag per variable */
    uint32_t *cases;   /* in rising order, a row each: the number of each decider's value, and 0 if it is idle */
    uint32_t *first;   /* the number of each case's first design */
} moea_numbering;

void moea_numbering_init(moea_numbering *numbering, moea_arena *arena, const moea_variables *variables);

size_t moea_number_of(const moea_numbering *numbering, const double *x);
void moea_design_of_number(const moea_numbering *numbering, size_t number, double *x);

#endif
