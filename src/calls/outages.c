#include "calls/outages.h"

/* The chance of so many failures in a row, and the least and the most of them. */
typedef struct {
    double chance;
    uint64_t least, most;
} rarity;

/* The witnesses must carry the proof alone, since the failures before them may come from a bad region. */
static const rarity WORTH_A_RETRY = {1e-2, 5, 50}, SUSPICIOUS = {1e-3, 5, 50}, CONCLUSIVE = {1e-5, 3, 200};

enum {
    WITNESSES = 5,          /* designs, which take turns, in case one only worked by luck */
    RETRIES_ON_RESUMING = 3 /* some of the failures may be their designs' own */
};

/* By Laplace's rule of succession, which allows for a rate of failure that is known only from few evaluations. The run
 * of `n` failures itself is left out of that rate. */
static uint64_t run_length(const moea_engine *engine, uint64_t n, rarity rare)
{
    const double successes = (double)moea_count_complete(engine);
    const double failures = (double)(engine->n_failed - MOEA_MIN(engine->n_failed, n));
    uint64_t length = 0;
    for (double chance = 1; length < rare.most && (length < rare.least || chance > rare.chance); length++)
        chance *= (failures + (double)length + 1) / (successes + failures + (double)length + 2);
    return length;
}

/* Of those with ids in (from, to]. `ids` may be NULL. */
static size_t list_failures(moea_study *study, uint64_t from, uint64_t to, int64_t *ids)
{
    const moea_table *table = &study->record.counted;
    size_t n = 0;
    for (size_t i = moea_table_place(table, from + 1); i < table->count && table->rows[i].id <= to; i++) {
        if (!moea_is_failure(study, &table->rows[i]))
            continue;
        if (ids)
            ids[n] = (int64_t)table->rows[i].id;
        n++;
    }
    return n;
}

static void plan_retries(moea_run_state *run, uint64_t from, uint64_t to, size_t n)
{
    run->retry_from = from;
    run->retry_to = to;
    run->n_retries = n;
    run->n_retried = 0;
    run->scanned = MOEA_MAX(run->scanned, to);
}

void moea_begin_outages(moea_optimizer *self)
{
    const moea_outcomes *outcomes = &self->study.outcomes;
    const uint64_t vouched = moea_last_vouched(self);
    if (outcomes->last_failure > vouched && self->study.was_loaded)
        plan_retries(&self->run, vouched, outcomes->last_failure, RETRIES_ON_RESUMING);
    self->run.scanned = vouched;
}

/* ---- Finding the next check ---- */

/* Looks among the rows before the last success for a run of failures that is worth a retry. */
static void scan(moea_optimizer *self)
{
    moea_study *study = &self->study;
    moea_run_state *run = &self->run;
    const moea_table *table = &study->record.counted;
    const uint64_t end = study->outcomes.last_success;
    uint64_t first = 0, n = 0;
    for (size_t i = moea_table_place(table, run->scanned + 1); i < table->count && table->rows[i].id < end; i++) {
        const uint64_t id = table->rows[i].id;
        if (table->rows[i].status == MOEA_ROW_PENDING) { /* the run of failures may go on in it */
            run->scanned = (n && first + n == id ? first : id) - 1;
            return;
        }
        if (!moea_is_failure(study, &table->rows[i]))
            continue;
        n = n && first + n == id ? n + 1 : 1;
        first = id + 1 - n;
        const moea_row *next = moea_table_find(table, id + 1);
        if (next && (next->status == MOEA_ROW_PENDING || moea_is_failure(study, next)))
            continue;
        const bool is_long =
            n >= WORTH_A_RETRY.least && (first == 1 || n >= run_length(study->engine, n, WORTH_A_RETRY));
        if (is_long || (first <= run->doubted && run->doubted <= id)) {
            plan_retries(run, first - 1, id, 1);
            return;
        }
    }
    run->scanned = MOEA_MAX(run->scanned, end);
}

/* On resuming the first failure goes first, since the study can go back to the state before it. */
static moea_status find_retry(moea_optimizer *self, int64_t *id)
{
    moea_run_state *run = &self->run;
    const size_t n = list_failures(&self->study, run->retry_from, run->retry_to, NULL);
    run->n_retries = MOEA_MIN(run->n_retries, n);
    if (run->n_retried >= run->n_retries)
        return MOEA_OK;
    moea_arena arena = {0};
    int64_t *ids = MOEA_NEW(&arena, int64_t, n);
    if (!ids)
        return moea_no_memory(&self->error, "a check");
    list_failures(&self->study, run->retry_from, run->retry_to, ids);
    *id = ids[run->n_retries == 1 ? n / 2 : run->n_retried * (n - 1) / (run->n_retries - 1)];
    moea_arena_free(&arena);
    return MOEA_OK;
}

static moea_status find_witness(moea_optimizer *self, int64_t *id)
{
    for (size_t turn = self->run.n_failed_witnesses % WITNESSES; !*id; turn = 0) {
        MOEA_TRY(moea_find_witness(&self->study, false, turn, id));
        MOEA_TRY(*id ? MOEA_OK : moea_find_witness(&self->study, true, turn, id));
        if (turn == 0)
            break;
    }
    return MOEA_OK;
}

static uint64_t count_streak(moea_optimizer *self)
{
    const moea_outcomes *outcomes = &self->study.outcomes;
    const uint64_t from = MOEA_MAX(outcomes->last_success, outcomes->vouched);
    return outcomes->last_failure >= from + SUSPICIOUS.least ? list_failures(&self->study, from, UINT64_MAX, NULL) : 0;
}

moea_status moea_find_outage_check(moea_optimizer *self, moea_check_kind *kind, int64_t *id)
{
    moea_run_state *run = &self->run;
    const moea_outcomes *outcomes = &self->study.outcomes;
    if (run->n_retried >= run->n_retries && outcomes->last_failure > run->scanned &&
        outcomes->last_success > run->scanned)
        scan(self);
    MOEA_TRY(run->n_retried < run->n_retries ? find_retry(self, id) : MOEA_OK);
    if (*id) {
        *kind = MOEA_RETRY_CHECK;
        return MOEA_OK;
    }
    const uint64_t streak = count_streak(self);
    if (streak >= SUSPICIOUS.least && streak >= run_length(self->study.engine, streak, SUSPICIOUS))
        MOEA_TRY(find_witness(self, id));
    *kind = *id ? MOEA_WITNESS_CHECK : MOEA_NO_CHECK;
    return MOEA_OK;
}

/* ---- Evaluating failures again ---- */

/* The file's journal without those failures gives the state that an unbroken run had, unless anything that must be kept
 * came after a batch was bred from them. `kept` is an id that must be pending there, or 0. */
static moea_status go_back(moea_optimizer *self, uint64_t floor, int64_t kept, size_t n_failures, bool *has_gone)
{
    moea_study earlier;
    moea_file file;
    moea_replay_filter filter = {.floor = floor};
    const moea_study *study = &self->study;
    *has_gone = false;
    if (!self->file.path || self->file.needs_rewriting || moea_write_changes(&self->file, &self->study, false, false))
        return MOEA_OK;
    MOEA_TRY(moea_file_init(&file, self->file.path, &self->error));
    const moea_status status =
        moea_read_study(&file, &earlier, &(moea_loading){.filter = &filter}, &self->host, &self->error);
    moea_file_free(&file);
    *has_gone = !status && earlier.engine && earlier.engine->n_evals + n_failures == study->engine->n_evals &&
                earlier.record.n_given == study->record.n_given && kept <= (int64_t)earlier.engine->last_id;
    if (!*has_gone) {
        moea_study_free(&earlier);
        return MOEA_OK;
    }
    self->run.scanned = MOEA_MIN(self->run.scanned, earlier.engine->last_id);
    earlier.control.is_settled |= study->control.is_settled && earlier.control.id;
    earlier.control.id = earlier.control.is_settled ? 0 : earlier.control.id;
    return moea_replace_study(self, &earlier);
}

/* Makes the failures in (from, to] pending again. `row` is NULL, or has the new values of the one that was checked. */
static moea_status reopen(moea_optimizer *self, uint64_t from, uint64_t to, const moea_rows *row)
{
    const size_t n = list_failures(&self->study, from, to, NULL);
    bool has_gone_back = false;
    if (to >= self->study.outcomes.last_failure)
        MOEA_TRY(go_back(self, from, row ? self->run.checked : 0, n, &has_gone_back));
    moea_arena arena = {0};
    moea_rows rows = {sizeof rows, has_gone_back ? 0 : n, MOEA_NEW(&arena, int64_t, n),
                      .status = MOEA_NEW(&arena, uint8_t, n)};
    moea_status status = arena.failed ? moea_no_memory(&self->error, "a check") : MOEA_OK;
    if (!status && !has_gone_back) {
        list_failures(&self->study, from, to, rows.ids);
        memset(rows.status, MOEA_ROW_PENDING, n);
        status = moea_tell_noted(self, &rows, true);
    }
    moea_arena_free(&arena);
    MOEA_TRY(status);
    moea_recall_noted(self);
    if (!row)
        return MOEA_OK;
    moea_rows own = *row;
    own.ids = &self->run.checked;
    own.X = NULL;
    return moea_tell_noted(self, &own, true);
}

moea_status moea_tell_retry(moea_optimizer *self, const moea_rows *row, bool is_complete)
{
    moea_run_state *run = &self->run;
    moea_outcomes *outcomes = &self->study.outcomes;
    run->n_retried = is_complete ? run->n_retries : run->n_retried + 1;
    if (is_complete)
        return reopen(self, run->retry_from, run->retry_to, row);
    if (run->n_retried < run->n_retries || !run->is_confirmed || run->retry_to <= outcomes->vouched)
        return MOEA_OK;
    outcomes->vouched = run->retry_to >= outcomes->last_success ? run->retry_to : outcomes->vouched;
    run->scanned = MOEA_MAX(run->scanned, run->retry_to);
    return MOEA_OK;
}

moea_status moea_tell_witness(moea_optimizer *self, bool is_complete)
{
    moea_run_state *run = &self->run;
    moea_outcomes *outcomes = &self->study.outcomes;
    const uint64_t from = moea_last_vouched(self), streak = count_streak(self), n_checks = run->n_failed_witnesses + 1;
    run->n_failed_witnesses = is_complete ? 0 : (size_t)n_checks;
    if (is_complete) { /* if it was an outage, that has just ended */
        plan_retries(run, from, outcomes->last_failure, 1);
        outcomes->vouched = outcomes->last_failure;
        return MOEA_OK;
    }
    if (n_checks < run_length(self->study.engine, streak, CONCLUSIVE))
        return MOEA_OK;
    run->stop = MOEA_STOP_OUTAGE;
    moea_fail(&run->about_stop, MOEA_OK,
              "%llu evaluations in a row failed, and so did %llu checks of designs that had succeeded before",
              (unsigned long long)streak, (unsigned long long)n_checks);
    return reopen(self, from, UINT64_MAX, NULL);
}
