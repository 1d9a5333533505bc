/* Adaptive: a small working population converges quickly and grows as the run goes on, while an archive
 * remembers the front in detail and supplies the result. After a stall a fresh population explores.
 * docs/algorithms.md outlines the method, and benchmarks/data/parts.csv has what each part is worth. */
#include "algorithms/adaptive/adaptive.h"

#include "algorithms/adaptive/archiving.h"
#include "algorithms/adaptive/final_front.h"
#include "algorithms/adaptive/growth.h"
#include "algorithms/adaptive/relaxation.h"
#include "algorithms/adaptive/restarts.h"
#include "algorithms/adaptive/stretch.h"

/* All tuned on the tuning problems of benchmarks/problems/suite.py. */
enum {
    FIRST_SAMPLES = 40,
    SAMPLES_PER_MEMBER = 2, /* for a fresh population */
    MOST_CHILDREN_PER_MEMBER = 3,
};

typedef moea_adaptive_state adaptive;

static adaptive *state_of(const moea_search *search)
{
    return search->state;
}

static size_t working_size(const moea_search *search, uint64_t n_searched)
{
    const moea_phase *phase = &state_of(search)->phase;
    return phase->kind == MOEA_CONVERGING ? moea_working_size(search, false, n_searched)
                                          : moea_working_size(search, phase->is_broad, n_searched - phase->began);
}

/* Sets what the engine needs to know, which follows from the state. */
static void plan_batch(moea_search *search)
{
    const moea_phase *phase = &state_of(search)->phase;
    const uint64_t samples = SAMPLES_PER_MEMBER * working_size(search, phase->began);
    search->is_modelling = moea_n_searched(search) < state_of(search)->n_modelled;
    if (search->options.batch == MOEA_AUTO)
        search->batch = search->is_modelling ? 1 : working_size(search, moea_n_searched(search)) / 2;
    search->is_exploring = phase->kind != MOEA_CONVERGING;
    search->wants_samples =
        phase->kind == MOEA_RESTARTING || (search->is_exploring && phase->constraints == MOEA_ENFORCED &&
                                           moea_n_searched(search) - phase->began < samples);
}

static size_t evolution_batch(const moea_search *search)
{
    const adaptive *self = state_of(search);
    const size_t most =
        MOEA_MIN(MOST_CHILDREN_PER_MEMBER * working_size(search, moea_n_searched(search)), search->pop_size);
    return (size_t)moea_min((double)search->batch * moea_batch_factor(&self->detector, &self->phase, search),
                            (double)most);
}

/* Left to itself, it fills no batch of refinement with children. */
static void plan_next_batch(moea_search *search)
{
    const adaptive *self = state_of(search);
    const size_t aside = moea_sideline_batch(&self->sidelines, search);
    const size_t wanted = self->continuation ? moea_count_busy(&self->continuation->lanes)
                          : self->refinement && self->refinement->turns.activity != MOEA_EVOLVING
                              ? moea_count_wanted(&self->refinement->jobs)
                              : 0;
    search->is_refining = wanted > 0;
    search->next_batch = search->options.batch != MOEA_AUTO ? 0
                         : search->is_refining              ? MOEA_MIN(wanted, search->pop_size / 2)
                         : aside                            ? aside
                                                            : evolution_batch(search);
}

void moea_start_adaptive(moea_search *search, moea_arena *arena, uint64_t n_modelled)
{
    adaptive *self = state_of(search);
    self->n_modelled = n_modelled;
    plan_batch(search);
    moea_evolution_init(&self->evolution, arena, search);
    moea_stall_init(&self->detector, arena, search);
    self->refinement = arena->failed ? NULL : moea_new_refinement(arena, search);
    self->continuation = arena->failed ? NULL : moea_new_continuation(arena, search);
    self->sidelines.strategy = arena->failed ? NULL : moea_new_strategy(arena, search);
    search->first_batch =
        MOEA_MAX(MOEA_MIN(n_modelled ? MOEA_FIRST_SAMPLES_FOR_MODELS : FIRST_SAMPLES, search->pop_size), search->batch);
    if (self->continuation)
        search->first_batch = search->options.batch == MOEA_AUTO ? 1 : search->batch;
}

static void start(moea_search *search, moea_arena *arena)
{
    if ((search->state = MOEA_ZEROS(arena, adaptive, 1)))
        moea_start_adaptive(search, arena, 0);
}

static void sample(moea_search *search, size_t count, double *children)
{
    moea_evolution_sample(search, count, children);
    if (state_of(search)->continuation && search->designs.held == 0)
        moea_centre(state_of(search)->continuation, children);
}

static void prepare(moea_search *search)
{
    adaptive *self = state_of(search);
    moea_evolution_prepare(&self->evolution, search, search->is_exploring && self->phase.is_broad);
}

static size_t request(moea_search *search, const moea_trials *trials, size_t *cursor, size_t most, double *children,
                      uint32_t *origins)
{
    const adaptive *self = state_of(search);
    if (!search->is_refining)
        return 0;
    return self->continuation
               ? moea_list_lanes_designs(&self->continuation->lanes, search, trials, cursor, most, children, origins)
               : moea_list_wanted(&self->refinement->jobs, search, trials, cursor, most, children, origins);
}

static bool wants_derivatives(const moea_search *search, uint32_t origin)
{
    return state_of(search)->continuation && moea_lane_of(&state_of(search)->continuation->lanes, origin);
}

static double *room_for_derivatives(moea_search *search, uint32_t origin)
{
    moea_lane *lane = moea_lane_of(&state_of(search)->continuation->lanes, origin);
    lane->has_derivatives = true;
    return lane->derivatives;
}

static void breed(moea_search *search, size_t count, double *children, uint32_t *origins)
{
    const adaptive *self = state_of(search);
    if (moea_breed_sidelines(&self->sidelines, search, count, children, origins))
        return;
    moea_evolution_breed(&self->evolution, search, (uint8_t)self->phase.n_restarts, count, children, origins);
    moea_stretch_some(search, count, children, origins);
}

static size_t survive(moea_search *search, moea_survivors next)
{
    adaptive *self = state_of(search);
    if (search->is_refining || self->phase.constraints != MOEA_ENFORCED)
        moea_archive_nearest_miss(search);
    const bool is_aside = moea_take_sidelines(&self->sidelines, search);
    if (search->is_refining && self->continuation)
        moea_teach_continuation(self->continuation, search, search->is_exploring);
    else if (search->is_refining)
        moea_take_answers(&self->refinement->jobs, search, search->is_exploring);
    const size_t fresh = moea_set_stale_aside(&self->phase, search);
    if ((self->evolution.survival.is_relaxed = self->phase.constraints != MOEA_ENFORCED))
        moea_relax_constraints(&self->phase, search, &self->evolution.survival);
    const size_t size = working_size(search, moea_searched_afterwards(search));
    const bool is_broad = self->phase.kind == MOEA_EXPLORING && self->phase.is_broad;
    const size_t kept = moea_evolution_survive(&self->evolution, search, MOEA_MIN(size, fresh), is_broad, next);
    self->verdict = MOEA_ADVANCING;
    if (is_aside && search->is_exploring) /* a fresh population's time stands still too */
        self->phase.began += search->candidates.n_asked;
    if (is_aside || search->is_modelling || (search->is_refining && search->options.batch == MOEA_AUTO))
        moea_stall_skip(&self->detector, search->candidates.n_asked);
    else
        self->verdict = moea_watch_progress(&self->detector, &self->phase, search, next.row, kept);
    return kept;
}

static void regroup(moea_search *search)
{
    adaptive *self = state_of(search);
    if (self->verdict != MOEA_ADVANCING || moea_is_pulled_in(&self->phase, search)) {
        moea_start_next_phase(&self->phase, search, moea_working_size(search, false, moea_n_searched(search)),
                              self->verdict == MOEA_BLOCKED);
        moea_stall_reset(&self->detector, &self->phase);
    }
    plan_batch(search);
    if (self->refinement)
        moea_plan_refinement(self->refinement, search, &self->evolution);
    if (self->continuation)
        moea_plan_continuation(self->continuation, search, &self->evolution);
    moea_plan_sidelines(&self->sidelines, search);
    plan_next_batch(search);
}

/* ---- The saved state ---- */

static void transfer(moea_search *search, moea_stream *stream)
{
    moea_transfer_evolution(stream, &state_of(search)->evolution);
}

static moea_status transfer_restarts(void *search, moea_stream *stream)
{
    adaptive *self = state_of(search);
    moea_transfer_phase(stream, &self->phase, search);
    moea_transfer_stall(stream, &self->detector, &self->phase, search);
    return MOEA_OK;
}

static bool has_constraints(const void *search)
{
    return ((const moea_search *)search)->designs.n_constraints > 0;
}

static moea_status transfer_relaxation(void *search, moea_stream *stream)
{
    adaptive *self = state_of(search);
    moea_transfer_size(stream, &self->phase.constraints, MOEA_ENFORCED, MOEA_PULLING);
    moea_transfer_count(stream, &self->phase.n_pushes);
    moea_transfer_64(stream, &self->detector.blocked, 1);
    const bool can_relax =
        self->phase.kind == MOEA_EXPLORING && ((moea_search *)search)->candidates.region.kind == MOEA_REGION_NONE;
    moea_stream_require(stream, self->phase.constraints == MOEA_ENFORCED || can_relax);
    return MOEA_OK;
}

static bool has_refinement(const void *search)
{
    return state_of(search)->refinement != NULL;
}

static moea_status transfer_refinement(void *search, moea_stream *stream)
{
    if (!has_refinement(search))
        return MOEA_BAD_STATE;
    moea_transfer_refinement(stream, state_of(search)->refinement, search);
    return MOEA_OK;
}

static bool has_continuation(const void *search)
{
    return state_of(search)->continuation != NULL;
}

static moea_status transfer_continuation(void *search, moea_stream *stream)
{
    if (!has_continuation(search))
        return MOEA_BAD_STATE;
    moea_transfer_continuation(stream, state_of(search)->continuation, search);
    return MOEA_OK;
}

static moea_status transfer_sidelines(void *search, moea_stream *stream)
{
    moea_transfer_sidelines(stream, &state_of(search)->sidelines, search);
    return MOEA_OK;
}

static bool has_branches(const void *search)
{
    return has_refinement(search) && moea_has_branches(search);
}

static moea_status transfer_branches(void *search, moea_stream *stream)
{
    moea_refinement *refinement = state_of(search)->refinement;
    if (!has_branches(search))
        return MOEA_BAD_STATE;
    moea_transfer_branches(stream, &refinement->ends.branches, &refinement->jobs);
    return MOEA_OK;
}

static void resume(moea_search *search)
{
    plan_batch(search);
    plan_next_batch(search);
}

const moea_section moea_adaptive_sections[MOEA_ADAPTIVE_SECTIONS] = {
    {.name = "moves", .transfer = moea_transfer_moves, .is_used = moea_always, .optional = true},
    {.name = "steps", .transfer = moea_transfer_steps, .is_used = moea_always, .optional = true},
    {.name = "dropped", .transfer = moea_transfer_dropped_of, .is_used = moea_has_dropped, .optional = true},
    {.name = "restarts", .transfer = transfer_restarts, .is_used = moea_always},
    {.name = "relaxation", .transfer = transfer_relaxation, .is_used = has_constraints, .optional = true},
    {.name = "refinement", .transfer = transfer_refinement, .is_used = has_refinement, .optional = true},
    {.name = "sidelines", .transfer = transfer_sidelines, .is_used = moea_always, .optional = true},
    {.name = "branches", .transfer = transfer_branches, .is_used = has_branches, .optional = true},
    {.name = "guidance", .transfer = moea_transfer_guidance, .is_used = moea_has_guidance, .optional = true},
    {.name = "trends", .transfer = moea_transfer_trends_of, .is_used = moea_has_trends, .optional = true},
    {.name = "continuation", .transfer = transfer_continuation, .is_used = has_continuation, .optional = true},
};

const moea_algorithm moea_adaptive = {
    .name = "Adaptive",
    .least_pop_size = 2,
    .tends_ends = true,
    .keeps_variation = true,
    .start = start,
    .sample = sample,
    .prepare = prepare,
    .request = request,
    .breed = breed,
    .wants_derivatives = wants_derivatives,
    .room_for_derivatives = room_for_derivatives,
    .survive = survive,
    .regroup = regroup,
    .choose_front = moea_choose_final_front,
    .transfer = transfer,
    .sections = MOEA_LIST(moea_adaptive_sections),
    .resume = resume,
};
