/* MOEA/D (Zhang and Li 2007): member i is the best design so far for direction i. Parents come from neighbouring
 * directions, and their child takes the places of neighbours that it beats. With DE it is MOEA/D-DE (Li and Zhang
 * 2009), in which a child now and then mates and competes with all members.
 *
 * Unlike the paper, it scales the objectives as NSGA-III does, and keeps the last scale while the extreme points
 * span no plane. A child takes at most two places, or the population could shrink to a corner, and its scale with
 * it. A generation is bred as a whole, two children of a pair for every second direction. */
#include "algorithms/directions.h"
#include "pareto/rays.h"

/* The limit is that of 2009. Without it the population can shrink to a corner, and its scale with it. */
enum { MOST_PLACES = 2 };

#define CHANCE_OF_ALL 0.1
#define LEAST_WEIGHT 1e-6

/* A ray that the scale has put far beyond the front is only followed under a high penalty. */
#define PENALTY_WITHOUT_PLANE 100

typedef struct {
    uint64_t turn;
    moea_rays rays;
    moea_intercepts scale;
    size_t size;          /* of a neighbourhood */
    uint32_t *neighbours; /* a row per direction, with itself first */
    uint32_t *rows;
    double penalty;
    double *value; /* per direction, of its member */
} moead;

static void find_neighbours(moead *self, moea_sorter *sorter)
{
    const moea_rays *rays = &self->rays;
    for (size_t i = 0; i < rays->count; i++) {
        for (size_t j = 0; j < rays->count; j++)
            self->value[j] =
                -moea_sum_products(rays->unit + i * rays->n_obj, rays->unit + j * rays->n_obj, rays->n_obj);
        self->value[i] = -2;
        moea_sort_rows(sorter, self->value, rays->count, 1, self->rows);
        memcpy(self->neighbours + i * self->size, self->rows, self->size * sizeof *self->rows);
    }
}

static void start(moea_search *search, moea_arena *arena)
{
    moead *self = search->state = MOEA_ZEROS(arena, moead, 1);
    if (!self)
        return;
    moea_rays_init(&self->rays, arena, search->directions, search->pop_size, search->designs.n_obj);
    moea_intercepts_init(&self->scale, arena, search->capacity, search->designs.n_obj, search->rng.simd);
    self->size = MOEA_MIN((size_t)search->options.moead_neighbors, search->pop_size);
    self->neighbours = MOEA_NEW_TABLE(arena, uint32_t, search->pop_size, self->size);
    self->rows = MOEA_NEW(arena, uint32_t, search->capacity);
    self->value = MOEA_NEW(arena, double, search->pop_size);
    search->variation.mutates_trials = true;
    if (!arena->failed)
        find_neighbours(self, &search->selector.ranker.sorter);
}

/* ---- Breeding. A child's origin is its direction, plus pop_size if it competes with all. ---- */

static bool uses_de(const moea_search *search)
{
    return search->options.variation == MOEA_VARIATION_DE;
}

static uint32_t next_direction(moea_search *search)
{
    return (uint32_t)(((moead *)search->state)->turn++ % search->population.count);
}

/* The population is short only while its first designs are in flight. */
static uint32_t neighbour(const moea_search *search, uint32_t direction, size_t number)
{
    const moead *self = search->state;
    const uint32_t place = self->neighbours[direction * self->size + number];
    return place < search->population.count ? place : place % (uint32_t)search->population.count;
}

/* For the caller's own variation. */
static void mate(moea_search *search, size_t count, uint32_t *parents)
{
    const moead *self = search->state;
    for (size_t i = 0; i < count; i += 2) {
        parents[i] = next_direction(search);
        parents[i + 1] = neighbour(search, parents[i], 1 + moea_below(&search->rng, self->size - 1));
    }
}

static void breed_trial(moea_search *search, double *child, uint32_t *origin)
{
    const moead *self = search->state;
    uint32_t target = *origin = next_direction(search);
    moea_pool pool = moea_whole_population(search);
    if (moea_uniform(&search->rng) < CHANCE_OF_ALL) {
        *origin += (uint32_t)search->pop_size;
    } else {
        for (size_t i = 0; i < self->size; i++)
            self->rows[i] = search->population.slot[neighbour(search, target, i)];
        pool = (moea_pool){pool.X, self->rows, self->size};
        target = 0;
    }
    moea_vary(&search->variation, &search->rng, pool, &target, 1, child);
}

static void breed(moea_search *search, size_t count, double *children, uint32_t *origins)
{
    uint32_t parents[MOEA_CHUNK];
    for (size_t i = 0; i < count && uses_de(search); i++)
        breed_trial(search, children + i * search->space.n_var, origins + i);
    if (uses_de(search))
        return;
    for (size_t i = 0; i < count; i += 2) {
        const uint32_t direction = origins[i] = next_direction(search);
        origins[MOEA_MIN(i + 1, count - 1)] = direction;
        moea_pick_others(&search->rng, ((moead *)search->state)->size, parents + i, 0, 2);
        parents[i] = neighbour(search, direction, parents[i]);
        parents[i + 1] = neighbour(search, direction, parents[i + 1]);
    }
    moea_vary(&search->variation, &search->rng, moea_whole_population(search), parents, count, children);
}

/* ---- Survival ---- */

/* A scaled row, with its squared length. Inlined with a constant n_obj, it stays in registers. */
MOEA_INLINE double read_row(const moead *self, size_t row, size_t n_obj, double *f)
{
    const moea_columns points = self->scale.scaled.points;
    double square = 0;
    for (size_t k = 0; k < n_obj; k++) {
        f[k] = points.at[k * points.stride + row];
        square += f[k] * f[k];
    }
    return square;
}

/* Chebyshev's scalarisation for two objectives. For more, the way along the ray and a penalty for the distance from it,
 * which spreads the designs evenly. A value that is well above `limit` may come back as infinity, which saves a root.
 */
MOEA_INLINE double value_of(const moead *self, const double *f, double square, size_t n_obj, size_t direction,
                            double limit)
{
    const double *unit = self->rays.unit + direction * n_obj;
    if (n_obj == 2)
        return moea_max(f[0] * (unit[1] + LEAST_WEIGHT), f[1] * (unit[0] + LEAST_WEIGHT));
    if (square > 1.001 * limit * limit) /* no value is below the length */
        return INFINITY;
    double along = 0;
    for (size_t k = 0; k < n_obj; k++)
        along += unit[k] * f[k];
    const double penalty = self->penalty * self->penalty * (square - along * along);
    const double slack = moea_max(limit - along, 0);
    return penalty > 1.001 * slack * slack ? INFINITY : along + sqrt(moea_max(penalty, 0));
}

/* A design that has no direction of its own meets all, and takes one place. */
MOEA_INLINE void compete(moea_search *search, uint32_t row, size_t n_obj, uint32_t *member)
{
    moead *self = search->state;
    const moea_violation *violation = search->candidates.violation, own = violation[row];
    const size_t origin = search->designs.record[search->candidates.slot[row]].origin, n = search->pop_size;
    const size_t size = origin < n ? self->size : n;
    double f[MOEA_MAX_OBJECTIVES];
    const double square = read_row(self, row, n_obj, f);
    const bool all_admissible = search->candidates.n_admissible == search->candidates.count;
    size_t places = origin >= 2 * n ? 1 : MOST_PLACES;
    for (size_t i = 0, at = moea_below(&search->rng, size); i < size; i++, at = at + 1 < size ? at + 1 : 0) {
        const size_t direction = origin < n ? self->neighbours[origin * size + at] : at;
        const moea_violation other = all_admissible ? 0 : violation[member[direction]];
        const double limit = own < other ? INFINITY : self->value[direction];
        const double value = value_of(self, f, square, n_obj, direction, limit);
        if (value <= limit && own <= other) {
            member[direction] = row;
            self->value[direction] = value;
            if (--places == 0)
                return;
        }
    }
}

MOEA_INLINE void update_members(moea_search *search, size_t kept, size_t n_obj, uint32_t *member)
{
    moead *self = search->state;
    for (size_t i = 0; i < kept; i++) {
        double f[MOEA_MAX_OBJECTIVES];
        const double square = read_row(self, i, n_obj, f);
        self->value[i] = value_of(self, f, square, n_obj, i, INFINITY);
    }
    for (uint32_t row = (uint32_t)kept; row < search->candidates.count; row++)
        if (moea_kind_of(search->candidates.violation[row]) != MOEA_FAILED)
            compete(search, row, n_obj, member);
}

/* One admissible design spans no range. The width of all candidates stands in, or the objectives' units would count.
 * The ideal point stays where it is, since it is remembered. */
static void widen_flat_scale(moead *self, const moea_candidates *candidates)
{
    moea_range *ranges = self->scale.scaled.ranges, *all = self->scale.whole;
    for (size_t k = 0; k < self->rays.n_obj; k++) {
        if (ranges[k].low < ranges[k].high)
            continue;
        moea_find_ranges(candidates->F, NULL, candidates->count, self->rays.n_obj, all);
        ranges[k].high = moea_min(ranges[k].low + (all[k].high - all[k].low), DBL_MAX);
    }
}

static size_t survive(moea_search *search, moea_survivors next)
{
    moead *self = search->state;
    moea_candidates *candidates = &search->candidates;
    const size_t kept = MOEA_MIN(candidates->count, search->pop_size);
    const moea_violation least = candidates->n_admissible ? 0 : moea_least_violation(candidates);
    for (uint32_t i = 0; i < kept; i++) {
        next.row[i] = i;
        next.score[i] = moea_score_of(0, 0);
    }
    if (moea_kind_of(least) == MOEA_FAILED)
        return kept;
    const size_t n = moea_candidates_subset(candidates, least);
    const bool has_plane = moea_find_intercepts(&self->scale, candidates->subset_F, NULL, n, self->rays.n_obj > 2);
    widen_flat_scale(self, candidates);
    self->penalty = has_plane ? MOEA_RAY_PENALTY : PENALTY_WITHOUT_PLANE;
    self->scale.remembers = !least && candidates->region.kind == MOEA_REGION_NONE; /* or else its ends will move */
    moea_scale_by_intercepts(&self->scale, candidates->F, NULL, candidates->count);
    if (self->rays.n_obj == 3)
        update_members(search, kept, 3, next.row);
    else
        update_members(search, kept, self->rays.n_obj, next.row);
    moea_restore_guarded(search, kept, next);
    return kept;
}

static void choose_front(const moea_search *search, moea_arena *arena, const double *F, size_t n, size_t k,
                         uint32_t *keep)
{
    const moead *self = search->state;
    moea_choose_along_rays(arena, &self->rays, &self->scale, F, n, k, keep);
}

static void transfer(moea_search *search, moea_stream *stream)
{
    moead *self = search->state;
    moea_transfer_64(stream, &self->turn, 1);
    moea_transfer_intercepts(stream, &self->scale);
}

static moea_status fit(moea_options *options, const moea_problem *problem, moea_error *error)
{
    MOEA_TRY(moea_fit_to_directions(options, problem, error));
    if (problem->n_directions > 0 && options->pop_size != (int64_t)problem->n_directions)
        return moea_invalid(error, "MOEAD has one member per direction; got %zu directions and a pop_size of %lld",
                            problem->n_directions, (long long)options->pop_size);
    return MOEA_OK;
}

static const moea_setting settings[] = {
    MOEA_WHOLE(moead_neighbors, 20, 2, MOEA_MAX_DIRECTIONS),
};

const moea_algorithm moea_moead = {
    .name = "MOEAD",
    .least_pop_size = 2,
    .most_pop_size = MOEA_MAX_DIRECTIONS,
    .takes_directions = true,
    .settings = MOEA_LIST(settings),
    .set_defaults = moea_set_direction_defaults,
    .fit = fit,
    .start = start,
    .mate = mate,
    .breed = breed,
    .survive = survive,
    .choose_front = choose_front,
    .transfer = transfer,
    .setup_sections = MOEA_LIST(moea_direction_sections),
    .breeding_changes_state = true,
};
