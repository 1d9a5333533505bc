#include "pareto/relations.h"

/* Inlined with a constant n_obj for the common cases, which are then vectorised. */
MOEA_INLINE unsigned relate(const double *restrict F, size_t n, size_t n_obj, const double *restrict f,
                            int64_t *restrict relation)
{
    uint64_t seen = 0;
    for (size_t i = 0; i < n; i++) {
        int64_t own = 0;
        for (size_t k = 0; k < n_obj; k++)
            own |= (F[i * n_obj + k] < f[k] ? MOEA_DOMINATES : 0) | (F[i * n_obj + k] > f[k] ? MOEA_IS_DOMINATED : 0);
        relation[i] = own;
        seen |= (uint64_t)(own + 1 + (own >> 1) + 3 * (own & own >> 1)); /* 1 << own, in a form that has vectors */
    }
    return (unsigned)seen;
}

unsigned MOEA_SIMD(moea_relate_rows)(const double *F, size_t n, size_t n_obj, const double *f, int64_t *relation)
{
    return n_obj == 2   ? relate(F, n, 2, f, relation)
           : n_obj == 3 ? relate(F, n, 3, f, relation)
                        : relate(F, n, n_obj, f, relation);
}
