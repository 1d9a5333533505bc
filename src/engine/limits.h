/* Limits on outputs, as the constraints that the search knows: inequalities g <= 0, and then equalities h = 0.
 *
 * A design holds these, and after them the caller's G as it was told. Without limits the two are the same columns. */
#ifndef MOEA_LIMITS_H
#define MOEA_LIMITS_H

#include "base/error.h"
#include "population/designs.h"

/* factor * (output - limit), where the outputs are the caller's F and then G. */
typedef struct {
    uint32_t output;
    double factor, limit;
} moea_term;

typedef struct {
    size_t n_obj, n_stated; /* the widths of the caller's F and G */
    size_t n_terms;
    moea_term *terms;  /* one for each of the search's constraints; none without limits */
    uint32_t *term_of; /* a term of each column of the caller's G, or MOEA_NONE */
} moea_limits;

moea_status moea_limits_check(const moea_problem *problem, moea_error *error);

/* Writes the problem as the search sees it, in which one tolerance serves all equalities. `problem` gets that number in
 * place of MOEA_AUTO if no target scales it. It leaves a failed allocation to the arena. */
void moea_limits_init(moea_limits *limits, moea_arena *arena, moea_problem *problem, moea_problem *searched);

/* Sets a design's row of constraints from row i of the caller's F and G. */
MOEA_INLINE void moea_set_constraints(const moea_limits *limits, const double *F, const double *G, size_t i, double *g)
{
    for (const moea_term *term = limits->terms; term < limits->terms + limits->n_terms; term++) {
        const double value = term->output < limits->n_obj ? F[i * limits->n_obj + term->output]
                                                          : G[i * limits->n_stated + term->output - limits->n_obj];
        *g++ = term->factor < 0 ? term->limit - value : term->factor * (value - term->limit);
    }
    for (size_t j = 0; j < limits->n_stated; j++)
        g[j] = G[i * limits->n_stated + j];
}

/* The caller's G of a design, as it was told or pooled. */
MOEA_INLINE double *moea_stated_g(const moea_limits *limits, const moea_designs *designs, size_t slot)
{
    return moea_g(designs, slot) + limits->n_terms;
}

/* Column j of the caller's G for a result, which agrees with what the search has made of a noisy design. */
double moea_reported_g(const moea_limits *limits, const moea_designs *designs, uint32_t slot, size_t j);
double moea_reported_g_error(const moea_limits *limits, const moea_designs *designs, uint32_t slot, size_t j);

#endif
