#include "local/large_qp.h"

void moea_large_qp_init(moea_large_qp *self, moea_arena *arena, size_t n, size_t m, size_t most_pairs)
{
    const size_t q = 2 * most_pairs, active = MOEA_MIN(m, MOEA_MOST_ACTIVE);
    *self = (moea_large_qp){0};
    moea_qp_init(&self->dual, arena, active, active);
    double **const per_variable[] = {&self->diagonal, &self->slope, &self->trial, &self->way, &self->is_free};
    for (size_t i = 0; i < MOEA_COUNT(per_variable); i++)
        *per_variable[i] = MOEA_NEW(arena, double, n);
    double **const per_row[] = {&self->value, &self->target, &self->square};
    for (size_t i = 0; i < MOEA_COUNT(per_row); i++)
        *per_row[i] = MOEA_NEW(arena, double, m);
    self->W = MOEA_NEW_TABLE(arena, double, q, n);
    self->C = MOEA_NEW_TABLE(arena, double, q, q);
    self->u = MOEA_NEW(arena, double, q);
    self->gram = MOEA_NEW_TABLE(arena, double, q + active, q + active);
    self->active = MOEA_NEW(arena, uint32_t, active);
    self->listed = MOEA_NEW(arena, const double *, q + active);
    self->system = MOEA_NEW_TABLE(arena, double, q, q + active + 1);
    self->scratch = MOEA_NEW_TABLE(arena, double, 4, q);
}
