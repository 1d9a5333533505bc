#include "base/random.h"

#include "base/vmath.h"

void moea_rng_seed(moea_rng *rng, uint64_t seed, moea_simd simd)
{
    const uint64_t golden = 0x9E3779B97F4A7C15u;
    uint64_t counter = moea_mix(seed);
    for (int i = 0; i < 4; i++) {
        rng->single[i] = moea_mix(counter += golden);
        for (int stream = 0; stream < MOEA_STREAMS; stream++)
            rng->bulk[i][stream] = moea_mix(counter += golden);
    }
    rng->simd = simd;
}

void moea_transfer_rng(moea_stream *stream, moea_rng *rng)
{
    moea_transfer_64(stream, rng->single, 4);
    moea_transfer_64(stream, rng->bulk, 4 * MOEA_STREAMS);
    moea_stream_require(stream, rng->single[0] | rng->single[1] | rng->single[2] | rng->single[3]);
}

moea_hit_rate moea_hit_rate_of(double chance)
{
    const bool is_zero = !(chance > 1e-15);
    return (moea_hit_rate){is_zero, !is_zero && chance < 1 ? (float)(MOEA_LN2 / moea_log(1 - chance)) : 0};
}

/* Marsaglia's polar method. */
double moea_gaussian(moea_rng *rng)
{
    for (;;) {
        const double x = 2 * moea_uniform(rng) - 1, y = 2 * moea_uniform(rng) - 1, square = x * x + y * y;
        if (square > 0 && square < 1)
            return x * sqrt(-2 * moea_log(square) / square);
    }
}
