/* Turning chosen parents into children, by whichever variation the options name. */
#ifndef MOEA_VARIATION_H
#define MOEA_VARIATION_H

#include "variation/bits.h"
#include "variation/de.h"
#include "variation/sbx.h"
#include "variation/unordered.h"

/* Children are bred at most this many at a time, so that they stay in cache until they are stored. */
#define MOEA_CHUNK 64

typedef struct {
    const moea_space *space;
    const moea_options *options;
    bool mutates_trials; /* polynomial mutation follows DE too */
    bool draws_scale;    /* DE's scale is normal, with de_mutation as its standard deviation */
    moea_coding coding;
    moea_unordered unordered;
    moea_space de_space; /* without bounds on the unordered columns, so that no trial is drawn again for them */
    moea_hit_rate mutation;
    uint32_t *words;  /* scratch for moea_de_cross */
    double *unwanted; /* room for the second child of a pair, when only one is wanted */
} moea_variation;

/* The designs that may mate: rows of coordinates X, all of them if `rows` is NULL. */
typedef struct {
    const double *X;
    const uint32_t *rows;
    size_t size;
} moea_pool;

void moea_variation_init(moea_variation *variation, moea_arena *arena, const moea_space *space,
                         const moea_options *options);

/* Breeds a child for each of `count` <= MOEA_CHUNK parents, given as places in the pool. For crossover they mate in
 * pairs, and an odd count needs one more parent. DE draws its other vectors from the pool. */
void moea_vary(moea_variation *variation, moea_rng *rng, moea_pool pool, const uint32_t *parents, size_t count,
               double *children);

/* Uniform samples that the variation can represent. */
void moea_vary_from_nothing(moea_variation *variation, moea_rng *rng, size_t count, double *children);

/* Fills picks[known .. count) with places in [0, size) that differ from all earlier picks; count <= size. */
void moea_pick_others(moea_rng *rng, size_t size, uint32_t *picks, size_t known, size_t count);

MOEA_INLINE const double *moea_pool_row(moea_pool pool, size_t n_var, size_t place)
{
    return pool.X + (pool.rows ? pool.rows[place] : place) * n_var;
}

#endif
