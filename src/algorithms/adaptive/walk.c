#include "algorithms/adaptive/walk.h"

/* How many aims are remembered: those of a few waves. */
enum { DEEPENED_AIMS = 3 * MOEA_DESCENTS, FILLED_AIMS = 3 * MOEA_CORRECTORS };

/* How far a filled design may move to settle on the constraints, as a share of the distance between its neighbours. */
#define SETTLING_REACH 0.25

void moea_walk_init(moea_walk *self, moea_arena *arena, const moea_search *search)
{
    const size_t n_obj = search->designs.n_obj;
    moea_aims_init(&self->deepened, arena, DEEPENED_AIMS, n_obj);
    moea_aims_init(&self->filled, arena, FILLED_AIMS, n_obj);
    moea_gap_finder_init(&self->finder, arena, search->archive.capacity, MOEA_CORRECTORS, n_obj, search->rng.simd);
    self->site_F = MOEA_NEW_TABLE(arena, double, MOEA_MOST_SITES, n_obj);
}

static moea_goal aim_between(moea_launcher at, size_t job, const double *from, const double *to, moea_gap gap)
{
    const moea_goal goal = at.jobs->descent[job].goal;
    for (size_t k = 0; k < at.jobs->problem.n_obj; k++) {
        goal.anchor[k] = (1 - gap.share) * from[k] + gap.share * to[k];
        goal.slope[k] = k == gap.ignored ? 0 : moea_scale_of(at.front, k);
        goal.weight[k] = MOEA_LEAST_WEIGHT * moea_scale_of(at.front, k);
    }
    return goal;
}

static void deepen_anywhere(moea_launcher at)
{
    const uint32_t slot = at.search->archive.slot[at.front.rows[moea_below(&at.search->rng, at.front.count)]];
    const double *f = moea_f(&at.search->designs, slot);
    aim_between(at, 0, f, f, (moea_gap){.ignored = MOEA_NONE});
    if (moea_read_design(at.jobs, at.search, slot))
        moea_launch_descent(at, 0, MOEA_NONE, true, NULL, false);
}

/* The sites that no other dominates. `rows` has room for all. */
static moea_front_rows view_sites(moea_walk *self, moea_launcher at, uint32_t *rows)
{
    const moea_sites *sites = &at.jobs->sites;
    const size_t n_obj = at.jobs->problem.n_obj, n_sites = MOEA_MIN(sites->count, at.search->archive.capacity);
    for (size_t i = 0; i < n_sites; i++)
        moea_copy(self->site_F + i * n_obj, sites->site[i].model.base.y, n_obj);
    const size_t count = n_sites ? moea_first_front(&at.search->archive.ranker, self->site_F, n_sites, rows) : 0;
    return (moea_front_rows){self->site_F, rows, count, at.front.ranges};
}

void moea_deepen(moea_walk *self, moea_launcher at)
{
    moea_jobs *jobs = at.jobs;
    const moea_site *sites = jobs->sites.site;
    const size_t n_obj = jobs->problem.n_obj;
    if (moea_is_polished(n_obj) && at.front.count > 0) {
        moea_polish(&self->deepened, at);
        return;
    }
    uint32_t rows[MOEA_MOST_SITES];
    moea_gap gaps[MOEA_DESCENTS];
    const moea_front_rows solved = view_sites(self, at, rows);
    const size_t n =
        moea_find_gaps(&self->finder, &self->deepened, &at.search->rng, solved, MOEA_MIN(n_obj, MOEA_DESCENTS), gaps);
    for (size_t job = 0; job < n; job++) {
        const moea_site *from = &sites[gaps[job].from], *to = &sites[gaps[job].to];
        const moea_goal goal = aim_between(at, job, from->model.base.y, to->model.base.y, gaps[job]);
        moea_interpolate(&jobs->problem, from->model.base.z, to->model.base.z, gaps[job].share, jobs->work.step,
                         jobs->guess);
        moea_inherit_curvature(at, job, from, to, gaps[job].share);
        moea_launch_descent(at, job, MOEA_NONE, moea_read_best(jobs, at.search, at.front, goal), jobs->guess, true);
    }
    if (n == 0 && at.front.count > 0)
        deepen_anywhere(at);
}

static const double *coordinates_of(moea_launcher at, bool is_site, uint32_t row)
{
    return is_site ? at.jobs->sites.site[row].model.base.z : moea_z(&at.search->designs, at.search->archive.slot[row]);
}

size_t moea_fill(moea_walk *self, moea_launcher at, size_t most)
{
    const bool joins_sites = moea_is_polished(at.jobs->problem.n_obj);
    uint32_t rows[MOEA_MOST_SITES];
    moea_gap gaps[MOEA_CORRECTORS];
    const moea_front_rows known = joins_sites ? view_sites(self, at, rows) : at.front;
    const size_t n =
        moea_find_gaps(&self->finder, &self->filled, &at.search->rng, known, MOEA_MIN(most, MOEA_CORRECTORS), gaps);
    for (size_t i = 0; i < n; i++) {
        moea_corrector *corrector = &at.jobs->corrector[i];
        const double distance = moea_interpolate(&at.jobs->problem, coordinates_of(at, joins_sites, gaps[i].from),
                                                 coordinates_of(at, joins_sites, gaps[i].to), gaps[i].share,
                                                 at.jobs->work.step, corrector->wanted);
        moea_start_corrector(corrector, &at.jobs->problem, SETTLING_REACH * distance);
    }
    return n;
}

void moea_transfer_walk(moea_stream *stream, moea_walk *self, size_t n_obj)
{
    moea_transfer_aims(stream, &self->deepened, n_obj);
    moea_transfer_aims(stream, &self->filled, n_obj);
}
