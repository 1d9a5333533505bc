#include "pareto/crowding.h"

void moea_selector_init(moea_selector *s, moea_arena *arena, size_t capacity, size_t n_obj, moea_simd simd)
{
    moea_ranker_init(&s->ranker, arena, capacity, n_obj, simd);
    s->distance = MOEA_NEW(arena, double, capacity);
    s->start = MOEA_NEW(arena, uint32_t, capacity + 2);
    s->cursor = MOEA_NEW(arena, uint32_t, capacity + 2);
    s->grouped = MOEA_NEW(arena, uint32_t, capacity);
    s->regrouped = MOEA_NEW(arena, uint32_t, capacity);
    s->keys = MOEA_NEW(arena, double, capacity);
}

/* Adds one objective's gaps to a front whose points are in that objective's order, rising or falling. A
 * constant objective adds nothing. Infinite values count as the nearest finite one, and are halved so as not
 * to overflow. */
static void add_gaps(const uint32_t *points, size_t n, const double *value, bool normalize, double *distance)
{
    if (value[points[0]] == value[points[n - 1]])
        return;
    size_t first = 0, last = n - 1;
    while (first < last && isinf(value[points[first]]))
        first++;
    while (first < last && isinf(value[points[last]]))
        last--;
    const double low = moea_min(value[points[first]], value[points[last]]);
    const double high = moea_max(value[points[first]], value[points[last]]);
    if (first < last && low < high) {
        const double scale = normalize ? 1 / moea_max(0.5 * high - 0.5 * low, DBL_MIN) : 2;
        double before = 0.5 * value[points[first]], here = before;
        for (size_t i = first; i < last; i++) {
            const double after = 0.5 * value[points[i + 1]];
            distance[points[i]] += fabs(after - before) * scale;
            before = here;
            here = after;
        }
        distance[points[last]] += fabs(here - before) * scale;
    }
    distance[points[0]] = distance[points[n - 1]] = INFINITY;
}

/* Groups the points of the open fronts by front, keeping `order`; NULL stands for the points' own order. */
MOEA_INLINE void group_by_front(moea_selector *s, const uint32_t *order, uint32_t *grouped)
{
    const size_t open = s->ranker.fronts.open, count = s->ranker.count;
    const uint32_t *level = s->ranker.level;
    uint32_t *cursor = memcpy(s->cursor, s->start, (open + 1) * sizeof *s->cursor);
    if (open == 1) { /* the usual case, with the cursor in a register */
        size_t best = 0;
        for (size_t i = 0; i < count; i++) {
            const uint32_t p = grouped[best] = order ? order[i] : (uint32_t)i;
            best += level[p] == 0;
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t p = order ? order[i] : (uint32_t)i;
        grouped[cursor[MOEA_MIN(level[p], open)]++] = p;
    }
}

typedef struct {
    const moea_selector *selector;
    const uint32_t *grouped;
    const double *value;
    bool normalize;
} crowding;

/* For the fronts that start at the places first .. end-1 of the grouped points. */
static void crowd_in_one_objective(const void *context, size_t first, size_t end)
{
    const crowding c = *(const crowding *)context;
    const moea_selector *s = c.selector;
    for (size_t f = 0; s->start[f] < end; f++)
        if (s->start[f] >= first)
            add_gaps(c.grouped + s->start[f], s->ranker.fronts.size[f], c.value, c.normalize, s->distance);
}

/* With `ordered` false there are at most two objectives, and each front is in order for both. */
static void crowd_fronts(moea_selector *s, bool ordered, bool normalize)
{
    const moea_ranker *r = &s->ranker;
    const size_t open = r->fronts.open;
    s->start[0] = 0;
    for (size_t f = 0; f < open; f++)
        s->start[f + 1] = s->start[f] + r->fronts.size[f];
    memset(s->distance, 0, r->count * sizeof *s->distance);
    group_by_front(s, NULL, s->grouped);
    for (size_t k = 0; k < r->n_obj; k++) {
        const uint32_t *grouped = s->grouped;
        if (k > 0 && ordered) {
            group_by_front(s, r->order + (k - 1) * r->capacity, s->regrouped);
            grouped = s->regrouped;
        }
        moea_for_rows(r->sorter.parallel, s->start[open], crowd_in_one_objective,
                      &(crowding){s, grouped, r->value + k * r->capacity, normalize});
    }
    for (size_t f = 0; f < open; f++)
        if (r->fronts.size[f] == 1)
            s->distance[s->grouped[s->start[f]]] = INFINITY;
}

void moea_crowd_rows(moea_selector *s, const double *F, size_t n, bool normalize, double *distance)
{
    moea_ranker *r = &s->ranker;
    moea_find_points(r, F, n);
    moea_order_points(r);
    memset(r->level, 0, r->count * sizeof *r->level);
    r->fronts.open = 1;
    r->fronts.size[0] = (uint32_t)r->count;
    crowd_fronts(s, true, normalize);
    memset(distance, 0, n * sizeof *distance);
    for (size_t p = 0; p < r->count; p++)
        distance[moea_row_of(r, p)] = s->distance[p];
}

/* Leaves the `room` least crowded of n points, in their order. */
static void drop_crowded(moea_selector *s, uint32_t *points, size_t n, size_t room)
{
    for (size_t i = 0; i < n; i++)
        s->keys[i] = -s->distance[points[i]];
    moea_sort_rows(&s->ranker.sorter, s->keys, n, 1, s->regrouped);
    for (size_t i = room; i < n; i++)
        points[s->regrouped[i]] = MOEA_NONE;
    for (size_t i = 0, kept = 0; i < n; i++) {
        const uint32_t p = points[kept] = points[i];
        kept += p != MOEA_NONE;
    }
}

size_t moea_select_rows(moea_selector *s, const double *F, size_t n, size_t k, bool repeats, uint32_t *keep,
                        moea_score *score)
{
    moea_ranker *r = &s->ranker;
    moea_rank(r, F, n, k);
    if (r->interrupt && r->interrupt->has_come) /* the fronts do not add up */
        return 0;
    crowd_fronts(s, r->n_obj > 2, true);
    k = repeats ? k : MOEA_MIN(k, r->count);
    for (size_t f = 0, kept = 0; kept < k; f++) {
        uint32_t *points = s->grouped + s->start[f];
        const size_t size = MOEA_MIN(r->fronts.size[f], k - kept);
        if (size < r->fronts.size[f])
            drop_crowded(s, points, r->fronts.size[f], size);
        for (size_t i = 0; i < size; i++, kept++) {
            keep[kept] = moea_row_of(r, points[i]);
            score[kept] = moea_score_of(f, s->distance[points[i]]);
        }
        for (size_t i = 0; i < size && repeats && r->count < n; i++) {
            for (size_t j = r->first[points[i]] + 1; j < r->first[points[i] + 1] && kept < k; j++, kept++) {
                keep[kept] = r->row[j];
                score[kept] = moea_score_of(f, -1);
            }
        }
    }
    return k;
}
