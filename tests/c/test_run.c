/* moea_run under a time limit and with a function that stops it, and the picked design. */
#include <time.h>

#include "support.h"

enum { POPULATION = 16, END = 4 * POPULATION };

typedef struct {
    size_t allowed, n_done; /* it stops the run after `allowed` designs */
    double seconds;         /* that each takes */
    int omits_derivatives;  /* of the design at which it stops; otherwise its constraint */
} solver;

static int solve_with_jac(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                          double *G, const uint8_t *wanted, double *J, void *data)
{
    solver *s = data;
    for (size_t i = n; i-- > 0; s->n_done++) { /* backwards, so that the finished rows are not the first */
        const int is_last = s->n_done == s->allowed;
        const uint8_t flag = wanted && wanted[i] && !is_last;
        if (is_last && s->omits_derivatives && !wanted[i])
            return 7;
        differentiate(1, n_var, n_obj, n_constraints, X + i * n_var, F + i * n_obj, G + i, &flag,
                      flag ? J + i * (n_obj + 1) * n_var : NULL, NULL);
        if (is_last && !s->omits_derivatives)
            G[i] = NAN;
        if (is_last)
            return 7;
        for (const clock_t start = clock(); (double)(clock() - start) < s->seconds * CLOCKS_PER_SEC;)
            ;
    }
    return 0;
}

static int solve(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                 void *data)
{
    return solve_with_jac(n, n_var, n_obj, n_constraints, X, F, G, NULL, NULL, data);
}

static moea_optimizer *create(int algorithm, int jac)
{
    static const double lower[] = {-1, -1, -1}, upper[] = {2, 2, 2};
    static const uint8_t maximize[] = {0, 1};
    moea_problem problem = moea_make_problem(3, 2, lower, upper);
    problem.n_constraints = 1, problem.maximize = maximize, problem.jac = jac, problem.noisy = 0;
    const moea_options options = test_options(algorithm, POPULATION);
    moea_optimizer *optimizer;
    CHECK(moea_create(&problem, &options, &optimizer, NULL) == MOEA_OK);
    return optimizer;
}

/* Finishes the run, and destroys its handle. */
static void check_ends_like_an_unbroken_run(moea_optimizer *broken, int algorithm, int jac)
{
    moea_optimizer *both[] = {broken, create(algorithm, jac)};
    const moea_budget budget = budget_of(END);
    double X[2][END * 3], F[2][END * 2], G[2][END];
    for (int k = 0; k < 2; k++) {
        size_t n;
        CHECK((jac ? moea_run_jac(both[k], differentiate, NULL, &budget, NULL)
                   : moea_run(both[k], evaluate, NULL, &budget, NULL)) == MOEA_OK);
        CHECK(moea_get_history(both[k], END, X[k], F[k], G[k], &n) == MOEA_OK && n == END);
        moea_destroy(both[k]);
    }
    CHECK(!memcmp(X[0], X[1], sizeof *X) && !memcmp(F[0], F[1], sizeof *F) && !memcmp(G[0], G[1], sizeof *G));
}

static void a_function_that_stops_the_run_loses_no_finished_design(int jac)
{
    const int algorithm = jac ? MOEA_ADAPTIVE : MOEA_NSGA2;
    const moea_budget budget = budget_of(END);
    for (size_t allowed = 0; allowed < END; allowed++) {
        moea_optimizer *o = create(algorithm, jac);
        solver s = {.allowed = allowed, .omits_derivatives = jac};
        CHECK((jac ? moea_run_jac(o, solve_with_jac, &s, &budget, NULL) : moea_run(o, solve, &s, &budget, NULL)) ==
              MOEA_FUNCTION_FAILED);
        CHECK(strstr(moea_message(o), "returned 7"));
        CHECK(progress_of(o).n_evals == allowed && progress_of(o).n_failed == 0 && progress_of(o).n_pending == 0);
        check_ends_like_an_unbroken_run(o, algorithm, jac);
    }
}

static void the_clock_stops_a_run_within_a_batch_and_changes_no_design(void)
{
    moea_optimizer *o = create(MOEA_NSGA2, 0);
    moea_budget budget = moea_make_budget(END, 0.05);
    solver s = {.allowed = SIZE_MAX, .seconds = 0.02};
    int stop;
    while (s.n_done < 5) { /* each run has the time anew */
        const size_t before = s.n_done;
        CHECK(moea_run(o, solve, &s, &budget, &stop) == MOEA_OK && stop == MOEA_STOP_TIME);
        CHECK(s.n_done - before <= 4 && progress_of(o).n_evals == s.n_done);
    }
    CHECK(moea_check_budget(o, &budget, &stop) == MOEA_OK && stop == MOEA_STOP_TIME);
    check_ends_like_an_unbroken_run(o, MOEA_NSGA2, 0);

    o = create(MOEA_NSGA2, 0);
    budget.max_time = 600;
    CHECK(moea_check_budget(o, &budget, &stop) == MOEA_OK && stop == MOEA_STOP_NONE);
    CHECK(moea_run(o, evaluate, NULL, &budget, &stop) == MOEA_OK && stop == MOEA_STOP_EVALS);
    budget.max_time = 0;
    REFUSED(moea_run(o, evaluate, NULL, &budget, &stop), moea_message(o), "max_time");
    budget.max_time = NAN;
    REFUSED(moea_check_budget(o, &budget, &stop), moea_message(o), "max_time");
    check_ends_like_an_unbroken_run(o, MOEA_NSGA2, 0);
}

static void a_heavy_weight_picks_the_best_of_its_objective(void)
{
    moea_optimizer *o = create(MOEA_NSGA2, 0);
    double x[3], f[2], g, X[POPULATION][3], F[POPULATION][2];
    size_t n;
    int verdict;
    REFUSED(moea_get_pick(o, NULL, x, f, &g, &verdict), moea_message(o), "empty");
    CHECK(verdict == MOEA_FRONT_EMPTY && run_to(o, 200) == MOEA_OK);
    CHECK(moea_get_front(o, POPULATION, *X, *F, NULL, &n, NULL) == MOEA_OK && n > 2);
    CHECK(moea_get_pick(o, (const double[]){0, 1}, x, f, &g, &verdict) == MOEA_OK && verdict == MOEA_FRONT_FOUND);
    CHECK(!memcmp(x, X[n - 1], sizeof x) && !memcmp(f, F[n - 1], sizeof f) && g == x[0] - 0.9);
    CHECK(moea_get_pick(o, (const double[]){1, 0}, NULL, f, NULL, NULL) == MOEA_OK && f[0] == F[0][0]);
    REFUSED(moea_get_pick(o, (const double[]){0, 0}, x, f, &g, NULL), moea_message(o), "weights");
    REFUSED(moea_get_pick(o, (const double[]){1, -1}, x, f, &g, NULL), moea_message(o), "weights");
    CHECK(moea_pick(2, 2, (const double[]){NAN, NAN, 1, 1}, NULL, NULL, &n, NULL) == MOEA_OK && n == 1);
    moea_destroy(o);
}

enum { BATCH = 8, SPARED = 3 * BATCH };

static int misses_the_outage(int64_t id)
{
    return id != MOEA_CHECK && (id <= SPARED - BATCH || id == SPARED);
}

static int always(int64_t id)
{
    return id >= 0;
}

/* A run on two workers, which is left after so many batches and checks. */
static int run_with_workers(moea_optimizer *optimizer, int (*succeeds)(int64_t id), size_t n_rounds)
{
    const moea_budget budget = budget_of(1000);
    int stop = MOEA_STOP_NONE;
    CHECK(moea_begin_run(optimizer, 2, 0) == MOEA_OK);
    while (!stop && n_rounds-- > 0) {
        double X[BATCH * N_VAR], F[BATCH * 2], G[BATCH] = {0};
        int64_t ids[BATCH];
        moea_rows rows = {sizeof rows, .ids = ids, .F = F, .G = G};
        CHECK(moea_next(optimizer, &budget, BATCH, X, ids, &rows.n, &stop) == MOEA_OK);
        for (size_t i = 0; i < 2 * rows.n; i++)
            F[i] = succeeds(ids[i / 2]) ? X[i / 2 * N_VAR + i % 2] : NAN;
        CHECK(rows.n == 0 || moea_tell_rows(optimizer, &rows) == MOEA_OK);
    }
    return stop;
}

/* Workers take several designs each, so a batch's last design may end before its first begins. */
static void an_outage_that_spares_the_last_design_of_a_batch_leaves_no_failure(int is_killed)
{
    const char *path = "outage.moea";
    moea_problem problem = test_problem(2);
    problem.noisy = 0;
    const moea_options options = test_options(MOEA_NSGA2, BATCH);
    moea_optimizer *optimizer;
    remove(path);
    CHECK(moea_open(path, &problem, &options, &optimizer, NULL) == MOEA_OK);
    const int stop = run_with_workers(optimizer, misses_the_outage, is_killed ? SPARED / BATCH : SIZE_MAX);
    CHECK(stop == (is_killed ? MOEA_STOP_NONE : MOEA_STOP_OUTAGE));
    CHECK(progress_of(optimizer).n_failed == (is_killed ? BATCH - 1 : 0));
    moea_destroy(optimizer);
    CHECK(moea_open(path, &problem, &options, &optimizer, NULL) == MOEA_OK);
    CHECK(run_with_workers(optimizer, always, SIZE_MAX) == MOEA_STOP_EVALS && progress_of(optimizer).n_failed == 0);
    moea_destroy(optimizer);
    remove(path);
}

int main(void)
{
    an_outage_that_spares_the_last_design_of_a_batch_leaves_no_failure(0);
    an_outage_that_spares_the_last_design_of_a_batch_leaves_no_failure(1);
    a_function_that_stops_the_run_loses_no_finished_design(0);
    a_function_that_stops_the_run_loses_no_finished_design(1);
    the_clock_stops_a_run_within_a_batch_and_changes_no_design();
    a_heavy_weight_picks_the_best_of_its_objective();
    return 0;
}
