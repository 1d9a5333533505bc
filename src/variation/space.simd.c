#include "variation/space.h"

/* Adding 2^52 rounds to a whole number, and all from there on are whole. floor is slow at the baseline level. */
MOEA_INLINE uint64_t has_fraction(double x)
{
    const double size = moea_min(fabs(x), 0x1p52);
    return (size + 0x1p52) - 0x1p52 != size;
}

/* Which values have a fraction is a coin toss, so they are first marked without a branch. */
void MOEA_SIMD(moea_round_integers)(const moea_space *space, moea_rng *rng, size_t n, double *X)
{
    for (size_t i = 0; i < n && space->has_integers; i++) {
        for (size_t first = 0; first < space->n_var; first += 64) {
            double *x = X + i * space->n_var + first;
            uint64_t marked = 0;
            for (uint64_t j = 0, count = MOEA_MIN(64, space->n_var - first); j < count; j++)
                marked |= has_fraction(x[j]) << j;
            for (; marked; marked &= marked - 1) {
                const size_t j = moea_lowest_bit(marked);
                if (space->integer[first + j])
                    x[j] = floor(x[j]) + (moea_uniform(rng) < x[j] - floor(x[j]));
            }
        }
    }
}
