/* Sort-tile-recursive packing (Leutenegger, Lopez and Edgington 1997): slabs by the first objective, each cut by the
 * second, and so on. On a front the last objective follows from the others, so it is not used. */
#include "pareto/cells.h"

#include <math.h>

enum { MOST_CUTS = 8 }; /* objectives to cut by */

typedef struct {
    moea_cells *cells;
    const double *F;
    const uint32_t *rows;
    size_t n_obj, cuts;
} packing;

size_t moea_most_cells(size_t capacity)
{
    return moea_padded(2 * (size_t)sqrt((double)capacity) + 3);
}

void moea_cells_init(moea_cells *cells, moea_arena *arena, size_t capacity, moea_simd simd)
{
    *cells = (moea_cells){.item = MOEA_ZEROS(arena, uint32_t, moea_padded(capacity))};
    cells->place = MOEA_NEW(arena, uint32_t, capacity);
    if (capacity > MOEA_ONE_CELL) {
        moea_sorter_init(&cells->sorter, arena, capacity, simd);
        cells->keys = MOEA_NEW(arena, double, capacity);
    }
}

/* The least number of slabs, in each of so many objectives, that gives `count` cells. */
static size_t slabs_for(size_t count, size_t objectives)
{
    for (size_t slabs = 1;; slabs++) {
        size_t product = 1;
        for (size_t k = 0; k < objectives; k++)
            product *= slabs;
        if (product >= count)
            return slabs;
    }
}

static void pack(const packing *p, uint32_t *item, size_t n, size_t k)
{
    moea_cells *cells = p->cells;
    const size_t count = (n + cells->size - 1) / cells->size;
    if (count == 1 || k == p->cuts)
        return;
    uint32_t *order = cells->place; /* not yet in use */
    for (size_t i = 0; i < n; i++)
        cells->keys[i] = p->F[(p->rows ? p->rows[item[i]] : item[i]) * p->n_obj + k];
    moea_sort_rows(&cells->sorter, cells->keys, n, 1, order);
    for (size_t i = 0; i < n; i++)
        order[i] = item[order[i]];
    memcpy(item, order, n * sizeof *item);
    const size_t slabs = slabs_for(count, p->cuts - k), slab = (count + slabs - 1) / slabs * cells->size;
    for (size_t first = 0; first < n; first += slab)
        pack(p, item + first, MOEA_MIN(slab, n - first), k + 1);
}

void moea_pack_cells(moea_cells *cells, const double *F, const uint32_t *rows, size_t n, size_t n_obj)
{
    cells->size = moea_padded(n <= MOEA_ONE_CELL ? n : ((size_t)sqrt((double)n) + 1) / 2);
    cells->count = (n + cells->size - 1) / cells->size;
    for (uint32_t i = 0; i < (uint32_t)n; i++)
        cells->item[i] = cells->place[i] = i;
    if (cells->count == 1)
        return;
    pack(&(packing){cells, F, rows, n_obj, MOEA_MIN(n_obj - 1, MOST_CUTS)}, cells->item, n, 0);
    for (uint32_t i = 0; i < (uint32_t)n; i++)
        cells->place[cells->item[i]] = i;
}
