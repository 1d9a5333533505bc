/* A cheap estimate, through the public calls. */
#include "support.h"

static const char *const path = "estimate.moea";

typedef struct {
    uint64_t n_calls;
    int code;
} caller;

/* The front lies on the constraint, so about half of all children would violate it. */
static int limited(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                   void *unused)
{
    (void)unused;
    for (size_t i = 0; i < n; i++) {
        const double *x = X + i * n_var;
        F[i * n_obj] = x[0] + x[2] * x[2], F[i * n_obj + 1] = x[1];
        G[i * n_constraints] = 0.6 - x[0] * x[0] - x[1] * x[1];
    }
    return 0;
}

/* Rough objectives, and the exact constraint. */
static int estimate(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                    void *context)
{
    caller *c = context;
    CHECK(n > 0 && isnan(F[n * n_obj - 1]) && isnan(G[0]));
    limited(n, n_var, n_obj, n_constraints, X, F, G, NULL);
    for (size_t i = 0; i < n; i++)
        F[i * n_obj] = 2 * F[i * n_obj] + 1, F[i * n_obj + 1] = NAN;
    c->n_calls += c->code ? 0 : n;
    return c->code;
}

static moea_optimizer *study(const char *file, caller *c)
{
    static const double lower[3] = {0}, upper[3] = {1, 1, 1};
    moea_problem problem;
    moea_problem_init(&problem, sizeof problem);
    problem.n_var = 3, problem.n_obj = 2, problem.n_constraints = 1, problem.lower = lower, problem.upper = upper;
    problem.estimate = 1;
    moea_options options = test_options(MOEA_DEFAULT, 20);
    options.model_evals = 40;
    moea_optimizer *optimizer;
    CHECK((file ? moea_open(file, &problem, &options, &optimizer, NULL)
                : moea_create(&problem, &options, &optimizer, NULL)) == MOEA_OK);
    CHECK(moea_set_estimate(optimizer, estimate, c, MOEA_AUTO) == MOEA_OK);
    return optimizer;
}

/* Returns the constraint. */
static double step(moea_optimizer *optimizer)
{
    double x[3], f[2], g;
    size_t count;
    CHECK(moea_ask(optimizer, 1, x, &count) == MOEA_OK && count == 1);
    limited(1, 3, 2, 1, x, f, &g, NULL);
    CHECK(moea_tell(optimizer, 1, x, f, &g) == MOEA_OK);
    return g;
}

static void an_exact_constraint_holds_after_the_hand_over_too(void)
{
    caller c = {0};
    moea_optimizer *optimizer = study(path, &c);
    for (int i = 0; i < 300; i++) {
        CHECK(step(optimizer) <= 0);
        if (i % 37 == 5)
            check_file_has_state(path, optimizer);
    }
    uint64_t n_estimates;
    double agreement[3];
    CHECK(moea_get_agreement(optimizer, &n_estimates, agreement) == MOEA_OK);
    CHECK(n_estimates == c.n_calls && agreement[0] > 0.99 && isnan(agreement[1]) && agreement[2] == 1);
    moea_destroy(optimizer);
    CHECK(remove(path) == 0);
}

static int stop_after_an_estimate(void *context)
{
    return ((caller *)context)->n_calls > 0;
}

static void an_ask_that_fails_changes_nothing(void)
{
    caller c = {0}, other = {0};
    moea_optimizer *optimizer = study(NULL, &c), *twin = study(NULL, &other);
    for (int i = 0; i < 10; i++) {
        double x[3];
        size_t count;
        c = (caller){.code = i % 2};
        CHECK(moea_set_poll(optimizer, stop_after_an_estimate, &c) == MOEA_OK);
        CHECK(moea_ask(optimizer, 1, x, &count) == MOEA_FUNCTION_FAILED);
        c.code = 0;
        CHECK(moea_set_poll(optimizer, NULL, NULL) == MOEA_OK);
        CHECK(step(optimizer) == step(twin));
        check_same_state(optimizer, twin);
    }
    moea_destroy(optimizer), moea_destroy(twin);
}

static void threads_change_no_bit(void)
{
    caller c = {0};
    moea_optimizer *optimizer = study(NULL, &c), *twin = study(NULL, &c);
    CHECK(moea_set_parallel(twin, 3, run_backwards, NULL) == MOEA_OK);
    for (int i = 0; i < 40; i++)
        CHECK(step(optimizer) == step(twin));
    check_same_state(optimizer, twin);
    moea_destroy(optimizer), moea_destroy(twin);
}

static void wrong_arguments_are_refused(void)
{
    caller c = {0};
    moea_optimizer *optimizer = study(NULL, &c), *plain;
    REFUSED(moea_set_estimate(optimizer, NULL, NULL, MOEA_AUTO), moea_message(optimizer), "NULL");
    REFUSED(moea_set_estimate(optimizer, estimate, &c, -2), moea_message(optimizer), "max_estimates");
    moea_problem problem = test_problem(2);
    const moea_options options = test_options(MOEA_DEFAULT, 20);
    CHECK(moea_create(&problem, &options, &plain, NULL) == MOEA_OK);
    REFUSED(moea_set_estimate(plain, estimate, &c, MOEA_AUTO), moea_message(plain), "made with one");
    problem.estimate = 2;
    REFUSED(moea_change(plain, &problem, &options), moea_message(plain), "estimate must be 0 or 1");
    moea_destroy(optimizer), moea_destroy(plain);
}

int main(void)
{
    remove(path);
    an_exact_constraint_holds_after_the_hand_over_too();
    an_ask_that_fails_changes_nothing();
    threads_change_no_bit();
    wrong_arguments_are_refused();
    return 0;
}
