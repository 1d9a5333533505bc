#include "variation/variation.h"

enum {
    DE_VECTORS = 4,
    DE_TRIES = 50, /* with hundreds of variables near a bound, a trial within bounds may never come */
};

static void loosen_bounds(moea_space *space, moea_arena *arena)
{
    double *lower = MOEA_NEW(arena, double, space->n_var), *upper = MOEA_NEW(arena, double, space->n_var);
    for (size_t j = 0; j < space->n_var && !arena->failed; j++) {
        const bool unordered = moea_is_unordered(space->kind[j]);
        lower[j] = unordered ? -DBL_MAX : space->lower[j];
        upper[j] = unordered ? DBL_MAX : space->upper[j];
    }
    space->lower = lower;
    space->upper = upper;
}

static double rate_or_one_in(double rate, uint64_t places)
{
    return rate == MOEA_AUTO ? 1 / (double)MOEA_MAX(places, 1) : rate;
}

/* Per variable. A bit string's own rate is per bit. */
static double mutation_rate(const moea_variation *v)
{
    return rate_or_one_in(v->options->sbx_mutation_rate, moea_n_genes(v->space));
}

void moea_variation_init(moea_variation *v, moea_arena *arena, const moea_space *space, const moea_options *options)
{
    *v = (moea_variation){.space = space, .options = options, .de_space = *space};
    v->mutation = moea_hit_rate_of(mutation_rate(v));
    moea_unordered_init(&v->unordered, arena, space);
    if (options->variation == MOEA_VARIATION_DE && moea_has_unordered(space))
        loosen_bounds(&v->de_space, arena);
    v->words = MOEA_NEW(arena, uint32_t, moea_padded(space->n_var));
    v->unwanted = MOEA_NEW(arena, double, space->n_var);
    if (options->variation == MOEA_VARIATION_BITS)
        moea_coding_init(&v->coding, arena, space, (unsigned)options->bits, options->bit_code == MOEA_CODE_GRAY);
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

static void mutate(moea_variation *v, moea_rng *rng, size_t count, double *children)
{
    MOEA_DISPATCH(rng->simd, moea_mutate_polynomial)(v->space, rng, count, v->mutation, v->options->sbx_mutation_eta,
                                                     children);
}

static void vary_pairs(moea_variation *v, moea_rng *rng, moea_pool pool, const uint32_t *parents, size_t count,
                       double *children)
{
    const moea_options *options = v->options;
    const size_t n_var = v->space->n_var;
    const double flip_rate = v->coding.offset ? rate_or_one_in(options->bit_mutation_rate, v->coding.offset[n_var]) : 0;
    const bool scattered = moea_outgrows_cache(2 * pool.size * n_var);
    moea_pair pairs[MOEA_CHUNK / 2];
    size_t n_pairs = 0, crossed = 0;
    for (size_t i = 0; i < count; i += 2) {
        moea_pair *pair = &pairs[n_pairs++];
        for (size_t side = 0; side < 2; side++) {
            pair->parent[side] = moea_pool_row(pool, n_var, parents[i + side]);
            pair->child[side] = i + side < count ? children + (i + side) * n_var : v->unwanted;
            if (scattered)
                moea_prefetch_row(pair->parent[side], n_var);
        }
    }
    if (options->variation == MOEA_VARIATION_BITS) {
        for (size_t i = 0; i < n_pairs; i++)
            moea_vary_bits(&v->coding, v->space, rng, (int)options->bit_crossover, options->bit_rate, flip_rate,
                           &pairs[i]);
        return;
    }
    for (size_t i = 0; i < n_pairs; i++) /* the pairs are in no order, so it is enough to draw how many are crossed */
        crossed += moea_uniform(rng) < options->sbx_rate;
    if (crossed == 1 && parents[0] == parents[1]) { /* it would change nothing, but for the generator */
        MOEA_DISPATCH(rng->simd, moea_random_words)(rng, n_var, v->words);
        crossed = 0;
    }
    if (crossed > 0)
        MOEA_DISPATCH(rng->simd, moea_sbx)(v->space, rng, pairs, crossed, options->sbx_eta);
    for (size_t i = crossed; i < n_pairs; i++)
        for (int side = 0; side < 2; side++)
            moea_copy(pairs[i].child[side], pairs[i].parent[side], n_var);
}

static void make_trial(moea_variation *v, moea_rng *rng, moea_pool pool, uint32_t target, double *trial)
{
    const moea_options *options = v->options;
    const size_t n_var = v->space->n_var;
    const bool resample = options->de_repair == MOEA_REPAIR_RESAMPLE;
    moea_difference step = {.target = moea_pool_row(pool, n_var, target), .crossover = options->de_crossover};
    for (int tries = resample ? DE_TRIES : 1; tries > 0; tries--) {
        uint32_t picks[DE_VECTORS] = {target};
        moea_pick_others(rng, pool.size, picks, 1, DE_VECTORS);
        step.may_give_up = tries > 1;
        step.scale = options->de_mutation * (v->draws_scale ? moea_gaussian(rng) : 1);
        step.plus = moea_pool_row(pool, n_var, picks[1]);
        step.minus = moea_pool_row(pool, n_var, picks[2]);
        step.base = options->de_base == MOEA_BASE_RANDOM ? moea_pool_row(pool, n_var, picks[3]) : step.target;
        if (MOEA_DISPATCH(rng->simd, moea_de_cross)(&v->de_space, rng, &step, v->words, trial))
            return;
    }
    const int method = resample ? MOEA_REPAIR_MIDPOINT : (int)options->de_repair;
    MOEA_DISPATCH(rng->simd, moea_de_repair)(v->space, method, step.target, trial);
}

static void vary_unordered(moea_variation *v, moea_rng *rng, moea_pool pool, const uint32_t *parents, size_t count,
                           double *children)
{
    const moea_options *options = v->options;
    const size_t n_var = v->space->n_var;
    const bool is_de = options->variation == MOEA_VARIATION_DE;
    const double pair_rate = options->variation == MOEA_VARIATION_BITS ? options->bit_rate : options->sbx_rate;
    for (size_t i = 0; i < count; i++) {
        const size_t mate = is_de ? moea_below(rng, pool.size) : parents[i ^ 1];
        const double crossing = is_de ? options->de_crossover : moea_uniform(rng) < pair_rate ? 0.5 : 0;
        moea_vary_unordered(&v->unordered, rng, moea_pool_row(pool, n_var, parents[i]),
                            moea_pool_row(pool, n_var, mate), crossing, mutation_rate(v), children + i * n_var);
    }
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
        if (v->mutates_trials)
            mutate(v, rng, count, children);
    } else { /* too few designs for a difference */
        copy_parents(pool, v->space->n_var, parents, count, children);
        mutate(v, rng, count, children);
    }
    if (moea_has_unordered(v->space))
        vary_unordered(v, rng, pool, parents, count, children);
    MOEA_DISPATCH(rng->simd, moea_round_integers)(v->space, rng, count, children);
}

void moea_vary_from_nothing(moea_variation *v, moea_rng *rng, size_t count, double *children)
{
    moea_sample(v->space, rng, count, children);
    if (v->options->variation == MOEA_VARIATION_BITS)
        moea_snap_to_codes(&v->coding, v->space, count, children);
}
