/* The sections of a saved state. docs/formats.md has their layouts. */
#ifndef MOEA_STATE_H
#define MOEA_STATE_H

#include "base/sections.h"
#include "study/study.h"

/* While the setup is read the study has no engine yet. */
typedef struct {
    moea_setup setup;
    moea_study *study;
    bool has_estimates, has_ids; /* a state is not whole without these, if it is noisy, and from version 3 on */
} moea_saved;

/* The parts of a state, in their order. The first ones are what moea_create needs. */
enum {
    MOEA_STATE_SETUP,
    MOEA_STATE_ALGORITHM_SETUP,
    MOEA_STATE_RUN,
    MOEA_STATE_ALGORITHM,
    MOEA_STATE_ADDITIONS,
    MOEA_STATE_PARTS
};

/* The sections of a part, and the context that they get. The algorithm is that of saved->setup.options, and the parts
 * from MOEA_STATE_RUN on need the engine. */
moea_sections moea_sections_of_part(moea_saved *saved, int part, void **context);

/* Whether this release knows a section, of whichever algorithm. */
bool moea_is_known_section(const char *name);

#endif
