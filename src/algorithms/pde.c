/* Pareto-frontier differential evolution (Abbass, Sarker and Newton 2001), as Madavan describes it. Only non-dominated
 * members are parents, at most half of the population, and a child enters only if it dominates its own. When the
 * children have filled the population, the parents are chosen again.
 *
 * A member's rank is its role. One that has been removed keeps its place until a child needs it, and takes no part.
 *
 * Madavan gives no rates. The scale of each difference is drawn from a normal distribution, since a fixed one soon
 * exhausts what a few parents can make. The front advances but cannot fill in or widen, so most trials are turned
 * away. */
#include "algorithms/search.h"
#include "pareto/strength.h"

enum { PARENT, CHILD, REMOVED, REJECTED };
enum { LEAST_PARENTS = 4 };

typedef struct {
    moea_strengths strengths;
    moea_scaled_rows scaled;
    uint32_t *rows;
    uint8_t *role;
} pde;

static void start(moea_search *search, moea_arena *arena)
{
    pde *self = search->state = MOEA_NEW(arena, pde, 1);
    if (!self)
        return;
    search->variation.draws_scale = true;
    moea_strengths_init(&self->strengths, arena, search->capacity, search->designs.n_obj, search->rng.simd);
    moea_scaled_rows_init(&self->scaled, arena, search->capacity, search->designs.n_obj);
    self->rows = MOEA_NEW(arena, uint32_t, search->capacity);
    self->role = MOEA_NEW(arena, uint8_t, search->capacity);
}

/* They come first. */
static size_t count_parents(const moea_population *population)
{
    size_t n = 0;
    while (n < population->count && moea_score_rank(population->score[n]) == PARENT)
        n++;
    return n;
}

static void breed(moea_search *search, size_t count, double *children, uint32_t *origins)
{
    moea_pool parents = moea_whole_population(search);
    const size_t n = count_parents(&search->population);
    parents.size = n ? n : parents.size;
    for (size_t i = 0; i < count; i++)
        origins[i] = moea_below(&search->rng, parents.size);
    moea_vary(&search->variation, &search->rng, parents, origins, count, children);
}

static bool beats(const moea_candidates *c, size_t row, size_t other)
{
    const size_t n_obj = c->region.n_obj;
    return c->violation[row] || c->violation[other] ? c->violation[row] < c->violation[other]
                                                    : moea_dominates(c->F + row * n_obj, c->F + other * n_obj, n_obj);
}

/* A design without a parent enters unless one of them dominates it. */
static bool enters(const moea_search *search, size_t row, size_t n_parents)
{
    const moea_candidates *candidates = &search->candidates;
    const uint32_t origin = search->designs.record[candidates->slot[row]].origin;
    if (origin < candidates->members)
        return beats(candidates, row, origin);
    for (size_t parent = 0; parent < n_parents; parent++)
        if (beats(candidates, parent, row))
            return false;
    return true;
}

/* The first front without its closest rows; or the best few, since a trial takes several parents. */
static size_t choose_parents(moea_search *search, const double *F, size_t n, size_t k, moea_survivors chosen)
{
    pde *self = search->state;
    const size_t front = moea_first_front(&search->selector.ranker, F, n, self->rows);
    if (front <= k)
        return moea_select_rows(&search->selector, F, n, MOEA_MIN(MOEA_MAX(front, LEAST_PARENTS), k), false, chosen.row,
                                chosen.score);
    moea_truncate_rows(&self->strengths, &self->scaled, search->rng.simd, F, self->rows, front, k, chosen.row);
    for (size_t i = 0; i < k; i++)
        chosen.score[i] = moea_score_of(0, 0);
    return k;
}

static void start_generation(moea_search *search, moea_survivors scratch)
{
    uint8_t *role = ((pde *)search->state)->role;
    moea_candidates *candidates = &search->candidates;
    for (size_t row = 0; row < candidates->count; row++) {
        if (role[row] >= REMOVED)
            moea_set_aside(candidates, row);
        role[row] = role[row] >= REMOVED ? REJECTED : REMOVED;
    }
    const size_t n = moea_survive_by(search, choose_parents, MOEA_MAX(search->pop_size / 2, LEAST_PARENTS), scratch);
    for (size_t i = 0; i < n; i++)
        if (i < LEAST_PARENTS || !candidates->violation[scratch.row[i]] || candidates->n_admissible == 0)
            role[scratch.row[i]] = PARENT;
}

static size_t survive(moea_search *search, moea_survivors next)
{
    uint8_t *role = ((pde *)search->state)->role;
    const moea_candidates *candidates = &search->candidates;
    const size_t n_parents = count_parents(&search->population);
    size_t active = 0, kept = 0;
    for (size_t row = 0; row < candidates->count; row++) {
        if (row < candidates->members)
            role[row] = (uint8_t)MOEA_MIN(moea_score_rank(search->population.score[row]), REMOVED);
        else
            role[row] = row < search->pop_size || enters(search, row, n_parents) ? CHILD : REJECTED;
        role[row] = candidates->guarded[row] ? MOEA_MIN(role[row], CHILD) : role[row];
        active += role[row] <= CHILD;
    }
    if (active >= search->pop_size)
        start_generation(search, next);
    for (size_t wanted = PARENT; wanted <= REMOVED; wanted++) {
        for (uint32_t row = 0; row < candidates->count && kept < search->pop_size; row++) {
            next.row[kept] = row;
            next.score[kept] = moea_score_of(wanted, 0);
            kept += role[row] == wanted;
        }
    }
    return kept;
}

/* A standard normal scale and a low crossover rate, as in Abbass et al. */
static void set_defaults(moea_options *options)
{
    options->variation = MOEA_VARIATION_DE;
    options->de_mutation = 1;
    options->de_crossover = 0.15;
    options->de_base = MOEA_BASE_CURRENT;
}

const moea_algorithm moea_pde = {
    .name = "PDE",
    .least_pop_size = LEAST_PARENTS,
    .keeps_variation = true,
    .set_defaults = set_defaults,
    .start = start,
    .breed = breed,
    .survive = survive,
};
