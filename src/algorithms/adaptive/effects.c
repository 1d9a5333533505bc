#include "algorithms/adaptive/effects.h"

/* Both tuned on the tuning problems of benchmarks/problems/structured.py. */
#define NOISE 0.02 /* r */
#define LEAST_VARIANCE 0.01

#define LARGEST 1e150 /* of an effect, so that no sum of them overflows */

void moea_effects_init(moea_effects *self, moea_arena *arena, size_t n_traits, size_t n_outputs)
{
    *self = (moea_effects){n_traits, n_outputs, n_traits ? MOEA_ZEROS(arena, double, n_traits *(n_outputs + 1)) : NULL};
}

static double *row_of(const moea_effects *self, size_t trait)
{
    return self->table + trait * (self->n_outputs + 1);
}

void moea_learn_effects(moea_effects *self, const moea_changes *changes, const double *differences)
{
    const size_t n = self->n_outputs;
    double gain[MOEA_MOST_CHANGES], spread = NOISE;
    for (size_t i = 0; i < changes->count; i++) {
        gain[i] = (1 - row_of(self, changes->trait[i])[n]) * changes->amount[i];
        spread += gain[i] * changes->amount[i];
    }
    for (size_t k = 0; k < n; k++) {
        double surprise = differences[k];
        for (size_t i = 0; i < changes->count; i++)
            surprise -= changes->amount[i] * row_of(self, changes->trait[i])[k];
        for (size_t i = 0; i < changes->count && fabs(surprise) < LARGEST; i++) {
            double *effect = row_of(self, changes->trait[i]) + k;
            *effect = moea_clamp(*effect + gain[i] / spread * surprise, -LARGEST, LARGEST);
        }
    }
    for (size_t i = 0; i < changes->count; i++) {
        double *certainty = row_of(self, changes->trait[i]) + n;
        *certainty = moea_min(*certainty + gain[i] * gain[i] / spread, 1 - LEAST_VARIANCE);
    }
}

void moea_transfer_effects(moea_stream *stream, moea_effects *self)
{
    if (self->n_traits == 0)
        return;
    moea_transfer_64(stream, self->table, self->n_traits * (self->n_outputs + 1));
    for (size_t trait = 0; trait < self->n_traits && stream->in; trait++) {
        const double *row = row_of(self, trait);
        for (size_t k = 0; k < self->n_outputs; k++)
            moea_stream_require(stream, fabs(row[k]) <= LARGEST);
        moea_stream_require(stream, row[self->n_outputs] >= 0 && row[self->n_outputs] <= 1);
    }
}
