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

void moea_group_by_grid(moea_groups *groups, moea_sorter *sorter, moea_columns scaled, const uint32_t *rows, size_t n,
                        size_t cells)
{
    for (size_t i = 0; i < n; i++) {
        uint64_t hash = 0;
        for (size_t k = 0; k < scaled.dim; k++)
            hash = moea_extend_cell(hash, scaled.at[k * scaled.stride + i], cells);
        groups->label[i] = moea_cell_label(hash);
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
