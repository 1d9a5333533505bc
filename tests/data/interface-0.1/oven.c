/* A simulation that owns its loop: tuning an oven's PI controller for a small error and little energy.
 *
 * Usage: oven EVALUATIONS [STATE]. It resumes from the file STATE if there is one, and saves to it. */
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

static moea_optimizer *create(void)
{
    const double lower[N_VAR] = {0.1, 0}, upper[N_VAR] = {10, 3};
    moea_problem problem;
    moea_problem_init(&problem, sizeof problem);
    problem.n_var = N_VAR;
    problem.n_obj = N_OBJ;
    problem.n_constraints = 1;
    problem.lower = lower;
    problem.upper = upper;

    moea_options options;
    moea_options_init(&options, sizeof options, MOEA_ADAPTIVE);
    options.seed = 1;

    moea_optimizer *optimizer;
    moea_error error;
    check(moea_create(&problem, &options, &optimizer, &error), error.message);
    return optimizer;
}

static moea_optimizer *load(FILE *file)
{
    fseek(file, 0, SEEK_END);
    const size_t length = (size_t)ftell(file);
    void *bytes = malloc(length + 1);
    rewind(file);
    moea_optimizer *optimizer;
    moea_error error;
    check(moea_load(bytes, bytes ? fread(bytes, 1, length, file) : 0, &optimizer, &error), error.message);
    free(bytes);
    fclose(file);
    check(moea_recall(optimizer), moea_message(optimizer));
    return optimizer;
}

static void save(moea_optimizer *optimizer, const char *path)
{
    size_t length;
    check(moea_save(optimizer, NULL, 0, &length), moea_message(optimizer));
    void *bytes = malloc(length);
    check(bytes ? moea_save(optimizer, bytes, length, &length) : MOEA_NO_MEMORY, "cannot save");
    FILE *file = fopen(path, "wb");
    check(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0 ? MOEA_OK : MOEA_INVALID,
          "cannot write the state");
    free(bytes);
}

int main(int argc, char **argv)
{
    const unsigned long budget = argc > 1 ? strtoul(argv[1], NULL, 10) : 2000;
    FILE *saved = argc > 2 ? fopen(argv[2], "rb") : NULL;
    moea_optimizer *optimizer = saved ? load(saved) : create();

    moea_progress progress = {.size = sizeof progress};
    while (moea_get_progress(optimizer, &progress) == MOEA_OK && progress.n_evals < budget) {
        double x[N_VAR], f[N_OBJ], g;
        size_t count;
        check(moea_ask(optimizer, 1, x, &count), moea_message(optimizer));
        if (count == 0)
            break;
        simulate(x, f, &g);
        check(moea_tell(optimizer, 1, x, f, &g), moea_message(optimizer));
    }

    double X[ROWS][N_VAR], F[ROWS][N_OBJ];
    size_t rows;
    check(moea_get_front(optimizer, ROWS, *X, *F, NULL, &rows, NULL), moea_message(optimizer));
    puts("# proportional gain, integral gain, squared error, energy");
    for (size_t i = 0; i < rows && i < ROWS; i++)
        printf("%.17g %.17g %.17g %.17g\n", X[i][0], X[i][1], F[i][0], F[i][1]);
    if (argc > 2)
        save(optimizer, argv[2]);
    moea_destroy(optimizer);
    return EXIT_SUCCESS;
}
