#include <stdlib.h>

#include "engine/estimator.h"

#include "engine/callbacks.h"

enum { PER_EVALUATION = 200 }; /* the default allowance, as moea.h states it */

/* A total is spread without knowing the budget, on which a run must not depend: design n may use one in n + HORIZON of
 * what is left. So the early designs, which gain most, get most, and some are left for the late ones. */
enum { HORIZON = 8 };

enum { LONGEST_STREAK = 100 }; /* half of what breeding allows, before it gives a source of children up */

static size_t stated_width(const moea_engine *self)
{
    return self->problem.n_obj + self->problem.n_constraints;
}

static size_t searched_width(const moea_engine *self)
{
    return self->searched.n_obj + self->searched.n_constraints;
}

static double *values_at(const moea_engine *self, size_t row)
{
    return self->estimator.values + row * stated_width(self);
}

void moea_estimator_init(moea_engine *self)
{
    moea_estimator *e = &self->estimator;
    self->search.exactness = MOEA_ZEROS(&self->arena, uint8_t, searched_width(self));
    e->exactness_before = MOEA_NEW(&self->arena, uint8_t, searched_width(self));
    e->X = MOEA_NEW_TABLE(&self->arena, double, MOEA_CHUNK, self->problem.n_var);
    e->F = MOEA_NEW_TABLE(&self->arena, double, MOEA_CHUNK, stated_width(self));
    e->E = MOEA_NEW_TABLE(&self->arena, double, MOEA_CHUNK, searched_width(self));
}

void moea_estimator_free(moea_estimator *e)
{
    free(e->keys);
    free(e->values);
}

/* ---- The table ---- */

static moea_status reserve(moea_engine *self, size_t more)
{
    moea_estimator *e = &self->estimator;
    if (e->count + more <= e->capacity)
        return MOEA_OK;
    const size_t capacity = 2 * e->count + more;
    bool failed = false;
    e->keys = moea_resize(e->keys, capacity, 1, sizeof *e->keys, &failed);
    e->values = moea_resize(e->values, capacity, stated_width(self), sizeof *e->values, &failed);
    if (failed)
        return moea_no_memory(self->error, "the estimates");
    e->capacity = capacity;
    return MOEA_OK;
}

static uint64_t key_of(const moea_engine *self, const double *x)
{
    uint64_t key = 0, bits;
    for (size_t j = 0; j < self->problem.n_var; j++) {
        memcpy(&bits, &(double){x[j] == 0 ? 0 : x[j]}, sizeof bits);
        key = moea_mix(key + j + 1) ^ moea_mix(bits);
    }
    return key;
}

/* The design's row, or `count`. The table grows only while models choose the designs, which takes far longer. */
static size_t find(const moea_engine *self, const double *x)
{
    const uint64_t key = key_of(self, x);
    size_t row = 0;
    while (row < self->estimator.count && self->estimator.keys[row] != key)
        row++;
    return row;
}

static void keep(moea_engine *self, const double *x)
{
    moea_estimator *e = &self->estimator;
    const size_t row = find(self, x);
    if (row < e->n_kept || row == e->count)
        return;
    MOEA_SWAP(uint64_t, e->keys[row], e->keys[e->n_kept]);
    for (size_t k = 0; k < stated_width(self); k++)
        MOEA_SWAP(double, values_at(self, row)[k], values_at(self, e->n_kept)[k]);
    e->n_kept++;
}

void moea_end_trials(moea_engine *self, size_t n, const double *X)
{
    for (size_t i = 0; i < n && self->estimator.count > 0; i++)
        keep(self, X + i * self->problem.n_var);
    self->estimator.count = self->estimator.n_kept;
}

const double *moea_kept_estimate(const moea_engine *self, const double *x)
{
    const size_t row = find(self, x);
    return row < self->estimator.n_kept ? values_at(self, row) : NULL;
}

/* ---- The allowance ---- */

static uint64_t number_of_next(const moea_engine *self)
{
    return moea_n_searched(&self->search) + (self->offspring.tail - self->offspring.head) + 1;
}

static uint64_t n_left(const moea_engine *self)
{
    const int64_t most = self->callbacks.max_estimates;
    const uint64_t allowed = most == MOEA_AUTO ? PER_EVALUATION * number_of_next(self) : (uint64_t)most;
    return allowed - MOEA_MIN(allowed, self->estimator.n_made);
}

size_t moea_share_of_estimates(const moea_engine *self)
{
    const uint64_t parts = self->callbacks.max_estimates == MOEA_AUTO ? 1 : number_of_next(self) + HORIZON;
    return (size_t)MOEA_MIN((n_left(self) + parts - 1) / parts, PER_EVALUATION);
}

/* ---- Estimating ---- */

/* For the n designs in the estimator's X, whose keys are the last in the table. */
static moea_status make_estimates(moea_engine *self, size_t n)
{
    moea_estimator *e = &self->estimator;
    const size_t n_obj = self->problem.n_obj, n_constraints = self->problem.n_constraints;
    double *G = e->F + n * n_obj;
    for (size_t i = 0; i < n * stated_width(self); i++)
        e->F[i] = NAN;
    MOEA_TRY(moea_call_estimate(self, n, e->X, e->F, G));
    e->n_made += n;
    for (size_t i = 0; i < n; i++) {
        moea_copy(values_at(self, e->count - n + i), e->F + i * n_obj, n_obj);
        moea_copy(values_at(self, e->count - n + i) + n_obj, G + i * n_constraints, n_constraints);
    }
    return moea_poll(self);
}

static void write_as_searched(moea_engine *self, size_t row, double *e)
{
    const size_t n_obj = self->problem.n_obj;
    const bool is_there = row < self->estimator.count;
    if (is_there)
        moea_set_constraints(&self->limits, values_at(self, row), values_at(self, row) + n_obj, 0, self->one_row);
    for (size_t m = 0; m < searched_width(self); m++)
        e[m] = !is_there ? NAN : m < n_obj ? self->sign[m] * values_at(self, row)[m] : self->one_row[m - n_obj];
}

moea_status moea_estimate_designs(moea_engine *self, size_t n, const double *X, bool are_held, double *E)
{
    MOEA_ASSERT(n <= MOEA_CHUNK);
    moea_estimator *e = &self->estimator;
    const size_t n_var = self->problem.n_var;
    size_t n_new = 0;
    MOEA_TRY(reserve(self, n));
    for (const double *x = X; x < X + n * n_var && n_new < n_left(self); x += n_var) {
        if (find(self, x) < e->count)
            continue;
        e->keys[e->count++] = key_of(self, x);
        moea_copy(e->X + n_new++ * n_var, x, n_var);
    }
    MOEA_TRY(n_new > 0 ? make_estimates(self, n_new) : MOEA_OK);
    for (size_t i = 0; i < n; i++) {
        if (are_held)
            keep(self, X + i * n_var);
        write_as_searched(self, find(self, X + i * n_var), E + i * searched_width(self));
    }
    return MOEA_OK;
}

static bool may_rule_out(moea_engine *self)
{
    for (size_t m = 0; m < searched_width(self); m++)
        self->estimator.E[m] = INFINITY;
    return moea_is_ruled_out(&self->search, self->estimator.E);
}

moea_status moea_keep_possible(moea_engine *self, size_t *n, double *X, uint32_t *origins, size_t *streak)
{
    const size_t n_var = self->problem.n_var, before = *n;
    if (!self->problem.estimate || !may_rule_out(self))
        return MOEA_OK;
    if (*streak >= MOEA_MIN(moea_share_of_estimates(self), LONGEST_STREAK))
        return MOEA_OK;
    MOEA_TRY(moea_estimate_designs(self, before, X, false, self->estimator.E));
    *n = 0;
    for (size_t i = 0; i < before; i++) {
        if (!moea_is_ruled_out(&self->search, self->estimator.E + i * searched_width(self))) {
            memmove(X + *n * n_var, X + i * n_var, n_var * sizeof *X);
            origins[(*n)++] = origins[i];
        }
    }
    *streak = *n > 0 ? 0 : *streak + before;
    moea_end_trials(self, self->search.is_modelling ? *n : 0, X);
    return MOEA_OK;
}

/* ---- Undoing, rebuilding and saving ---- */

void moea_mark_estimates(moea_engine *self)
{
    moea_estimator *e = &self->estimator;
    e->n_kept_before = e->n_kept;
    e->n_made_before = e->n_made;
    if (self->problem.estimate)
        memcpy(e->exactness_before, self->search.exactness, searched_width(self));
}

void moea_undo_estimates(moea_engine *self)
{
    moea_estimator *e = &self->estimator;
    e->count = e->n_kept = e->n_kept_before;
    e->n_made = e->n_made_before;
    if (self->problem.estimate)
        memcpy(self->search.exactness, e->exactness_before, searched_width(self));
}

/* A value that an estimate has missed may have been corrected since, so such an output is tested again. */
moea_status moea_take_estimates(moea_engine *self, const moea_engine *old, bool has_same_outputs)
{
    moea_estimator *e = &self->estimator;
    e->n_made = self->problem.estimate ? old->estimator.n_made : 0;
    if (!self->problem.estimate || !has_same_outputs || old->estimator.n_kept == 0)
        return MOEA_OK;
    MOEA_TRY(reserve(self, old->estimator.n_kept));
    e->count = e->n_kept = old->estimator.n_kept;
    memcpy(e->keys, old->estimator.keys, e->count * sizeof *e->keys);
    moea_copy(e->values, old->estimator.values, e->count * stated_width(self));
    for (size_t m = 0; m < searched_width(self); m++)
        self->search.exactness[m] = old->search.exactness[m] == MOEA_EXACT ? MOEA_EXACT : MOEA_UNTESTED;
    return MOEA_OK;
}

moea_status moea_transfer_estimator(moea_engine *self, moea_stream *stream, bool only_new)
{
    moea_estimator *e = &self->estimator;
    if (!self->problem.estimate)
        return MOEA_BAD_STATE;
    const size_t first = stream->in ? e->n_kept : only_new ? e->n_kept_before : 0;
    size_t n = e->n_kept - first;
    moea_transfer_count(stream, &e->n_made);
    moea_transfer_bytes(stream, self->search.exactness, searched_width(self));
    moea_transfer_size(stream, &n, 0, moea_stream_room(stream, 8 * (1 + stated_width(self))));
    if (stream->in) {
        MOEA_TRY(reserve(self, n));
        e->count = e->n_kept = first + n;
    }
    for (size_t row = first; row < first + n; row++) {
        moea_transfer_64(stream, &e->keys[row], 1);
        moea_transfer_64(stream, values_at(self, row), stated_width(self));
    }
    return MOEA_OK;
}
