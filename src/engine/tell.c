/* Taking in evaluations, and the survival step. */
#include "engine/engine.h"

/* Survival among the population and the newcomers, which fill the contest's slots up to `count`. */
static void survive(moea_optimizer *self, size_t count)
{
    moea_search *search = &self->search;
    moea_population *population = &search->population;
    moea_contest *contest = &search->contest;
    memcpy(contest->slot, population->slot, population->count * sizeof *contest->slot);
    contest->members = population->count;
    contest->count = count;
    contest->region.external = self->problem.side == MOEA_SIDE_EXTERNAL || self->n_evals < self->problem.warmup;
    moea_judge(contest, &search->designs, &search->selector.ranker, true);

    population->count = self->algorithm->survive(search, self->survivors);
    memcpy(population->score, self->survivors.score, population->count * sizeof *population->score);
    search->settled += count - contest->members;
    moea_movement_update(&self->movement, search, self->survivors.row, count - contest->members);

    for (size_t i = 0; i < population->count; i++) {
        population->slot[i] = contest->slot[self->survivors.row[i]];
        contest->slot[self->survivors.row[i]] = MOEA_NONE;
    }
    size_t dropped = 0;
    for (size_t i = 0; i < count; i++) {
        contest->slot[dropped] = contest->slot[i];
        dropped += contest->slot[dropped] != MOEA_NONE;
    }
    for (size_t i = 0; i < dropped; i++)
        moea_designs_release(&search->designs, contest->slot[i]);
}

static void add_to_history(moea_optimizer *self, uint32_t slot)
{
    const moea_designs *designs = &self->search.designs;
    double *row = self->history.rows + self->history.count++ * moea_row_width(self);
    moea_copy(row, moea_x(designs, slot), designs->n_var);
    moea_copy(row + designs->n_var, moea_f(designs, slot), designs->n_obj);
    moea_copy(row + designs->n_var + designs->n_obj, moea_g(designs, slot), designs->n_constraints);
}

void moea_settle(moea_optimizer *self)
{
    moea_search *search = &self->search;
    moea_open_list *open = &self->open;
    const size_t told = open->told;
    size_t end = open->head, count = search->population.count;
    if (told == 0)
        return;
    for (size_t left = told; left > 0; end++) {
        const uint32_t slot = open->slot[end];
        moea_record *record = &search->designs.record[slot];
        if (record->stage < MOEA_TOLD)
            continue;
        if (search->options.history && record->stage == MOEA_TOLD)
            add_to_history(self, slot);
        record->stage = MOEA_SETTLED;
        open->slot[end] = MOEA_NONE;
        search->contest.slot[count++] = slot;
        if (--left == 0 || count == search->capacity) {
            survive(self, count);
            count = search->population.count;
        }
    }
    /* Close the gaps towards the tail, so that the part of the list after them need not move. */
    for (size_t from = end, to = end; to > open->head + told;)
        if (open->slot[--from] != MOEA_NONE)
            open->slot[--to] = open->slot[from];
    open->head += told;
    open->told = 0;
    open->next_queued = open->next_queued < end ? open->head : open->next_queued;
    open->next_pending = open->head;
}

moea_status moea_check_evaluations(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    MOEA_TRY(moea_check_size("the number of designs", n, 0, MOEA_MAX_POPULATION, &self->error));
    if (n > 0 && (!X || !F || (!G && self->problem.n_constraints > 0)))
        return moea_invalid(&self->error, "X and F, and G if there are constraints, must not be NULL");
    return MOEA_OK;
}

/* Stores row i of F and G for a design that is queued or pending. Returns whether the evaluation failed. */
MOEA_INLINE bool store_values(moea_optimizer *self, uint32_t slot, moea_stage stage, size_t i, const double *F,
                              const double *G)
{
    moea_designs *designs = &self->search.designs;
    double *f = moea_f(designs, slot);
    for (size_t k = 0; k < designs->n_obj; k++)
        f[k] = self->sign[k] * F[i * designs->n_obj + k];
    if (designs->n_constraints > 0)
        moea_copy(moea_g(designs, slot), G + i * designs->n_constraints, designs->n_constraints);
    if (designs->record[slot].stage == MOEA_QUEUED)
        self->open.queued--;
    else
        self->open.pending--;
    self->open.told++;
    designs->record[slot].stage = (uint8_t)stage;
    return moea_designs_check_failure(designs, slot);
}

/* How many leading rows of X are the next pending designs in order. That is the usual case, and needs no
 * look-up. */
static size_t count_expected(const moea_optimizer *self, size_t n, const double *X)
{
    const moea_designs *designs = &self->search.designs;
    const uint32_t *slot = self->open.slot + self->open.next_pending;
    size_t i = 0;
    n = MOEA_MIN(n, self->open.tail - self->open.next_pending);
    while (i < n && designs->record[slot[i]].stage == MOEA_PENDING &&
           memcmp(X + i * designs->n_var, moea_x(designs, slot[i]), designs->n_var * sizeof *X) == 0)
        i++;
    return i;
}

static void count_generations(moea_optimizer *self, size_t n, bool any_asked)
{
    const bool all_back = any_asked && self->open.queued + self->open.pending == 0;
    self->n_evals += n;
    self->arrived += n;
    if (self->arrived < self->due && !all_back)
        return;
    self->n_generations += MOEA_MAX(1, self->arrived / self->due);
    self->arrived = all_back ? 0 : self->arrived % self->due;
    moea_settle(self);
}

moea_status moea_tell(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_evaluations(self, n, X, F, G));
    const size_t expected = count_expected(self, n, X);
    MOEA_TRY(moea_space_check_rows(&self->search.space, "X", X, expected, n, &self->error));
    MOEA_TRY(moea_reserve_open(self, n - expected));
    MOEA_TRY(moea_reserve_history(self, n));

    bool any_asked = expected > 0;
    for (size_t i = 0; i < expected; i++)
        self->n_failed += store_values(self, self->open.slot[self->open.next_pending++], MOEA_TOLD, i, F, G);
    for (size_t i = expected; i < n; i++) {
        const double *x = X + i * self->problem.n_var;
        const uint32_t hash = moea_hash_of(self, x);
        uint32_t slot = moea_designs_find(&self->search.designs, x, hash, MOEA_PENDING);
        any_asked |= slot != MOEA_NONE;
        if (slot == MOEA_NONE) {
            moea_visit(&self->visited, &self->search.space, x);
            slot = moea_enqueue(self, x, hash, MOEA_NONE);
        }
        self->n_failed += store_values(self, slot, MOEA_TOLD, i, F, G);
    }
    if (n > 0)
        count_generations(self, n, any_asked);
    return MOEA_OK;
}

moea_status moea_start_from(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    MOEA_NEEDS_HANDLE(self);
    if (self->started)
        return moea_invalid(&self->error, "start designs must come before the first ask; tell later ones");
    MOEA_TRY(moea_check_evaluations(self, n, X, F ? F : X, F ? G : X)); /* without F, only X is needed */
    MOEA_TRY(moea_space_check_rows(&self->search.space, "x0", X, 0, n, &self->error));
    MOEA_TRY(moea_reserve_open(self, n));
    for (size_t i = 0; i < n; i++) {
        const double *x = X + i * self->problem.n_var;
        if (moea_enqueue_new(self, x, moea_hash_of(self, x), MOEA_NONE) && F)
            store_values(self, self->open.slot[self->open.tail - 1], MOEA_KNOWN, i, F, G);
    }
    moea_settle(self);
    return MOEA_OK;
}
