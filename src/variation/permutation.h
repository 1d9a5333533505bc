/* Operators on permutations. What matters in one differs by problem: in a tour which items are neighbours, in a
 * schedule which comes before which, and in an assignment which stands where. All take O(size). */
#ifndef MOEA_PERMUTATION_H
#define MOEA_PERMUTATION_H

#include "variation/space.h"

typedef struct {
    size_t size;
    double *child;       /* starts as a copy of the parent */
    const double *other; /* the second parent, for the operators that take one */
    moea_rng *rng;
    uint32_t *scratch; /* MOEA_PERMUTATION_SCRATCH words per item */
} moea_ordering;

#define MOEA_PERMUTATION_SCRATCH 6

/* size >= 2. */
typedef void moea_permutation_operator(const moea_ordering *ordering);

/* These keep neighbours. */
moea_permutation_operator moea_invert;     /* reverses a stretch: a 2-opt move */
moea_permutation_operator moea_adopt_edge; /* the inversion that brings in an edge of the other (Tao and Michalewicz) */
moea_permutation_operator moea_recombine_edges; /* edge recombination (Whitley et al.), shared edges first */

/* These keep order. */
moea_permutation_operator moea_insert;      /* moves an item, or a few in a row */
moea_permutation_operator moea_cross_order; /* puts the items of a stretch in the other's order (Davis) */

/* These keep positions. */
moea_permutation_operator moea_swap;
moea_permutation_operator moea_adopt_positions; /* swaps some items to where the other has them */

#endif
