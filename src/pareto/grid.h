/* A grid over the ranges of the first rows of F, with the number of rows in each cell. It is kept up to date as one
 * row comes or goes, and is drawn anew only if the ranges may have moved. */
#ifndef MOEA_GRID_H
#define MOEA_GRID_H

#include "pareto/groups.h"

typedef struct {
    size_t per_objective; /* cells */
    bool is_current;
    moea_groups cells;  /* in the order of their labels, and without their members; `label` has each row's */
    double *cell_label; /* each cell's */
    moea_scaled_rows scaled;
} moea_cell_grid;

void moea_grid_init(moea_cell_grid *grid, moea_arena *arena, size_t capacity, size_t n_obj, size_t per_objective);

/* The row has joined those before it, or has left them. */
void moea_grid_add(moea_cell_grid *grid, const double *F, size_t row);
void moea_grid_remove(moea_cell_grid *grid, const double *F, size_t row);

/* Makes it current for n rows. */
void moea_grid_refresh(moea_cell_grid *grid, moea_sorter *sorter, const double *F, size_t n);

/* How many rows are in that row's cell. The grid must be current. */
size_t moea_crowd_of(const moea_cell_grid *grid, size_t row);

#endif
