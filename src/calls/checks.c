#include "calls/checks.h"

#include "calls/outages.h"
#include "calls/trials.h"

void moea_begin_checks(moea_optimizer *self)
{
    moea_begin_trials(self);
    moea_begin_outages(self);
}

moea_status moea_find_check(moea_optimizer *self, moea_check_kind *kind, int64_t *id)
{
    MOEA_TRY(moea_find_trial(self, id));
    *kind = *id ? MOEA_TRIAL_CHECK : MOEA_NO_CHECK;
    return *id || self->run.stop ? MOEA_OK : moea_find_outage_check(self, kind, id);
}

moea_status moea_tell_check(moea_optimizer *self, const moea_rows *row)
{
    const moea_problem *p = &self->study.engine->problem;
    const moea_check_kind kind = self->run.check;
    if (!row->F || (!row->G && p->n_constraints > 0))
        return moea_invalid(&self->error, "F, and G if there are constraints, must not be NULL");
    bool is_complete = true;
    for (size_t k = 0; k < p->n_obj + p->n_constraints; k++)
        is_complete &= !isnan(k < p->n_obj ? row->F[k] : row->G[k - p->n_obj]);
    self->run.check = MOEA_NO_CHECK;
    return kind == MOEA_TRIAL_CHECK     ? moea_tell_trial(self, row, is_complete)
           : kind == MOEA_WITNESS_CHECK ? moea_tell_witness(self, is_complete)
                                        : moea_tell_retry(self, row, is_complete);
}
