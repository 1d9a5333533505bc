#include "engine/rebuild.h"

#include "engine/extras.h"
#include "engine/history.h"
#include "engine/matching.h"
#include "engine/offspring.h"
#include "engine/start.h"
#include "engine/survival.h"
#include "engine/tell.h"

/* In reserved room. */
static uint32_t enqueue_row(moea_optimizer *self, const moea_evaluations *rows, size_t i)
{
    double *x = self->children;
    moea_snap_designs(&self->variables, rows->X + i * self->problem.n_var, 1, x);
    const uint32_t slot = moea_enqueue(self, x, moea_hash_of(self, x), MOEA_NONE);
    self->stamps[slot].number = rows->numbers[i];
    return slot;
}

static moea_status reserve(moea_optimizer *self, const moea_evaluations *rows)
{
    MOEA_TRY(moea_check_near(self, rows->n, rows->X));
    MOEA_TRY(moea_reserve_offspring(self, rows->n));
    MOEA_TRY(moea_reserve_history(self, rows->n));
    return moea_reserve_extras(self, rows->n, rows->extras);
}

/* In batches, as if they had been asked for. */
static moea_status learn_ranked(moea_optimizer *self, const moea_evaluations *rows)
{
    MOEA_TRY(reserve(self, rows));
    for (size_t i = 0, end = self->search.first_batch; i < rows->n; i++) {
        moea_store_row(self, enqueue_row(self, rows, i), MOEA_TOLD, i, rows);
        self->n_evals++;
        if (i + 1 == end || i + 1 == rows->n) {
            moea_run_survival(self);
            end += self->search.batch;
        }
    }
    return MOEA_OK;
}

/* The row with that number, or n. The search starts at *cursor, as the rows are mostly in order. */
static size_t find_row(const moea_evaluations *rows, uint64_t number, size_t *cursor)
{
    for (size_t k = 0; k < rows->n; k++, ++*cursor)
        if (rows->numbers[ *cursor %= rows->n] == number)
            return *cursor;
    return rows->n;
}

static void make_pending(moea_optimizer *self)
{
    moea_hand_out_from(self, self->offspring.tail - 1, 1, NULL);
}

/* In the old order, so that the generation ends as it would have. Designs that are pending once more come last. */
static moea_status take_offspring(moea_optimizer *self, const moea_optimizer *old, const moea_revision *revision)
{
    const moea_evaluations *told = &revision->told, *outstanding = &revision->outstanding;
    const moea_designs *designs = &old->search.designs;
    MOEA_TRY(moea_check_near(self, outstanding->n, outstanding->X));
    MOEA_TRY(moea_reserve_offspring(self, old->offspring.tail - old->offspring.head + outstanding->n));
    MOEA_TRY(reserve(self, told));
    for (size_t at = old->offspring.head, told_at = 0, outstanding_at = 0; at < old->offspring.tail; at++) {
        const uint32_t slot = old->offspring.slot[at];
        const uint64_t number = old->stamps[slot].number;
        size_t i;
        if (number == 0) {
            if (revision->keeps_queued)
                moea_enqueue(self, moea_x(designs, slot), designs->record[slot].hash, MOEA_NONE);
            else if (!designs->is_noisy) /* or it might be a replicate */
                moea_forget_visit(&self->visited, moea_x(designs, slot));
        } else if (designs->record[slot].stage == MOEA_TOLD && (i = find_row(told, number, &told_at)) < told->n) {
            moea_store_row(self, enqueue_row(self, told, i), MOEA_TOLD, i, told);
            self->n_evals++;
        } else if ((i = find_row(outstanding, number, &outstanding_at)) < outstanding->n) {
            enqueue_row(self, outstanding, i);
            if (designs->record[slot].stage != MOEA_QUEUED)
                make_pending(self);
        }
    }
    for (size_t i = 0, cursor = 0; i < outstanding->n; i++) {
        if (moea_find_numbered(self, outstanding->numbers[i], &cursor) == MOEA_NONE) {
            enqueue_row(self, outstanding, i);
            make_pending(self);
        }
    }
    return MOEA_OK;
}

/* Adds the evaluations that the old history lacks. */
static void take_counts(moea_optimizer *self, moea_optimizer *old)
{
    const moea_table *table = &old->history.counted;
    const moea_designs *designs = &old->search.designs;
    uint64_t recorded[MOEA_VERDICT_FAILED + 1] = {0};
    uint8_t verdict;
    for (size_t i = 0; i < table->count; i++) {
        const double *f = table->rows + i * moea_row_width(old) + designs->n_var;
        double *signed_f = self->one_row;
        for (size_t k = 0; k < designs->n_obj; k++)
            signed_f[k] = old->sign[k] * f[k];
        moea_judge(old, 1, signed_f, f + designs->n_obj, &verdict);
        recorded[verdict]++;
    }
    for (size_t at = old->offspring.head; at < old->offspring.tail; at++) {
        const uint32_t slot = old->offspring.slot[at];
        if (designs->record[slot].stage == MOEA_TOLD && moea_lacks_a_value(designs, slot))
            recorded[designs->record[slot].failed ? MOEA_VERDICT_FAILED : MOEA_VERDICT_SKIPPED]++;
    }
    self->n_evals += old->n_evals - MOEA_MIN(old->n_evals, table->count + old->offspring.told);
    self->n_failed += old->n_failed - MOEA_MIN(old->n_failed, recorded[MOEA_VERDICT_FAILED]);
    self->n_skipped += old->n_skipped - MOEA_MIN(old->n_skipped, recorded[MOEA_VERDICT_SKIPPED]);
}

static moea_status go_on_from(moea_optimizer *self, moea_optimizer *old, const moea_revision *revision)
{
    MOEA_TRY(moea_set_note(self, moea_get_note(old)));
    if (!moea_visited_copy(&self->visited, &old->visited))
        return moea_no_memory(&self->error, "the designs that were visited");
    MOEA_TRY(moea_set_history(self, MOEA_HISTORY_OFF));
    if (revision->unrecorded.n > 0)
        MOEA_TRY(moea_add_known(self, &revision->unrecorded));
    MOEA_TRY(moea_set_history(self, moea_kind_of_history(old)));
    if (revision->given.n > 0)
        MOEA_TRY(moea_add_known(self, &revision->given));
    self->n_numbered = old->n_numbered;
    MOEA_TRY(learn_ranked(self, &revision->ranked));
    MOEA_TRY(take_offspring(self, old, revision));
    take_counts(self, old);
    self->callbacks.needs_repair = old->callbacks.needs_repair;
    self->callbacks.needs_precheck = old->callbacks.needs_precheck;
    self->search.rng = old->search.rng;
    self->started = old->started;
    self->n_generations = old->n_generations;
    self->due = old->due;
    self->arrived = old->arrived;
    self->evals_at_load = old->evals_at_load;
    self->n_conflicts = old->n_conflicts;
    self->n_repeats = old->n_repeats;
    return MOEA_OK;
}

MOEA_ENTRY(moea_status, moea_rebuild,
           (moea_optimizer *old, const moea_problem *problem, const moea_revision *revision,
            moea_optimizer **optimizer),
           (old, problem, revision, optimizer))
{
    MOEA_NEEDS_IDLE_HANDLE(old);
    MOEA_TRY(moea_create(problem, &old->search.options, optimizer, &old->error));
    const moea_status status = go_on_from(*optimizer, old, revision);
    if (status) {
        old->error = (*optimizer)->error;
        moea_destroy(*optimizer);
        *optimizer = NULL;
    }
    return status;
}
