/* The study's file among processes that are killed or that compete, on file systems with and without locks. */
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "support.h"

enum { TELLERS = 64 };

#ifndef WITHOUT_LOCKS
#define PATH "processes.moea"
#define KILLS 20
#else
#define PATH "without-locks.moea"
#define KILLS 4 /* a dead holder is waited for */

/* It takes the place of the system's. */
int flock(int file, int operation);
int flock(int file, int operation)
{
    (void)file, (void)operation;
    errno = ENOLCK;
    return -1;
}
#endif

static moea_optimizer *open_study(void)
{
    const moea_problem problem = test_problem(2);
    const moea_options options = test_options(MOEA_NSGA2, 10);
    moea_optimizer *optimizer;
    CHECK(moea_open(PATH, &problem, &options, &optimizer, NULL) == MOEA_OK);
    return optimizer;
}

typedef struct {
    int64_t id;
    double f[2];
} evaluation;

static evaluation evaluate_one(moea_optimizer *optimizer, bool is_in_run)
{
    const moea_budget budget = budget_of(MOEA_UNLIMITED);
    evaluation done;
    double x[N_VAR], g;
    size_t count;
    CHECK((is_in_run ? moea_next(optimizer, &budget, 1, x, &done.id, &count, &(int){0})
                     : moea_ask_rows(optimizer, 1, NULL, x, &done.id, &count)) == MOEA_OK &&
          count == 1);
    evaluate(1, N_VAR, 2, 1, x, done.f, &g, NULL);
    CHECK(moea_tell_rows(optimizer, &(moea_rows){sizeof(moea_rows), 1, &done.id, .F = done.f, .G = &g}) == MOEA_OK);
    return done;
}

/* It reports each evaluation once that is told. Outside a run it has the file replaced as often as appended to. */
static void work_until_killed(int reports, bool is_in_run)
{
    moea_optimizer *optimizer = open_study();
    CHECK(!is_in_run || moea_begin_run(optimizer, 1, 0) == MOEA_OK);
    for (;;) {
        const evaluation done = evaluate_one(optimizer, is_in_run);
        CHECK(done.id == MOEA_CHECK || write(reports, &done, sizeof done) == sizeof done);
        CHECK(is_in_run || moea_set_note(optimizer, done.id % 2 ? "odd" : "even") == MOEA_OK);
    }
}

/* Reads the reports to their end, starting with `done`. */
static void check_file_has_all(evaluation done, int reports)
{
    moea_optimizer *optimizer = open_study();
    const size_t n = (size_t)progress_of(optimizer).n_evals;
    const moea_rows rows = {sizeof rows, n, calloc(n + 1, sizeof(int64_t)), .F = calloc(n + 1, sizeof done.f)};
    size_t count;
    CHECK(moea_get_rows(optimizer, MOEA_PART_HISTORY, &rows, &count, NULL) == MOEA_OK && count == n);
    do {
        size_t i = 0;
        while (i < n && rows.ids[i] != done.id)
            i++;
        CHECK(i < n && memcmp(rows.F + 2 * i, done.f, sizeof done.f) == 0);
    } while (read(reports, &done, sizeof done) == sizeof done);
    free(rows.ids);
    free(rows.F);
    moea_destroy(optimizer);
}

static void a_kill_at_any_moment_loses_no_finished_evaluation(void)
{
    for (long round = 0; round < KILLS; round++) {
        int ends[2], status;
        evaluation first;
        CHECK(pipe(ends) == 0);
        const pid_t child = fork();
        CHECK(child >= 0);
        if (child == 0)
            work_until_killed(ends[1], round % 2);
        close(ends[1]);
        CHECK(read(ends[0], &first, sizeof first) == sizeof first);
        nanosleep(&(struct timespec){.tv_nsec = rand() % 5000 * 1000L}, NULL);
        CHECK(kill(child, SIGKILL) == 0 && waitpid(child, &status, 0) == child && WTERMSIG(status) == SIGKILL);
        check_file_has_all(first, ends[0]);
        close(ends[0]);
    }
    moea_optimizer *optimizer = open_study();
    CHECK(run_to(optimizer, progress_of(optimizer).n_evals + 1) == MOEA_OK);
    moea_destroy(optimizer);
    CHECK(remove(PATH) == 0);
}

static void wait_for_success(void)
{
    int status;
    CHECK(wait(&status) > 0 && WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

static void processes_that_make_the_file_and_tell_at_once_lose_nothing(void)
{
    int gate[2];
    CHECK(pipe(gate) == 0);
    for (int i = 0; i < TELLERS; i++) {
        if (fork() != 0)
            continue;
        CHECK(close(gate[1]) == 0 && read(gate[0], &(char){0}, 1) == 0);
        evaluate_one(open_study(), false);
        _exit(0);
    }
    close(gate[0]), close(gate[1]);
    for (int i = 0; i < TELLERS; i++)
        wait_for_success();
    moea_optimizer *optimizer = open_study();
    CHECK(progress_of(optimizer).n_evals == TELLERS && progress_of(optimizer).last_id == TELLERS);
    moea_destroy(optimizer);
    CHECK(remove(PATH) == 0);
}

static void a_second_run_is_refused(void)
{
    moea_optimizer *optimizer = open_study();
    CHECK(moea_begin_run(optimizer, 1, 0) == MOEA_OK);
    evaluate_one(optimizer, true);
#ifdef WITHOUT_LOCKS
    CHECK(access(PATH ".held", F_OK) == 0);
#endif
    if (fork() == 0)
        _exit(moea_begin_run(open_study(), 1, 0) != MOEA_IN_USE);
    wait_for_success();
    evaluate_one(optimizer, true);
    CHECK(moea_end_run(optimizer) == MOEA_OK && progress_of(optimizer).n_evals == 2);
    check_file_has_state(PATH, optimizer);
    moea_destroy(optimizer);
    CHECK(remove(PATH) == 0);
}

static void so_is_one_beside_a_run_on_a_machine_with_the_other_kind_of_lock(void)
{
#ifdef WITHOUT_LOCKS
    const char *theirs = PATH ".lock";
#else
    const char *theirs = PATH ".held";
#endif
    moea_optimizer *optimizer = open_study();
    FILE *file = fopen(theirs, "w");
    CHECK(file && fputs("run 1 token on elsewhere", file) >= 0 && fclose(file) == 0);
    CHECK(moea_begin_run(optimizer, 1, 0) == MOEA_IN_USE && strstr(moea_message(optimizer), theirs));
    CHECK(remove(theirs) == 0 && moea_begin_run(optimizer, 1, 0) == MOEA_OK);
    moea_destroy(optimizer);
    CHECK(remove(PATH) == 0);
}

#ifdef WITHOUT_LOCKS
/* The alarm ends the test long before a holder on another machine would be given up. */
static void a_holder_that_was_killed_before_it_wrote_its_name_is_soon_given_up(void)
{
    CHECK(fclose(fopen(PATH ".held", "w")) == 0);
    alarm(100);
    moea_destroy(open_study());
    alarm(0);
    CHECK(remove(PATH) == 0);
}
#endif

int main(void)
{
    remove(PATH);
    srand((unsigned)time(NULL));
    a_second_run_is_refused();
    so_is_one_beside_a_run_on_a_machine_with_the_other_kind_of_lock();
#ifdef WITHOUT_LOCKS
    a_holder_that_was_killed_before_it_wrote_its_name_is_soon_given_up();
#endif
    processes_that_make_the_file_and_tell_at_once_lose_nothing();
    a_kill_at_any_moment_loses_no_finished_evaluation();
    return 0;
}
