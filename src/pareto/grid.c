#include "pareto/grid.h"

void moea_grid_init(moea_cell_grid *grid, moea_arena *arena, size_t capacity, size_t n_obj, size_t per_objective)
{
    *grid = (moea_cell_grid){.per_objective = per_objective, .cell_label = MOEA_NEW(arena, double, capacity)};
    moea_groups_init(&grid->cells, arena, capacity);
    moea_scaled_rows_init(&grid->scaled, arena, capacity, n_obj);
    if (!arena->failed)
        memset(grid->cells.label, 0, capacity * sizeof *grid->cells.label); /* rows are moved with their labels */
}

/* The place of the row's cell, or where it would stand. */
static size_t find_cell(const moea_cell_grid *grid, size_t row)
{
    const double label = grid->cells.label[row];
    size_t place = 0, n = grid->cells.count;
    for (; n > 1; n -= n / 2)
        place += grid->cell_label[place + n / 2 - 1] < label ? n / 2 : 0;
    return place + (n > 0 && grid->cell_label[place] < label);
}

static void move_cells(moea_cell_grid *grid, size_t to, size_t from)
{
    const size_t n = grid->cells.count - from;
    memmove(grid->cells.group + to, grid->cells.group + from, n * sizeof *grid->cells.group);
    memmove(grid->cell_label + to, grid->cell_label + from, n * sizeof *grid->cell_label);
    grid->cells.count = to + n;
}

void moea_grid_add(moea_cell_grid *grid, const double *F, size_t row)
{
    const size_t n_obj = grid->scaled.points.dim;
    uint64_t hash = 0;
    for (size_t k = 0; k < n_obj && grid->is_current; k++) {
        const moea_range range = grid->scaled.ranges[k];
        const double value = F[row * n_obj + k];
        grid->is_current = value >= range.low && value <= range.high;
        hash = moea_extend_cell(hash, moea_scaled(value, range), grid->per_objective);
    }
    if (!grid->is_current)
        return;
    const double label = grid->cells.label[row] = moea_cell_label(hash);
    const size_t cell = find_cell(grid, row);
    if (cell == grid->cells.count || grid->cell_label[cell] != label) {
        move_cells(grid, cell + 1, cell);
        grid->cells.group[cell] = (moea_group){0};
        grid->cell_label[cell] = label;
    }
    grid->cells.group[cell].size++;
}

void moea_grid_remove(moea_cell_grid *grid, const double *F, size_t row)
{
    const size_t n_obj = grid->scaled.points.dim;
    const moea_range *ranges = grid->scaled.ranges;
    for (size_t k = 0; k < n_obj && grid->is_current; k++)
        grid->is_current = F[row * n_obj + k] != ranges[k].low && F[row * n_obj + k] != ranges[k].high;
    if (!grid->is_current)
        return;
    const size_t cell = find_cell(grid, row);
    if (--grid->cells.group[cell].size == 0)
        move_cells(grid, cell, cell + 1);
}

void moea_grid_refresh(moea_cell_grid *grid, moea_sorter *sorter, const double *F, size_t n)
{
    if (grid->is_current)
        return;
    moea_scale_rows(&grid->scaled, F, NULL, n);
    moea_group_by_grid(&grid->cells, sorter, grid->scaled.points, NULL, n, grid->per_objective);
    for (size_t cell = 0; cell < grid->cells.count; cell++)
        grid->cell_label[cell] = grid->cells.label[grid->cells.group[cell].members[0]];
    grid->is_current = true;
}

size_t moea_crowd_of(const moea_cell_grid *grid, size_t row)
{
    MOEA_ASSERT(grid->is_current);
    return grid->cells.group[find_cell(grid, row)].size;
}
