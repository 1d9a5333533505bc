#include "calls/metamodel.h"

#include "calls/handle.h"
#include "model/inputs.h"
#include "model/sobol.h"

struct moea_metamodel {
    const moea_optimizer *optimizer;
    moea_space space; /* widened to hold the training rows */
    moea_regression regression;
    moea_arena arena; /* holds this struct too */
};

static moea_status release(moea_arena *arena)
{
    const bool failed = arena->failed;
    moea_arena_free(arena);
    return failed ? MOEA_NO_MEMORY : MOEA_OK;
}

static moea_space space_of(const moea_optimizer *optimizer, moea_arena *arena, size_t n, const double *X)
{
    moea_space space = moea_widenable_space(arena, &optimizer->study.engine->search.space);
    double *z = MOEA_NEW(arena, double, space.n_var);
    for (size_t i = 0; i < n && !arena->failed; i++) {
        moea_encode_beyond(&optimizer->study.engine->variables, X + i * space.n_var, z);
        moea_widen_inputs(&space, z);
    }
    return space;
}

MOEA_ENTRY(bool, moea_can_train_on, (const moea_optimizer *optimizer, const double *x), (optimizer, x))
{
    moea_encode_beyond(&optimizer->study.engine->variables, x, optimizer->study.engine->children);
    return moea_is_within_reach(&optimizer->study.engine->search.space, optimizer->study.engine->children);
}

static moea_inputs inputs_of(const moea_optimizer *optimizer, const moea_space *space, moea_arena *arena, size_t n,
                             const double *X)
{
    moea_inputs inputs = moea_new_inputs(arena, space, moea_whole_blocks(MOEA_MAX(n, 1)));
    double *z = MOEA_NEW(arena, double, space->n_var);
    for (; inputs.count < n && !arena->failed; inputs.count++) {
        moea_encode_beyond(&optimizer->study.engine->variables, X + inputs.count * space->n_var, z);
        moea_write_inputs(space, z, inputs.points.at + inputs.count, inputs.points.stride);
    }
    return inputs;
}

MOEA_ENTRY(moea_status, moea_choose_training_rows,
           (const moea_optimizer *optimizer, size_t n, const double *X, moea_subset_rule rule, uint32_t *rows,
            size_t *count),
           (optimizer, n, X, rule, rows, count))
{
    moea_arena arena = {0};
    const moea_space space = space_of(optimizer, &arena, n, X);
    const moea_inputs inputs = inputs_of(optimizer, &space, &arena, n, X);
    double *squares = MOEA_NEW_TABLE(&arena, double, 2, n);
    *count = arena.failed ? 0 : moea_spread_subset(&inputs, rule, squares, rows);
    return release(&arena);
}

MOEA_ENTRY(moea_status, moea_metamodel_fit,
           (const moea_optimizer *optimizer, size_t n, const double *X, const double *repeats,
            moea_output_values values, moea_metamodel **model),
           (optimizer, n, X, repeats, values, model))
{
    moea_arena arena = {0};
    moea_metamodel *self = MOEA_NEW(&arena, moea_metamodel, 1);
    const moea_space space = space_of(optimizer, &arena, n, X);
    moea_inputs inputs = inputs_of(optimizer, &space, &arena, n, X);
    inputs.repeats = repeats;
    if (!arena.failed)
        moea_regress(&self->regression, &arena, &inputs, values, optimizer->study.engine->search.rng.simd);
    if (arena.failed)
        return release(&arena);
    self->optimizer = optimizer;
    self->space = space;
    self->arena = arena;
    *model = self;
    return MOEA_OK;
}

void moea_metamodel_destroy(moea_metamodel *self)
{
    moea_arena arena = self ? self->arena : (moea_arena){0};
    moea_arena_free(&arena);
}

MOEA_ENTRY(moea_status, moea_metamodel_predict,
           (const moea_metamodel *self, size_t n, const double *X, moea_moments *moments), (self, n, X, moments))
{
    const moea_regression *regression = &self->regression;
    moea_arena arena = {0};
    moea_gp_work work;
    const moea_inputs inputs = inputs_of(self->optimizer, &self->space, &arena, n, X);
    moea_gp_prediction_work_init(&work, &arena, regression->gp.scaled.stride, inputs.points.dim, regression->simd);
    for (size_t first = 0; first < n && !arena.failed; first += MOEA_BLOCK) {
        moea_moments block[MOEA_BLOCK];
        moea_regression_predict(regression, &work, moea_columns_from(inputs.points, first), block);
        memcpy(moments + first, block, MOEA_MIN(MOEA_BLOCK, n - first) * sizeof *block);
    }
    return release(&arena);
}

MOEA_ENTRY(moea_status, moea_metamodel_importance, (const moea_metamodel *self, double *indices), (self, indices))
{
    moea_arena arena = {0};
    moea_total_indices(&self->regression, &self->space, &arena, indices);
    return release(&arena);
}

MOEA_ENTRY(moea_status, moea_sweep_variable, (const moea_optimizer *optimizer, size_t j, size_t n, double *values),
           (optimizer, j, n, values))
{
    const moea_space *space = &optimizer->study.engine->search.space;
    MOEA_ASSERT(j < space->n_var && n >= 2);
    moea_arena arena = {0};
    double *z = MOEA_NEW(&arena, double, space->n_var);
    for (size_t i = 0; i < n && z; i++) {
        const double share = (double)i / (double)(n - 1);
        moea_copy(z, space->lower, space->n_var);
        z[j] = moea_clamp((1 - share) * space->lower[j] + share * space->upper[j], space->lower[j], space->upper[j]);
        z[j] = space->integer[j] ? floor(z[j] + 0.5) : z[j];
        moea_decode(&optimizer->study.engine->variables, 1, z);
        values[i] = z[j];
    }
    return release(&arena);
}
