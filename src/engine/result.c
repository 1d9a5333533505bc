#include "engine/result.h"

#include "engine/callbacks.h"
#include "engine/noise.h"
#include "engine/offspring.h"
#include "pareto/sieve.h"
#include "population/estimates.h"

typedef struct {
    const moea_rows *rows;
    size_t *count;
} output;

void moea_read_values(const moea_engine *self, const moea_designs *designs, uint32_t slot, double *f, double *g)
{
    for (size_t k = 0; k < designs->n_obj && f; k++)
        f[k] = isnan(moea_f(designs, slot)[k]) ? NAN : self->sign[k] * moea_f(designs, slot)[k];
    for (size_t j = 0; j < self->problem.n_constraints && g; j++)
        g[j] = moea_reported_g(&self->limits, designs, slot, j);
}

static void put_design(const moea_engine *self, const moea_designs *designs, output out, uint32_t slot)
{
    const moea_rows *rows = out.rows;
    const size_t i = (*out.count)++, n_obj = designs->n_obj, n_constraints = self->problem.n_constraints;
    if (i >= rows->n)
        return;
    if (rows->ids)
        rows->ids[i] = self->ids[slot];
    if (rows->X)
        moea_copy(rows->X + i * designs->n_var, moea_x(designs, slot), designs->n_var);
    moea_read_values(self, designs, slot, rows->F ? rows->F + i * n_obj : NULL,
                     rows->G ? rows->G + i * n_constraints : NULL);
    for (size_t k = 0; k < n_obj && rows->F_error; k++)
        rows->F_error[i * n_obj + k] = designs->is_noisy ? moea_standard_error(designs, slot, k) : NAN;
    for (size_t j = 0; j < n_constraints && rows->G_error; j++)
        rows->G_error[i * n_constraints + j] =
            designs->is_noisy ? moea_reported_g_error(&self->limits, designs, slot, j) : NAN;
    if (rows->counts)
        rows->counts[i] = designs->is_noisy ? designs->tally[slot].count : 1;
}

void moea_read_population(const moea_engine *self, const moea_rows *rows, size_t *count)
{
    const moea_search *search = &self->search;
    const moea_designs means = moea_means_of(&search->designs);
    const output out = {rows, count};
    *count = 0;
    for (size_t i = 0; i < search->population.count; i++)
        put_design(self, &search->designs, out, search->population.slot[i]);
    for (size_t i = self->offspring.head; i < self->offspring.tail && self->n_generations == 0; i++) {
        const moea_slot_facts facts = means.record[self->offspring.slot[i]];
        if (facts.stage == MOEA_TOLD && !moea_is_replicate(facts) && *count < search->pop_size)
            put_design(self, facts.failed ? &search->designs : &means, out, self->offspring.slot[i]);
    }
}

/* ---- The front ---- */

/* All that a front is chosen from, in memory of its own, so that reading does not change the run. */
typedef struct {
    moea_arena arena;
    moea_interrupt interrupt;
    moea_designs designs; /* with the means, if the problem is noisy */
    moea_candidates candidates;
    moea_selector selector;
} snapshot;

/* Of noisy designs only those count that lead when each is rated with caution. */
static void keep_the_sure(const moea_engine *self, snapshot *s)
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

/* A function of the caller's that reads the front is not called again meanwhile. */
static bool poll_caller(void *engine)
{
    return !((moea_engine *)engine)->callbacks.running && moea_poll(engine) != MOEA_OK;
}

static void take_snapshot(const moea_engine *self, snapshot *s)
{
    const moea_search *search = &self->search;
    const size_t n_evaluated = self->problem.noisy ? search->evaluated.count : 0;
    const size_t capacity =
        search->population.count + search->archive.count + self->offspring.told + self->finalists.count + n_evaluated;
    moea_candidates *candidates = &s->candidates;
    s->arena = (moea_arena){0};
    s->interrupt.has_come = false;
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

static moea_status free_snapshot(moea_engine *self, snapshot *s)
{
    const bool failed = s->arena.failed;
    moea_arena_free(&s->arena);
    return s->interrupt.has_come ? MOEA_FUNCTION_FAILED : failed ? moea_no_memory(self->error, "the result") : MOEA_OK;
}

/* Lists in candidates.front the non-dominated rows of the subset with the given violation, and returns their number.
 * Designs that are no longer held count too, unless they would leave none: a region may have moved away from them. */
static size_t list_front(const moea_engine *self, snapshot *s, moea_violation violation)
{
    moea_candidates *c = &s->candidates;
    const size_t listed = moea_candidates_subset(c, violation);
    const size_t n = moea_first_front(&s->selector.ranker, c->subset_F, listed, c->front);
    const moea_dropped dropped = self->search.archive.dropped;
    if (violation || dropped.count == 0 || s->interrupt.has_come)
        return n;
    const moea_simd simd = self->search.rng.simd;
    moea_sieve sieve;
    MOEA_DISPATCH(simd, moea_sieve_init)(&sieve, &s->arena, n, self->problem.n_obj, simd);
    if (s->arena.failed)
        return n;
    const size_t left = MOEA_DISPATCH(simd, moea_sift)(&sieve, c->subset_F, c->front, n,
                                                       (moea_other_rows){dropped.F, NULL, dropped.count});
    return left ? left : n;
}

/* Writes at most pop_size of those rows. */
static void put_front(const moea_engine *self, snapshot *s, moea_violation violation, output out)
{
    const size_t n_obj = self->problem.n_obj, n = list_front(self, s, violation);
    const uint32_t *front = s->candidates.front;
    const size_t k = MOEA_MIN(n, self->search.pop_size);
    if (out.rows->n == 0) { /* only the count is wanted */
        *out.count = k;
        return;
    }
    double *F = MOEA_NEW_TABLE(&s->arena, double, n, n_obj);
    uint32_t *keep = MOEA_NEW(&s->arena, uint32_t, k), *order = MOEA_NEW(&s->arena, uint32_t, k);
    moea_score *score = MOEA_NEW(&s->arena, moea_score, k);
    if (s->arena.failed || s->interrupt.has_come)
        return;
    for (size_t i = 0; i < n; i++)
        moea_copy(F + i * n_obj, s->candidates.subset_F + front[i] * n_obj, n_obj);
    if (k < n && self->algorithm->choose_front)
        self->algorithm->choose_front(&self->search, &s->arena, F, n, k, keep);
    else if (k < n)
        moea_select_rows(&s->selector, F, n, k, false, keep, score);
    for (uint32_t i = 0; i < k && k == n; i++)
        keep[i] = i;
    if (s->arena.failed || s->interrupt.has_come)
        return;
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < n_obj; j++)
            F[i * n_obj + j] = self->sign[j] * s->candidates.subset_F[front[keep[i]] * n_obj + j];
    moea_sort_rows(&s->selector.ranker.sorter, F, k, n_obj, order);
    for (size_t i = 0; i < k; i++)
        put_design(self, &s->designs, out, s->candidates.slot[s->candidates.subset[front[keep[order[i]]]]]);
}

moea_status moea_read_front(moea_engine *self, const moea_rows *rows, size_t *count, int *verdict)
{
    static const int verdicts[] = {[MOEA_ADMISSIBLE] = MOEA_FRONT_FOUND,
                                   [MOEA_OUTSIDE] = MOEA_FRONT_OUTSIDE,
                                   [MOEA_INFEASIBLE] = MOEA_FRONT_INFEASIBLE,
                                   [MOEA_FAILED] = MOEA_FRONT_EMPTY};
    snapshot s;
    *count = 0;
    take_snapshot(self, &s);
    s.interrupt = (moea_interrupt){poll_caller, self, false};
    s.selector.ranker.interrupt = s.arena.interrupt = &s.interrupt;
    const moea_violation least = moea_least_violation(&s.candidates);
    if (moea_kind_of(least) != MOEA_FAILED)
        put_front(self, &s, least, (output){rows, count});
    if (verdict)
        *verdict = verdicts[moea_kind_of(least)];
    return free_snapshot(self, &s);
}

moea_status moea_read_limits(moea_engine *self, double *limits)
{
    snapshot s;
    take_snapshot(self, &s);
    for (size_t k = 0; k < self->problem.n_obj && !s.arena.failed; k++)
        limits[k] = self->sign[k] * s.candidates.region.limits[k];
    return free_snapshot(self, &s);
}
