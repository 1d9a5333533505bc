/* Arbitrary problems, and arbitrary sequences of ask, tell, save and load. A twin that is never reloaded, and
 * a replay of the journal, must end in the same state; every design must be one that the problem allows, and every
 * front sound. */
#include "fuzz_problem.h"

#include "engine/ask.h"
#include "engine/history.h"
#include "engine/rebuild.h"
#include "engine/result.h"
#include "engine/start.h"
#include "storage/saving.h"

enum { MOST = 16, FLIGHT = 256, JOURNAL_BYTES = 1 << 20, SHORT_ASKS = 3 };

typedef struct {
    input in;
    moea_problem problem;
    moea_optimizer *optimizer, *twin;
    double flight[FLIGHT * N_VAR];
    size_t in_flight, journal_length;
    bool repairs, prechecks, operators_fail;
    int short_asks; /* each takes hundreds of tries, and shows nothing new */
} session;

static uint8_t journal[JOURNAL_BYTES];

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

static void set_operators(session *s, moea_optimizer *optimizer)
{
    CHECK(moea_set_repair(optimizer, s->repairs ? repair : NULL, s) == MOEA_OK);
    CHECK(moea_set_precheck(optimizer, s->prechecks ? precheck : NULL, s) == MOEA_OK);
    CHECK(moea_set_parallel(optimizer, optimizer == s->optimizer ? 3 : 1, run_backwards, NULL) == MOEA_OK);
    moea_set_variation(optimizer, vary, s); /* refused unless the options ask for one */
}

static bool create(session *s)
{
    arrays a = {.lower = {0}};
    moea_options options;
    if (!choose_options(&s->in, &options))
        return false;
    moea_problem p = s->problem = choose_problem(&s->in, &a);
    choose_directions(&s->in, &options, &p, &a);
    if (moea_create(&p, &options, &s->optimizer, NULL) != MOEA_OK)
        return false;
    CHECK(moea_create(&p, &options, &s->twin, NULL) == MOEA_OK && moea_describe(s->twin, &s->problem, NULL) == MOEA_OK);
    const size_t operators = below(&s->in, 256);
    s->repairs = operators % 4 == 3;
    s->prechecks = operators >= 192;
    set_operators(s, s->optimizer);
    set_operators(s, s->twin);
    return true;
}

static void restart_journal(session *s)
{
    CHECK(moea_save(s->twin, journal, JOURNAL_BYTES, &s->journal_length) == MOEA_OK);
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

static bool may_find_nothing(const session *s)
{
    return s->problem.n_linear > 0 || s->prechecks;
}

/* An ask fails if an operator does, or if no design meets the linear constraints and the precheck. */
static void ask_for(session *s, size_t n)
{
    const size_t n_var = s->problem.n_var;
    double *X = s->flight + s->in_flight * n_var, same[MOST * N_VAR];
    size_t count, twin_count, length;
    if (s->in_flight + n > FLIGHT)
        return;
    const moea_status status = moea_ask(s->optimizer, n, X, &count);
    CHECK(moea_ask(s->twin, n, same, &twin_count) == status);
    count_short_ask(s, status == MOEA_INVALID || (status == MOEA_OK && count < n));
    if (status) {
        CHECK(status == MOEA_FUNCTION_FAILED ? s->operators_fail : status == MOEA_INVALID && may_find_nothing(s));
        restart_journal(s); /* survival may have run */
        return;
    }
    CHECK(count == twin_count && memcmp(X, same, count * n_var * sizeof *X) == 0);
    CHECK(moea_snap(s->twin, count, X, same) == MOEA_OK);
    for (size_t i = 0; i < count; i++) {
        check_design(&s->problem, X + i * n_var);
        CHECK(!s->prechecks || passes_precheck(n_var, X + i * n_var));
    }
    s->in_flight += count;
    CHECK(moea_journal_ask(s->twin, n, journal + s->journal_length, JOURNAL_BYTES - s->journal_length, &length) ==
          MOEA_OK);
    s->journal_length += length;
}

static void ask(session *s)
{
    const size_t choice = below(&s->in, 256);
    s->operators_fail = choice >= 240;
    ask_for(s, choice % (FUZZ_SURROGATE ? 4 : MOST));
    s->operators_fail = false;
}

/* Tells designs in flight, with true or arbitrary values, and perhaps rounded or with extras. Some stay in flight, and
 * so are told again as designs that were not asked for. */
static void tell(session *s)
{
    static const char *const texts[] = {NULL, "", "a", "a text that is long enough to fill the pool now and then"};
    const moea_problem *p = &s->problem;
    const size_t wanted = below(&s->in, MOST), mode = below(&s->in, 32);
    double X[MOST * N_VAR], F[MOST * MOST_OBJECTIVES], G[MOST * 2];
    const char *extras[MOST], *const *given = mode & 16 ? extras : NULL;
    size_t n = 0, length;
    for (; n < wanted && s->in_flight > 0; n++) {
        double *x = s->flight + (mode & 1 ? below(&s->in, s->in_flight) : 0) * p->n_var;
        for (size_t j = 0; j < p->n_var; j++)
            X[n * p->n_var + j] = mode & 8 ? round(x[j] * 1e3) / 1e3 : x[j];
        evaluate(1, p->n_var, p->n_obj, p->n_constraints, x, F + n * p->n_obj, G + n * p->n_constraints, NULL);
        for (size_t k = 0; k < p->n_obj + p->n_constraints && mode & 2; k++)
            *(k < p->n_obj ? &F[n * p->n_obj + k] : &G[n * p->n_constraints + k - p->n_obj]) = any_value(&s->in);
        extras[n] = texts[(n + wanted) % 4];
        if (mode % 8 != 7)
            memmove(x, x + p->n_var, (size_t)(s->flight + --s->in_flight * p->n_var - x) * sizeof *x);
    }
    const moea_status status = moea_tell_extras(s->optimizer, n, X, F, G, given);
    CHECK(moea_tell_extras(s->twin, n, X, F, G, given) == status && (!status || mode & 8));
    if (status)
        return;
    CHECK(moea_journal_tell_extras(s->twin, n, X, F, G, given, journal + s->journal_length,
                                   JOURNAL_BYTES - s->journal_length, &length) == MOEA_OK);
    s->journal_length += length;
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
    const char *ours[MOST], *theirs[MOST];
    CHECK(moea_get_extras(s->optimizer, MOEA_PART_POPULATION, MOST, ours, &count) == MOEA_OK);
    CHECK(moea_get_extras(s->twin, MOEA_PART_POPULATION, MOST, theirs, &count) == MOEA_OK);
    for (size_t i = 0; i < count; i++)
        CHECK(strcmp(ours[i], theirs[i]) == 0);
}

/* The twin's state must start the journal. */
static void check_twin(session *s)
{
    static uint8_t state[JOURNAL_BYTES];
    size_t length;
    CHECK(moea_save(s->optimizer, state, sizeof state, &length) == MOEA_OK);
    CHECK(length == s->journal_length && memcmp(state, journal, length) == 0);
}

static void reload(session *s)
{
    moea_optimizer *loaded;
    CHECK(moea_load(journal, s->journal_length, &loaded, NULL) == MOEA_OK);
    restart_journal(s);
    check_twin(s);
    moea_destroy(s->optimizer);
    set_operators(s, s->optimizer = loaded);
    check_twin(s);
}

static void recall_or_run(session *s)
{
    moea_progress progress = {.size = sizeof progress};
    const size_t more = below(&s->in, 3) * (FUZZ_SURROGATE ? 4 : 30);
    if (more == 0) {
        CHECK(moea_recall(s->optimizer) == MOEA_OK && moea_recall(s->twin) == MOEA_OK);
        ask_for(s, 0); /* the journal learns of a recall with its next entry */
        return;
    }
    CHECK(moea_get_progress(s->twin, &progress) == MOEA_OK);
    const uint64_t goal = progress.n_evals + more;
    const moea_status status = run_to(s->optimizer, goal);
    CHECK(run_to(s->twin, goal) == status && (!status || may_find_nothing(s)));
    CHECK(moea_get_progress(s->twin, &progress) == MOEA_OK);
    count_short_ask(s, progress.n_evals < goal && (status || progress.n_failed < progress.n_evals));
    restart_journal(s);
}

/* ---- The calls that have no journal entry. Each gets the same input for the optimiser and for its twin. ---- */

typedef void change(session *s, input *in, moea_optimizer **optimizer);

static void cancel(session *s, input *in, moea_optimizer **optimizer)
{
    const size_t n = below(in, 3) + 1;
    moea_cancel(*optimizer, MOEA_MIN(n, s->in_flight), s->flight); /* they may still be told, as unasked */
}

static void ask_fixed(session *s, input *in, moea_optimizer **optimizer)
{
    const size_t n_var = s->problem.n_var, n = below(in, FUZZ_SURROGATE ? 3 : MOST), columns = below(in, 256);
    double values[N_VAR], *X = s->flight + s->in_flight * n_var;
    size_t count = 0;
    for (size_t j = 0; j < n_var; j++)
        values[j] = !(columns >> j & 1) ? NAN : s->in_flight ? s->flight[j] : any_value(in);
    if (s->in_flight + n > FLIGHT)
        return;
    moea_ask_fixed(*optimizer, n, values, X, &count);
    for (size_t i = 0; i < count; i++)
        check_design(&s->problem, X + i * n_var);
    if (optimizer == &s->twin) {
        s->in_flight += count;
        count_short_ask(s, count < n);
    }
}

static void add_known(session *s, input *in, moea_optimizer **optimizer)
{
    const moea_problem *p = &s->problem;
    double x[N_VAR], F[MOST_OBJECTIVES], G[2];
    memcpy(x, s->in_flight ? s->flight : p->lower, p->n_var * sizeof *x);
    evaluate(1, p->n_var, p->n_obj, p->n_constraints, x, F, G, NULL);
    const size_t j = below(in, p->n_var);
    x[j] += any_value(in);
    moea_add_known(*optimizer, &(moea_evaluations){.n = 1, .X = x, .F = F, .G = G, .extras = &(const char *){"old"}});
}

static void set_history(session *s, input *in, moea_optimizer **optimizer)
{
    (void)s;
    CHECK(moea_set_history(*optimizer, (int)below(in, 3)) == MOEA_OK);
}

static void replace(session *s, moea_optimizer **optimizer, moea_optimizer *by)
{
    moea_destroy(*optimizer);
    set_operators(s, *optimizer = by);
    if (optimizer == &s->twin)
        CHECK(moea_describe(by, &s->problem, NULL) == MOEA_OK);
}

static void change_batch(session *s, input *in, moea_optimizer **optimizer)
{
    moea_optimizer *loaded;
    size_t length;
    CHECK(moea_save(*optimizer, journal, JOURNAL_BYTES, &length) == MOEA_OK);
    const moea_status status = moea_load_with_batch(journal, length, 1 + (int64_t)below(in, 20), &loaded, NULL);
    if (!status) /* some algorithms have no batch of their own choosing */
        replace(s, optimizer, loaded);
}

/* Without the last rows of some parts, and with other values in their first. */
static void revise(session *s, input *in, moea_optimizer **optimizer)
{
    enum { ROWS = 64 };
    static struct {
        double X[ROWS * N_VAR], F[ROWS * MOST_OBJECTIVES], G[ROWS * 2];
        uint64_t numbers[ROWS];
    } rows[5];
    moea_revision revision = {.keeps_queued = (int)below(in, 2)};
    moea_evaluations *const parts[] = {&revision.given, &revision.unrecorded, &revision.ranked, &revision.told,
                                       &revision.outstanding};
    for (int k = 0; k < 5; k++) {
        size_t n;
        const moea_output_rows out = {ROWS, rows[k].X, rows[k].F, rows[k].G, .count = &n, .numbers = rows[k].numbers};
        CHECK(moea_read_rows(*optimizer, MOEA_PART_GIVEN + k, out) == MOEA_OK);
        n = MOEA_MIN(n, ROWS);
        rows[k].F[0] = any_value(in);
        *parts[k] = (moea_evaluations){n - below(in, 2) * (n > 0), out.X, out.F, out.G, .numbers = out.numbers};
    }
    moea_optimizer *rebuilt;
    CHECK(moea_rebuild(*optimizer, &s->problem, &revision, &rebuilt) == MOEA_OK);
    replace(s, optimizer, rebuilt);
}

static void change_both(session *s, change *call)
{
    input copy = s->in;
    call(s, &copy, &s->optimizer);
    call(s, &s->in, &s->twin);
    restart_journal(s);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const calls[])(session *) = {ask, tell, ask, tell, check_front, reload, recall_or_run};
    static change *const changes[] = {cancel, ask_fixed, add_known, set_history, change_batch, revise};
    session s = {.in = {data, size}};
    if (!create(&s))
        return 0;
    restart_journal(&s);
    for (int step = 0; step < 40 && s.in.size > 0 && s.short_asks < SHORT_ASKS; step++) {
        const size_t choice = below(&s.in, 256);
        if (choice < 208)
            calls[choice % MOEA_COUNT(calls)](&s);
        else
            change_both(&s, changes[choice % MOEA_COUNT(changes)]);
    }
    check_front(&s);
    restart_journal(&s);
    check_twin(&s);
    moea_destroy(s.optimizer);
    moea_destroy(s.twin);
    return 0;
}
