/* Surrogate: Bayesian optimisation, in which Gaussian processes of the outputs choose each design. Adaptive runs
 * beneath it: it keeps the population and the archive, and takes over when the models have made their share of the
 * designs. docs/algorithms.md describes it; `propose` and `improve` are its outline.
 *
 * For each design, a baseline is chosen (baseline.h) and a strategy drawn (strategies.h). The models are fitted
 * (models.h), designs in flight join them as fantasies, and the acquisition function (acquisition.h) is maximised
 * (maximize.h).
 *
 * With an estimate the run starts with one sample, or one batch, that meets the estimated inequalities. The other
 * samples are made only if an objective has no useful estimate by then. An estimate that is wrong just where the
 * front lies would never be found out, so some designs are chosen as if an output had none: the more, the more pairs
 * of designs it has put in the wrong order. */
#include "algorithms/adaptive/adaptive.h"
#include "algorithms/adaptive/final_front.h"
#include "algorithms/surrogate/evaluated.h"
#include "algorithms/surrogate/filling.h"
#include "algorithms/surrogate/handover.h"
#include "algorithms/surrogate/maximize.h"
#include "algorithms/surrogate/posterior.h"
#include "algorithms/surrogate/schedule.h"
#include "algorithms/surrogate/strategies.h"
#include "algorithms/surrogate/verify.h"

/* All tuned on the tuning problems of benchmarks/problems/expensive.py. */
enum { SCREENING_SIZES = 6 };    /* screening rates 1, 2, 4, ... children: one of so many powers of two */
#define ENDS_PROBABILITY 0.3     /* of ignoring a region of fractions, whose limits depend on the whole front's ends */
#define TRUST_PROBABILITY 0.3    /* that the global strategy keeps to a trust region too */
#define DEVIATION_LOG_SPREAD 0.7 /* the deviation factor is exp(-u), with u uniform up to this */

/* Of favouring leaps, after so many designs of its own. It falls with the inverse of the variables beyond so many,
 * since a leap then seldom moves the right one. */
#define LEAP_PROBABILITY 0.2
enum { LEAP_EVALUATIONS = MOEA_SIZE(20, 4), LEAP_VARIABLES = 12 };

/* With an estimate, so many designs have the reference point that it suggests, and later ones ever more seldom. Tuned
 * on the tuning problems of benchmarks/problems/estimates. */
enum { FAR_DESIGNS = 3 };

typedef struct {
    moea_adaptive_state adaptive; /* first, as its hooks need */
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

static void start(moea_search *search, moea_arena *arena)
{
    surrogate *self = search->state = MOEA_ZEROS(arena, surrogate, 1);
    if (!self)
        return;
    moea_start_adaptive(search, arena, (uint64_t)search->options.model_evals);
    if (search->problem->estimate) /* see `decide_on_filling` */
        search->first_batch = search->batch;
    moea_evaluated_init(search, arena);
    moea_baseline_init(&self->baseline, arena, search);
    moea_models_init(&self->models, arena, search, moea_most_training_size(search));
    moea_acquisition_init(&self->acquisition, arena, &self->models, &self->baseline, search);
    moea_maximizer_init(&self->maximizer, arena, search, &self->adaptive.evolution, &self->acquisition);
    self->schedule.global = moea_new_hyperparameters(&self->models, arena);
    self->schedule.local = moea_new_hyperparameters(&self->models, arena);
}

static void take_threads(moea_search *search, moea_arena *arena, moea_parallel parallel)
{
    moea_start_team(&state_of(search)->models.team, arena, parallel);
}

static void prepare(moea_search *search)
{
    moea_adaptive.prepare(search);
}

static size_t request(moea_search *search, const moea_trials *trials, size_t *cursor, size_t most, double *children,
                      uint32_t *origins)
{
    return moea_adaptive.request(search, trials, cursor, most, children, origins);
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

    if (self->models.previews && moea_uniform(rng) * (double)search->evaluated.count < FAR_DESIGNS)
        moea_extend_reference(&self->baseline, &self->models);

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

/* An estimate takes the place of the first samples, for as long as it is the trend of every objective. */
static moea_status decide_on_filling(surrogate *self, moea_search *search, const moea_trials *trials, bool *fills)
{
    if (!self->models.previews || search->evaluated.count >= MOEA_FIRST_SAMPLES_FOR_MODELS) {
        *fills = moea_needs_filling(&self->baseline, search);
        return MOEA_OK;
    }
    MOEA_TRY(
        moea_train(&self->models, &self->baseline, search, trials, moea_plan_training(&self->schedule, search, false)));
    *fills = false;
    for (size_t k = 0; k < search->designs.n_obj; k++)
        *fills |= !moea_has_trend(&self->models, k);
    return MOEA_OK;
}

static moea_status propose(moea_search *search, const moea_trials *trials, double *x, uint32_t *origin, bool *found)
{
    surrogate *self = state_of(search);
    moea_maximizer *maximizer = &self->maximizer;

    if (!(*found = moea_n_searched(search) + trials->n_pending < self->adaptive.n_modelled + search->batch))
        return MOEA_OK; /* a large ask has run past the hand-over */

    /* 1. The baseline. */
    const bool seeks_ends =
        search->candidates.region.kind == MOEA_REGION_FRACTIONS && moea_uniform(&search->rng) < ENDS_PROBABILITY;
    moea_find_front(&self->baseline, search, !seeks_ends);
    if (!(*found = self->baseline.count > 0))
        return MOEA_OK;
    moea_draw_baseline(&self->baseline, &search->rng);

    if (self->models.previews)
        self->models.previews->draw =
            search->evaluated.count < MOEA_FIRST_SAMPLES_FOR_MODELS ? 1 : moea_uniform(&search->rng);
    bool fills;
    MOEA_TRY(decide_on_filling(self, search, trials, &fills));
    MOEA_TRY(fills ? fill(self, search, trials) : improve(self, search, trials, origin));
    if (self->models.previews && maximizer->count > 0)
        MOEA_TRY(moea_verify_elite(maximizer, trials));
    if ((*found = maximizer->count > 0))
        moea_copy(x, maximizer->X + maximizer->best * search->space.n_var, search->space.n_var);
    return MOEA_OK;
}

static void breed(moea_search *search, size_t count, double *children, uint32_t *origins)
{
    moea_adaptive.breed(search, count, children, origins);
}

/* With noise the models also make the result. */
static bool needs_evaluated(const moea_search *search)
{
    return search->is_modelling || search->designs.is_noisy;
}

static size_t survive(moea_search *search, moea_survivors next)
{
    surrogate *self = state_of(search);
    if (search->is_modelling)
        moea_credit_strategies(&self->strategies, &self->baseline, search);
    const size_t kept = moea_adaptive.survive(search, next);
    if (needs_evaluated(search))
        moea_remember_newcomers(search, &self->baseline);
    return kept;
}

static void regroup(moea_search *search)
{
    moea_adaptive.regroup(search);
    while (!needs_evaluated(search) && search->evaluated.count > 0)
        moea_designs_release(&search->designs, search->evaluated.slot[--search->evaluated.count]);
}

static bool learn(moea_search *search, uint32_t slot)
{
    return search->is_modelling && moea_remember_beyond_space(search, &state_of(search)->baseline, slot);
}

/* ---- The saved state ---- */

static void transfer(moea_search *search, moea_stream *stream)
{
    surrogate *self = state_of(search);
    moea_adaptive.transfer(search, stream);
    moea_transfer_count(stream, &self->schedule.fitted_at);
    moea_transfer_strategies(stream, &self->strategies);
    moea_transfer_hyperparameters(stream, &self->models, self->schedule.global);
    moea_transfer_hyperparameters(stream, &self->models, self->schedule.local);
    if (self->models.previews) {
        moea_transfer_hyperparameters(stream, &self->models, self->models.previews->hyperparameters);
        moea_transfer_pool(stream, &self->models.previews->pool, &search->space);
    }
}

static void resume(moea_search *search)
{
    moea_adaptive.resume(search);
}

const moea_algorithm moea_surrogate = {
    .name = "Surrogate",
    .least_pop_size = 2,
    .tends_ends = true,
    .keeps_variation = true,
    .fit = moea_fit_surrogate,
    .start = start,
    .take_threads = take_threads,
    .sample = moea_evolution_sample,
    .prepare = prepare,
    .request = request,
    .breed = breed,
    .propose = propose,
    .survive = survive,
    .regroup = regroup,
    .learn = learn,
    .estimate = moea_estimate_by_posterior,
    .choose_front = moea_choose_final_front,
    .transfer = transfer,
    .setup_sections = MOEA_LIST(moea_handover_sections),
    .sections = MOEA_LIST(moea_adaptive_sections),
    .resume = resume,
};
