/* Fails each allocation in turn. The call must report it, and must then succeed as if nothing had happened.
 */
#include "support.h"

#include "engine/ask.h"
#include "engine/metamodel.h"
#include "engine/rebuild.h"
#include "engine/start.h"

static size_t reported;

/* Runs a call, and runs it again if it was the one that met the failure. */
#define SURVIVES(call)                                                                                                 \
    do {                                                                                                               \
        const size_t before = allocations;                                                                             \
        const moea_status status = (call);                                                                             \
        const int met = before < failing_allocation && failing_allocation <= allocations;                              \
        CHECK(status == (met ? MOEA_NO_MEMORY : MOEA_OK));                                                             \
        reported += (size_t)met;                                                                                       \
        CHECK(!met || (call) == MOEA_OK);                                                                              \
    } while (0)

static moea_optimizer *whole_life(int algorithm)
{
    enum { MANY = 90 };
    double X[MANY * N_VAR], F[MANY * 3], G[MANY], start[N_VAR] = {0, 1, 0, 0.5, 0, 1, 2};
    const char *extras[MANY] = {"a folder", NULL, "another"};
    moea_problem problem = mixed_problem(3);
    problem.noisy = algorithm == MOEA_NSGA2 || algorithm == MOEA_SURROGATE;
    moea_options options = test_options(algorithm, 8);
    options.history = 1;
    moea_optimizer *optimizer, *loaded;
    size_t count, length, entry;
    SURVIVES(moea_create(&problem, &options, &optimizer, NULL));
    SURVIVES(moea_set_note(optimizer, "a note"));
    SURVIVES(moea_set_parallel(optimizer, 2, run_backwards, NULL));
    SURVIVES(moea_start_from(optimizer, 1, start, NULL, NULL));
    SURVIVES(run_to(optimizer, algorithm == MOEA_SURROGATE ? 8 : 60));
    SURVIVES(moea_ask(optimizer, algorithm == MOEA_SURROGATE ? 1 : MANY, X, &count));
    for (size_t i = count * N_VAR; i < MANY * N_VAR; i++)
        X[i] = X[i - count * N_VAR];
    evaluate(MANY, N_VAR, 3, 1, X, F, G, NULL);
    static uint8_t file[1 << 18];
    CHECK(moea_save(optimizer, file, sizeof file, &length) == MOEA_OK);
    CHECK(moea_journal_tell_extras(optimizer, MANY, X, F, G, extras, file + length, sizeof file - length, &entry) ==
          MOEA_OK);
    SURVIVES(moea_tell_extras(optimizer, MANY, X, F, G, extras));
    SURVIVES(moea_load(file, length + entry, &loaded, NULL));
    check_same_state(optimizer, loaded);
    SURVIVES(moea_tell(optimizer, MANY, X, F, G)); /* now as designs that were not asked for */
    SURVIVES(moea_get_front(optimizer, MANY, X, F, G, &count, NULL));
    SURVIVES(moea_get_extras(optimizer, MOEA_PART_FRONT, MANY, extras, &count));
    SURVIVES(moea_get_limits(optimizer, F));
    moea_destroy(loaded);
    return optimizer;
}

static int passes_all(size_t n, size_t n_var, const double *X, uint8_t *passes, void *unused)
{
    (void)n, (void)n_var, (void)X, (void)passes, (void)unused;
    return 0;
}

static void experiments(void)
{
    moea_problem problem = {.size = sizeof problem, .n_var = 2, .n_obj = 1, .n_constraints = 1, .n_linear = 1};
    problem.lower = (double[]){0, 0}, problem.upper = problem.linear = (double[]){1, 1};
    problem.linear_lower = &(double){0}, problem.linear_upper = &(double){1};
    problem.output_lower = (double[]){0, 1}, problem.output_upper = (double[]){9, 2};
    moea_options options = test_options(MOEA_NSGA2, 4);
    options.history = 1;
    double X[4];
    size_t count;
    moea_optimizer *optimizer, *rebuilt;
    const moea_evaluations known = {1,   (double[]){2, 0}, &(double){1}, &(double){1}, &(const char *){"old"}, NULL,
                                    NULL};
    const moea_revision revision = {.given = known, .ranked = {1, X, known.F, known.G, .numbers = &(uint64_t){1}}};
    SURVIVES(moea_create(&problem, &options, &optimizer, NULL));
    SURVIVES(moea_add_known(optimizer, &known));
    SURVIVES(moea_set_precheck(optimizer, passes_all, NULL));
    SURVIVES(moea_ask_fixed(optimizer, 2, (double[]){0.5, NAN}, X, &count));
    SURVIVES(moea_cancel(optimizer, 1, X + 2));
    SURVIVES(moea_rebuild(optimizer, &problem, &revision, &rebuilt));
    SURVIVES(moea_get_front(rebuilt, 1, X + 2, NULL, NULL, &count, NULL));
    CHECK(count == 1 && X[2] == 0.5 && X[3] == X[1]);
    moea_destroy(optimizer);
    moea_destroy(rebuilt);
}

static void metamodel(void)
{
    enum { ROWS = 5 };
    const moea_problem problem = {
        .size = sizeof problem, .n_var = 1, .n_obj = 1, .lower = &(double){0}, .upper = &(double){4}};
    const moea_options options = test_options(MOEA_NSGA2, 4);
    const double y[ROWS] = {3, 1, 0, 1, 2}, repeats[ROWS] = {1, 1, 2, 1, 1};
    double X[ROWS], index;
    uint32_t rows[ROWS];
    size_t count;
    moea_moments moments[ROWS];
    moea_optimizer *optimizer;
    moea_metamodel *model;
    SURVIVES(moea_create(&problem, &options, &optimizer, NULL));
    SURVIVES(moea_sweep_variable(optimizer, 0, ROWS, X));
    SURVIVES(moea_choose_training_rows(optimizer, ROWS, X, (moea_subset_rule){.most = ROWS}, rows, &count));
    SURVIVES(moea_metamodel_fit(optimizer, ROWS, X, repeats, (moea_output_values){.y = y}, &model));
    SURVIVES(moea_metamodel_predict(model, ROWS, X, moments));
    SURVIVES(moea_metamodel_importance(model, &index));
    CHECK(count == ROWS && fabs(moments[0].mean - 3) < 0.01 && index > 0.9);
    moea_metamodel_destroy(model);
    moea_destroy(optimizer);
}

static void kernels(void)
{
    enum { ROWS = 2500 };
    static double F[ROWS * 3], out[ROWS * 3];
    static int64_t rows[ROWS];
    const double lower[3] = {0}, upper[3] = {1000, 1000, 1000};
    const uint8_t maximize[3] = {1};
    const moea_options options = test_options(MOEA_PARETO_DE, 4);
    size_t k;
    for (size_t i = 0; i < ROWS * 3; i++)
        F[i] = (double)(i * i % 997);
    SURVIVES(moea_pareto_rank(ROWS, 3, F, maximize, rows, NULL));
    SURVIVES(moea_is_nondominated(ROWS, 3, F, maximize, (uint8_t *)rows, NULL));
    SURVIVES(moea_crowding_distance(ROWS, 3, F, 1, out, NULL));
    SURVIVES(moea_select(ROWS, 3, F, maximize, 99, rows, NULL));
    SURVIVES(moea_de_trials(ROWS, 3, F, lower, upper, &options, out, NULL));
    SURVIVES(moea_xmeans(ROWS, 3, F, 1, 4, 0, &k, rows, out, &(double){0}, NULL));
    metamodel();
    experiments();
}

static void a_steady_generation_allocates_nothing(int algorithm)
{
    const moea_problem problem = mixed_problem(3);
    const moea_options options = test_options(algorithm, 10);
    moea_optimizer *optimizer;
    CHECK(moea_create(&problem, &options, &optimizer, NULL) == MOEA_OK);
    uint64_t reached = 3000, more = 3000;
    if (algorithm == MOEA_SURROGATE) { /* its memory of designs fills up during the run */
        enum { KNOWN = 2045 };
        static double X[KNOWN][N_VAR], F[KNOWN][3], G[KNOWN];
        for (size_t i = 0; i < KNOWN; i++) {
            const double share = 1e-4 * (double)i;
            memcpy(X[i], (double[]){-share, 1 + share, 0, 0.5, 0, 1, 2}, sizeof *X);
        }
        evaluate(KNOWN, N_VAR, 3, 1, (double *)X, (double *)F, G, NULL);
        CHECK(moea_start_from(optimizer, KNOWN, (double *)X, (double *)F, G) == MOEA_OK);
        reached = 1, more = 4;
    }
    CHECK(run_to(optimizer, reached) == MOEA_OK);
    const size_t before = allocations;
    CHECK(run_to(optimizer, reached + more) == MOEA_OK && allocations == before);
    moea_destroy(optimizer);
}

int main(void)
{
    for (int algorithm = 0; algorithm <= n_algorithms(); algorithm++) { /* the last round is the kernels' */
        moea_optimizer *expected = NULL;
        allocations = failing_allocation = reported = 0;
        if (algorithm < n_algorithms())
            expected = whole_life(algorithm);
        else
            kernels();
        const size_t total = allocations;
        for (failing_allocation = 1; failing_allocation <= total; failing_allocation++) {
            allocations = 0;
            if (expected) {
                moea_optimizer *optimizer = whole_life(algorithm);
                check_same_state(optimizer, expected);
                moea_destroy(optimizer);
            } else {
                kernels();
            }
        }
        CHECK(total > 10 && reported == total);
        failing_allocation = 0;
        if (expected)
            a_steady_generation_allocates_nothing(algorithm);
        moea_destroy(expected);
    }
    return 0;
}
