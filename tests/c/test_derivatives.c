/* Derivatives between the caller and the algorithm, whose hooks these tests replace by their own. */
#include "support.h"

#include "algorithms/registry.h"
#include "calls/handle.h"

enum { N_OBJ = 2, N_ROWS = N_OBJ + 1, SIZE = N_ROWS * N_VAR, MOST_TERMS = 4 };

static const char path[] = "derivatives.moea";
static const double lower[N_ROWS] = {-INFINITY, 1, 0.5}, upper[N_ROWS] = {INFINITY, 3, 0.5};
static double room[(N_OBJ + MOST_TERMS) * N_VAR];
static bool wants_any;

static bool wants(const moea_search *search, uint32_t origin)
{
    (void)search, (void)origin;
    return wants_any;
}

static double *room_for(moea_search *search, uint32_t origin)
{
    (void)search, (void)origin;
    return room;
}

static moea_optimizer *study(const char *file, bool has_limits, bool jac)
{
    static moea_algorithm spy;
    moea_problem problem = test_problem(N_OBJ);
    moea_options options = test_options(MOEA_ADAPTIVE, 10);
    moea_optimizer *optimizer;
    options.batch = 4;
    problem.jac = jac;
    problem.obj_names = (const char *[]){"mass", "gain"};
    problem.output_lower = has_limits ? lower : NULL, problem.output_upper = has_limits ? upper : NULL;
    CHECK((file ? moea_open(file, &problem, &options, &optimizer, NULL)
                : moea_create(&problem, &options, &optimizer, NULL)) == MOEA_OK);
    spy = *moea_find_algorithm(MOEA_ADAPTIVE);
    spy.wants_derivatives = wants, spy.room_for_derivatives = room_for;
    optimizer->study.engine->algorithm = &spy;
    memset(room, 0, sizeof room);
    wants_any = true;
    return optimizer;
}

/* Asks for one design and tells it. Row k of its derivatives starts with k + 1, NaN and infinity. */
static moea_status step(moea_optimizer *optimizer, const char **extras)
{
    double x[N_VAR], f[N_OBJ] = {1, 2}, g = 0.5, J[SIZE] = {0};
    int64_t id;
    size_t count;
    MOEA_TRY(moea_ask_rows(optimizer, 1, NULL, x, &id, &count));
    for (size_t k = 0; k < N_ROWS; k++)
        J[k * N_VAR] = (double)k + 1, J[k * N_VAR + 1] = NAN, J[k * N_VAR + 2] = INFINITY;
    return moea_tell_rows(optimizer,
                          &(moea_rows){sizeof(moea_rows), 1, &id, .F = f, .G = &g, .extras = extras, .J = J});
}

static void check_room(size_t n, const double *expected)
{
    for (size_t k = 0; k < n; k++)
        CHECK(room[k * N_VAR] == expected[k] && isnan(room[k * N_VAR + 1]) && isinf(room[k * N_VAR + 2]));
    CHECK(room[n * N_VAR] == 0);
}

/* The second objective is maximised. Limits make a lower and an upper side of it, and an equality scaled by 1 / 0.5. */
static void test_rows_get_the_signs_and_terms_of_the_search(void)
{
    for (int variant = 0; variant < 4; variant++) {
        const bool has_limits = variant & 1, is_planned = variant & 2;
        moea_optimizer *optimizer = study(NULL, has_limits, true);
        CHECK(step(optimizer, is_planned ? (const char *[]){"a"} : NULL) == MOEA_OK);
        check_room(has_limits ? 5 : 3, has_limits ? (double[]){1, -2, -2, 2, 6} : (double[]){1, -2, 3});
        CHECK(progress_of(optimizer).n_failed == 0);
        moea_destroy(optimizer);
    }
}

static void test_only_pending_designs_want_any(void)
{
    moea_optimizer *optimizer = study(NULL, false, true);
    double x[N_VAR];
    uint8_t wanted[4];
    CHECK(step(optimizer, NULL) == MOEA_OK && moea_ask(optimizer, 1, x, &(size_t){0}) == MOEA_OK);
    CHECK(moea_wants_jac(optimizer, 4, (int64_t[]){1, 2, 0, MOEA_CHECK}, wanted) == MOEA_OK);
    CHECK(memcmp(wanted, (uint8_t[]){0, 1, 0, 0}, sizeof wanted) == 0);
    moea_engine *engine = optimizer->study.engine;
    engine->search.designs.record[engine->offspring.slot[engine->offspring.head + 1]].origin = MOEA_CONTROL;
    CHECK(moea_wants_jac(optimizer, 1, (int64_t[]){2}, wanted) == MOEA_OK && !wanted[0]);
    REFUSED(moea_wants_jac(optimizer, 1, NULL, wanted), moea_message(optimizer), "NULL");
    moea_destroy(optimizer);
}

static void test_the_journal_has_those_that_were_wanted(void)
{
    size_t before, with, without;
    remove(path);
    moea_optimizer *writer = study(path, false, true), *reader = study(path, false, true);
    CHECK(step(writer, NULL) == MOEA_OK);
    memset(room, 0, sizeof room);
    CHECK(progress_of(reader).n_evals == 1);
    check_room(3, (double[]){1, -2, 3});
    contents_of(path, &before);
    CHECK(step(writer, NULL) == MOEA_OK);
    contents_of(path, &with);
    wants_any = false;
    CHECK(step(writer, NULL) == MOEA_OK);
    contents_of(path, &without);
    CHECK((with - before) - (without - with) == (1 + SIZE) * sizeof(double));
    moea_destroy(writer);
    moea_destroy(reader);
}

static void test_a_mismatch_is_saved_until_it_is_reported(void)
{
    static const char *const words[] = {"of 'mass'", "of 'gain'", "of 'gain'", "of 'gain'", "of g1"};
    static const char *const changes[] = {"8, but its values change by -2.", "-8, but its values change by 2.",
                                          "-8, but its values change by 2.", "8, but its values change by -2.",
                                          "4, but its values change by -1."};
    for (size_t k = 0; k < MOEA_COUNT(words); k++) {
        remove(path);
        moea_optimizer *optimizer = study(NULL, true, true);
        optimizer->study.engine->search.mismatch = (moea_mismatch){true, k, 8, -2};
        CHECK(moea_save_to(optimizer, path) == MOEA_OK);
        moea_destroy(optimizer);
        optimizer = study(path, true, true);
        const moea_budget budget = budget_of(0);
        REFUSED(k % 2 ? step(optimizer, NULL) : moea_run_jac(optimizer, differentiate, NULL, &budget, NULL),
                moea_message(optimizer), words[k]);
        const char *change = strstr(moea_message(optimizer), "a change of ") + strlen("a change of ");
        CHECK(strncmp(change, changes[k], strlen(changes[k])) == 0);
        moea_destroy(optimizer);
        CHECK(step(optimizer = study(path, true, true), NULL) == MOEA_OK);
        moea_destroy(optimizer);
    }
}

static void test_a_study_resumes_with_or_without_them(void)
{
    remove(path);
    for (uint64_t turn = 0; turn < 3; turn++) {
        moea_optimizer *optimizer = study(path, false, turn % 2), *opened;
        const moea_budget budget = budget_of(progress_of(optimizer).n_evals + 1);
        CHECK(moea_open(path, NULL, NULL, &opened, NULL) == MOEA_OK);
        CHECK(opened->study.engine->problem.jac == (int64_t)turn % 2 && progress_of(opened).n_evals == turn);
        moea_destroy(opened);
        if (turn % 2) {
            CHECK(moea_run_jac(optimizer, differentiate, NULL, &budget, NULL) == MOEA_OK);
        } else {
            REFUSED(moea_run_jac(optimizer, differentiate, NULL, &budget, NULL), moea_message(optimizer), "with jac");
            REFUSED(step(optimizer, NULL), moea_message(optimizer), "not made with jac");
            CHECK(moea_run(optimizer, evaluate, NULL, &budget, NULL) == MOEA_OK);
        }
        moea_destroy(optimizer);
    }
}

static void test_a_run_passes_them_on(void)
{
    moea_optimizer *optimizer = study(NULL, false, true);
    const moea_budget budget = budget_of(3);
    double X[3 * N_VAR];
    CHECK(moea_run_jac(optimizer, differentiate, NULL, &budget, NULL) == MOEA_OK);
    CHECK(moea_get_history(optimizer, 3, X, NULL, NULL, &(size_t){0}) == MOEA_OK);
    CHECK(room[N_VAR + 2] == 2 * X[2 * N_VAR + 2] && room[2 * N_VAR] == 1);
    moea_destroy(optimizer);
}

static void test_what_takes_them(void)
{
    moea_problem problem = test_problem(N_OBJ);
    moea_optimizer *optimizer;
    moea_error error;
    problem.jac = 1;
    for (int algorithm = 0; algorithm < n_algorithms(); algorithm++) {
        const moea_options options = test_options(algorithm, 10);
        if (algorithm != MOEA_ADAPTIVE && algorithm != MOEA_DEFAULT)
            REFUSED(moea_create(&problem, &options, &optimizer, &error), error.message, "no use for derivatives");
    }
    moea_options options = test_options(MOEA_DEFAULT, 10);
    CHECK(moea_create(&problem, &options, &optimizer, NULL) == MOEA_OK && moea_begin_run(optimizer, 2, 0) == MOEA_OK);
    CHECK(moea_describe(optimizer, NULL, &options) == MOEA_OK && options.model_evals == 0 && options.batch == 2);
    moea_destroy(optimizer);
    problem.jac = 2;
    REFUSED(moea_create(&problem, &options, &optimizer, &error), error.message, "jac must be");
}

int main(void)
{
    test_rows_get_the_signs_and_terms_of_the_search();
    test_only_pending_designs_want_any();
    test_the_journal_has_those_that_were_wanted();
    test_a_mismatch_is_saved_until_it_is_reported();
    test_a_study_resumes_with_or_without_them();
    test_a_run_passes_them_on();
    test_what_takes_them();
    return remove(path);
}
