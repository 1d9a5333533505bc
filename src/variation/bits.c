#include "variation/bits.h"

void moea_coding_init(moea_coding *coding, moea_arena *arena, const moea_space *space, unsigned bits, bool gray)
{
    coding->gray = gray;
    coding->offset = MOEA_ZEROS(arena, uint64_t, space->n_var + 1);
    coding->codes = MOEA_NEW_TABLE(arena, uint64_t, 2, space->n_var);
    for (size_t j = 0; j < space->n_var && !arena->failed; j++) {
        const double width = moea_is_unordered(space->kind[j]) ? 0 : space->upper[j] - space->lower[j];
        const unsigned length = width == 0 ? 0 : space->integer[j] ? moea_highest_bit((uint64_t)width) + 1 : bits;
        coding->offset[j + 1] = coding->offset[j] + length;
    }
}

static uint64_t low_bits(uint64_t count)
{
    return ((uint64_t)1 << count) - 1;
}

static uint64_t largest_code(const moea_coding *coding, size_t j)
{
    return low_bits(coding->offset[j + 1] - coding->offset[j]);
}

/* An integer's values share the codes as evenly as they can. */
static void encode(const moea_coding *coding, const moea_space *space, const double *x, uint64_t *codes)
{
    for (size_t j = 0; j < space->n_var; j++) {
        const double top = (double)(int64_t)largest_code(coding, j), offset = x[j] - space->lower[j];
        const double code = space->integer[j] ? ceil(offset * (top + 1) / (space->upper[j] - space->lower[j] + 1))
                                              : offset * space->inverse_width[j] * top + 0.5;
        codes[j] = (uint64_t)(int64_t)moea_min(code, top);
        codes[j] ^= coding->gray ? codes[j] >> 1 : 0;
    }
}

static uint64_t number_of(const moea_coding *coding, uint64_t code)
{
    for (unsigned shift = 1; shift < 64 && coding->gray; shift *= 2)
        code ^= code >> shift;
    return code;
}

static void decode(const moea_coding *coding, const moea_space *space, const uint64_t *codes, double *x)
{
    for (size_t j = 0; j < space->n_var; j++) {
        const double top = (double)(int64_t)largest_code(coding, j),
                     code = (double)(int64_t)number_of(coding, codes[j]);
        const double width = space->upper[j] - space->lower[j];
        const double offset =
            space->integer[j] ? floor(code / (top + 1) * (width + 1)) : code / moea_max(top, 1) * width;
        if (!moea_is_unordered(space->kind[j]))
            x[j] = moea_min(space->lower[j] + offset, space->upper[j]);
    }
}

void moea_snap_to_codes(const moea_coding *coding, const moea_space *space, size_t n, double *X)
{
    for (size_t i = 0; i < n; i++, X += space->n_var) {
        encode(coding, space, X, coding->codes);
        decode(coding, space, coding->codes, X);
    }
}

/* The bits of variable j that come at or after `cut` in the string; the most significant comes first. */
static uint64_t bits_from(const moea_coding *coding, size_t j, uint64_t cut)
{
    const uint64_t end = coding->offset[j + 1];
    return low_bits(end - MOEA_MIN(end, MOEA_MAX(cut, coding->offset[j])));
}

static void cross(const moea_coding *coding, size_t n_var, moea_rng *rng, int crossover, uint64_t *a, uint64_t *b)
{
    const size_t places = (size_t)coding->offset[n_var] + 1;
    const uint64_t one_cut = moea_below(rng, places), other_cut = moea_below(rng, places);
    for (size_t j = 0; j < n_var; j++) {
        const uint64_t mask = crossover == MOEA_CROSSOVER_UNIFORM
                                  ? moea_random(rng)
                                  : bits_from(coding, j, one_cut) ^ bits_from(coding, j, other_cut);
        const uint64_t swapped = (a[j] ^ b[j]) & mask;
        a[j] ^= swapped;
        b[j] ^= swapped;
    }
}

static void flip(const moea_coding *coding, size_t n_var, moea_rng *rng, double rate, uint64_t *codes)
{
    moea_hits hits;
    moea_hits_start(&hits, coding->offset[n_var], moea_hit_rate_of(rate));
    for (size_t count, j = 0; (count = MOEA_DISPATCH(rng->simd, moea_hits_next)(&hits, rng)) > 0;) {
        for (size_t i = 0; i < count; i++) {
            while (hits.at[i] >= coding->offset[j + 1])
                j++;
            codes[j] ^= (uint64_t)1 << (hits.at[i] - coding->offset[j]);
        }
    }
}

void moea_vary_bits(const moea_coding *coding, const moea_space *space, moea_rng *rng, int crossover, double rate,
                    double mutation_rate, const moea_pair *pair)
{
    uint64_t *one = coding->codes, *other = coding->codes + space->n_var;
    encode(coding, space, pair->parent[0], one);
    encode(coding, space, pair->parent[1], other);
    if (moea_uniform(rng) < rate)
        cross(coding, space->n_var, rng, crossover, one, other);
    flip(coding, space->n_var, rng, mutation_rate, one);
    flip(coding, space->n_var, rng, mutation_rate, other);
    decode(coding, space, one, pair->child[0]);
    decode(coding, space, other, pair->child[1]);
}
