#include "variation/de.h"

enum { STRIP = 2 * MOEA_LANES }; /* variables, after which a trial may be given up */

bool MOEA_SIMD(moea_de_cross)(const moea_space *space, moea_rng *rng, const moea_difference *step, uint32_t *words,
                              double *restrict trial)
{
    const double *restrict target = step->target, *restrict base = step->base;
    const double *restrict plus = step->plus, *restrict minus = step->minus;
    const double *restrict lower = space->lower, *restrict upper = space->upper;
    const double scale = step->scale;
    const int64_t threshold = (int64_t)(step->crossover * UINT32_MAX);
    const size_t n_var = space->n_var, forced = moea_below(rng, n_var);
    int64_t outside = 0;
    for (size_t first = 0, end; first < n_var && !(outside && step->may_give_up); first = end) {
        end = step->may_give_up ? MOEA_MIN(first + STRIP, n_var) : n_var;
        MOEA_SIMD(moea_random_words)(rng, end - first, words + first);
        if (forced - first < end - first)
            words[forced] = 0;
        for (size_t j = first; j < end; j++) {
            const double mutant = base[j] + scale * (plus[j] - minus[j]), kept = target[j];
            const double x = trial[j] = (int64_t)words[j] <= threshold ? mutant : kept;
            outside |= (x < lower[j] ? -1 : 0) | (x > upper[j] ? -1 : 0);
        }
    }
    return !outside;
}

void MOEA_SIMD(moea_de_repair)(const moea_space *space, int method, const double *restrict target,
                               double *restrict trial)
{
    const double *restrict lower = space->lower, *restrict upper = space->upper;
    const size_t n_var = space->n_var;
    for (size_t j = 0; j < n_var; j++) {
        const double x = trial[j], bound = moea_clamp(x, lower[j], upper[j]);
        const double reflected = bound + (bound - x), midpoint = bound + 0.5 * (target[j] - bound);
        const double repaired = method == MOEA_REPAIR_REFLECT    ? reflected
                                : method == MOEA_REPAIR_MIDPOINT ? midpoint
                                                                 : bound;
        trial[j] = x == bound ? x : moea_clamp(repaired, lower[j], upper[j]);
    }
}
