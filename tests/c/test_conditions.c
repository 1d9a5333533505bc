/* Variables that apply only sometimes, through the public calls. */
#include "support.h"

enum { N = 4, N_DESIGNS = 1 + 2 * (2 + 3) + 1 };

/* x0 is 0 to 3. x1 applies if x0 is 1 or 2, x2 if x1 is 2, and x3 is a constant. */
static const double lower[N] = {0, 0, 5, 0.5}, upper[N] = {3, 2, 7, 0.5};
static const uint8_t integer[N] = {1, 1, 1};
static const size_t variable[] = {2, 1, 1}, decider[] = {1, 0, 0};
static const double from[] = {2, 2, 1}, to[] = {2, 2, 1};

static moea_problem conditional_problem(void)
{
    moea_problem p;
    moea_problem_init(&p, sizeof p);
    p.n_var = N, p.n_obj = 2, p.noisy = 0;
    p.lower = lower, p.upper = upper, p.integer = integer;
    p.n_conditions = 3;
    p.condition_variable = variable, p.condition_decider = decider, p.condition_lower = from, p.condition_upper = to;
    return p;
}

static moea_optimizer *created(int algorithm)
{
    const moea_problem problem = conditional_problem();
    const moea_options options = test_options(algorithm, 6);
    moea_optimizer *optimizer;
    CHECK(moea_create(&problem, &options, &optimizer, NULL) == MOEA_OK);
    return optimizer;
}

static void a_run_ends_after_each_design_once(int algorithm)
{
    moea_optimizer *optimizer = created(algorithm);
    const moea_budget budget = budget_of(100);
    double X[N_DESIGNS * N];
    size_t count;
    int stop;
    CHECK(moea_run(optimizer, evaluate, NULL, &budget, &stop) == MOEA_OK && stop == MOEA_STOP_EXHAUSTED);
    CHECK(moea_get_history(optimizer, N_DESIGNS, X, NULL, NULL, &count) == MOEA_OK && count == N_DESIGNS);
    for (const double *x = X; x < X + N_DESIGNS * N; x += N) {
        CHECK((x[0] == 1 || x[0] == 2 || x[1] == 0) && (x[1] == 2 || x[2] == 5));
        for (const double *other = X; other < x; other += N)
            CHECK(memcmp(x, other, N * sizeof *x) != 0);
    }
    moea_destroy(optimizer);
}

static void only_idle_variables_may_hold_anything(void)
{
    moea_optimizer *optimizer = created(MOEA_NSGA2);
    double x[N] = {3, 2, NAN, 0.5};
    CHECK(moea_snap(optimizer, 1, x, x) == MOEA_OK && x[1] == 0 && x[2] == 5);
    REFUSED(moea_snap(optimizer, 1, (double[]){1, 2, NAN, 0.5}, x), moea_message(optimizer), "X[0, 2]");
    moea_destroy(optimizer);
}

static void a_loaded_study_has_its_conditions_sorted_and_joined(void)
{
    moea_optimizer *optimizer = created(MOEA_NSGA2), *loaded;
    moea_problem p = {.size = sizeof p};
    size_t length;
    uint8_t *bytes = saved(optimizer, &length);
    CHECK(moea_load(bytes, length, &loaded, NULL) == MOEA_OK && moea_describe(loaded, &p, NULL) == MOEA_OK);
    CHECK(p.n_conditions == 2 && p.condition_variable[0] == 1 && p.condition_decider[0] == 0);
    CHECK(p.condition_lower[0] == 1 && p.condition_upper[0] == 2);
    free(bytes);
    moea_destroy(optimizer);
    moea_destroy(loaded);
}

static void wrong_conditions_are_refused(void)
{
    static const struct {
        size_t variable, decider;
        double lower, upper;
        const char *word;
    } cases[] = {{N, 0, 1, 1, "n_var"},          {1, N, 1, 1, "n_var"},          {1, 1, 1, 1, "circle"},
                 {1, 0, 2, 1, "lower <= upper"}, {1, 0, 1, 4, "x1 never takes"}, {1, 0, NAN, 1, "never takes"},
                 {1, 3, 0.5, 0.5, "neither"}};
    const moea_options options = test_options(MOEA_NSGA2, 6);
    moea_problem p = conditional_problem();
    moea_optimizer *optimizer;
    moea_error error;
    p.n_conditions = 1;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        p.condition_variable = &cases[i].variable, p.condition_decider = &cases[i].decider;
        p.condition_lower = &cases[i].lower, p.condition_upper = &cases[i].upper;
        REFUSED(moea_create(&p, &options, &optimizer, &error), error.message, cases[i].word);
    }
    p.condition_upper = NULL;
    REFUSED(moea_create(&p, &options, &optimizer, &error), error.message, "NULL");
}

int main(void)
{
    for (int algorithm = 0; algorithm < n_algorithms(); algorithm++)
        a_run_ends_after_each_design_once(algorithm);
    only_idle_variables_may_hold_anything();
    a_loaded_study_has_its_conditions_sorted_and_joined();
    wrong_conditions_are_refused();
    return 0;
}
