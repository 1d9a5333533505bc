#include "study/reading.h"

#include "engine/offspring.h"
#include "engine/result.h"
#include "engine/tell.h"

uint8_t moea_status_of_values(moea_engine *engine, const double *f, const double *g)
{
    const moea_verdict verdict = moea_verdict_of(engine, f, g);
    return verdict == MOEA_VERDICT_FEASIBLE ? MOEA_ROW_OK
           : verdict == MOEA_VERDICT_FAILED ? MOEA_ROW_FAILED
                                            : MOEA_ROW_INFEASIBLE;
}

/* All but the outputs. `row` may be NULL. */
static void put_details(moea_study *self, const moea_rows *rows, size_t i, int64_t id, const moea_row *row)
{
    const size_t n_var = self->record.n_var;
    const double *x = row ? moea_values_of(moea_table_of(&self->record, id), row) : NULL;
    if (rows->ids)
        rows->ids[i] = id;
    if (rows->X && row)
        moea_copy(rows->X + i * n_var, x, n_var);
    if (rows->errors)
        rows->errors[i] = row ? moea_error_of(row) : "";
    if (rows->extras)
        rows->extras[i] = row ? moea_extras_of(row) : "";
    if (rows->seconds)
        rows->seconds[i] = row ? row->seconds : NAN;
    if (rows->status && row)
        rows->status[i] = row->status != MOEA_ROW_OK ? row->status
                          : id < 0
                              ? MOEA_ROW_GIVEN
                              : moea_status_of_values(self->engine, x + n_var, x + n_var + self->engine->problem.n_obj);
}

static void put_table(moea_study *self, int64_t sign, bool all, const moea_rows *rows, size_t *count)
{
    const moea_table *table = moea_table_of(&self->record, sign);
    const moea_problem *p = &self->engine->problem;
    for (size_t place = 0; place < table->count; place++) {
        const moea_row *row = &table->rows[place];
        if (!all && (row->is_loose || !moea_has_results(row)))
            continue;
        const size_t i = (*count)++;
        if (i >= rows->n)
            continue;
        const double *f = moea_values_of(table, row) + p->n_var;
        put_details(self, rows, i, sign * (int64_t)row->id, row);
        for (size_t k = 0; k < p->n_obj && rows->F; k++)
            rows->F[i * p->n_obj + k] = f[k];
        for (size_t j = 0; j < p->n_constraints && rows->G; j++)
            rows->G[i * p->n_constraints + j] = f[p->n_obj + j];
    }
}

static void put_pending(moea_study *self, const moea_rows *rows, size_t *count)
{
    const moea_engine *engine = self->engine;
    const moea_problem *p = &engine->problem;
    for (size_t at = engine->offspring.head; at < engine->offspring.tail; at++) {
        const uint32_t slot = engine->offspring.slot[at];
        const size_t i = *count;
        if (engine->search.designs.record[slot].stage != MOEA_PENDING || ++*count > rows->n)
            continue;
        put_details(self, rows, i, engine->ids[slot], NULL);
        if (rows->X)
            moea_copy(rows->X + i * p->n_var, moea_x(&engine->search.designs, slot), p->n_var);
        for (size_t k = 0; k < p->n_obj && rows->F; k++)
            rows->F[i * p->n_obj + k] = NAN;
        for (size_t j = 0; j < p->n_constraints && rows->G; j++)
            rows->G[i * p->n_constraints + j] = NAN;
        if (rows->status)
            rows->status[i] = MOEA_ROW_PENDING;
    }
}

/* The engine chooses these rows and has their values, which with noise are means. The record has the rest. */
static moea_status put_held(moea_study *self, int part, const moea_rows *rows, size_t *count, int *verdict)
{
    moea_engine *engine = self->engine;
    const moea_problem *p = &engine->problem;
    moea_arena arena = {0};
    moea_rows own = *rows;
    own.n = MOEA_MIN(rows->n, engine->search.pop_size);
    own.ids = rows->ids ? rows->ids : MOEA_NEW(&arena, int64_t, own.n);
    own.F = rows->F || !rows->status ? rows->F : MOEA_NEW_TABLE(&arena, double, own.n, p->n_obj);
    own.G = rows->G || !rows->status ? rows->G : MOEA_NEW_TABLE(&arena, double, own.n, p->n_constraints);
    moea_status status = arena.failed ? moea_no_memory(engine->error, "the result") : MOEA_OK;
    if (!status && part == MOEA_PART_FRONT)
        status = moea_read_front(engine, &own, count, verdict);
    else if (!status)
        moea_read_population(engine, &own, count);
    for (size_t i = 0; i < MOEA_MIN(*count, own.n) && !status; i++) {
        const moea_row *row = moea_find_row(&self->record, own.ids[i]);
        put_details(self, rows, i, own.ids[i], row);
        if (own.status && !(row && row->status == MOEA_ROW_TIMEOUT))
            own.status[i] = own.ids[i] < 0
                                ? MOEA_ROW_GIVEN
                                : moea_status_of_values(engine, own.F + i * p->n_obj, own.G + i * p->n_constraints);
    }
    moea_arena_free(&arena);
    return status;
}

moea_status moea_read_part(moea_study *self, int part, const moea_rows *rows, size_t *count, int *verdict)
{
    *count = 0;
    if (part == MOEA_PART_FRONT || part == MOEA_PART_POPULATION)
        return put_held(self, part, rows, count, verdict);
    if (part == MOEA_PART_KNOWN)
        MOEA_TRY(moea_recover_rows(self));
    if (part == MOEA_PART_GIVEN || part == MOEA_PART_KNOWN)
        put_table(self, -1, part == MOEA_PART_KNOWN, rows, count);
    if (part == MOEA_PART_HISTORY || part == MOEA_PART_KNOWN)
        put_table(self, 1, part == MOEA_PART_KNOWN, rows, count);
    if (part == MOEA_PART_PENDING)
        put_pending(self, rows, count);
    return MOEA_OK;
}
