#include "study/study.h"

#include <stdio.h>
#include <stdlib.h>

#include "engine/create.h"
#include "engine/offspring.h"
#include "engine/result.h"
#include "engine/tell.h"
#include "variation/rounding.h"

/* A loose row of a failure is kept among so many later evaluations, which is longer than any outage goes unnoticed. */
enum { RECENT_IDS = MOEA_SIZE(4096, 32) };

moea_status moea_study_init(moea_study *self, const moea_problem *problem, const moea_options *options, moea_host *host,
                            moea_error *error)
{
    *self = (moea_study){0};
    MOEA_TRY(moea_engine_create(problem, options, host, error, &self->engine));
    moea_record_init(&self->record, problem->n_var, problem->n_obj + problem->n_constraints, options->history);
    self->may_be_noisy = problem->noisy == MOEA_AUTO;
    moea_status status = problem->note ? moea_take_note(self, problem->note) : MOEA_OK;
    for (int list = 0; list < MOEA_NAME_LISTS && !status; list++)
        status = moea_take_names(self, list, moea_names_of(problem, list));
    if (status)
        moea_study_free(self);
    return status;
}

void moea_study_free(moea_study *self)
{
    moea_engine_destroy(self->engine);
    moea_record_free(&self->record);
    for (int list = 0; list < MOEA_NAME_LISTS; list++)
        free(self->names[list]);
    free(self->note);
    *self = (moea_study){0};
}

moea_problem moea_problem_of(const moea_study *self)
{
    moea_problem problem = self->engine->problem;
    problem.noisy = !problem.noisy && self->may_be_noisy ? MOEA_AUTO : problem.noisy;
    problem.var_names = (const char *const *)self->names[MOEA_VAR_NAMES];
    problem.obj_names = (const char *const *)self->names[MOEA_OBJ_NAMES];
    problem.constraint_names = (const char *const *)self->names[MOEA_CONSTRAINT_NAMES];
    problem.note = self->note;
    return problem;
}

/* ---- Names ---- */

size_t moea_count_names(const moea_problem *problem, int list)
{
    return list == MOEA_VAR_NAMES ? problem->n_var : list == MOEA_OBJ_NAMES ? problem->n_obj : problem->n_constraints;
}

const char *const *moea_names_of(const moea_problem *problem, int list)
{
    return list == MOEA_VAR_NAMES   ? problem->var_names
           : list == MOEA_OBJ_NAMES ? problem->obj_names
                                    : problem->constraint_names;
}

moea_status moea_take_names(moea_study *self, int list, const char *const *names)
{
    const size_t n = moea_count_names(&self->engine->problem, list);
    if (!names || n == 0)
        return MOEA_OK;
    size_t bytes = n * sizeof(char *);
    for (size_t k = 0; k < n; k++) {
        if (!names[k])
            return moea_invalid(self->engine->error, "name %zu of a list of names is NULL", k);
        bytes += strlen(names[k]) + 1;
    }
    bool failed = false;
    char **copy = moea_resize(NULL, bytes, 1, 1, &failed);
    if (failed)
        return moea_no_memory(self->engine->error, "the names");
    char *text = (char *)(copy + n);
    for (size_t k = 0; k < n; text += strlen(names[k++]) + 1)
        copy[k] = memcpy(text, names[k], strlen(names[k]) + 1);
    free(self->names[list]);
    self->names[list] = copy;
    return MOEA_OK;
}

moea_status moea_take_note(moea_study *self, const char *note)
{
    bool failed = false;
    char *copy = moea_resize(NULL, strlen(note) + 1, 1, 1, &failed);
    if (failed)
        return moea_no_memory(self->engine->error, "the note");
    memcpy(copy, note, strlen(note) + 1);
    free(self->note);
    self->note = copy;
    return MOEA_OK;
}

moea_name moea_name_of(const moea_problem *problem, int list, size_t k)
{
    return moea_name_in(moea_names_of(problem, list), "xfg"[list], k);
}

moea_name moea_name_of_output(const moea_problem *problem, size_t k)
{
    return k < problem->n_obj ? moea_name_of(problem, MOEA_OBJ_NAMES, k)
                              : moea_name_of(problem, MOEA_CONSTRAINT_NAMES, k - problem->n_obj);
}

/* ---- Rows past the record's limits ---- */

moea_status moea_recover_row(moea_study *self, uint32_t slot)
{
    moea_engine *engine = self->engine;
    moea_record *record = &self->record;
    const moea_designs *designs = &engine->search.designs;
    const bool has_values = designs->record[slot].stage >= MOEA_TOLD;
    int64_t *id = &engine->ids[slot];
    if (*id ? moea_find_row(record, *id) != NULL : !has_values)
        return MOEA_OK;
    if (!moea_record_reserve(record, *id <= 0, 1))
        return moea_no_memory(engine->error, "the record");
    *id = *id ? *id : -(int64_t)++record->n_given; /* an earlier release did not save its id */
    const int64_t history = record->history;
    record->history = has_values ? 0 : history;
    moea_row *row = moea_open_row(record, *id, moea_x(designs, slot));
    record->history = history;
    if (has_values) {
        double *f = moea_row_values(record, *id) + designs->n_var;
        moea_read_values(engine, designs, slot, f, f + designs->n_obj);
        row->status = MOEA_ROW_OK;
        moea_index_row(record, *id);
    }
    return MOEA_OK;
}

typedef struct {
    int64_t id;
    uint32_t slot;
} held_design;

static int by_size_of_id(const void *one, const void *other)
{
    const int64_t a = ((const held_design *)one)->id, b = ((const held_design *)other)->id;
    return (llabs(a) > llabs(b)) - (llabs(a) < llabs(b));
}

/* In the order of their ids, so that each is appended. */
moea_status moea_recover_rows(moea_study *self)
{
    moea_slot_list lists[MOEA_HELD_LISTS];
    moea_arena arena = {0};
    held_design *held = MOEA_NEW(&arena, held_design, moea_held_lists(self->engine, lists));
    if (!held)
        return moea_no_memory(self->engine->error, "the record");
    moea_status status = MOEA_OK;
    size_t n = 0;
    for (size_t l = 0; l < MOEA_HELD_LISTS; l++) {
        for (size_t i = 0; i < lists[l].count && !status; i++) {
            const held_design one = {self->engine->ids[lists[l].slot[i]], lists[l].slot[i]};
            if (one.id == 0)
                status = moea_recover_row(self, one.slot);
            else if (!moea_find_row(&self->record, one.id))
                held[n++] = one;
        }
    }
    qsort(held, n, sizeof *held, by_size_of_id);
    for (size_t i = 0; i < n && !status; i++)
        status = moea_recover_row(self, held[i].slot);
    moea_arena_free(&arena);
    return status;
}

bool moea_is_failure(moea_study *self, const moea_row *row)
{
    const double *values = moea_values_of(&self->record.counted, row), *f = values + self->record.n_var;
    return moea_has_results(row) && !moea_is_complete(&self->record, values) &&
           (*moea_error_of(row) ||
            moea_verdict_of(self->engine, f, f + self->engine->problem.n_obj) == MOEA_VERDICT_FAILED);
}

/* Without memory for it, the sweep waits. */
void moea_tidy_record(moea_study *self)
{
    if (!moea_is_due_for_sweep(&self->record) || self->control.id)
        return;
    const moea_table *table = &self->record.counted;
    const uint64_t last_id = self->engine->last_id;
    const size_t recent = moea_table_place(table, last_id - MOEA_MIN(last_id, RECENT_IDS));
    moea_slot_list lists[MOEA_HELD_LISTS];
    moea_arena arena = {0};
    int64_t *held = MOEA_NEW(&arena, int64_t, moea_held_lists(self->engine, lists) + table->count - recent);
    size_t n = 0;
    for (size_t l = 0; l < MOEA_HELD_LISTS && held; l++)
        for (size_t i = 0; i < lists[l].count; i++)
            held[n++] = self->engine->ids[lists[l].slot[i]];
    for (size_t i = recent; i < table->count && held; i++)
        if (table->rows[i].is_loose && moea_is_failure(self, &table->rows[i]))
            held[n++] = (int64_t)table->rows[i].id;
    if (held)
        moea_sweep_record(&self->record, held, n);
    moea_arena_free(&arena);
}

uint32_t moea_slot_of_row(moea_study *self, int64_t id, const moea_row *row)
{
    moea_engine *engine = self->engine;
    const moea_designs *designs = &engine->search.designs;
    if (row->status != MOEA_ROW_PENDING)
        return MOEA_NONE;
    double *x = engine->children;
    moea_snap_designs(&engine->variables, moea_row_values(&self->record, id), 1, x);
    const uint32_t hash = moea_hash_of(engine, x);
    uint32_t slot = moea_designs_find(designs, x, hash, MOEA_PENDING);
    while (slot != MOEA_NONE && engine->ids[slot] != id)
        slot = moea_designs_find_from(designs, designs->record[slot].next, x, hash, MOEA_PENDING);
    return slot;
}
