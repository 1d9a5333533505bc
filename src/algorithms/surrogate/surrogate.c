/* Surrogate: Bayesian optimisation, in which Gaussian processes of the outputs choose each design. Adaptive's evolution
 * runs beneath it: it keeps the population and the archive, and its operators take over where the models' choices do
 * not pay. docs/surrogate.md explains the method; `propose` and `improve` are its outline. */
#include "algorithms/adaptive/archiving.h"
#include "algorithms/adaptive/final_front.h"
#include "algorithms/adaptive/growth.h"
#include "algorithms/surrogate/evaluated.h"
#include "algorithms/surrogate/filling.h"
#include "algorithms/surrogate/maximize.h"
#include "algorithms/surrogate/posterior.h"
#include "algorithms/surrogate/schedule.h"
#include "algorithms/surrogate/strategies.h"

/* All tuned on the tuning problems of benchmarks/problems/expensive.py. */
enum { FIRST_SAMPLES = 8 };
enum { SCREENING_SIZES = 6 };    /* screening rates 1, 2, 4, ... children: one of so many powers of two */
#define ENDS_PROBABILITY 0.3     /* of ignoring a region of fractions, whose limits depend on the whole front's ends */
#define TRUST_PROBABILITY 0.3    /* that the global strategy keeps to a trust region too */
#define DEVIATION_LOG_SPREAD 0.7 /* the deviation factor is exp(-u), with u uniform up to this */

/* Of favouring leaps, after so many designs of its own. It falls with the inverse of the variables beyond so many,
 * since a leap then seldom moves the right one. */
#define LEAP_PROBABILITY 0.2
enum { LEAP_EVALUATIONS = MOEA_SIZE(20, 4), LEAP_VARIABLES = 12 };

typedef struct {
    moea_evolution evolution; /* first, as its sections need */
    moea_strategies strategies;
    moea_baseline baseline;
    moea_schedule schedule;
    moea_models models;
    moea_acquisition acquisition;
    moea_maximizer maximizer;
} surrogate;

static surrogate *state_of(const moea_search *search)
{
    return search->state;
}

static moea_status check_limits(moea_options *options, const moea_problem *problem, moea_error *error)
{
    (void)options;
    const struct {
        const char *name;
        size_t count, most;
    } sizes[] = {{"variables", problem->n_var, MOEA_SURROGATE_MAX_VARIABLES},
                 {"objectives", problem->n_obj, MOEA_SURROGATE_MAX_OBJECTIVES},
                 {"constraints", problem->n_constraints, MOEA_SURROGATE_MAX_CONSTRAINTS}};
    for (size_t i = 0; i < MOEA_COUNT(sizes); i++)
        if (sizes[i].count > sizes[i].most)
            return moea_invalid(error, "Surrogate takes at most %zu %s; got %zu. Adaptive has no such limit",
                                sizes[i].most, sizes[i].name, sizes[i].count);
    return MOEA_OK;
}

static void start(moea_search *search, moea_arena *arena)
{
    surrogate *self = search->state = MOEA_ZEROS(arena, surrogate, 1);
    if (!self)
        return;
    search->first_batch = MOEA_MAX(MOEA_MIN(FIRST_SAMPLES, search->pop_size), search->batch);
    moea_evaluated_init(search, arena);
    moea_evolution_init(&self->evolution, arena, search, false);
    moea_baseline_init(&self->baseline, arena, search);
    moea_models_init(&self->models, arena, search, moea_most_training_size(search));
    moea_acquisition_init(&self->acquisition, arena, &self->models, &self->baseline, search);
    moea_maximizer_init(&self->maximizer, arena, search, &self->evolution, &self->acquisition);
    self->schedule.global = moea_new_hyperparameters(&self->models, arena);
    self->schedule.local = moea_new_hyperparameters(&self->models, arena);
}

static void take_threads(moea_search *search, moea_arena *arena, moea_parallel parallel)
{
    moea_start_team(&state_of(search)->models.team, arena, parallel);
}

static void prepare(moea_search *search)
{
    moea_evolution_prepare(&state_of(search)->evolution, search, false);
}

static bool favours_leaps(moea_search *search)
{
    const double n_var = (double)search->space.n_singles;
    return n_var > 0 && moea_n_searched(search) >= LEAP_EVALUATIONS &&
           moea_uniform(&search->rng) < LEAP_PROBABILITY * moea_min(1, LEAP_VARIABLES / n_var);
}

/* Steps 2 to 6. */
static moea_status improve(surrogate *self, moea_search *search, const moea_trials *trials, uint32_t *origin)
{
    moea_maximizer *maximizer = &self->maximizer;
    moea_rng *rng = &search->rng;

    /* 2. A strategy. */
    const moea_strategy strategy = moea_select_strategy(&self->strategies, rng, moea_allows_local_models(search));
    *origin = moea_strategy_origin(strategy);

    /* 3. The Gaussian processes. */
    const moea_training training = moea_plan_training(&self->schedule, search, strategy == MOEA_LOCAL);
    MOEA_TRY(moea_train(&self->models, &self->baseline, search, trials, training));

    const uint32_t centre = self->baseline.centre;
    if (search->designs.is_noisy) {
        moea_find_modelled_front(&self->baseline, &self->models, search);
        moea_draw_baseline(&self->baseline, rng);
        moea_confine_reference(&self->baseline);
    }

    /* 4. and 5. The acquisition function, with fantasies for the pending designs. */
    moea_acquisition_prepare(&self->acquisition, trials, moea_exp(-DEVIATION_LOG_SPREAD * moea_uniform(rng)));

    /* 6. Its maximum. */
    const bool is_confined =
        strategy == MOEA_LOCAL || (strategy == MOEA_GLOBAL && moea_uniform(rng) < TRUST_PROBABILITY);
    moea_draw_trust_region(&maximizer->trust_region, &self->models, search, centre, is_confined);
    if (strategy == MOEA_SCREENING)
        return moea_screen_children(maximizer, trials, 1 + ((MOEA_BLOCK - 1) >> moea_below(rng, SCREENING_SIZES)));
    MOEA_TRY(moea_maximize_acquisition(maximizer, trials));
    return !is_confined && favours_leaps(search) ? moea_favour_leaps(maximizer, trials) : MOEA_OK;
}

/* The models that know something still keep it from designs that would fail or be infeasible. */
static moea_status fill(surrogate *self, moea_search *search, const moea_trials *trials)
{
    const moea_training training = moea_plan_training(&self->schedule, search, false);
    MOEA_TRY(moea_train(&self->models, &self->baseline, search, trials, training));
    moea_acquisition_prepare_filling(&self->acquisition, trials);
    return moea_screen_samples(&self->maximizer, trials);
}

static moea_status propose(moea_search *search, const moea_trials *trials, double *x, uint32_t *origin, bool *found)
{
    surrogate *self = state_of(search);
    const moea_maximizer *maximizer = &self->maximizer;

    /* 1. The baseline. */
    const bool seeks_ends =
        search->candidates.region.kind == MOEA_REGION_FRACTIONS && moea_uniform(&search->rng) < ENDS_PROBABILITY;
    moea_find_front(&self->baseline, search, !seeks_ends);
    if (!(*found = self->baseline.count > 0))
        return MOEA_OK;
    moea_draw_baseline(&self->baseline, &search->rng);

    MOEA_TRY(moea_needs_filling(&self->baseline, search) ? fill(self, search, trials)
                                                         : improve(self, search, trials, origin));
    if ((*found = maximizer->count > 0))
        moea_copy(x, maximizer->X + maximizer->best * search->space.n_var, search->space.n_var);
    return MOEA_OK;
}

static void breed(moea_search *search, size_t count, double *children, uint32_t *origins)
{
    moea_evolution_breed(&state_of(search)->evolution, search, 0, count, children, origins);
}

static size_t survive(moea_search *search, moea_survivors next)
{
    surrogate *self = state_of(search);
    moea_credit_strategies(&self->strategies, &self->baseline, search);
    moea_remember_newcomers(search, &self->baseline);
    const size_t size = moea_working_size(search, false, moea_searched_afterwards(search));
    return moea_evolution_survive(&self->evolution, search, size, false, next);
}

static bool learn(moea_search *search, uint32_t slot)
{
    return moea_remember_beyond_space(search, &state_of(search)->baseline, slot);
}

/* ---- The saved state ---- */

static void transfer(moea_search *search, moea_stream *stream)
{
    surrogate *self = state_of(search);
    moea_transfer_evolution(stream, &self->evolution);
    moea_transfer_count(stream, &self->schedule.fitted_at);
    moea_transfer_strategies(stream, &self->strategies);
    moea_transfer_hyperparameters(stream, &self->models, self->schedule.global);
    moea_transfer_hyperparameters(stream, &self->models, self->schedule.local);
}

static const moea_section sections[] = {
    {.name = "moves", .transfer = moea_transfer_moves, .is_used = moea_always, .optional = true},
    {.name = "steps", .transfer = moea_transfer_steps, .is_used = moea_always, .optional = true},
    {.name = "dropped", .transfer = moea_transfer_dropped_of, .is_used = moea_has_dropped, .optional = true},
};

const moea_algorithm moea_surrogate = {
    .name = "Surrogate",
    .least_pop_size = 2,
    .batch = 1,
    .tends_ends = true,
    .keeps_variation = true,
    .fit = check_limits,
    .start = start,
    .take_threads = take_threads,
    .sample = moea_evolution_sample,
    .prepare = prepare,
    .breed = breed,
    .propose = propose,
    .survive = survive,
    .learn = learn,
    .estimate = moea_estimate_by_posterior,
    .choose_front = moea_choose_final_front,
    .transfer = transfer,
    .sections = MOEA_LIST(sections),
    .breeding_changes_state = true,
};
