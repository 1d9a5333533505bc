#include "storage/setup.h"

void moea_transfer_problem(moea_stream *stream, moea_problem *p, moea_arena *arena)
{
    moea_transfer_size(stream, &p->n_var, 1, MOEA_MAX_VARIABLES);
    moea_transfer_size(stream, &p->n_obj, 1, MOEA_MAX_OBJECTIVES);
    moea_transfer_size(stream, &p->n_constraints, 0, MOEA_MAX_CONSTRAINTS);
    moea_transfer_size(stream, &p->n_equalities, 0, p->n_constraints);
    moea_transfer_64(stream, &p->equality_tol, 1);
    moea_transfer_64(stream, &p->region, 1);
    moea_transfer_64(stream, &p->side, 1);
    moea_transfer_64(stream, &p->warmup, 1);
    p->lower = moea_transfer_array(stream, p->lower, p->n_var, 8, arena);
    p->upper = moea_transfer_array(stream, p->upper, p->n_var, 8, arena);
    p->integer = moea_transfer_array(stream, p->integer, p->n_var, 1, arena);
    p->maximize = moea_transfer_array(stream, p->maximize, p->n_obj, 1, arena);
    p->limits = moea_transfer_array(stream, p->limits, p->n_obj, 8, arena);
}

void moea_transfer_kinds(moea_stream *stream, moea_problem *p, moea_arena *arena)
{
    p->kind = moea_transfer_array(stream, p->kind, p->n_var, 1, arena);
    p->log_scale = moea_transfer_array(stream, p->log_scale, p->n_var, 1, arena);
    p->step = moea_transfer_array(stream, p->step, p->n_var, 8, arena);
    size_t *n_options = stream->in ? MOEA_NEW(arena, size_t, p->n_var) : (size_t *)p->n_options, total = 0;
    for (size_t j = 0; j < p->n_var && n_options; total += n_options[j++])
        moea_transfer_size(stream, &n_options[j], 0, MOEA_MIN(MOEA_MAX_OPTIONS, MOEA_MAX_VALUES - total));
    p->n_options = n_options;
    p->options = moea_transfer_array(stream, p->options, total, 8, arena);
}

void moea_transfer_linear(moea_stream *stream, moea_problem *p, moea_arena *arena)
{
    moea_transfer_size(stream, &p->n_linear, 0, MOEA_MAX_LINEAR);
    p->linear = moea_transfer_array(stream, p->linear, p->n_linear * p->n_var, 8, arena);
    p->linear_lower = moea_transfer_array(stream, p->linear_lower, p->n_linear, 8, arena);
    p->linear_upper = moea_transfer_array(stream, p->linear_upper, p->n_linear, 8, arena);
}

static const size_t *transfer_variables(moea_stream *stream, const size_t *given, size_t count, moea_arena *arena)
{
    size_t *numbers = stream->in ? MOEA_ZEROS(arena, size_t, count) : (size_t *)given;
    for (size_t i = 0; i < count && numbers; i++)
        moea_transfer_size(stream, &numbers[i], 0, MOEA_MAX_VARIABLES);
    return numbers;
}

void moea_transfer_conditions(moea_stream *stream, moea_problem *p, moea_arena *arena)
{
    moea_transfer_size(stream, &p->n_conditions, 0, MOEA_MIN(MOEA_MAX_CONDITIONS, moea_stream_room(stream, 8)));
    p->condition_variable = transfer_variables(stream, p->condition_variable, p->n_conditions, arena);
    p->condition_decider = transfer_variables(stream, p->condition_decider, p->n_conditions, arena);
    p->condition_lower = moea_transfer_array(stream, p->condition_lower, p->n_conditions, 8, arena);
    p->condition_upper = moea_transfer_array(stream, p->condition_upper, p->n_conditions, 8, arena);
}

void moea_transfer_limits(moea_stream *stream, moea_problem *p, moea_arena *arena)
{
    p->output_lower = moea_transfer_array(stream, p->output_lower, p->n_obj + p->n_constraints, 8, arena);
    p->output_upper = moea_transfer_array(stream, p->output_upper, p->n_obj + p->n_constraints, 8, arena);
}

/* Every field from the seed to paes_depth has 64 bits. Later ones are saved by the algorithms that have them. */
void moea_transfer_options(moea_stream *stream, moea_options *options)
{
    const size_t first = offsetof(moea_options, seed), last = offsetof(moea_options, paes_depth);
    moea_transfer_64(stream, (char *)options + first, (last - first) / 8 + 1);
}
