/* Ranking three objectives in one sweep. A point is dominated by the earlier ones with a smaller y and z, the places
 * in the second and third objective. A binary search finds the first front that has none.
 *
 * The y are cut into strips. A point is compared with the whole of its own strip at once, and each front keeps its
 * least z before each strip. That takes about n/15 bytes a front, so it is done for the first fronts, which hold nearly
 * all points in practice. Deeper ones are staircases, which share one node per point. */
#include "pareto/minima.h"
#include "pareto/ranker.h"

enum { STRIP = MOEA_SWEEP_STRIP, SHALLOW = MOEA_SHALLOW_FRONTS, ABREAST = 8 };

/* The least level that the points of its own strip allow. */
MOEA_INLINE size_t level_by_strip(const moea_sweep *s, uint32_t y, int32_t own)
{
    const int32_t *z = s->deep.z + y / STRIP * STRIP, *next_level = s->next_level + y / STRIP * STRIP;
    int32_t level = 0;
    MOEA_KEEP_LOOP
    for (int32_t j = 0; j < STRIP; j++)
        level = MOEA_MAX(level, next_level[j] & -((j < (int32_t)(y % STRIP)) & (z[j] < own)));
    return (size_t)level;
}

MOEA_INLINE bool earlier_strips_dominate(const moea_sweep *s, const moea_minima_shape *shape, size_t front, uint32_t y,
                                         int32_t z)
{
    return moea_least_before(shape, s->minima + front * shape->size, y / STRIP) < z;
}

static size_t deep_level(const moea_sweep *s, size_t low, size_t high, uint32_t y)
{
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (moea_staircase_dominates(&s->deep, s->roots[middle], y))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

MOEA_INLINE void add_to_front(moea_sweep *s, const moea_minima_shape *shape, size_t front, bool is_new, uint32_t y,
                              int32_t z)
{
    s->next_level[y] = (int32_t)front + 1;
    if (front >= SHALLOW) {
        s->roots[front] = moea_staircase_insert(&s->deep, is_new ? MOEA_NONE : s->roots[front], y);
        return;
    }
    int32_t *tree = s->minima + front * shape->size;
    if (is_new)
        moea_clear_minima(shape, tree);
    moea_lower_minima(shape, tree, y / STRIP, z);
}

/* A search must wait for each of its steps, so several run side by side; each then goes on past the fronts that the
 * others have joined. */
MOEA_INLINE void sweep(moea_ranker *ranker, const moea_minima_shape *shape)
{
    moea_sweep *s = &ranker->sweep;
    const uint32_t *ys = ranker->place, *zs = ranker->place + ranker->capacity;
    const size_t count = ranker->count, strips = moea_sweep_strips(count);
    moea_fronts fronts = ranker->fronts;
    memset(s->next_level, 0, strips * STRIP * sizeof *s->next_level);
    memset(s->deep.z + count, 0, (strips * STRIP - count) * sizeof *s->deep.z);
    for (size_t p = 0; p < count; p++)
        s->deep.z[ys[p]] = (int32_t)zs[p];
    for (size_t first = 0; first < count; first += ABREAST) {
        uint32_t y[ABREAST];
        int32_t z[ABREAST];
        size_t found[ABREAST] = {0};
        for (size_t i = 0; i < ABREAST; i++) {
            y[i] = ys[MOEA_MIN(first + i, count - 1)];
            z[i] = (int32_t)zs[MOEA_MIN(first + i, count - 1)];
        }
        for (size_t span = MOEA_MIN(fronts.open, SHALLOW); span > 0; span /= 2) {
            for (size_t i = 0; i < ABREAST; i++) {
                const size_t step = (span + 1) / 2;
                found[i] += step & (0 - (size_t)earlier_strips_dominate(s, shape, found[i] + step - 1, y[i], z[i]));
            }
        }
        for (size_t i = 0; i < ABREAST && first + i < count; i++) {
            const size_t open = fronts.open;
            size_t level = found[i];
            while (level < MOEA_MIN(open, SHALLOW) && earlier_strips_dominate(s, shape, level, y[i], z[i]))
                level++;
            const size_t by_strip = level_by_strip(s, y[i], z[i]);
            level = MOEA_MAX(level, by_strip);
            if (level >= SHALLOW)
                level = deep_level(s, level, open, y[i]);
            ranker->level[first + i] = (uint32_t)level;
            if (moea_fronts_add(&fronts, level, 1))
                add_to_front(s, shape, level, level == open, y[i], z[i]);
        }
    }
    ranker->fronts = fronts;
}

void MOEA_SIMD(moea_rank_by_sweeping)(moea_ranker *ranker)
{
    const moea_minima_shape shape = moea_shape_minima(moea_sweep_strips(ranker->count));
    MOEA_WITH_KNOWN_DEPTH(shape, sweep(ranker, &shape));
}
