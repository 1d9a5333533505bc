/* Rows gathered into groups: by a label, or by the cell of a grid over their ranges. */
#ifndef MOEA_GROUPS_H
#define MOEA_GROUPS_H

#include "base/random.h"
#include "base/sort.h"
#include "pareto/scale.h"

typedef struct {
    uint32_t *members;
    size_t size;
} moea_group;

typedef struct {
    size_t count; /* no group is empty */
    moea_group *group;
    double *label; /* the input of moea_group_by_label, one per row */
    uint32_t *members;
} moea_groups;

void moea_groups_init(moea_groups *groups, moea_arena *arena, size_t capacity);

/* Groups n rows by groups->label. The members are rows[i], or i if `rows` is NULL. */
void moea_group_by_label(moea_groups *groups, moea_sorter *sorter, const uint32_t *rows, size_t n);

/* A cell is known by a hash of its coordinates, since cells^n_obj can pass any integer type. This adds a scaled
 * objective to that. An infinity is outside [0, 1], in a cell apart. */
MOEA_INLINE uint64_t moea_extend_cell(uint64_t hash, double x, size_t cells)
{
    const double cell = x == 1 ? (double)cells - 1 : x * (double)cells;
    return moea_mix(hash + (uint64_t)(int64_t)cell + 0x9E3779B97F4A7C15u);
}

MOEA_INLINE double moea_cell_label(uint64_t hash)
{
    return (double)(int64_t)(hash >> 12);
}

/* Groups the n scaled rows by a grid with `cells` cells per objective. */
void moea_group_by_grid(moea_groups *groups, moea_sorter *sorter, moea_columns scaled, const uint32_t *rows, size_t n,
                        size_t cells);

/* A binary tournament that the group with fewer members wins: PESA-II's squeeze factor. */
MOEA_INLINE const moea_group *moea_smaller_of_two(const moea_groups *groups, moea_rng *rng)
{
    const uint32_t one = moea_below(rng, groups->count), other = moea_below(rng, groups->count);
    return &groups->group[moea_either(groups->group[other].size < groups->group[one].size, other, one)];
}

/* A group with the most members; ties are broken at random. */
moea_group *moea_fullest_group(moea_groups *groups, moea_rng *rng);

#endif
