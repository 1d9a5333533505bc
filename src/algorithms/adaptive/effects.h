/* An additive model of discrete variables: each trait (variation/moves.h) has an effect on each output.
 *
 * It learns from differences, by a Kalman filter that keeps only the diagonal of the covariance. If traits change by
 * the amounts a_i and an output by d, then their effects e_i and variances v_i become
 *
 *   e_i + v_i a_i (d - sum of a e) / s     and     v_i (1 - v_i a_i^2 / s),     where s = r + sum of v a^2.
 *
 * Variances start at 1 and serve all outputs, so no output needs a scale. They never fall to 0, so where effects
 * depend on the rest of the design, the model follows the search. */
#ifndef MOEA_ADAPTIVE_EFFECTS_H
#define MOEA_ADAPTIVE_EFFECTS_H

#include "variation/moves.h"

typedef struct {
    size_t n_traits, n_outputs;
    double *table; /* a row per trait: its effects, then 1 - its variance */
} moea_effects;

void moea_effects_init(moea_effects *effects, moea_arena *arena, size_t n_traits, size_t n_outputs);

/* Writes how each output is expected to change. */
MOEA_INLINE void moea_predict_effects(const moea_effects *effects, const moea_changes *changes, double *differences)
{
    const size_t n = effects->n_outputs;
    for (size_t k = 0; k < n; k++) {
        double sum = 0;
        for (size_t i = 0; i < changes->count; i++)
            sum += changes->amount[i] * effects->table[changes->trait[i] * (n + 1) + k];
        differences[k] = sum;
    }
}

/* A difference that is not finite, or is huge, teaches nothing about its output. */
void moea_learn_effects(moea_effects *effects, const moea_changes *changes, const double *differences);

void moea_transfer_effects(moea_stream *stream, moea_effects *effects);

#endif
