/* Arbitrary problems, and arbitrary sequences of calls on a study's file, through two handles that take turns. The file
 * must always open with all that was told. A twin that has no file must hand out the same designs and reach the same
 * state. Every design must be one that the problem allows, and every front sound. */
#define _POSIX_C_SOURCE 200809L
#include <unistd.h>

#include "fuzz_problem.h"

#include "base/memory.h"
#include "variation/visited.h"

enum { MOST = 16, FLIGHT = 256, SHORT_ASKS = 3 };

typedef struct {
    input in;
    moea_problem problem;
    moea_options options;
    arrays arrays;
    moea_optimizer *optimizer, *other, *twin; /* the first two have the file; the second may be NULL */
    double flight[FLIGHT * N_VAR];
    int64_t ids[FLIGHT];
    size_t in_flight;
    bool repairs, prechecks, operators_fail;
    bool has_foreign_pending; /* a design of the caller's own may be handed out */
    int short_asks;           /* each takes hundreds of tries, and shows nothing new */
} session;

static char path[64];

/* Waiting for the disk would take most of the time. */
int fsync(int file)
{
    (void)file;
    return 0;
}

/* Copies one design over another, so that there are repeats. */
static int repair(size_t n, size_t n_var, double *X, void *s)
{
    memmove(X + n / 2 * n_var, X, n_var * sizeof *X);
    return ((session *)s)->operators_fail;
}

static int vary(size_t n, size_t n_var, const double *first, const double *second, uint64_t seed, double *children,
                void *context)
{
    const session *s = context;
    for (size_t i = 0; i < n * n_var; i++) {
        const bool is_item = s->problem.kind[i % n_var] == MOEA_KIND_PERMUTATION;
        children[i] = !is_item && seed >> i % 64 & 1 ? second[i] : first[i];
    }
    return s->operators_fail;
}

/* About half of all designs, by their bits. */
static bool passes_precheck(size_t n_var, const double *x)
{
    uint64_t sum = 0;
    for (size_t j = 0; j < n_var; j++)
        sum = moea_mix(sum + moea_bits(x[j] + 0.0));
    return sum & 1;
}

static int precheck(size_t n, size_t n_var, const double *X, uint8_t *passes, void *s)
{
    for (size_t i = 0; i < n; i++)
        passes[i] = passes_precheck(n_var, X + i * n_var);
    return ((session *)s)->operators_fail;
}

/* The test function's values or odd ones, by the design's bits. With an even options.bits, all are its own. */
static int estimate(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                    void *context)
{
    const session *s = context;
    evaluate(n, n_var, n_obj, n_constraints, X, F, G, NULL);
    for (size_t i = 0; i < n && s->options.bits % 2; i++) {
        const uint64_t bits = moea_mix(moea_bits(X[i * n_var] + 0.0));
        const size_t k = (size_t)(bits >> 8) % (n_obj + n_constraints);
        *(k < n_obj ? F + i * n_obj + k : G + i * n_constraints + k - n_obj) = value_of_byte(bits % 32);
    }
    return s->operators_fail;
}

static void set_operators(session *s, moea_optimizer *optimizer)
{
    CHECK(moea_set_repair(optimizer, s->repairs ? repair : NULL, s) == MOEA_OK);
    CHECK(moea_set_precheck(optimizer, s->prechecks ? precheck : NULL, s) == MOEA_OK);
    CHECK(moea_set_parallel(optimizer, optimizer == s->optimizer ? 3 : 1, run_backwards, NULL) == MOEA_OK);
    moea_set_variation(optimizer, vary, s); /* refused unless the options ask for one */
    moea_set_estimate(optimizer, estimate, s, s->options.bits % 3 ? MOEA_AUTO : s->options.bits); /* likewise */
}

static bool create(session *s)
{
    const bool has_conditions = s->in.size > 0 && s->in.data[0] >= 128; /* a bit that the options leave unread */
    bool jac;
    if (!choose_options(&s->in, &s->options, &jac))
        return false;
    s->problem = choose_problem(&s->in, &s->arrays);
    s->problem.jac = jac;
    if (has_conditions)
        choose_conditions(&s->in, &s->problem, &s->arrays);
    s->problem.estimate = FUZZ_SURROGATE && s->options.bits > 24;
    choose_directions(&s->in, &s->options, &s->problem, &s->arrays);
    if (moea_create(&s->problem, &s->options, &s->twin, NULL) != MOEA_OK)
        return false;
    snprintf(path, sizeof path, "fuzz-%ld.moea", (long)getpid());
    remove(path);
    CHECK(moea_open(path, &s->problem, &s->options, &s->optimizer, NULL) == MOEA_OK);
    const size_t operators = below(&s->in, 256);
    s->repairs = operators % 4 == 3;
    s->prechecks = operators >= 192;
    set_operators(s, s->optimizer);
    set_operators(s, s->twin);
    return true;
}

/* It gives way to a copy of the optimiser, after a step in which the two may differ. */
static void renew_twin(session *s)
{
    size_t length;
    set_operators(s, s->optimizer); /* as the twin's precheck will, this drops a queued design of the caller's own */
    uint8_t *bytes = saved(s->optimizer, &length);
    moea_destroy(s->twin);
    CHECK(moea_load(bytes, length, &s->twin, NULL) == MOEA_OK);
    free(bytes);
    set_operators(s, s->twin);
}

/* The arrays stay valid until the next call that changes the twin. */
static moea_problem problem_of(session *s)
{
    moea_problem p = {.size = sizeof p};
    CHECK(moea_describe(s->twin, &p, NULL) == MOEA_OK);
    return p;
}

static void check_same_rows(moea_optimizer *one, moea_optimizer *other, int part)
{
    enum { ROWS = 128 };
    static struct {
        int64_t ids[ROWS];
        double X[ROWS * N_VAR], F[ROWS * MOST_OBJECTIVES], G[ROWS * 2];
        uint8_t status[ROWS];
        size_t count;
    } read[2];
    memset(read, 0, sizeof read);
    for (int i = 0; i < 2; i++) {
        const moea_rows rows = {
            sizeof rows, ROWS, read[i].ids, read[i].X, read[i].F, read[i].G, .status = read[i].status};
        CHECK(moea_get_rows(i ? other : one, part, &rows, &read[i].count, NULL) == MOEA_OK);
    }
    CHECK(memcmp(&read[0], &read[1], sizeof *read) == 0);
}

static void check_same_record(moea_optimizer *one, moea_optimizer *other)
{
    const moea_progress a = progress_of(one), b = progress_of(other);
    CHECK(a.n_evals == b.n_evals && a.n_failed == b.n_failed && a.n_given == b.n_given && a.last_id == b.last_id);
    check_same_rows(one, other, MOEA_PART_HISTORY);
    check_same_rows(one, other, MOEA_PART_GIVEN);
}

/* Past the record's limits, each handle drops the rows that are out of use in its own time. */
static void check_same_study(session *s, moea_optimizer *one, moea_optimizer *other)
{
    check_same_record(one, other);
    check_same_rows(one, other, MOEA_PART_PENDING);
    check_same_rows(one, other, MOEA_PART_POPULATION);
    if (s->options.history == 1)
        check_same_state(one, other);
}

static void check_design(const moea_problem *p, const double *x)
{
    for (size_t j = 0, first_option = 0; j < p->n_var; first_option += p->n_options[j++]) {
        bool is_option = p->n_options[j] == 0;
        for (size_t k = 0; k < p->n_options[j]; k++)
            is_option |= x[j] == p->options[first_option + k];
        CHECK(is_option && x[j] >= p->lower[j] && x[j] <= p->upper[j] && (!p->integer[j] || x[j] == floor(x[j])));
    }
    for (size_t i = 0; i < p->n_linear; i++) {
        double sum = 0, error = 0;
        for (size_t j = 0; j < p->n_var; j++) {
            sum += p->linear[i * p->n_var + j] * x[j];
            error += 2e-12 * fabs(p->linear[i * p->n_var + j] * x[j]) + 1e-200;
        }
        CHECK(sum >= p->linear_lower[i] - error && sum <= p->linear_upper[i] + error);
    }
}

/* With linear constraints each try may take dozens of sweeps too. */
static void count_short_ask(session *s, bool is_short)
{
    s->short_asks += is_short * (s->problem.n_linear > 0 ? SHORT_ASKS : 1);
}

static bool may_refuse(const session *s)
{
    return s->problem.n_linear > 0 || s->prechecks || strstr(moea_message(s->optimizer), "the derivatives of");
}

/* An ask fails if an operator does, if no design meets the linear constraints and the precheck, for a fixed value, or
 * after wrong derivatives. */
static void ask_for(session *s, size_t n, const double *fixed)
{
    const size_t n_var = s->problem.n_var;
    double *X = s->flight + s->in_flight * n_var, same[MOST * N_VAR];
    int64_t *ids = s->ids + s->in_flight, same_ids[MOST];
    size_t count, twin_count;
    if (s->in_flight + n > FLIGHT)
        return;
    const moea_status status = moea_ask_rows(s->optimizer, n, fixed, X, ids, &count);
    CHECK(moea_ask_rows(s->twin, n, fixed, same, same_ids, &twin_count) == status);
    count_short_ask(s, status == MOEA_INVALID || (status == MOEA_OK && count < n));
    if (status) {
        CHECK(status == MOEA_FUNCTION_FAILED ? s->operators_fail : status == MOEA_INVALID && (fixed || may_refuse(s)));
        s->operators_fail = false;
        renew_twin(s); /* which may have ranked its told designs */
        return;
    }
    CHECK(count == twin_count && memcmp(X, same, count * n_var * sizeof *X) == 0);
    CHECK(memcmp(ids, same_ids, count * sizeof *ids) == 0 && moea_snap(s->twin, count, X, same) == MOEA_OK);
    for (size_t j = 0; j < count * n_var; j++) /* so idle variables are pinned */
        CHECK(same[j] == X[j]);
    const moea_problem problem = problem_of(s);
    for (size_t i = 0; i < count && !s->has_foreign_pending; i++) {
        check_design(&problem, X + i * n_var);
        CHECK(!s->prechecks || passes_precheck(n_var, X + i * n_var));
    }
    s->in_flight += count;
}

static void ask(session *s)
{
    const size_t choice = below(&s->in, 256);
    s->operators_fail = choice >= 240;
    ask_for(s, choice % (FUZZ_SURROGATE ? 4 : MOST), NULL);
    s->operators_fail = false;
}

static void ask_fixed(session *s)
{
    const size_t n = below(&s->in, FUZZ_SURROGATE ? 3 : MOST), columns = below(&s->in, 256);
    double values[N_VAR];
    for (size_t j = 0; j < s->problem.n_var; j++)
        values[j] = !(columns >> j & 1) ? NAN : s->in_flight ? s->flight[j] : any_value(&s->in);
    ask_for(s, n, values);
}

/* What a row from the past does depends on whether the record still has it. */
static void tell_both(session *s, const moea_rows *rows)
{
    const moea_status status = moea_tell_rows(s->optimizer, rows);
    CHECK(status == MOEA_OK || status == MOEA_INVALID);
    if (s->options.history != 1)
        renew_twin(s);
    else
        CHECK(moea_tell_rows(s->twin, rows) == status);
}

static const char *const texts[] = {NULL, "", "a", "a text that is long enough\nto fill the record now and then"};

/* Tells designs in flight, by their values or ids, with true or arbitrary outputs and derivatives, and perhaps rounded
 * or with texts. Some stay in flight, and so are told again: as repeats, as noise or as corrections. */
static void tell(session *s)
{
    const moea_problem *p = &s->problem;
    const size_t wanted = below(&s->in, MOST), mode = below(&s->in, 128);
    double X[MOST * N_VAR], F[MOST * MOST_OBJECTIVES], G[MOST * 2], J[MOST * (MOST_OBJECTIVES + 2) * N_VAR];
    const size_t n_derivatives = (p->n_obj + p->n_constraints) * p->n_var;
    int64_t ids[MOST];
    const char *extras[MOST];
    moea_rows rows = {sizeof rows,
                      0,
                      mode & 32 ? ids : NULL,
                      mode >= 96 ? NULL : X,
                      F,
                      G,
                      .extras = mode & 16 ? extras : NULL,
                      .J = p->jac && wanted % 5 ? J : NULL};
    for (size_t n = 0; n < wanted && s->in_flight > 0; n = ++rows.n) {
        const size_t at = mode & 1 ? below(&s->in, s->in_flight) : 0;
        double *x = s->flight + at * p->n_var;
        for (size_t j = 0; j < p->n_var; j++)
            X[n * p->n_var + j] = mode & 8 ? round(x[j] * 1e3) / 1e3 : x[j];
        differentiate(1, p->n_var, p->n_obj, p->n_constraints, x, F + n * p->n_obj, G + n * p->n_constraints, NULL,
                      J + n * n_derivatives, NULL);
        if (rows.J && mode & 4)
            J[n * n_derivatives + below(&s->in, n_derivatives)] = any_value(&s->in);
        for (size_t k = 0; k < p->n_obj + p->n_constraints && mode & 2; k++)
            *(k < p->n_obj ? &F[n * p->n_obj + k] : &G[n * p->n_constraints + k - p->n_obj]) = any_value(&s->in);
        extras[n] = texts[(n + wanted) % 4];
        ids[n] = s->ids[at];
        if (mode % 8 == 7)
            continue;
        memmove(x, x + p->n_var, (--s->in_flight - at) * p->n_var * sizeof *x);
        memmove(s->ids + at, s->ids + at + 1, (s->in_flight - at) * sizeof *ids);
    }
    s->has_foreign_pending |= mode & 8;
    tell_both(s, &rows);
}

/* Rows with any id and status: corrections, withdrawals, designs to evaluate again, given rows and foreign ids. */
static void tell_any(session *s)
{
    enum { ROWS = 3 };
    const moea_problem p = problem_of(s);
    const size_t n = 1 + below(&s->in, ROWS), mode = below(&s->in, 16), last = (size_t)progress_of(s->twin).last_id;
    double X[ROWS * N_VAR], F[ROWS * MOST_OBJECTIVES], G[ROWS * 2];
    int64_t ids[ROWS];
    uint8_t status[ROWS];
    const char *errors[ROWS];
    for (size_t i = 0; i < n; i++) {
        double *x = X + i * p.n_var;
        const size_t column = below(&s->in, 2 * p.n_var);
        memcpy(x, s->in_flight > i ? s->flight + i * p.n_var : p.lower, p.n_var * sizeof *x);
        evaluate(1, p.n_var, p.n_obj, p.n_constraints, x, F + i * p.n_obj, G + i * p.n_constraints, NULL);
        if (column < p.n_var)
            x[column] += any_value(&s->in) / (mode & 8 ? 100 : 1);
        ids[i] = (int64_t)below(&s->in, last + 6) - 2;
        status[i] = (uint8_t)below(&s->in, MOEA_ROW_GIVEN + 2);
        errors[i] = texts[below(&s->in, 4)];
    }
    s->has_foreign_pending |= memchr(status, MOEA_ROW_PENDING, n) != NULL;
    tell_both(s, &(moea_rows){sizeof(moea_rows), n, mode & 1 ? NULL : ids, mode & 2 ? NULL : X, mode & 4 ? NULL : F, G,
                              status, .errors = errors});
}

static void cancel(session *s)
{
    const size_t wanted = below(&s->in, 3) + 1, n = MOEA_MIN(wanted, s->in_flight); /* they may still be told */
    CHECK(moea_cancel(s->optimizer, n, s->flight) == moea_cancel(s->twin, n, s->flight));
}

static void check_front(session *s)
{
    double F[MOST * MOST_OBJECTIVES];
    uint8_t mask[MOST];
    size_t count;
    int verdict;
    CHECK(moea_get_trace(s->optimizer, MOST, NULL, F, &count) == MOEA_OK && count > 0);
    CHECK(moea_is_advancing(s->optimizer, &verdict) == MOEA_OK);
    CHECK(moea_get_front(s->optimizer, MOST, NULL, F, NULL, &count, &verdict) == MOEA_OK);
    CHECK(count <= MOST && (count == 0) == (verdict == MOEA_FRONT_EMPTY));
    for (size_t i = 0; i < count * s->problem.n_obj && verdict == MOEA_FRONT_INFEASIBLE;
         i++) /* a cheap check has spared it */
        F[i] = !isnan(F[i]) ? F[i] : s->problem.maximize[i % s->problem.n_obj] ? -INFINITY : INFINITY;
    CHECK(moea_is_nondominated(count, s->problem.n_obj, F, s->problem.maximize, mask, NULL) == MOEA_OK);
    CHECK(!memchr(mask, 0, count));
}

/* ---- The file ---- */

static moea_optimizer *open_again(session *s)
{
    moea_optimizer *opened;
    CHECK(moea_open(path, NULL, NULL, &opened, NULL) == MOEA_OK);
    set_operators(s, opened);
    set_operators(s, s->twin); /* so that both test their queued designs again */
    return opened;
}

static void take_turns(session *s)
{
    s->other = s->other ? s->other : open_again(s);
    check_same_study(s, s->other, s->optimizer);
    moea_optimizer *const next = s->other;
    s->other = s->optimizer;
    s->optimizer = next;
}

static void close_both(session *s)
{
    moea_destroy(s->optimizer);
    moea_destroy(s->other);
    s->other = NULL;
}

/* With another batch and history, unless the algorithm has no batch of its own choosing; perhaps without jac. */
static void resume(session *s)
{
    moea_options options = s->options;
    moea_problem problem = s->problem;
    moea_optimizer *resumed;
    options.batch = 1 + (int64_t)below(&s->in, 20);
    options.history = options.history == 1 ? 1 : (int64_t)below(&s->in, 2) - 1;
    problem.jac = problem.jac && options.batch % 4;
    if (moea_open(path, &problem, &options, &resumed, NULL) != MOEA_OK)
        return;
    s->problem = problem;
    CHECK(progress_of(resumed).n_evals == progress_of(s->twin).n_evals);
    close_both(s);
    set_operators(s, s->optimizer = resumed);
    s->options = options;
    renew_twin(s);
}

/* To another number of objectives and another population. */
static void change(session *s)
{
    moea_problem problem = s->problem;
    moea_options options = s->options;
    problem.n_obj = problem.output_lower || problem.n_directions ? problem.n_obj : 1 + below(&s->in, MOST_OBJECTIVES);
    options.pop_size = 1 + (int64_t)below(&s->in, MOST_MEMBERS);
    const uint64_t before = progress_of(s->optimizer).n_evals;
    const moea_status status = moea_change(s->optimizer, &problem, &options);
    CHECK(progress_of(s->optimizer).n_evals == before);
    if (status)
        return;
    s->problem = problem;
    s->options = options;
    moea_destroy(s->other);
    s->other = NULL;
    renew_twin(s);
}

/* A run's checks depend on whether its study was resumed, so the twin sits it out. */
static void recall_or_run(session *s)
{
    const size_t more = below(&s->in, 3) * (FUZZ_SURROGATE ? 4 : 30);
    if (more == 0) {
        CHECK(moea_recall(s->optimizer) == MOEA_OK && moea_recall(s->twin) == MOEA_OK);
        return;
    }
    const uint64_t goal = progress_of(s->optimizer).n_evals + more;
    const moea_budget budget = budget_of(goal);
    const moea_status status =
        s->problem.jac ? moea_run_jac(s->optimizer, differentiate, NULL, &budget, NULL) : run_to(s->optimizer, goal);
    CHECK(!status || (status == MOEA_INVALID && may_refuse(s)));
    const moea_progress progress = progress_of(s->optimizer);
    count_short_ask(s, progress.n_evals < goal && (status || progress.n_failed < progress.n_evals));
    moea_optimizer *opened = open_again(s);
    check_same_record(opened, s->optimizer);
    close_both(s);
    s->optimizer = opened;
    renew_twin(s);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const calls[])(session *) = {ask, tell, ask, tell, check_front, take_turns, recall_or_run};
    static void (*const rarer[])(session *) = {cancel, ask_fixed, tell_any, tell_any, resume, change};
    session s = {.in = {data, size}};
    if (!create(&s))
        return 0;
    for (int step = 0; step < 40 && s.in.size > 0 && s.short_asks < SHORT_ASKS; step++) {
        const size_t choice = below(&s.in, 256);
        (choice < 208 ? calls[choice % MOEA_COUNT(calls)] : rarer[choice % MOEA_COUNT(rarer)])(&s);
    }
    check_front(&s);
    moea_optimizer *opened = open_again(&s);
    check_same_study(&s, opened, s.optimizer);
    check_same_study(&s, opened, s.twin);
    moea_destroy(opened);
    close_both(&s);
    CHECK(remove(path) == 0);
    moea_destroy(s.twin);
    return 0;
}
