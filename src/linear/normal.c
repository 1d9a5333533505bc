#include "linear/normal.h"

#include "base/columns.h"

/* A pivot that falls below this share of its diagonal entry is rounding error. */
#define LEAST_PIVOT 1e-13

void moea_normal_init(moea_normal *n, moea_arena *arena, const moea_sparse *columns, size_t n_var,
                      const uint32_t *place, size_t n_rows)
{
    *n = (moea_normal){.n_rows = n_rows, .columns = columns, .place = place, .n_var = n_var};
    n->first = MOEA_NEW(arena, uint32_t, n_rows);
    n->diagonal = MOEA_NEW(arena, size_t, n_rows);
    if (arena->failed)
        return;
    for (uint32_t i = 0; i < n_rows; i++)
        n->first[i] = i;
    for (size_t j = 0; j < n_var; j++) {
        uint32_t least = MOEA_NONE;
        for (size_t e = columns->start[j]; e < columns->start[j + 1]; e++) {
            const uint32_t i = place[columns->index[e]];
            least = MOEA_MIN(least, i);
            if (i != MOEA_NONE)
                n->first[i] = MOEA_MIN(n->first[i], least);
        }
    }
    size_t size = 0;
    for (size_t i = 0; i < n_rows; i++)
        n->diagonal[i] = (size += i - n->first[i] + 1) - 1;
    n->factor = MOEA_NEW(arena, double, size);
}

static double *entry(const moea_normal *n, size_t i, size_t k)
{
    return n->factor + (n->diagonal[i] - (i - k));
}

static void add_column(moea_normal *n, size_t j, double weight)
{
    const moea_sparse *columns = n->columns;
    for (size_t e = columns->start[j]; e < columns->start[j + 1]; e++) {
        const uint32_t i = n->place[columns->index[e]];
        for (size_t other = columns->start[j]; other <= e && i != MOEA_NONE; other++)
            if (n->place[columns->index[other]] != MOEA_NONE)
                *entry(n, i, n->place[columns->index[other]]) += columns->value[e] * weight * columns->value[other];
    }
}

void moea_normal_factor(moea_normal *n, const double *D, const double *E)
{
    memset(n->factor, 0, (n->n_rows ? n->diagonal[n->n_rows - 1] + 1 : 0) * sizeof *n->factor);
    for (size_t j = 0; j < n->n_var; j++)
        add_column(n, j, D[j]);
    for (size_t i = 0; i < n->n_rows; i++) {
        for (size_t k = n->first[i]; k < i; k++) {
            const size_t from = MOEA_MAX(n->first[i], n->first[k]);
            *entry(n, i, k) -= moea_sum_products(entry(n, i, from), entry(n, k, from), k - from);
            *entry(n, i, k) *= *entry(n, k, k);
        }
        const double *row = entry(n, i, n->first[i]), whole = *entry(n, i, i) + (E ? E[i] : 0);
        const double pivot = whole - moea_sum_products(row, row, i - n->first[i]);
        *entry(n, i, i) = pivot > LEAST_PIVOT * whole ? 1 / sqrt(pivot) : 0;
    }
}

void moea_normal_solve(const moea_normal *n, double *r)
{
    for (size_t i = 0; i < n->n_rows; i++)
        r[i] = (r[i] - moea_sum_products(entry(n, i, n->first[i]), r + n->first[i], i - n->first[i])) * *entry(n, i, i);
    for (size_t i = n->n_rows; i-- > 0;) {
        const double *row = entry(n, i, n->first[i]), y = r[i] *= *entry(n, i, i);
        for (size_t k = n->first[i]; k < i; k++)
            r[k] -= y * row[k - n->first[i]];
    }
}
