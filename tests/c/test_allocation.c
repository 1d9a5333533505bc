/* Fails each allocation in turn. The call must report it, and must then succeed as if nothing had happened.
 */
#include "support.h"

#include "calls/metamodel.h"

static size_t reported;
static int leaving_nothing_fails; /* see LEAVES_NOTHING */

/* Waiting for the disk would take most of the time. */
int fsync(int file);
int fsync(int file)
{
    (void)file;
    return 0;
}

/* Runs a call, and runs it again if it has failed. Some can do without the memory, as a sweep of the record can. */
#define SURVIVES(call)                                                                                                 \
    do {                                                                                                               \
        const size_t before = allocations;                                                                             \
        const moea_status status = (call);                                                                             \
        const int met = before < failing_allocation && failing_allocation <= allocations;                              \
        CHECK(status == MOEA_OK || (met && status == MOEA_NO_MEMORY));                                                 \
        reported += (size_t)met;                                                                                       \
        CHECK(!status || (call) == MOEA_OK);                                                                           \
    } while (0)

/* A call that only reads, or that makes a new study, needs no play for each of its allocations: it leaves nothing when
 * it fails. One play makes them all fail, one after the other, and the other plays do not count them. */
#define LEAVES_NOTHING(call)                                                                                           \
    do {                                                                                                               \
        const size_t counted = allocations, failing = failing_allocation;                                              \
        moea_status status;                                                                                            \
        failing_allocation = 0;                                                                                        \
        do {                                                                                                           \
            allocations = 0;                                                                                           \
            failing_allocation += (size_t)leaving_nothing_fails;                                                       \
            status = (call);                                                                                           \
            CHECK(status == (failing_allocation && failing_allocation <= allocations ? MOEA_NO_MEMORY : MOEA_OK));     \
        } while (status);                                                                                              \
        allocations = counted, failing_allocation = failing;                                                           \
    } while (0)

static moea_optimizer *whole_life(int algorithm)
{
    enum { MANY = 90 };
    double X[MANY * N_VAR], F[MANY * 3], G[MANY], start[N_VAR] = {0, 1, 0, 0.5, 0, 1, 2};
    const char *extras[MANY] = {"a folder", NULL, "another"};
    moea_problem problem = mixed_problem(3);
    problem.noisy = algorithm == MOEA_NSGA2 || algorithm == MOEA_SURROGATE;
    const size_t many = algorithm == MOEA_SURROGATE ? 4 : MANY; /* its noisy front fits models to them all */
    moea_options options = test_options(algorithm, 8);
    options.history = 1;
    options.model_evals = algorithm == MOEA_DEFAULT ? 9 : MOEA_AUTO; /* one design after the first batch */
    moea_optimizer *optimizer, *loaded;
    size_t count, length;
    LEAVES_NOTHING(moea_create(&problem, &options, &optimizer, NULL));
    SURVIVES(moea_set_note(optimizer, "a note"));
    SURVIVES(moea_set_parallel(optimizer, 2, run_backwards, NULL));
    SURVIVES(moea_start_from(optimizer, 1, start, NULL, NULL));
    SURVIVES(run_to(optimizer, algorithm == MOEA_SURROGATE ? 8 : 30));
    SURVIVES(moea_ask(optimizer, algorithm == MOEA_SURROGATE ? 1 : many, X, &count));
    for (size_t i = count * N_VAR; i < many * N_VAR; i++)
        X[i] = X[i - count * N_VAR];
    evaluate(many, N_VAR, 3, 1, X, F, G, NULL);
    SURVIVES(
        moea_tell_rows(optimizer, &(moea_rows){sizeof(moea_rows), many, .X = X, .F = F, .G = G, .extras = extras}));
    static uint8_t file[1 << 18];
    CHECK(moea_save(optimizer, file, sizeof file, &length) == MOEA_OK);
    LEAVES_NOTHING(moea_load(file, length, &loaded, NULL));
    check_same_state(optimizer, loaded);
    SURVIVES(moea_tell(optimizer, many, X, F, G)); /* now as designs that were not asked for */
    LEAVES_NOTHING(moea_get_front(optimizer, MANY, X, F, G, &count, NULL));
    LEAVES_NOTHING(moea_get_rows(optimizer, MOEA_PART_FRONT, &(moea_rows){sizeof(moea_rows), MANY, .extras = extras},
                                 &count, NULL));
    LEAVES_NOTHING(moea_get_limits(optimizer, F));
    moea_destroy(loaded);
    return optimizer;
}

static int passes_all(size_t n, size_t n_var, const double *X, uint8_t *passes, void *unused)
{
    (void)n, (void)n_var, (void)X, (void)passes, (void)unused;
    return 0;
}

/* With a path the study has a file, which must end with the same state. */
static moea_optimizer *experiments(const char *path)
{
    moea_problem problem = {.size = sizeof problem, .n_var = 2, .n_obj = 1, .n_constraints = 1, .n_linear = 1};
    problem.lower = (double[]){0, 0}, problem.upper = problem.linear = (double[]){1, 1};
    problem.linear_lower = &(double){0}, problem.linear_upper = &(double){1};
    problem.output_lower = (double[]){0, 1}, problem.output_upper = (double[]){9, 2};
    moea_options options = test_options(MOEA_NSGA2, 4);
    options.history = 1;
    double X[4];
    size_t count;
    int64_t ids[2];
    moea_optimizer *optimizer;
    const moea_rows beyond = {sizeof beyond,
                              1,
                              .X = (double[]){2, 0},
                              .F = &(double){1},
                              .G = &(double){1},
                              .status = &(uint8_t){MOEA_ROW_BEYOND},
                              .extras = &(const char *){"old"}};
    const moea_rows told = {
        sizeof told, 1, ids, .F = &(double){2}, .G = &(double){1}, .extras = &(const char *){"new"}};
    const moea_rows corrected = {sizeof corrected, 1, ids, .F = &(double){3}, .G = &(double){1.5}};
    SURVIVES(path ? moea_open(path, &problem, &options, &optimizer, NULL)
                  : moea_create(&problem, &options, &optimizer, NULL));
    SURVIVES(moea_tell_rows(optimizer, &beyond));
    SURVIVES(moea_set_precheck(optimizer, passes_all, NULL));
    SURVIVES(moea_ask_rows(optimizer, 2, (double[]){0.5, NAN}, X, ids, &count));
    SURVIVES(moea_cancel(optimizer, 1, X + 2));
    SURVIVES(moea_tell_rows(optimizer, &told));
    SURVIVES(moea_tell_rows(optimizer, &corrected));
    problem.obj_names = (const char *[]){"mass"};
    options.pop_size = 6;
    SURVIVES(moea_change(optimizer, &problem, &options));
    double f;
    LEAVES_NOTHING(moea_get_front(optimizer, 1, X + 2, &f, NULL, &count, NULL));
    CHECK(count == 1 && X[2] == 0.5 && X[3] == X[1] && f == 3);
    if (!path)
        return optimizer;
    moea_optimizer *resumed;
    options.batch = 2;
    SURVIVES(moea_open(path, &problem, &options, &resumed, NULL));
    SURVIVES(moea_ask(optimizer, 1, X, &count));
    SURVIVES(moea_save_to(resumed, "allocation-copy.moea"));
    SURVIVES(moea_save_to(optimizer, "allocation-copy.moea"));
    moea_destroy(resumed);
    moea_destroy(optimizer);
    SURVIVES(moea_open(path, NULL, NULL, &optimizer, NULL));
    size_t length;
    const uint8_t *bytes = contents_of(path, &length);
    moea_destroy(optimizer);
    LEAVES_NOTHING(moea_load(bytes, length, &optimizer, NULL));
    CHECK(remove(path) == 0 && remove("allocation-copy.moea") == 0);
    return optimizer;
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

enum { KERNELS = 7 };

/* Each has a round of its own, since a round is played once for each of its allocations. */
static void kernel(int which)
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
    if (which == KERNELS - 1)
        metamodel();
    else
        SURVIVES(which == 0   ? moea_pareto_rank(ROWS, 3, F, maximize, rows, NULL)
                 : which == 1 ? moea_is_nondominated(ROWS, 3, F, maximize, (uint8_t *)rows, NULL)
                 : which == 2 ? moea_crowding_distance(ROWS, 3, F, 1, out, NULL)
                 : which == 3 ? moea_select(ROWS, 3, F, maximize, 99, rows, NULL)
                 : which == 4 ? moea_de_trials(ROWS, 3, F, lower, upper, &options, out, NULL)
                              : moea_xmeans(ROWS, 3, F, 1, 4, 0, &k, rows, out, &(double){0}, NULL));
}

typedef struct {
    uint64_t until_steady; /* evaluations */
    size_t allocations;    /* at that time */
} watch;

static int never_fail(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                      void *context)
{
    watch *w = context;
    w->allocations = w->until_steady > 0 ? allocations : w->allocations;
    w->until_steady -= MOEA_MIN(w->until_steady, n);
    evaluate(n, n_var, n_obj, n_constraints, X, F, G, NULL);
    for (size_t i = 0; i < n * n_obj; i++)
        F[i] = isnan(F[i]) ? 9 : F[i];
    return 0;
}

/* Without a history, and without failures, which get rows in any case. */
static void a_steady_generation_allocates_nothing(int algorithm)
{
    moea_problem problem = mixed_problem(3);
    problem.noisy = 0;
    moea_options options = test_options(algorithm, 10);
    options.history = 0;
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
        size_t length;
        uint8_t *bytes = saved(optimizer, &length); /* loading drops the index that the given rows have needed */
        moea_destroy(optimizer);
        CHECK(moea_load(bytes, length, &optimizer, NULL) == MOEA_OK);
        free(bytes);
        reached = 2, more = 4;
    }
    watch w = {.until_steady = reached};
    CHECK(run_with(optimizer, never_fail, &w, reached + more, NULL) == MOEA_OK && allocations == w.allocations);
    moea_destroy(optimizer);
}

/* Each algorithm has a round; then come the experiments, without and with a file, and the kernels. */
static moea_optimizer *play(int round)
{
    if (round < n_algorithms())
        return whole_life(round);
    if (round < n_algorithms() + 2)
        return experiments(round == n_algorithms() ? NULL : "allocation.moea");
    kernel(round - n_algorithms() - 2);
    return NULL;
}

int main(void)
{
    remove("allocation.moea"), remove("allocation-copy.moea");
    for (int round = 0; round < n_algorithms() + 2 + KERNELS; round++) {
        allocations = failing_allocation = reported = 0;
        moea_optimizer *expected = play(round);
        const size_t total = allocations;
        for (failing_allocation = 0; failing_allocation <= total; failing_allocation++) {
            allocations = 0;
            leaving_nothing_fails = failing_allocation == 0;
            moea_optimizer *optimizer = play(round);
            if (expected)
                check_same_state(optimizer, expected);
            moea_destroy(optimizer);
        }
        CHECK(total > (round < n_algorithms() + 2 ? 10 : 0) && reported == total);
        failing_allocation = 0;
        if (round < n_algorithms())
            a_steady_generation_allocates_nothing(round);
        moea_destroy(expected);
    }
    return 0;
}
