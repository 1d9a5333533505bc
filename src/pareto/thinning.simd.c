#include "pareto/thinning.h"

/* Dropped points and the padding are moved this far away, so the loops need no mask. */
#define FAR 1e15f

/* The other objectives count this much in choosing the best row in one, so that a row which is only better by
 * a hair, and far worse elsewhere, is not protected. */
#define TRADE_OFF 1e-3f

enum { PROTECTED = INT32_MAX - 1, DROPPED = INT32_MAX, LANES = MOEA_LANES };

/* Functions that take n_obj are inlined with a constant for the common cases, which then stay in registers. */

/* `item` gives the order of the listed rows; NULL is their own. */
MOEA_INLINE void load(moea_thinner *t, const double *F, const uint32_t *rows, const uint32_t *item, size_t n)
{
    for (size_t k = 0; k < t->n_obj; k++) {
        float *restrict column = t->points + k * t->stride;
        const moea_range range = t->ranges[k];
        for (size_t first = 0; first < n; first += 4 * LANES) {
            const size_t count = MOEA_MIN(4 * LANES, n - first);
            double values[4 * LANES + LANES];
            for (size_t i = 0; i < count; i++) {
                MOEA_KEEP_SCALAR();
                values[i] = F[rows[item ? item[first + i] : first + i] * t->n_obj + k];
            }
            memset(values + count, 0, LANES * sizeof *values);
            for (size_t i = 0; i < moea_padded(count); i++)
                column[first + i] = (float)moea_scaled(values[i], range);
        }
        for (size_t i = n; i < moea_padded(n); i++)
            column[i] = FAR;
    }
}

/* A load at the right offset puts one lane infinitely far away. MSVC may not take INFINITY for a constant, so these are
 * its bits. */
static const union {
    uint32_t bits[2 * LANES];
    float values[2 * LANES];
} far_lane = {.bits = {[LANES] = 0x7F800000}};

/* The squared distances from x to the regions that 16 points dominate, or with a sign of -1, from them to x's. */
MOEA_INLINE void find_squares(const float *restrict points, size_t stride, size_t n_obj, const float *restrict x,
                              int sign, float *restrict squares)
{
    for (size_t k = 0; k < n_obj; k++) {
        MOEA_KEEP_LOOP
        for (size_t j = 0; j < LANES; j++) {
            const float point = points[k * stride + j], worse = MOEA_MAX(point, x[k]) - (sign > 0 ? x[k] : point);
            squares[j] = k ? squares[j] + worse * worse : worse * worse;
        }
    }
}

/* Keeps the least in each lane, but for the lane `own`, if that is one. */
MOEA_INLINE void lower_lanes(float *restrict least, const float *restrict squares, size_t own)
{
    const float *extra = far_lane.values + LANES - MOEA_MIN(own, LANES);
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < LANES; j++) {
        const float square = squares[j] + extra[j];
        least[j] = MOEA_MIN(least[j], square);
    }
}

MOEA_INLINE void fill_lanes(float *lanes, float value)
{
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < LANES; j++)
        lanes[j] = value;
}

/* Not by memcpy, which copies in pieces that are narrower than the vectors, and stalls the next load. */
MOEA_INLINE void take_bits(const float *restrict lanes, int32_t *restrict bits)
{
    MOEA_KEEP_LOOP
    for (size_t j = 0; j < LANES; j++)
        bits[j] = (int32_t)moea_bitsf(lanes[j]);
}

MOEA_INLINE int32_t least_of(const int32_t *values, size_t n)
{
    int32_t least = INT32_MAX;
    MOEA_KEEP_LOOP
    for (size_t i = 0; i < moea_padded(n); i++)
        least = MOEA_MIN(least, values[i]);
    return least;
}

MOEA_INLINE int32_t least_lane(const float *lanes)
{
    int32_t bits[LANES];
    take_bits(lanes, bits);
    return least_of(bits, LANES);
}

/* The first of the items that have this value. */
MOEA_INLINE uint32_t item_with(int32_t value, const int32_t *values, const uint32_t *items, size_t n)
{
    uint32_t first = MOEA_NONE;
    for (size_t i = 0; i < moea_padded(n); i++) {
        const uint32_t item = items[i] | (values[i] == value ? 0 : MOEA_NONE);
        first = MOEA_MIN(first, item);
    }
    return first;
}

MOEA_INLINE void get_point(const moea_thinner *t, size_t n_obj, size_t place, float *x)
{
    for (size_t k = 0; k < n_obj; k++)
        x[k] = t->points[k * t->stride + place];
}

/* From x to the points at the places first .. end-1, but for `own`. */
MOEA_INLINE int32_t least_square(const moea_thinner *t, size_t n_obj, const float *x, size_t first, size_t end,
                                 size_t own)
{
    float least[LANES], squares[LANES];
    fill_lanes(least, INFINITY);
    for (; first < end; first += LANES) {
        find_squares(t->points + first, t->stride, n_obj, x, 1, squares);
        lower_lanes(least, squares, own - first);
    }
    return least_lane(least);
}

/* Lowers the least square from x within its own cell to the least over all. No point is nearer than its corner. */
MOEA_INLINE int32_t search_other_cells(const moea_thinner *t, size_t n_obj, size_t n, const float *x, size_t own_cell,
                                       int32_t within)
{
    float least[LANES], squares[LANES];
    int32_t bits[LANES];
    fill_lanes(least, moea_from_bitsf((uint32_t)within));
    for (size_t group = 0; group < t->cells.count; group += LANES) {
        find_squares(t->corners + group, t->most_cells, n_obj, x, 1, squares);
        take_bits(squares, bits);
        unsigned near = moea_lanes_below(bits, within);
        near &= ~(own_cell - group < LANES ? 1u << (own_cell - group) : 0);
        for (; near; near &= near - 1) {
            const size_t cell = group + moea_lowest_bit(near), end = moea_cell_end(&t->cells, cell, n);
            for (size_t first = cell * t->cells.size; first < end; first += LANES) {
                find_squares(t->points + first, t->stride, n_obj, x, 1, squares);
                lower_lanes(least, squares, LANES);
            }
        }
    }
    return least_lane(least);
}

static void find_corners(moea_thinner *t, size_t n)
{
    for (size_t k = 0; k < t->n_obj; k++) {
        for (size_t cell = 0; cell < moea_padded(t->cells.count); cell++) {
            float least = FAR;
            for (size_t i = cell * t->cells.size; i < moea_cell_end(&t->cells, cell, n); i++)
                least = MOEA_MIN(t->points[k * t->stride + i], least);
            t->corners[k * t->most_cells + cell] = least;
        }
    }
}

/* Within a cell, 16 points at a time meet each other one. */
MOEA_INLINE void find_bounds(moea_thinner *t, size_t n_obj, size_t n)
{
    float x[MOEA_MAX_OBJECTIVES];
    for (size_t cell = 0; cell < t->cells.count; cell++) {
        const size_t start = cell * t->cells.size, end = moea_cell_end(&t->cells, cell, n);
        for (size_t first = start; first < end; first += LANES) {
            float least[LANES], squares[LANES];
            fill_lanes(least, INFINITY);
            for (size_t other = start; other < end; other++) {
                get_point(t, n_obj, other, x);
                find_squares(t->points + first, t->stride, n_obj, x, -1, squares);
                lower_lanes(least, squares, other - first);
            }
            take_bits(least, t->bound + first);
        }
        for (size_t place = start; place < end && t->cells.count > 1; place++) {
            get_point(t, n_obj, place, x);
            t->bound[place] = search_other_cells(t, n_obj, n, x, cell, t->bound[place]);
        }
    }
    for (size_t place = n; place < moea_padded(n); place++)
        t->bound[place] = DROPPED;
}

MOEA_INLINE void protect_extremes(moea_thinner *t, size_t n_obj, size_t n)
{
    int32_t *restrict keys = t->square; /* not yet in use */
    for (size_t k = 0; k < n_obj; k++) {
        for (size_t i = 0; i < moea_padded(n); i++) {
            float total = 0;
            for (size_t j = 0; j < n_obj; j++)
                total += TRADE_OFF * t->points[j * t->stride + i];
            const uint32_t bits = moea_bitsf(t->points[k * t->stride + i] + total + 0.0f);
            keys[i] = (int32_t)(bits >> 31 ? bits ^ INT32_MAX : bits);
        }
        t->bound[t->cells.place[item_with(least_of(keys, n), keys, t->cells.item, n)]] = PROTECTED;
    }
}

MOEA_INLINE void update_cell(moea_thinner *t, size_t n, size_t cell)
{
    const size_t first = cell * t->cells.size, size = moea_cell_end(&t->cells, cell, n) - first;
    t->cell_bound[cell] = least_of(t->bound + first, size);
    t->cell_item[cell] = item_with(t->cell_bound[cell], t->bound + first, t->cells.item + first, size);
}

/* A drop can only raise the others' distances, so the stored ones are lower bounds, and only the least needs
 * to be brought up to date. */
MOEA_INLINE void drop_points(moea_thinner *t, size_t n_obj, size_t n, size_t k)
{
    const size_t n_cells = t->cells.count;
    for (size_t cell = 0; cell < n_cells; cell++)
        update_cell(t, n, cell);
    for (size_t cell = n_cells; cell < moea_padded(n_cells); cell++)
        t->cell_bound[cell] = DROPPED;
    for (size_t left = n; left > k;) {
        const int32_t bound = n_cells == 1 ? t->cell_bound[0] : least_of(t->cell_bound, n_cells);
        const uint32_t item = n_cells == 1 ? t->cell_item[0] : item_with(bound, t->cell_bound, t->cell_item, n_cells);
        const uint32_t place = t->cells.place[item], cell = n_cells == 1 ? 0 : place / (uint32_t)t->cells.size;
        float x[MOEA_MAX_OBJECTIVES];
        get_point(t, n_obj, place, x);
        int32_t square = least_square(t, n_obj, x, cell * t->cells.size, moea_cell_end(&t->cells, cell, n), place);
        if (n_cells > 1 && square > bound)
            square = search_other_cells(t, n_obj, n, x, cell, square);
        const bool stays = bound != PROTECTED && square > bound;
        t->bound[place] = stays ? square : DROPPED;
        t->points[place] = stays ? x[0] : FAR;
        left -= !stays;
        update_cell(t, n, cell);
    }
}

MOEA_INLINE void thin(moea_thinner *t, size_t n_obj, size_t n, size_t k)
{
    find_bounds(t, n_obj, n);
    protect_extremes(t, n_obj, n);
    if (n > k)
        drop_points(t, n_obj, n, k);
}

void MOEA_SIMD(moea_thin_rows)(moea_thinner *t, const double *F, uint32_t *rows, size_t n, size_t k)
{
    moea_pack_cells(&t->cells, F, rows, n, t->n_obj);
    load(t, F, rows, t->cells.item, n);
    if (t->cells.count > 1)
        find_corners(t, n);
    t->n_obj == 2 ? thin(t, 2, n, k) : t->n_obj == 3 ? thin(t, 3, n, k) : thin(t, t->n_obj, n, k);
    for (size_t i = 0, kept = 0; i < n; i++) {
        const int32_t square = t->bound[t->cells.place[i]];
        if (square != DROPPED) {
            const uint32_t dropped = rows[kept];
            t->square[kept] = square;
            rows[kept++] = rows[i];
            rows[i] = dropped;
        }
    }
}

void MOEA_SIMD(moea_shifted_distances)(moea_thinner *t, const double *F, const uint32_t *rows, size_t n,
                                       const uint32_t *others, size_t count, double *distances)
{
    float x[MOEA_MAX_OBJECTIVES];
    if (count > 0)
        load(t, F, rows, NULL, n);
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < t->n_obj; k++)
            x[k] = (float)moea_scaled(F[others[i] * t->n_obj + k], t->ranges[k]);
        const int32_t square = t->n_obj == 2   ? least_square(t, 2, x, 0, n, MOEA_NONE)
                               : t->n_obj == 3 ? least_square(t, 3, x, 0, n, MOEA_NONE)
                                               : least_square(t, t->n_obj, x, 0, n, MOEA_NONE);
        distances[i] = sqrt(moea_from_bitsf((uint32_t)square));
    }
}
