/* Sort-tile-recursive packing (Leutenegger, Lopez and Edgington 1997): slabs by the first objective, each cut by the
 * second, and so on. On a front the last objective follows from the others, so it is not used. */
#include "pareto/cells.h"

enum { MOST_CUTS = 8 }; /* objectives to cut by */

typedef struct {
    moea_cells *cells;
    const double *F;
    const uint32_t *rows;
    size_t n_obj, cuts;
} packing;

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

/* Into runs of `span` rows, by so many `cuts`, of which the first is by objective k; then each run likewise. */
static void pack(const packing *p, uint32_t *item, size_t n, size_t span, size_t k, size_t cuts)
{
    moea_cells *cells = p->cells;
    if (n <= cells->size)
        return;
    for (; n <= span; cuts = p->cuts)
        span /= MOEA_LANES;
    const size_t count = (n + span - 1) / span;
    uint32_t *order = cells->place; /* not yet in use */
    for (size_t i = 0; i < n; i++)
        cells->keys[i] = p->F[(p->rows ? p->rows[item[i]] : item[i]) * p->n_obj + k];
    moea_sort_rows(&cells->sorter, cells->keys, n, 1, order);
    for (size_t i = 0; i < n; i++)
        order[i] = item[order[i]];
    memcpy(item, order, n * sizeof *item);
    const size_t slabs = slabs_for(count, cuts), slab = (count + slabs - 1) / slabs * span;
    for (size_t first = 0; first < n; first += slab)
        pack(p, item + first, MOEA_MIN(slab, n - first), span, (k + 1) % p->cuts, cuts - 1);
}

void moea_pack_cells(moea_cells *cells, const double *F, const uint32_t *rows, size_t n, size_t n_obj, size_t size,
                     size_t tiers)
{
    MOEA_ASSERT(n <= size || n > MOEA_ONE_CELL);
    const size_t cuts = MOEA_MIN(MOEA_MAX(n_obj - 1, 1), MOST_CUTS);
    size_t span = cells->size = size;
    for (; tiers > 1 && cuts > 1; tiers--) /* one sort serves all tiers */
        span *= MOEA_LANES;
    cells->count = (n + cells->size - 1) / cells->size;
    for (uint32_t i = 0; i < (uint32_t)n; i++)
        cells->item[i] = cells->place[i] = i;
    if (cells->count == 1)
        return;
    pack(&(packing){cells, F, rows, n_obj, cuts}, cells->item, n, span, 0, cuts);
    for (uint32_t i = 0; i < (uint32_t)n; i++)
        cells->place[cells->item[i]] = i;
}
