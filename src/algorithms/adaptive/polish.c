/* The constants were tuned on the tuning problems of benchmarks/problems/many.py. */
#include "algorithms/adaptive/polish.h"

#include "base/vmath.h"

enum { CANDIDATES = 8 }; /* for a descent; the one that is farthest from the sites gets it */
#define REFERENCE 1.1    /* as in the choice of the result */

/* The weight of the objectives' mean in a goal, beside the greatest. Only a few of many objectives are the greatest at
 * once, and without it the others would stay as they are. */
#define MEAN_WEIGHT 0.3

/* A design is one in about a hundred of the result, and its volume grows some times faster than its goal falls. */
#define VOLUME_PER_GAIN 0.06

/* The design whose box reaches farthest from the reference point, along a random direction. A design is drawn about as
 * often as it matters to the volume. */
static const double *draw_design(moea_launcher at)
{
    const size_t n_obj = at.jobs->problem.n_obj;
    double corner[MOEA_MOST_POLISHED_OBJECTIVES], weight[MOEA_MOST_POLISHED_OBJECTIVES], farthest = -INFINITY;
    for (size_t k = 0; k < n_obj; k++) {
        corner[k] = at.front.ranges[k].low + REFERENCE / moea_scale_of(at.front, k);
        weight[k] = moea_scale_of(at.front, k) / -moea_log(1 - moea_uniform(&at.search->rng));
    }
    const double *best = at.front.F + at.front.rows[0] * n_obj;
    for (size_t i = 0; i < at.front.count; i++) {
        const double *f = at.front.F + at.front.rows[i] * n_obj;
        double reach = INFINITY;
        for (size_t k = 0; k < n_obj; k++)
            reach = moea_min(reach, weight[k] * (corner[k] - f[k]));
        best = reach > farthest ? f : best;
        farthest = moea_max(reach, farthest);
    }
    return best;
}

static double *latest_aim(const moea_aims *aims, size_t age, size_t n_obj)
{
    return aims->F + (aims->count - 1 - age) % aims->capacity * n_obj;
}

/* The squared distance from the nearest site, or aim of the descents before this one. */
static double isolation(const moea_aims *aims, moea_launcher at, size_t job, const double *f)
{
    const size_t n_obj = at.jobs->problem.n_obj;
    double least = INFINITY;
    for (size_t i = 0; i < job + at.jobs->sites.count; i++) {
        const double *other = i < job ? latest_aim(aims, i, n_obj) : at.jobs->sites.site[i - job].model.base.y;
        double square = 0;
        for (size_t k = 0; k < n_obj; k++) {
            const double step = (f[k] - other[k]) * moea_scale_of(at.front, k);
            square += step * step;
        }
        least = moea_min(square, least);
    }
    return least;
}

/* Sets a descent's goal, and jobs->point to the front's best design for it. Returns how far that is ahead of the
 * anchor, or NaN if it cannot be read. */
static double aim_through(moea_launcher at, size_t job, const double *anchor)
{
    const moea_local_problem *p = &at.jobs->problem;
    const moea_goal goal = at.jobs->descent[job].goal;
    for (size_t k = 0; k < p->n_obj; k++) {
        goal.anchor[k] = anchor[k];
        goal.slope[k] = moea_scale_of(at.front, k);
        goal.weight[k] = MEAN_WEIGHT / (double)p->n_obj * goal.slope[k];
    }
    return moea_read_best(at.jobs, at.search, at.front, goal) ? -moea_goal_value(p, goal, at.jobs->point.y) : NAN;
}

void moea_polish(moea_aims *aims, moea_launcher at)
{
    moea_jobs *jobs = at.jobs;
    const size_t n_obj = jobs->problem.n_obj;
    for (size_t job = 0; job < MOEA_DESCENTS; job++) {
        const double *f = draw_design(at);
        for (int i = 1; i < CANDIDATES; i++) {
            const double *other = draw_design(at);
            f = isolation(aims, at, job, other) > isolation(aims, at, job, f) ? other : f;
        }
        const double lead = aim_through(at, job, f);
        double *aim = aims->F + aims->count++ % aims->capacity * n_obj;
        for (size_t k = 0; k < n_obj; k++) /* level with the best design, so that any later lead is a gain */
            aim[k] = f[k] - lead / ((1 + MEAN_WEIGHT) * moea_scale_of(at.front, k));
        if (isnan(lead))
            continue;
        const moea_site *site = moea_nearest_site(&jobs->sites, &jobs->problem, jobs->point.z);
        if (site)
            moea_inherit_curvature(at, job, site, site, 0);
        moea_launch_descent(at, job, MOEA_NONE, true, NULL, site != NULL);
    }
}

double moea_polishing_gain(const moea_aims *aims, moea_launcher at)
{
    double gain = 0;
    for (size_t age = 0; age < MOEA_MIN(MOEA_DESCENTS, aims->count); age++) {
        const double lead = aim_through(at, 0, latest_aim(aims, age, at.jobs->problem.n_obj));
        gain += lead > 0 ? lead : 0;
    }
    return moea_min(VOLUME_PER_GAIN * gain, 1);
}
