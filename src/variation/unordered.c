#include "variation/unordered.h"

void moea_unordered_init(moea_unordered *u, moea_arena *arena, const moea_space *space)
{
    u->space = space;
    u->scratch = MOEA_NEW_TABLE(arena, uint32_t, MOEA_PERMUTATION_SCRATCH, space->n_var - space->n_singles);
}

double moea_other_option(const moea_space *space, moea_rng *rng, size_t j, double option)
{
    const double others = space->upper[j] - space->lower[j];
    const double drawn = space->lower[j] + floor(moea_uniform(rng) * others);
    return moea_min(drawn + (drawn >= option), space->upper[j]);
}

void moea_vary_choices(const moea_space *space, moea_rng *rng, const double *parent, const double *other,
                       double crossing, double mutation, double *child)
{
    for (size_t c = 0; c < space->n_choices; c++) {
        const size_t j = space->choices[c];
        child[j] = moea_uniform(rng) < crossing ? other[j] : parent[j];
        if (moea_uniform(rng) < mutation)
            child[j] = moea_other_option(space, rng, j, child[j]);
    }
}

void moea_copy_permutations(const moea_space *space, const double *parent, double *child)
{
    for (const moea_block *block = space->permutations; block < space->permutations + space->n_permutations; block++)
        moea_copy(child + block->start, parent + block->start, block->size);
}

void moea_vary_permutation(const moea_unordered *u, moea_rng *rng, moea_permutation_operator *operate, size_t p,
                           const double *other, double *child)
{
    const moea_block block = u->space->permutations[p];
    if (block.size > 1)
        operate(&(moea_ordering){block.size, child + block.start, other + block.start, rng, u->scratch});
}

void moea_vary_unordered(const moea_unordered *u, moea_rng *rng, const double *parent, const double *other,
                         double crossing, double mutation, double *child)
{
    static moea_permutation_operator *const crossovers[] = {moea_recombine_edges, moea_cross_order,
                                                            moea_adopt_positions};
    static moea_permutation_operator *const mutations[] = {moea_invert, moea_insert, moea_swap};
    moea_vary_choices(u->space, rng, parent, other, crossing, mutation, child);
    moea_copy_permutations(u->space, parent, child);
    for (size_t p = 0; p < u->space->n_permutations; p++) {
        const size_t family = moea_below(rng, MOEA_COUNT(mutations));
        const bool crossed = moea_uniform(rng) < 2 * crossing;
        if (crossed)
            moea_vary_permutation(u, rng, crossovers[family], p, other, child);
        if (moea_uniform(rng) < (crossed ? 0.5 * mutation : mutation))
            moea_vary_permutation(u, rng, mutations[family], p, other, child);
    }
}

static double permutation_distance(const double *a, const double *b, size_t n, uint32_t *place)
{
    size_t differences = 0;
    for (uint32_t i = 0; i < n; i++) {
        place[(size_t)b[i]] = i;
        differences += a[i] != b[i];
    }
    for (size_t i = 1; i < n; i++) {
        const uint32_t one = place[(size_t)a[i - 1]], next = place[(size_t)a[i]];
        differences += one + 1 != next && next + 1 != one;
    }
    return (double)differences / (double)(2 * n - 1);
}

double moea_unordered_square(const moea_unordered *u, const double *a, const double *b)
{
    const moea_space *space = u->space;
    double square = 0;
    for (size_t c = 0; c < space->n_choices; c++)
        square += a[space->choices[c]] != b[space->choices[c]];
    for (const moea_block *block = space->permutations; block < space->permutations + space->n_permutations; block++) {
        const double distance = permutation_distance(a + block->start, b + block->start, block->size, u->scratch);
        square += distance * distance;
    }
    return square;
}
