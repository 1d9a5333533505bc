/* What the C tests share: a check that works in any build type, and a small problem that uses every feature.
 */
#ifndef MOEA_TEST_SUPPORT_H
#define MOEA_TEST_SUPPORT_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "moea.h"

#define CHECK(condition)                                                                                               \
    do {                                                                                                               \
        if (!(condition)) {                                                                                            \
            fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition);                                    \
            abort();                                                                                                   \
        }                                                                                                              \
    } while (0)

#define REFUSED(call, message, word) CHECK((call) == MOEA_INVALID && strstr(message, word))

enum { N_VAR = 7, MOST_OBJECTIVES = 6 };
enum { FEW_MODELLED = 14 }; /* the default hands over so early, so that every test of it crosses the hand-over */

static inline int n_algorithms(void)
{
    int count = 0;
    for (moea_options options; moea_options_init(&options, sizeof options, count) == MOEA_OK;)
        count++;
    return count;
}

/* Arithmetic alone, so that every platform is told the same values. Some designs fail. */
static inline int evaluate(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                           double *G, void *user_data)
{
    (void)user_data;
    for (size_t i = 0; i < n; i++, X += n_var) {
        for (size_t k = 0; k < n_obj; k++) {
            double sum = 0;
            for (size_t j = 0; j < n_var; j++)
                sum += (X[j] - (j == k)) * (X[j] - (j == k));
            F[i * n_obj + k] = X[0] < -1.8 ? NAN : k == 1 ? -sum : sum;
        }
        for (size_t c = 0; c < n_constraints; c++)
            G[i * n_constraints + c] = X[c % n_var] - 0.9;
    }
    return 0;
}

/* The same as a moea_jac_function. `wanted` may be NULL for all. */
static inline int differentiate(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                                double *G, const uint8_t *wanted, double *J, void *user_data)
{
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < n_obj + n_constraints && (!wanted || wanted[i]); k++)
            for (size_t j = 0; j < n_var; j++)
                J[(i * (n_obj + n_constraints) + k) * n_var + j] =
                    k < n_obj ? (k == 1 ? -2 : 2) * (X[i * n_var + j] - (j == k)) : j == (k - n_obj) % n_var;
    return evaluate(n, n_var, n_obj, n_constraints, X, F, G, user_data);
}

static inline moea_problem test_problem(size_t n_obj)
{
    static const double lower[N_VAR] = {-2, -2, -2, -2, -2, -3, 0.5}, upper[N_VAR] = {2, 2, 2, 2, 2, 3, 0.5};
    static const double fractions[MOST_OBJECTIVES] = {0.1, 0.1, INFINITY, 0.1, 0.1, 0.1};
    static const uint8_t integer[N_VAR] = {[5] = 1}, maximize[MOST_OBJECTIVES] = {0, 1};
    moea_problem problem;
    CHECK(moea_problem_init(&problem, sizeof problem) == MOEA_OK);
    problem.n_var = N_VAR;
    problem.n_obj = n_obj;
    problem.n_constraints = 1;
    problem.lower = lower;
    problem.upper = upper;
    problem.integer = integer;
    problem.maximize = maximize;
    problem.region = MOEA_REGION_FRACTIONS;
    problem.limits = fractions;
    return problem;
}

/* The same with every kind of variable, and linear constraints on some. */
static inline moea_problem mixed_problem(size_t n_obj)
{
    static const double lower[N_VAR] = {-2, 1e-3, -2}, upper[N_VAR] = {2, 2, 2, 0, 2, 2, 2};
    static const double step[N_VAR] = {[2] = 0.05}, options[] = {0.5, -1, 0.25};
    static const double rows[2 * N_VAR] = {1, 1, 1, [N_VAR] = 1, -1, 0, 1}, low[] = {1, -INFINITY}, high[] = {1, 1};
    static const uint8_t log_scale[N_VAR] = {0, 1};
    static const uint8_t kind[N_VAR] = {
        [3] = MOEA_KIND_CHOICE, MOEA_KIND_PERMUTATION, MOEA_KIND_PERMUTATION, MOEA_KIND_PERMUTATION};
    static const size_t n_options[N_VAR] = {[3] = 3};
    moea_problem p = test_problem(n_obj);
    p.lower = lower, p.upper = upper, p.integer = NULL, p.kind = kind, p.log_scale = log_scale, p.step = step;
    p.n_options = n_options, p.options = options;
    p.n_linear = 2, p.linear = rows, p.linear_lower = low, p.linear_upper = high;
    return p;
}

static inline moea_options test_options(int algorithm, int64_t pop_size)
{
    moea_options options;
    CHECK(moea_options_init(&options, sizeof options, algorithm) == MOEA_OK);
    options.pop_size = pop_size;
    options.seed = 1;
    options.model_evals = algorithm == MOEA_DEFAULT ? FEW_MODELLED : options.model_evals;
    return options;
}

/* Surrogate thinks a thousand times longer than the others, so it gets fewer evaluations. */
static inline uint64_t evaluations_for(int algorithm, uint64_t usual)
{
    return algorithm == MOEA_SURROGATE ? usual / 50 + 10 : usual;
}

static inline moea_budget budget_of(uint64_t evaluations)
{
    moea_budget budget;
    CHECK(moea_budget_init(&budget, sizeof budget) == MOEA_OK);
    budget.max_evals = evaluations;
    return budget;
}

static inline moea_progress progress_of(moea_optimizer *optimizer)
{
    moea_progress progress = {.size = sizeof progress};
    CHECK(moea_get_progress(optimizer, &progress) == MOEA_OK);
    return progress;
}

/* moea_run without the clock, whose seconds would make any two records differ. `stop` may be NULL. */
static inline moea_status run_with(moea_optimizer *optimizer, moea_function function, void *user_data,
                                   uint64_t evaluations, int *stop)
{
    enum { ROWS = 32 };
    double X[ROWS * N_VAR], F[ROWS * MOST_OBJECTIVES], G[ROWS * N_VAR];
    int64_t ids[ROWS];
    int reason = MOEA_STOP_NONE;
    const moea_budget budget = budget_of(evaluations);
    moea_problem p = {.size = sizeof p};
    moea_rows rows = {sizeof rows, .ids = ids, .F = F, .G = G};
    moea_status status = moea_begin_run(optimizer, 1, 0);
    CHECK(moea_describe(optimizer, &p, NULL) == MOEA_OK);
    while (!status && !(status = moea_next(optimizer, &budget, ROWS, X, ids, &rows.n, &reason)) && !reason) {
        CHECK(rows.n > 0);
        status = function(rows.n, p.n_var, p.n_obj, p.n_constraints, X, F, G, user_data)
                     ? MOEA_FUNCTION_FAILED
                     : moea_tell_rows(optimizer, &rows);
    }
    if (stop)
        *stop = reason;
    const moea_status ending = moea_end_run(optimizer);
    return status ? status : ending;
}

static inline moea_status run_to(moea_optimizer *optimizer, uint64_t evaluations)
{
    return run_with(optimizer, evaluate, NULL, evaluations, NULL);
}

/* As a moea_parallel_function, in an order that no loop of the core has. It counts its calls, if it has a counter. */
static inline void run_backwards(size_t n, moea_task task, void *context, void *counter)
{
    CHECK(n >= 2);
    if (counter)
        ++*(size_t *)counter;
    while (n-- > 0)
        task(context, n);
}

/* calloc, which tests/c/allocator.c leaves alone. */
static inline uint8_t *saved(moea_optimizer *optimizer, size_t *length)
{
    CHECK(moea_save(optimizer, NULL, 0, length) == MOEA_OK);
    uint8_t *bytes = calloc(*length, 1);
    CHECK(bytes && moea_save(optimizer, bytes, *length, length) == MOEA_OK);
    return bytes;
}

static inline void check_same_state(moea_optimizer *a, moea_optimizer *b)
{
    size_t length_a, length_b;
    uint8_t *bytes_a = saved(a, &length_a), *bytes_b = saved(b, &length_b);
    CHECK(length_a == length_b && memcmp(bytes_a, bytes_b, length_a) == 0);
    free(bytes_a);
    free(bytes_b);
}

/* The contents of a file, which stay until the next call. */
static inline uint8_t *contents_of(const char *path, size_t *length)
{
    static uint8_t bytes[1 << 21];
    FILE *file = fopen(path, "rb");
    CHECK(file && (*length = fread(bytes, 1, sizeof bytes, file)) < sizeof bytes && fclose(file) == 0);
    return bytes;
}

static inline void write_file(const char *path, const void *bytes, size_t length)
{
    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0);
}

static inline void check_file_has_state(const char *path, moea_optimizer *optimizer)
{
    moea_optimizer *opened;
    CHECK(moea_open(path, NULL, NULL, &opened, NULL) == MOEA_OK);
    check_same_state(opened, optimizer);
    moea_destroy(opened);
}

/* From allocator.c. */
extern size_t allocations, failing_allocation, largest_allocation;

#endif
