/* Every row has a gain: the volume that it would add to the chosen ones. A row that joins or leaves changes
 * the gains only within the region that it alone dominates. That region is cut into boxes, and each box is
 * taken from, or given back to, the few rows that reach into it. Rows are held by their places in the cells. */
#include "pareto/subset.h"

#include "pareto/cells.h"
#include "pareto/scale.h"

#define REFERENCE 1.1

enum { MAX_DIM = MOEA_SUBSET_MAX_OBJECTIVES, BOXES = 64, EXCHANGE_ROUNDS = 3 };

typedef struct {
    double low[MAX_DIM], high[MAX_DIM];
} box;

typedef struct {
    size_t n, dim;
    moea_cells cells;
    moea_columns points, corners; /* all rows, and each cell's least values */
    moea_columns chosen, near;    /* the chosen rows in any order, and the rows that reach into the boxes */
    size_t n_chosen;
    uint32_t *chosen_rows, *seat; /* which rows the chosen ones are, and the inverse */
    double *gain, *change, *volume;
    double *cell_key;    /* of each cell's best gain */
    uint32_t *cell_best; /* and whose it is */
    bool *is_stale;      /* unless its gains have changed since */
    uint32_t *near_rows, *near_cells;
    uint32_t *others; /* the chosen ones that may reach into the box that is being cut */
    box boxes[BOXES];
    size_t n_boxes;
    double sign;
} chooser;

MOEA_INLINE double *entry(moea_columns points, size_t row, size_t k)
{
    return &points.at[k * points.stride + row];
}

/* Multiplies each point's volume by the part of [low, high] that it dominates in one objective. */
MOEA_INLINE void overlap(const double *restrict column, size_t n, double low, double high, bool first,
                         double *restrict volume)
{
    for (size_t i = 0; i < n; i++)
        volume[i] = moea_max(high - moea_max(column[i], low), 0) * (first ? 1 : volume[i]);
}

/* Lists those of the points first .. end-1 that lie below `high` in every objective. */
static size_t list_below(moea_columns points, size_t first, size_t end, const double *high, uint32_t *list)
{
    size_t count = 0;
    for (; first < end; first += MOEA_LANES) {
        double excess[MOEA_LANES];
        int32_t below[MOEA_LANES];
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < MOEA_LANES; i++)
            excess[i] = entry(points, first, 0)[i] - high[0];
        for (size_t k = 1; k < points.dim; k++) {
            MOEA_KEEP_LOOP
            for (size_t i = 0; i < MOEA_LANES; i++)
                excess[i] = moea_max(entry(points, first, k)[i] - high[k], excess[i]);
        }
        MOEA_KEEP_LOOP
        for (size_t i = 0; i < MOEA_LANES; i++)
            below[i] = excess[i] < 0 ? -1 : 0;
        const unsigned present = (1u << MOEA_MIN(MOEA_LANES, end - first)) - 1;
        for (unsigned mask = moea_lanes_below(below, 0) & present; mask; mask &= mask - 1)
            list[count++] = (uint32_t)first + moea_lowest_bit(mask);
    }
    return count;
}

static void find_best_of_cell(chooser *c, size_t cell)
{
    const size_t first = cell * c->cells.size, size = moea_cell_end(&c->cells, cell, c->n) - first;
    for (size_t i = 0; i < size; i++) /* reverses the order; the chosen rows become NaN, which is last */
        c->volume[i] = moea_from_bits(~moea_order_key(c->gain[first + i]) >> 1);
    const size_t best = moea_least_place(c->volume, size);
    c->cell_key[cell] = c->volume[best];
    c->cell_best[cell] = (uint32_t)(first + best);
}

/* Returns the number of rows. Of the near cells, those that have none are left out. */
static size_t gather_near_rows(chooser *c, size_t *n_cells)
{
    double high[MAX_DIM] = {0};
    for (size_t k = 0; k < c->dim; k++) {
        high[k] = c->boxes[0].high[k];
        for (size_t b = 1; b < c->n_boxes; b++)
            high[k] = moea_max(high[k], c->boxes[b].high[k]);
    }
    size_t count = 0;
    *n_cells = 0;
    for (size_t i = 0, listed = list_below(c->corners, 0, c->cells.count, high, c->near_cells); i < listed; i++) {
        const size_t cell = c->near_cells[*n_cells] = c->near_cells[i];
        const size_t found = list_below(c->points, cell * c->cells.size, moea_cell_end(&c->cells, cell, c->n), high,
                                        c->near_rows + count);
        count += found;
        *n_cells += found > 0;
    }
    for (size_t k = 0; k < c->dim; k++)
        for (size_t i = 0; i < count; i++)
            *entry(c->near, i, k) = *entry(c->points, c->near_rows[i], k);
    return count;
}

static void flush_boxes(chooser *c)
{
    size_t n_cells = 0;
    const size_t count = c->n_boxes ? gather_near_rows(c, &n_cells) : 0;
    memset(c->change, 0, count * sizeof *c->change);
    for (const box *b = c->boxes; b < c->boxes + c->n_boxes; b++) {
        overlap(c->near.at, count, b->low[0], b->high[0], true, c->volume);
        for (size_t k = 1; k < c->dim; k++)
            overlap(c->near.at + k * c->near.stride, count, b->low[k], b->high[k], false, c->volume);
        for (size_t i = 0; i < count; i++)
            c->change[i] += c->volume[i];
    }
    for (size_t i = 0; i < count; i++)
        c->gain[c->near_rows[i]] += c->sign * c->change[i];
    for (size_t i = 0; i < n_cells; i++)
        c->is_stale[c->near_cells[i]] = true;
    c->n_boxes = 0;
}

/* Lists the parts of a box that none of the first n others dominates, by cutting away the one that covers
 * most of it (Jaszkiewicz 2018). Those that reach into the box are moved to the front of the list. */
static void cut(chooser *c, box b, size_t n)
{
    size_t inside = 0, pivot = 0;
    double most = 0;
    for (size_t i = 0; i < n; i++) {
        const uint32_t row = c->others[i];
        double volume = 1;
        for (size_t k = 0; k < c->dim; k++)
            volume *= moea_max(b.high[k] - moea_max(*entry(c->chosen, row, k), b.low[k]), 0);
        pivot = volume > most ? row : pivot;
        most = moea_max(volume, most);
        c->others[i] = c->others[inside];
        c->others[inside] = row;
        inside += volume > 0;
    }
    if (inside == 0) {
        c->boxes[c->n_boxes++] = b;
        if (c->n_boxes == BOXES)
            flush_boxes(c);
        return;
    }
    for (size_t k = 0; k < c->dim; k++) {
        if (*entry(c->chosen, pivot, k) > b.low[k]) {
            box part = b;
            b.low[k] = part.high[k] = *entry(c->chosen, pivot, k);
            cut(c, part, inside);
        }
    }
}

/* A chosen row that is worse than the box's low corner in one objective alone ends the box there. The dimension is a
 * constant in the common cases. */
MOEA_INLINE void shrink(const chooser *c, box *b, size_t dim)
{
    for (size_t k = 0; k < dim; k++) {
        double *restrict end = c->volume; /* idle until the boxes are flushed */
        for (size_t i = 0; i < c->n_chosen; i++) {
            double excess = -INFINITY;
            for (size_t j = 0; j < dim; j++)
                excess = j == k ? excess : moea_max(*entry(c->chosen, i, j) - b->low[j], excess);
            const double own = *entry(c->chosen, i, k);
            end[i] = excess > 0 ? INFINITY : own;
        }
        b->high[k] = moea_min(moea_least(end, c->n_chosen), b->high[k]);
    }
}

/* Adds (1) or subtracts (-1) the region that `row` dominates and the chosen ones do not. */
static void shift_gains(chooser *c, size_t row, double sign)
{
    box whole = {{0}, {0}};
    for (size_t k = 0; k < c->dim; k++) {
        whole.low[k] = *entry(c->points, row, k);
        whole.high[k] = REFERENCE;
    }
    if (c->dim == 2 || c->dim == 3) /* with more, such rows are rare */
        c->dim == 2 ? shrink(c, &whole, 2) : shrink(c, &whole, 3);
    c->sign = sign;
    cut(c, whole, list_below(c->chosen, 0, c->n_chosen, whole.high, c->others));
    flush_boxes(c);
}

static void set_gain(chooser *c, uint32_t row, double gain)
{
    c->gain[row] = gain;
    c->is_stale[row / c->cells.size] = true;
}

static void take_seat(chooser *c, uint32_t row, size_t seat)
{
    for (size_t k = 0; k < c->dim; k++)
        *entry(c->chosen, seat, k) = *entry(c->points, row, k);
    c->chosen_rows[seat] = row;
    c->seat[row] = (uint32_t)seat;
}

static void join(chooser *c, uint32_t row)
{
    shift_gains(c, row, -1);
    take_seat(c, row, c->n_chosen++);
    set_gain(c, row, -INFINITY);
}

static void leave(chooser *c, uint32_t row)
{
    take_seat(c, c->chosen_rows[--c->n_chosen], c->seat[row]);
    set_gain(c, row, 0);
    shift_gains(c, row, 1);
}

static uint32_t best_gain(chooser *c)
{
    for (size_t cell = 0; cell < c->cells.count; cell++) {
        if (c->is_stale[cell])
            find_best_of_cell(c, cell);
        c->is_stale[cell] = false;
    }
    return c->cell_best[moea_least_place(c->cell_key, c->cells.count)];
}

static size_t join_extremes(chooser *c, const double *F, size_t k, uint32_t *keep)
{
    size_t kept = 0;
    for (size_t j = 0; j < c->dim && kept < k; j++) {
        const uint32_t best = moea_best_in_objective(F + j, c->cells.item, c->n, c->dim, c->gain);
        if (!isinf(c->gain[best]))
            join(c, keep[kept++] = best);
    }
    return kept;
}

/* With its padding set, since whole vectors are read. */
static moea_columns zero_columns(moea_arena *arena, size_t capacity, size_t dim)
{
    return (moea_columns){MOEA_ZEROS(arena, double, dim *moea_padded(capacity)), moea_padded(capacity), dim};
}

/* It balances the look at all cells with that into a few. */
static size_t cell_size(size_t n)
{
    return moea_padded(n <= MOEA_ONE_CELL ? n : ((size_t)sqrt((double)n) + 1) / 2);
}

static void allocate(chooser *c, moea_arena *arena, moea_simd simd, size_t k)
{
    const size_t n = c->n, most_cells = n / cell_size(n) + 1;
    moea_cells_init(&c->cells, arena, n, simd);
    c->points = zero_columns(arena, n, c->dim);
    c->corners = zero_columns(arena, most_cells, c->dim);
    c->chosen = zero_columns(arena, k, c->dim);
    c->near = moea_new_columns(arena, n, c->dim);
    c->chosen_rows = MOEA_NEW(arena, uint32_t, k);
    c->seat = MOEA_NEW(arena, uint32_t, n);
    c->gain = MOEA_NEW(arena, double, n);
    c->change = MOEA_NEW(arena, double, n);
    c->volume = MOEA_NEW(arena, double, n);
    c->cell_key = MOEA_NEW(arena, double, most_cells);
    c->cell_best = MOEA_NEW(arena, uint32_t, most_cells);
    c->is_stale = MOEA_NEW(arena, bool, most_cells);
    c->near_rows = MOEA_NEW(arena, uint32_t, n);
    c->near_cells = MOEA_NEW(arena, uint32_t, most_cells);
    c->others = MOEA_NEW(arena, uint32_t, k);
}

static void load(chooser *c, const double *F)
{
    moea_range ranges[MAX_DIM];
    moea_pack_cells(&c->cells, F, NULL, c->n, c->dim, cell_size(c->n), 1);
    moea_scale_rows(&(moea_scaled_rows){ranges, c->points}, F, c->cells.item, c->n);
    for (size_t k = 0; k < c->dim; k++) {
        overlap(entry(c->points, 0, k), c->n, -1, REFERENCE, k == 0, c->gain);
        for (size_t cell = 0; cell < c->cells.count; cell++) {
            double least = INFINITY;
            for (size_t i = cell * c->cells.size; i < moea_cell_end(&c->cells, cell, c->n); i++)
                least = moea_min(least, *entry(c->points, i, k));
            *entry(c->corners, cell, k) = least;
            c->is_stale[cell] = true;
        }
    }
}

void MOEA_SIMD(moea_choose_by_hypervolume)(moea_arena *arena, moea_simd simd, const double *F, size_t n, size_t n_obj,
                                           size_t k, uint32_t *keep)
{
    chooser c = {.n = n, .dim = n_obj};
    allocate(&c, arena, simd, k);
    if (arena->failed)
        return;
    load(&c, F);
    const size_t fixed = join_extremes(&c, F, k, keep);
    for (size_t i = fixed; i < k; i++)
        join(&c, keep[i] = best_gain(&c));
    for (int round = 0; round < (n_obj <= 3 ? EXCHANGE_ROUNDS : 1); round++) {
        for (size_t i = fixed; i < k; i++) {
            leave(&c, keep[i]);
            join(&c, keep[i] = best_gain(&c));
        }
    }
    for (size_t i = 0; i < k; i++)
        keep[i] = c.cells.item[keep[i]];
}
