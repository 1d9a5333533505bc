#include "algorithms/surrogate/handover.h"

/* Tuned on the tuning problems of benchmarks/problems/expensive.py and smooth. A second size is the fuzzers'. */
enum { LEAST_MODELLED = MOEA_SIZE(500, 30), MODELLED_PER_VARIABLE = MOEA_SIZE(10, 0) };

/* With more, descents meet them from fewer evaluations, and the models take seconds for each design. */
enum { MOST_EQUALITIES = 12 };

/* The larger a budget, the cheaper the function is likely to be, and the less a start matters. The default's row is the
 * first whose budget is not exceeded. After the last there are no models. */
static const struct {
    int64_t budget;
    double most_designs, most_work;
} starts[] = {{500, INFINITY, INFINITY}, {1000, INFINITY, 12000}, {4999, 200, 3000}};

enum { SHORTEST_START = 20 }; /* fewer designs teach the models nothing */
#define VARIABLES_PER_WORK 25

static moea_status check_limits(const moea_problem *problem, moea_error *error)
{
    const struct {
        const char *name;
        size_t count, most;
    } sizes[] = {{"variables", problem->n_var, MOEA_SURROGATE_MAX_VARIABLES},
                 {"objectives", problem->n_obj, MOEA_SURROGATE_MAX_OBJECTIVES},
                 {"constraints", problem->n_constraints, MOEA_SURROGATE_MAX_CONSTRAINTS}};
    for (size_t i = 0; i < MOEA_COUNT(sizes); i++)
        if (sizes[i].count > sizes[i].most)
            return moea_invalid(error, "Surrogate takes at most %zu %s; got %zu. %s", sizes[i].most, sizes[i].name,
                                sizes[i].count,
                                problem->estimate ? "Only its models can use an estimate, so leave that out"
                                                  : "Adaptive has no such limit");
    return MOEA_OK;
}

static size_t count_equalities(const moea_problem *problem)
{
    size_t n = problem->n_equalities;
    for (size_t k = 0; k < problem->n_obj + problem->n_constraints && problem->output_lower; k++)
        n += problem->output_lower[k] == problem->output_upper[k];
    return n;
}

static int64_t usual_model_evals(const moea_problem *problem)
{
    const size_t n = MOEA_MAX(LEAST_MODELLED, MODELLED_PER_VARIABLE * problem->n_var);
    return count_equalities(problem) > MOST_EQUALITIES ? 0 : (int64_t)n;
}

moea_status moea_fit_surrogate(moea_options *options, const moea_problem *problem, moea_error *error)
{
    if (options->model_evals == MOEA_AUTO || (problem->estimate && options->model_evals == 0))
        options->model_evals = usual_model_evals(problem);
    if (problem->estimate && options->model_evals == 0)
        return moea_invalid(error, "estimate needs models, which take at most %d equalities; got %zu", MOST_EQUALITIES,
                            count_equalities(problem));
    return check_limits(problem, error);
}

/* Of choosing one design. A unit is about half a millisecond. */
static double work_per_design(const moea_problem *problem)
{
    return (double)(problem->n_obj + problem->n_constraints) * (double)(1 + count_equalities(problem)) *
           (1 + (double)problem->n_var / VARIABLES_PER_WORK);
}

static int64_t length_of_start(int64_t budget, const moea_problem *problem)
{
    for (size_t i = 0; i < MOEA_COUNT(starts); i++) {
        const double most = moea_min(starts[i].most_designs, starts[i].most_work / work_per_design(problem));
        if (budget <= starts[i].budget)
            return most < SHORTEST_START ? 0 : (int64_t)moea_min(most, (double)usual_model_evals(problem));
    }
    return 0;
}

static moea_status choose(moea_options *options, const moea_problem *problem, moea_error *error)
{
    if (problem->estimate)
        return moea_fit_surrogate(options, problem, error);
    if (problem->jac || check_limits(problem, NULL))
        options->model_evals = 0;
    else if (options->model_evals == MOEA_AUTO)
        options->model_evals = length_of_start(options->expected_evals, problem);
    return MOEA_OK;
}

/* The choice is saved, so that it holds for a study whatever a later release would choose. */
static moea_status transfer_handover(void *setup, moea_stream *stream)
{
    moea_options *options = &((moea_setup *)setup)->options;
    moea_transfer_64(stream, &options->expected_evals, 1);
    moea_transfer_64(stream, &options->model_evals, 1);
    return MOEA_OK;
}

const moea_section moea_handover_sections[1] = {
    {.name = "hand-over", .transfer = transfer_handover, .is_used = moea_always},
};

static const moea_setting settings[] = {
    MOEA_WHOLE(expected_evals, MOEA_AUTO, 0, (double)INT64_MAX),
    MOEA_WHOLE(model_evals, MOEA_AUTO, 0, (double)INT64_MAX),
};

/* It only chooses. Surrogate or Adaptive then runs (registry.h). */
const moea_algorithm moea_default = {
    .name = "the default",
    .least_pop_size = 2,
    .keeps_variation = true,
    .settings = MOEA_LIST(settings),
    .fit = choose,
    .setup_sections = MOEA_LIST(moea_handover_sections),
};
