/* Reading the front, the population and the history. Designs that are told but have not been through survival
 * are included, so no evaluation is missing from a result. */
#include "engine/engine.h"

typedef struct {
    size_t capacity;
    double *X, *F, *G;
    size_t *count;
} output;

static moea_status open_output(moea_optimizer *self, output out)
{
    MOEA_NEEDS_HANDLE(self);
    if (!out.count)
        return moea_invalid(&self->error, "count must not be NULL");
    *out.count = 0;
    return MOEA_OK;
}

static void put_row(const moea_optimizer *self, output out, const double *x, const double *f, const double *g)
{
    const moea_problem *p = &self->problem;
    const size_t i = (*out.count)++;
    if (i >= out.capacity)
        return;
    if (out.X)
        moea_copy(out.X + i * p->n_var, x, p->n_var);
    for (size_t k = 0; k < p->n_obj && out.F; k++)
        out.F[i * p->n_obj + k] = isnan(f[k]) ? NAN : self->sign[k] * f[k];
    if (out.G)
        moea_copy(out.G + i * p->n_constraints, g, p->n_constraints);
}

static void put_design(const moea_optimizer *self, output out, uint32_t slot)
{
    const moea_designs *designs = &self->search.designs;
    put_row(self, out, moea_x(designs, slot), moea_f(designs, slot), moea_g(designs, slot));
}

static void put_told(const moea_optimizer *self, output out, size_t most)
{
    for (size_t i = self->open.head; i < self->open.tail && *out.count < most; i++)
        if (self->search.designs.record[self->open.slot[i]].stage == MOEA_TOLD)
            put_design(self, out, self->open.slot[i]);
}

moea_status moea_get_population(moea_optimizer *self, size_t capacity, double *X, double *F, double *G, size_t *count)
{
    const output out = {capacity, X, F, G, count};
    MOEA_TRY(open_output(self, out));
    for (size_t i = 0; i < self->search.population.count; i++)
        put_design(self, out, self->search.population.slot[i]);
    if (self->n_generations == 0)
        put_told(self, out, self->search.pop_size);
    return MOEA_OK;
}

moea_status moea_get_history(moea_optimizer *self, size_t capacity, double *X, double *F, double *G, size_t *count)
{
    const output out = {capacity, X, F, G, count};
    MOEA_TRY(open_output(self, out));
    if (!self->search.options.history)
        return MOEA_OK;
    for (size_t i = 0; i < self->history.count && i < capacity; i++) {
        const double *x = self->history.rows + i * moea_row_width(self), *f = x + self->problem.n_var;
        put_row(self, out, x, f, f + self->problem.n_obj);
    }
    *count = self->history.count;
    put_told(self, out, SIZE_MAX);
    return MOEA_OK;
}

/* A contest of every evaluated design that is held, apart from the run's own. */
typedef struct {
    moea_arena arena;
    moea_contest contest;
    moea_selector selector;
} review;

static void start_review(const moea_optimizer *self, review *r)
{
    const moea_search *search = &self->search;
    const size_t capacity = search->population.count + search->archive.count + self->open.told;
    moea_contest *contest = &r->contest;
    r->arena = (moea_arena){0};
    moea_contest_init(contest, &r->arena, capacity, &search->designs, (int)self->problem.region, self->region_values);
    moea_selector_init(&r->selector, &r->arena, capacity, self->problem.n_obj, search->rng.simd);
    if (r->arena.failed)
        return;
    for (size_t i = 0; i < search->population.count; i++)
        contest->slot[contest->count++] = search->population.slot[i];
    for (size_t i = 0; i < search->archive.count; i++)
        contest->slot[contest->count++] = search->archive.slot[i];
    for (size_t i = self->open.head; i < self->open.tail; i++)
        if (search->designs.record[self->open.slot[i]].stage == MOEA_TOLD)
            contest->slot[contest->count++] = self->open.slot[i];
    contest->region.external = self->problem.side == MOEA_SIDE_EXTERNAL;
    moea_judge(contest, &search->designs, &r->selector.ranker, false);
}

static moea_status end_review(moea_optimizer *self, review *r)
{
    const bool failed = r->arena.failed;
    moea_arena_free(&r->arena);
    return failed ? moea_no_memory(&self->error, "the result") : MOEA_OK;
}

/* Writes the non-dominated rows among those with the given flaw. */
static void put_front(const moea_optimizer *self, review *r, moea_flaw flaw, output out)
{
    const size_t n_obj = self->problem.n_obj, candidates = moea_contest_subset(&r->contest, flaw);
    uint32_t *front = r->contest.front;
    const size_t n = moea_first_front(&r->selector.ranker, r->contest.subset_F, candidates, front);
    const size_t k = MOEA_MIN(n, self->search.pop_size);
    if (out.capacity == 0) { /* only the count is wanted */
        *out.count = k;
        return;
    }
    double *F = MOEA_NEW_TABLE(&r->arena, double, n, n_obj);
    uint32_t *keep = MOEA_NEW(&r->arena, uint32_t, k), *order = MOEA_NEW(&r->arena, uint32_t, k);
    moea_score *score = MOEA_NEW(&r->arena, moea_score, k);
    if (r->arena.failed)
        return;
    for (size_t i = 0; i < n; i++)
        moea_copy(F + i * n_obj, r->contest.subset_F + front[i] * n_obj, n_obj);
    if (k < n && self->algorithm->choose_front)
        self->algorithm->choose_front(&self->search, &r->arena, F, n, k, keep);
    else
        moea_select_rows(&r->selector, F, n, k, false, keep, score);
    if (r->arena.failed)
        return;
    for (size_t i = 0; i < k; i++)
        for (size_t j = 0; j < n_obj; j++)
            F[i * n_obj + j] = self->sign[j] * r->contest.subset_F[front[keep[i]] * n_obj + j];
    moea_sort_rows(&r->selector.ranker.sorter, F, k, n_obj, order);
    for (size_t i = 0; i < k; i++)
        put_design(self, out, r->contest.slot[r->contest.subset[front[keep[order[i]]]]]);
}

moea_status moea_get_front(moea_optimizer *self, size_t capacity, double *X, double *F, double *G, size_t *count,
                           int *verdict)
{
    static const int verdicts[] = {[MOEA_FLAWLESS] = MOEA_FRONT_FOUND,
                                   [MOEA_OUTSIDE] = MOEA_FRONT_OUTSIDE,
                                   [MOEA_INFEASIBLE] = MOEA_FRONT_INFEASIBLE,
                                   [MOEA_FAILED] = MOEA_FRONT_EMPTY};
    const output out = {capacity, X, F, G, count};
    review r;
    MOEA_TRY(open_output(self, out));
    start_review(self, &r);
    const moea_flaw least = moea_least_flaw(&r.contest);
    if (moea_kind_of(least) != MOEA_FAILED)
        put_front(self, &r, least, out);
    if (verdict)
        *verdict = verdicts[moea_kind_of(least)];
    return end_review(self, &r);
}

moea_status moea_get_limits(moea_optimizer *self, double *limits)
{
    MOEA_NEEDS_HANDLE(self);
    review r;
    if (!limits)
        return moea_invalid(&self->error, "limits must not be NULL");
    start_review(self, &r);
    for (size_t k = 0; k < self->problem.n_obj && !r.arena.failed; k++)
        limits[k] = self->sign[k] * r.contest.region.limits[k];
    return end_review(self, &r);
}
