#include "engine/limits.h"

#include "population/estimates.h"

#define DEFAULT_TOLERANCE 1e-4 /* of an equality, as in the CEC benchmarks of constrained optimisation */

moea_status moea_limits_check(const moea_problem *p, moea_error *error)
{
    if (!p->output_lower && !p->output_upper)
        return MOEA_OK;
    if (!p->output_lower || !p->output_upper || p->n_equalities > 0)
        return moea_invalid(error, "output_lower and output_upper go together, and in place of n_equalities");
    for (size_t k = 0; k < p->n_obj + p->n_constraints; k++) {
        const double low = p->output_lower[k], high = p->output_upper[k];
        if (!(low <= high && low < INFINITY && high > -INFINITY))
            return moea_invalid(error, "no finite value lies within the limits (%g, %g) of output %zu", low, high, k);
    }
    return MOEA_OK;
}

static void add_term(moea_limits *self, size_t output, double factor, double limit)
{
    if (!isfinite(limit))
        return;
    if (output >= self->n_obj)
        self->term_of[output - self->n_obj] = (uint32_t)self->n_terms;
    self->terms[self->n_terms++] = (moea_term){(uint32_t)output, factor, limit};
}

void moea_limits_init(moea_limits *self, moea_arena *arena, moea_problem *p, moea_problem *searched)
{
    const size_t n_outputs = p->output_lower ? p->n_obj + p->n_constraints : 0;
    const double *low = p->output_lower, *high = p->output_upper;
    *self = (moea_limits){.n_obj = p->n_obj, .n_stated = p->n_constraints};
    const bool follows_targets = p->equality_tol == MOEA_AUTO;
    p->equality_tol = follows_targets ? DEFAULT_TOLERANCE : p->equality_tol;
    *searched = *p;
    self->terms = MOEA_NEW(arena, moea_term, 2 * n_outputs);
    if (n_outputs == 0 || !(self->term_of = MOEA_NEW(arena, uint32_t, p->n_constraints)) || arena->failed)
        return;
    memset(self->term_of, 0xFF, p->n_constraints * sizeof *self->term_of);
    for (size_t k = 0; k < n_outputs; k++) {
        if (low[k] < high[k]) {
            add_term(self, k, -1, low[k]);
            add_term(self, k, 1, high[k]);
        }
    }
    const size_t n_inequalities = self->n_terms;
    for (size_t k = 0; k < n_outputs; k++) {
        if (low[k] != high[k])
            continue;
        const bool is_scaled = follows_targets && fabs(high[k]) >= DBL_MIN && fabs(high[k]) < 1;
        add_term(self, k, is_scaled ? 1 / fabs(high[k]) : 1, high[k]);
        p->equality_tol = is_scaled ? MOEA_AUTO : p->equality_tol;
    }
    searched->n_constraints = self->n_terms;
    searched->n_equalities = self->n_terms - n_inequalities;
    searched->output_lower = searched->output_upper = NULL;
}

/* Only the search's own constraints have models, and only for them is a missing value pooled as the worst. */
double moea_reported_g(const moea_limits *self, const moea_designs *designs, uint32_t slot, size_t j)
{
    const double stated = moea_stated_g(self, designs, slot)[j];
    if (!designs->is_noisy || !self->term_of || self->term_of[j] == MOEA_NONE || (isfinite(stated) && !designs->errors))
        return stated;
    const moea_term *term = &self->terms[self->term_of[j]];
    return term->limit + moea_g(designs, slot)[self->term_of[j]] / term->factor;
}

double moea_reported_g_error(const moea_limits *self, const moea_designs *designs, uint32_t slot, size_t j)
{
    const bool has_term = self->term_of && self->term_of[j] != MOEA_NONE;
    const size_t column = has_term ? self->term_of[j] : self->n_terms + j;
    return moea_standard_error(designs, slot, self->n_obj + column) / (has_term ? fabs(self->terms[column].factor) : 1);
}
