/* Adaptive: a small working population converges quickly and grows as the run goes on, while an archive
 * remembers the front in detail and supplies the result. */
#include "algorithms/adaptive.h"

#include "pareto/subset.h"

enum {
    FIRST_SAMPLES = 40,
    FIRST_SIZE = 20,
    SMALL_POP_SIZE = 30, /* up to this there is nothing to gain by starting smaller */
    DESIGNS_PER_GROWTH = 300,
    ARCHIVE_POPULATIONS = 10,
    MEMORY = 250, /* a reward fades by a factor of e over this many designs */
};

/* Infeasible designs that are kept beside the feasible ones, as a share of these. */
#define SCOUT_SHARE 0.25

typedef moea_adaptive_state adaptive;

/* It depends on the designs seen so far, never on a budget. */
static size_t working_size(const moea_search *search, uint64_t n_ranked)
{
    const uint64_t for_batch = search->options.batch == MOEA_AUTO ? 0 : (uint64_t)search->options.batch / 2;
    const uint64_t size = MOEA_MAX(FIRST_SIZE + n_ranked / DESIGNS_PER_GROWTH, for_batch);
    return search->pop_size > SMALL_POP_SIZE && MOEA_USES("growth") ? (size_t)MOEA_MIN(size, search->pop_size)
                                                                    : search->pop_size;
}

static void set_batch(moea_search *search, uint64_t n_ranked)
{
    if (search->options.batch == MOEA_AUTO)
        search->batch = working_size(search, n_ranked) / 2;
}

void moea_adaptive_start(adaptive *self, moea_search *search, moea_arena *arena)
{
    const size_t n_obj = search->designs.n_obj;
    moea_scaled_rows_init(&self->moves.population, arena, search->pop_size, n_obj);
    moea_thinner_init(&self->thinner, arena, search->capacity, n_obj, search->rng.simd);
    moea_archive_init(&search->archive, arena, ARCHIVE_POPULATIONS * search->pop_size, n_obj, search->rng.simd);
    self->rows = MOEA_NEW(arena, uint32_t, search->capacity);
    self->others = MOEA_NEW(arena, uint32_t, search->capacity);
    self->distance = MOEA_NEW(arena, double, search->capacity);
}

static void start(moea_search *search, moea_arena *arena)
{
    if ((search->state = MOEA_ZEROS(arena, adaptive, 1)))
        moea_adaptive_start(search->state, search, arena);
    set_batch(search, 0);
    search->first_batch = MOEA_MAX(MOEA_MIN(FIRST_SAMPLES, search->pop_size), search->batch);
}

/* ---- Breeding ---- */

void moea_adaptive_sample(moea_search *search, size_t count, double *children)
{
    (MOEA_USES("Latin hypercube") ? moea_sample_latin : moea_sample)(&search->space, &search->rng, count, children);
}

void moea_adaptive_prepare(moea_search *search)
{
    moea_moves_prepare(&((adaptive *)search->state)->moves, search);
}

void moea_adaptive_breed(moea_search *search, size_t count, double *children, uint32_t *origins)
{
    for (size_t i = 0; i < count; i++)
        origins[i] = moea_make_move(&((adaptive *)search->state)->moves, search, children + i * search->space.n_var);
    moea_round_integers(&search->space, &search->rng, count, children);
}

/* ---- Survival ---- */

static size_t list_front(const moea_ranker *ranker, size_t front, uint32_t *rows)
{
    size_t size = 0;
    for (size_t p = 0; p < ranker->count; p++) {
        rows[size] = moea_row_of(ranker, p);
        size += ranker->level[p] == front;
    }
    return size;
}

/* By rank, then shifted distance on the scale of the first front; repeats come last. Newcomers on that front
 * are archived, whether they stay or not. */
static size_t choose(moea_search *search, const double *F, size_t n, size_t k, moea_survivors chosen)
{
    adaptive *self = search->state;
    moea_ranker *ranker = &search->selector.ranker;
    const moea_candidates *candidates = &search->candidates;
    moea_rank(ranker, F, n, k);
    size_t size = list_front(ranker, 0, self->rows), kept = 0;
    moea_find_ranges(F, self->rows, size, ranker->n_obj, self->thinner.ranges);
    moea_widen_flat_ranges(F, n, ranker->n_obj, self->thinner.ranges);
    for (size_t i = 0; i < size; i++)
        if (candidates->subset[self->rows[i]] >= candidates->members)
            moea_archive_add(&search->archive, &search->designs, &candidates->region,
                             candidates->slot[candidates->subset[self->rows[i]]]);
    if (!MOEA_USES("shifted distance"))
        return moea_choose_by_crowding(search, F, n, k, chosen);

    for (size_t front = 0; front < ranker->fronts.open; size = list_front(ranker, ++front, self->rows)) {
        const size_t room = MOEA_MIN(size, k - kept);
        MOEA_DISPATCH(search->rng.simd, moea_thin_rows)(&self->thinner, F, self->rows, size, room);
        for (size_t i = 0; i < room; i++, kept++) {
            chosen.row[kept] = self->rows[i];
            chosen.score[kept] = moea_score_of(front, self->thinner.square[i]);
        }
    }
    for (size_t p = 0; p < ranker->count; p++) {
        for (size_t j = ranker->first[p] + 1; j < ranker->first[p + 1] && kept < k; j++, kept++) {
            chosen.row[kept] = ranker->row[j];
            chosen.score[kept] = moea_score_of(ranker->fronts.open, 0);
        }
    }
    return kept;
}

/* Only a child has an origin, and a loaded one may be anything. */
static uint32_t move_of(const moea_search *search, size_t row)
{
    return search->designs.record[search->candidates.slot[row]].origin;
}

/* A child that survives earns its move a reward, which grows slowly with its advance on the old population.
 * Each generation's rewards average 1, so that early leaps do not outweigh later steps. */
static void reward_moves(moea_search *search, size_t kept, moea_survivors next)
{
    adaptive *self = search->state;
    moea_moves *moves = &self->moves;
    const moea_candidates *candidates = &search->candidates;
    size_t old = 0, winners = 0;
    for (uint32_t row = 0; row < candidates->members; row++)
        if (!candidates->violation[row])
            self->rows[old++] = row;
    for (size_t i = 0; i < kept; i++)
        if (next.row[i] >= candidates->members && move_of(search, next.row[i]) < MOEA_MOVES &&
            !(old && candidates->violation[next.row[i]]))
            self->others[winners++] = next.row[i];
    if (old)
        MOEA_DISPATCH(search->rng.simd, moea_shifted_distances)(&self->thinner, candidates->F, self->rows, old,
                                                                self->others, winners, self->distance);

    const double fade = moea_exp(-(double)(candidates->count - candidates->members) / MEMORY);
    for (int m = 0; m < MOEA_MOVES; m++) {
        moves->reward[m] *= fade;
        moves->tries[m] *= fade;
    }
    for (size_t row = candidates->members; row < candidates->count; row++)
        if (move_of(search, row) < MOEA_MOVES)
            moves->tries[move_of(search, row)]++;
    double total = 0;
    for (size_t i = 0; i < winners; i++)
        total += self->distance[i] = old ? sqrt(sqrt(self->distance[i])) + 1e-9 : 1;
    for (size_t i = 0; i < winners; i++)
        moves->reward[move_of(search, self->others[i])] += self->distance[i] / total * (double)winners;
}

/* The best designs often lie on a constraint, which is easier to reach from both sides. Scouts are the
 * infeasible designs that promise the most advance for their violation. They mate as if on the second front.
 */
static size_t add_scouts(moea_search *search, size_t kept, moea_survivors next)
{
    adaptive *self = search->state;
    const moea_candidates *candidates = &search->candidates;
    size_t n = 0;
    for (uint32_t row = 0; row < candidates->count; row++)
        if (moea_kind_of(candidates->violation[row]) == MOEA_INFEASIBLE)
            self->others[n++] = row;
    if (n == 0 || candidates->n_admissible < kept)
        return kept;
    MOEA_DISPATCH(search->rng.simd, moea_shifted_distances)(&self->thinner, candidates->F, next.row, kept, self->others,
                                                            n, self->distance);
    for (size_t i = 0; i < n; i++)
        self->distance[i] =
            self->distance[i] > 0 ? moea_size_of(candidates->violation[self->others[i]]) / self->distance[i] : INFINITY;
    moea_sort_rows(&search->selector.ranker.sorter, self->distance, n, 1, self->rows);
    n = MOEA_MIN(n, MOEA_MIN((size_t)(SCOUT_SHARE * (double)kept), search->pop_size - kept));
    for (size_t i = 0; i < n && isfinite(self->distance[self->rows[i]]); i++, kept++) {
        next.row[kept] = self->others[self->rows[i]];
        next.score[kept] = moea_score_of(1, INFINITY);
    }
    return kept;
}

static uint64_t ranked_afterwards(const moea_search *search)
{
    return search->n_ranked + search->candidates.count - search->candidates.members;
}

size_t moea_adaptive_survive(moea_search *search, moea_survivors next)
{
    const size_t kept = moea_survive_by(search, choose, working_size(search, ranked_afterwards(search)), next);
    reward_moves(search, kept, next);
    return MOEA_USES("scouts") ? add_scouts(search, kept, next) : kept;
}

static size_t survive(moea_search *search, moea_survivors next)
{
    set_batch(search, ranked_afterwards(search));
    return moea_adaptive_survive(search, next);
}

/* ---- The result, and the saved state ---- */

void moea_adaptive_choose_front(const moea_search *search, moea_arena *arena, const double *F, size_t n, size_t k,
                                uint32_t *keep)
{
    const size_t n_obj = search->designs.n_obj;
    if (n_obj <= MOEA_SUBSET_MAX_OBJECTIVES && MOEA_USES("choice by hypervolume")) {
        MOEA_DISPATCH(search->rng.simd, moea_choose_by_hypervolume)(arena, F, n, n_obj, k, keep);
        return;
    }
    moea_thinner thinner;
    moea_thinner_init(&thinner, arena, n, n_obj, search->rng.simd);
    uint32_t *rows = MOEA_NEW(arena, uint32_t, n);
    if (arena->failed)
        return;
    for (uint32_t i = 0; i < n; i++)
        rows[i] = i;
    moea_find_ranges(F, NULL, n, n_obj, thinner.ranges);
    MOEA_DISPATCH(search->rng.simd, moea_thin_rows)(&thinner, F, rows, n, k);
    memcpy(keep, rows, k * sizeof *keep);
}

static void transfer_rewards(moea_search *search, moea_stream *stream, size_t first, size_t end)
{
    moea_moves *moves = &((adaptive *)search->state)->moves;
    moea_transfer_64(stream, moves->reward + first, end - first);
    moea_transfer_64(stream, moves->tries + first, end - first);
    for (size_t m = first; m < end; m++)
        moea_stream_require(stream,
                            moves->reward[m] >= 0 && moves->tries[m] >= 0 && moves->reward[m] + moves->tries[m] < 1e12);
}

void moea_adaptive_transfer(moea_search *search, moea_stream *stream)
{
    transfer_rewards(search, stream, 0, MOEA_FIRST_MOVES);
}

static void transfer(moea_search *search, moea_stream *stream)
{
    moea_adaptive_transfer(search, stream);
    set_batch(search, search->n_ranked);
}

void moea_transfer_later_moves(moea_search *search, moea_stream *stream)
{
    transfer_rewards(search, stream, MOEA_FIRST_MOVES, MOEA_MOVES);
}

const moea_algorithm moea_adaptive = {
    .name = "Adaptive",
    .least_pop_size = 2,
    .start = start,
    .sample = moea_adaptive_sample,
    .prepare = moea_adaptive_prepare,
    .breed = moea_adaptive_breed,
    .survive = survive,
    .choose_front = moea_adaptive_choose_front,
    .transfer = transfer,
};
