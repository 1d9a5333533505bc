/* One generation of Adaptive: breeding by selected operators, and survival. Surrogate builds on it too. */
#ifndef MOEA_ADAPTIVE_EVOLUTION_H
#define MOEA_ADAPTIVE_EVOLUTION_H

#include "algorithms/adaptive/guidance.h"
#include "algorithms/adaptive/leap.h"
#include "algorithms/adaptive/operator_selection.h"
#include "algorithms/adaptive/survival.h"

typedef struct {
    moea_operators operators;
    moea_operator_selection selection;
    moea_survival survival;
    moea_guidance guidance;
    moea_trends trends;
} moea_evolution;

/* It also gives the search its archive. */
void moea_evolution_init(moea_evolution *evolution, moea_arena *arena, moea_search *search);

/* A `sample` hook: a Latin hypercube. */
void moea_evolution_sample(moea_search *search, size_t count, double *children);

/* Before each batch. */
void moea_evolution_prepare(moea_evolution *evolution, const moea_search *search, bool is_broad);

/* One child's coordinates. Integers are not yet rounded. */
moea_birth moea_make_child(const moea_evolution *evolution, moea_search *search, double *child);

/* As a `breed` hook. The children's births get the count of restarts. */
void moea_evolution_breed(const moea_evolution *evolution, moea_search *search, uint8_t restarts, size_t count,
                          double *children, uint32_t *origins);

/* As a `survive` hook: `size` survivors, and perhaps some infeasible parents. */
size_t moea_evolution_survive(moea_evolution *evolution, moea_search *search, size_t size, bool is_broad,
                              moea_survivors next);

/* The operators were added in three groups, and a section's layout never changes. So their state has three parts: the
 * start of the section "algorithm", and the sections "moves" and "steps". Those two take a search whose state starts
 * with its evolution. */
void moea_transfer_evolution(moea_stream *stream, moea_evolution *evolution);
moea_status moea_transfer_moves(void *search, moea_stream *stream);
moea_status moea_transfer_steps(void *search, moea_stream *stream);

/* The sections "guidance" and "trends", likewise. */
bool moea_has_guidance(const void *search);
moea_status moea_transfer_guidance(void *search, moea_stream *stream);
bool moea_has_trends(const void *search);
moea_status moea_transfer_trends_of(void *search, moea_stream *stream);

#endif
