#include "model/inputs.h"

enum { MOST_WIDTHS = 10 }; /* a design from further away would shrink the whole space to a speck of the inputs */

moea_inputs moea_new_inputs(moea_arena *arena, const moea_space *space, size_t capacity)
{
    uint8_t *categorical = MOEA_NEW(arena, uint8_t, space->n_var);
    for (size_t j = 0; j < space->n_var && !arena->failed; j++)
        categorical[j] = space->kind[j] == MOEA_KIND_CHOICE;
    uint8_t *conditional = moea_has_conditions(space->variables) ? MOEA_NEW(arena, uint8_t, space->n_var) : NULL;
    for (size_t j = 0; j < space->n_var && conditional && !arena->failed; j++)
        conditional[j] = !categorical[j] && moea_is_conditional(space->variables, j);
    const moea_columns points = moea_new_columns(arena, capacity, space->n_var);
    if (!arena->failed) /* a whole block of them can then be predicted */
        memset(points.at, 0, points.dim * points.stride * sizeof *points.at);
    return (moea_inputs){.points = points, .categorical = categorical, .extent = 1, .conditional = conditional};
}

moea_space moea_widenable_space(moea_arena *arena, const moea_space *space)
{
    moea_space copy = *space;
    copy.input_lower = moea_arena_copy(arena, space->lower, space->n_var);
    copy.input_upper = moea_arena_copy(arena, space->upper, space->n_var);
    copy.input_scale = moea_arena_copy(arena, space->inverse_width, space->n_var);
    return copy;
}

void moea_narrow_inputs(moea_space *space)
{
    moea_copy(space->input_lower, space->lower, space->n_var);
    moea_copy(space->input_upper, space->upper, space->n_var);
    moea_copy(space->input_scale, space->inverse_width, space->n_var);
}

void moea_widen_inputs(moea_space *space, const double *z)
{
    for (size_t j = 0; j < space->n_var; j++) {
        const double low = moea_min(space->input_lower[j], z[j]), high = moea_max(space->input_upper[j], z[j]);
        if (high - low >= DBL_MIN && high - low <= DBL_MAX) {
            space->input_lower[j] = low;
            space->input_upper[j] = high;
            space->input_scale[j] = 1 / (high - low);
        }
    }
}

bool moea_is_within_reach(const moea_space *space, const double *z)
{
    for (size_t j = 0; j < space->n_var; j++)
        if (fabs(z[j] - moea_clamp(z[j], space->lower[j], space->upper[j])) * space->inverse_width[j] > MOST_WIDTHS)
            return false;
    return true;
}

/* A number is a share of its range, a choice the number of its option, and a permutation where each item stands. */
void moea_write_inputs(const moea_space *space, const double *z, double *inputs, size_t step)
{
    for (size_t s = 0; s < space->n_singles; s++) {
        const size_t j = space->singles[s];
        const double offset = z[j] - space->input_lower[j];
        inputs[j * step] =
            space->kind[j] == MOEA_KIND_CHOICE ? offset : moea_clamp(offset * space->input_scale[j], 0, 1);
    }
    for (const moea_block *p = space->permutations; p < space->permutations + space->n_permutations; p++)
        for (size_t place = 0; place < p->size; place++)
            inputs[(p->start + (size_t)z[p->start + place]) * step] = (double)place / p->size;
    for (size_t j = 0; j < space->n_var && moea_has_conditions(space->variables); j++)
        if (!moea_applies_at(space->variables, z, j))
            inputs[j * step] = MOEA_IDLE_INPUT;
}
