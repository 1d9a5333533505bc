/* A host's floating-point state neither changes what the library computes, nor is changed by it. */
#define _GNU_SOURCE /* for feenableexcept */
#include <fenv.h>
#if defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>
#define HAS_SSE
#endif

#include "support.h"

enum { TRAPS = 1, ROUNDS_UP = 2, FLUSHES = 4, HAS_FLAGS = 8, ALL_HABITS = 15 };
enum { FUNCTION, REPAIR, VARIATION, PRECHECK, POLL, PARALLEL, N_CALLBACKS };
enum { SSE_FLUSH_BITS = 0x8040, SSE_TRAP_MASKS = 0x1F80, ARM_FLUSH_BIT = 1 << 24, ROWS = 12, N_OBJ = 3 };

typedef struct {
    int flags, rounding;
    uint64_t traps, registers;
} float_state;

static int habits;
static float_state expected;
static size_t calls[N_CALLBACKS];

static float_state present_state(void)
{
    float_state now = {fetestexcept(FE_ALL_EXCEPT), fegetround(), 0, 0};
#if defined(__GLIBC__)
    now.traps = (uint64_t)fegetexcept();
#endif
#if defined(HAS_SSE)
    now.registers = _mm_getcsr();
#elif defined(__aarch64__)
    __asm__ volatile("mrs %0, fpcr" : "=r"(now.registers));
#endif
    return now;
}

static int state_is_as_expected(void)
{
    const float_state now = present_state();
    return now.flags == expected.flags && now.rounding == expected.rounding && now.traps == expected.traps &&
           now.registers == expected.registers;
}

static void take_default_state(void)
{
    fesetenv(FE_DFL_ENV);
#if defined(HAS_SSE)
    _mm_setcsr(SSE_TRAP_MASKS); /* MinGW's fesetenv resets only the x87 unit */
#endif
}

static void take_up(int chosen)
{
    take_default_state();
    if (chosen & HAS_FLAGS)
        feraiseexcept(FE_OVERFLOW | FE_INVALID);
    if (chosen & ROUNDS_UP)
        fesetround(FE_UPWARD);
#if defined(HAS_SSE)
    _mm_setcsr((_mm_getcsr() | (chosen & FLUSHES ? SSE_FLUSH_BITS : 0)) & ~(chosen & TRAPS ? SSE_TRAP_MASKS : 0u));
#elif defined(__aarch64__)
    __asm__ volatile("msr fpcr, %0" : : "r"(present_state().registers | (chosen & FLUSHES ? ARM_FLUSH_BIT : 0)));
#endif
#if defined(__GLIBC__)
    if (chosen & TRAPS && !(chosen & HAS_FLAGS)) /* with a flag, this would set off a trap in the test's own code */
        feenableexcept(FE_ALL_EXCEPT);
#endif
    expected = present_state();
}

#define CALL(call) CHECK((call) == MOEA_OK && state_is_as_expected())

/* A callback computes in the default state, so that every host tells the same values. */
static void enter(int callback)
{
    CHECK(state_is_as_expected());
    calls[callback]++;
    take_default_state();
}

/* It leaves other flags than it found, and the library must keep these. */
static int leave(void)
{
    take_up(habits ^= HAS_FLAGS);
    return 0;
}

static int function(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                    void *optimizer)
{
    size_t count;
    CALL(moea_get_front(optimizer, 0, NULL, NULL, NULL, &count, NULL));
    enter(FUNCTION);
    evaluate(n, n_var, n_obj, n_constraints, X, F, G, NULL);
    return leave();
}

static int repair(size_t n, size_t n_var, double *X, void *unused)
{
    (void)n, (void)n_var, (void)X, (void)unused;
    enter(REPAIR);
    return leave();
}

static int vary(size_t n, size_t n_var, const double *first, const double *second, uint64_t seed, double *children,
                void *unused)
{
    (void)seed, (void)unused;
    enter(VARIATION);
    for (size_t i = 0; i < n * n_var; i++)
        children[i] = i % n_var < 5 ? (first[i] + second[i]) / 2.5 : first[i];
    return leave();
}

static int precheck(size_t n, size_t n_var, const double *X, uint8_t *passes, void *unused)
{
    (void)unused;
    enter(PRECHECK);
    for (size_t i = 0; i < n; i++)
        passes[i] = X[i * n_var + 1] < 1.5;
    return leave();
}

static int poll(void *unused)
{
    (void)unused;
    enter(POLL);
    return leave();
}

/* Each task finds another state, as it would on another thread. */
static void run_tasks(size_t n, moea_task task, void *context, void *unused)
{
    (void)unused;
    enter(PARALLEL);
    for (size_t i = 0; i < n; i++) {
        take_up(i % 2 ? habits : habits & ~ROUNDS_UP);
        task(context, i);
        CHECK(state_is_as_expected());
    }
    leave();
}

/* All that the library has returned. It is compared as bytes, since the test must not compute in the host's state. */
typedef struct {
    double X[ROWS * N_VAR], F[ROWS * N_OBJ], G[ROWS], errors[ROWS * N_OBJ], trace[ROWS * N_OBJ], limits[N_OBJ];
    double distance[ROWS], trials[ROWS * N_VAR], centers[3 * N_VAR], bic;
    double changed[ROWS * N_OBJ];
    int64_t tiny_rank[2], chosen[2], labels[ROWS];
    uint8_t tiny_mask[2], fits[ROWS], status[ROWS], state[1 << 17];
    moea_error error;
} outcome;

static void run_study(int algorithm, outcome *out)
{
    moea_problem problem = test_problem(N_OBJ);
    moea_options options = test_options(algorithm, ROWS);
    moea_optimizer *optimizer, *loaded;
    moea_budget budget;
    size_t n, length;
    uint64_t counts[ROWS];
    int answer;
    problem.noisy = algorithm == MOEA_PARETO_DE ? 1 : MOEA_AUTO;
    options.history = 0; /* a record would have the seconds of each evaluation */
    if (algorithm == MOEA_SPEA2)
        options.variation = MOEA_VARIATION_CUSTOM;
    CALL(moea_create(&problem, &options, &optimizer, NULL));
    CALL(moea_set_repair(optimizer, repair, NULL));
    CALL(moea_set_poll(optimizer, poll, NULL));
    CALL(moea_set_parallel(optimizer, 2, run_tasks, NULL));
    if (algorithm == MOEA_SPEA2)
        CALL(moea_set_variation(optimizer, vary, NULL));
    CALL(moea_start_from(optimizer, 1, problem.upper, NULL, NULL));
    CALL(moea_ask(optimizer, 3, out->X, &n));
    CALL(moea_set_precheck(optimizer, precheck, NULL));
    CALL(moea_snap(optimizer, n, out->X, out->X));
    function(2, N_VAR, N_OBJ, 1, out->X, out->F, out->G, optimizer);
    CALL(moea_tell(optimizer, 2, out->X, out->F, out->G));
    CALL(moea_cancel(optimizer, 1, out->X + 2 * N_VAR));
    CALL(moea_budget_init(&budget, sizeof budget));
    budget.max_evals = algorithm == MOEA_SURROGATE || algorithm == MOEA_DEFAULT ? 36 : 300;
    CALL(moea_run(optimizer, function, optimizer, &budget, NULL));
    CALL(moea_check_budget(optimizer, &budget, &answer));
    CALL(moea_save(optimizer, out->state, sizeof out->state, &length));
    CALL(moea_load(out->state, length, &loaded, NULL));
    CALL(moea_get_front(loaded, ROWS, out->X, out->F, out->G, &n, NULL));
    CALL(moea_get_errors(loaded, ROWS, out->errors, NULL, counts, &n));
    CALL(moea_get_trace(loaded, ROWS, counts, out->trace, &n));
    CALL(moea_is_advancing(loaded, &answer));
    CALL(moea_get_limits(loaded, out->limits));
    moea_destroy(optimizer);
    moea_destroy(loaded);
}

static void run_file(outcome *out)
{
    static const char path[] = "host.moea", copy[] = "host-copy.moea";
    static const double fixed[N_VAR] = {0.3, NAN, NAN, NAN, NAN, NAN, NAN};
    moea_problem problem = test_problem(N_OBJ);
    const moea_options options = test_options(MOEA_NSGA2, ROWS);
    const moea_budget budget = budget_of(100);
    moea_optimizer *optimizer;
    int64_t ids[ROWS];
    int stop;
    moea_rows rows = {sizeof rows, .ids = ids, .F = out->F, .G = out->G};
    CALL(moea_open(path, &problem, &options, &optimizer, NULL));
    CALL(moea_begin_run(optimizer, 2, 1));
    CALL(moea_next(optimizer, &budget, ROWS, out->X, ids, &rows.n, &stop));
    function(rows.n, N_VAR, N_OBJ, 1, out->X, out->F, out->G, optimizer);
    CALL(moea_tell_rows(optimizer, &rows));
    CALL(moea_end_run(optimizer));
    CALL(moea_ask_rows(optimizer, 2, fixed, out->X, NULL, &rows.n));
    CALL(moea_get_fits(optimizer, ROWS, out->X, out->fits, NULL, NULL));
    CALL(moea_judge(optimizer, ROWS, out->F, out->G, out->status));
    problem.maximize = NULL;
    CALL(moea_change(optimizer, &problem, &options));
    CALL(moea_save_to(optimizer, copy));
    moea_destroy(optimizer);
    CALL(moea_open(copy, NULL, NULL, &optimizer, NULL));
    CALL(moea_get_rows(optimizer, MOEA_PART_FRONT, &(moea_rows){sizeof rows, ROWS, .F = out->changed}, &rows.n, NULL));
    CALL(moea_save(optimizer, out->state, sizeof out->state, &rows.n));
    moea_destroy(optimizer);
    CHECK(remove(path) == 0 && remove(copy) == 0);
}

static void run_kernels(outcome *out)
{
    static const double subnormal[] = {2e-310, 1e-310};
    const moea_problem problem = test_problem(N_OBJ);
    moea_options options = test_options(MOEA_PARETO_DE, ROWS);
    moea_optimizer *optimizer;
    size_t n;
    CALL(moea_create(&problem, &options, &optimizer, NULL));
    CALL(moea_ask(optimizer, ROWS, out->X, &n));
    moea_destroy(optimizer);
    CALL(moea_pareto_rank(2, 1, subnormal, NULL, out->tiny_rank, NULL));
    CALL(moea_is_nondominated(2, 1, subnormal, NULL, out->tiny_mask, NULL));
    CALL(moea_select(2, 1, subnormal, NULL, 2, out->chosen, NULL));
    CALL(moea_crowding_distance(ROWS, N_VAR, out->X, 1, out->distance, NULL));
    CALL(moea_de_trials(ROWS, N_VAR, out->X, problem.lower, problem.upper, &options, out->trials, NULL));
    CALL(moea_xmeans(ROWS, N_VAR, out->X, 1, 3, 0, &n, out->labels, out->centers, &out->bic, NULL));
    options.de_crossover = 1.2345641; /* the C library prints it by the rounding mode */
    CHECK(moea_options_check(&options, &out->error) == MOEA_INVALID && state_is_as_expected());
}

int main(void)
{
    static const int hosts[] = {0, TRAPS, ROUNDS_UP, FLUSHES, ALL_HABITS};
    static outcome usual, found;
    remove("host.moea"), remove("host-copy.moea");
    for (int part = 0; part <= n_algorithms() + 1; part++) {
        for (size_t i = 0; i < sizeof hosts / sizeof *hosts; i++) {
            outcome *out = memset(i ? &found : &usual, 0, sizeof *out);
            take_up(habits = hosts[i]);
            if (part < n_algorithms())
                run_study(part, out);
            else if (part == n_algorithms())
                run_file(out);
            else
                run_kernels(out);
            take_up(0);
            CHECK(memcmp(out, &usual, sizeof usual) == 0);
        }
    }
    for (int callback = 0; callback < N_CALLBACKS; callback++)
        CHECK(calls[callback] > 0);
    return 0;
}
