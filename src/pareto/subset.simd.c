/* Every row has a gain: the volume that it would add to the chosen ones. A row that joins or leaves changes
 * the gains only within the region that it alone dominates. That region is cut into boxes, and each box is
 * taken from, or given back to, the few rows that reach into it. */
#include "pareto/subset.h"

#include "pareto/scale.h"

#define REFERENCE 1.1

enum { MAX_DIM = MOEA_SUBSET_MAX_OBJECTIVES, BOXES = 64, EXCHANGE_ROUNDS = 3 };

typedef struct {
    double low[MAX_DIM], high[MAX_DIM];
} box;

typedef struct {
    size_t n, dim;
    moea_columns points, near; /* all rows, and those that reach into the boxes */
    double *gain, *change, *volume;
    uint32_t *near_rows;
    uint32_t *others; /* the chosen rows, in any order */
    size_t n_others;
    box boxes[BOXES];
    size_t n_boxes;
    double sign;
} chooser;

MOEA_INLINE double coordinate(const chooser *c, size_t row, size_t k)
{
    return c->points.at[k * c->points.stride + row];
}

/* Multiplies each point's volume by the part of [low, high] that it dominates in one objective. */
MOEA_INLINE void overlap(const double *restrict column, size_t n, double low, double high, bool first,
                         double *restrict volume)
{
    for (size_t i = 0; i < n; i++)
        volume[i] = moea_max(high - moea_max(column[i], low), 0) * (first ? 1 : volume[i]);
}

static size_t gather_near_rows(chooser *c)
{
    for (size_t k = 0; k < c->dim; k++) {
        double high = c->boxes[0].high[k];
        for (size_t b = 1; b < c->n_boxes; b++)
            high = moea_max(high, c->boxes[b].high[k]);
        const double *restrict column = c->points.at + k * c->points.stride;
        double *restrict room = c->volume;
        for (size_t i = 0; i < c->n; i++)
            room[i] = k ? moea_min(room[i], high - column[i]) : high - column[i];
    }
    size_t count = 0;
    for (size_t i = 0; i < c->n; i++) {
        c->near_rows[count] = (uint32_t)i;
        count += c->volume[i] > 0;
    }
    for (size_t k = 0; k < c->dim; k++)
        for (size_t i = 0; i < count; i++)
            c->near.at[k * c->near.stride + i] = coordinate(c, c->near_rows[i], k);
    return count;
}

static void flush_boxes(chooser *c)
{
    const size_t count = c->n_boxes ? gather_near_rows(c) : 0;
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
            volume *= moea_max(b.high[k] - moea_max(coordinate(c, row, k), b.low[k]), 0);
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
        if (coordinate(c, pivot, k) > b.low[k]) {
            box part = b;
            b.low[k] = part.high[k] = coordinate(c, pivot, k);
            cut(c, part, inside);
        }
    }
}

/* Adds (1) or subtracts (-1) the region that `row` dominates and the others do not. */
static void shift_gains(chooser *c, size_t row, double sign)
{
    box whole = {{0}, {0}};
    for (size_t k = 0; k < c->dim; k++) {
        whole.low[k] = coordinate(c, row, k);
        whole.high[k] = REFERENCE;
    }
    c->sign = sign;
    cut(c, whole, c->n_others);
    flush_boxes(c);
}

static void join(chooser *c, uint32_t row)
{
    shift_gains(c, row, -1);
    c->others[c->n_others++] = row;
    c->gain[row] = -INFINITY;
}

static void leave(chooser *c, uint32_t row)
{
    size_t i = 0;
    while (c->others[i] != row)
        i++;
    c->others[i] = c->others[--c->n_others];
    c->gain[row] = 0;
    shift_gains(c, row, 1);
}

static uint32_t best_gain(chooser *c)
{
    for (size_t i = 0; i < c->n; i++) /* reverses the order, with no value below 0 and the chosen rows last */
        c->volume[i] = moea_from_bits(~moea_order_key(c->gain[i]) >> 1);
    return (uint32_t)moea_least_place(c->volume, c->n);
}

static size_t join_extremes(chooser *c, const double *F, size_t k, uint32_t *keep)
{
    size_t kept = 0;
    for (size_t j = 0; j < c->dim && kept < k; j++) {
        uint32_t best = 0;
        for (uint32_t i = 1; i < c->n; i++) {
            const double value = F[i * c->dim + j], least = F[best * c->dim + j];
            best = value < least || (value == least && c->gain[i] > c->gain[best]) ? i : best;
        }
        if (!isinf(c->gain[best]))
            join(c, keep[kept++] = best);
    }
    return kept;
}

void MOEA_SIMD(moea_choose_by_hypervolume)(moea_arena *arena, const double *F, size_t n, size_t n_obj, size_t k,
                                           uint32_t *keep)
{
    moea_scaled_rows scaled;
    moea_scaled_rows_init(&scaled, arena, n, n_obj);
    chooser c = {.n = n, .dim = n_obj, .points = scaled.points, .near = moea_new_columns(arena, n, n_obj)};
    c.gain = MOEA_NEW(arena, double, n);
    c.change = MOEA_NEW(arena, double, n);
    c.volume = MOEA_NEW(arena, double, n);
    c.near_rows = MOEA_NEW(arena, uint32_t, n);
    c.others = MOEA_NEW(arena, uint32_t, k);
    if (arena->failed)
        return;
    moea_scale_rows(&scaled, F, NULL, n);
    for (size_t j = 0; j < n_obj; j++)
        overlap(c.points.at + j * c.points.stride, n, -1, REFERENCE, j == 0, c.gain);

    const size_t fixed = join_extremes(&c, F, k, keep);
    for (size_t i = fixed; i < k; i++)
        join(&c, keep[i] = best_gain(&c));
    for (int round = 0; round < (n_obj <= 3 ? EXCHANGE_ROUNDS : 1); round++) {
        for (size_t i = fixed; i < k; i++) {
            leave(&c, keep[i]);
            join(&c, keep[i] = best_gain(&c));
        }
    }
}
