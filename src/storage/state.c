/* A checksum only catches accidents, so reading also checks every value that the engine
 * relies on. */
#include "storage/state.h"

#include "algorithms/registry.h"
#include "engine/fixing.h"
#include "engine/callbacks.h"
#include "engine/estimator.h"
#include "engine/matching.h"
#include "engine/noise.h"
#include "engine/offspring.h"
#include "engine/trace.h"
#include "storage/rows.h"
#include "storage/setup.h"
#include "variation/rounding.h"

static moea_study *study_of(const void *context)
{
    return ((const moea_saved *)context)->study;
}

static moea_engine *engine_of(const void *context)
{
    return study_of(context)->engine;
}

static moea_status transfer_problem(void *context, moea_stream *stream)
{
    moea_saved *saved = context;
    moea_transfer_problem(stream, &saved->setup.problem, &saved->setup.arena);
    return saved->setup.arena.failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static moea_status transfer_options(void *context, moea_stream *stream)
{
    moea_transfer_options(stream, &((moea_saved *)context)->setup.options);
    return MOEA_OK;
}

static moea_status transfer_counters(void *context, moea_stream *stream)
{
    moea_engine *self = engine_of(context);
    uint64_t *const counters[] = {&self->n_created, &self->n_evals, &self->n_failed,       &self->n_generations,
                                  &self->due,       &self->arrived, &self->search.n_ranked};
    moea_transfer_flag(stream, &self->started);
    for (size_t i = 0; i < MOEA_COUNT(counters); i++)
        moea_transfer_count(stream, counters[i]);
    moea_stream_require(stream, self->due > 0);
    moea_transfer_rng(stream, &self->search.rng);
    return MOEA_OK;
}

/* Only the designs that models are trained on may lie beyond the space. */
typedef enum { OFFSPRING, RANKED, TRAINING } list_kind;

/* Reading stores the design in reserved room, and sets *slot. */
static void transfer_design(moea_engine *self, moea_stream *stream, uint32_t *slot, list_kind list)
{
    moea_designs *designs = &self->search.designs;
    uint32_t facts[2] = {0};
    double *x = self->children + designs->n_var; /* the checks use the first row */
    if (!stream->in) {
        facts[0] = designs->record[*slot].stage;
        facts[1] = designs->record[*slot].origin;
        x = moea_x(designs, *slot);
    }
    moea_transfer_u32(stream, facts, 2);
    moea_transfer_64(stream, x, designs->n_var);
    if (stream->in) {
        moea_stream_require(stream, list == OFFSPRING ? facts[0] <= MOEA_TOLD : facts[0] == MOEA_RANKED);
        moea_stream_require(stream, facts[1] == MOEA_BEYOND_SPACE
                                        ? list == TRAINING && moea_fit_of(self, x).kind != MOEA_FIT_INVALID
                                        : moea_check_designs(&self->variables, "", x, 0, 1, false, NULL) == MOEA_OK);
        designs->any_barred |= facts[1] == MOEA_BEYOND_SPACE;
        if (stream->broken)
            return;
        *slot = moea_store(self, x, moea_hash_of(self, x), (moea_stage)facts[0], facts[1]);
        self->ids[*slot] = 0;
        moea_stream_require(stream, facts[1] != MOEA_CONTROL || (list == OFFSPRING && facts[0] < MOEA_TOLD));
        self->offspring.queued += facts[0] == MOEA_QUEUED;
        self->offspring.pending += facts[0] == MOEA_PENDING;
        self->offspring.told += facts[0] == MOEA_TOLD;
    }
    if (facts[0] >= MOEA_TOLD) {
        moea_transfer_64(stream, moea_f(designs, *slot), designs->n_obj);
        moea_transfer_64(stream, moea_g(designs, *slot), designs->g_width);
        moea_designs_check_failure(designs, *slot);
    }
}

static moea_status transfer_length(moea_engine *self, moea_stream *stream, size_t *count, size_t most)
{
    moea_transfer_size(stream, count, 0, MOEA_MIN(most, moea_stream_room(stream, 8 * (self->problem.n_var + 1))));
    return stream->in ? moea_reserve_offspring(self, *count) : MOEA_OK;
}

static void transfer_list(moea_engine *self, moea_stream *stream, uint32_t *slots, size_t count, list_kind list)
{
    for (size_t i = 0; i < count && !stream->broken; i++)
        transfer_design(self, stream, &slots[i], list);
}

static moea_status transfer_designs(void *context, moea_stream *stream)
{
    moea_engine *self = engine_of(context);
    moea_search *search = &self->search;
    MOEA_TRY(transfer_length(self, stream, &search->population.count, search->pop_size));
    transfer_list(self, stream, search->population.slot, search->population.count, RANKED);
    moea_transfer_64(stream, search->population.score, search->population.count);
    MOEA_TRY(transfer_length(self, stream, &search->archive.count, search->archive.capacity));
    transfer_list(self, stream, search->archive.slot, search->archive.count, RANKED);
    for (size_t i = 0; i < search->archive.count && !stream->broken; i++)
        moea_stream_require(stream, !search->designs.record[search->archive.slot[i]].failed);
    size_t count = self->offspring.tail - self->offspring.head;
    MOEA_TRY(transfer_length(self, stream, &count, SIZE_MAX));
    transfer_list(self, stream, self->offspring.slot + self->offspring.head, count, OFFSPRING);
    self->offspring.tail = self->offspring.head + count;
    return MOEA_OK;
}

static moea_status transfer_note(void *context, moea_stream *stream)
{
    moea_study *study = study_of(context);
    size_t length = study->note ? strlen(study->note) : 0;
    moea_transfer_size(stream, &length, 0, moea_stream_room(stream, 1));
    if (stream->in) {
        bool failed = false;
        study->note = moea_resize(study->note, length + 1, 1, 1, &failed);
        if (failed)
            return MOEA_NO_MEMORY;
        study->note[length] = '\0';
    }
    moea_transfer_bytes(stream, study->note, length);
    return MOEA_OK;
}

static moea_status transfer_visited(void *context, moea_stream *stream)
{
    moea_transfer_visited_bits(stream, &engine_of(context)->visited);
    return MOEA_OK;
}

static moea_status transfer_movement(void *context, moea_stream *stream)
{
    moea_engine *self = engine_of(context);
    moea_transfer_movement(stream, &self->movement, self->problem.n_obj);
    return MOEA_OK;
}

static bool has_fixed(const void *context)
{
    return engine_of(context)->search.has_fixed;
}

static moea_status transfer_fixed(void *context, moea_stream *stream)
{
    moea_transfer_fixed(stream, &engine_of(context)->search);
    return MOEA_OK;
}

static moea_status transfer_algorithm(void *context, moea_stream *stream)
{
    moea_engine *self = engine_of(context);
    if (self->algorithm->transfer)
        self->algorithm->transfer(&self->search, stream);
    return MOEA_OK;
}

/* ---- Sections that only some states have ---- */

static bool has_kinds(const void *context)
{
    return !engine_of(context)->variables.is_plain;
}

static moea_status transfer_kinds(void *context, moea_stream *stream)
{
    moea_saved *saved = context;
    moea_transfer_kinds(stream, &saved->setup.problem, &saved->setup.arena);
    return saved->setup.arena.failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static bool has_linear(const void *context)
{
    return engine_of(context)->linear.n_rows > 0;
}

static moea_status transfer_linear(void *context, moea_stream *stream)
{
    moea_saved *saved = context;
    moea_transfer_linear(stream, &saved->setup.problem, &saved->setup.arena);
    return saved->setup.arena.failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static bool has_conditions(const void *context)
{
    return moea_has_conditions(&engine_of(context)->variables);
}

static moea_status transfer_conditions(void *context, moea_stream *stream)
{
    moea_saved *saved = context;
    moea_transfer_conditions(stream, &saved->setup.problem, &saved->setup.arena);
    return saved->setup.arena.failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static bool has_limits(const void *context)
{
    return engine_of(context)->problem.output_lower != NULL;
}

static moea_status transfer_limits(void *context, moea_stream *stream)
{
    moea_saved *saved = context;
    moea_transfer_limits(stream, &saved->setup.problem, &saved->setup.arena);
    return saved->setup.arena.failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static bool has_callbacks(const void *context)
{
    const moea_engine *self = engine_of(context);
    return self->callbacks.needs_repair || self->search.options.variation == MOEA_VARIATION_CUSTOM;
}

static moea_status transfer_callbacks(void *context, moea_stream *stream)
{
    moea_engine *self = engine_of(context);
    moea_transfer_flag(stream, &self->callbacks.needs_repair);
    if (stream->in)
        moea_expect_repair(self, self->callbacks.needs_repair);
    return MOEA_OK;
}

static bool has_known(const void *context)
{
    return engine_of(context)->search.n_known > 0;
}

static moea_status transfer_known(void *context, moea_stream *stream)
{
    moea_search *search = &engine_of(context)->search;
    moea_transfer_count(stream, &search->n_known);
    return search->n_known <= search->n_ranked ? MOEA_OK : MOEA_BAD_STATE;
}

static bool has_skipped(const void *context)
{
    return engine_of(context)->n_skipped > 0;
}

static moea_status transfer_skipped(void *context, moea_stream *stream)
{
    moea_transfer_count(stream, &engine_of(context)->n_skipped);
    return MOEA_OK;
}

static bool has_filters(const void *context)
{
    const moea_visited *visited = &engine_of(context)->visited;
    return visited->has_filters && visited->count > 0;
}

static moea_status transfer_filters(void *context, moea_stream *stream)
{
    return moea_transfer_visited_filters(stream, &engine_of(context)->visited);
}

static bool has_evaluated(const void *context)
{
    return engine_of(context)->search.evaluated.capacity > 0;
}

static moea_status transfer_evaluated(void *context, moea_stream *stream)
{
    moea_engine *self = engine_of(context);
    moea_evaluated *evaluated = &self->search.evaluated;
    MOEA_TRY(transfer_length(self, stream, &evaluated->count, evaluated->capacity));
    transfer_list(self, stream, evaluated->slot, evaluated->count, TRAINING);
    return MOEA_OK;
}

static bool is_noisy(const void *context)
{
    return engine_of(context)->problem.noisy;
}

/* Its presence says it all. */
static moea_status transfer_noisy(void *context, moea_stream *stream)
{
    (void)stream;
    ((moea_saved *)context)->setup.problem.noisy = 1;
    return MOEA_OK;
}

static bool has_jac(const void *context)
{
    return engine_of(context)->problem.jac;
}

/* Its presence says it all. */
static moea_status transfer_jac(void *context, moea_stream *stream)
{
    (void)stream;
    ((moea_saved *)context)->setup.problem.jac = 1;
    return MOEA_OK;
}

static bool has_mismatch(const void *context)
{
    return engine_of(context)->search.mismatch.is_set;
}

static moea_status transfer_mismatch(void *context, moea_stream *stream)
{
    moea_search *search = &engine_of(context)->search;
    search->mismatch.is_set = true;
    moea_transfer_size(stream, &search->mismatch.output, 0,
                       search->problem->n_obj + search->problem->n_constraints - 1);
    moea_transfer_64(stream, &search->mismatch.by_derivatives, 1);
    moea_transfer_64(stream, &search->mismatch.by_difference, 1);
    return MOEA_OK;
}

static moea_status transfer_estimates(void *context, moea_stream *stream)
{
    moea_engine *self = engine_of(context);
    moea_finalists *finalists = &self->finalists;
    if (!is_noisy(context))
        return MOEA_BAD_STATE;
    MOEA_TRY(transfer_length(self, stream, &finalists->count, finalists->most));
    transfer_list(self, stream, finalists->slot, finalists->count, RANKED);
    for (size_t i = 0; i < finalists->count && !stream->broken; i++)
        moea_stream_require(stream, !self->search.designs.record[finalists->slot[i]].failed);
    ((moea_saved *)context)->has_estimates = true;
    return stream->broken ? MOEA_OK : moea_transfer_estimates(self, stream);
}

static bool has_remembered(const void *context)
{
    return engine_of(context)->remembered.count > 0;
}

static moea_status transfer_remembered(void *context, moea_stream *stream)
{
    moea_engine *self = engine_of(context);
    moea_remembered *ring = &self->remembered;
    MOEA_TRY(transfer_length(self, stream, &ring->count, ring->most));
    for (size_t i = 0; i < ring->count && !stream->broken; i++) {
        uint32_t *slot = &ring->slot[(ring->oldest + i) % ring->most];
        transfer_design(self, stream, slot, RANKED);
        if (!stream->broken)
            moea_transfer_estimate(stream, &self->search.designs, *slot);
    }
    return MOEA_OK;
}

static moea_status transfer_rows(void *context, moea_stream *stream)
{
    return moea_transfer_record(study_of(context), stream);
}

static moea_status transfer_ids(void *context, moea_stream *stream)
{
    moea_transfer_ids(study_of(context), stream);
    ((moea_saved *)context)->has_ids = true;
    return MOEA_OK;
}

static moea_status transfer_names(void *context, moea_stream *stream)
{
    return moea_transfer_names(study_of(context), stream);
}

static moea_status transfer_checks(void *context, moea_stream *stream)
{
    moea_study *study = study_of(context);
    moea_control *control = &study->control;
    moea_outcomes *outcomes = &study->outcomes;
    uint64_t *const ids[] = {&control->id, &outcomes->last_success, &outcomes->last_failure, &outcomes->ended,
                             &outcomes->vouched};
    bool *const flags[] = {&study->may_be_noisy, &control->is_waiting, &control->is_settled, &control->is_spoiled};
    for (size_t i = 0; i < MOEA_COUNT(ids); i++) {
        moea_transfer_count(stream, ids[i]);
        moea_stream_require(stream, *ids[i] <= study->engine->last_id);
    }
    outcomes->mark = stream->in ? outcomes->ended : outcomes->mark;
    for (size_t i = 0; i < MOEA_COUNT(flags); i++)
        moea_transfer_flag(stream, flags[i]);
    moea_transfer_count(stream, &control->tries);
    moea_transfer_count(stream, &study->engine->n_start);
    return MOEA_OK;
}

static bool has_mark(const void *context)
{
    const moea_outcomes *outcomes = &study_of(context)->outcomes;
    return outcomes->mark != outcomes->ended;
}

static moea_status transfer_mark(void *context, moea_stream *stream)
{
    moea_study *study = study_of(context);
    moea_transfer_count(stream, &study->outcomes.mark);
    moea_stream_require(stream, study->outcomes.mark <= study->engine->last_id);
    return MOEA_OK;
}

static bool has_precheck(const void *context)
{
    return engine_of(context)->callbacks.needs_precheck;
}

/* Its presence says it all. */
static moea_status transfer_precheck(void *context, moea_stream *stream)
{
    (void)stream;
    engine_of(context)->callbacks.needs_precheck = true;
    return MOEA_OK;
}

static bool has_estimate(const void *context)
{
    return engine_of(context)->problem.estimate;
}

/* Its presence says it all. */
static moea_status transfer_has_estimate(void *context, moea_stream *stream)
{
    (void)stream;
    ((moea_saved *)context)->setup.problem.estimate = 1;
    return MOEA_OK;
}

static moea_status transfer_estimated(void *context, moea_stream *stream)
{
    return moea_transfer_estimator(engine_of(context), stream, false);
}

static bool has_trace(const void *context)
{
    return engine_of(context)->trace.count > 0;
}

static moea_status transfer_trace(void *context, moea_stream *stream)
{
    moea_transfer_trace(stream, engine_of(context));
    return MOEA_OK;
}

static const moea_section setup_sections[] = {
    {.name = "problem", .transfer = transfer_problem},
    {.name = "options", .transfer = transfer_options},
    {.name = "kinds", .transfer = transfer_kinds, .is_used = has_kinds},
    {.name = "linear", .transfer = transfer_linear, .is_used = has_linear},
    {.name = "limits", .transfer = transfer_limits, .is_used = has_limits},
    {.name = "noisy", .transfer = transfer_noisy, .is_used = is_noisy},
    {.name = "jac", .transfer = transfer_jac, .is_used = has_jac},
    {.name = "conditions", .transfer = transfer_conditions, .is_used = has_conditions},
    {.name = "estimate", .transfer = transfer_has_estimate, .is_used = has_estimate},
};

static const moea_section run_sections[] = {
    {.name = "note", .transfer = transfer_note},
    {.name = "counters", .transfer = transfer_counters},
    {.name = "known", .transfer = transfer_known, .is_used = has_known, .optional = true},
    {.name = "skipped", .transfer = transfer_skipped, .is_used = has_skipped, .optional = true},
    {.name = "designs", .transfer = transfer_designs},
    {.name = "visited", .transfer = transfer_visited},
    {.name = "movement", .transfer = transfer_movement},
    {.name = "algorithm", .transfer = transfer_algorithm},
};

static const moea_section added_sections[] = {
    {.name = "evaluated", .transfer = transfer_evaluated, .is_used = has_evaluated},
    {.name = "estimates", .transfer = transfer_estimates, .is_used = is_noisy},
    {.name = "remembered", .transfer = transfer_remembered, .is_used = has_remembered, .optional = true},
    {.name = "filters", .transfer = transfer_filters, .is_used = has_filters, .optional = true},
    {.name = "callbacks", .transfer = transfer_callbacks, .is_used = has_callbacks},
    {.name = "precheck", .transfer = transfer_precheck, .is_used = has_precheck},
    {.name = "rows", .transfer = transfer_rows, .is_used = moea_always},
    {.name = "ids", .transfer = transfer_ids, .is_used = moea_always},
    {.name = "names", .transfer = transfer_names, .is_used = moea_always},
    {.name = "checks", .transfer = transfer_checks, .is_used = moea_always},
    {.name = "mark", .transfer = transfer_mark, .is_used = has_mark, .optional = true},
    {.name = "trace", .transfer = transfer_trace, .is_used = has_trace, .optional = true},
    {.name = "fixed", .transfer = transfer_fixed, .is_used = has_fixed, .optional = true},
    {.name = "mismatch", .transfer = transfer_mismatch, .is_used = has_mismatch},
    {.name = "estimated", .transfer = transfer_estimated, .is_used = has_estimate},
};

static moea_sections sections_of(const moea_algorithm *algorithm, int part)
{
    const moea_sections parts[MOEA_STATE_PARTS] = {
        [MOEA_STATE_SETUP] = MOEA_LIST(setup_sections),
        [MOEA_STATE_ALGORITHM_SETUP] = algorithm ? algorithm->setup_sections : (moea_sections){0},
        [MOEA_STATE_RUN] = MOEA_LIST(run_sections),
        [MOEA_STATE_ALGORITHM] = algorithm ? algorithm->sections : (moea_sections){0},
        [MOEA_STATE_ADDITIONS] = MOEA_LIST(added_sections),
    };
    return parts[part];
}

moea_sections moea_sections_of_part(moea_saved *saved, int part, void **context)
{
    *context = part == MOEA_STATE_ALGORITHM_SETUP ? (void *)&saved->setup
               : part == MOEA_STATE_ALGORITHM     ? (void *)&saved->study->engine->search
                                                  : (void *)saved;
    return sections_of(part == MOEA_STATE_ALGORITHM ? saved->study->engine->algorithm
                                                    : moea_find_algorithm(saved->setup.options.algorithm),
                       part);
}

bool moea_is_known_section(const char *name)
{
    for (int64_t number = 0; moea_find_algorithm(number); number++)
        for (int part = 0; part < MOEA_STATE_PARTS; part++)
            if (moea_has_section(sections_of(moea_find_algorithm(number), part), name))
                return true;
    return false;
}
