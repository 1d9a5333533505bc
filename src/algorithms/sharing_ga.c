/* The non-generational GA of Borges and Barbosa: each child joins the population, and the worst member
 * leaves. Fitness grows with a design's dominators and its neighbours, and both counts are updated in O(N)
 * per child. A binary tournament is their linear rank selection. Designs that failed or are infeasible count
 * for nothing, and come last. */
#include "algorithms/search.h"
#include "pareto/niches.h"

typedef struct {
    size_t dim;
    double *weight, *fresh_weight; /* per coordinate of the sharing space: 1 / niche radius */
    moea_range *ranges;            /* of the population, in that space */
    size_t first_unordered;        /* a column whose weight all unordered variables have; dim if there is none */
    bool counted;                  /* whether the members' counts hold */
    moea_niches niches;
    uint32_t *seat;          /* of each row, and last the free one */
    double *place, *fitness; /* the second by seat */
} sharing_ga;

static bool is_unordered(const moea_search *search, size_t k)
{
    return search->options.sharing_space == MOEA_SPACE_DESIGN && moea_is_unordered(search->space.kind[k]);
}

static void start(moea_search *search, moea_arena *arena)
{
    sharing_ga *self = search->state = MOEA_ZEROS(arena, sharing_ga, 1);
    if (!self)
        return;
    self->dim = search->options.sharing_space == MOEA_SPACE_DESIGN ? search->space.n_var : search->designs.n_obj;
    while (self->first_unordered < self->dim && !is_unordered(search, self->first_unordered))
        self->first_unordered++;
    self->weight = MOEA_ZEROS(arena, double, self->dim);
    self->fresh_weight = MOEA_NEW(arena, double, self->dim);
    self->ranges = MOEA_NEW(arena, moea_range, self->dim);
    moea_niches_init(&self->niches, arena, search->pop_size + 1, self->dim, search->designs.n_obj,
                     search->options.sharing_alpha);
    self->seat = MOEA_NEW(arena, uint32_t, search->pop_size + 1);
    self->place = MOEA_NEW(arena, double, self->dim);
    self->fitness = MOEA_NEW(arena, double, moea_padded(search->pop_size + 1));
}

static const double *coordinates(const moea_search *search)
{
    return search->options.sharing_space == MOEA_SPACE_DESIGN ? search->designs.Z : search->designs.F;
}

static bool is_feasible(const moea_candidates *candidates, size_t row)
{
    return moea_kind_of(candidates->violation[row]) <= MOEA_OUTSIDE;
}

/* Without a given sigma, the radius is twice the spacing of an even front across the population's extent,
 * with variables in units of their bounds and objectives in units of their ranges. */
static void find_weights(moea_search *search, double *weight)
{
    sharing_ga *self = search->state;
    const bool design = search->options.sharing_space == MOEA_SPACE_DESIGN;
    const size_t members = search->candidates.members ? search->candidates.members : search->candidates.count;
    double extent = 0;
    moea_find_ranges(coordinates(search), search->candidates.slot, members, self->dim, self->ranges);
    for (size_t k = 0; k < self->dim; k++) {
        weight[k] = design ? search->space.inverse_width[k] : 0.5 / moea_half_width(self->ranges[k]);
        const double side = design ? (self->ranges[k].high - self->ranges[k].low) * weight[k] : 1;
        extent += is_unordered(search, k) ? 0 : side * side;
        weight[k] = is_unordered(search, k) ? 1 : weight[k];
    }
    extent += design ? (double)(search->space.n_choices + search->space.n_permutations) : 0;
    const double across = moea_pow((double)search->pop_size, 1 / (double)MOEA_MAX(search->designs.n_obj - 1, 1));
    for (size_t k = 0; k < self->dim; k++)
        weight[k] *= across / (2 * moea_max(sqrt(extent), 1e-15));
}

/* New weights cost a count from scratch, so they are taken only when one has moved by a quarter. That is
 * checked about five times per pop_size children. */
static void follow_population(moea_search *search)
{
    sharing_ga *self = search->state;
    const size_t newcomers = search->candidates.count - search->candidates.members;
    if (search->n_ranked % (search->pop_size / 5 + 1) >= newcomers)
        return;
    if (search->options.sharing_sigma == MOEA_AUTO)
        find_weights(search, self->fresh_weight);
    else
        for (size_t k = 0; k < self->dim; k++)
            self->fresh_weight[k] = 1 / search->options.sharing_sigma;
    bool moved = false;
    for (size_t k = 0; k < self->dim; k++)
        moved |= !(fabs(self->fresh_weight[k] - self->weight[k]) <= 0.25 * self->weight[k]);
    if (moved) {
        moea_copy(self->weight, self->fresh_weight, self->dim);
        self->counted = false;
    }
}

static const double *coordinates_of(const moea_search *search, size_t row)
{
    return coordinates(search) + search->candidates.slot[row] * ((const sharing_ga *)search->state)->dim;
}

/* An infinite objective is as near to another as the largest numbers are to each other. */
static const double *place_of(moea_search *search, size_t row)
{
    sharing_ga *self = search->state;
    const double *given = coordinates_of(search, row);
    if (search->options.sharing_space == MOEA_SPACE_DESIGN)
        return given;
    for (size_t k = 0; k < self->dim; k++)
        self->place[k] = moea_clamp(given[k], -DBL_MAX, DBL_MAX);
    return self->place;
}

/* Compares a row with the first n, by eq. 2 and by dominance, and counts it in (sign 1) or out (-1) of theirs. These
 * have the first n + 1 seats between them. */
static moea_niche count(moea_search *search, size_t row, size_t n, double sign)
{
    sharing_ga *self = search->state;
    moea_niches *niches = &self->niches;
    const double *place = place_of(search, row);
    const bool has_unordered = self->first_unordered < self->dim;
    for (size_t i = 0; i < n && has_unordered; i++) {
        const double gap = sqrt(moea_unordered_square(&search->variation.unordered, place, coordinates_of(search, i)));
        const double weight = self->weight[self->first_unordered];
        niches->share[self->seat[i]] = gap * weight * gap * weight;
    }
    MOEA_DISPATCH(search->rng.simd, moea_find_shares)(niches, n + 1, place, has_unordered);
    return MOEA_DISPATCH(search->rng.simd, moea_count_design)(niches, n + 1,
                                                              search->candidates.F + row * search->designs.n_obj, sign);
}

/* The row joins all before it. */
static void count_in(moea_search *search, size_t row)
{
    sharing_ga *self = search->state;
    if (!is_feasible(&search->candidates, row))
        return;
    const moea_niche own = count(search, row, row, 1);
    moea_take_seat(&self->niches, self->seat[row], own, place_of(search, row),
                   search->candidates.F + row * search->designs.n_obj);
}

/* The worst becomes the last of pop_size + 1 rows, is counted out, and leaves its seat free. */
static void drop(moea_search *search, size_t worst)
{
    sharing_ga *self = search->state;
    const size_t last = search->pop_size, seat = self->seat[worst];
    moea_move_candidate(&search->candidates, worst, last);
    MOEA_MOVE(self->seat, worst, last);
    if (self->niches.counts[seat] == 0)
        return;
    self->niches.counts[seat] = 0;
    if (worst != last)
        count(search, last, last, -1);
    else /* it was the last to be compared */
        MOEA_DISPATCH(search->rng.simd, moea_count_design)(&self->niches, last + 1,
                                                           search->candidates.F + last * search->designs.n_obj, -1);
}

/* Eq. 1 for the seats of n rows. Returns the largest. */
static double find_fitness(moea_search *search, size_t n)
{
    sharing_ga *self = search->state;
    return MOEA_DISPATCH(search->rng.simd, moea_find_fitness)(&self->niches, n + (n == search->pop_size),
                                                              search->options.sharing_beta, self->fitness);
}

static moea_score plain_score(const sharing_ga *self, size_t row)
{
    return moea_violation_of(MOEA_ADMISSIBLE, self->fitness[self->seat[row]]);
}

/* With eq. 6. F^M is the largest fitness: only then does every wanted design beat every other. */
static moea_score score_of(const moea_search *search, size_t row, double largest)
{
    const sharing_ga *self = search->state;
    const moea_candidates *candidates = &search->candidates;
    if (!candidates->violation[row])
        return plain_score(self, row);
    if (!is_feasible(candidates, row))
        return candidates->violation[row];
    const double penalty = moea_region_penalty(&candidates->region, candidates->F + row * search->designs.n_obj);
    return moea_violation_of(MOEA_ADMISSIBLE, self->fitness[self->seat[row]] * (1 + largest * penalty));
}

/* Among those that are not guarded. Of equal ones it is the oldest, so that the population can drift across a plateau.
 */
static size_t find_worst(moea_search *search)
{
    const double largest = find_fitness(search, search->pop_size + 1);
    size_t row = 0, worst = MOEA_NONE;
    if (moea_are_plain(&search->candidates)) {
        while (plain_score(search->state, row) != moea_violation_of(MOEA_ADMISSIBLE, largest))
            row++;
        return row;
    }
    for (moea_score most = 0; row <= search->pop_size; row++) {
        const moea_score score = score_of(search, row, largest);
        if (!search->candidates.guarded[row] && (worst == MOEA_NONE || score > most)) {
            most = score;
            worst = row;
        }
    }
    return worst == MOEA_NONE ? 0 : worst;
}

static void score_members(moea_search *search, size_t n)
{
    const sharing_ga self = *(sharing_ga *)search->state; /* a copy, which the compiler can keep in registers */
    const double largest = find_fitness(search, n);
    moea_score *score = search->population.score;
    if (moea_are_plain(&search->candidates))
        for (size_t row = 0; row < n; row++)
            score[row] = plain_score(&self, row);
    else
        for (size_t row = 0; row < n; row++)
            score[row] = score_of(search, row, largest);
}

static void forget_counts(moea_search *search)
{
    sharing_ga *self = search->state;
    memset(self->niches.counts, 0, (search->pop_size + 1) * sizeof *self->niches.counts);
    for (uint32_t row = 0; row <= search->pop_size; row++)
        self->seat[row] = row;
    for (size_t k = 0; k < self->dim; k++)
        self->niches.weight[k] = is_unordered(search, k) ? 0 : moea_min(self->weight[k], DBL_MAX);
}

static size_t survive(moea_search *search)
{
    sharing_ga *self = search->state;
    moea_candidates *candidates = &search->candidates;
    const size_t kept = MOEA_MIN(candidates->count, search->pop_size);
    follow_population(search);
    if (!self->counted)
        forget_counts(search);
    for (size_t row = self->counted ? candidates->members : 0; row < kept; row++)
        count_in(search, row);
    for (size_t row = kept; row < candidates->count; row++) {
        moea_swap_candidates(candidates, row, kept);
        count_in(search, kept);
        drop(search, find_worst(search));
    }
    score_members(search, kept);
    self->counted = !search->designs.is_noisy; /* a member's mean may change before the next count */
    return kept;
}

static void transfer(moea_search *search, moea_stream *stream)
{
    sharing_ga *self = search->state;
    moea_transfer_64(stream, self->weight, self->dim);
}

static const moea_setting settings[] = {
    MOEA_REAL(sharing_sigma, MOEA_AUTO, 1e-300, 1e300),
    MOEA_WHOLE(sharing_space, MOEA_SPACE_DESIGN, 0, MOEA_SPACE_OBJECTIVE),
    MOEA_REAL(sharing_alpha, 1, 0.01, 100),
    MOEA_REAL(sharing_beta, 1, 0, 10),
};

const moea_algorithm moea_sharing_ga = {
    .name = "SharingGA",
    .least_pop_size = 2,
    .batch = 2,
    .settings = MOEA_LIST(settings),
    .start = start,
    .mate = moea_mate_by_tournament,
    .survive_in_place = survive,
    .transfer = transfer,
};
