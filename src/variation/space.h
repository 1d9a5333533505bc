/* The search space: the coordinates of the variables, in which operators work. */
#ifndef MOEA_SPACE_H
#define MOEA_SPACE_H

#include "base/memory.h"
#include "base/random.h"
#include "variation/conditions.h"

typedef struct {
    uint32_t start, size;
} moea_block;

typedef struct {
    const moea_variables *variables;
    size_t n_var;
    double *lower, *upper;
    double *inverse_width;                           /* 0 for a fixed variable */
    double *input_lower, *input_upper, *input_scale; /* the same three, unless model/inputs.h has widened them */
    uint8_t *integer;
    bool has_integers;

    /* Numeric operators run over all columns. Those of unordered variables are then bred anew; see unordered.h. */
    const uint8_t *kind;
    size_t n_singles, n_choices, n_permutations;
    uint32_t *singles; /* the columns outside permutations */
    uint32_t *choices; /* those among them that are unordered */
    moea_block *permutations;
} moea_space;

typedef struct {
    const double *parent[2];
    double *child[2]; /* apart from the parents */
} moea_pair;

void moea_space_init(moea_space *space, moea_arena *arena, const moea_variables *variables);

/* The number of variables, with a permutation as one. */
MOEA_INLINE size_t moea_n_genes(const moea_space *space)
{
    return space->n_singles + space->n_permutations;
}

/* The columns of gene g. The singles come first. */
MOEA_INLINE moea_block moea_gene(const moea_space *space, size_t g)
{
    return g < space->n_singles ? (moea_block){space->singles[g], 1} : space->permutations[g - space->n_singles];
}

/* One of the first n genes that applies at z, at random. n is at least n_singles, among which one always does. */
MOEA_INLINE size_t moea_draw_gene(const moea_space *space, moea_rng *rng, size_t n, const double *z)
{
    size_t g;
    do
        g = moea_below(rng, n);
    while (!moea_applies_at(space->variables, z, moea_gene(space, g).start));
    return g;
}

/* How many of the first n genes apply at z. */
size_t moea_count_applying(const moea_space *space, size_t n, const double *z);

/* Maps [0, 1) onto variable j, with an equal share for each value of an integer. */
MOEA_INLINE double moea_coordinate_at(const moea_space *space, size_t j, double share)
{
    const double width = space->upper[j] - space->lower[j];
    const double offset = space->integer[j] ? floor(share * (width + 1)) : share * width;
    return moea_min(space->lower[j] + offset, space->upper[j]);
}

/* Uniform samples. */
void moea_sample(const moea_space *space, moea_rng *rng, size_t n, double *X);

/* A Latin hypercube: each variable has one sample in each of n equal slices of its range. One with a condition is
 * spread in that way over the samples in which it applies. */
void moea_sample_latin(const moea_space *space, moea_rng *rng, size_t n, double *X);

/* Rounds the integer variables up or down at random, in proportion to nearness. Steps below a half then still
 * move them now and then, and whole numbers stay as they are. */
MOEA_SIMD_DECLARE(void, moea_round_integers, (const moea_space *space, moea_rng *rng, size_t n, double *X));

/* The value that a mutation of variable j from `old` to `moved` should take: within bounds, and for an
 * integer at least one step away. */
MOEA_INLINE double moea_mutated(const moea_space *space, size_t j, double old, double moved, bool upwards)
{
    if (space->integer[j] && fabs(moved - old) < 1) {
        const bool up = old < space->lower[j] + 1 ? true : old > space->upper[j] - 1 ? false : upwards;
        moved = up ? old + 1 : old - 1;
    }
    return moea_clamp(moved, space->lower[j], space->upper[j]);
}

/* Whether coordinate c can have this value. */
MOEA_INLINE bool moea_is_coordinate(const moea_space *space, size_t c, double value)
{
    const bool is_whole = space->integer[c] || moea_is_unordered(space->kind[c]);
    return value >= space->lower[c] && value <= space->upper[c] && (!is_whole || value == floor(value));
}

/* Whether each permutation has each of its items. */
bool moea_has_whole_permutations(const moea_space *space, const double *z);

/* Whether a design has each of the n fixed values that is not NaN. */
MOEA_INLINE bool moea_agrees_with(const double *fixed, const double *design, size_t n)
{
    for (size_t j = 0; j < n; j++)
        if (!isnan(fixed[j]) && design[j] != fixed[j])
            return false;
    return true;
}

#endif
