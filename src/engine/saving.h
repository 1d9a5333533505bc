/* What the saved state and its journal share. docs/formats.md has their layouts. */
#ifndef MOEA_SAVING_H
#define MOEA_SAVING_H

#include "base/sections.h"
#include "engine/engine.h"

#define MOEA_CHECKSUM_SIZE 4

/* The context of the state's sections. While the settings are read there is no optimiser yet. */
typedef struct {
    moea_problem problem;
    moea_options options;
    moea_arena arena; /* holds the problem's arrays when reading */
    moea_optimizer *self;
    bool has_estimates; /* a noisy state is not whole without them */
} moea_saved;

/* The sections of a state: first those that moea_create needs, then those of the run. */
typedef struct {
    const moea_section *table;
    size_t n_settings, count;
} moea_state_sections;

moea_state_sections moea_sections_of_state(void);

/* Measures what `write` writes, and writes it if there is a buffer. */
moea_status moea_write(moea_optimizer *self, void (*write)(moea_stream *, void *), void *context, void *buffer,
                       size_t capacity, size_t *length);

/* Replays the journal entries from the stream's position to its end. */
moea_status moea_replay(moea_optimizer *self, moea_stream *stream, moea_error *error);

#endif
