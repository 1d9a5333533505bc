/* MOEA_DEFAULT: what it chooses, that a study keeps it, and the hand-over from models to Adaptive. */
#include "support.h"

static const char *const path = "default.moea";

static moea_options options_of(moea_optimizer *optimizer)
{
    moea_options options = test_options(MOEA_NSGA2, 4);
    CHECK(moea_describe(optimizer, NULL, &options) == MOEA_OK);
    return options;
}

static moea_options expecting(int64_t evaluations)
{
    moea_options options = test_options(MOEA_DEFAULT, 20);
    options.expected_evals = evaluations;
    options.model_evals = MOEA_AUTO;
    return options;
}

static moea_optimizer *study(const char *file, moea_options options)
{
    const moea_problem problem = test_problem(2);
    moea_optimizer *optimizer;
    CHECK((file ? moea_open(file, &problem, &options, &optimizer, NULL)
                : moea_create(&problem, &options, &optimizer, NULL)) == MOEA_OK);
    return optimizer;
}

static void it_chooses_by_the_expected_evaluations(void)
{
    const int64_t cases[][2] = {{MOEA_AUTO, 500}, {50, 500}, {1000, 500}, {1001, 200}, {4999, 200}, {5000, 0}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        moea_optimizer *optimizer = study(NULL, expecting(cases[i][0]));
        CHECK(options_of(optimizer).model_evals == cases[i][1]);
        moea_destroy(optimizer);
    }
}

static int64_t batch_in_a_run(moea_optimizer *optimizer, size_t n_workers, int is_asynchronous)
{
    CHECK(moea_begin_run(optimizer, n_workers, is_asynchronous) == MOEA_OK);
    const int64_t batch = options_of(optimizer).batch;
    CHECK(moea_end_run(optimizer) == MOEA_OK);
    return batch;
}

static void a_run_sets_the_batch_of_the_default_alone(void)
{
    moea_optimizer *modelled = study(NULL, expecting(50)), *quick = study(NULL, expecting(5000)),
                   *named = study(NULL, test_options(MOEA_SURROGATE, 20));
    for (uint64_t evaluations = 0; evaluations <= 9; evaluations += 9) { /* before it has begun, and after */
        CHECK(!evaluations || (run_to(modelled, evaluations) == MOEA_OK && run_to(quick, evaluations) == MOEA_OK));
        CHECK(batch_in_a_run(modelled, 4, 0) == 4 && batch_in_a_run(modelled, 4, 1) == MOEA_AUTO);
        CHECK(batch_in_a_run(quick, 11, 0) == 11 && batch_in_a_run(quick, 10, 0) == MOEA_AUTO);
        CHECK(progress_of(modelled).n_evals == evaluations);
    }
    CHECK(batch_in_a_run(named, 4, 0) == MOEA_AUTO);
    moea_destroy(modelled), moea_destroy(quick), moea_destroy(named);
}

static void a_study_keeps_its_choice_when_it_is_resumed_or_changed(void)
{
    moea_destroy(study(path, expecting(2000)));
    const moea_options larger = expecting(100000);
    moea_optimizer *optimizer = study(path, larger);
    CHECK(options_of(optimizer).model_evals == 200);
    const moea_problem problem = test_problem(3);
    CHECK(moea_begin_run(optimizer, 4, 0) == MOEA_OK && moea_change(optimizer, &problem, &larger) == MOEA_OK);
    CHECK(options_of(optimizer).model_evals == 200 && options_of(optimizer).batch == 4);
    CHECK(moea_end_run(optimizer) == MOEA_OK);
    check_file_has_state(path, optimizer);
    moea_destroy(optimizer);
    CHECK(remove(path) == 0);
}

static void step(moea_optimizer *optimizer, double *X, size_t *n)
{
    double F[2 * 2], G[2];
    CHECK(moea_ask(optimizer, 2, X, n) == MOEA_OK && *n > 0);
    evaluate(*n, N_VAR, 2, 1, X, F, G, NULL);
    CHECK(moea_tell(optimizer, *n, X, F, G) == MOEA_OK);
}

static void a_journal_and_a_state_carry_a_study_across_the_hand_over(void)
{
    const moea_options options = test_options(MOEA_DEFAULT, 20);
    moea_optimizer *whole = study(NULL, options), *loaded = study(NULL, options);
    while (progress_of(whole).n_evals < 3 * FEW_MODELLED) {
        moea_optimizer *resumed = study(path, options);
        double X[2 * N_VAR];
        size_t n, length;
        step(whole, X, &n), step(resumed, X, &n), step(loaded, X, &n);
        uint8_t *bytes = saved(loaded, &length);
        moea_destroy(loaded);
        CHECK(moea_load(bytes, length, &loaded, NULL) == MOEA_OK);
        check_same_state(whole, loaded);
        check_same_state(whole, resumed);
        free(bytes);
        moea_destroy(resumed);
    }
    CHECK(progress_of(whole).batch > 1);
    moea_destroy(whole), moea_destroy(loaded);
    CHECK(remove(path) == 0);
}

static int refuse_at(void *left)
{
    return --*(int *)left == 0;
}

/* The given rows lie on one front. With 9 objectives they are ranked block by block. */
static void the_choice_of_a_large_front_can_be_given_up(size_t n_obj)
{
    enum { N = 12000, KEPT = 1100 };
    const double lower = 0, upper = N;
    double *X = malloc(N * sizeof *X), *F = malloc(N * n_obj * sizeof *F), *fronts = malloc(2 * KEPT * sizeof *X);
    for (size_t i = 0; i < N; i++)
        for (size_t k = 0; k < n_obj; k++)
            F[i * n_obj + k] = k == 1 ? -(X[i] = (double)i) : (double)(i * (2 * k * k * k + 1) % N);
    moea_problem problem;
    CHECK(moea_problem_init(&problem, sizeof problem) == MOEA_OK);
    problem.n_var = 1, problem.n_obj = n_obj, problem.lower = &lower, problem.upper = &upper;
    moea_options options;
    CHECK(moea_options_init(&options, sizeof options, MOEA_ADAPTIVE) == MOEA_OK);
    options.pop_size = KEPT;
    moea_optimizer *optimizer;
    CHECK(moea_create(&problem, &options, &optimizer, NULL) == MOEA_OK);
    CHECK(moea_start_from(optimizer, N, X, F, NULL) == MOEA_OK);
    size_t count;
    int left = 0;
    CHECK(moea_set_poll(optimizer, refuse_at, &left) == MOEA_OK);
    CHECK(moea_get_front(optimizer, KEPT, fronts, NULL, NULL, &count, NULL) == MOEA_OK && count == KEPT && left < 0);
    for (int polls = -left; polls > 0; polls /= 2) {
        left = polls;
        CHECK(moea_get_front(optimizer, KEPT, fronts + KEPT, NULL, NULL, &count, NULL) == MOEA_FUNCTION_FAILED);
        CHECK(left == 0 && strstr(moea_message(optimizer), "poll"));
    }
    CHECK(moea_get_front(optimizer, KEPT, fronts + KEPT, NULL, NULL, &count, NULL) == MOEA_OK);
    CHECK(memcmp(fronts, fronts + KEPT, KEPT * sizeof *fronts) == 0 && fronts[0] == 0);
    moea_destroy(optimizer);
    free(X), free(F), free(fronts);
}

int main(void)
{
    remove(path);
    the_choice_of_a_large_front_can_be_given_up(2);
    the_choice_of_a_large_front_can_be_given_up(9);
    it_chooses_by_the_expected_evaluations();
    a_run_sets_the_batch_of_the_default_alone();
    a_study_keeps_its_choice_when_it_is_resumed_or_changed();
    a_journal_and_a_state_carry_a_study_across_the_hand_over();
    return 0;
}
