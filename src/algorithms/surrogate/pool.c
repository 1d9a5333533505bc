#include "algorithms/surrogate/pool.h"

void moea_pool_init(moea_estimate_pool *self, moea_arena *arena, const moea_search *search, size_t capacity)
{
    *self =
        (moea_estimate_pool){.capacity = capacity, .n_outputs = search->designs.n_obj + search->designs.n_constraints};
    self->Z = MOEA_ZEROS(arena, double, capacity * search->space.n_var);
    self->E = MOEA_ZEROS(arena, double, capacity * self->n_outputs);
}

static bool has(const moea_estimate_pool *self, size_t n_var, const double *z)
{
    for (size_t i = 0; i < self->count; i++)
        if (memcmp(self->Z + i * n_var, z, n_var * sizeof *z) == 0)
            return true;
    return false;
}

/* The members are in the order of their arrival, and the newest quarter are safe. */
void moea_add_to_pool(moea_estimate_pool *self, moea_search *search, size_t n, const double *Z, const double *E)
{
    const size_t n_var = search->space.n_var, width = self->n_outputs;
    for (size_t i = 0; i < n; i++) {
        if (has(self, n_var, Z + i * n_var))
            continue;
        if (self->count == self->capacity) {
            const size_t gone = moea_below(&search->rng, self->count - self->count / 4);
            const size_t after = --self->count - gone;
            memmove(self->Z + gone * n_var, self->Z + (gone + 1) * n_var, after * n_var * sizeof *Z);
            memmove(self->E + gone * width, self->E + (gone + 1) * width, after * width * sizeof *E);
        }
        moea_copy(self->Z + self->count * n_var, Z + i * n_var, n_var);
        moea_copy(self->E + self->count++ * width, E + i * width, width);
    }
}

/* Rows beyond the count are zero, since it never falls. */
void moea_transfer_pool(moea_stream *stream, moea_estimate_pool *self, const moea_space *space)
{
    moea_transfer_size(stream, &self->count, 0, self->capacity);
    moea_transfer_64(stream, self->Z, self->capacity * space->n_var);
    moea_transfer_64(stream, self->E, self->capacity * self->n_outputs);
    for (const double *z = self->Z; stream->in && z < self->Z + self->count * space->n_var; z += space->n_var) {
        for (size_t j = 0; j < space->n_var; j++)
            moea_stream_require(stream, isfinite(z[j]));
        moea_stream_require(stream, moea_has_whole_permutations(space, z));
    }
}
