/* Guided children, for discrete variables. Near a good design few moves gain anything, and blind ones find them slowly.
 * So a guide draws many moves, and makes the one that a model (effects.h) expects to gain most for the parent's aim
 * (aim.h) within the constraints. It may go on so for a few moves. The child's outputs then correct the model just
 * where it was most hopeful.
 *
 * Each kind of move (variation/moves.h) has its own guide and model. Which of them suits a problem, if any, is left to
 * their credit.
 *
 * There are no guides with equalities, with noise, or with few discrete variables. A model's size is limited, since
 * a checkpoint holds it, so a very long permutation has none. */
#ifndef MOEA_ADAPTIVE_GUIDANCE_H
#define MOEA_ADAPTIVE_GUIDANCE_H

#include "algorithms/adaptive/birth.h"
#include "algorithms/adaptive/effects.h"
#include "algorithms/search.h"

typedef struct {
    bool is_used;  /* some kind has a model */
    size_t n_rows; /* the linear constraints that are heeded */
    moea_moves moves[MOEA_MOVE_KINDS];
    moea_effects effects[MOEA_MOVE_KINDS];
    uint32_t *scratch;
} moea_guidance;

void moea_guidance_init(moea_guidance *guidance, moea_arena *arena, const moea_search *search);

bool moea_can_guide(const moea_guidance *guidance, int kind);

/* Writes a child's coordinates. `population` has the members' scaled objectives. */
moea_birth moea_guide_child(const moea_guidance *guidance, const moea_scaled_rows *population, moea_search *search,
                            int kind, double *child);

/* During survival: learns from each guided child whose parent is still a member. */
void moea_learn_from_children(moea_guidance *guidance, const moea_search *search);

#endif
