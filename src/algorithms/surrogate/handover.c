#include "algorithms/surrogate/handover.h"

/* In evaluations. Tuned on the tuning problems of benchmarks/problems/expensive.py. A second size is the fuzzers'. */
enum {
    LEAST_MODELLED = MOEA_SIZE(500, 30),
    MODELLED_PER_VARIABLE = MOEA_SIZE(10, 0),
    MODELLED_BUDGET = 1000, /* the default has Surrogate's hand-over up to this */
    QUICK_BUDGET = 5000,    /* and no models from this on */
    MODELLED_START = 200,
};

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
            return moea_invalid(error, "Surrogate takes at most %zu %s; got %zu. Adaptive has no such limit",
                                sizes[i].most, sizes[i].name, sizes[i].count);
    return MOEA_OK;
}

static int64_t usual_model_evals(const moea_problem *problem)
{
    return (int64_t)MOEA_MAX(LEAST_MODELLED, MODELLED_PER_VARIABLE * problem->n_var);
}

moea_status moea_fit_surrogate(moea_options *options, const moea_problem *problem, moea_error *error)
{
    if (options->model_evals == MOEA_AUTO)
        options->model_evals = usual_model_evals(problem);
    return check_limits(problem, error);
}

static moea_status choose(moea_options *options, const moea_problem *problem, moea_error *error)
{
    (void)error;
    const int64_t budget = options->expected_evals;
    if (check_limits(problem, NULL))
        options->model_evals = 0;
    else if (options->model_evals == MOEA_AUTO)
        options->model_evals = budget <= MODELLED_BUDGET ? usual_model_evals(problem)
                               : budget < QUICK_BUDGET   ? MODELLED_START
                                                         : 0;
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
