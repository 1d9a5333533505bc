#include "local/model.h"

#include "local/quasi_newton.h"

moea_local_model moea_new_local_model(const moea_local_problem *p, moea_arena *arena)
{
    moea_local_model model = {.base = moea_new_point(p, arena)};
    model.J = MOEA_NEW_TABLE(arena, double, p->m, p->n);
    model.B = MOEA_NEW(arena, double, moea_hessian_size(p));
    model.multiplier = MOEA_NEW(arena, double, p->m);
    return model;
}

void moea_copy_local_model(const moea_local_problem *p, moea_local_model to, moea_local_model from)
{
    moea_copy_point(p, to.base, from.base);
    moea_copy(to.J, from.J, p->m * p->n);
    moea_copy_hessian(p, to.B, from.B);
    moea_copy(to.multiplier, from.multiplier, p->m);
}

void moea_transfer_local_model(moea_stream *stream, const moea_local_problem *p, moea_local_model model)
{
    moea_transfer_point(stream, p, model.base);
    moea_transfer_64(stream, model.J, p->m * p->n);
    moea_transfer_hessian(stream, p, model.B);
    moea_transfer_64(stream, model.multiplier, p->m);
}
