#include "variation/variation.h"

enum {
    TILE_VALUES = 512,
    DE_VECTORS = 4,
    DE_TRIES = 50, /* with hundreds of variables near a bound, a trial within bounds may never come */
};

double *moea_new_brood(moea_arena *arena, size_t n_var)
{
    return MOEA_ZEROS(arena, double, MOEA_BROOD *n_var + MOEA_LANES);
}

static double *repeated(moea_arena *arena, const double *row, size_t n_var, size_t rows)
{
    double *tile = MOEA_ZEROS(arena, double, rows *n_var + MOEA_LANES);
    for (size_t i = 0; i < rows && tile; i++)
        moea_copy(tile + i * n_var, row, n_var);
    return tile;
}

void moea_variation_init(moea_variation *v, moea_arena *arena, const moea_space *space, const moea_options *options)
{
    const size_t n_var = space->n_var, rows = MOEA_MAX(1, MOEA_MIN(MOEA_BROOD / 2, TILE_VALUES / n_var));
    *v = (moea_variation){.space = space, .options = options, .tile.rows = rows};
    v->tile.lower = repeated(arena, space->lower, n_var, rows);
    v->tile.upper = repeated(arena, space->upper, n_var, rows);
    v->tile.inverse_width = repeated(arena, space->inverse_width, n_var, rows);
    v->tile.words = MOEA_NEW(arena, uint32_t, rows *n_var + MOEA_LANES);
    v->partners = MOEA_ZEROS(arena, double, MOEA_BROOD / 2 * n_var + MOEA_LANES);
    if (options->variation == MOEA_VARIATION_BITS)
        moea_coding_init(&v->coding, arena, space, (unsigned)options->bits);
}

void moea_pick_others(moea_rng *rng, size_t size, uint32_t *picks, size_t known, size_t count)
{
    while (known < count) {
        picks[known] = moea_below(rng, size);
        bool fresh = true;
        for (size_t i = 0; i < known; i++)
            fresh &= picks[i] != picks[known];
        known += fresh;
    }
}

static void copy_parents(moea_pool pool, size_t n_var, const uint32_t *parents, size_t count, double *children)
{
    for (size_t i = 0; i < count; i++)
        moea_copy(children + i * n_var, moea_pool_row(pool, n_var, parents[i]), n_var);
}

static double rate_or_one_in(double rate, uint64_t places)
{
    return rate == MOEA_AUTO ? 1 / (double)MOEA_MAX(places, 1) : rate;
}

static void mutate(moea_variation *v, moea_rng *rng, size_t count, double *children)
{
    const double rate = rate_or_one_in(v->options->sbx_mutation_rate, v->space->n_var);
    MOEA_DISPATCH(rng->simd, moea_mutate_polynomial)(v->space, rng, count, rate, v->options->sbx_mutation_eta,
                                                     children);
}

/* The pairs come in no particular order, so it is enough to draw how many are crossed. */
static void cross_pairs(moea_variation *v, moea_rng *rng, size_t pairs, double *children)
{
    size_t crossed = 0;
    for (size_t i = 0; i < pairs; i++)
        crossed += moea_uniform(rng) < v->options->sbx_rate;
    MOEA_DISPATCH(rng->simd, moea_sbx)(&v->tile, rng, crossed, v->space->n_var, v->options->sbx_eta, children,
                                       v->partners);
}

static void vary_pairs(moea_variation *v, moea_rng *rng, moea_pool pool, const uint32_t *parents, size_t count,
                       double *children)
{
    const moea_options *options = v->options;
    const size_t n_var = v->space->n_var, pairs = (count + 1) / 2;
    copy_parents(pool, n_var, parents, pairs, children);
    copy_parents(pool, n_var, parents + pairs, pairs, v->partners);
    if (options->variation == MOEA_VARIATION_BITS) {
        const double flip_rate = rate_or_one_in(options->bit_mutation_rate, v->coding.offset[n_var]);
        for (size_t i = 0; i < pairs; i++)
            moea_vary_bits(&v->coding, v->space, rng, (int)options->bit_crossover, options->bit_rate, flip_rate,
                           children + i * n_var, v->partners + i * n_var);
    } else {
        cross_pairs(v, rng, pairs, children);
    }
    moea_copy(children + pairs * n_var, v->partners, (count - pairs) * n_var);
}

static void make_trial(moea_variation *v, moea_rng *rng, moea_pool pool, uint32_t target, double *trial)
{
    const moea_options *options = v->options;
    const size_t n_var = v->space->n_var;
    const bool resample = options->de_repair == MOEA_REPAIR_RESAMPLE;
    moea_difference step = {.target = moea_pool_row(pool, n_var, target),
                            .scale = options->de_mutation,
                            .crossover = options->de_crossover};
    for (int tries = resample ? DE_TRIES : 1; tries > 0; tries--) {
        uint32_t picks[DE_VECTORS] = {target};
        moea_pick_others(rng, pool.size, picks, 1, DE_VECTORS);
        step.plus = moea_pool_row(pool, n_var, picks[1]);
        step.minus = moea_pool_row(pool, n_var, picks[2]);
        step.base = options->de_base == MOEA_BASE_RANDOM ? moea_pool_row(pool, n_var, picks[3]) : step.target;
        if (MOEA_DISPATCH(rng->simd, moea_de_cross)(v->space, rng, &step, v->tile.words, trial))
            return;
    }
    const int method = resample ? MOEA_REPAIR_MIDPOINT : (int)options->de_repair;
    MOEA_DISPATCH(rng->simd, moea_de_repair)(v->space, method, step.target, trial);
}

void moea_vary(moea_variation *v, moea_rng *rng, moea_pool pool, const uint32_t *parents, size_t count,
               double *children)
{
    if (v->options->variation != MOEA_VARIATION_DE) {
        vary_pairs(v, rng, pool, parents, count, children);
        if (v->options->variation == MOEA_VARIATION_SBX)
            mutate(v, rng, count, children);
    } else if (pool.size >= DE_VECTORS) {
        for (size_t i = 0; i < count; i++)
            make_trial(v, rng, pool, parents[i], children + i * v->space->n_var);
    } else { /* too few designs for a difference */
        copy_parents(pool, v->space->n_var, parents, count, children);
        mutate(v, rng, count, children);
    }
    moea_round_integers(v->space, rng, count, children);
}

void moea_vary_from_nothing(moea_variation *v, moea_rng *rng, size_t count, double *children)
{
    moea_sample(v->space, rng, count, children);
    if (v->options->variation == MOEA_VARIATION_BITS)
        moea_snap_to_codes(&v->coding, v->space, count, children);
}
