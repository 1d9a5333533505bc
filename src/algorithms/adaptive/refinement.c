#include "algorithms/adaptive/refinement.h"

#include "algorithms/adaptive/ablation.h"

/* The largest problem, whose models take about 100 MB. */
enum { MOST_VARIABLES = MOEA_MOST_PROBES, MOST_OUTPUTS = 4096, MOST_DERIVATIVES = 1000000 };

/* Models meet fewer than so many equalities sooner than descents do, so refinement waits until they hand over. */
enum { MANY_EQUALITIES = 3 };

/* Where evolution is favoured, it is faster than descents for about so many designs per objective. */
enum { HEAD_START = 500 };

/* A turn of filling adds half as many designs as the front has, within these. */
enum { LEAST_FILLED = 12, MOST_FILLED = 100 };

/* Without constraints, a front of so many times pop_size is full: the result would not get better. A large one is full
 * sooner, since evolution fills it as well, and need not sort it for each wave. */
enum { FULL_POPULATIONS = 3, MOST_TO_FILL = 500 };
#define CHURN                                                                                                          \
    1e-3 /* the advance that any new designs bring to such a front, since the archive is thinned now and then */

/* With very many objectives a few descents cover little of the front, and only equalities make them worth their cost.
 */
static const char *find_limit(const moea_problem *given, size_t n)
{
    const size_t m = given->n_obj + given->n_constraints + given->n_linear;
    if (given->n_var > MOST_VARIABLES || m > MOST_OUTPUTS || n * m > MOST_DERIVATIVES)
        return "local refinement is off, since without derivatives (jac) it takes at most 10,000 variables, 4,096 "
               "outputs and 1,000,000 variables times outputs. A smooth problem will converge slowly";
    if (given->n_obj > MOEA_MOST_POLISHED_OBJECTIVES && given->n_equalities == 0)
        return "local refinement is off, since without derivatives (jac) it takes at most 12 objectives. A smooth "
               "problem will converge slowly";
    return NULL;
}

/* With noise, differences say nothing. */
moea_refinement *moea_new_refinement(moea_arena *arena, moea_search *search)
{
    const size_t n = moea_count_continuous(&search->space), n_obj = search->designs.n_obj;
    if (n == 0 || search->problem->noisy || search->problem->jac || !MOEA_USES("refinement"))
        return NULL;
    search->advice = find_limit(search->problem, n);
    moea_refinement *self = search->advice ? NULL : MOEA_ZEROS(arena, moea_refinement, 1);
    if (!self)
        return NULL;
    const bool can_wait = search->options.batch != MOEA_AUTO && search->designs.n_equalities == 0;
    moea_turns_init(&self->turns, n, can_wait ? (size_t)search->options.batch : 0);
    if (search->is_modelling && search->designs.n_equalities < MANY_EQUALITIES)
        moea_postpone_refinement(&self->turns, (uint64_t)search->options.model_evals);
    if (moea_favours_evolution(search))
        moea_postpone_refinement(&self->turns, HEAD_START * n_obj);
    moea_advance_meter_init(&self->meter, arena, search->archive.capacity, n_obj);
    moea_jobs_init(&self->jobs, arena, search);
    moea_ends_init(&self->ends, arena, n_obj);
    moea_walk_init(&self->walk, arena, search);
    self->ranges = MOEA_NEW(arena, moea_range, n_obj);
    return self;
}

/* This is how the operators still work with equalities, and how discrete variables change. */
static void mend_children(moea_jobs *jobs, moea_search *search, moea_evolution *evolution)
{
    moea_evolution_prepare(evolution, search, false);
    for (size_t i = 0; i < MOEA_CORRECTORS / 2; i++) {
        moea_evolution_breed(evolution, search, 0, 1, jobs->corrector[i].wanted, &(uint32_t){0});
        moea_start_corrector(&jobs->corrector[i], &jobs->problem, 0);
    }
}

/* Returns whether the turn goes on. */
static bool start_wave(moea_refinement *self, moea_search *search, moea_evolution *evolution, moea_front_rows front)
{
    const moea_launcher at = {&self->jobs, search, front, self->turns.rate[MOEA_EVOLVING]};
    if (self->turns.activity == MOEA_FINDING_ENDS)
        return moea_start_ends_wave(&self->ends, at, self->turns.losses[MOEA_FINDING_ENDS]);
    if (self->turns.activity == MOEA_EVOLVING || self->left == 0)
        return false;
    size_t started = 1;
    if (self->turns.activity == MOEA_FILLING)
        started = moea_fill(&self->walk, at, self->left);
    else if (self->turns.activity == MOEA_DEEPENING)
        moea_deepen(&self->walk, at);
    else
        mend_children(&self->jobs, search, evolution);
    self->left -= started;
    return started > 0;
}

static bool is_full(const moea_search *search, size_t front_size)
{
    return search->designs.n_constraints == 0 &&
           front_size >= MOEA_MIN(FULL_POPULATIONS * search->pop_size, MOST_TO_FILL);
}

static size_t possible_activities(const moea_refinement *self, const moea_search *search, size_t front_size)
{
    const moea_designs *designs = &search->designs;
    const bool has_sites = self->jobs.sites.count > 0;
    const bool has_room = !is_full(search, front_size) || moea_is_polished(designs->n_obj); /* for better designs */
    return 1u << MOEA_FINDING_ENDS | (unsigned)(has_sites && front_size > 0 && designs->n_obj > 1) << MOEA_DEEPENING |
           (unsigned)(has_sites && front_size > 1 && has_room) << MOEA_FILLING |
           (unsigned)(has_sites && designs->n_equalities > 0) << MOEA_MENDING;
}

static bool wants_scouts(const moea_refinement *self, const moea_search *search)
{
    return self->ends.n_started > 0 && moea_wants_scouts(&self->ends.branches, search);
}

static double measure_turn(moea_refinement *self, moea_search *search, moea_front_rows front)
{
    const double advance = moea_measure_advance(&self->meter, front, search->rng.simd);
    if (self->turns.activity != MOEA_DEEPENING || !moea_is_polished(search->designs.n_obj))
        return advance;
    return moea_max(advance, moea_polishing_gain(&self->walk.deepened, (moea_launcher){&self->jobs, search, front, 0}));
}

/* What the lines of a test have gained is luck. Many known designs are no advance of evolution's either, but they are
 * as good a start for descents as it would have found. */
static void switch_turn(moea_refinement *self, moea_search *search, moea_front_rows front)
{
    const uint64_t now = moea_n_searched(search);
    const double advance = measure_turn(self, search, front);
    const bool is_warm = self->turns.began == 0 && search->n_known >= self->turns.due[MOEA_FINDING_ENDS];
    const bool counts =
        self->turns.activity == MOEA_FINDING_ENDS ? moea_finish_ends(&self->ends, &self->jobs) : !is_warm;
    if (is_warm && search->options.batch == MOEA_AUTO)
        self->turns.due[MOEA_FINDING_ENDS] = now;
    const bool is_churn = self->turns.activity != MOEA_EVOLVING && is_full(search, front.count) && advance < CHURN;
    moea_end_turn(&self->turns, now, counts && !is_churn ? advance : 0,
                  front.count == 0 && search->designs.n_equalities > 0);
    moea_start_turn(&self->turns, now, possible_activities(self, search, front.count));
    self->ends.branches.is_scouting = wants_scouts(self, search) && moea_give_spare_turn_to_ends(&self->turns, now);
    self->left =
        self->turns.activity == MOEA_FILLING ? MOEA_MIN(MOEA_MAX(front.count / 2, LEAST_FILLED), MOST_FILLED) : 1;
}

/* A turn that starts no job has a rate of 0 and is not due for a while, so the loop ends. */
void moea_plan_refinement(moea_refinement *self, moea_search *search, moea_evolution *evolution)
{
    const uint64_t now = moea_n_searched(search);
    if (self->turns.activity == MOEA_EVOLVING &&
        (search->wants_samples || moea_keeps_evolving(&self->turns, now, wants_scouts(self, search))))
        return;
    moea_follow_fixed(&self->jobs, search);
    moea_give_up_lost(&self->jobs, search);
    if (moea_count_wanted(&self->jobs) > 0)
        return;
    const moea_front_rows front = moea_view_front(search, self->ranges);
    do
        if (!start_wave(self, search, evolution, front))
            switch_turn(self, search, front);
    while (self->turns.activity != MOEA_EVOLVING && moea_count_wanted(&self->jobs) == 0);
    moea_expect_answers(&self->jobs, search);
}

void moea_transfer_refinement(moea_stream *stream, moea_refinement *self, const moea_search *search)
{
    moea_transfer_turns(stream, &self->turns, moea_n_searched(search));
    moea_transfer_size(stream, &self->left, 0, MOST_FILLED);
    moea_transfer_advance_meter(stream, &self->meter);
    moea_transfer_jobs(stream, &self->jobs);
    moea_transfer_ends(stream, &self->ends, search->designs.n_obj);
    moea_transfer_walk(stream, &self->walk, search->designs.n_obj);
    const bool evolves = self->turns.activity == MOEA_EVOLVING;
    moea_stream_require(stream,
                        evolves == (moea_count_wanted(&self->jobs) == 0) && (evolves || search->population.count > 0));
}
