#include "algorithms/adaptive/evolution.h"

#include "algorithms/adaptive/ablation.h"
#include "algorithms/adaptive/credit.h"
#include "algorithms/adaptive/infeasible_parents.h"

/* The archive holds so many times pop_size; tuned on the tuning problems of benchmarks/problems/suite.py. */
enum { ARCHIVE_POPULATIONS = 10 };

void moea_evolution_init(moea_evolution *self, moea_arena *arena, moea_search *search)
{
    const size_t most_ends = search->designs.is_noisy ? 0 : search->pop_size; /* the best noisy value is luck */
    self->selection = (moea_operator_selection){0};
    moea_operators_init(&self->operators, arena, search);
    moea_survival_init(&self->survival, arena, search);
    moea_archive_init(&search->archive, arena, ARCHIVE_POPULATIONS * search->pop_size, most_ends, search->designs.n_obj,
                      search->rng.simd);
}

void moea_evolution_sample(moea_search *search, size_t count, double *children)
{
    (MOEA_USES("Latin hypercube") ? moea_sample_latin : moea_sample)(&search->space, &search->rng, count, children);
}

/* Ripples average out between the members of a broad population, and so does noise. */
void moea_evolution_prepare(moea_evolution *self, const moea_search *search, bool is_broad)
{
    double least[MOEA_OPERATORS];
    for (int op = 0; op < MOEA_OPERATORS; op++)
        least[op] = moea_least_probability(&self->operators, search, op, is_broad || search->designs.is_noisy);
    moea_match_probabilities(&self->selection, least);
    moea_operators_prepare(&self->operators, search);
}

moea_birth moea_make_child(const moea_evolution *self, moea_search *search, double *child)
{
    return moea_apply_operator(&self->operators, search, moea_select_operator(&self->selection, &search->rng), child);
}

void moea_evolution_breed(const moea_evolution *self, moea_search *search, uint8_t restarts, size_t count,
                          double *children, uint32_t *origins)
{
    MOEA_ASSERT(count <= MOEA_CHUNK);
    for (size_t i = 0; i < count; i++) {
        moea_birth birth = moea_make_child(self, search, children + i * search->space.n_var);
        birth.restarts = restarts;
        origins[i] = moea_origin_of(birth);
    }
    MOEA_DISPATCH(search->rng.simd, moea_round_integers)(&search->space, &search->rng, count, children);
}

size_t moea_evolution_survive(moea_evolution *self, moea_search *search, size_t size, bool is_broad,
                              moea_survivors next)
{
    const size_t kept = moea_choose_survivors(&self->survival, search, size, is_broad, next);
    moea_assign_credit(&self->selection, &self->operators, &self->survival, search, next.row, kept);
    return moea_add_infeasible_parents(&self->survival, search, kept, next);
}

/* The first operator of each later part of the state. */
enum { FIRST_OF_MOVES = 6, FIRST_OF_STEPS = 14 };

void moea_transfer_evolution(moea_stream *stream, moea_evolution *self)
{
    moea_transfer_credit(stream, &self->selection, 0, FIRST_OF_MOVES);
}

moea_status moea_transfer_moves(void *search, moea_stream *stream)
{
    moea_evolution *self = ((moea_search *)search)->state;
    moea_transfer_credit(stream, &self->selection, FIRST_OF_MOVES, FIRST_OF_STEPS);
    return MOEA_OK;
}

moea_status moea_transfer_steps(void *search, moea_stream *stream)
{
    moea_evolution *self = ((moea_search *)search)->state;
    moea_transfer_credit(stream, &self->selection, FIRST_OF_STEPS, MOEA_OPERATORS);
    moea_transfer_proven_steps(stream, &self->operators);
    return MOEA_OK;
}
