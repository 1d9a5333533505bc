/* Pareto differential evolution (Madavan 2002): each member in turn is the target of one trial, and NSGA-II's
 * ranking decides who stays. */
#include "algorithms/search.h"

enum { LEAST_MATES = 4 };

typedef struct {
    uint64_t turn;
    size_t n_mates;
    uint32_t *mates, *mate_slots; /* places in the population, and their designs */
    moea_score *score_of_row;
} pareto_de;

static void start(moea_search *search, moea_arena *arena)
{
    pareto_de *self = search->state = MOEA_ZEROS(arena, pareto_de, 1);
    if (!self)
        return;
    self->mates = MOEA_NEW(arena, uint32_t, search->pop_size);
    self->mate_slots = MOEA_NEW(arena, uint32_t, search->pop_size);
    self->score_of_row = MOEA_NEW(arena, moea_score, search->capacity);
}

/* Mating within the first front takes in the next fronts too while it has too few members for a trial. */
static void find_mates(moea_search *search)
{
    pareto_de *self = search->state;
    const moea_population *population = &search->population;
    size_t last_rank = search->options.pareto_de_mating == MOEA_MATING_FRONT ? 0 : SIZE_MAX;
    for (;; last_rank = last_rank < LEAST_MATES ? last_rank + 1 : SIZE_MAX) {
        self->n_mates = 0;
        for (uint32_t i = 0; i < population->count; i++) {
            self->mates[self->n_mates] = i;
            self->mate_slots[self->n_mates] = population->slot[i];
            self->n_mates += moea_score_rank(population->score[i]) <= last_rank;
        }
        if (self->n_mates >= MOEA_MIN(LEAST_MATES, population->count))
            return;
    }
}

static void breed(moea_search *search, size_t count, double *children, uint32_t *origins)
{
    pareto_de *self = search->state;
    uint32_t targets[MOEA_CHUNK + 1];
    for (size_t i = 0; i < count; i++) {
        targets[i] = (uint32_t)(self->turn++ % self->n_mates);
        origins[i] = self->mates[targets[i]];
    }
    const moea_pool mates = {search->designs.Z, self->mate_slots, self->n_mates};
    moea_vary(&search->variation, &search->rng, mates, targets, count, children);
}

static size_t worst_of(const moea_score *score, size_t n)
{
    size_t worst = 0;
    for (size_t i = 1; i < n; i++)
        worst = score[i] >= score[worst] ? i : worst;
    return worst;
}

/* A child takes its parent's place if it wins the crowded comparison. A design with no parent, or one that
 * the region guards and its parent would turn away, faces the worst member. */
static size_t survive_against_parents(moea_search *search, moea_survivors next)
{
    const moea_candidates *candidates = &search->candidates;
    moea_score *score = ((pareto_de *)search->state)->score_of_row;
    moea_survive_by(search, moea_choose_by_crowding, candidates->count, next);
    for (size_t i = 0; i < candidates->count; i++)
        score[next.row[i]] = candidates->guarded[next.row[i]] ? 0 : next.score[i];
    const size_t kept = MOEA_MIN(candidates->count, search->pop_size);
    for (uint32_t row = 0; row < candidates->count; row++) {
        size_t place = row < kept ? row : search->designs.record[candidates->slot[row]].origin;
        if (place >= kept || (row >= kept && candidates->guarded[row] && next.score[place] == 0))
            place = worst_of(next.score, kept);
        if (row < kept || score[row] < next.score[place]) {
            next.row[place] = row;
            next.score[place] = score[row];
        }
    }
    return kept;
}

static size_t survive(moea_search *search, moea_survivors next)
{
    if (search->options.pareto_de_selection == MOEA_SELECTION_PARENT)
        return survive_against_parents(search, next);
    return moea_survive_by(search, moea_choose_by_crowding, search->pop_size, next);
}

static void transfer(moea_search *search, moea_stream *stream)
{
    moea_transfer_64(stream, &((pareto_de *)search->state)->turn, 1);
}

const moea_algorithm moea_pareto_de = {
    .name = "ParetoDE",
    .least_pop_size = LEAST_MATES,
    .start = start,
    .prepare = find_mates,
    .breed = breed,
    .survive = survive,
    .transfer = transfer,
    .breeding_changes_state = true,
};
