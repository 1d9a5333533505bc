#include <stdlib.h>

#include "engine/create.h"

#include "algorithms/registry.h"
#include "engine/estimator.h"
#include "engine/noise.h"
#include "engine/offspring.h"
#include "engine/options.h"
#include "engine/problem.h"
#include "engine/trace.h"
#include "linear/linear.h"

static void copy_problem(moea_engine *self, const moea_problem *problem)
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
    self->problem.var_names = self->problem.obj_names = self->problem.constraint_names = NULL;
    self->problem.note = NULL;
    self->problem.noisy = problem->noisy == 1;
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

static void set_sizes(moea_engine *self)
{
    moea_search *search = &self->search;
    const size_t usual = self->algorithm->batch;
    search->first_batch = search->pop_size = (size_t)search->options.pop_size;
    search->batch = search->options.batch != MOEA_AUTO ? (size_t)search->options.batch
                    : usual                            ? usual
                                                       : search->pop_size;
    search->capacity = search->pop_size + MOEA_MAX(search->pop_size, search->batch);
}

static void prepare_callbacks(moea_engine *self)
{
    moea_callbacks *callbacks = &self->callbacks;
    moea_stream measured = {0};
    if (moea_breeding_changes_state(self))
        self->algorithm->transfer(&self->search, &measured);
    callbacks->max_estimates = MOEA_AUTO;
    callbacks->undo = MOEA_NEW(&self->arena, uint8_t, callbacks->undo_size = measured.at);
    if (self->search.options.variation == MOEA_VARIATION_CUSTOM)
        callbacks->parents = MOEA_NEW_TABLE(&self->arena, double, 2 * MOEA_CHUNK, self->problem.n_var);
}

static moea_status build(moea_engine *self, const moea_problem *problem)
{
    moea_search *search = &self->search;
    moea_arena *arena = &self->arena;
    set_sizes(self);
    MOEA_TRY(moea_variables_init(&self->variables, arena, problem, self->error));
    MOEA_TRY(moea_conditions_init(&self->variables, arena, problem, self->error));
    copy_problem(self, problem);
    if (!arena->failed)
        moea_limits_init(&self->limits, arena, &self->problem, &self->searched);
    if (arena->failed)
        return moea_no_memory(self->error, "the optimiser");
    search->problem = &self->searched;
    moea_designs_init(&search->designs, arena, search->problem, self->limits.n_terms + problem->n_constraints,
                      self->variables.is_coded);
    MOEA_TRY(moea_reserve_offspring(self, search->capacity)); /* early, since it checks the limit on values */
    moea_space_init(&search->space, arena, &self->variables);
    MOEA_TRY(moea_linear_init(&self->linear, arena, problem, &self->variables, self->error));
    search->n_directions = problem->n_directions ? problem->n_directions : search->pop_size;
    search->directions = problem->n_directions ? self->problem.directions : NULL;
    if (arena->failed)
        return moea_no_memory(self->error, "the optimiser");
    search->population.slot = MOEA_NEW(arena, uint32_t, search->pop_size);
    search->population.score = MOEA_NEW(arena, moea_score, search->pop_size);
    self->survivors.row = MOEA_NEW(arena, uint32_t, search->capacity);
    self->survivors.score = MOEA_NEW(arena, moea_score, search->capacity);
    self->children = MOEA_NEW_TABLE(arena, double, MOEA_CHUNK, problem->n_var);
    search->fixed = MOEA_NEW(arena, double, problem->n_var);
    self->one_design = MOEA_NEW(arena, double, problem->n_var);
    self->one_row = MOEA_NEW(arena, double, problem->n_obj + search->designs.g_width);
    moea_variation_init(&search->variation, arena, &search->space, &search->options);
    moea_candidates_init(&search->candidates, arena, search->capacity, &search->designs, (int)problem->region,
                         self->region_values);
    moea_selector_init(&search->selector, arena, search->capacity, problem->n_obj, search->rng.simd);
    search->selector.ranker.sorter.parallel = search->candidates.parallel = &self->parallel;
    moea_visited_init(&self->visited, arena, &self->variables, search->rng.simd);
    if (self->linear.n_rows > 0 || self->algorithm->propose) /* many designs end in the same corner */
        moea_use_filters(&self->visited);
    for (size_t j = 0; j < problem->n_var && self->linear.n_rows > 0 && !arena->failed; j++)
        if (self->linear.columns.start[j] < self->linear.columns.start[j + 1])
            moea_link_variable(&self->visited.coarsener, j);
    moea_movement_init(&self->movement, arena, search->pop_size, problem->n_obj);
    moea_trace_init(&self->trace, arena, problem->n_obj);
    self->movement.start = self->trace.start;
    if (self->problem.noisy)
        moea_noise_init(self);
    if (self->problem.estimate)
        moea_estimator_init(self);
    if (self->algorithm->start)
        self->algorithm->start(search, arena);
    if (!arena->failed)
        prepare_callbacks(self);
    self->due = search->first_batch;
    return arena->failed ? moea_no_memory(self->error, "the optimiser") : MOEA_OK;
}

moea_status moea_engine_create(const moea_problem *problem, const moea_options *given_options, moea_host *host,
                               moea_error *error, moea_engine **engine)
{
    moea_simd simd;
    MOEA_TRY(moea_problem_check(problem, error));
    MOEA_TRY(moea_options_check(given_options, error));
    moea_options options = *given_options;
    MOEA_TRY(moea_fit_options(&options, problem, error));
    MOEA_TRY(moea_simd_choose(&simd, error));
    moea_arena arena = {0};
    moea_engine *self = MOEA_ZEROS(&arena, moea_engine, 1);
    if (!self)
        return moea_no_memory(error, "the optimiser");
    self->arena = arena;
    self->host = host;
    self->error = error;
    self->algorithm = moea_algorithm_to_run(&options);
    self->search.options = options;
    moea_rng_seed(&self->search.rng, options.seed, simd);
    const moea_status status = build(self, problem);
    if (status)
        moea_engine_destroy(self);
    else
        *engine = self;
    return status;
}

void moea_engine_destroy(moea_engine *self)
{
    if (!self)
        return;
    moea_designs_free(&self->search.designs);
    moea_archive_free(&self->search.archive);
    moea_visited_free(&self->visited);
    moea_estimator_free(&self->estimator);
    free(self->offspring.slot);
    free(self->ids);
    moea_arena_free(&self->thread_arena);
    moea_arena arena = self->arena; /* it holds the engine itself */
    moea_arena_free(&arena);
}
