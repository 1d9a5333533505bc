#include "study/telling.h"

#include "engine/ask.h"
#include "engine/derivatives.h"
#include "engine/offspring.h"
#include "engine/start.h"
#include "engine/survival.h"
#include "engine/tell.h"
#include "study/rebuild.h"
#include "variation/rounding.h"

static void set_mark(moea_study *self)
{
    self->outcomes.ended = self->outcomes.mark = self->engine->last_id;
}

/* Evaluations side by side begin and end in any order. So a success vouches only for failures that had been told when
 * it was handed out. */
static void note_success(moea_study *self, uint64_t id)
{
    moea_outcomes *outcomes = &self->outcomes;
    outcomes->last_success = MOEA_MAX(outcomes->last_success, id);
    if (id <= outcomes->mark)
        return;
    outcomes->vouched = MOEA_MAX(outcomes->vouched, outcomes->ended);
    set_mark(self);
}

static void note_failure(moea_outcomes *outcomes, uint64_t id)
{
    outcomes->last_failure = MOEA_MAX(outcomes->last_failure, id);
    outcomes->ended = MOEA_MIN(outcomes->ended, id - 1);
    outcomes->vouched = MOEA_MIN(outcomes->vouched, id - 1);
}

/* ---- The usual case ---- */

static bool has_nan(const moea_engine *engine, const double *values, size_t n)
{
    return n > 0 && MOEA_DISPATCH(engine->search.rng.simd, moea_has_nan)(values, n);
}

bool moea_tell_expected(moea_study *self, const moea_rows *rows)
{
    moea_engine *engine = self->engine;
    moea_table *table = &self->record.counted;
    const size_t n = rows->n, n_obj = engine->problem.n_obj, n_constraints = engine->problem.n_constraints;
    if (n == 0 || !(rows->X || rows->ids) || !rows->F || (!rows->G && n_constraints > 0) || rows->status ||
        rows->errors || rows->extras || self->record.index.entries ||
        !moea_are_expected(engine, n, rows->X, rows->ids) || has_nan(engine, rows->F, n * n_obj) ||
        has_nan(engine, rows->G, n * n_constraints))
        return false;
    const uint32_t *slots = engine->offspring.slot + engine->offspring.next_pending;
    const size_t place = moea_table_place(table, (uint64_t)engine->ids[slots[0]]);
    const bool has_rows = place < table->count || moea_is_listed(&self->record, 1);
    for (size_t i = 0; i < n && has_rows; i++)
        if (place + i >= table->count || table->rows[place + i].id != (uint64_t)engine->ids[slots[i]] ||
            table->rows[place + i].texts)
            return false;
    for (size_t i = 0; i < n && has_rows; i++) {
        moea_row *row = &table->rows[place + i];
        double *f = moea_values_of(table, row) + self->record.n_var;
        for (size_t k = 0; k < n_obj; k++)
            f[k] = rows->F[i * n_obj + k];
        for (size_t j = 0; j < n_constraints; j++)
            f[n_obj + j] = rows->G[i * n_constraints + j];
        row->status = MOEA_ROW_OK;
        row->seconds = rows->seconds ? rows->seconds[i] : NAN;
    }
    for (size_t i = 0; i < n && rows->J; i++)
        moea_store_derivatives(engine, slots[i], rows->J + i * moea_count_derivatives(engine));
    int64_t latest = 0;
    for (size_t i = 0; i < n; i++)
        latest = MOEA_MAX(latest, engine->ids[slots[i]]);
    note_success(self, (uint64_t)latest);
    moea_store_expected(engine, n, rows->F, rows->G);
    if (engine->offspring.pending == 0)
        set_mark(self);
    moea_count_generations(engine, n, true);
    return true;
}

/* ---- The record ---- */

static bool is_control(const moea_engine *engine, const moea_told_row *step)
{
    return step->slot != MOEA_NONE && engine->search.designs.record[step->slot].origin == MOEA_CONTROL;
}

/* Past the record's limits, a row is needed only for what the search does not hold itself. */
static bool needs_row(moea_record *record, const moea_told_row *step)
{
    return step->action != MOEA_SETTLE || step->texts || step->is_moved || !moea_is_complete(record, step->values) ||
           moea_is_listed(record, step->id) || moea_find_row(record, step->id);
}

static bool reserve_rows(moea_record *record, const moea_plan *plan)
{
    size_t n_given = 0;
    for (size_t i = 0; i < plan->n; i++)
        n_given += plan->steps[i].id < 0;
    return moea_record_reserve(record, true, n_given) && moea_table_reserve(&record->counted, plan->n - n_given) &&
           (!record->index.entries || moea_index_reserve(&record->index, 2 * plan->n));
}

static void write_rows(moea_record *record, moea_plan *plan)
{
    for (moea_told_row *step = plan->steps; step < plan->steps + plan->n; step++) {
        if (step->action == MOEA_PASS_OVER || !needs_row(record, step))
            continue;
        moea_row *row = moea_open_row(record, step->id, step->values);
        moea_copy(moea_values_of(moea_table_of(record, step->id), row), step->values, record->counted.width);
        row->status = step->status;
        row->seconds = step->seconds;
        moea_set_texts(record, row, step->texts);
        step->texts = NULL;
        if (step->action != MOEA_ANNOTATE && moea_has_results(row))
            moea_index_row(record, step->id);
    }
    record->n_given = MOEA_MAX(record->n_given, plan->n_given);
}

static void note_outcomes(moea_study *self, const moea_plan *plan)
{
    for (const moea_told_row *step = plan->steps; step < plan->steps + plan->n; step++) {
        if (step->id <= 0 || step->status >= MOEA_ROW_PENDING || step->action == MOEA_PASS_OVER || step->is_repeat)
            continue;
        if (moea_is_complete(&self->record, step->values))
            note_success(self, (uint64_t)step->id);
        else
            note_failure(&self->outcomes, (uint64_t)step->id);
    }
    if (plan->changes_anything && self->engine->offspring.pending == 0) /* no file hears of any other tell */
        set_mark(self);
}

/* ---- The search ---- */

static uint32_t place_design(moea_engine *engine, const moea_told_row *step)
{
    double *x = engine->children;
    moea_snap_designs(&engine->variables, step->values, 1, x);
    const uint32_t hash = moea_hash_of(engine, x);
    uint32_t slot = step->slot;
    if (slot == MOEA_NONE)
        slot =
            step->action == MOEA_ADD ? moea_enqueue_known(engine, x, hash) : moea_enqueue(engine, x, hash, MOEA_NONE);
    else if (memcmp(x, moea_x(&engine->search.designs, slot), engine->problem.n_var * sizeof *x) != 0)
        moea_replace(engine, slot, x, hash); /* the design that was evaluated is the one told */
    engine->ids[slot] = step->id;
    return slot;
}

static void take_up(moea_engine *engine, const moea_told_row *step)
{
    engine->search.designs.record[place_design(engine, step)].stage = MOEA_PENDING;
    engine->offspring.queued--;
    engine->offspring.pending++;
}

static void teach_given(moea_engine *engine, const moea_plan *plan)
{
    const uint64_t before = engine->n_created;
    size_t copies = 0;
    for (const moea_told_row *step = plan->steps; step < plan->steps + plan->n; step++) {
        const double *f = step->values + engine->problem.n_var;
        if (step->action == MOEA_ADD && step->id < 0 && !step->is_repeat)
            moea_add_known(engine, step->id, step->values, f, f + engine->problem.n_obj,
                           step->status == MOEA_ROW_BEYOND, &copies);
    }
    if (engine->n_created > before)
        moea_run_survival(engine);
}

/* No survival may come before the dropped designs are removed, nor release a slot that a later step has. */
static void teach_counted(moea_study *self, const moea_plan *plan)
{
    moea_engine *engine = self->engine;
    size_t n_arrived = 0, copies = 0;
    bool any_asked = false, any_dropped = false;
    for (const moea_told_row *step = plan->steps; step < plan->steps + plan->n; step++) {
        const double *f = step->values + engine->problem.n_var, *g = f + engine->problem.n_obj;
        const bool was_control = is_control(engine, step);
        if (was_control || step->action == MOEA_GIVE_UP) {
            moea_cancel_slot(engine, step->slot);
            self->control.is_waiting &= !was_control;
            any_dropped = any_asked = true;
        }
        if (was_control && step->action == MOEA_SETTLE) {
            self->control.id = (uint64_t)step->id;
            moea_find_row(&self->record, step->id)->is_control = true;
            moea_count_failure(engine, f, g);
            n_arrived++;
        } else if (step->action == MOEA_SETTLE) {
            if (step->J)
                moea_store_derivatives(engine, step->slot, step->J);
            moea_store_values(engine, place_design(engine, step), MOEA_TOLD, f, g);
            any_asked = true;
            n_arrived++;
        } else if (step->action == MOEA_TAKE_UP && !was_control) {
            take_up(engine, step);
        }
    }
    if (any_dropped)
        moea_remove_dropped(engine);
    for (const moea_told_row *step = plan->steps; step < plan->steps + plan->n; step++) {
        const double *f = step->values + engine->problem.n_var, *g = f + engine->problem.n_obj;
        if (step->action != MOEA_ADD || step->id < 0)
            continue;
        if (step->is_repeat) {
            moea_count_failure(engine, f, g);
            engine->n_evals++;
            continue;
        }
        const uint32_t slot = place_design(engine, step);
        moea_store_values(engine, slot, MOEA_TOLD, f, g);
        n_arrived++;
        if (moea_has_many_copies(engine, slot, &copies))
            moea_run_survival(engine);
    }
    if (n_arrived > 0 || (any_dropped && engine->arrived > 0))
        moea_count_generations(engine, n_arrived, any_asked);
}

static moea_status revise(moea_study *self, moea_plan *plan)
{
    moea_revision revision;
    MOEA_TRY(moea_begin_revision(self, self->record.counted.width - self->record.n_var, NULL, &revision));
    if (!reserve_rows(&revision.record, plan)) {
        moea_record_free(&revision.record);
        return moea_no_memory(self->engine->error, "the record");
    }
    for (moea_told_row *step = plan->steps; step < plan->steps + plan->n; step++) {
        moea_action *action = &step->action;
        revision.keeps_queued &= *action != MOEA_REVISE || moea_waits_for_survival(self->engine, step->id);
        *action = *action == MOEA_SETTLE ? MOEA_ADD : *action; /* so that it gets a row in any case */
    }
    write_rows(&revision.record, plan);
    revision.last_id = plan->last_id;
    revision.problem.noisy = plan->finds_noise ? 1 : revision.problem.noisy;
    return moea_rebuild(self, &revision);
}

moea_status moea_carry_out(moea_study *self, moea_plan *plan)
{
    moea_engine *engine = self->engine;
    if (plan->revises) {
        MOEA_TRY(revise(self, plan));
    } else {
        size_t n_new = 0;
        for (const moea_told_row *step = plan->steps; step < plan->steps + plan->n; step++) {
            n_new += step->action == MOEA_ADD || step->action == MOEA_TAKE_UP;
            if (is_control(engine, step)) /* it and its original need rows, to be compared */
                MOEA_TRY(moea_recover_rows(self));
        }
        MOEA_TRY(moea_reserve_known(engine, n_new));
        if (!reserve_rows(&self->record, plan))
            return moea_no_memory(engine->error, "the record");
        write_rows(&self->record, plan);
        engine->last_id = plan->last_id;
        teach_counted(self, plan);
        teach_given(engine, plan);
    }
    note_outcomes(self, plan);
    moea_tidy_record(self);
    return MOEA_OK;
}

moea_status moea_tell_verbatim(moea_study *self, const moea_rows *rows, const double *const *J)
{
    moea_plan plan;
    moea_status status = moea_plan_tell(self, rows, true, &plan);
    for (size_t i = 0; i < plan.n && J; i++)
        plan.steps[i].J = J[i];
    status = status ? status : moea_carry_out(self, &plan);
    moea_free_plan(&plan);
    return status;
}
