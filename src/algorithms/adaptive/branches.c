/* The constants were tuned on the tuning problems of benchmarks/problems/branches.py and smooth. */
#include "algorithms/adaptive/branches.h"

#include "algorithms/adaptive/ablation.h"

/* A turn of scouts that finds nothing better adds 1 to the fatigue if one of them has ended elsewhere, which shows that
 * there are several branches, and else more. One scout in five may be all that finds the best. */
enum { MOST_FATIGUE = 24, AGREEMENT_FATIGUE = 8 };

#define FREE_SHARE 0.5 /* of the scouts from level designs; the objectives mislead as well as lead */

/* In iterations; on a good branch the limits are within reach after a few. It grows by one for so many descents, since
 * some problems are slow from any start. */
enum { FIRST_PATIENCE = 8, DESCENTS_PER_PATIENCE = 2 };

void moea_branches_init(moea_branches *self)
{
    *self = (moea_branches){0};
    memset(self->lead, 0xFF, sizeof self->lead);
}

bool moea_has_branches(const moea_search *search)
{
    return search->designs.n_equalities > 0 && MOEA_USES("scouts");
}

bool moea_wants_scouts(const moea_branches *self, const moea_search *search)
{
    return moea_has_branches(search) && self->fatigue < MOST_FATIGUE;
}

static const moea_site *site_to_carry(const moea_branches *self, const moea_sites *sites, uint32_t end)
{
    for (size_t job = 0; job < MOEA_DESCENTS && MOEA_USES("carrying"); job++)
        if (self->lead[job] != MOEA_NONE && self->lead[job] != end)
            return moea_site_of_end(sites, self->lead[job]);
    return NULL;
}

/* The first for each end is neither free nor given up, so that a problem with one branch loses no time. */
void moea_launch_scout(const moea_branches *self, moea_launcher at, size_t job, uint32_t end, double to_beat,
                       uint64_t n_before)
{
    const bool is_first = n_before < at.jobs->problem.n_obj;
    moea_jobs *jobs = at.jobs;
    moea_rng *rng = &at.search->rng;
    const moea_site *site = site_to_carry(self, &jobs->sites, end);
    if (site) {
        moea_copy_point(&jobs->problem, jobs->point, site->model.base);
    } else {
        moea_sample(&at.search->space, rng, 1, jobs->guess);
        if (MOEA_USES("level starts"))
            moea_draw_level_design(&jobs->problem, rng, jobs->guess);
    }
    const bool is_free = !site && MOEA_USES("free starts") && !is_first && moea_uniform(rng) < FREE_SHARE;
    const uint64_t patience = is_first ? MOEA_ENDLESS_PATIENCE : FIRST_PATIENCE + n_before / DESCENTS_PER_PATIENCE;
    moea_launch_descent(at, job, end, site != NULL, site ? NULL : jobs->guess, false);
    jobs->scout[job] = (moea_scout){is_free ? MOEA_SCOUT_FREE : MOEA_SCOUT_BOUND, to_beat,
                                    (size_t)MOEA_MIN(patience, MOEA_ENDLESS_PATIENCE)};
}

void moea_hear_scouts(moea_branches *self, moea_jobs *jobs)
{
    bool any_ahead = false, any_behind = false, any = false;
    for (size_t job = 0; job < MOEA_DESCENTS; job++)
        any |= jobs->scout[job].stage != MOEA_NO_SCOUT;
    for (size_t job = 0; job < MOEA_DESCENTS && any; job++) {
        const size_t stage = jobs->scout[job].stage;
        self->lead[job] =
            stage == MOEA_SCOUT_AHEAD && jobs->end[job] < jobs->problem.n_obj ? jobs->end[job] : MOEA_NONE;
        any_ahead |= stage == MOEA_SCOUT_AHEAD;
        any_behind |= stage == MOEA_SCOUT_BEHIND;
        jobs->scout[job] = (moea_scout){.stage = MOEA_NO_SCOUT};
    }
    const size_t more = !self->is_scouting ? 0 : any_behind ? 1 : AGREEMENT_FATIGUE;
    self->fatigue = any_ahead ? 0 : MOEA_MIN(self->fatigue + more, MOST_FATIGUE);
    self->is_scouting = false;
}

void moea_transfer_branches(moea_stream *stream, moea_branches *self, moea_jobs *jobs)
{
    moea_transfer_flag(stream, &self->is_scouting);
    moea_transfer_size(stream, &self->fatigue, 0, MOST_FATIGUE);
    moea_transfer_u32(stream, self->lead, MOEA_DESCENTS);
    for (size_t job = 0; job < MOEA_DESCENTS; job++) {
        moea_stream_require(stream, self->lead[job] == MOEA_NONE || self->lead[job] < jobs->problem.n_obj);
        moea_transfer_scout(stream, &jobs->scout[job]);
    }
}
