#include "engine/fixing.h"

#include "linear/linear.h"
#include "variation/rounding.h"

void moea_fix(const moea_fixing *fixing, double *x)
{
    for (size_t j = 0; j < fixing->n_var; j++)
        x[j] = isnan(fixing->values[j]) ? x[j] : fixing->values[j];
}

bool moea_is_fixed(const moea_fixing *fixing, const double *x)
{
    return !fixing || moea_agrees_with(fixing->values, x, fixing->n_var);
}

bool moea_has_fixed_coordinates(const moea_fixing *fixing, const double *z)
{
    return !fixing || moea_agrees_with(fixing->coordinates, z, fixing->n_var);
}

void moea_note_fixing(moea_search *search, const moea_fixing *fixing)
{
    search->has_fixed = false;
    for (size_t j = 0; fixing && j < fixing->n_var; j++)
        search->has_fixed |= !isnan(search->fixed[j] = fixing->coordinates[j]);
}

void moea_transfer_fixed(moea_stream *stream, moea_search *search)
{
    const moea_space *space = &search->space;
    const double *z = search->fixed;
    moea_transfer_64(stream, search->fixed, space->n_var);
    if (!stream->in)
        return;
    for (size_t c = 0; c < space->n_var; c++)
        moea_stream_require(stream, isnan(z[c]) || moea_is_coordinate(space, c, z[c]));
    for (const moea_block *p = space->permutations; p < space->permutations + space->n_permutations; p++)
        for (size_t k = 1; k < p->size; k++)
            for (size_t earlier = 0; earlier < k; earlier++)
                moea_stream_require(stream, !isnan(z[p->start + k]) == !isnan(z[p->start + earlier]) &&
                                                z[p->start + k] != z[p->start + earlier]);
    search->has_fixed = !stream->broken;
}

/* A value for a variable that the others leave idle is dropped. If they leave that open, the caller could want designs
 * in which it applies, or any designs. */
static moea_status drop_idle(moea_fixing *fixing, const moea_engine *self, const double *values)
{
    for (size_t j = 0, open; j < fixing->n_var; j++) {
        const bool is_idle = moea_cannot_apply(&self->variables, values, j, &open);
        fixing->values[j] = is_idle ? NAN : values[j];
        if (!isnan(fixing->values[j]) && open != SIZE_MAX)
            return moea_invalid(self->error, "fixed[0, %zu] applies only sometimes, so fixed[0, %zu] must be given too",
                                j, open);
    }
    return MOEA_OK;
}

/* They are checked as a part of a design whose other values are sound. */
static moea_status take_values(moea_fixing *fixing, moea_engine *self)
{
    const moea_space *space = &self->search.space;
    const double *values = fixing->values;
    double *x = self->children;
    moea_copy(x, self->variables.lower, fixing->n_var);
    for (const moea_block *p = space->permutations; p < space->permutations + space->n_permutations; p++) {
        for (size_t k = 0; k < p->size; k++) {
            x[p->start + k] = (double)k;
            if (!isnan(values[p->start + k]) != !isnan(values[p->start]))
                return moea_invalid(self->error, "a permutation can only be fixed as a whole");
        }
    }
    moea_fix(fixing, x);
    MOEA_TRY(moea_check_designs(&self->variables, "fixed", x, 0, 1, true, self->error));
    for (size_t j = 0; j < fixing->n_var; j++)
        fixing->values[j] = isnan(values[j]) ? NAN : moea_nearest_value(&self->variables, j, values[j]);
    moea_fix(fixing, x);
    moea_encode(&self->variables, x, fixing->coordinates);
    for (size_t j = 0; j < fixing->n_var; j++)
        fixing->coordinates[j] = isnan(values[j]) ? NAN : fixing->coordinates[j];
    return MOEA_OK;
}

static bool needs_equality(const moea_fixing *fixing, const moea_linear *linear, size_t j)
{
    return !isnan(fixing->values[j]) && linear->columns.start[j + 1] > linear->columns.start[j];
}

static moea_status add_equalities(moea_fixing *fixing, moea_engine *self)
{
    moea_problem p = self->problem;
    size_t n_rows = p.n_linear;
    for (size_t j = 0; j < p.n_var; j++)
        n_rows += needs_equality(fixing, &self->linear, j);
    double *A = moea_arena_zeros(&fixing->arena, n_rows, p.n_var, sizeof *A);
    double *low = MOEA_NEW(&fixing->arena, double, n_rows), *high = MOEA_NEW(&fixing->arena, double, n_rows);
    if (fixing->arena.failed)
        return MOEA_OK;
    moea_copy(A, p.linear, p.n_linear * p.n_var);
    moea_copy(low, p.linear_lower, p.n_linear);
    moea_copy(high, p.linear_upper, p.n_linear);
    for (size_t j = 0; j < p.n_var; j++) {
        if (needs_equality(fixing, &self->linear, j)) {
            A[p.n_linear * p.n_var + j] = 1;
            low[p.n_linear] = high[p.n_linear] = fixing->values[j];
            p.n_linear++;
        }
    }
    p.linear = A;
    p.linear_lower = low;
    p.linear_upper = high;
    if (moea_linear_init(&fixing->linear, &fixing->arena, &p, &self->variables, NULL))
        return moea_invalid(self->error, "no design with the fixed values meets the linear constraints");
    return MOEA_OK;
}

moea_status moea_fixing_init(moea_fixing *fixing, moea_engine *self, const double *values)
{
    *fixing = (moea_fixing){.n_var = self->problem.n_var, .linear = self->linear};
    fixing->values = MOEA_NEW(&fixing->arena, double, fixing->n_var);
    fixing->coordinates = MOEA_NEW(&fixing->arena, double, fixing->n_var);
    if (!fixing->arena.failed) {
        MOEA_TRY(drop_idle(fixing, self, values));
        MOEA_TRY(take_values(fixing, self));
    }
    if (!fixing->arena.failed && self->linear.n_rows > 0)
        MOEA_TRY(add_equalities(fixing, self));
    return fixing->arena.failed ? moea_no_memory(self->error, "the fixed values") : MOEA_OK;
}
