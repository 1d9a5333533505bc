#include "pareto/groups.h"

void moea_groups_init(moea_groups *groups, moea_arena *arena, size_t capacity)
{
    groups->group = MOEA_NEW(arena, moea_group, capacity);
    groups->label = MOEA_NEW(arena, double, capacity);
    groups->members = MOEA_NEW(arena, uint32_t, capacity);
}

void moea_group_by_label(moea_groups *groups, moea_sorter *sorter, const uint32_t *rows, size_t n)
{
    uint32_t *members = groups->members;
    moea_sort_rows(sorter, groups->label, n, 1, members);
    groups->count = 0;
    for (size_t i = 0; i < n; i++) {
        if (i == 0 || groups->label[members[i]] != groups->label[members[i - 1]])
            groups->group[groups->count++] = (moea_group){members + i, 0};
        groups->group[groups->count - 1].size++;
    }
    for (size_t i = 0; i < n && rows; i++)
        members[i] = rows[members[i]];
}

/* A cell's label is a 52-bit hash of its coordinates, since cells^n_obj can pass any integer type. */
void moea_group_by_grid(moea_groups *groups, moea_sorter *sorter, moea_columns scaled, const uint32_t *rows, size_t n,
                        size_t cells)
{
    for (size_t i = 0; i < n; i++) {
        uint64_t hash = 0;
        for (size_t k = 0; k < scaled.dim; k++) {
            const double x = scaled.at[k * scaled.stride + i]; /* an infinity is outside [0, 1], in a cell apart */
            const double cell = (x == 1 ? (double)cells - 1 : x * (double)cells);
            hash = moea_mix(hash + (uint64_t)(int64_t)cell + 0x9E3779B97F4A7C15u);
        }
        groups->label[i] = (double)(int64_t)(hash >> 12);
    }
    moea_group_by_label(groups, sorter, rows, n);
}

moea_group *moea_fullest_group(moea_groups *groups, moea_rng *rng)
{
    moea_group *fullest = groups->group;
    for (size_t g = 1, ties = 1; g < groups->count; g++) {
        if (groups->group[g].size > fullest->size) {
            fullest = &groups->group[g];
            ties = 1;
        } else if (groups->group[g].size == fullest->size && moea_below(rng, ++ties) == 0) {
            fullest = &groups->group[g];
        }
    }
    return fullest;
}
