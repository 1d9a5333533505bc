/* Taking in evaluations, and the survival step. */
#include "engine/engine.h"

/* Survival among the population and the newcomers, which fill the candidates' slots up to `count`. */
static void survive(moea_optimizer *self, size_t count)
{
    moea_search *search = &self->search;
    moea_population *population = &search->population;
    moea_candidates *candidates = &search->candidates;
    memcpy(candidates->slot, population->slot, population->count * sizeof *candidates->slot);
    candidates->members = population->count;
    candidates->count = count;
    candidates->region.external = self->problem.side == MOEA_SIDE_EXTERNAL || self->n_evals < self->problem.warmup;
    moea_find_violations(candidates, &search->designs, &search->selector.ranker, true);

    population->count = self->algorithm->survive(search, self->survivors);
    memcpy(population->score, self->survivors.score, population->count * sizeof *population->score);
    search->n_ranked += count - candidates->members;
    moea_movement_update(&self->movement, search, self->survivors.row, count - candidates->members);

    moea_designs designs = search->designs; /* a copy, which the compiler can keep in registers */
    uint32_t *slot = candidates->slot;
    for (size_t i = 0, kept = population->count; i < kept; i++) {
        population->slot[i] = slot[self->survivors.row[i]];
        slot[self->survivors.row[i]] = MOEA_NONE;
    }
    size_t dropped = 0;
    for (size_t i = 0; i < count; i++) {
        slot[dropped] = slot[i];
        dropped += slot[dropped] != MOEA_NONE;
    }
    for (size_t i = 0; i < dropped; i++) {
        if (designs.outgrows_cache && i + 2 * MOEA_AHEAD < dropped) {
            MOEA_PREFETCH(&designs.record[slot[i + 2 * MOEA_AHEAD]]);
            MOEA_PREFETCH(&designs.bucket[designs.record[slot[i + MOEA_AHEAD]].hash & designs.bucket_mask]);
        }
        moea_designs_release(&designs, slot[i]);
    }
    search->designs.held = designs.held;
    if (designs.outgrows_cache && dropped > designs.used / 4)
        moea_designs_sort_free_slots(&search->designs);
}

static void add_to_history(moea_optimizer *self, uint32_t slot)
{
    const moea_designs *designs = &self->search.designs;
    double *row = self->history.rows + self->history.count++ * moea_row_width(self);
    moea_copy(row, moea_x(designs, slot), designs->n_var);
    moea_copy(row + designs->n_var, moea_f(designs, slot), designs->n_obj);
    moea_copy(row + designs->n_var + designs->n_obj, moea_g(designs, slot), designs->n_constraints);
}

void moea_run_survival(moea_optimizer *self)
{
    moea_search *search = &self->search;
    moea_offspring *offspring = &self->offspring;
    const size_t told = offspring->told;
    size_t end = offspring->head, count = search->population.count;
    if (told == 0)
        return;
    for (size_t left = told; left > 0; end++) {
        const uint32_t slot = offspring->slot[end];
        moea_record *record = &search->designs.record[slot];
        if (record->stage < MOEA_TOLD)
            continue;
        if (search->options.history && record->stage == MOEA_TOLD)
            add_to_history(self, slot);
        record->stage = MOEA_RANKED;
        offspring->slot[end] = MOEA_NONE;
        search->candidates.slot[count++] = slot;
        if (--left == 0 || count == search->capacity) {
            survive(self, count);
            count = search->population.count;
        }
    }
    /* Close the gaps towards the tail, so that the part of the list after them need not move. */
    for (size_t from = end, to = end, stop = offspring->head + told; to > stop;)
        if (offspring->slot[--from] != MOEA_NONE)
            offspring->slot[--to] = offspring->slot[from];
    offspring->head += told;
    offspring->told = 0;
    offspring->next_queued = offspring->next_queued < end ? offspring->head : offspring->next_queued;
    offspring->next_pending = offspring->head;
}

moea_status moea_check_evaluations(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    MOEA_TRY(moea_check_size("the number of designs", n, 0, MOEA_MAX_POPULATION, &self->error));
    if (n > 0 && (!X || !F || (!G && self->problem.n_constraints > 0)))
        return moea_invalid(&self->error, "X and F, and G if there are constraints, must not be NULL");
    return MOEA_OK;
}

/* Stores the values of n designs that have been taken off the counts of the queued and pending. Returns how many
 * failed. Inlined with a constant n_obj for the common cases. */
MOEA_INLINE size_t store_rows(moea_optimizer *self, const uint32_t *slots, size_t n, moea_stage stage, const double *F,
                              const double *G, size_t n_obj)
{
    moea_designs designs = self->search.designs;
    const double *sign = self->sign;
    size_t failed = 0;
    designs.n_obj = n_obj;
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n_obj; k++)
            moea_f(&designs, slots[i])[k] = sign[k] * F[i * n_obj + k];
        for (size_t j = 0; j < designs.n_constraints; j++)
            moea_g(&designs, slots[i])[j] = G[i * designs.n_constraints + j];
        designs.record[slots[i]].stage = (uint16_t)stage;
        failed += moea_designs_check_failure(&designs, slots[i]);
    }
    self->search.designs.any_failed = designs.any_failed;
    self->offspring.told += n;
    self->last_ask.is_current = false;
    return failed;
}

/* The same for row i alone, and a design that is still counted. */
static size_t store_row(moea_optimizer *self, uint32_t slot, moea_stage stage, size_t i, const double *F,
                        const double *G)
{
    const moea_designs *designs = &self->search.designs;
    --*(designs->record[slot].stage == MOEA_QUEUED ? &self->offspring.queued : &self->offspring.pending);
    return store_rows(self, &slot, 1, stage, F + i * designs->n_obj, G ? G + i * designs->n_constraints : NULL,
                      designs->n_obj);
}

static void store_expected(moea_optimizer *self, size_t n, const double *F, const double *G)
{
    const uint32_t *slots = self->offspring.slot + self->offspring.next_pending;
    const size_t n_obj = self->problem.n_obj;
    self->offspring.next_pending += n;
    self->offspring.pending -= n;
    self->n_failed += n_obj == 2   ? store_rows(self, slots, n, MOEA_TOLD, F, G, 2)
                      : n_obj == 3 ? store_rows(self, slots, n, MOEA_TOLD, F, G, 3)
                                   : store_rows(self, slots, n, MOEA_TOLD, F, G, n_obj);
}

/* How many leading rows of X are the next pending designs in order. That is the usual case, and needs no
 * look-up. */
static size_t count_expected(const moea_optimizer *self, size_t n, const double *X)
{
    const moea_designs *designs = &self->search.designs;
    const uint32_t *slot = self->offspring.slot + self->offspring.next_pending;
    size_t i = 0;
    n = MOEA_MIN(n, self->offspring.tail - self->offspring.next_pending);
    for (; i < n && designs->record[slot[i]].stage == MOEA_PENDING; i++) {
        if (i + MOEA_AHEAD < n)
            moea_designs_prefetch(designs, slot[i + MOEA_AHEAD]);
        if (memcmp(X + i * designs->n_var, moea_x(designs, slot[i]), designs->n_var * sizeof *X) != 0)
            break;
    }
    return i;
}

static void count_generations(moea_optimizer *self, size_t n, bool any_asked)
{
    const bool all_back = any_asked && self->offspring.queued + self->offspring.pending == 0;
    self->n_evals += n;
    self->arrived += n;
    if (self->arrived < self->due && !all_back)
        return;
    self->n_generations += MOEA_MAX(1, self->arrived / self->due);
    self->arrived = all_back ? 0 : self->arrived % self->due;
    moea_run_survival(self);
}

moea_status moea_tell(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(moea_check_evaluations(self, n, X, F, G));
    const size_t expected = count_expected(self, n, X);
    MOEA_TRY(moea_space_check_rows(&self->search.space, "X", X, expected, n, &self->error));
    MOEA_TRY(moea_reserve_offspring(self, n - expected));
    MOEA_TRY(moea_reserve_history(self, n));

    bool any_asked = expected > 0;
    store_expected(self, expected, F, G);
    for (size_t i = expected; i < n; i++) {
        const double *x = X + i * self->problem.n_var;
        const uint32_t hash = moea_hash_of(self, x);
        uint32_t slot = moea_designs_find(&self->search.designs, x, hash, MOEA_PENDING);
        any_asked |= slot != MOEA_NONE;
        if (slot == MOEA_NONE) {
            moea_visit(&self->visited, &self->search.space, x);
            slot = moea_enqueue(self, x, hash, MOEA_NONE);
        }
        self->n_failed += store_row(self, slot, MOEA_TOLD, i, F, G);
    }
    if (n > 0)
        count_generations(self, n, any_asked);
    return MOEA_OK;
}

moea_status moea_tell_last_ask(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    const moea_offspring *offspring = &self->offspring;
    if (offspring->next_pending + n != offspring->next_queued ||
        offspring->pending != n) /* told designs lie between them */
        return moea_tell(self, n, X, F, G);
    store_expected(self, n, F, G);
    count_generations(self, n, true);
    return MOEA_OK;
}

moea_status moea_start_from(moea_optimizer *self, size_t n, const double *X, const double *F, const double *G)
{
    MOEA_NEEDS_HANDLE(self);
    if (self->started)
        return moea_invalid(&self->error, "start designs must come before the first ask; tell later ones");
    MOEA_TRY(moea_check_evaluations(self, n, X, F ? F : X, F ? G : X)); /* without F, only X is needed */
    MOEA_TRY(moea_space_check_rows(&self->search.space, "x0", X, 0, n, &self->error));
    MOEA_TRY(moea_reserve_offspring(self, n));
    self->last_ask.is_current = false;
    for (size_t i = 0; i < n; i++) {
        const double *x = X + i * self->problem.n_var;
        if (moea_enqueue_new(self, x, &(uint32_t){MOEA_NONE}, 1) && F)
            store_row(self, self->offspring.slot[self->offspring.tail - 1], MOEA_KNOWN, i, F, G);
    }
    moea_run_survival(self);
    return MOEA_OK;
}
