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

/* Groups the n scaled rows by a grid with `cells` cells per objective. */
void moea_group_by_grid(moea_groups *groups, moea_sorter *sorter, moea_columns scaled, const uint32_t *rows, size_t n,
                        size_t cells);

/* A binary tournament that the group with fewer members wins: PESA-II's squeeze factor. */
MOEA_INLINE const moea_group *moea_smaller_of_two(const moea_groups *groups, moea_rng *rng)
{
    const moea_group *one = &groups->group[moea_below(rng, groups->count)];
    const moea_group *other = &groups->group[moea_below(rng, groups->count)];
    return other->size < one->size ? other : one;
}

/* A group with the most members; ties are broken at random. */
moea_group *moea_fullest_group(moea_groups *groups, moea_rng *rng);

#endif
