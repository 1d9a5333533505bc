/* The public header, as a C program sees it. */
#include <stdbool.h>

#include "support.h"

static moea_optimizer *create(int algorithm)
{
    const moea_problem problem = test_problem(2);
    const moea_options options = test_options(algorithm, algorithm == MOEA_PDE ? 40 : 12); /* PDE breeds from half */
    moea_optimizer *optimizer;
    CHECK(moea_create(&problem, &options, &optimizer, NULL) == MOEA_OK);
    return optimizer;
}

static void bad_settings_are_refused_with_their_cause(void)
{
    moea_optimizer *optimizer;
    moea_error e;
    const moea_problem good = test_problem(2);
    const moea_options usual = test_options(MOEA_NSGA2, 10);
    moea_problem problem;
    moea_options options;
#define WITH_PROBLEM(change, word)                                                                                     \
    problem = good, change;                                                                                            \
    REFUSED(moea_create(&problem, &usual, &optimizer, &e), e.message, word)
#define WITH_OPTIONS(change, word)                                                                                     \
    options = usual, change;                                                                                           \
    REFUSED(moea_create(&good, &options, &optimizer, &e), e.message, word)
    WITH_PROBLEM(problem.size = 0, "size");
    WITH_PROBLEM(problem.size -= 8, "size");
    WITH_PROBLEM(problem.size += 8, "size");
    WITH_PROBLEM(problem.n_var = 0, "variables");
    WITH_PROBLEM(problem.n_var = SIZE_MAX, "variables");
    WITH_PROBLEM(problem.n_obj = SIZE_MAX, "n_obj");
    WITH_PROBLEM(problem.n_constraints = SIZE_MAX, "n_constraints");
    WITH_PROBLEM(problem.upper = NULL, "NULL");
    WITH_PROBLEM(problem.limits = NULL, "limits");
    WITH_PROBLEM(problem.region = 9, "region");
    WITH_PROBLEM(problem.side = -1, "side");
    WITH_PROBLEM(problem.kind = (const uint8_t[N_VAR]){9}, "MOEA_KIND_");
    WITH_PROBLEM(problem.kind = (const uint8_t[N_VAR]){MOEA_KIND_PERMUTATION}, "bounds (0, n - 1)");
    WITH_PROBLEM(problem.log_scale = (const uint8_t[N_VAR]){1}, "log scale");
    WITH_PROBLEM(problem.step = (const double[N_VAR]){NAN}, "step");
    WITH_PROBLEM(problem.n_options = (const size_t[N_VAR]){2}, "must be a choice");
    WITH_PROBLEM(problem.n_linear = 1, "NULL");
    WITH_PROBLEM(problem.n_linear = SIZE_MAX, "linear constraints");
    WITH_OPTIONS(options.size -= 8, "size");
    WITH_OPTIONS(options.size += 8, "size");
    WITH_OPTIONS(options.algorithm = 99, "algorithm");
    WITH_OPTIONS(options.pop_size = INT64_MIN, "pop_size");
    WITH_OPTIONS(options.batch = 0, "batch");
    WITH_OPTIONS(options.sbx_eta = NAN, "sbx_eta");
    WITH_OPTIONS(options.algorithm = MOEA_PARETO_DE, "variation");
    CHECK(optimizer == NULL);
    REFUSED(moea_create(NULL, &usual, &optimizer, &e), e.message, "NULL");
    REFUSED(moea_create(&good, &usual, NULL, &e), e.message, "NULL");
    REFUSED(moea_open("", &good, &usual, &optimizer, &e), e.message, "path");
    CHECK(moea_options_init(&options, sizeof options - 8, MOEA_NSGA2) == MOEA_INVALID);
    CHECK(moea_problem_init(&problem, sizeof problem - 8) == MOEA_INVALID);
    CHECK(moea_budget_init(&(moea_budget){0}, sizeof(moea_budget) - 8) == MOEA_INVALID);
    CHECK(strcmp(moea_version(), MOEA_VERSION) == 0 && moea_simd_name());
}

static void bad_calls_change_nothing(void)
{
    moea_optimizer *o = create(MOEA_NSGA2), *twin = create(MOEA_NSGA2);
    double x[N_VAR] = {0}, f[2] = {0}, g = 0;
    size_t count;
    CHECK(run_to(o, 30) == MOEA_OK && run_to(twin, 30) == MOEA_OK);
    REFUSED(moea_ask(o, 1, NULL, &count), moea_message(o), "NULL");
    REFUSED(moea_ask(o, SIZE_MAX, x, &count), moea_message(o), "between");
    REFUSED(moea_tell(o, 1, x, f, NULL), moea_message(o), "NULL");
    REFUSED(moea_tell(o, 1, (double[N_VAR]){[6] = NAN}, f, &g), moea_message(o), "X[0, 6]");
    REFUSED(moea_tell_rows(o, &(moea_rows){.size = sizeof(moea_rows) - 8}), moea_message(o), "size");
    moea_rows rows = {sizeof rows, 1, &(int64_t){99}, .F = f, .G = &g};
    REFUSED(moea_tell_rows(o, &rows), moea_message(o), "99 has not been handed out");
    rows = (moea_rows){sizeof rows, 2, (int64_t[]){3, 3}, .F = x, .G = x};
    REFUSED(moea_tell_rows(o, &rows), moea_message(o), "twice");
    rows = (moea_rows){sizeof rows, 1, &(int64_t){3}, .status = &(uint8_t){MOEA_ROW_CANCELLED}};
    REFUSED(moea_tell_rows(o, &rows), moea_message(o), "not pending");
    const moea_budget budget = budget_of(99);
    REFUSED(moea_next(o, &budget, 1, x, rows.ids, &count, &(int){0}), moea_message(o), "no run");
    REFUSED(moea_begin_run(o, 0, 0), moea_message(o), "n_workers");
    REFUSED(moea_save_to(o, NULL), moea_message(o), "path");
    const moea_problem other = mixed_problem(2);
    const moea_options options = test_options(MOEA_NSGA2, 12);
    REFUSED(moea_change(o, &other, &options), moea_message(o), "x2 has another scale");
    REFUSED(moea_save(o, x, sizeof x, &count), moea_message(o), "needed");
    REFUSED(moea_run(o, NULL, NULL, NULL, NULL), moea_message(o), "NULL");
    REFUSED(moea_get_front(o, 0, NULL, NULL, NULL, NULL, NULL), moea_message(o), "NULL");
    REFUSED(moea_get_progress(o, &(moea_progress){0}), moea_message(o), "size");
    REFUSED(moea_set_variation(o, NULL, NULL), moea_message(o), "MOEA_VARIATION_CUSTOM");
    REFUSED(moea_get_rows(o, 7, &rows, &count, NULL), moea_message(o), "MOEA_PART_");
    REFUSED(moea_ask(NULL, 1, x, &count), moea_message(NULL), "NULL");
    check_same_state(o, twin);
    moea_destroy(o);
    moea_destroy(twin);
    moea_destroy(NULL);
}

static int refuse(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                  void *data)
{
    (void)n;
    return evaluate(0, n_var, n_obj, n_constraints, X, F, G, data) + 5;
}

static void a_stopped_saved_and_loaded_run_equals_an_unbroken_one(int algorithm)
{
    moea_optimizer *broken = create(algorithm), *whole = create(algorithm);
    moea_budget budget;
    moea_budget_init(&budget, sizeof budget);
    CHECK(run_to(broken, evaluations_for(algorithm, 401)) == MOEA_OK);
    CHECK(moea_run(broken, refuse, NULL, &budget, NULL) == MOEA_FUNCTION_FAILED && strstr(moea_message(broken), "5"));
    size_t length;
    uint8_t *bytes = saved(broken, &length);
    moea_destroy(broken);
    CHECK(moea_load(bytes, length - 1, &broken, NULL) == MOEA_BAD_STATE && !broken);
    CHECK(moea_load(bytes, length, &broken, NULL) == MOEA_OK);
    const uint64_t end = evaluations_for(algorithm, 1500);
    CHECK(run_to(broken, end) == MOEA_OK && run_to(whole, end) == MOEA_OK);
    check_same_state(broken, whole);

    double F[3][2] = {{0}};
    size_t rows;
    int verdict;
    CHECK(moea_get_front(whole, 2, NULL, *F, NULL, &rows, &verdict) == MOEA_OK);
    CHECK(rows > 2 && verdict == MOEA_FRONT_FOUND && F[0][0] < F[1][0] && F[0][1] < F[1][1] && F[2][0] == 0);
    free(bytes);
    moea_destroy(broken);
    moea_destroy(whole);
}

static int fail(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                void *data)
{
    evaluate(n, n_var, n_obj, n_constraints, X, F, G, data);
    for (size_t i = 0; i < n; i++)
        F[i * n_obj] = G[i] = NAN;
    return 0;
}

static void a_run_that_only_fails_stops_in_the_same_place_whether_or_not_it_was_loaded(void)
{
    moea_optimizer *twins[] = {create(MOEA_NSGA2), create(MOEA_NSGA2)};
    const uint64_t budgets[] = {150, 1000, 1000}, reached[] = {150, 200, 400};
    moea_budget budget;
    moea_budget_init(&budget, sizeof budget);
    for (int round = 0; round < 3; round++) {
        budget.max_evals = budgets[round];
        for (int i = 0; i < 2; i++) {
            moea_progress progress = {.size = sizeof progress};
            int stop;
            CHECK(moea_run(twins[i], fail, NULL, &budget, &stop) == MOEA_OK);
            CHECK(moea_get_progress(twins[i], &progress) == MOEA_OK && progress.n_evals == reached[round]);
            CHECK(stop == (round ? MOEA_STOP_ALL_FAILED : MOEA_STOP_EVALS));
        }
        size_t length;
        uint8_t *bytes = saved(twins[0], &length);
        moea_destroy(twins[0]);
        CHECK(moea_load(bytes, length, &twins[0], NULL) == MOEA_OK);
        free(bytes);
    }
    moea_destroy(twins[0]);
    moea_destroy(twins[1]);
}

static int left_half(size_t n, size_t n_var, const double *X, uint8_t *passes, void *calls)
{
    for (size_t i = 0; i < n; i++)
        if (X[i * n_var] > 0.5)
            passes[i] = 0;
    return --*(int *)calls < 0;
}

static int position_and_sum(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                            double *G, void *unused)
{
    (void)n_var, (void)n_obj, (void)n_constraints, (void)unused;
    for (size_t i = 0; i < n; i++) {
        CHECK(X[2 * i] <= 0.5);
        F[i] = X[2 * i + 1];
        G[i] = 100 * (X[2 * i] + X[2 * i + 1]);
    }
    return 0;
}

static void limits_a_precheck_and_cancelling_work_together(void)
{
    moea_problem problem;
    moea_problem_init(&problem, sizeof problem);
    problem.n_var = 2, problem.n_obj = problem.n_constraints = 1;
    problem.lower = (double[]){0, 0}, problem.upper = (double[]){1, 1};
    problem.output_lower = (double[]){-INFINITY, 75};
    const moea_options options = test_options(MOEA_ADAPTIVE, 10);
    moea_optimizer *optimizer;
    moea_error e;
    REFUSED(moea_create(&problem, &options, &optimizer, &e), e.message, "go together");
    problem.output_upper = (double[]){INFINITY, 74};
    REFUSED(moea_create(&problem, &options, &optimizer, &e), e.message, "(75, 74) of output 1");
    problem.output_upper = (double[]){INFINITY, INFINITY};
    CHECK(moea_create(&problem, &options, &optimizer, NULL) == MOEA_OK);

    double x[2], f, g;
    size_t count;
    int calls = 0;
    moea_budget budget;
    moea_budget_init(&budget, sizeof budget);
    budget.max_evals = 2000;
    CHECK(moea_set_precheck(optimizer, left_half, &calls) == MOEA_OK);
    CHECK(moea_ask(optimizer, 1, x, &count) == MOEA_FUNCTION_FAILED);
    calls = INT32_MAX;
    CHECK(moea_ask(optimizer, 1, x, &count) == MOEA_OK && moea_cancel(optimizer, 1, x) == MOEA_OK);
    REFUSED(moea_cancel(optimizer, 1, x), moea_message(optimizer), "not pending");
    CHECK(moea_run(optimizer, position_and_sum, NULL, &budget, NULL) == MOEA_OK);
    CHECK(moea_get_front(optimizer, 1, x, &f, &g, &count, NULL) == MOEA_OK);
    CHECK(f >= 0.25 && f < 0.26 && g >= 75 && g == 100 * (x[0] + x[1]));
    moea_destroy(optimizer);
}

static void the_number_of_threads_changes_no_bit(bool noisy)
{
    moea_problem problem = test_problem(4);
    problem.n_constraints = 5, problem.n_equalities = 1, problem.noisy = noisy;
    const moea_options options = test_options(MOEA_SURROGATE, 12);
    const size_t threads[] = {1, 2, SIZE_MAX};
    moea_optimizer *runs[3];
    for (size_t i = 0, calls = 0; i < 3; i++, calls = 0) {
        CHECK(moea_create(&problem, &options, &runs[i], NULL) == MOEA_OK);
        REFUSED(moea_set_parallel(runs[i], 0, run_backwards, NULL), moea_message(runs[i]), "n_threads");
        CHECK(moea_set_parallel(runs[i], threads[i], run_backwards, &calls) == MOEA_OK);
        CHECK(run_to(runs[i], 19) == MOEA_OK && (calls > 0) == (i > 0));
        calls = 0;
        CHECK(moea_set_parallel(runs[i], 0, NULL, NULL) == MOEA_OK && run_to(runs[i], 20) == MOEA_OK && calls == 0);
        check_same_state(runs[0], runs[i]);
    }
    for (size_t i = 0; i < 3; i++)
        moea_destroy(runs[i]);
}

static void kernels_work_and_check_their_arguments(void)
{
    const double F[] = {0, 3, 1, 1, 2, 2, 3, 0};
    int64_t rank[4];
    uint8_t mask[4];
    moea_error e;
    CHECK(moea_pareto_rank(4, 2, F, NULL, rank, &e) == MOEA_OK && rank[1] == 0 && rank[2] == 1);
    CHECK(moea_is_nondominated(4, 2, F, (const uint8_t[]){1, 1}, mask, &e) == MOEA_OK && !mask[1] && mask[2]);
    CHECK(moea_pareto_rank(0, 2, NULL, NULL, NULL, &e) == MOEA_OK);
    REFUSED(moea_pareto_rank(4, 2, F, NULL, NULL, &e), e.message, "NULL");
    REFUSED(moea_pareto_rank(SIZE_MAX, 2, F, NULL, rank, &e), e.message, "rows");
    REFUSED(moea_select(4, 2, F, NULL, 5, rank, &e), e.message, "k must");
    REFUSED(moea_crowding_distance(4, 0, F, 1, NULL, &e), e.message, "objectives");
    REFUSED(moea_xmeans(4, 2, F, 1, 4, 0, NULL, NULL, NULL, NULL, &e), e.message, "NULL");
}

int main(void)
{
    bad_settings_are_refused_with_their_cause();
    bad_calls_change_nothing();
    for (int algorithm = 0; algorithm < n_algorithms(); algorithm++)
        a_stopped_saved_and_loaded_run_equals_an_unbroken_one(algorithm);
    a_run_that_only_fails_stops_in_the_same_place_whether_or_not_it_was_loaded();
    limits_a_precheck_and_cancelling_work_together();
    the_number_of_threads_changes_no_bit(false);
    the_number_of_threads_changes_no_bit(true);
    kernels_work_and_check_their_arguments();
    return 0;
}
