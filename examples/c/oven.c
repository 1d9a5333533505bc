/* A simulation that owns its loop: tuning an oven's PI controller for a small error and little energy.
 *
 * Usage: oven EVALUATIONS [FILE]. With a file, each evaluation is kept there, and the next start resumes the study. */
#include <stdio.h>
#include <stdlib.h>

#include <moea.h>

enum { N_VAR = 2, N_OBJ = 2, ROWS = 100 };

static void simulate(const double *gains, double *objectives, double *overshoot)
{
    const double dt = 0.05, target = 1;
    double heater = 0, oven = 0, integral = 0;
    objectives[0] = objectives[1] = 0;
    *overshoot = -1;
    for (int step = 0; step < 400; step++) {
        const double error = target - oven, power = gains[0] * error + gains[1] * integral;
        integral += dt * error;
        heater += dt * (power - heater);
        oven += dt * (heater - oven) / 4;
        objectives[0] += dt * error * error;
        objectives[1] += dt * power * power;
        if (oven - 1.1 > *overshoot)
            *overshoot = oven - 1.1; /* at most 10% */
    }
}

static void check(moea_status status, const char *cause)
{
    if (status != MOEA_OK) {
        fprintf(stderr, "oven: %s\n", cause);
        exit(EXIT_FAILURE);
    }
}

static moea_optimizer *open_study(const char *path, uint64_t max_evals)
{
    const double lower[N_VAR] = {0.1, 0}, upper[N_VAR] = {10, 3};
    const char *gains[] = {"proportional", "integral"}, *objectives[] = {"error", "energy"}, *limit = "overshoot";
    moea_problem problem = moea_make_problem(N_VAR, N_OBJ, lower, upper);
    problem.n_constraints = 1;
    problem.var_names = gains;
    problem.obj_names = objectives;
    problem.constraint_names = &limit;

    moea_options options;
    moea_options_init(&options, sizeof options, MOEA_DEFAULT);
    options.expected_evals = (int64_t)max_evals;
    options.seed = 1;

    moea_optimizer *optimizer;
    moea_error error;
    check(path ? moea_open(path, &problem, &options, &optimizer, &error)
               : moea_create(&problem, &options, &optimizer, &error),
          error.message);
    return optimizer;
}

int main(int argc, char **argv)
{
    const moea_budget budget = moea_make_budget(argc > 1 ? strtoul(argv[1], NULL, 10) : 2000, 3600);
    moea_optimizer *optimizer = open_study(argc > 2 ? argv[2] : NULL, budget.max_evals);

    int stop;
    check(moea_begin_run(optimizer, 1, 0), moea_message(optimizer));
    for (;;) {
        double x[N_VAR], f[N_OBJ], g;
        int64_t id;
        moea_rows row = {.size = sizeof row, .ids = &id, .F = f, .G = &g};
        check(moea_next(optimizer, &budget, 1, x, &id, &row.n, &stop), moea_message(optimizer));
        if (row.n == 0)
            break;
        simulate(x, f, &g);
        check(moea_tell_rows(optimizer, &row), moea_message(optimizer));
    }
    if (stop == MOEA_STOP_OUTAGE || stop == MOEA_STOP_OTHER_FUNCTION || stop == MOEA_STOP_DISTURBED)
        check(MOEA_FUNCTION_FAILED, moea_message(optimizer)); /* a check of the simulation has failed */
    check(moea_end_run(optimizer), moea_message(optimizer));

    double X[ROWS][N_VAR], F[ROWS][N_OBJ];
    size_t rows;
    check(moea_get_front(optimizer, ROWS, *X, *F, NULL, &rows, NULL), moea_message(optimizer));
    printf("# stopped by %s\n", moea_stop_name(stop));
    puts("# proportional gain, integral gain, squared error, energy");
    for (size_t i = 0; i < rows && i < ROWS; i++)
        printf("%.17g %.17g %.17g %.17g\n", X[i][0], X[i][1], F[i][0], F[i][1]);
    moea_destroy(optimizer);
    return EXIT_SUCCESS;
}
