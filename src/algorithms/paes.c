/* (1+1)-PAES (Knowles and Corne 1999): mutate one current design, and let an archive with a grid judge the
 * mutant where dominance does not. The archive is the first members, which have rank 0, and the current design is the
 * first of all. The latest of the other designs fill any room that it leaves. */
#include "algorithms/search.h"
#include "pareto/grid.h"
#include "pareto/relations.h"

typedef struct {
    moea_cell_grid grid;
    size_t size; /* of the archive; 0 until it has been opened */
    size_t current;
    int64_t *relation;
    uint32_t *turn; /* per row: its place in the queue for the room that the archive leaves */
    uint32_t *rows;
} paes;

static void start(moea_search *search, moea_arena *arena)
{
    paes *self = search->state = MOEA_ZEROS(arena, paes, 1);
    if (!self)
        return;
    moea_grid_init(&self->grid, arena, search->capacity, search->designs.n_obj,
                   (size_t)1 << search->options.paes_depth);
    self->relation = MOEA_NEW(arena, int64_t, search->capacity);
    self->turn = MOEA_NEW(arena, uint32_t, search->capacity);
    self->rows = MOEA_NEW(arena, uint32_t, search->capacity);
    search->first_batch = search->batch;
}

/* A design crossed with itself stays as it is, so only mutation acts. */
static void mate(moea_search *search, size_t count, uint32_t *parents)
{
    (void)search;
    memset(parents, 0, count * sizeof *parents);
}

static void swap_rows(moea_search *search, size_t a, size_t b)
{
    paes *self = search->state;
    moea_swap_candidates(&search->candidates, a, b);
    MOEA_SWAP(double, self->grid.cells.label[a], self->grid.cells.label[b]);
    MOEA_SWAP(uint32_t, self->turn[a], self->turn[b]);
    self->current = self->current == a ? b : self->current == b ? a : self->current;
}

static void remove_from_archive(moea_search *search, size_t row)
{
    paes *self = search->state;
    swap_rows(search, row, --self->size);
    moea_grid_remove(&self->grid, search->candidates.F, self->size);
}

/* Someone from the fullest cell, but neither the current design nor a guarded one; else the mutant. */
static size_t pick_evicted(moea_search *search, size_t mutant)
{
    paes *self = search->state;
    moea_cell_grid *grid = &self->grid;
    const uint8_t *guarded = search->candidates.guarded;
    const moea_group *cell = moea_fullest_group(&grid->cells, &search->rng);
    const size_t offset = moea_below(&search->rng, cell->size);
    if (moea_crowd_of(grid, mutant) == cell->size && !guarded[mutant])
        return mutant;
    const double label = grid->cell_label[cell - grid->cells.group];
    for (uint32_t row = 0, n = 0; n < cell->size; row++) {
        self->rows[n] = row;
        n += grid->cells.label[row] == label;
    }
    for (size_t i = 0; i < cell->size; i++) {
        const uint32_t row = self->rows[(offset + i) % cell->size];
        if (row != self->current && !guarded[row])
            return row;
    }
    return mutant;
}

/* Removes the members that the mutant replaces, unless one beats it. Equal objectives count for the mutant, so that
 * the search can drift across a plateau. All of the archive have the same violation. */
static bool is_admitted(moea_search *search, size_t mutant)
{
    paes *self = search->state;
    const moea_candidates *candidates = &search->candidates;
    const size_t n_obj = search->designs.n_obj;
    const double *f = candidates->F + mutant * n_obj;
    if (self->size == 0 || candidates->violation[mutant] < candidates->violation[0]) {
        self->size = 0;
        self->grid.is_current = false;
        return true;
    }
    if (candidates->violation[mutant] > candidates->violation[0] ||
        moea_dominates(candidates->F + self->current * n_obj, f, n_obj))
        return false;
    const unsigned found =
        MOEA_DISPATCH(search->rng.simd, moea_relate_rows)(candidates->F, self->size, n_obj, f, self->relation);
    if (found & 1u << MOEA_DOMINATES)
        return false;
    for (size_t row = self->size; row-- > 0 && found != 1u << MOEA_TRADES_OFF;)
        if (self->relation[row] != MOEA_TRADES_OFF)
            remove_from_archive(search, row);
    return true;
}

static void consider(moea_search *search, size_t row)
{
    paes *self = search->state;
    moea_cell_grid *grid = &self->grid;
    const size_t before = self->size;
    if (!is_admitted(search, row))
        return;
    const size_t mutant = self->size++;
    swap_rows(search, row, mutant);
    moea_grid_add(grid, search->candidates.F, mutant);
    if (self->size <= before || before == 0) {
        self->current = mutant;
        return;
    }
    moea_grid_refresh(grid, &search->selector.ranker.sorter, search->candidates.F, self->size);
    const size_t evicted = self->size > search->pop_size ? pick_evicted(search, mutant) : MOEA_NONE;
    if (evicted != mutant && moea_crowd_of(grid, mutant) <= moea_crowd_of(grid, self->current)) /* each counts itself */
        self->current = mutant;
    if (evicted != MOEA_NONE)
        remove_from_archive(search, evicted);
}

/* A region's limits move, so members of the archive can acquire a violation; they then leave it. */
static void reopen_archive(moea_search *search)
{
    paes *self = search->state;
    const moea_candidates *candidates = &search->candidates;
    const moea_score *score = search->population.score;
    moea_violation least = UINT64_MAX;
    for (size_t row = 0; row < candidates->members; row++)
        least = moea_score_rank(score[row]) == 0 ? MOEA_MIN(least, candidates->violation[row]) : least;
    size_t size = 0;
    for (size_t row = 0; row < candidates->members; row++) {
        if (moea_score_rank(score[row]) == 0 && candidates->violation[row] == least && size++ != row) {
            swap_rows(search, row, size - 1);
            self->grid.is_current = false;
        }
    }
    self->grid.is_current &= size == self->size && !search->designs.is_noisy;
    self->size = size;
}

/* By insertion, since nearly all are in order. */
static void sort_others(moea_search *search)
{
    paes *self = search->state;
    uint32_t *turn = self->turn;
    for (size_t row = self->size + 1; row < search->candidates.count; row++) {
        if (turn[row - 1] < turn[row])
            continue;
        size_t place = self->size;
        while (turn[place] < turn[row])
            place++;
        moea_move_candidate(&search->candidates, row, place);
        MOEA_MOVE(turn, row, place);
    }
}

static void restore_guarded(moea_search *search, size_t kept)
{
    paes *self = search->state;
    for (uint32_t i = 0; i < kept; i++)
        self->rows[i] = i;
    moea_restore_guarded(search, kept, (moea_survivors){self->rows, search->population.score});
    for (size_t i = 0; i < kept; i++) {
        if (self->rows[i] != i) {
            swap_rows(search, i, self->rows[i]);
            self->grid.is_current = false;
        }
    }
}

static size_t survive(moea_search *search)
{
    paes *self = search->state;
    const moea_candidates *candidates = &search->candidates;
    const size_t count = candidates->count, kept = MOEA_MIN(count, search->pop_size);
    const bool has_region = candidates->region.kind != MOEA_REGION_NONE;
    const bool is_as_left = self->size > 0 && moea_are_plain(candidates) && !search->designs.is_noisy;
    const uint32_t members = (uint32_t)candidates->members, n_new = (uint32_t)count - members;
    for (uint32_t row = 0, end = (uint32_t)count, *turn = self->turn; row < end; row++)
        turn[row] = row < members ? row + n_new : row - members;
    if (!is_as_left)
        reopen_archive(search);
    const size_t before = self->size;
    self->current = 0;
    for (size_t row = candidates->members; row < count; row++)
        consider(search, row);
    if (self->current != 0) {
        moea_move_candidate(&search->candidates, self->current, 0);
        MOEA_MOVE(self->grid.cells.label, self->current, 0);
    }
    if (self->size < kept || has_region)
        sort_others(search);

    const size_t end = is_as_left && candidates->members == kept ? MOEA_MAX(before, self->size) : kept;
    for (size_t i = is_as_left ? MOEA_MIN(before, self->size) : 0; i < end; i++)
        search->population.score[i] = moea_score_of(i >= self->size, 0);
    if (has_region)
        restore_guarded(search, kept);
    return kept;
}

static const moea_setting settings[] = {
    MOEA_WHOLE(paes_depth, 4, 1, 30),
};

const moea_algorithm moea_paes = {
    .name = "PAES",
    .least_pop_size = 1,
    .batch = 1,
    .settings = MOEA_LIST(settings),
    .start = start,
    .mate = mate,
    .survive_in_place = survive,
};
