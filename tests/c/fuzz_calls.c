/* Arbitrary problems, and arbitrary sequences of ask, tell, save and load. A twin that is never reloaded, and
 * a replay of the journal, must end in the same state; every design must be within bounds, and every front
 * sound. */
#include <float.h>
#include <stdbool.h>

#include "support.h"

enum { MOST = 16, FLIGHT = 256, JOURNAL_BYTES = 1 << 20 };

typedef struct {
    const uint8_t *data;
    size_t size;
    moea_problem problem;
    moea_optimizer *optimizer, *twin;
    double flight[FLIGHT * N_VAR];
    size_t in_flight, journal_length;
} session;

static uint8_t journal[JOURNAL_BYTES];

static size_t below(session *s, size_t n)
{
    return s->size ? (s->size--, *s->data++ % n) : 0;
}

static double any_value(session *s)
{
    static const double odd[] = {0, -0.0, 1, -1, 0.5, 1e-310, 1e-30, 1e30, DBL_MAX, -DBL_MAX, INFINITY, -INFINITY, NAN};
    const size_t pick = below(s, 256);
    return pick < sizeof odd / sizeof *odd ? odd[pick] : (double)pick / 16 - 8;
}

static void choose_options(session *s, moea_options *o)
{
    *o = test_options((int)below(s, N_ALGORITHMS), 1 + (int64_t)below(s, 12));
    o->batch = below(s, 2) ? 1 + (int64_t)below(s, 20) : MOEA_AUTO;
    o->variation = below(s, 2) ? (int64_t)below(s, 3) : o->variation;
    int64_t *const flags[] = {&o->history,          &o->de_base,         &o->bit_crossover, &o->pareto_de_selection,
                              &o->pareto_de_mating, &o->mocs_truncation, &o->sharing_space};
    for (size_t i = 0, bits = below(s, 128); i < sizeof flags / sizeof *flags; i++)
        *flags[i] = bits >> i & 1;
    o->bit_code = (int64_t)below(s, 2);
    o->de_repair = (int64_t)below(s, 4);
    o->de_mutation = (double)below(s, 5) / 2;
    o->mocs_variant = 1 + (int64_t)below(s, 3);
    o->bits = 1 + (int64_t)below(s, 48);
    o->sbx_eta = o->sbx_mutation_eta = below(s, 2) ? 0 : 20;
}

static bool create(session *s)
{
    double lower[N_VAR], upper[N_VAR], limits[MOST_OBJECTIVES];
    uint8_t integer[N_VAR];
    moea_options options;
    choose_options(s, &options);
    moea_problem p = test_problem(1 + below(s, MOST_OBJECTIVES));
    p.n_var = 1 + below(s, 4);
    p.n_constraints = below(s, 3);
    p.n_equalities = below(s, p.n_constraints + 1);
    p.region = (int64_t)below(s, 3);
    p.side = (int64_t)below(s, 2);
    p.warmup = below(s, 40);
    for (size_t j = 0; j < p.n_var; j++) {
        lower[j] = any_value(s);
        upper[j] = lower[j] + fabs(any_value(s));
        integer[j] = (uint8_t)below(s, 2);
    }
    for (size_t k = 0; k < p.n_obj; k++)
        limits[k] = p.region ? any_value(s) : 0;
    p.lower = lower, p.upper = upper, p.integer = integer, p.limits = limits;
    if (moea_create(&p, &options, &s->optimizer, NULL) != MOEA_OK)
        return false;
    s->problem = p;
    CHECK(moea_create(&p, &options, &s->twin, NULL) == MOEA_OK && moea_describe(s->twin, &s->problem, NULL) == MOEA_OK);
    return true;
}

static void restart_journal(session *s)
{
    CHECK(moea_save(s->twin, journal, JOURNAL_BYTES, &s->journal_length) == MOEA_OK);
}

static void ask_for(session *s, size_t n)
{
    const size_t n_var = s->problem.n_var;
    double *X = s->flight + s->in_flight * n_var, same[MOST * N_VAR];
    size_t count, twin_count, length;
    if (s->in_flight + n > FLIGHT)
        return;
    CHECK(moea_ask(s->optimizer, n, X, &count) == MOEA_OK && moea_ask(s->twin, n, same, &twin_count) == MOEA_OK);
    CHECK(count == twin_count && memcmp(X, same, count * n_var * sizeof *X) == 0);
    for (size_t i = 0; i < count * n_var; i++) {
        CHECK(X[i] >= s->problem.lower[i % n_var] && X[i] <= s->problem.upper[i % n_var]);
        CHECK(!s->problem.integer[i % n_var] || X[i] == floor(X[i]));
    }
    s->in_flight += count;
    CHECK(moea_journal_ask(s->twin, n, journal + s->journal_length, JOURNAL_BYTES - s->journal_length, &length) ==
          MOEA_OK);
    s->journal_length += length;
}

static void ask(session *s)
{
    ask_for(s, below(s, MOST));
}

/* Tells designs in flight, with true or arbitrary values. Some stay in flight, and so are told again as
 * strangers. */
static void tell(session *s)
{
    const moea_problem *p = &s->problem;
    double X[MOST * N_VAR], F[MOST * MOST_OBJECTIVES], G[MOST * 2];
    size_t n = 0, length;
    for (const size_t wanted = below(s, MOST), mode = below(s, 8); n < wanted && s->in_flight > 0; n++) {
        double *x = s->flight + (mode & 1 ? below(s, s->in_flight) : 0) * p->n_var;
        memcpy(X + n * p->n_var, x, p->n_var * sizeof *x);
        evaluate(1, p->n_var, p->n_obj, p->n_constraints, x, F + n * p->n_obj, G + n * p->n_constraints, NULL);
        for (size_t k = 0; k < p->n_obj + p->n_constraints && mode & 2; k++)
            *(k < p->n_obj ? &F[n * p->n_obj + k] : &G[n * p->n_constraints + k - p->n_obj]) = any_value(s);
        if (mode != 7)
            memmove(x, x + p->n_var, (size_t)(s->flight + --s->in_flight * p->n_var - x) * sizeof *x);
    }
    CHECK(moea_tell(s->optimizer, n, X, F, G) == MOEA_OK && moea_tell(s->twin, n, X, F, G) == MOEA_OK);
    CHECK(moea_journal_tell(s->twin, n, X, F, G, journal + s->journal_length, JOURNAL_BYTES - s->journal_length,
                            &length) == MOEA_OK);
    s->journal_length += length;
}

static void check_front(session *s)
{
    double F[MOST * MOST_OBJECTIVES];
    uint8_t mask[MOST];
    size_t count;
    int verdict;
    CHECK(moea_get_front(s->optimizer, MOST, NULL, F, NULL, &count, &verdict) == MOEA_OK);
    CHECK(count <= MOST && (count == 0) == (verdict == MOEA_FRONT_EMPTY));
    CHECK(moea_is_nondominated(count, s->problem.n_obj, F, s->problem.maximize, mask, NULL) == MOEA_OK);
    CHECK(!memchr(mask, 0, count));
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
    s->optimizer = loaded;
    check_twin(s);
}

static void recall_or_run(session *s)
{
    moea_progress progress = {.size = sizeof progress};
    const size_t more = below(s, 3) * 30;
    if (more == 0) {
        CHECK(moea_recall(s->optimizer) == MOEA_OK && moea_recall(s->twin) == MOEA_OK);
        ask_for(s, 0); /* the journal learns of a recall with its next entry */
        return;
    }
    CHECK(moea_get_progress(s->twin, &progress) == MOEA_OK);
    CHECK(run_to(s->optimizer, progress.n_evals + more) == MOEA_OK &&
          run_to(s->twin, progress.n_evals + more) == MOEA_OK);
    restart_journal(s);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const calls[])(session *) = {ask, tell, ask, tell, check_front, reload, recall_or_run};
    session s = {.data = data, .size = size};
    if (!create(&s))
        return 0;
    restart_journal(&s);
    for (int step = 0; step < 40 && s.size > 0; step++)
        calls[below(&s, sizeof calls / sizeof *calls)](&s);
    check_front(&s);
    restart_journal(&s);
    check_twin(&s);
    moea_destroy(s.optimizer);
    moea_destroy(s.twin);
    return 0;
}
