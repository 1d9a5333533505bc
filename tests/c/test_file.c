/* The study's file, within one process. */
#include <errno.h>

#include "support.h"

enum { MOST = 10 };

static const char path[] = "file.moea";

static moea_optimizer *study(int algorithm, const char *file)
{
    moea_problem problem = test_problem(2);
    const moea_options options = test_options(algorithm, MOST);
    moea_optimizer *optimizer;
    problem.noisy = 0;
    CHECK((file ? moea_open(file, &problem, &options, &optimizer, NULL)
                : moea_create(&problem, &options, &optimizer, NULL)) == MOEA_OK);
    return optimizer;
}

/* One handle asks for some designs, and the other tells some of them. */
static void step(moea_optimizer *asking, size_t n_asked, moea_optimizer *telling, size_t n_told)
{
    double X[MOST * N_VAR], F[MOST * 2], G[MOST];
    int64_t ids[MOST];
    size_t count;
    CHECK(moea_ask_rows(asking, n_asked, NULL, X, ids, &count) == MOEA_OK && count == n_asked);
    evaluate(n_told, N_VAR, 2, 1, X, F, G, NULL);
    CHECK(moea_tell_rows(telling, &(moea_rows){sizeof(moea_rows), n_told, ids, .F = F, .G = G}) == MOEA_OK);
}

static void a_study_that_is_resumed_after_each_step_equals_an_unbroken_one(int algorithm)
{
    moea_optimizer *whole = study(algorithm, NULL);
    for (int round = 0; round < (algorithm == MOEA_SURROGATE ? 3 : 8); round++) {
        moea_optimizer *resumed = study(algorithm, path);
        step(whole, 7, whole, 5), step(resumed, 7, resumed, 5);
        if (round % 2)
            CHECK(moea_recall(whole) == MOEA_OK && moea_recall(resumed) == MOEA_OK);
        moea_destroy(resumed);
        check_file_has_state(path, whole);
    }
    moea_destroy(whole);
    CHECK(remove(path) == 0);
}

static void a_file_that_is_cut_anywhere_in_its_journal_goes_on_from_the_last_whole_entry(void)
{
    static uint8_t bytes[1 << 16];
    moea_optimizer *o = study(MOEA_NSGA2, path);
    size_t start, length;
    step(o, MOST, o, 3);
    contents_of(path, &start);
    step(o, 1, o, 1);
    moea_destroy(o);
    const uint8_t *contents = contents_of(path, &length);
    CHECK(start < length && length + 64 <= sizeof bytes);
    memcpy(bytes, contents, length);
    for (size_t cut = start; cut <= length + 64; cut++) { /* a power cut can also leave zeros */
        CHECK(moea_load(bytes, cut, &o, NULL) == MOEA_OK && progress_of(o).n_evals == 3u + (cut >= length));
        moea_destroy(o);
    }
    write_file(path, bytes, length - 5);
    o = study(MOEA_NSGA2, path);
    step(o, 2, o, 2);
    CHECK(progress_of(o).n_evals == 5);
    check_file_has_state(path, o);
    moea_destroy(o);

    moea_error error;
    bytes[start - 10] ^= 1;
    write_file(path, bytes, length);
    CHECK(moea_open(path, NULL, NULL, &o, &error) == MOEA_BAD_STATE && strstr(error.message, "damaged at byte"));
    CHECK(remove(path) == 0);
}

static void two_handles_on_one_file_act_as_one(void)
{
    moea_optimizer *whole = study(MOEA_ADAPTIVE, NULL),
                   *both[] = {study(MOEA_ADAPTIVE, path), study(MOEA_ADAPTIVE, path)};
    for (int round = 0; round < 6; round++) {
        step(whole, 7, whole, 6), step(both[round % 2], 7, both[1 - round % 2], 6);
        if (round == 3) /* which replaces the file */
            CHECK(moea_set_note(whole, "a note") == MOEA_OK && moea_set_note(both[0], "a note") == MOEA_OK);
    }
    check_same_state(whole, both[0]), check_same_state(whole, both[1]);

    double x[N_VAR];
    CHECK(moea_begin_run(both[0], 1, 0) == MOEA_OK && moea_begin_run(both[1], 1, 0) == MOEA_IN_USE);
    CHECK(moea_ask(both[1], 1, x, &(size_t){0}) == MOEA_IN_USE && progress_of(both[1]).n_evals == 36);
    CHECK(moea_end_run(both[0]) == MOEA_OK && run_to(both[1], 50) == MOEA_OK && progress_of(both[0]).n_evals == 50);
    moea_destroy(whole), moea_destroy(both[0]), moea_destroy(both[1]);
    CHECK(remove(path) == 0);
}

static void another_study_is_refused_with_what_differs(void)
{
    moea_optimizer *o = study(MOEA_NSGA2, path), *other;
    moea_problem problem;
    moea_options options;
    moea_error e;
    step(o, 4, o, 4);
#define WITH(change, word)                                                                                             \
    problem = test_problem(2), options = test_options(MOEA_NSGA2, MOST), change;                                       \
    CHECK(moea_open(path, &problem, &options, &other, &e) == MOEA_OTHER_STUDY && !other && strstr(e.message, word))
    WITH(problem.n_obj = 3, "number of objectives");
    WITH(problem.upper = ((const double[N_VAR]){3, 2, 2, 2, 2, 3, 0.5}), "bounds of x1");
    WITH(problem.maximize = NULL, "maximize");
    WITH(options.algorithm = MOEA_SPEA2, "algorithm");
    WITH(options.seed = 2, "seed");
    check_file_has_state(path, o);
    moea_destroy(o);
    CHECK(remove(path) == 0);
    CHECK(moea_open(path, NULL, NULL, &other, &e) == MOEA_FILE_ERROR && e.system == ENOENT);
}

static void saving_over_a_file_loses_none_of_its_evaluations(void)
{
    moea_optimizer *rich = study(MOEA_NSGA2, NULL), *poor = study(MOEA_NSGA2, NULL);
    CHECK(run_to(rich, 30) == MOEA_OK && run_to(poor, 20) == MOEA_OK);
    CHECK(moea_save_to(poor, path) == MOEA_OK && moea_save_to(rich, path) == MOEA_OK);
    CHECK(moea_save_to(poor, path) == MOEA_OTHER_STUDY && strstr(moea_message(poor), "10 evaluations"));
    check_file_has_state(path, rich);
    moea_destroy(rich), moea_destroy(poor);
    CHECK(remove(path) == 0);
}

int main(void)
{
    remove(path);
    for (int algorithm = 0; algorithm < n_algorithms(); algorithm++)
        a_study_that_is_resumed_after_each_step_equals_an_unbroken_one(algorithm);
    a_file_that_is_cut_anywhere_in_its_journal_goes_on_from_the_last_whole_entry();
    two_handles_on_one_file_act_as_one();
    another_study_is_refused_with_what_differs();
    saving_over_a_file_loses_none_of_its_evaluations();
    return 0;
}
