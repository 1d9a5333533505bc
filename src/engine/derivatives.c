#include "engine/derivatives.h"

/* The caller's output that one of the search's objectives and constraints is made of. */
static moea_term term_of(const moea_engine *self, size_t k)
{
    const size_t n_obj = self->problem.n_obj;
    if (k >= n_obj && self->problem.output_lower)
        return self->limits.terms[k - n_obj];
    return (moea_term){.output = (uint32_t)k, .factor = k < n_obj ? self->sign[k] : 1};
}

bool moea_has_use_for_derivatives(const moea_engine *self, uint32_t slot)
{
    const uint32_t origin = self->search.designs.record[slot].origin;
    return self->problem.jac && origin != MOEA_CONTROL && self->algorithm->wants_derivatives(&self->search, origin);
}

void moea_store_derivatives(moea_engine *self, uint32_t slot, const double *J)
{
    if (!moea_has_use_for_derivatives(self, slot))
        return;
    const size_t n_var = self->problem.n_var;
    double *room = self->algorithm->room_for_derivatives(&self->search, self->search.designs.record[slot].origin);
    for (size_t k = 0; k < self->searched.n_obj + self->searched.n_constraints; k++) {
        const moea_term term = term_of(self, k);
        for (size_t j = 0; j < n_var; j++)
            room[k * n_var + j] = term.factor * J[term.output * n_var + j];
    }
}

moea_mismatch moea_stated_mismatch(const moea_engine *self)
{
    const moea_mismatch found = self->search.mismatch;
    const moea_term term = term_of(self, found.output);
    return (moea_mismatch){true, term.output, found.by_derivatives / term.factor, found.by_difference / term.factor};
}
