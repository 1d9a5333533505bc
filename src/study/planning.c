#include "study/planning.h"

#include <stdlib.h>

#include "engine/derivatives.h"
#include "engine/matching.h"
#include "engine/offspring.h"
#include "record/agreement.h"

#define LARGEST_ID ((int64_t)1 << 53) /* that a spreadsheet holds */
enum { ID_SALT = 1 };                 /* keeps the key of an id apart from that of a design with one variable */

typedef struct {
    moea_study *study;
    moea_engine *engine;
    const moea_rows *rows;
    moea_plan *plan;
    bool verbatim;
    moea_index seen; /* the ids, designs and values of this call */
    size_t cursor;
    int has_all_rows; /* -1 until it is needed */
} planner;

static moea_status no_memory(const planner *p)
{
    return moea_no_memory(p->engine->error, "the evaluations");
}

static bool has_values(const moea_told_row *step)
{
    return step->status < MOEA_ROW_PENDING;
}

/* ---- Finding a row's design ---- */

/* A slot that is found is hidden from the later rows, since two designs that differ little may be rounded to the same.
 */
static void claim(planner *p, moea_told_row *step, uint32_t slot, moea_action action)
{
    moea_slot_facts *facts = &p->engine->search.designs.record[slot];
    step->action = action;
    step->slot = slot;
    step->stage = facts->stage;
    facts->stage = MOEA_DROPPED;
    step->id = step->id ? step->id : p->engine->ids[slot];
}

static void release_claims(planner *p)
{
    for (const moea_told_row *step = p->plan->steps; step < p->plan->steps + p->plan->n; step++)
        if (step->slot != MOEA_NONE)
            p->engine->search.designs.record[step->slot].stage = step->stage;
}

static uint32_t find_asked(planner *p, const moea_told_row *step, bool without_id)
{
    double *x = p->engine->children;
    moea_snap_designs(&p->engine->variables, step->values, 1, x);
    return moea_find_asked(p->engine, x, moea_hash_of(p->engine, x), without_id, &p->cursor);
}

/* A row that brings a new id, or gets one, may be of a design that is bred and not yet handed out. */
static void claim_if_queued(planner *p, moea_told_row *step)
{
    const uint32_t slot = find_asked(p, step, true);
    if (slot != MOEA_NONE)
        claim(p, step, slot, has_values(step) ? MOEA_SETTLE : MOEA_TAKE_UP);
}

static uint32_t find_outstanding(planner *p, int64_t id, const moea_row *row)
{
    if (row)
        return moea_slot_of_row(p->study, id, row);
    return id > 0 && (uint64_t)id <= p->engine->last_id ? moea_find_outstanding(p->engine, id, &p->cursor) : MOEA_NONE;
}

/* Puts row i of X into its step, with any rounding undone, and gives its fit. */
static moea_status take_design(planner *p, size_t i, moea_fit *fit)
{
    moea_told_row *step = &p->plan->steps[i];
    const double *x = p->rows->X + i * p->engine->problem.n_var;
    if ((*fit = moea_fit_of(p->engine, x)).kind == MOEA_FIT_INVALID)
        return moea_check_told(p->engine, step->is_given ? "x0" : "X", p->rows->X, i, i + 1);
    step->is_moved = fit->kind != MOEA_FIT_WITHIN;
    if (step->is_moved)
        moea_copy(step->values, x, p->engine->problem.n_var);
    else
        moea_snap_designs(&p->engine->variables, x, 1, step->values);
    moea_pin_idle(&p->engine->variables, 1, step->values);
    return MOEA_OK;
}

/* ---- Rows with an id ---- */

static bool are_same(const double *one, const double *other, size_t n)
{
    for (size_t j = 0; j < n; j++)
        if (one[j] != other[j] && !(isnan(one[j]) && isnan(other[j])))
            return false;
    return true;
}

static bool has_all_rows(planner *p)
{
    const moea_table *table = &p->study->record.counted;
    uint64_t n_results = 0;
    for (size_t i = 0; i < table->count && p->has_all_rows < 0; i++)
        n_results += moea_has_results(&table->rows[i]);
    p->has_all_rows = p->has_all_rows < 0 ? n_results >= p->engine->n_evals : p->has_all_rows;
    return p->has_all_rows;
}

static moea_status plan_for_results(planner *p, size_t i, const moea_row *row)
{
    moea_told_row *step = &p->plan->steps[i];
    const moea_rows *rows = p->rows;
    const double *old = moea_row_values(&p->study->record, step->id);
    const size_t n_var = p->engine->problem.n_var, width = moea_row_width(p->engine);
    if (step->status == MOEA_ROW_CANCELLED && !rows->F)
        return moea_invalid(p->engine->error, "the id %lld is not pending: it has its results", (long long)step->id);
    if (step->status == MOEA_ROW_PENDING && step->id < 0)
        return moea_invalid(p->engine->error, "the given row %lld cannot be pending", (long long)step->id);
    const bool is_same = has_values(step) && are_same(old, step->values, width);
    if (step->status == MOEA_ROW_CANCELLED)
        moea_copy(step->values + n_var, old + n_var, width - n_var);
    const char *error = rows->errors && rows->errors[i] ? rows->errors[i] : is_same ? moea_error_of(row) : "";
    const char *extras = !rows->extras ? moea_extras_of(row) : rows->extras[i] ? rows->extras[i] : "";
    const bool has_same_texts = !strcmp(error, moea_error_of(row)) && !strcmp(extras, moea_extras_of(row));
    step->action = !is_same ? MOEA_REVISE : has_same_texts ? MOEA_PASS_OVER : MOEA_ANNOTATE;
    step->status = is_same ? row->status : step->status;
    step->seconds = rows->seconds ? step->seconds : row->seconds;
    bool failed = false;
    free(step->texts);
    step->texts = moea_new_texts(error, extras, &failed);
    return failed ? no_memory(p) : MOEA_OK;
}

/* For an id whose design is neither outstanding nor evaluated. */
static moea_status plan_for_newcomer(planner *p, moea_told_row *step, bool is_known)
{
    const bool was_used = step->id < 0 || (uint64_t)step->id <= p->engine->last_id;
    if (step->status == MOEA_ROW_CANCELLED && was_used)
        return MOEA_OK;
    if (!is_known && was_used && (step->id < 0 || !has_all_rows(p)))
        return moea_invalid(p->engine->error, "the record no longer has the row with the id %lld", (long long)step->id);
    if (step->status == MOEA_ROW_CANCELLED || (!is_known && !p->rows->X) || (step->id < 0 && !has_values(step)))
        return moea_invalid(p->engine->error, "the id %lld has not been handed out", (long long)step->id);
    step->action = has_values(step) ? MOEA_ADD : MOEA_TAKE_UP;
    if (step->id > 0 && !step->is_repeat)
        claim_if_queued(p, step);
    p->plan->last_id = MOEA_MAX(p->plan->last_id, step->id > 0 ? (uint64_t)step->id : 0);
    return MOEA_OK;
}

static moea_status plan_by_id(planner *p, size_t i)
{
    moea_told_row *step = &p->plan->steps[i];
    moea_record *record = &p->study->record;
    if (step->id > LARGEST_ID || step->id < -LARGEST_ID)
        return moea_invalid(p->engine->error, "the id %lld has not been handed out", (long long)step->id);
    if (p->plan->n > 1 && (*moea_index_at(&p->seen, moea_key_of(ID_SALT, &(double){(double)step->id}, 1)))++)
        return moea_invalid(p->engine->error, "the id %lld is given twice", (long long)step->id);
    step->is_given = step->id < 0;
    const moea_row *row = moea_find_row(record, step->id);
    const uint32_t slot = find_outstanding(p, step->id, row);
    moea_fit fit = {MOEA_FIT_WITHIN, 0};
    if (p->rows->X)
        MOEA_TRY(take_design(p, i, &fit));
    else if (row || slot != MOEA_NONE)
        moea_copy(step->values, row ? moea_row_values(record, step->id) : moea_x(&p->engine->search.designs, slot),
                  record->n_var);
    if (fit.kind == MOEA_FIT_FAR && step->id > 0)
        return moea_check_told(p->engine, "X", p->rows->X, i, i + 1)
                   ? MOEA_INVALID
                   : moea_invalid(p->engine->error, "X[%zu] does not meet the linear constraints", i);
    if (slot == MOEA_NONE)
        return moea_has_results(row) ? plan_for_results(p, i, row) : plan_for_newcomer(p, step, row != NULL);
    if (step->status != MOEA_ROW_PENDING)
        claim(p, step, slot, has_values(step) ? MOEA_SETTLE : MOEA_GIVE_UP);
    return MOEA_OK;
}

/* ---- Rows without one ---- */

static moea_status plan_by_design(planner *p, size_t i)
{
    moea_told_row *step = &p->plan->steps[i];
    moea_fit fit;
    if (!p->rows->X)
        return moea_invalid(p->engine->error, "row %zu has no id, so X must not be NULL", i);
    MOEA_TRY(take_design(p, i, &fit));
    const bool may_match =
        !step->is_given && !step->is_repeat && (fit.kind <= MOEA_FIT_CLOSE || fit.culprit >= p->engine->problem.n_var);
    const uint32_t slot = may_match ? find_asked(p, step, false) : MOEA_NONE;
    if (step->status == MOEA_ROW_CANCELLED) {
        if (slot == MOEA_NONE || !moea_is_outstanding(p->engine, slot))
            return moea_invalid(p->engine->error,
                                "X[%zu] is not pending: it was never handed out, or is told or cancelled", i);
        claim(p, step, slot, MOEA_GIVE_UP);
    } else if (!has_values(step)) {
        step->action = MOEA_TAKE_UP;
        claim_if_queued(p, step);
        return fit.kind < MOEA_FIT_FAR ? MOEA_OK : moea_invalid(p->engine->error, "X[%zu] is beyond the space", i);
    } else if (slot != MOEA_NONE && (p->verbatim || !p->engine->problem.noisy)) {
        claim(p, step, slot, MOEA_SETTLE);
    } else {
        step->action = MOEA_ADD;
        step->is_given |= fit.kind > MOEA_FIT_CLOSE && slot == MOEA_NONE;
        step->status = step->is_given && step->status == MOEA_ROW_TIMEOUT ? MOEA_ROW_OK : step->status;
    }
    return MOEA_OK;
}

static bool is_unsorted(const planner *p, size_t i, moea_action action)
{
    return p->plan->steps[i].action == action && !(p->rows->ids && p->rows->ids[i]);
}

/* The second copy of a row in a call is passed over only if the record has two. */
static void pass_over_known_rows(planner *p)
{
    const moea_record *record = &p->study->record;
    for (size_t i = 0; i < p->plan->n; i++) {
        moea_told_row *step = &p->plan->steps[i];
        if (!is_unsorted(p, i, MOEA_ADD))
            continue;
        const uint64_t key = moea_key_of(moea_key_of(0, step->values, record->n_var), step->values + record->n_var,
                                         record->counted.width - record->n_var);
        if (++*moea_index_at(&p->seen, key) <= moea_index_get(&record->index, key))
            step->action = MOEA_PASS_OVER;
    }
}

/* A noisy design may be pending again. Values that the record has are then that replicate's, unless the call has other
 * old rows too, as a growing table does. */
static void match_replicates(planner *p)
{
    bool is_old_table = false;
    for (moea_action action = MOEA_ADD; !is_old_table; action = MOEA_PASS_OVER) {
        for (size_t i = 0; i < p->plan->n; i++) {
            moea_told_row *step = &p->plan->steps[i];
            const uint32_t slot = is_unsorted(p, i, action) && !step->is_given ? find_asked(p, step, false) : MOEA_NONE;
            if (slot != MOEA_NONE && (action == MOEA_ADD || p->engine->ids[slot]))
                claim(p, step, slot, MOEA_SETTLE);
        }
        if (action == MOEA_PASS_OVER)
            return;
        for (size_t i = 0; i < p->plan->n; i++)
            is_old_table |= is_unsorted(p, i, MOEA_PASS_OVER) && find_asked(p, &p->plan->steps[i], false) == MOEA_NONE;
    }
}

static moea_status about_conflict(planner *p, size_t i, size_t k, double told, double held)
{
    const moea_problem problem = moea_problem_of(p->study);
    return moea_invalid(p->engine->error,
                        "row %zu has %.15g for %s, and the same design has had %.15g. If both are true, allow noise "
                        "(noisy=None), which takes their mean. To correct a value, tell it with its id",
                        i, told, moea_name_of_output(&problem, k).text, held);
}

/* Further evaluations of a design are repeats, or with other values they show noise. */
static moea_status find_repeats(planner *p)
{
    moea_record *record = &p->study->record;
    for (size_t i = 0; i < p->plan->n; i++) {
        moea_told_row *step = &p->plan->steps[i];
        const bool is_complete = has_values(step) && moea_is_complete(record, step->values);
        if (step->action != MOEA_ADD && (step->action != MOEA_SETTLE || !is_complete))
            continue;
        const uint64_t key = moea_key_of(0, step->values, record->n_var);
        const int64_t first = moea_index_get(&record->index, key);
        int64_t *in_call = moea_index_at(&p->seen, key);
        const double *held = first      ? moea_row_values(record, first)
                             : *in_call ? p->plan->steps[*in_call - 1].values
                                        : NULL;
        *in_call = !held && is_complete ? (int64_t)i + 1 : *in_call;
        if (!(step->is_repeat = held && step->action == MOEA_ADD) || !is_complete)
            continue;
        const double *one = step->values + record->n_var, *other = held + record->n_var;
        const size_t k = moea_find_disagreement(record, one, other, MOEA_SAME_SHARE);
        if (k != SIZE_MAX && !p->study->may_be_noisy)
            return about_conflict(p, i, k, one[k], other[k]);
        p->plan->finds_noise |= k != SIZE_MAX;
    }
    return MOEA_OK;
}

static moea_status compare_with_record(planner *p)
{
    bool any_new = false;
    for (const moea_told_row *step = p->plan->steps; step < p->plan->steps + p->plan->n; step++) {
        if (step->action != MOEA_ADD)
            continue;
        any_new = true;
        const uint32_t held = moea_designs_find(&p->engine->search.designs, step->values,
                                                moea_hash_of(p->engine, step->values), MOEA_RANKED);
        if (held != MOEA_NONE)
            MOEA_TRY(moea_recover_row(p->study, held));
    }
    if (!any_new)
        return MOEA_OK;
    if (!moea_index_record(&p->study->record) || !moea_index_reserve(&p->seen, 2 * p->plan->n))
        return no_memory(p);
    pass_over_known_rows(p);
    if (!p->engine->problem.noisy)
        return find_repeats(p);
    match_replicates(p);
    return MOEA_OK;
}

/* ---- The whole call ---- */

static moea_status read_row(planner *p, size_t i, double *values)
{
    const moea_problem *problem = &p->engine->problem;
    const moea_rows *rows = p->rows;
    moea_told_row *step = &p->plan->steps[p->plan->n++];
    const int flags = rows->status ? rows->status[i] : MOEA_ROW_OK,
              status = p->verbatim ? flags & ~MOEA_ROW_REPEAT : flags;
    *step = (moea_told_row){.id = rows->ids ? rows->ids[i] : 0, .slot = MOEA_NONE, .values = values};
    step->status = (uint8_t)(status < MOEA_ROW_TIMEOUT || status == MOEA_ROW_GIVEN ? MOEA_ROW_OK : status);
    step->is_given = status == MOEA_ROW_GIVEN || status == MOEA_ROW_BEYOND;
    step->is_repeat = status != flags;
    step->seconds = rows->seconds ? rows->seconds[i] : NAN;
    if (status > MOEA_ROW_GIVEN || (step->is_given && step->id > 0))
        return moea_invalid(p->engine->error, "status[%zu] is %d, which is no MOEA_ROW_ value for that row", i, flags);
    if (has_values(step) && (!rows->F || (!rows->G && problem->n_constraints > 0)))
        return moea_invalid(p->engine->error, "F, and G if there are constraints, must not be NULL");
    for (size_t j = 0; j < moea_row_width(p->engine); j++)
        values[j] = NAN;
    if (has_values(step)) {
        moea_copy(values + problem->n_var, rows->F + i * problem->n_obj, problem->n_obj);
        if (problem->n_constraints > 0)
            moea_copy(values + problem->n_var + problem->n_obj, rows->G + i * problem->n_constraints,
                      problem->n_constraints);
    }
    if (step->status == MOEA_ROW_TIMEOUT && moea_is_complete(&p->study->record, values)) /* so it has not failed */
        step->status = MOEA_ROW_OK;
    bool failed = false;
    step->texts = moea_new_texts(rows->errors ? rows->errors[i] : NULL, rows->extras ? rows->extras[i] : NULL, &failed);
    return failed ? no_memory(p) : MOEA_OK;
}

/* Rows are known by their ids even where the record keeps only those in use. */
static moea_status recover_if_needed(planner *p)
{
    const moea_rows *rows = p->rows;
    for (size_t i = 0; i < rows->n && rows->ids; i++)
        if (rows->ids[i] && !moea_find_row(&p->study->record, rows->ids[i]) &&
            rows->ids[i] <= (int64_t)p->engine->last_id && find_outstanding(p, rows->ids[i], NULL) == MOEA_NONE)
            return moea_recover_rows(p->study);
    return MOEA_OK;
}

static moea_status plan_rows(planner *p)
{
    moea_plan *plan = p->plan;
    const size_t n = p->rows->n, width = moea_row_width(p->engine);
    plan->steps = MOEA_NEW(&plan->arena, moea_told_row, n);
    double *values = MOEA_NEW_TABLE(&plan->arena, double, n, width);
    if (plan->arena.failed || (n > 1 && p->rows->ids && !moea_index_reserve(&p->seen, n)))
        return no_memory(p);
    MOEA_TRY(recover_if_needed(p));
    for (size_t i = 0; i < n; i++)
        MOEA_TRY(read_row(p, i, values + i * width));
    for (size_t i = 0; i < n; i++)
        MOEA_TRY(plan->steps[i].id ? plan_by_id(p, i) : MOEA_OK);
    for (size_t i = 0; i < n; i++)
        MOEA_TRY(plan->steps[i].id ? MOEA_OK : plan_by_design(p, i));
    MOEA_TRY(p->verbatim ? MOEA_OK : compare_with_record(p));
    plan->n_given = p->study->record.n_given;
    for (moea_told_row *step = plan->steps; step < plan->steps + n; step++) {
        if (step->id == 0 && step->action != MOEA_PASS_OVER)
            step->id = step->is_given ? -(int64_t)++plan->n_given : (int64_t)++plan->last_id;
        plan->changes_anything |= step->action != MOEA_PASS_OVER;
        plan->revises |= step->action == MOEA_REVISE || plan->finds_noise;
        if (p->rows->J && step->action == MOEA_SETTLE && moea_has_use_for_derivatives(p->engine, step->slot))
            step->J = p->rows->J + (size_t)(step - plan->steps) * moea_count_derivatives(p->engine);
    }
    return MOEA_OK;
}

moea_status moea_plan_tell(moea_study *self, const moea_rows *rows, bool verbatim, moea_plan *plan)
{
    *plan = (moea_plan){.last_id = self->engine->last_id};
    planner p = {self, self->engine, rows, plan, verbatim, .has_all_rows = -1};
    MOEA_TRY(moea_check_size("the number of designs", rows->n, 0, MOEA_MAX_POPULATION, self->engine->error));
    const moea_status status = plan_rows(&p);
    if (plan->n > 0)
        release_claims(&p);
    moea_index_free(&p.seen);
    return status;
}

void moea_free_plan(moea_plan *plan)
{
    for (size_t i = 0; i < plan->n; i++)
        free(plan->steps[i].texts);
    moea_arena_free(&plan->arena);
}
