#include "algorithms/adaptive/launch.h"

#include "algorithms/adaptive/many.h"
#include "local/quasi_newton.h"

enum { TRIALS_PER_ITERATION = 3 }; /* usually, beside its probes */

/* Many objectives need many sites, so these are rough at first. The least gain is this over the designs so far. */
#define EARLY_GAIN 6.0

/* The objectives' multipliers sum to 1 on the scale that the Hessian was learnt on. */
static double factor_on(moea_launcher at, const moea_local_model *from, double share)
{
    double unit = 0;
    for (size_t k = 0; k < at.jobs->problem.n_obj; k++)
        unit += from->multiplier[k] / moea_scale_of(at.front, k);
    return unit > 0 ? share / unit : share;
}

void moea_inherit_curvature(moea_launcher at, size_t job, const moea_site *from, const moea_site *to, double share)
{
    moea_blend_hessians(&at.jobs->problem, at.jobs->descent[job].model.B,
                        (const double *[]){from->model.B, to->model.B},
                        (double[]){factor_on(at, &from->model, 1 - share), factor_on(at, &to->model, share)});
}

/* An iteration must gain what evolution would have gained from as many evaluations. */
void moea_launch_descent(moea_launcher at, size_t job, uint32_t end, bool is_known, const double *guess,
                         bool knows_curvature)
{
    moea_jobs *jobs = at.jobs;
    moea_descent *descent = &jobs->descent[job];
    MOEA_ASSERT(job < MOEA_DESCENTS && descent->stage == MOEA_DESCENT_IDLE);
    jobs->end[job] = end;
    for (size_t k = 0; k < jobs->problem.n_obj; k++)
        descent->goal.scale[k] = moea_scale_of(at.front, k);
    descent->probe_size = jobs->probe_size;
    descent->least_gain = at.rival_rate * (double)(jobs->problem.n + TRIALS_PER_ITERATION);
    if (moea_is_polished(jobs->problem.n_obj))
        descent->least_gain = moea_max(descent->least_gain, EARLY_GAIN / (double)moea_n_searched(at.search));
    moea_start_descent(descent, &jobs->problem, is_known ? &jobs->point : NULL, guess, knows_curvature);
}
