#include "study/change.h"

#include "algorithms/registry.h"
#include "engine/options.h"
#include "study/rebuild.h"

#define DIFFERS(...) moea_fail(error, MOEA_OTHER_STUDY, __VA_ARGS__)

static bool are_equal(const double *one, const double *other, size_t n)
{
    for (size_t j = 0; j < n; j++)
        if (one[j] != other[j])
            return false;
    return true;
}

static moea_status compare_names(const moea_problem *a, const moea_problem *b, int list, moea_error *error)
{
    static const char *const kinds[MOEA_NAME_LISTS] = {"variables", "objectives", "constraints"};
    const char *const *there = moea_names_of(a, list), *const *here = moea_names_of(b, list);
    const size_t n = moea_count_names(a, list);
    if (n != moea_count_names(b, list))
        return DIFFERS("the number of %s is %zu there, and %zu here", kinds[list], n, moea_count_names(b, list));
    for (size_t k = 0; k < n && there && here; k++)
        if (strcmp(there[k], here[k]) != 0)
            return DIFFERS("its %s have %s where these have %s", kinds[list], moea_name_of(a, list, k).text,
                           moea_name_of(b, list, k).text);
    return MOEA_OK;
}

/* The first variable whose conditions differ, or SIZE_MAX. Both problems have them sorted. */
static size_t find_other_condition(const moea_problem *a, const moea_problem *b)
{
    for (size_t i = 0; i < MOEA_MAX(a->n_conditions, b->n_conditions); i++) {
        const size_t there = i < a->n_conditions ? a->condition_variable[i] : SIZE_MAX;
        const size_t here = i < b->n_conditions ? b->condition_variable[i] : SIZE_MAX;
        if (there != here || a->condition_decider[i] != b->condition_decider[i] ||
            a->condition_lower[i] != b->condition_lower[i] || a->condition_upper[i] != b->condition_upper[i])
            return MOEA_MIN(there, here);
    }
    return SIZE_MAX;
}

static moea_status compare_variables(const moea_problem *a, const moea_problem *b, moea_error *error)
{
    MOEA_TRY(compare_names(a, b, MOEA_VAR_NAMES, error));
    for (size_t j = 0, first = 0; j < a->n_var; first += a->n_options[j++]) {
        const char *what =
            a->kind[j] != b->kind[j] || !a->integer[j] != !b->integer[j] ? "is of another kind"
            : !a->log_scale[j] != !b->log_scale[j]                       ? "has another scale"
            : a->step[j] != b->step[j]                                   ? "has another step"
            : a->n_options[j] != b->n_options[j] ||
                    (a->n_options[j] && !are_equal(a->options + first, b->options + first, a->n_options[j]))
                ? "has other options"
                : NULL;
        const bool has_other_bounds = a->lower[j] != b->lower[j] || a->upper[j] != b->upper[j];
        if (what || (has_other_bounds && a->kind[j] != MOEA_KIND_NUMBER))
            return DIFFERS("%s %s there", moea_name_of(b, MOEA_VAR_NAMES, j).text, what ? what : "has other options");
        if (has_other_bounds)
            return DIFFERS("the bounds of %s are (%.15g, %.15g) there, and (%.15g, %.15g) here",
                           moea_name_of(b, MOEA_VAR_NAMES, j).text, a->lower[j], a->upper[j], b->lower[j], b->upper[j]);
    }
    const size_t other = find_other_condition(a, b);
    if (other != SIZE_MAX)
        return DIFFERS("%s applies under other conditions there", moea_name_of(b, MOEA_VAR_NAMES, other).text);
    const size_t n = a->n_linear;
    if (n != b->n_linear || !are_equal(a->linear, b->linear, n * a->n_var) ||
        !are_equal(a->linear_lower, b->linear_lower, n) || !are_equal(a->linear_upper, b->linear_upper, n))
        return DIFFERS("it has other linear constraints");
    return MOEA_OK;
}

/* Those of output k, however they were stated. */
static void find_limits(const moea_problem *p, size_t k, double limits[2])
{
    const bool is_equality = k >= p->n_obj + p->n_constraints - p->n_equalities;
    limits[0] = p->output_lower ? p->output_lower[k] : is_equality ? 0 : -INFINITY;
    limits[1] = p->output_upper ? p->output_upper[k] : k < p->n_obj ? INFINITY : 0;
}

static moea_status compare_outputs(const moea_problem *a, const moea_problem *b, moea_error *error)
{
    MOEA_TRY(compare_names(a, b, MOEA_OBJ_NAMES, error));
    MOEA_TRY(compare_names(a, b, MOEA_CONSTRAINT_NAMES, error));
    for (size_t k = 0; k < a->n_obj + a->n_constraints; k++) {
        double there[2], here[2];
        find_limits(a, k, there);
        find_limits(b, k, here);
        if (k < a->n_obj && a->maximize[k] != b->maximize[k])
            return DIFFERS("maximize is %s there for %s", a->maximize[k] ? "true" : "false",
                           moea_name_of_output(b, k).text);
        if (!are_equal(there, here, 2))
            return DIFFERS("the limits of %s are (%.15g, %.15g) there, and (%.15g, %.15g) here",
                           moea_name_of_output(b, k).text, there[0], there[1], here[0], here[1]);
        if (there[0] == there[1] && a->equality_tol != b->equality_tol)
            return a->equality_tol == MOEA_AUTO ? DIFFERS("equality_tol has its default there")
                                                : DIFFERS("equality_tol is %g there", a->equality_tol);
    }
    if (a->region != b->region ||
        (a->region && (a->side != b->side || a->warmup != b->warmup || !are_equal(a->limits, b->limits, a->n_obj))))
        return DIFFERS("it has another region");
    if (a->n_directions != b->n_directions || !are_equal(a->directions, b->directions, a->n_directions * a->n_obj))
        return DIFFERS("it has other directions");
    if (a->noisy == 1 && b->noisy == 0)
        return DIFFERS("it is noisy, and here noisy is false");
    return MOEA_OK;
}

static moea_status compare_options(const moea_engine *saved, const moea_engine *wanted, moea_error *error)
{
    const moea_options *a = &saved->search.options;
    moea_options b = wanted->search.options;
    const char *name;
    double values[2];
    b.batch = a->batch;
    b.history = a->history;
    b.expected_evals = a->expected_evals;
    b.model_evals = a->model_evals;
    const bool may_be_default =
        a->algorithm == MOEA_DEFAULT || a->algorithm == MOEA_ADAPTIVE || a->algorithm == MOEA_SURROGATE;
    if (b.algorithm == MOEA_DEFAULT ? !may_be_default : saved->algorithm != wanted->algorithm)
        return DIFFERS("its algorithm is %s, and here it is %s", saved->algorithm->name,
                       moea_find_algorithm(b.algorithm)->name);
    if (moea_find_other_setting(a, &b, &name, values))
        return DIFFERS("its algorithm's %s is %.15g, and here it is %.15g", name, values[0], values[1]);
    if (a->seed != b.seed)
        return DIFFERS("its seed is %llu, and here it is %llu", (unsigned long long)a->seed,
                       (unsigned long long)b.seed);
    return MOEA_OK;
}

moea_status moea_compare_studies(const moea_study *saved, const moea_study *wanted)
{
    const moea_problem a = moea_problem_of(saved), b = moea_problem_of(wanted);
    moea_error *error = saved->engine->error;
    MOEA_TRY(compare_variables(&a, &b, error));
    MOEA_TRY(compare_outputs(&a, &b, error));
    return compare_options(saved->engine, wanted->engine, error);
}

/* ---- Other outputs ---- */

int64_t moea_history_after(const moea_study *self, const moea_study *wanted)
{
    return self->record.history == 0 || wanted->record.history == 1 ? wanted->record.history : self->record.history;
}

static const char *name_of_output(const moea_problem *p, size_t k)
{
    const char *const *names = k < p->n_obj ? p->obj_names : p->constraint_names;
    return names ? names[k < p->n_obj ? k : k - p->n_obj] : NULL;
}

/* The old output that new output k is, or SIZE_MAX. The search starts after the last match, as most keep their order.
 */
static size_t find_output(const moea_problem *old, const moea_problem *next, size_t k, size_t *cursor)
{
    const size_t n = old->n_obj + old->n_constraints, place = k < next->n_obj ? k : k - next->n_obj + old->n_obj;
    const bool has_place = k < next->n_obj ? k < old->n_obj : place < n;
    const char *name = name_of_output(next, k);
    if (!name || (has_place && !name_of_output(old, place)))
        return has_place ? place : SIZE_MAX;
    for (size_t tried = 0; tried < n; tried++) {
        const char *other = name_of_output(old, *cursor %= n);
        if (other && strcmp(name, other) == 0)
            return (*cursor)++;
        ++*cursor;
    }
    return SIZE_MAX;
}

moea_status moea_change_study(moea_study *self, const moea_study *wanted)
{
    const moea_problem old = moea_problem_of(self), next = moea_problem_of(wanted);
    const size_t n_outputs = next.n_obj + next.n_constraints;
    if (compare_variables(&old, &next, self->engine->error))
        return MOEA_INVALID;
    moea_arena arena = {0};
    size_t *from = MOEA_NEW(&arena, size_t, n_outputs);
    if (!from)
        return moea_no_memory(self->engine->error, "the outputs");
    for (size_t k = 0, cursor = 0; k < n_outputs; k++)
        from[k] = find_output(&old, &next, k, &cursor);
    moea_revision revision;
    const moea_status status = moea_begin_revision(self, n_outputs, from, &revision);
    moea_arena_free(&arena);
    MOEA_TRY(status);
    revision.problem = next;
    revision.problem.noisy = next.noisy == MOEA_AUTO && old.noisy == 1 ? 1 : next.noisy;
    revision.options = wanted->engine->search.options;
    revision.problem.note = next.note ? next.note : old.note;
    revision.options.history = revision.record.history = moea_history_after(self, wanted);
    return moea_rebuild(self, &revision);
}
