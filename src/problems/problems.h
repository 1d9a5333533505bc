/* The test problems. Each is an ordinary moea_function; the caller supplies sizes that the problem allows. */
#ifndef MOEA_PROBLEMS_H
#define MOEA_PROBLEMS_H

#include "base/simd.h"

/* NULL for an unknown name, or if no vector level can be chosen. */
moea_function moea_find_problem(const char *name);

typedef struct {
    const char *name; /* NULL ends a list */
    moea_function function;
} moea_named_problem;

MOEA_SIMD_DECLARE(const moea_named_problem *, moea_zdt_problems, (void));
MOEA_SIMD_DECLARE(const moea_named_problem *, moea_dtlz_problems, (void));
const moea_named_problem *moea_classic_problems(void);

/* Defines the batch function `name` from name##_row(moea_design). */
#define MOEA_BY_ROW(name)                                                                                              \
    static int name(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G, \
                    void *data)                                                                                        \
    {                                                                                                                  \
        (void)n_constraints, (void)G, (void)data;                                                                      \
        for (size_t i = 0; i < n; i++)                                                                                 \
            name##_row((moea_design){X + i * n_var, F + i * n_obj, n_var, n_obj});                                     \
        return 0;                                                                                                      \
    }

typedef struct {
    const double *x;
    double *f;
    size_t n_var, n_obj;
} moea_design;

MOEA_INLINE double moea_square(double x)
{
    return x * x;
}

#endif
