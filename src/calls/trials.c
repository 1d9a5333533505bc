#include "calls/trials.h"

#include "record/agreement.h"
#include "study/rebuild.h"
#include "variation/rounding.h"

/* So many repeats alone must agree before other values are called wrong. Noise in a count often gives one value twice.
 */
enum { AGREEING = 2, AGREEING_COUNTS = 6, MOST_VALUES = 2 + AGREEING_COUNTS };

enum { MOST_CONFIRMATIONS = 3 }; /* one that fails shows nothing */

#define MANY_DIGITS 1e-5 /* a value whose last place is below this share of it does not come twice by chance */

static size_t n_outputs_of(const moea_optimizer *self)
{
    return self->study.record.counted.width - self->study.record.n_var;
}

static double *values_at(const moea_optimizer *self, size_t place)
{
    return self->run.trial.values + place * n_outputs_of(self);
}

static size_t disagreement(const moea_optimizer *self, size_t one, size_t other, double share)
{
    return moea_find_disagreement(&self->study.record, values_at(self, one), values_at(self, other), share);
}

static void add_values(moea_optimizer *self, const double *f, const double *g)
{
    const moea_problem *p = &self->study.engine->problem;
    double *values = values_at(self, self->run.trial.n_values++);
    moea_copy(values, f, p->n_obj);
    moea_copy(values + p->n_obj, g, p->n_constraints);
}

static void add_row(moea_optimizer *self, int64_t id)
{
    const double *f = moea_row_values(&self->study.record, id) + self->study.record.n_var;
    add_values(self, f, f + self->study.engine->problem.n_obj);
}

static moea_status begin_trial(moea_optimizer *self, moea_trial trial)
{
    bool failed = false;
    trial.values = self->run.trial.values;
    if (!trial.values && !(trial.values = moea_resize(NULL, MOST_VALUES, n_outputs_of(self), sizeof(double), &failed)))
        return moea_no_memory(&self->error, "a check");
    self->run.trial = trial;
    add_row(self, trial.subject);
    return MOEA_OK;
}

void moea_begin_trials(moea_optimizer *self)
{
    const moea_study *study = &self->study;
    if (study->was_loaded && study->may_be_noisy && !study->engine->problem.noisy &&
        moea_count_complete(study->engine) > 0)
        self->run.n_confirmations = MOST_CONFIRMATIONS;
    if (study->control.is_spoiled) {
        self->run.stop = MOEA_STOP_DISTURBED;
        moea_fail(&self->run.about_stop, MOEA_OK, "an earlier run of this study has shown it");
    }
}

/* ---- The control ---- */

/* Two evaluations that share a file often both end with the values of one of them. So it counts against two early
 * designs if they have the same values with many digits. */
static bool are_twins(const moea_record *record, const double *one, const double *other)
{
    bool has_digits = false;
    for (size_t j = record->n_var; j < record->counted.width; j++) {
        if (one[j] != other[j])
            return false;
        has_digits |= moea_last_place(one[j]) < MANY_DIGITS * fabs(one[j]);
    }
    return has_digits && memcmp(one, other, record->n_var * sizeof *one) != 0;
}

static moea_status look_for_twins(moea_optimizer *self)
{
    const moea_record *record = &self->study.record;
    const moea_table *table = &record->counted;
    const size_t n = MOEA_MIN(table->count, MOEA_CONTROL_PLACE);
    size_t n_equal = 0, first = 0, second = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t k = i + 1; k < n && moea_has_results(&table->rows[i]); k++) {
            if (!moea_has_results(&table->rows[k]) ||
                !are_twins(record, moea_values_of(table, &table->rows[i]), moea_values_of(table, &table->rows[k])))
                continue;
            if (k - i > 2 * self->run.n_workers) /* they did not run side by side, so the function is flat there */
                return MOEA_OK;
            first = n_equal ? first : i;
            second = n_equal++ ? second : k;
        }
    }
    const moea_trial trial = {.subject = n_equal ? (int64_t)table->rows[first].id : 0,
                              .twin = n_equal ? (int64_t)table->rows[second].id : 0,
                              .was_beside = true,
                              .is_counted = true};
    return n_equal ? begin_trial(self, trial) : MOEA_OK;
}

/* The first row with the same design, which is pending if the control has overtaken it. */
static int64_t find_original(moea_study *study)
{
    const int64_t id = (int64_t)study->control.id;
    const double *x = moea_row_values(&study->record, id);
    int64_t found = 0;
    for (int64_t sign = -1; sign <= 1; sign += 2) {
        const moea_table *table = moea_table_of(&study->record, sign);
        for (size_t i = 0; i < table->count && sign * (int64_t)table->rows[i].id < id; i++) {
            const double *values = moea_values_of(table, &table->rows[i]);
            if (table->rows[i].status == MOEA_ROW_CANCELLED || memcmp(values, x, study->record.n_var * sizeof *x) != 0)
                continue;
            found = sign * (int64_t)table->rows[i].id;
            if (moea_is_complete(&study->record, values))
                return found;
        }
    }
    return found;
}

static moea_status judge_control(moea_optimizer *self)
{
    moea_study *study = &self->study;
    moea_record *record = &study->record;
    const int64_t id = (int64_t)study->control.id;
    const bool has_succeeded =
        moea_has_results(moea_find_row(record, id)) && moea_is_complete(record, moea_row_values(record, id));
    const int64_t original = has_succeeded && !study->engine->problem.noisy ? find_original(study) : 0;
    if (original && !moea_has_results(moea_find_row(record, original)))
        return MOEA_OK;
    if (!original || !moea_is_complete(record, moea_row_values(record, original))) {
        study->control.id = 0;
        return original ? moea_note_change(self, moea_rebuild_as_it_is(study, false))
                        : MOEA_OK; /* to learn its values */
    }
    const bool was_beside = self->run.n_workers > 1;
    MOEA_TRY(begin_trial(
        self,
        (moea_trial){.subject = original, .is_earlier = original < 0, .was_beside = was_beside, .is_counted = true}));
    add_row(self, id);
    self->run.trial.n_alone = !was_beside;
    if (disagreement(self, 0, 1, MOEA_SAME_SHARE) != SIZE_MAX)
        return MOEA_OK;
    self->run.trial.subject = 0;
    study->control = (moea_control){.tries = study->control.tries, .is_settled = true};
    return was_beside ? look_for_twins(self) : MOEA_OK;
}

moea_status moea_find_trial(moea_optimizer *self, int64_t *id)
{
    moea_run_state *run = &self->run;
    if (!run->trial.subject && run->n_confirmations > 0 && self->study.outcomes.last_success >= run->confirm_after) {
        int64_t witness;
        MOEA_TRY(moea_find_witness(&self->study, false, MOST_CONFIRMATIONS - run->n_confirmations, &witness));
        run->n_confirmations = witness ? run->n_confirmations - 1 : 0;
        run->confirm_after = self->study.outcomes.last_success + 1;
        MOEA_TRY(witness ? begin_trial(self, (moea_trial){.subject = witness, .is_earlier = true}) : MOEA_OK);
    }
    if (!run->trial.subject && self->study.control.id)
        MOEA_TRY(judge_control(self));
    *id = moea_find_row(&self->study.record, run->trial.subject) ? run->trial.subject : 0;
    run->trial.subject = *id;
    return MOEA_OK;
}

/* ---- Verdicts ---- */

static moea_status end_trial(moea_optimizer *self, bool is_settled)
{
    moea_trial *trial = &self->run.trial;
    moea_control *control = &self->study.control;
    if (trial->is_counted) {
        control->id = 0;
        control->is_settled |= is_settled;
    } else if (is_settled) {
        self->run.n_confirmations = 0;
        self->run.is_confirmed = true;
        self->study.was_loaded = self->study.engine->callbacks.needs_precheck; /* which may be another one */
    } else {
        self->run.doubted = self->run.retry_to;
    }
    trial->subject = 0;
    return trial->twin && is_settled
               ? begin_trial(self, (moea_trial){.subject = trial->twin, .was_beside = true, .is_counted = true})
               : MOEA_OK;
}

static moea_status refute(moea_optimizer *self, int stop, size_t wrong, size_t k)
{
    const moea_problem problem = moea_problem_of(&self->study);
    const moea_trial *trial = &self->run.trial;
    const bool is_given = trial->subject < 0;
    moea_fail(&self->run.about_stop, MOEA_OK,
              "%s %lld had %.10g for %s, and evaluated again alone it has %.10g each time",
              is_given ? "the given row" : "the design of evaluation",
              (long long)(is_given ? -trial->subject : trial->subject), values_at(self, wrong)[k],
              moea_name_of_output(&problem, k).text, values_at(self, trial->n_values - 1)[k]);
    self->run.stop = stop;
    self->run.trial.subject = 0;
    self->study.control.is_spoiled = stop == MOEA_STOP_DISTURBED;
    return stop == MOEA_STOP_DISTURBED ? moea_note_change(self, MOEA_OK) : MOEA_OK;
}

static moea_status take_as_noise(moea_optimizer *self)
{
    self->run.trial.twin = 0;
    self->run.n_confirmations = 0;
    MOEA_TRY(end_trial(self, true));
    return moea_note_change(self, moea_rebuild_as_it_is(&self->study, true));
}

static moea_status judge(moea_optimizer *self)
{
    const moea_trial *trial = &self->run.trial;
    const size_t last = trial->n_values - 1;
    if (last == 1 && disagreement(self, 0, 1, MOEA_SAME_SHARE) == SIZE_MAX)
        return end_trial(self, true);
    if (trial->n_alone < AGREEING)
        return MOEA_OK;
    size_t wrong = 0, k = SIZE_MAX;
    while (wrong < last && (k = disagreement(self, wrong, last, MOEA_NOISE_SHARE)) == SIZE_MAX)
        wrong++;
    const bool is_steady = disagreement(self, last - 1, last, MOEA_SAME_SHARE / 10) == SIZE_MAX;
    if (k == SIZE_MAX &&
        !(is_steady && trial->is_earlier && (k = disagreement(self, wrong = 0, last, MOEA_SAME_SHARE)) != SIZE_MAX))
        return end_trial(self, true); /* too little to matter */
    const bool is_stale = trial->is_earlier && wrong == 0;
    if (!is_steady || wrong + trial->n_alone > last || !(is_stale || trial->was_beside))
        return take_as_noise(self);
    if (trial->n_alone < AGREEING_COUNTS && moea_has_ties(&self->study.record, k))
        return MOEA_OK;
    return refute(self, is_stale ? MOEA_STOP_OTHER_FUNCTION : MOEA_STOP_DISTURBED, wrong, k);
}

/* The repeats after a control are evaluations like it, while the budget has room for them. */
static moea_status record_repeat(moea_optimizer *self, const moea_rows *row)
{
    const moea_engine *engine = self->study.engine;
    if (!self->run.trial.is_counted || engine->n_evals >= self->run.max_evals)
        return MOEA_OK;
    moea_rows own = *row;
    own.ids = NULL;
    own.X = moea_row_values(&self->study.record, self->run.trial.subject);
    own.status = &(uint8_t){MOEA_ROW_REPEAT |
                            (row->status && *row->status == MOEA_ROW_TIMEOUT ? MOEA_ROW_TIMEOUT : MOEA_ROW_OK)};
    return moea_tell_noted(self, &own, true);
}

moea_status moea_tell_trial(moea_optimizer *self, const moea_rows *row, bool is_complete)
{
    if (!moea_find_row(&self->study.record, self->run.trial.subject))
        return MOEA_OK;
    MOEA_TRY(record_repeat(self, row));
    if (!is_complete)
        return end_trial(self, false);
    add_values(self, row->F, row->G);
    self->run.trial.n_alone++;
    return judge(self);
}
