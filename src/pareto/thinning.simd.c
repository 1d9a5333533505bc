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

/* Which of 16 nodes may have a point below them that is nearer to x than `within`. No point is nearer than its node. */
MOEA_INLINE unsigned find_near(const moea_thinner *t, size_t n_obj, const float *x, size_t first, int32_t within)
{
    float squares[LANES];
    int32_t bits[LANES];
    find_squares(t->points + first, t->stride, n_obj, x, 1, squares);
    take_bits(squares, bits);
    return moea_lanes_below(bits, within);
}

/* Lowers `within` to the least square from x to the points below the nodes first .. end-1 of a tier, but for `own`. */
MOEA_INLINE int32_t search_cells(const moea_thinner *t, size_t n_obj, const float *x, size_t first, size_t end,
                                 size_t own, int32_t within)
{
    float least[LANES], squares[LANES];
    fill_lanes(least, moea_from_bitsf((uint32_t)within));
    for (; first < end; first += LANES) {
        unsigned near = find_near(t, n_obj, x, t->tiers.start[1] + first, within);
        for (near &= ~(own - first < LANES ? 1u << (own - first) : 0); near; near &= near - 1) {
            find_squares(t->points + (first + moea_lowest_bit(near)) * LANES, t->stride, n_obj, x, 1, squares);
            lower_lanes(least, squares, LANES);
        }
    }
    return least_lane(least);
}

/* The same for any tier above the points. */
static int32_t search_nodes(const moea_thinner *t, const float *x, size_t tier, size_t first, size_t end, size_t own,
                            int32_t within)
{
    if (tier == 1)
        return search_cells(t, t->n_obj, x, first, end, own, within);
    for (; first < end; first += LANES) {
        for (unsigned near = find_near(t, t->n_obj, x, t->tiers.start[tier] + first, within); near; near &= near - 1) {
            const size_t node = first + moea_lowest_bit(near);
            if (node != own)
                within = search_nodes(t, x, tier - 1, node * LANES, node * LANES + 1, SIZE_MAX, within);
        }
    }
    return within;
}

/* The nodes that are looked at together with one: those below the same node, or the whole of the top tier. */
typedef struct {
    size_t first, end;
} siblings;

MOEA_INLINE siblings siblings_of(const moea_tiers *tiers, size_t tier, size_t node)
{
    return tier + 1 == tiers->depth ? (siblings){0, tiers->count[tier]}
                                    : (siblings){node / LANES * LANES, node / LANES * LANES + LANES};
}

/* Lowers the least square from a point to its siblings to the least over all, going outwards. The cap keeps the
 * search out of the padding. */
MOEA_INLINE int32_t search_others(const moea_thinner *t, size_t n_obj, const float *x, size_t place, int32_t within)
{
    size_t own = place / LANES;
    siblings near = siblings_of(&t->tiers, 1, own);
    within = search_cells(t, n_obj, x, near.first, near.end, own, MOEA_MIN(within, (int32_t)moea_bitsf(FAR)));
    for (size_t tier = 2; tier < t->tiers.depth; tier++) {
        near = siblings_of(&t->tiers, tier, own /= LANES);
        within = search_nodes(t, x, tier, near.first, near.end, own, within);
    }
    return within;
}

static void find_corners(moea_thinner *t)
{
    for (size_t tier = 1; tier < t->tiers.depth; tier++) {
        for (float *column = t->points; column < t->points + t->n_obj * t->stride; column += t->stride) {
            const float *below = column + t->tiers.start[tier - 1];
            for (size_t node = 0; node < moea_padded(t->tiers.count[tier]); node++) {
                float least = FAR;
                for (size_t i = 0; i < LANES && node < t->tiers.count[tier]; i++)
                    least = MOEA_MIN(below[node * LANES + i], least);
                column[t->tiers.start[tier] + node] = least;
            }
        }
    }
}

MOEA_INLINE bool is_given_up(const moea_thinner *t, size_t step)
{
    return step % MOEA_ROWS_PER_POLL == MOEA_ROWS_PER_POLL - 1 && moea_is_interrupted(t->interrupt);
}

/* Among siblings, 16 points at a time meet each other one. */
MOEA_INLINE void find_bounds(moea_thinner *t, size_t n_obj, size_t n)
{
    float x[MOEA_MAX_OBJECTIVES];
    for (size_t first = 0; first < n; first += LANES) {
        const siblings near = siblings_of(&t->tiers, 0, first);
        float least[LANES], squares[LANES];
        fill_lanes(least, INFINITY);
        for (size_t other = near.first; other < MOEA_MIN(near.end, n); other++) {
            get_point(t, n_obj, other, x);
            find_squares(t->points + first, t->stride, n_obj, x, -1, squares);
            lower_lanes(least, squares, other - first);
        }
        take_bits(least, t->bound + first);
    }
    for (size_t place = 0; place < n && t->tiers.depth > 1 && !is_given_up(t, place); place++) {
        get_point(t, n_obj, place, x);
        t->bound[place] = search_others(t, n_obj, x, place, t->bound[place]);
    }
}

/* ---- A curve: two objectives, of which the first rises and the second falls. The nearest point is a neighbour. ----
 */

static bool is_curve(const moea_thinner *t, size_t n)
{
    const float *x = t->points, *y = t->points + t->stride;
    int32_t is_bent = 0;
    for (size_t i = 1; i < n; i++)
        is_bent |= (x[i] < x[i - 1]) | (y[i] > y[i - 1]);
    return !is_bent;
}

MOEA_INLINE int32_t square_on_curve(const moea_thinner *t, uint32_t place)
{
    const float *x = t->points, *y = t->points + t->stride;
    const uint32_t before = t->before[place], after = t->after[place];
    const float up = before != MOEA_NONE ? y[before] - y[place] : INFINITY;
    const float right = after != MOEA_NONE ? x[after] - x[place] : INFINITY;
    return (int32_t)moea_bitsf(MOEA_MIN(up * up, right * right));
}

static void link_curve(moea_thinner *t, uint32_t n)
{
    for (uint32_t place = 0; place < n; place++) {
        t->before[place] = place - 1;
        t->after[place] = place + 1 < n ? place + 1 : MOEA_NONE;
    }
    for (uint32_t place = 0; place < n; place++)
        t->bound[place] = square_on_curve(t, place);
}

MOEA_INLINE void unlink_point(moea_thinner *t, uint32_t place)
{
    const uint32_t before = t->before[place], after = t->after[place];
    if (before != MOEA_NONE)
        t->after[before] = after;
    if (after != MOEA_NONE)
        t->before[after] = before;
}

/* ---- Dropping ---- */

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

/* From the nodes below it. */
MOEA_INLINE void update_node(moea_thinner *t, size_t tier, size_t node)
{
    const size_t own = t->tiers.start[tier] + node, below = t->tiers.start[tier - 1] + node * LANES;
    t->bound[own] = least_of(t->bound + below, LANES);
    t->item[own] = item_with(t->bound[own], t->bound + below, t->item + below, LANES);
}

/* A drop can only raise the others' distances, so the stored ones are lower bounds, and only the least needs
 * to be brought up to date. */
MOEA_INLINE void drop_points(moea_thinner *t, bool on_curve, size_t n_obj, size_t n, size_t k)
{
    const size_t depth = t->tiers.depth, top = t->tiers.start[depth - 1], n_top = t->tiers.count[depth - 1];
    memcpy(t->item, t->cells.item, n * sizeof *t->item);
    for (size_t tier = 1; tier < depth; tier++)
        for (size_t node = 0; node < t->tiers.count[tier]; node++)
            update_node(t, tier, node);
    for (size_t left = n, step = 0; left > k && !is_given_up(t, step); step++) {
        const int32_t bound = least_of(t->bound + top, n_top);
        const uint32_t place = t->cells.place[item_with(bound, t->bound + top, t->item + top, n_top)];
        const siblings near = siblings_of(&t->tiers, 0, place);
        float x[MOEA_MAX_OBJECTIVES];
        get_point(t, n_obj, place, x);
        int32_t square = on_curve ? square_on_curve(t, place) : least_square(t, n_obj, x, near.first, near.end, place);
        if (!on_curve && depth > 1 && square > bound)
            square = search_others(t, n_obj, x, place, square);
        const bool stays = bound != PROTECTED && square > bound;
        t->bound[place] = stays ? square : DROPPED;
        t->points[place] = stays ? x[0] : FAR;
        left -= !stays;
        if (on_curve && !stays)
            unlink_point(t, place);
        for (size_t tier = 1, node = place; tier < depth; tier++)
            update_node(t, tier, node /= LANES);
    }
}

MOEA_INLINE void thin(moea_thinner *t, bool on_curve, size_t n_obj, size_t n, size_t n_fixed, size_t k)
{
    if (on_curve) {
        link_curve(t, (uint32_t)n);
    } else {
        find_corners(t);
        find_bounds(t, n_obj, n);
    }
    for (size_t node = n; node < t->tiers.size; node++)
        t->bound[node] = DROPPED;
    protect_extremes(t, n_obj, n);
    for (size_t i = 0; i < n_fixed; i++)
        t->bound[t->cells.place[i]] = PROTECTED;
    if (n > k)
        drop_points(t, on_curve, n_obj, n, k);
}

void MOEA_SIMD(moea_thin_rows)(moea_thinner *t, const double *F, uint32_t *rows, size_t n, size_t n_fixed, size_t k)
{
    t->tiers = moea_tiers_for(n);
    moea_pack_cells(&t->cells, F, rows, n, t->n_obj, t->tiers.depth > 1 ? LANES : n, t->tiers.depth - 1);
    load(t, F, rows, t->cells.item, n);
    if (t->n_obj == 2 && is_curve(t, n))
        thin(t, true, 2, n, n_fixed, k);
    else if (t->n_obj == 3)
        thin(t, false, 3, n, n_fixed, k);
    else
        thin(t, false, t->n_obj, n, n_fixed, k);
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
