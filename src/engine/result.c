/* Reading the front, the population and the history. Designs that are told but have not been through survival
 * are included, so no evaluation is missing from a result. */
#include "engine/result.h"

#include "engine/history.h"
#include "engine/noise.h"
#include "engine/offspring.h"
#include "pareto/sieve.h"

typedef moea_output_rows output;

static moea_status open_output(moea_optimizer *self, output out)
{
    MOEA_NEEDS_HANDLE(self);
    if (!out.count)
        return moea_invalid(&self->error, "count must not be NULL");
    *out.count = 0;
    return MOEA_OK;
}

static void put_row(const moea_optimizer *self, output out, const double *x, const double *f, const double *g,
                    const size_t *text, moea_stamp stamp)
{
    const moea_problem *p = &self->problem;
    const size_t i = (*out.count)++;
    if (i >= out.capacity)
        return;
    if (out.extras)
        out.extras[i] = self->extras.pool + *text;
    if (out.numbers)
        out.numbers[i] = stamp.number;
    if (out.seconds)
        out.seconds[i] = stamp.seconds;
    if (out.X)
        moea_copy(out.X + i * p->n_var, x, p->n_var);
    for (size_t k = 0; k < p->n_obj && out.F; k++)
        out.F[i * p->n_obj + k] = isnan(f[k]) ? NAN : self->sign[k] * f[k];
    if (out.G)
        moea_copy(out.G + i * p->n_constraints, g, p->n_constraints);
}

/* Over what put_row has written, for a noisy design. */
static void put_estimates(const moea_optimizer *self, const moea_designs *designs, output out, uint32_t slot)
{
    const size_t i = *out.count - 1, n_obj = designs->n_obj, n_constraints = self->problem.n_constraints;
    for (size_t k = 0; k < n_obj && out.F_error; k++)
        out.F_error[i * n_obj + k] = moea_standard_error(designs, slot, k);
    for (size_t j = 0; j < n_constraints && out.G; j++)
        out.G[i * n_constraints + j] = moea_reported_g(&self->limits, designs, slot, j);
    for (size_t j = 0; j < n_constraints && out.G_error; j++)
        out.G_error[i * n_constraints + j] = moea_reported_g_error(&self->limits, designs, slot, j);
    if (out.counts)
        out.counts[i] = designs->tally[slot].count;
}

static void put_values(const moea_optimizer *self, const moea_designs *designs, output out, uint32_t slot)
{
    put_row(self, out, moea_x(designs, slot), moea_f(designs, slot), moea_stated_g(&self->limits, designs, slot),
            self->extras.pool ? &self->extras.of_slot[slot] : NULL,
            designs->record[slot].stage == MOEA_TOLD ? self->stamps[slot] : (moea_stamp){.seconds = NAN});
}

static void put_design(const moea_optimizer *self, const moea_designs *designs, output out, uint32_t slot)
{
    put_values(self, designs, out, slot);
    if (designs->is_noisy && *out.count <= out.capacity)
        put_estimates(self, designs, out, slot);
}

/* The designs that wait for survival: each evaluation, or else each design once with its means. */
static void put_told(const moea_optimizer *self, output out, size_t most, bool pooled)
{
    const moea_designs designs = pooled ? moea_means_of(&self->search.designs) : self->search.designs;
    for (size_t i = self->offspring.head; i < self->offspring.tail && *out.count < most; i++) {
        const moea_record record = designs.record[self->offspring.slot[i]];
        if (record.stage == MOEA_TOLD && !(pooled && moea_is_replicate(record)))
            (pooled ? put_design : put_values)(self, record.failed ? &self->search.designs : &designs, out,
                                               self->offspring.slot[i]);
    }
}

static moea_status put_population(moea_optimizer *self, output out)
{
    MOEA_TRY(open_output(self, out));
    for (size_t i = 0; i < self->search.population.count; i++)
        put_design(self, &self->search.designs, out, self->search.population.slot[i]);
    if (self->n_generations == 0)
        put_told(self, out, self->search.pop_size, true);
    return MOEA_OK;
}

static void put_table(const moea_optimizer *self, const moea_table *table, output out)
{
    const size_t end = *out.count + table->count;
    for (size_t i = 0; i < table->count && *out.count < out.capacity; i++) {
        const double *x = table->rows + i * moea_row_width(self), *f = x + self->problem.n_var;
        put_row(self, out, x, f, f + self->problem.n_obj, &table->texts[i], table->stamps[i]);
    }
    *out.count = end;
}

static moea_status put_history(moea_optimizer *self, output out)
{
    MOEA_TRY(open_output(self, out));
    const size_t room = moea_room_in_history(self, &self->history.counted);
    put_table(self, &self->history.counted, out);
    put_told(self, out, *out.count + MOEA_MIN(room, self->offspring.told), false);
    return MOEA_OK;
}

static void mark_copies(const moea_designs *designs, const double *x, uint32_t hash, uint8_t *is_marked)
{
    for (uint32_t slot = moea_designs_find(designs, x, hash, MOEA_RANKED); slot != MOEA_NONE;
         slot = moea_designs_find_from(designs, designs->record[slot].next, x, hash, MOEA_RANKED))
        is_marked[slot] = true;
}

/* The ranked designs that are held and that the history lacks, each once. */
static moea_status put_unrecorded(moea_optimizer *self, output out)
{
    const moea_search *search = &self->search;
    const moea_designs *designs = &search->designs;
    const moea_table *const tables[] = {&self->history.given, &self->history.counted};
    const moea_rows lists[] = {{search->evaluated.slot, search->evaluated.count},
                               {self->finalists.slot, self->finalists.count},
                               {search->archive.slot, search->archive.count},
                               {search->population.slot, search->population.count}};
    moea_arena arena = {0};
    uint8_t *is_marked = MOEA_ZEROS(&arena, uint8_t, designs->used);
    if (!is_marked)
        return moea_no_memory(&self->error, "the result");
    for (size_t t = 0; t < MOEA_COUNT(tables); t++) {
        for (size_t i = 0; i < tables[t]->count; i++) {
            const double *x = tables[t]->rows + i * moea_row_width(self);
            mark_copies(designs, x, moea_hash_of(self, x), is_marked);
        }
    }
    for (const moea_rows *list = lists; list < lists + MOEA_COUNT(lists); list++) {
        for (size_t i = 0; i < list->count; i++) {
            const uint32_t slot = list->at[i];
            if (!is_marked[slot])
                put_design(self, designs, out, slot);
            mark_copies(designs, moea_x(designs, slot), designs->record[slot].hash, is_marked);
        }
    }
    moea_arena_free(&arena);
    return MOEA_OK;
}

static void put_outstanding(const moea_optimizer *self, output out)
{
    const moea_designs *designs = &self->search.designs;
    out.F = out.G = NULL;
    out.extras = NULL;
    for (size_t i = self->offspring.head; i < self->offspring.tail; i++) {
        const uint32_t slot = self->offspring.slot[i];
        if (moea_is_outstanding(self, slot))
            put_row(self, out, moea_x(designs, slot), NULL, NULL, NULL, self->stamps[slot]);
    }
}

MOEA_HANDLE_ENTRY(moea_read_rows, (moea_optimizer *self, int part, output out), (self, part, out))
{
    MOEA_TRY(open_output(self, out));
    if (part == MOEA_PART_POPULATION)
        return put_population(self, out);
    if (part == MOEA_PART_HISTORY)
        return put_history(self, out);
    if (part == MOEA_PART_UNRECORDED)
        return put_unrecorded(self, out);
    if (part == MOEA_PART_GIVEN || part == MOEA_PART_RANKED)
        put_table(self, part == MOEA_PART_GIVEN ? &self->history.given : &self->history.counted, out);
    else if (part == MOEA_PART_TOLD)
        put_told(self, out, SIZE_MAX, false);
    else
        put_outstanding(self, out);
    return MOEA_OK;
}

/* Every evaluated design that is held, as candidates apart from the run's own. */
typedef struct {
    moea_arena arena;
    moea_designs designs; /* with the means, if the problem is noisy */
    moea_candidates candidates;
    moea_selector selector;
} snapshot;

/* Of noisy designs only those count that lead when each is rated with caution. */
static void keep_the_sure(const moea_optimizer *self, snapshot *s)
{
    moea_candidates *candidates = &s->candidates;
    moea_rating rating;
    moea_rating_init(&rating, &s->arena, candidates->count, &s->designs, &candidates->region, self->search.rng.simd);
    size_t n = 0;
    for (size_t i = 0; i < candidates->count && !s->arena.failed; i++)
        if (!moea_is_barred(s->designs.record[candidates->slot[i]]))
            candidates->slot[n++] = candidates->slot[i];
    if (n > 0 && self->algorithm->estimate)
        n = self->algorithm->estimate(&self->search, &s->arena, &s->designs, candidates->slot, n);
    if (n == 0 || s->arena.failed)
        return;
    moea_rate(&rating, &s->designs, candidates->slot, n, MOEA_RESULT_CAUTION, candidates->region.external);
    size_t sure = 0;
    for (; sure < n && moea_score_rank(rating.score[sure]) == moea_score_rank(rating.score[0]); sure++)
        rating.rows[sure] = candidates->slot[rating.rows[sure]];
    memcpy(candidates->slot, rating.rows, sure * sizeof *rating.rows);
    candidates->count = sure;
}

static void take_snapshot(const moea_optimizer *self, snapshot *s)
{
    const moea_search *search = &self->search;
    const size_t n_evaluated = self->problem.noisy ? search->evaluated.count : 0;
    const size_t capacity =
        search->population.count + search->archive.count + self->offspring.told + self->finalists.count + n_evaluated;
    moea_candidates *candidates = &s->candidates;
    s->arena = (moea_arena){0};
    s->designs = moea_means_of(&search->designs);
    moea_candidates_init(candidates, &s->arena, capacity, &search->designs, (int)self->problem.region,
                         self->region_values);
    moea_selector_init(&s->selector, &s->arena, capacity, self->problem.n_obj, search->rng.simd);
    if (s->arena.failed)
        return;
    for (size_t i = 0; i < n_evaluated; i++)
        candidates->slot[candidates->count++] = search->evaluated.slot[i];
    for (size_t i = 0; i < self->finalists.count; i++)
        candidates->slot[candidates->count++] = self->finalists.slot[i];
    for (size_t i = 0; i < search->population.count; i++)
        candidates->slot[candidates->count++] = search->population.slot[i];
    for (size_t i = 0; i < search->archive.count; i++)
        candidates->slot[candidates->count++] = search->archive.slot[i];
    for (size_t i = self->offspring.head; i < self->offspring.tail; i++)
        if (search->designs.record[self->offspring.slot[i]].stage == MOEA_TOLD)
            candidates->slot[candidates->count++] = self->offspring.slot[i];
    candidates->region.external = self->problem.side == MOEA_SIDE_EXTERNAL;
    if (self->problem.noisy)
        keep_the_sure(self, s);
    moea_find_violations(candidates, &s->designs, &s->selector.ranker, false);
}

static moea_status free_snapshot(moea_optimizer *self, snapshot *s)
{
    const bool failed = s->arena.failed;
    moea_arena_free(&s->arena);
    return failed ? moea_no_memory(&self->error, "the result") : MOEA_OK;
}

/* Lists in candidates.front the non-dominated rows of the subset with the given violation, and returns their number.
 * Designs that are no longer held count too, unless they would leave none: a region may have moved away from them. */
static size_t list_front(const moea_optimizer *self, snapshot *s, moea_violation violation)
{
    moea_candidates *c = &s->candidates;
    const size_t listed = moea_candidates_subset(c, violation);
    const size_t n = moea_first_front(&s->selector.ranker, c->subset_F, listed, c->front);
    const moea_dropped dropped = self->search.archive.dropped;
    if (violation || dropped.count == 0)
        return n;
    const moea_simd simd = self->search.rng.simd;
    moea_sieve sieve;
    MOEA_DISPATCH(simd, moea_sieve_init)(&sieve, &s->arena, n, self->problem.n_obj, simd);
    if (s->arena.failed)
        return n;
    const size_t left = MOEA_DISPATCH(simd, moea_sift)(&sieve, c->subset_F, c->front, n, dropped.F, dropped.count);
    return left ? left : n;
}

/* Writes at most pop_size of those rows. */
static void put_front(const moea_optimizer *self, snapshot *s, moea_violation violation, output out)
{
    const size_t n_obj = self->problem.n_obj, n = list_front(self, s, violation);
    const uint32_t *front = s->candidates.front;
    const size_t k = MOEA_MIN(n, self->search.pop_size);
    if (out.capacity == 0) { /* only the count is wanted */
        *out.count = k;
        return;
    }
    double *F = MOEA_NEW_TABLE(&s->arena, double, n, n_obj);
    uint32_t *keep = MOEA_NEW(&s->arena, uint32_t, k), *order = MOEA_NEW(&s->arena, uint32_t, k);
    moea_score *score = MOEA_NEW(&s->arena, moea_score, k);
    if (s->arena.failed)
        return;
    for (size_t i = 0; i < n; i++)
        moea_copy(F + i * n_obj, s->candidates.subset_F + front[i] * n_obj, n_obj);
    if (k < n && self->algorithm->choose_front)
        self->algorithm->choose_front(&self->search, &s->arena, F, n, k, keep);
    else
        moea_select_rows(&s->selector, F, n, k, false, keep, score);
    if (s->arena.failed)
        return;
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < n_obj; j++)
            F[i * n_obj + j] = self->sign[j] * s->candidates.subset_F[front[keep[i]] * n_obj + j];
    moea_sort_rows(&s->selector.ranker.sorter, F, k, n_obj, order);
    for (size_t i = 0; i < k; i++)
        put_design(self, &s->designs, out, s->candidates.slot[s->candidates.subset[front[keep[order[i]]]]]);
}

MOEA_HANDLE_ENTRY(moea_read_front, (moea_optimizer *self, output out, int *verdict), (self, out, verdict))
{
    static const int verdicts[] = {[MOEA_ADMISSIBLE] = MOEA_FRONT_FOUND,
                                   [MOEA_OUTSIDE] = MOEA_FRONT_OUTSIDE,
                                   [MOEA_INFEASIBLE] = MOEA_FRONT_INFEASIBLE,
                                   [MOEA_FAILED] = MOEA_FRONT_EMPTY};
    snapshot s;
    MOEA_TRY(open_output(self, out));
    take_snapshot(self, &s);
    const moea_violation least = moea_least_violation(&s.candidates);
    if (moea_kind_of(least) != MOEA_FAILED)
        put_front(self, &s, least, out);
    if (verdict)
        *verdict = verdicts[moea_kind_of(least)];
    return free_snapshot(self, &s);
}

MOEA_HANDLE_ENTRY(moea_get_front,
                  (moea_optimizer *self, size_t capacity, double *X, double *F, double *G, size_t *count, int *verdict),
                  (self, capacity, X, F, G, count, verdict))
{
    return moea_read_front(self, (output){.capacity = capacity, .X = X, .F = F, .G = G, .count = count}, verdict);
}

MOEA_HANDLE_ENTRY(moea_get_errors,
                  (moea_optimizer *self, size_t capacity, double *F_error, double *G_error, uint64_t *counts,
                   size_t *count),
                  (self, capacity, F_error, G_error, counts, count))
{
    const output out = {.capacity = capacity, .count = count, .F_error = F_error, .G_error = G_error, .counts = counts};
    MOEA_TRY(open_output(self, out));
    return self->problem.noisy ? moea_read_front(self, out, NULL) : MOEA_OK;
}

MOEA_HANDLE_ENTRY(moea_get_population,
                  (moea_optimizer *self, size_t capacity, double *X, double *F, double *G, size_t *count),
                  (self, capacity, X, F, G, count))
{
    return put_population(self, (output){.capacity = capacity, .X = X, .F = F, .G = G, .count = count});
}

MOEA_HANDLE_ENTRY(moea_get_history,
                  (moea_optimizer *self, size_t capacity, double *X, double *F, double *G, size_t *count),
                  (self, capacity, X, F, G, count))
{
    return put_history(self, (output){.capacity = capacity, .X = X, .F = F, .G = G, .count = count});
}

bool moea_has_extras(const moea_optimizer *self)
{
    return self->extras.pool != NULL;
}

MOEA_HANDLE_ENTRY(moea_get_extras,
                  (moea_optimizer *self, int part, size_t capacity, const char **extras, size_t *count),
                  (self, part, capacity, extras, count))
{
    const output out = {.capacity = capacity, .extras = extras, .count = count};
    MOEA_TRY(open_output(self, out));
    if (part < MOEA_PART_FRONT || part > MOEA_PART_HISTORY)
        return moea_invalid(&self->error, "part must be a MOEA_PART_ value; got %d", part);
    if (!moea_has_extras(self))
        return MOEA_OK;
    return part == MOEA_PART_FRONT ? moea_read_front(self, out, NULL) : moea_read_rows(self, part, out);
}

MOEA_HANDLE_ENTRY(moea_get_limits, (moea_optimizer *self, double *limits), (self, limits))
{
    MOEA_NEEDS_HANDLE(self);
    snapshot s;
    if (!limits)
        return moea_invalid(&self->error, "limits must not be NULL");
    take_snapshot(self, &s);
    for (size_t k = 0; k < self->problem.n_obj && !s.arena.failed; k++)
        limits[k] = self->sign[k] * s.candidates.region.limits[k];
    return free_snapshot(self, &s);
}
