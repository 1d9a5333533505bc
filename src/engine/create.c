/* Creating, describing and destroying an optimiser. */
#include <stdlib.h>

#include "engine/create.h"

#include "algorithms/registry.h"
#include "engine/extras.h"
#include "engine/history.h"
#include "engine/noise.h"
#include "engine/offspring.h"
#include "engine/options.h"
#include "engine/problem.h"
#include "engine/structs.h"
#include "engine/trace.h"
#include "linear/linear.h"

const char *moea_version(void)
{
    return MOEA_VERSION;
}

static void copy_problem(moea_optimizer *self, const moea_problem *problem)
{
    moea_arena *arena = &self->arena;
    uint8_t *maximize = MOEA_NEW(arena, uint8_t, problem->n_obj);
    double *limits = MOEA_NEW(arena, double, problem->n_obj);
    self->sign = MOEA_NEW(arena, double, problem->n_obj);
    self->region_values = MOEA_NEW(arena, double, problem->n_obj);
    for (size_t k = 0; k < problem->n_obj && !arena->failed; k++) {
        maximize[k] = problem->maximize && problem->maximize[k];
        self->sign[k] = maximize[k] ? -1 : 1;
        limits[k] = problem->region == MOEA_REGION_NONE ? INFINITY : problem->limits[k];
        self->region_values[k] = problem->region == MOEA_REGION_LIMITS ? self->sign[k] * limits[k] : limits[k];
    }
    self->problem = *problem;
    moea_variables_describe(&self->variables, &self->problem);
    self->problem.linear = moea_arena_copy(arena, problem->linear, problem->n_linear * problem->n_var);
    self->problem.linear_lower = moea_arena_copy(arena, problem->linear_lower, problem->n_linear);
    self->problem.linear_upper = moea_arena_copy(arena, problem->linear_upper, problem->n_linear);
    self->problem.directions = moea_arena_copy(arena, problem->directions, problem->n_directions * problem->n_obj);
    if (problem->output_lower) {
        const size_t n_outputs = problem->n_obj + problem->n_constraints;
        self->problem.output_lower = moea_arena_copy(arena, problem->output_lower, n_outputs);
        self->problem.output_upper = moea_arena_copy(arena, problem->output_upper, n_outputs);
    }
    self->problem.maximize = maximize;
    self->problem.limits = limits;
}

static void set_sizes(moea_optimizer *self)
{
    moea_search *search = &self->search;
    const size_t usual = self->algorithm->batch;
    search->first_batch = search->pop_size = (size_t)search->options.pop_size;
    search->batch = search->options.batch != MOEA_AUTO ? (size_t)search->options.batch
                    : usual                            ? usual
                                                       : search->pop_size;
    search->capacity = search->pop_size + MOEA_MAX(search->pop_size, search->batch);
}

static void prepare_callbacks(moea_optimizer *self)
{
    moea_callbacks *callbacks = &self->callbacks;
    moea_stream measured = {0};
    if (self->algorithm->breeding_changes_state)
        self->algorithm->transfer(&self->search, &measured);
    callbacks->undo = MOEA_NEW(&self->arena, uint8_t, callbacks->undo_size = measured.at);
    if (self->search.options.variation == MOEA_VARIATION_CUSTOM)
        callbacks->parents = MOEA_NEW_TABLE(&self->arena, double, 2 * MOEA_CHUNK, self->problem.n_var);
}

static moea_status build(moea_optimizer *self, const moea_problem *problem)
{
    moea_search *search = &self->search;
    moea_arena *arena = &self->arena;
    set_sizes(self);
    MOEA_TRY(moea_variables_init(&self->variables, arena, problem, &self->error));
    copy_problem(self, problem);
    if (!arena->failed)
        moea_limits_init(&self->limits, arena, &self->problem, &self->searched);
    if (arena->failed)
        return moea_no_memory(&self->error, "the optimiser");
    search->problem = &self->searched;
    moea_designs_init(&search->designs, arena, search->problem, self->limits.n_terms + problem->n_constraints,
                      self->variables.is_coded);
    MOEA_TRY(moea_reserve_offspring(self, search->capacity)); /* early, since it checks the limit on values */
    moea_space_init(&search->space, arena, &self->variables);
    MOEA_TRY(moea_linear_init(&self->linear, arena, problem, &self->variables, &self->error));
    search->n_directions = problem->n_directions ? problem->n_directions : search->pop_size;
    search->directions = problem->n_directions ? self->problem.directions : NULL;
    search->has_amounts = self->linear.n_rows > 0 || search->space.has_integers;
    if (arena->failed)
        return moea_no_memory(&self->error, "the optimiser");
    search->population.slot = MOEA_NEW(arena, uint32_t, search->pop_size);
    search->population.score = MOEA_NEW(arena, moea_score, search->pop_size);
    self->survivors.row = MOEA_NEW(arena, uint32_t, search->capacity);
    self->survivors.score = MOEA_NEW(arena, moea_score, search->capacity);
    self->children = MOEA_NEW_TABLE(arena, double, MOEA_CHUNK, problem->n_var);
    self->one_row = MOEA_NEW(arena, double, problem->n_obj + search->designs.g_width);
    moea_variation_init(&search->variation, arena, &search->space, &search->options);
    moea_candidates_init(&search->candidates, arena, search->capacity, &search->designs, (int)problem->region,
                         self->region_values);
    moea_selector_init(&search->selector, arena, search->capacity, problem->n_obj, search->rng.simd);
    moea_visited_init(&self->visited, arena, &self->variables, search->rng.simd);
    if (self->linear.n_rows > 0 || self->algorithm->propose) /* many designs end in the same corner */
        moea_use_filters(&self->visited);
    for (size_t j = 0; j < problem->n_var && self->linear.n_rows > 0 && !arena->failed; j++)
        if (self->linear.columns.start[j] < self->linear.columns.start[j + 1])
            moea_link_variable(&self->visited.coarsener, j);
    moea_movement_init(&self->movement, arena, search->pop_size, problem->n_obj);
    moea_trace_init(&self->trace, arena, problem->n_obj);
    if (problem->noisy)
        moea_noise_init(self);
    if (self->algorithm->start)
        self->algorithm->start(search, arena);
    if (!arena->failed)
        prepare_callbacks(self);
    self->due = search->first_batch;
    return arena->failed ? moea_no_memory(&self->error, "the optimiser") : MOEA_OK;
}

MOEA_ENTRY(moea_status, moea_create,
           (const moea_problem *given_problem, const moea_options *given_options, moea_optimizer **optimizer,
            moea_error *error),
           (given_problem, given_options, optimizer, error))
{
    moea_problem problem;
    moea_options options;
    moea_simd simd;
    if (!optimizer)
        return moea_invalid(error, "the place for the optimiser must not be NULL");
    *optimizer = NULL;
    MOEA_TRY(moea_take_problem(given_problem, &problem, error));
    MOEA_TRY(moea_take_options(given_options, &options, error));
    MOEA_TRY(moea_fit_options(&options, &problem, error));
    MOEA_TRY(moea_simd_choose(&simd, error));
    moea_arena arena = {0};
    moea_optimizer *self = MOEA_ZEROS(&arena, moea_optimizer, 1);
    if (!self)
        return moea_no_memory(error, "the optimiser");
    self->arena = arena;
    self->algorithm = moea_find_algorithm(options.algorithm);
    self->search.options = options;
    moea_rng_seed(&self->search.rng, options.seed, simd);
    const moea_status status = build(self, &problem);
    if (status) {
        moea_fail(error, status, "%s", self->error.message);
        moea_destroy(self);
        return status;
    }
    *optimizer = self;
    return MOEA_OK;
}

void moea_destroy(moea_optimizer *self)
{
    if (!self)
        return;
    moea_designs_free(&self->search.designs);
    moea_archive_free(&self->search.archive);
    moea_visited_free(&self->visited);
    moea_extras_free(&self->extras);
    free(self->offspring.slot);
    free(self->stamps);
    moea_history_free(&self->history);
    free(self->run_buffer);
    free(self->note);
    moea_arena_free(&self->thread_arena);
    moea_arena arena = self->arena; /* it holds the handle itself */
    moea_arena_free(&arena);
}

const char *moea_message(const moea_optimizer *self)
{
    return self ? self->error.message : "the optimiser is NULL";
}

MOEA_HANDLE_ENTRY(moea_describe, (moea_optimizer *self, moea_problem *problem, moea_options *options),
                  (self, problem, options))
{
    MOEA_NEEDS_HANDLE(self);
    if (problem)
        MOEA_TRY(moea_check_struct(MOEA_PROBLEM_STRUCT, problem, &self->error));
    if (options)
        MOEA_TRY(moea_check_struct(MOEA_OPTIONS_STRUCT, options, &self->error));
    if (problem)
        moea_fill_struct(problem, &self->problem);
    if (options)
        moea_fill_struct(options, &self->search.options);
    return MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_get_progress, (moea_optimizer *self, moea_progress *progress), (self, progress))
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_struct(MOEA_PROGRESS_STRUCT, progress, &self->error));
    const moea_progress now = {sizeof now,          self->n_evals,           self->n_failed,
                               self->n_generations, self->offspring.pending, self->movement.last,
                               self->search.batch,  self->n_conflicts};
    moea_fill_struct(progress, &now);
    return MOEA_OK;
}

moea_tallies moea_get_tallies(const moea_optimizer *self)
{
    return (moea_tallies){self->n_evals - MOEA_MIN(self->n_evals, self->n_failed + self->n_skipped), self->n_numbered,
                          self->n_repeats};
}

MOEA_HANDLE_ENTRY(moea_set_note, (moea_optimizer *self, const char *note), (self, note))
{
    MOEA_NEEDS_HANDLE(self);
    if (!note)
        return moea_invalid(&self->error, "the note must not be NULL");
    bool failed = false;
    char *copy = moea_resize(NULL, strlen(note) + 1, 1, 1, &failed);
    if (failed)
        return moea_no_memory(&self->error, "the note");
    memcpy(copy, note, strlen(note) + 1);
    free(self->note);
    self->note = copy;
    return MOEA_OK;
}

const char *moea_get_note(const moea_optimizer *self)
{
    return self && self->note ? self->note : "";
}
