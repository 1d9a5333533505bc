#include "pareto/rays.h"

#include "base/random.h"
#include "base/sort.h"

enum { LEAST_USUAL = 91, MOST_TRIES = 32 };

#define FILLING_WORK 1e9 /* multiplications */

/* The points whose n_obj coordinates are whole numbers that add up to `steps`; or some number above `most`. */
static size_t lattice_size(size_t n_obj, size_t steps, size_t most)
{
    uint64_t size = steps > 0;
    for (size_t i = 1; i <= steps && size <= most; i++)
        size = size * (n_obj - 1 + i) / i;
    return (size_t)size;
}

static size_t most_steps(size_t n_obj, size_t limit, size_t room)
{
    size_t steps = 0;
    while (steps < limit && lattice_size(n_obj, steps + 1, room) <= room)
        steps++;
    return steps;
}

typedef struct {
    size_t outer, inner, count;
} layers;

static layers layers_within(size_t n_obj, size_t room)
{
    layers l = {.outer = most_steps(n_obj, n_obj > 1 ? room : 0, room)};
    l.count = lattice_size(n_obj, l.outer, room);
    if (l.outer > 0 && l.outer < n_obj)
        l.inner = most_steps(n_obj, MOEA_MAX(l.outer - 1, 1), room - l.count);
    l.count += lattice_size(n_obj, l.inner, room);
    return l;
}

size_t moea_usual_ray_count(size_t n_obj)
{
    const size_t room = MOEA_MAX(MOEA_MIN(MOEA_MAX(10 * n_obj * n_obj, 100), 300), 2 * n_obj);
    return MOEA_MAX(layers_within(n_obj, room).count, LEAST_USUAL);
}

/* The largest part is divided out first, so that no square overflows or vanishes. */
static void make_unit(double *ray, size_t n_obj)
{
    double largest = 0;
    for (size_t k = 0; k < n_obj; k++)
        largest = moea_max(largest, ray[k]);
    for (size_t k = 0; k < n_obj; k++)
        ray[k] /= largest;
    const double length = sqrt(moea_sum_products(ray, ray, n_obj));
    for (size_t k = 0; k < n_obj; k++)
        ray[k] /= length;
}

/* Appends a lattice, with `offset` added to each coordinate. */
static void add_lattice(moea_rays *rays, size_t steps, double offset)
{
    const size_t n_obj = rays->n_obj;
    uint32_t point[MOEA_MAX_OBJECTIVES] = {(uint32_t)steps};
    while (steps > 0) {
        double *ray = rays->unit + rays->count++ * n_obj;
        for (size_t k = 0; k < n_obj; k++)
            ray[k] = point[k] + offset;
        make_unit(ray, n_obj);
        size_t first = 0;
        while (point[first] == 0)
            first++;
        if (first == n_obj - 1)
            return;
        const uint32_t left = point[first] - 1;
        point[first] = 0;
        point[first + 1]++;
        point[0] = left;
    }
}

/* Appends the one of some random rays that is farthest from all others. */
static void fill_gap(moea_rays *rays, moea_rng *rng, size_t tries)
{
    const size_t n_obj = rays->n_obj;
    double ray[MOEA_MAX_OBJECTIVES], least = INFINITY;
    for (size_t t = 0; t < tries; t++) {
        double nearness = 0;
        for (size_t k = 0; k < n_obj; k++)
            ray[k] = -moea_log(moea_word_uniform((uint32_t)moea_random(rng)));
        make_unit(ray, n_obj);
        for (size_t i = 0; i < rays->count && tries > 1; i++)
            nearness = moea_max(nearness, moea_sum_products(ray, rays->unit + i * n_obj, n_obj));
        if (nearness < least) {
            least = nearness;
            moea_copy(rays->unit + rays->count * n_obj, ray, n_obj);
        }
    }
    rays->count++;
}

static void spread_evenly(moea_rays *rays, size_t count)
{
    const layers l = layers_within(rays->n_obj, count);
    add_lattice(rays, l.outer, 0);
    add_lattice(rays, l.inner, (double)l.inner / (double)rays->n_obj); /* half way to the centre */
    const double tries = FILLING_WORK / ((double)count * (double)count * (double)rays->n_obj);
    moea_rng rng;
    moea_rng_seed(&rng, 0, MOEA_SIMD_BASELINE);
    while (rays->count < count)
        fill_gap(rays, &rng, (size_t)moea_clamp(tries, 1, MOST_TRIES));
}

void moea_rays_init(moea_rays *rays, moea_arena *arena, const double *directions, size_t count, size_t n_obj)
{
    *rays = (moea_rays){.n_obj = n_obj, .unit = MOEA_NEW_TABLE(arena, double, count, n_obj)};
    rays->rough = MOEA_NEW_TABLE(arena, float, count, n_obj);
    rays->block = MOEA_NEW_TABLE(arena, float, n_obj, MOEA_LANES);
    if (arena->failed)
        return;
    if (directions) {
        moea_copy(rays->unit, directions, count * n_obj);
        for (; rays->count < count; rays->count++)
            make_unit(rays->unit + rays->count * n_obj, n_obj);
    } else {
        spread_evenly(rays, count);
    }
    for (size_t i = 0; i < count * n_obj; i++)
        rays->rough[i] = (float)rays->unit[i];
}

void moea_choose_along_rays(moea_arena *arena, const moea_rays *rays, const moea_intercepts *known, const double *F,
                            size_t n, size_t k, uint32_t *keep)
{
    const size_t n_obj = rays->n_obj;
    const moea_simd simd = known->simd;
    moea_intercepts scale;
    moea_sorter sorter;
    moea_intercepts_init(&scale, arena, n, n_obj, simd);
    moea_sorter_init(&sorter, arena, n, simd);
    uint32_t *ray = MOEA_NEW(arena, uint32_t, n), *order = MOEA_NEW(arena, uint32_t, n);
    uint32_t *members = MOEA_ZEROS(arena, uint32_t, rays->count);
    double *key = MOEA_NEW(arena, double, n);
    if (arena->failed)
        return;
    scale.remembers = known->remembers;
    memcpy(scale.scaled.ranges, known->scaled.ranges, n_obj * sizeof *scale.scaled.ranges);
    moea_copy(scale.extremes, known->extremes, n_obj * n_obj);
    moea_find_intercepts(&scale, F, NULL, n, false);
    moea_scale_by_intercepts(&scale, F, NULL, n);
    const moea_columns points = scale.scaled.points;
    MOEA_DISPATCH(simd, moea_find_nearest_rays)(rays, points, n, ray, key);
    for (size_t i = 0; i < n; i++) {
        key[i] = MOEA_RAY_PENALTY * sqrt(key[i]);
        for (size_t j = 0; j < n_obj; j++)
            key[i] += rays->unit[ray[i] * n_obj + j] * points.at[j * points.stride + i];
    }
    moea_sort_rows(&sorter, key, n, 1, order);
    for (size_t i = 0; i < n; i++)
        key[order[i]] = members[ray[order[i]]]++ + (double)i / (double)n;
    moea_sort_rows(&sorter, key, n, 1, order);
    memcpy(keep, order, k * sizeof *keep);
}
