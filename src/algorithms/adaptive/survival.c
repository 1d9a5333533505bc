#include "algorithms/adaptive/survival.h"

#include "algorithms/adaptive/ablation.h"
#include "algorithms/adaptive/archiving.h"

void moea_survival_init(moea_survival *self, moea_arena *arena, const moea_search *search)
{
    const size_t n_obj = search->designs.n_obj;
    moea_thinner_init(&self->thinner, arena, search->capacity, n_obj, search->rng.simd);
    MOEA_DISPATCH(search->rng.simd, moea_assigner_init)(&self->assigner, arena, search->pop_size, search->capacity,
                                                        n_obj);
    self->rows = MOEA_NEW(arena, uint32_t, search->capacity);
    self->others = MOEA_NEW(arena, uint32_t, search->capacity);
    self->distance = MOEA_NEW(arena, double, search->capacity);
    self->score = MOEA_NEW(arena, moea_score, search->pop_size);
}

static size_t list_front(const moea_ranker *ranker, size_t front, uint32_t *rows)
{
    size_t size = 0;
    for (size_t p = 0; p < ranker->count; p++) {
        rows[size] = moea_row_of(ranker, p);
        size += ranker->level[p] == front;
    }
    return size;
}

/* As a moea_chooser. Repeats come last. */
static size_t choose(moea_survival *self, moea_search *search, size_t n, size_t k, bool by_directions,
                     moea_survivors chosen)
{
    const double *F = search->candidates.subset_F;
    moea_ranker *ranker = &search->selector.ranker;
    const moea_candidates *candidates = &search->candidates;
    moea_rank(ranker, F, n, k);
    size_t size = list_front(ranker, 0, self->rows), kept = 0;
    moea_find_ranges(F, self->rows, size, ranker->n_obj, self->thinner.ranges);
    moea_widen_flat_ranges(F, n, ranker->n_obj, self->thinner.ranges);
    for (size_t i = 0; i < size; i++)
        if (candidates->subset[self->rows[i]] >= candidates->members && !self->is_relaxed)
            moea_archive_feasible(search, candidates->slot[candidates->subset[self->rows[i]]]);
    if (by_directions) {
        MOEA_DISPATCH(search->rng.simd, moea_assign_rows)(&self->assigner, F, n, self->thinner.ranges, k, chosen.row);
        for (size_t i = 0; i < k; i++)
            chosen.score[i] = moea_score_of(0, 0);
        return k;
    }
    if (!MOEA_USES("shifted distance"))
        return moea_choose_by_crowding(search, F, n, k, chosen);

    for (size_t front = 0; front < ranker->fronts.open; size = list_front(ranker, ++front, self->rows)) {
        const size_t room = MOEA_MIN(size, k - kept);
        MOEA_DISPATCH(search->rng.simd, moea_thin_rows)(&self->thinner, F, self->rows, size, 0, room);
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

size_t moea_choose_survivors(moea_survival *self, moea_search *search, size_t size, bool by_directions,
                             moea_survivors next)
{
    MOEA_ASSERT(size >= 1 && size <= search->pop_size);
    const size_t n = moea_candidates_subset(&search->candidates, 0);
    const size_t kept = n ? choose(self, search, n, MOEA_MIN(size, n), by_directions, next) : 0;
    return moea_complete_survivors(search, n, kept, size, next);
}
