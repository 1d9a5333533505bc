#include "study/asking.h"

#include "engine/ask.h"
#include "engine/breed.h"
#include "engine/matching.h"
#include "engine/offspring.h"
#include "engine/start.h"

enum {
    MOST_CONTROLS = 3,  /* one that fails, or whose original has, shows nothing */
    MOST_REJECTED = 16, /* candidates for a witness */
};

#define SAME_DESIGN 1e-9 /* as a share of each value */

/* ---- The control ---- */

/* A row from outside this run may fail today's precheck, or be changed by today's repair. */
static moea_status may_evaluate(moea_engine *engine, const double *x, bool *may)
{
    const size_t n_var = engine->problem.n_var;
    size_t n = moea_fit_of(engine, x).kind == MOEA_FIT_WITHIN;
    moea_arena arena = {0};
    double *own = moea_arena_copy(&arena, x, n_var);
    const moea_status status = own ? moea_prepare_start(engine, &n, own) : moea_no_memory(engine->error, "a design");
    *may = n > 0 && !status;
    for (size_t j = 0; j < n_var && *may; j++)
        *may = fabs(own[j] - x[j]) <= SAME_DESIGN * fabs(x[j]);
    moea_arena_free(&arena);
    return status == MOEA_INVALID ? MOEA_OK : status;
}

moea_status moea_find_witness(moea_study *self, bool is_given, size_t skipped, int64_t *id)
{
    const moea_table *table = is_given ? &self->record.given : &self->record.counted;
    *id = 0;
    if (is_given ? self->record.n_given == 0 : moea_count_complete(self->engine) == 0)
        return MOEA_OK;
    if (self->record.history == 0 || table->count == 0)
        MOEA_TRY(moea_recover_rows(self));
    for (size_t i = 0, rejected = 0; i < table->count && rejected < MOST_REJECTED && !*id; i++) {
        const double *values = moea_values_of(table, &table->rows[i]);
        bool may = moea_has_results(&table->rows[i]) && moea_is_complete(&self->record, values);
        if (!may)
            continue;
        if (is_given || self->was_loaded)
            MOEA_TRY(may_evaluate(self->engine, values, &may));
        rejected += !may;
        if (may && skipped-- == 0)
            *id = (is_given ? -1 : 1) * (int64_t)table->rows[i].id;
    }
    return MOEA_OK;
}

static bool wants_control(const moea_study *self)
{
    const moea_control *c = &self->control;
    return self->repeats && self->may_be_noisy && !self->engine->problem.noisy && !c->is_settled && !c->is_waiting &&
           !c->id && c->tries < MOST_CONTROLS;
}

void moea_note_control(moea_study *self)
{
    self->control.tries++;
    self->control.is_waiting = true;
}

/* It takes the place of one of the last n_bred offspring, so their batch keeps its size. That place depends neither on
 * the budget nor on the workers. In the first batch no values are known yet, and it repeats the first design. */
static void add_control(moea_study *self, int64_t witness, moea_asked *asked)
{
    moea_engine *engine = self->engine;
    moea_offspring *offspring = &engine->offspring;
    const size_t first = offspring->tail - asked->n_bred;
    uint64_t ahead = engine->last_id;
    for (size_t at = offspring->head; at < first; at++)
        ahead += engine->ids[offspring->slot[at]] == 0;
    const size_t place = first + (size_t)(MOEA_CONTROL_PLACE - 1 - MOEA_MIN(ahead, MOEA_CONTROL_PLACE - 1));
    if (place >= offspring->tail ||
        (!witness && (engine->n_generations > 0 || self->control.tries > 0 || place == offspring->head)))
        return;
    const double *x = witness ? moea_row_values(&self->record, witness)
                              : moea_x(&engine->search.designs, offspring->slot[offspring->head]);
    moea_snap_designs(&engine->variables, x, 1, engine->children);
    const uint32_t slot = offspring->slot[place];
    double *displaced = engine->children + engine->problem.n_var;
    moea_copy(displaced, moea_x(&engine->search.designs, slot), engine->problem.n_var);
    moea_forget_visit(&engine->visited, asked->displaced = displaced);
    engine->search.designs.record[slot].origin = MOEA_CONTROL;
    moea_replace(engine, slot, engine->children, moea_hash_of(engine, engine->children));
    moea_note_control(self);
}

/* ---- Asking ---- */

static moea_status reserve_rows(moea_study *self, size_t n)
{
    return !moea_is_listed(&self->record, 1) || moea_record_reserve(&self->record, false, n)
               ? MOEA_OK
               : moea_no_memory(self->engine->error, "the record");
}

moea_status moea_hand_out_rows(moea_study *self, moea_asked *asked, double *X, int64_t *ids)
{
    moea_engine *engine = self->engine;
    moea_offspring *offspring = &engine->offspring;
    asked->count = MOEA_MIN(asked->count, asked->is_fixed ? asked->n_bred : offspring->queued);
    MOEA_TRY(reserve_rows(self, asked->count));
    const uint64_t before = engine->last_id;
    const size_t start = asked->is_fixed ? offspring->tail - asked->count : offspring->next_queued;
    const size_t end = moea_hand_out_from(engine, start, asked->count, X, ids);
    offspring->next_queued = asked->is_fixed ? offspring->next_queued : end;
    for (size_t at = start; at < end && moea_is_listed(&self->record, 1); at++) {
        const uint32_t slot = offspring->slot[at];
        if (engine->ids[slot] > (int64_t)before)
            moea_open_row(&self->record, engine->ids[slot], moea_x(&engine->search.designs, slot));
    }
    return MOEA_OK;
}

static moea_status breed(moea_study *self, size_t n, const double *fixed, moea_asked *asked)
{
    moea_engine *engine = self->engine;
    const bool may_add = !fixed && wants_control(self);
    int64_t witness = 0;
    if (may_add && engine->last_id + n + moea_next_batch_size(engine) >= MOEA_CONTROL_PLACE) {
        MOEA_TRY(moea_find_witness(self, true, 0, &witness));
        MOEA_TRY(witness ? MOEA_OK : moea_find_witness(self, false, 0, &witness));
    }
    const size_t before = engine->offspring.queued;
    MOEA_TRY(fixed ? moea_breed_fixed(engine, n, fixed) : moea_breed(engine, n, NULL));
    asked->n_bred = engine->offspring.queued - before;
    if (may_add && asked->n_bred > 0)
        add_control(self, witness, asked);
    return MOEA_OK;
}

moea_status moea_ask_study(moea_study *self, size_t n, const double *fixed, double *X, int64_t *ids, moea_asked *asked)
{
    *asked = (moea_asked){.has_bred = fixed || moea_must_breed(self->engine, n), .is_fixed = fixed != NULL, .count = n};
    if (fixed && n == 0) { /* which only checks the values */
        asked->has_bred = false;
        return moea_breed_fixed(self->engine, 0, fixed);
    }
    MOEA_TRY(reserve_rows(self, n)); /* so that nothing can fail after the breeding */
    if (asked->has_bred)
        MOEA_TRY(breed(self, n, fixed, asked));
    return moea_hand_out_rows(self, asked, X, ids);
}

void moea_cancel_dropped_rows(moea_study *self)
{
    const moea_engine *engine = self->engine;
    moea_table *table = &self->record.counted;
    for (size_t i = 0; i < table->count; i++)
        table->rows[i].status = table->rows[i].status == MOEA_ROW_PENDING ? MOEA_ROW_CANCELLED : table->rows[i].status;
    self->control.is_waiting = false;
    for (size_t at = engine->offspring.head; at < engine->offspring.tail; at++) {
        const uint32_t slot = engine->offspring.slot[at];
        moea_row *row = moea_is_outstanding(engine, slot) ? moea_find_row(&self->record, engine->ids[slot]) : NULL;
        if (row)
            row->status = MOEA_ROW_PENDING;
        self->control.is_waiting |= engine->search.designs.record[slot].origin == MOEA_CONTROL;
    }
}

/* ---- Start designs ---- */

/* The last n offspring go before the rest of the batch, which the budget may have no room for. */
static void put_first(moea_offspring *offspring, size_t n)
{
    const size_t first = offspring->tail - n;
    for (size_t i = 0; i < n; i++)
        MOEA_MOVE(offspring->slot, first + i, offspring->next_queued + i);
    offspring->next_pending = MOEA_MIN(offspring->next_pending, offspring->next_queued);
}

static moea_status queue_new(moea_study *self, size_t n, double *X)
{
    moea_engine *engine = self->engine;
    const size_t n_var = engine->problem.n_var;
    MOEA_TRY(moea_prepare_start(engine, &n, X));
    MOEA_TRY(moea_reserve_offspring(engine, n));
    if (!moea_index_record(&self->record))
        return moea_no_memory(engine->error, "the record");
    const size_t before = engine->offspring.queued;
    for (const double *x = X; x < X + n * n_var; x += n_var)
        if (!moea_index_get(&self->record.index, moea_key_of(0, x, n_var)))
            moea_queue_start(engine, x);
    if (engine->started) {
        engine->due += engine->offspring.queued - before;
        put_first(&engine->offspring, engine->offspring.queued - before);
    }
    moea_index_free(&self->record.index); /* few studies need it again, and keeping it up would slow each tell */
    return MOEA_OK;
}

moea_status moea_queue_designs(moea_study *self, size_t n, const double *X)
{
    moea_engine *engine = self->engine;
    MOEA_TRY(moea_check_told(engine, "x0", X, 0, n));
    moea_arena arena = {0};
    double *own = MOEA_NEW_TABLE(&arena, double, n, engine->problem.n_var);
    if (!own)
        return moea_no_memory(engine->error, "the start designs");
    moea_snap_designs(&engine->variables, X, n, own);
    const moea_status status = queue_new(self, n, own);
    moea_arena_free(&arena);
    return status;
}
