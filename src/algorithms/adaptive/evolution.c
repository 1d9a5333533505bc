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
    moea_guidance_init(&self->guidance, arena, search);
    moea_leaps_init(&self->trends, arena, search);
    moea_survival_init(&self->survival, arena, search);
    moea_archive_init(&search->archive, arena, ARCHIVE_POPULATIONS * search->pop_size, most_ends, search->designs.n_obj,
                      search->rng.simd);
}

void moea_evolution_sample(moea_search *search, size_t count, double *children)
{
    (MOEA_USES("Latin hypercube") ? moea_sample_latin : moea_sample)(&search->space, &search->rng, count, children);
}

static void prepare_guides(moea_evolution *self, const moea_search *search)
{
    double *share = self->selection.share;
    bool is_usable[MOEA_GUIDES] = {[MOEA_LEAPS] = moea_can_leap(&self->trends, search)};
    for (int kind = 0; kind < MOEA_MOVE_KINDS; kind++)
        is_usable[kind] = moea_can_guide(&self->guidance, kind);
    moea_share_with_guides(&self->selection, is_usable);
    share[MOEA_LEAPS] = moea_prepare_leaps(&self->trends, share[MOEA_LEAPS]);
}

/* Ripples average out between the members of a broad population, and so does noise. */
void moea_evolution_prepare(moea_evolution *self, const moea_search *search, bool is_broad)
{
    double least[MOEA_OPERATORS];
    for (int op = 0; op < MOEA_OPERATORS; op++)
        least[op] = moea_least_probability(&self->operators, search, op, is_broad || search->designs.is_noisy);
    moea_match_probabilities(&self->selection, least);
    if (self->guidance.is_used || self->trends.capacity > 0)
        prepare_guides(self, search);
    moea_operators_prepare(&self->operators, search);
}

moea_birth moea_make_child(const moea_evolution *self, moea_search *search, double *child)
{
    return moea_apply_operator(&self->operators, search, moea_select_operator(&self->selection, &search->rng), child);
}

static moea_birth make_any_child(const moea_evolution *self, moea_search *search, double *child)
{
    const int guide = moea_select_guide(&self->selection, &search->rng);
    if (guide == MOEA_GUIDES)
        return moea_make_child(self, search, child);
    if (guide != MOEA_LEAPS)
        return moea_guide_child(&self->guidance, &self->operators.population, search, guide, child);
    moea_leap(&self->trends, &self->operators.population, search, child);
    return (moea_birth){.op = MOEA_GUIDED + MOEA_LEAPS};
}

void moea_evolution_breed(const moea_evolution *self, moea_search *search, uint8_t restarts, size_t count,
                          double *children, uint32_t *origins)
{
    MOEA_ASSERT(count <= MOEA_CHUNK);
    for (size_t i = 0; i < count; i++) {
        moea_birth birth = make_any_child(self, search, children + i * search->space.n_var);
        birth.restarts = restarts;
        origins[i] = moea_origin_of(birth);
    }
    MOEA_DISPATCH(search->rng.simd, moea_round_integers)(&search->space, &search->rng, count, children);
}

size_t moea_evolution_survive(moea_evolution *self, moea_search *search, size_t size, bool is_broad,
                              moea_survivors next)
{
    moea_learn_from_children(&self->guidance, search);
    moea_learn_trends(&self->trends, search);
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

bool moea_has_guidance(const void *search)
{
    const moea_evolution *self = ((const moea_search *)search)->state;
    return self->guidance.is_used;
}

moea_status moea_transfer_guidance(void *search, moea_stream *stream)
{
    moea_evolution *self = ((moea_search *)search)->state;
    if (!moea_has_guidance(search))
        return MOEA_BAD_STATE;
    moea_transfer_credit(stream, &self->selection, MOEA_OPERATORS, MOEA_OPERATORS + MOEA_MOVE_KINDS);
    for (int kind = 0; kind < MOEA_MOVE_KINDS; kind++)
        moea_transfer_effects(stream, &self->guidance.effects[kind]);
    return MOEA_OK;
}

bool moea_has_trends(const void *search)
{
    const moea_evolution *self = ((const moea_search *)search)->state;
    return self->trends.capacity > 0;
}

/* A study may be resumed with a smaller batch, which has no use for the section. */
moea_status moea_transfer_trends_of(void *search, moea_stream *stream)
{
    moea_evolution *self = ((moea_search *)search)->state;
    if (!moea_has_trends(search)) {
        stream->at = stream->size;
        return MOEA_OK;
    }
    moea_transfer_credit(stream, &self->selection, MOEA_OPERATORS + MOEA_LEAPS, MOEA_CREDITED);
    moea_transfer_trends(stream, &self->trends);
    return MOEA_OK;
}
