/* Variation and distance for choices without an order and for permutations, between whose values nothing lies. */
#ifndef MOEA_UNORDERED_H
#define MOEA_UNORDERED_H

#include "variation/permutation.h"

typedef struct {
    const moea_space *space;
    uint32_t *scratch;
} moea_unordered;

void moea_unordered_init(moea_unordered *unordered, moea_arena *arena, const moea_space *space);

MOEA_INLINE bool moea_has_unordered(const moea_space *space)
{
    return space->n_choices + space->n_permutations > 0;
}

/* Any other option than `option`, if choice j has one. */
double moea_other_option(const moea_space *space, moea_rng *rng, size_t j, double option);

/* Each of the child's choices becomes the parent's or, by the chance `crossing`, the other's; and then, by the chance
 * `mutation`, any other option. */
void moea_vary_choices(const moea_space *space, moea_rng *rng, const double *parent, const double *other,
                       double crossing, double mutation, double *child);

void moea_copy_permutations(const moea_space *space, const double *parent, double *child);

/* Applies an operator to permutation number p of the child. */
void moea_vary_permutation(const moea_unordered *unordered, moea_rng *rng, moea_permutation_operator *operate, size_t p,
                           const double *other, double *child);

/* Both of these, for an algorithm that does not learn which operators suit the problem: they are drawn at random.
 * A permutation is crossed by twice the chance of a choice, since crossing keeps half of it. */
void moea_vary_unordered(const moea_unordered *unordered, moea_rng *rng, const double *parent, const double *other,
                         double crossing, double mutation, double *child);

/* A choice adds 1 if it differs. A permutation adds the square of the mean of two shares: the places whose items
 * differ, and the items whose neighbours do. */
double moea_unordered_square(const moea_unordered *unordered, const double *a, const double *b);

#endif
