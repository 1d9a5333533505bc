#include "algorithms/adaptive/stall.h"

#include "algorithms/adaptive/ablation.h"

/* The constants were tuned on the tuning problems of benchmarks/problems/suite.py.
 * These are in evaluations, or in multiples of a generation: the population or the batch, whichever is larger. */
enum {
    LEAST_WINDOW = MOEA_SIZE(200, 8),
    WINDOW_GENERATIONS = 4,
    LEAST_PATIENCE = MOEA_SIZE(1500, 16),
    PATIENCE_PER_VARIABLE = MOEA_SIZE(50, 0),
    PATIENCE_GENERATIONS = MOEA_SIZE(15, 2),
    SURVIVAL_MEMORY = MOEA_SIZE(600, 8),
    TRIAL_GENERATIONS = 100, /* before a fresh population is given up for being in a known basin */
    LONGEST_TRIAL = 9000,
    LONGEST_TRIAL_GENERATIONS = 150,
};

/* So many members are compared with so many designs of the archive. */
enum { BASIN_MEMBERS = 16, BASIN_DESIGNS = 200 };
enum { MOST_OBJECTIVES_FOR_BROAD = 3 };

/* Movements, as movement.h measures them. The first is for two objectives, and falls with their number. */
#define LEAST_ADVANCE 0.001
#define LEAST_ADVANCE_OF_FRESH 0.003
#define LEAP 0.04

#define PATIENCE_SHARE 0.15  /* of the time for which a population has advanced */
#define RUGGED_SURVIVAL 0.09 /* a landscape is rugged if fewer feasible children than this survive */
#define LEAST_BLOCKED 0.02   /* the constraints are in the way if more children than this are infeasible... */
#define CRAWL_PATIENCES                                                                                                \
    2 /* ...and no leap has come for so many times the patience. Tuned on benchmarks/problems/bands.py */
#define PUSH_PATIENCES 3  /* a push that ends on a local front is in vain, and the next is long in coming. Likewise */
#define BASIN_RADIUS 0.15 /* the root mean square of the variables' differences, as shares of their ranges */

/* If more than this share of all children are feasible and survive, the batch grows as the patience runs out, and after
 * the first restart. */
#define CHURNING_SURVIVAL 0.15
#define BATCHES_PER_PATIENCE 12
#define LATER_BATCHES 2

static bool is_near_earlier(const moea_phase *phase, const moea_search *search, const double *z)
{
    const moea_space *space = &search->space;
    for (size_t i = 0; i < search->archive.count; i += search->archive.count / BASIN_DESIGNS + 1) {
        const double *other = moea_z(&search->designs, search->archive.slot[i]);
        double square = 0;
        for (size_t j = 0; j < space->n_var; j++) {
            const double gap = (z[j] - other[j]) * space->inverse_width[j];
            square += moea_is_unordered(space->kind[j]) ? gap != 0 : gap * gap;
        }
        if (square < BASIN_RADIUS * BASIN_RADIUS * (double)space->n_var &&
            moea_predates_phase(phase, search->designs.record[search->archive.slot[i]]))
            return true;
    }
    return false;
}

static bool is_in_known_basin(const moea_phase *phase, const moea_search *search, const uint32_t *survivors, size_t n)
{
    size_t near = 0;
    n = MOEA_MIN(n, BASIN_MEMBERS);
    for (size_t i = 0; i < n; i++)
        near += is_near_earlier(phase, search, moea_z(&search->designs, search->candidates.slot[survivors[i]]));
    return 2 * near > n;
}

static bool is_feasible_child(const moea_search *search, size_t row)
{
    const moea_candidates *candidates = &search->candidates;
    return row >= candidates->members && !candidates->violation[row] &&
           !moea_is_known(search->designs.record[candidates->slot[row]]);
}

/* Of a caller's batch that is larger than the population only so many can survive. */
static void count_survivors(moea_stall_detector *self, const moea_search *search, const uint32_t *survivors, size_t n)
{
    size_t tried = 0, survived = 0;
    for (size_t row = search->candidates.members; row < search->candidates.count; row++)
        tried += is_feasible_child(search, row);
    for (size_t i = 0; i < n; i++)
        survived += is_feasible_child(search, survivors[i]);
    tried = MOEA_MIN(tried, MOEA_MAX(n, search->next_batch));
    const double fade = moea_exp(-(double)tried / SURVIVAL_MEMORY);
    self->tried = self->tried * fade + (double)tried;
    self->survived = self->survived * fade + (double)survived;
}

static void count_blocked(moea_stall_detector *self, const moea_search *search)
{
    const moea_candidates *candidates = &search->candidates;
    for (size_t row = candidates->members; row < candidates->count && search->designs.n_constraints > 0; row++)
        if (!moea_is_known(search->designs.record[candidates->slot[row]]))
            self->blocked +=
                ((moea_kind_of(candidates->violation[row]) == MOEA_INFEASIBLE) - self->blocked) / SURVIVAL_MEMORY;
}

/* Pushes and restarts take turns. An equality is no band that could be crossed. */
static bool may_push(const moea_stall_detector *self, const moea_phase *phase, const moea_search *search)
{
    return self->blocked > LEAST_BLOCKED && phase->n_pushes <= phase->n_restarts && search->designs.n_equalities == 0 &&
           MOEA_USES("push and pull");
}

static void note_movement(moea_stall_detector *self, const moea_phase *phase, size_t n_obj, uint64_t now)
{
    self->gain += self->movement.last;
    if (self->movement.last > LEAP)
        self->leapt = now;
    if (!(self->gain < (phase->kind == MOEA_EXPLORING ? LEAST_ADVANCE_OF_FRESH : LEAST_ADVANCE * 2 / (double)n_obj))) {
        self->gain = 0;
        self->advanced = now;
    }
}

/* A region's limits follow the population, and with noise a stall cannot be told from bad luck. */
static bool allows_restarts(const moea_search *search)
{
    return search->candidates.region.kind == MOEA_REGION_NONE && !search->designs.is_noisy && MOEA_USES("restarts");
}

/* It averages designs, which needs real variables. Among discrete ones few children survive even in a good run. */
static bool suits_broad_population(const moea_search *search)
{
    size_t reals = 0;
    for (size_t j = 0; j < search->space.n_var; j++)
        reals += !search->space.integer[j] && !moea_is_unordered(search->space.kind[j]);
    return 2 * reals > search->space.n_var && search->designs.n_obj <= MOST_OBJECTIVES_FOR_BROAD &&
           MOEA_USES("broad populations");
}

static uint64_t least_patience(const moea_search *search)
{
    return MOEA_MAX(LEAST_PATIENCE, PATIENCE_PER_VARIABLE * search->space.n_var);
}

double moea_batch_factor(const moea_stall_detector *self, const moea_phase *phase, const moea_search *search)
{
    if (!(self->survived * (1 - self->blocked) > CHURNING_SURVIVAL * self->tried))
        return 1;
    const double until_last_look = (double)(moea_n_searched(search) - self->advanced) - (double)self->movement.since;
    const double waited = moea_max(until_last_look, 0) / (double)least_patience(search);
    return (phase->n_restarts > 0 ? LATER_BATCHES : 1) * (1 + BATCHES_PER_PATIENCE * waited);
}

static moea_verdict stalled_if(bool condition)
{
    return condition ? MOEA_STALLED : MOEA_ADVANCING;
}

moea_verdict moea_watch_progress(moea_stall_detector *self, moea_phase *phase, const moea_search *search,
                                 const uint32_t *survivors, size_t n)
{
    const uint64_t now = moea_searched_afterwards(search), age = now - phase->began;
    const size_t generation = MOEA_MAX(n, search->batch), n_obj = search->designs.n_obj;
    if (!allows_restarts(search) || phase->kind == MOEA_RESTARTING)
        return MOEA_ADVANCING;
    count_blocked(self, search);
    count_survivors(self, search, survivors, n);
    if (!moea_movement_update(&self->movement, &search->candidates, &search->designs, search->rng.simd, survivors, n,
                              MOEA_MAX(LEAST_WINDOW, WINDOW_GENERATIONS * generation)))
        return MOEA_ADVANCING;
    note_movement(self, phase, n_obj, now);

    uint64_t patience = MOEA_MAX(least_patience(search), PATIENCE_GENERATIONS * generation);
    patience = MOEA_MAX(patience, (uint64_t)(PATIENCE_SHARE * (double)(self->advanced - phase->began)));
    patience *= phase->constraints == MOEA_PUSHING ? PUSH_PATIENCES : 1;
    const bool has_converged = now - self->advanced >= patience;
    if (phase->constraints != MOEA_ENFORCED)
        return stalled_if(has_converged && phase->constraints == MOEA_PUSHING);
    if (phase->kind == MOEA_EXPLORING)
        return stalled_if(has_converged || age > MOEA_MAX(LONGEST_TRIAL, LONGEST_TRIAL_GENERATIONS * generation) ||
                          (age > TRIAL_GENERATIONS * generation && is_in_known_basin(phase, search, survivors, n)));
    const bool may_be_broad = suits_broad_population(search);
    const bool is_rugged =
        may_be_broad && n_obj > 1 && now - self->leapt > patience && self->survived < RUGGED_SURVIVAL * self->tried;
    phase->is_broad = may_be_broad && (is_rugged || phase->n_restarts % 2);
    if (age < phase->began)
        return MOEA_ADVANCING;
    if (may_push(self, phase, search) && (has_converged || is_rugged || now - self->leapt > CRAWL_PATIENCES * patience))
        return MOEA_BLOCKED;
    return stalled_if(has_converged || is_rugged);
}

void moea_stall_init(moea_stall_detector *self, moea_arena *arena, const moea_search *search)
{
    *self = (moea_stall_detector){0};
    moea_movement_init(&self->movement, arena, search->pop_size, search->designs.n_obj);
}

void moea_stall_reset(moea_stall_detector *self, const moea_phase *phase)
{
    self->advanced = self->leapt = phase->began;
    self->gain = 0;
    moea_movement_reset(&self->movement);
}

void moea_transfer_stall(moea_stream *stream, moea_stall_detector *self, const moea_phase *phase,
                         const moea_search *search)
{
    uint64_t *const moments[] = {&self->advanced, &self->leapt};
    for (size_t i = 0; i < MOEA_COUNT(moments); i++) {
        moea_transfer_count(stream, moments[i]);
        moea_stream_require(stream, phase->began <= *moments[i] && *moments[i] <= moea_n_searched(search));
    }
    moea_transfer_64(stream, &self->gain, 1);
    moea_transfer_64(stream, &self->tried, 1);
    moea_transfer_64(stream, &self->survived, 1);
    moea_transfer_movement(stream, &self->movement, search->designs.n_obj);
}
