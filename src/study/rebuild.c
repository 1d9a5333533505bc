#include "study/rebuild.h"

#include "engine/callbacks.h"
#include "engine/estimator.h"
#include "engine/offspring.h"
#include "engine/start.h"
#include "engine/survival.h"
#include "engine/tell.h"
#include "study/asking.h"
#include "variation/rounding.h"

bool moea_waits_for_survival(const moea_engine *engine, int64_t id)
{
    for (size_t at = engine->offspring.head; at < engine->offspring.tail; at++)
        if (engine->ids[engine->offspring.slot[at]] == id)
            return true;
    return engine->n_generations == 0;
}

moea_status moea_begin_revision(moea_study *self, size_t n_outputs, const size_t *from, moea_revision *revision)
{
    moea_engine *engine = self->engine;
    const moea_table *table = &self->record.counted;
    MOEA_TRY(moea_recover_rows(self));
    *revision = (moea_revision){.problem = moea_problem_of(self),
                                .options = engine->search.options,
                                .last_id = engine->last_id,
                                .keeps_queued = true,
                                .keeps_outputs = !from,
                                .n_evals = engine->n_evals,
                                .n_failed = engine->n_failed,
                                .n_skipped = engine->n_skipped};
    for (size_t i = 0; i < table->count; i++) {
        if (!moea_has_results(&table->rows[i]))
            continue;
        const double *f = moea_values_of(table, &table->rows[i]) + engine->problem.n_var;
        const moea_verdict verdict = moea_verdict_of(engine, f, f + engine->problem.n_obj);
        revision->n_evals -= revision->n_evals > 0;
        revision->n_failed -= revision->n_failed > 0 && verdict == MOEA_VERDICT_FAILED;
        revision->n_skipped -= revision->n_skipped > 0 && verdict == MOEA_VERDICT_SKIPPED;
    }
    return moea_record_copy(&revision->record, &self->record, n_outputs, from)
               ? MOEA_OK
               : moea_no_memory(engine->error, "the record");
}

/* ---- Rows into the new engine, in reserved room ---- */

/* The id of the first row that has all the values of the design x, unless it is noisy and may have many. Or 0. */
static int64_t first_row_of(const moea_study *self, const double *x)
{
    return self->engine->problem.noisy ? 0 : moea_index_get(&self->record.index, moea_key_of(0, x, self->record.n_var));
}

static bool is_repeat(moea_study *self, int64_t id)
{
    const int64_t first = first_row_of(self, moea_row_values(&self->record, id));
    return first && first != id;
}

static uint32_t enqueue_row(moea_study *self, int64_t id, uint32_t origin)
{
    moea_engine *engine = self->engine;
    moea_snap_designs(&engine->variables, moea_row_values(&self->record, id), 1, engine->children);
    const uint32_t slot = moea_enqueue(engine, engine->children, moea_hash_of(engine, engine->children), origin);
    engine->ids[slot] = id;
    return slot;
}

/* `slot` has its design already, or is MOEA_NONE. */
static void teach_row(moea_study *self, int64_t id, uint32_t slot, uint32_t origin)
{
    moea_engine *engine = self->engine;
    const double *f = moea_row_values(&self->record, id) + engine->problem.n_var, *g = f + engine->problem.n_obj;
    moea_row *row = moea_find_row(&self->record, id);
    row->is_control |= origin == MOEA_CONTROL;
    const bool is_failed_control = row->is_control && !moea_is_complete(&self->record, f - engine->problem.n_var);
    if (slot == MOEA_NONE && (origin == MOEA_CONTROL || is_failed_control || is_repeat(self, id))) {
        moea_count_failure(engine, f, g);
        engine->n_created += row->is_control;
    } else {
        moea_store_values(engine, slot == MOEA_NONE ? enqueue_row(self, id, origin) : slot, MOEA_TOLD, f, g);
    }
    engine->n_evals++;
}

static moea_status teach_given(moea_study *self)
{
    moea_engine *engine = self->engine;
    const moea_table *table = &self->record.given;
    MOEA_TRY(moea_reserve_known(engine, table->count));
    for (size_t i = 0, copies = 0; i < table->count; i++) {
        const int64_t id = -(int64_t)table->rows[i].id;
        const double *x = moea_values_of(table, &table->rows[i]), *f = x + engine->problem.n_var;
        if (moea_has_results(&table->rows[i]) && !is_repeat(self, id))
            moea_add_known(engine, id, x, f, f + engine->problem.n_obj, table->rows[i].status == MOEA_ROW_BEYOND,
                           &copies);
    }
    moea_run_survival(engine);
    return MOEA_OK;
}

/* In batches, as if they had been asked for. */
static moea_status teach_ranked(moea_study *self, const uint8_t *is_in_flight)
{
    moea_engine *engine = self->engine;
    const moea_table *table = &self->record.counted;
    size_t batch = engine->search.first_batch;
    for (size_t i = 0; i < table->count; i++) {
        if (is_in_flight[i] || !moea_has_results(&table->rows[i]))
            continue;
        MOEA_TRY(moea_reserve_offspring(engine, 1));
        teach_row(self, (int64_t)table->rows[i].id, MOEA_NONE, MOEA_NONE);
        if (engine->offspring.told >= batch) {
            moea_run_survival(engine);
            batch = engine->search.batch;
        }
    }
    moea_run_survival(engine);
    return MOEA_OK;
}

static void make_pending(moea_engine *engine)
{
    moea_hand_out_from(engine, engine->offspring.tail - 1, 1, NULL, NULL);
}

/* The old offspring keep their order, so that the generation ends as it would have. */
static void take_offspring(moea_study *self, const moea_engine *old, bool keeps_queued)
{
    moea_engine *engine = self->engine;
    const moea_designs *designs = &old->search.designs;
    self->control.is_waiting = false;
    for (size_t at = old->offspring.head; at < old->offspring.tail; at++) {
        const uint32_t slot = old->offspring.slot[at];
        const moea_slot_facts facts = designs->record[slot];
        const int64_t id = old->ids[slot];
        const moea_row *row = moea_find_row(&self->record, id);
        const bool is_control = facts.origin == MOEA_CONTROL && !engine->problem.noisy;
        const uint32_t origin = is_control ? MOEA_CONTROL : moea_is_known(facts) ? MOEA_UNASKED : MOEA_NONE;
        const double *x = moea_x(designs, slot);
        const size_t before = engine->offspring.tail;
        if (moea_has_results(row)) {
            teach_row(self, id, MOEA_NONE, origin);
            engine->arrived += facts.stage != MOEA_TOLD;
            self->control.id = is_control ? (uint64_t)id : self->control.id;
        } else if (row && row->status == MOEA_ROW_PENDING) {
            enqueue_row(self, id, origin);
            engine->arrived -= facts.stage == MOEA_TOLD && engine->arrived > 0;
            if (facts.stage == MOEA_PENDING)
                make_pending(engine);
        } else if (!row && keeps_queued && (is_control || !first_row_of(self, x))) {
            moea_enqueue(engine, x, facts.hash, origin);
        } else if (!designs->is_noisy && facts.origin != MOEA_CONTROL) { /* or it might be a replicate */
            moea_forget_visit(&engine->visited, x);
        }
        self->control.is_waiting |= is_control && engine->offspring.tail > before;
    }
}

/* A row that had results goes to the queue, to be handed out again. Any other has been handed out elsewhere. */
static void take_further_pending(moea_study *self, moea_study *old, const uint8_t *is_in_flight)
{
    const moea_table *table = &self->record.counted;
    for (size_t i = 0; i < table->count; i++) {
        const int64_t id = (int64_t)table->rows[i].id;
        if (is_in_flight[i] || table->rows[i].status != MOEA_ROW_PENDING)
            continue;
        enqueue_row(self, id, MOEA_NONE);
        if (!moea_has_results(moea_find_row(&old->record, id)))
            make_pending(self->engine);
    }
}

static moea_status go_on_from(moea_study *self, moea_study *old, const moea_revision *revision, uint8_t *is_in_flight)
{
    moea_engine *engine = self->engine;
    const moea_engine *before = old->engine;
    const moea_table *table = &self->record.counted;
    size_t n_pending = 0;
    for (size_t at = before->offspring.head; at < before->offspring.tail; at++) {
        const moea_row *row = moea_find_row(&self->record, before->ids[before->offspring.slot[at]]);
        if (row)
            is_in_flight[row - table->rows] = true;
    }
    for (size_t i = 0; i < table->count; i++)
        n_pending += table->rows[i].status == MOEA_ROW_PENDING;
    if (!moea_visited_copy(&engine->visited, &before->visited))
        return moea_no_memory(engine->error, "the designs that were visited");
    MOEA_TRY(teach_given(self));
    engine->last_id = revision->last_id;
    MOEA_TRY(teach_ranked(self, is_in_flight));
    MOEA_TRY(moea_reserve_offspring(engine, before->offspring.tail - before->offspring.head + n_pending));
    engine->arrived = before->arrived;
    take_offspring(self, before, revision->keeps_queued);
    take_further_pending(self, old, is_in_flight);
    engine->n_evals += revision->n_evals;
    engine->n_failed += revision->n_failed;
    engine->n_skipped += revision->n_skipped;
    engine->search.rng = before->search.rng;
    engine->started = before->started;
    engine->n_start = before->n_start;
    engine->n_generations = before->n_generations;
    engine->due = before->due;
    if (engine->arrived > 0)
        moea_count_generations(engine, 0, true);
    return MOEA_OK;
}

/* ---- The first batch, bred again ---- */

/* The number of objectives is often learnt from the first design. The size of NSGA-III's first batch depends on it, and
 * derivatives are wanted only for designs that the engine has bred itself. */
static bool may_start_again(const moea_study *self, const moea_engine *old)
{
    const moea_offspring *offspring = &old->offspring;
    const moea_table *table = &self->record.counted;
    const bool is_resized = old->search.first_batch != self->engine->search.first_batch;
    bool may = old->started && old->n_generations == 0 && old->last_id < MOEA_CONTROL_PLACE &&
               (is_resized || self->engine->problem.jac) && !self->engine->problem.estimate &&
               MOEA_MAX(old->last_id, old->n_start) <= offspring->tail - offspring->head;
    for (size_t i = 0; i < table->count && may; i++) /* the tell that has led here may have added or cancelled some */
        may = table->rows[i].id <= old->last_id &&
              (table->rows[i].status == MOEA_ROW_PENDING || (is_resized && moea_has_results(&table->rows[i])));
    for (uint64_t i = 0; i < old->last_id && may; i++)
        may = old->ids[offspring->slot[offspring->head + i]] == (int64_t)i + 1;
    return may;
}

/* The new engine breeds the batch itself, so the run is the one that it would have made from the start. */
static moea_status start_again(moea_study *self, const moea_engine *old)
{
    moea_engine *engine = self->engine;
    const uint32_t *old_slots = old->offspring.slot + old->offspring.head;
    MOEA_TRY(teach_given(self));
    MOEA_TRY(moea_reserve_offspring(engine, (size_t)old->n_start));
    for (uint64_t i = 0; i < old->n_start; i++)
        moea_queue_start(engine, moea_x(&old->search.designs, old_slots[i]));
    self->control = (moea_control){0};
    moea_asked asked;
    MOEA_TRY(moea_ask_study(self, (size_t)old->last_id, NULL, NULL, NULL, &asked));
    if (asked.count < old->last_id)
        return moea_invalid(engine->error, "the designs that were handed out cannot be bred again");
    for (size_t i = 0; i < asked.count; i++) {
        const uint32_t slot = engine->offspring.slot[engine->offspring.head + i];
        const double *x = moea_x(&old->search.designs, old_slots[i]);
        moea_replace(engine, slot, x, moea_hash_of(engine, x)); /* the caller's repair need not repeat itself */
        if (moea_has_results(moea_find_row(&self->record, (int64_t)i + 1))) {
            teach_row(self, (int64_t)i + 1, slot, MOEA_NONE);
            engine->arrived++;
        }
    }
    return MOEA_OK;
}

static moea_status derive(moea_study *self, moea_study *old, const moea_revision *revision)
{
    MOEA_TRY(moea_take_callbacks(self->engine, &old->engine->callbacks));
    MOEA_TRY(moea_take_estimates(self->engine, old->engine, revision->keeps_outputs));
    moea_arena arena = {0};
    uint8_t *is_in_flight = MOEA_ZEROS(&arena, uint8_t, self->record.counted.count);
    const moea_status status = !is_in_flight || !moea_index_record(&self->record)
                                   ? moea_no_memory(self->engine->error, "the record")
                               : may_start_again(self, old->engine) ? start_again(self, old->engine)
                                                                    : go_on_from(self, old, revision, is_in_flight);
    moea_arena_free(&arena);
    moea_index_free(&self->record.index);
    return status;
}

moea_status moea_rebuild(moea_study *self, moea_revision *revision)
{
    moea_study next;
    moea_status status =
        moea_study_init(&next, &revision->problem, &revision->options, self->engine->host, self->engine->error);
    if (status) {
        moea_record_free(&revision->record);
        return status;
    }
    next.record = revision->record;
    next.may_be_noisy |= self->may_be_noisy && revision->problem.noisy;
    next.control = self->control;
    next.outcomes = self->outcomes;
    next.repeats = self->repeats;
    next.was_loaded = self->was_loaded;
    if (!(status = derive(&next, self, revision)))
        MOEA_SWAP(moea_study, next, *self);
    moea_study_free(&next);
    return status;
}

moea_status moea_rebuild_as_it_is(moea_study *self, bool is_noisy)
{
    moea_revision revision;
    MOEA_TRY(moea_begin_revision(self, self->record.counted.width - self->record.n_var, NULL, &revision));
    revision.problem.noisy = is_noisy ? 1 : revision.problem.noisy;
    return moea_rebuild(self, &revision);
}
