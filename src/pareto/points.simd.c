#include "pareto/ranker.h"

/* Inlined with a constant n_obj for the common cases. */
MOEA_INLINE void gather_columns(const moea_ranker *ranker, const double *F, size_t first, size_t end, size_t n_obj)
{
    const size_t capacity = ranker->capacity;
    double *value = ranker->value;
    for (size_t i = first; i < end; i++) {
        MOEA_KEEP_SCALAR();
        const double *f = F + ranker->row[i] * n_obj;
        for (size_t k = 0; k < n_obj; k++)
            value[k * capacity + i] = f[k];
    }
}

typedef struct {
    const moea_ranker *ranker;
    const double *F;
} gathering;

static void gather(const void *context, size_t first, size_t end)
{
    const gathering *g = context;
    const size_t n_obj = g->ranker->n_obj;
    if (n_obj == 2)
        gather_columns(g->ranker, g->F, first, end, 2);
    else if (n_obj == 3)
        gather_columns(g->ranker, g->F, first, end, 3);
    else
        gather_columns(g->ranker, g->F, first, end, n_obj);
}

size_t MOEA_SIMD(moea_merge_repeats)(moea_ranker *ranker, const double *F)
{
    const size_t n = ranker->rows, n_obj = ranker->n_obj, capacity = ranker->capacity;
    moea_for_rows(ranker->sorter.parallel, n, gather, &(gathering){ranker, F});

    uint32_t *restrict first = ranker->first, *restrict repeats = ranker->level; /* not yet in use */
    uint32_t any = 1;
    for (size_t k = 0; k < n_obj && any; k++) {
        const double *restrict column = ranker->value + k * capacity;
        any = 0;
        for (size_t i = 1; i < n; i++)
            any |= repeats[i] = (uint32_t)(column[i] == column[i - 1]) & (k ? repeats[i] : 1);
    }
    for (uint32_t i = 0; i <= (uint32_t)n; i++)
        first[i] = i;
    if (!any)
        return n;

    size_t count = 1;
    for (uint32_t i = 1; i < n; i++) {
        first[count] = i;
        count += !repeats[i];
    }
    first[count] = (uint32_t)n;
    for (size_t k = 0; k < n_obj; k++)
        for (size_t p = 0; p < count; p++)
            ranker->value[k * capacity + p] = ranker->value[k * capacity + first[p]];
    return count;
}
