/* The record through the public header: ids, corrections, changes, and the checks of a run. */
#include "support.h"

enum { ROWS = 400 };

typedef struct {
    size_t n;
    int64_t ids[ROWS];
    double X[ROWS][2], F[ROWS][2];
    uint8_t status[ROWS];
    const char *errors[ROWS];
} table;

static moea_problem square(int64_t noisy)
{
    static const double lower[] = {0, 0}, upper[] = {1, 1};
    static const char *const names[] = {"mass", "sag"};
    moea_problem p;
    CHECK(moea_problem_init(&p, sizeof p) == MOEA_OK);
    p.n_var = p.n_obj = 2, p.lower = lower, p.upper = upper, p.obj_names = names, p.noisy = noisy;
    return p;
}

static moea_optimizer *create(int64_t noisy)
{
    const moea_problem problem = square(noisy);
    const moea_options options = test_options(MOEA_NSGA2, 10);
    moea_optimizer *optimizer;
    CHECK(moea_create(&problem, &options, &optimizer, NULL) == MOEA_OK);
    return optimizer;
}

static const table *read_part(moea_optimizer *optimizer, int part)
{
    static table t;
    const moea_rows rows = {sizeof rows,       ROWS, t.ids, (double *)t.X, (double *)t.F, .status = t.status,
                            .errors = t.errors};
    CHECK(moea_get_rows(optimizer, part, &rows, &t.n, NULL) == MOEA_OK && t.n <= ROWS);
    return &t;
}

static void tell_id(moea_optimizer *optimizer, int64_t id, uint8_t status, double *f)
{
    CHECK(moea_tell_rows(optimizer, &(moea_rows){sizeof(moea_rows), 1, &id, .F = f, .status = &status}) == MOEA_OK);
}

static moea_optimizer *with_four_pending(void)
{
    moea_optimizer *o = create(MOEA_AUTO);
    double X[4][2];
    int64_t ids[4];
    size_t n;
    CHECK(moea_ask_rows(o, 4, (double[]){NAN, 0.25}, (double *)X, ids, &n) == MOEA_OK && n == 4);
    for (size_t i = 0; i < n; i++)
        CHECK(ids[i] == (int64_t)i + 1 && X[i][1] == 0.25 && (i == 0 || X[i][0] != X[i - 1][0]));
    return o;
}

static void rows_are_told_and_cancelled_by_id_in_any_order(void)
{
    moea_optimizer *o = with_four_pending();
    const double third = read_part(o, MOEA_PART_PENDING)->X[2][0];
    tell_id(o, 3, MOEA_ROW_OK, (double[]){1, 2});
    tell_id(o, 2, MOEA_ROW_CANCELLED, NULL);
    const moea_rows late = {sizeof late,
                            1,
                            &(int64_t){1},
                            .F = (double[]){NAN, NAN},
                            .status = &(uint8_t){MOEA_ROW_TIMEOUT},
                            .errors = &(const char *){"too slow"}};
    CHECK(moea_tell_rows(o, &late) == MOEA_OK);
    const table *t = read_part(o, MOEA_PART_HISTORY);
    CHECK(t->n == 2 && t->ids[0] == 1 && t->status[0] == MOEA_ROW_TIMEOUT && strcmp(t->errors[0], "too slow") == 0);
    CHECK(t->ids[1] == 3 && t->status[1] == MOEA_ROW_OK && t->X[1][0] == third && t->F[1][1] == 2);
    t = read_part(o, MOEA_PART_PENDING);
    CHECK(t->n == 1 && t->ids[0] == 4 && progress_of(o).n_evals == 2 && progress_of(o).n_failed == 1);

    double x[2];
    int64_t id;
    CHECK(moea_recall(o) == MOEA_OK && moea_ask_rows(o, 1, NULL, x, &id, &(size_t){0}) == MOEA_OK && id == 4);
    moea_destroy(o);
}

static void the_front_follows_a_correction_and_a_withdrawal(void)
{
    moea_optimizer *o = with_four_pending();
    for (int id = 1; id <= 4; id++)
        tell_id(o, id, MOEA_ROW_OK, (double[]){id, id});
    tell_id(o, 1, MOEA_ROW_OK, (double[]){1, 1});
    CHECK(read_part(o, MOEA_PART_FRONT)->ids[0] == 1 && progress_of(o).n_evals == 4);
    tell_id(o, 1, MOEA_ROW_OK, (double[]){9, 9});
    CHECK(read_part(o, MOEA_PART_FRONT)->ids[0] == 2 && progress_of(o).n_evals == 4);
    tell_id(o, 2, MOEA_ROW_CANCELLED, (double[]){2, 2});
    CHECK(read_part(o, MOEA_PART_FRONT)->ids[0] == 3 && progress_of(o).n_evals == 3);
    moea_destroy(o);
}

static void a_row_beyond_the_space_is_kept_and_never_on_the_front(void)
{
    moea_optimizer *o = create(MOEA_AUTO);
    const moea_rows rows = {sizeof rows, 2, .X = (double[]){0.5, 0.5, 0.25, 0.25}, .F = (double[]){0, 0, 1, 1},
                            .status = (uint8_t[]){MOEA_ROW_BEYOND, MOEA_ROW_GIVEN}};
    CHECK(moea_tell_rows(o, &rows) == MOEA_OK && read_part(o, MOEA_PART_GIVEN)->n == 2);
    const table *front = read_part(o, MOEA_PART_FRONT);
    CHECK(front->n == 1 && front->ids[0] == -2 && progress_of(o).n_evals == 0);
    moea_destroy(o);
}

static void changed_outputs_are_matched_by_name_and_judged_anew(void)
{
    moea_optimizer *o = with_four_pending();
    for (int id = 1; id <= 3; id++)
        tell_id(o, id, MOEA_ROW_OK, (double[]){id, 10 * id});
    moea_problem problem = square(MOEA_AUTO);
    problem.obj_names = (const char *[]){"sag", "mass"};
    problem.maximize = (uint8_t[]){1, 1};
    const moea_options options = test_options(MOEA_SPEA2, 6);
    CHECK(moea_change(o, &problem, &options) == MOEA_OK);
    const table *front = read_part(o, MOEA_PART_FRONT);
    CHECK(front->n == 1 && front->ids[0] == 3 && front->F[0][0] == 30 && front->F[0][1] == 3);
    CHECK(progress_of(o).n_evals == 3 && progress_of(o).n_pending == 1);
    moea_destroy(o);
}

/* ---- Runs ---- */

typedef struct {
    size_t calls, last_good; /* it fails after that call, unless that is 0 */
    double offset, drift;
} solver;

static int solve(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G,
                 void *context)
{
    solver *s = context;
    (void)n_var, (void)n_obj, (void)n_constraints, (void)G;
    for (size_t i = 0; i < n; i++) {
        const double shift = ++s->calls > s->last_good && s->last_good ? NAN : s->offset + s->drift * (double)s->calls;
        F[2 * i] = X[2 * i] + shift;
        F[2 * i + 1] = 1 - X[2 * i] + X[2 * i + 1] + shift;
    }
    return 0;
}

static int stop_of(moea_optimizer *optimizer, solver *s, uint64_t evaluations)
{
    int stop;
    const moea_budget budget = budget_of(evaluations);
    CHECK(moea_run(optimizer, solve, s, &budget, &stop) == MOEA_OK);
    return stop;
}

static int64_t noisy_of(moea_optimizer *optimizer)
{
    moea_problem problem = {.size = sizeof problem};
    CHECK(moea_describe(optimizer, &problem, NULL) == MOEA_OK);
    return problem.noisy;
}

static void a_run_repeats_one_design_within_its_budget_unless_noise_is_ruled_out(int64_t noisy)
{
    moea_optimizer *o = create(noisy);
    solver s = {0};
    CHECK(stop_of(o, &s, 30) == MOEA_STOP_EVALS && s.calls == 30 && noisy_of(o) == noisy);
    const table *t = read_part(o, MOEA_PART_HISTORY);
    size_t repeats = 0;
    for (size_t i = 0; i < t->n; i++)
        for (size_t k = 0; k < i; k++)
            repeats += memcmp(t->X[i], t->X[k], sizeof *t->X) == 0;
    CHECK(t->n == 30 && repeats == (noisy == MOEA_AUTO));
    moea_destroy(o);
}

static void a_run_finds_noise(void)
{
    moea_optimizer *o = create(MOEA_AUTO);
    CHECK(stop_of(o, &(solver){.drift = 0.1}, 60) == MOEA_STOP_EVALS && noisy_of(o) == 1);
    moea_destroy(o);
}

static void a_resumed_run_stops_at_another_function(void)
{
    moea_optimizer *o = create(MOEA_AUTO);
    size_t length;
    CHECK(stop_of(o, &(solver){0}, 30) == MOEA_STOP_EVALS);
    uint8_t *bytes = saved(o, &length);
    moea_destroy(o);
    CHECK(moea_load(bytes, length, &o, NULL) == MOEA_OK);
    CHECK(stop_of(o, &(solver){.offset = 5}, 60) == MOEA_STOP_OTHER_FUNCTION && strstr(moea_message(o), "'mass'"));
    CHECK(progress_of(o).n_evals == 30);
    free(bytes);
    moea_destroy(o);
}

static void the_failures_of_an_outage_are_evaluated_again(void)
{
    moea_optimizer *o = create(MOEA_AUTO);
    CHECK(stop_of(o, &(solver){.last_good = 45}, 300) == MOEA_STOP_OUTAGE && strstr(moea_message(o), "in a row"));
    CHECK(progress_of(o).n_evals == 45 && progress_of(o).n_failed == 0);
    CHECK(stop_of(o, &(solver){0}, 100) == MOEA_STOP_EVALS && progress_of(o).n_failed == 0);
    CHECK(read_part(o, MOEA_PART_HISTORY)->ids[99] == 100);
    moea_destroy(o);
}

static void only_an_asynchronous_run_goes_on_before_its_batch_is_told(int is_asynchronous)
{
    moea_optimizer *o = create(0);
    const moea_budget budget = budget_of(12);
    table t;
    int stop;
    CHECK(moea_begin_run(o, 10, is_asynchronous) == MOEA_OK);
    REFUSED(moea_begin_run(o, 1, 0), moea_message(o), "already");
    CHECK(moea_next(o, &budget, 10, (double *)t.X, t.ids, &t.n, &stop) == MOEA_OK && t.n == 10);
    for (int id = 1; id < 10; id++)
        tell_id(o, id, MOEA_ROW_OK, t.X[id]);
    CHECK(moea_next(o, &budget, 10, (double *)t.X, t.ids, &t.n, &stop) == MOEA_OK);
    CHECK(t.n == (is_asynchronous ? 2u : 0u) && stop == MOEA_STOP_NONE && moea_end_run(o) == MOEA_OK);
    moea_destroy(o);
}

/* A tell of rows in their order takes a short cut, unless it has statuses. A design with fixed values is handed out
 * before those that wait, so the last row need not have the last id. */
static void the_short_cut_of_a_tell_leaves_the_same_state(void)
{
    const moea_problem problem = square(0);
    moea_options options = test_options(MOEA_NSGA2, 10);
    options.history = 0;
    moea_optimizer *o[2];
    for (int is_short = 0; is_short < 2; is_short++) {
        table t = {0};
        CHECK(moea_create(&problem, &options, &o[is_short], NULL) == MOEA_OK);
        CHECK(moea_ask_rows(o[is_short], 1, NULL, t.X[0], t.ids, &t.n) == MOEA_OK);
        CHECK(moea_ask_rows(o[is_short], 1, (double[]){NAN, 0.25}, t.X[10], t.ids + 10, &t.n) == MOEA_OK);
        CHECK(moea_ask_rows(o[is_short], 9, NULL, t.X[1], t.ids + 1, &t.n) == MOEA_OK && t.ids[9] > t.ids[10]);
        const moea_rows rows = {sizeof rows, 11, t.ids, .F = (double *)t.X, .status = is_short ? NULL : t.status};
        CHECK(moea_tell_rows(o[is_short], &rows) == MOEA_OK);
    }
    check_same_state(o[0], o[1]);
    moea_destroy(o[0]);
    moea_destroy(o[1]);
}

int main(void)
{
    the_short_cut_of_a_tell_leaves_the_same_state();
    rows_are_told_and_cancelled_by_id_in_any_order();
    the_front_follows_a_correction_and_a_withdrawal();
    a_row_beyond_the_space_is_kept_and_never_on_the_front();
    changed_outputs_are_matched_by_name_and_judged_anew();
    a_run_repeats_one_design_within_its_budget_unless_noise_is_ruled_out(MOEA_AUTO);
    a_run_repeats_one_design_within_its_budget_unless_noise_is_ruled_out(0);
    a_run_finds_noise();
    a_resumed_run_stops_at_another_function();
    the_failures_of_an_outage_are_evaluated_again();
    only_an_asynchronous_run_goes_on_before_its_batch_is_told(0);
    only_an_asynchronous_run_goes_on_before_its_batch_is_told(1);
    return 0;
}
