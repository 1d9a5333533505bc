#include "local/qp.h"

void moea_qp_init_programme(moea_qp *qp, moea_arena *arena, size_t n, size_t m)
{
    *qp = (moea_qp){.rows = MOEA_NEW_TABLE(arena, double, m, n)};
    qp->gradient = MOEA_NEW(arena, double, n);
    qp->x = MOEA_NEW(arena, double, n);
    qp->low = MOEA_NEW(arena, double, m + n);
    qp->high = MOEA_NEW(arena, double, m + n);
    qp->multiplier = MOEA_NEW(arena, double, m + n);
}

void moea_qp_init(moea_qp *qp, moea_arena *arena, size_t n, size_t m)
{
    moea_qp_init_programme(qp, arena, n, m);
    qp->hessian = MOEA_NEW_TABLE(arena, double, n, n);
    qp->basis = MOEA_NEW_TABLE(arena, double, n, n);
    qp->triangle = qp->hessian; /* which is not needed once the basis is known */
    qp->image = MOEA_NEW(arena, double, n);
    qp->direction = MOEA_NEW(arena, double, n);
    qp->rate = MOEA_NEW(arena, double, n);
    qp->active = MOEA_NEW(arena, uint32_t, n);
    qp->side = MOEA_NEW(arena, int8_t, m + n);
}
