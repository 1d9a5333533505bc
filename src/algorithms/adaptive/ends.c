/* The constants were tuned on the tuning problems of benchmarks/problems/smooth and suite.py. */
#include "algorithms/adaptive/ends.h"

#include "algorithms/adaptive/many.h"

enum { FIRST_TEST, SECOND_TEST, NOISE, FINER_NOISE, DESCENTS, DONE };

#define MOST_ROUGHNESS 0.005 /* of a smooth problem */
#define LEAST_DISTANCE                                                                                                 \
    0.01 /* between a member and the farthest, as a share of a range; else the line goes towards a random design */

/* Probes above this size are checked on a tiny line, whose size is taken if it is so many times smaller. */
#define SUSPECT_SIZE 3e-6
#define CLEARLY_SMALLER 10

/* A try costs little if evolution would advance by less than this, in the evaluations of so many iterations. */
#define SMALL_ADVANCE 0.003
enum { USUAL_ITERATIONS = 10 };

/* After so many lost turns, and while evolution adds this share of the volume per design, the problem may be rugged. */
enum { SUSPICIOUS_LOSSES = 2 };
#define BRISK_RATE 3e-4

/* Up to so many designs, evolution may yet succeed though it has not advanced, or has found nothing feasible. */
enum { EARLY = 1000, EARLY_PER_VARIABLE = 100 };

/* An end is settled when so many descents have converged, unless a design is this far ahead of its site. The first one
 * may have had a wrong scale. */
enum { SETTLED_AFTER = 2 };
#define CLEAR_LEAD 1e-3

void moea_ends_init(moea_ends *self, moea_arena *arena, size_t n_obj)
{
    *self = (moea_ends){.n_converged = MOEA_ZEROS(arena, uint8_t, n_obj)};
    moea_branches_init(&self->branches);
}

static size_t descents_at_once(const moea_local_problem *p)
{
    return MOEA_MIN(p->n_obj, MOEA_DESCENTS);
}

static size_t draw_place(moea_search *search)
{
    return moea_below(&search->rng, search->population.count);
}

/* ---- The lines ---- */

/* Between two members it meets the linear constraints. Without those, the short line goes in a random direction, since
 * an equality that both meet would not change along it. So does a wide line that `leaves_population`. */
static bool start_line(moea_launcher at, moea_line_kind kind, bool leaves_population)
{
    const bool is_wide = kind == MOEA_WIDE_LINE;
    moea_jobs *jobs = at.jobs;
    moea_search *search = at.search;
    const moea_local_problem *p = &jobs->problem;
    if (!moea_read_member(jobs, search, 0)) /* and draws nothing, as while no design has values */
        return false;
    if (is_wide)
        moea_read_member(jobs, search, draw_place(search));
    const double *towards = NULL;
    double most = LEAST_DISTANCE;
    const bool joins_members = (is_wide && !leaves_population) || p->m > p->n_measured;
    for (size_t i = 0; i < search->population.count && joins_members; i++) {
        const double *z = moea_z(&search->designs, search->population.slot[i]);
        const double distance = moea_step_between(p, jobs->point.z, z, jobs->work.step);
        towards = distance > most ? z : towards;
        most = moea_max(distance, most);
    }
    if (!towards)
        moea_sample(&search->space, &search->rng, 1, jobs->guess);
    moea_start_line(&jobs->line, p, jobs->point, towards ? towards : jobs->guess, kind);
    return true;
}

static bool needs_test(moea_launcher at, bool has_paid)
{
    const moea_local_problem *p = &at.jobs->problem;
    const bool is_early = moea_n_searched(at.search) <= EARLY + EARLY_PER_VARIABLE * p->n;
    if (at.front.count == 0)
        return is_early && at.search->designs.n_equalities == 0;
    const double cost = (double)(USUAL_ITERATIONS * (p->n + 3) * descents_at_once(p));
    const bool is_dear = at.rival_rate * cost >= SMALL_ADVANCE || moea_favours_evolution(at.search) ||
                         (is_early && at.rival_rate == 0 && at.search->designs.n_equalities == 0);
    return is_dear && !(has_paid && at.jobs->sites.count > 0);
}

/* A population on a local front looks smooth. Polishing that front would hold up the jumps that leave it, unless there
 * are equalities, which only descents meet. */
static bool suspects_local_front(moea_launcher at, size_t losses)
{
    return moea_favours_evolution(at.search) ||
           (losses >= SUSPICIOUS_LOSSES && at.rival_rate > BRISK_RATE && at.search->designs.n_equalities == 0);
}

/* ---- The descents ---- */

static bool is_settled(const moea_ends *self, const moea_jobs *jobs, moea_goal goal, const moea_site *site)
{
    const moea_local_problem *p = &jobs->problem;
    return self->n_converged[site->end] >= SETTLED_AFTER &&
           moea_goal_value(p, goal, site->model.base.y) - moea_goal_value(p, goal, jobs->point.y) <= CLEAR_LEAD;
}

static void start_descent(moea_ends *self, moea_launcher at, size_t job)
{
    moea_jobs *jobs = at.jobs;
    moea_search *search = at.search;
    const bool is_first = self->n_started < jobs->problem.n_obj;
    const uint32_t end = (uint32_t)(self->n_started++ % jobs->problem.n_obj);
    const moea_site *site = moea_site_of_end(&jobs->sites, end);
    const moea_goal goal = jobs->descent[job].goal;
    for (size_t k = 0; k < jobs->problem.n_obj; k++) {
        goal.anchor[k] = at.front.ranges[k].low;
        goal.slope[k] = 0;
        goal.weight[k] = (k == end ? 1 : MOEA_LEAST_WEIGHT) * moea_scale_of(at.front, k);
    }
    const bool has_best = moea_read_best(jobs, search, at.front, goal);
    if (has_best && !self->branches.is_scouting && !(site && is_settled(self, jobs, goal, site))) {
        if (site)
            moea_inherit_curvature(at, job, site, site, 0);
        moea_launch_descent(at, job, end, true, NULL, site != NULL);
    } else if (moea_has_branches(search)) {
        const double to_beat = has_best ? moea_goal_value(&jobs->problem, goal, jobs->point.y) : INFINITY;
        moea_launch_scout(&self->branches, at, job, end, to_beat, self->n_started - 1);
    } else if ((is_first || moea_below(&search->rng, 2)) &&
               moea_read_member(jobs, search, is_first ? job : draw_place(search))) {
        moea_launch_descent(at, job, end, true, NULL, false);
    } else {
        moea_sample(&search->space, &search->rng, 1, jobs->guess);
        moea_launch_descent(at, job, end, false, jobs->guess, false);
    }
}

bool moea_start_ends_wave(moea_ends *self, moea_launcher at, size_t losses)
{
    moea_jobs *jobs = at.jobs;
    if (self->wave == DONE)
        return false;
    if (self->wave == FINER_NOISE) {
        self->wave = DESCENTS;
        jobs->probe_size = moea_best_probe_size(&jobs->line, &jobs->problem);
        if (jobs->probe_size > SUSPECT_SIZE && start_line(at, MOEA_TINY_LINE, false))
            return true;
    }
    if (self->wave == DESCENTS) {
        const double size = moea_best_probe_size(&jobs->line, &jobs->problem);
        jobs->probe_size = CLEARLY_SMALLER * size < jobs->probe_size ? size : jobs->probe_size;
        for (size_t job = 0; job < descents_at_once(&jobs->problem); job++)
            start_descent(self, at, job);
        self->wave = DONE;
        return true;
    }
    if (self->wave == FIRST_TEST && !needs_test(at, losses == 0))
        self->wave = NOISE;
    else if (self->wave > FIRST_TEST && !(moea_roughness(&jobs->line, &jobs->problem) < MOST_ROUGHNESS))
        return false;
    const bool leaves_population = self->wave == SECOND_TEST && suspects_local_front(at, losses);
    return start_line(at, self->wave++ < NOISE ? MOEA_WIDE_LINE : MOEA_SHORT_LINE, leaves_population);
}

bool moea_finish_ends(moea_ends *self, moea_jobs *jobs)
{
    const bool has_descended = self->wave == DONE;
    for (size_t job = 0; job < descents_at_once(&jobs->problem) && has_descended; job++)
        if (jobs->descent[job].has_converged && jobs->end[job] < jobs->problem.n_obj &&
            self->n_converged[jobs->end[job]] < SETTLED_AFTER)
            self->n_converged[jobs->end[job]]++;
    for (size_t job = 0; job < MOEA_DESCENTS; job++) /* a new branch is polished on its own scale */
        if (jobs->scout[job].stage == MOEA_SCOUT_AHEAD && jobs->end[job] < jobs->problem.n_obj)
            self->n_converged[jobs->end[job]] = jobs->descent[job].has_converged;
    moea_hear_scouts(&self->branches, jobs);
    self->wave = FIRST_TEST;
    return has_descended;
}

void moea_transfer_ends(moea_stream *stream, moea_ends *self, size_t n_obj)
{
    moea_transfer_size(stream, &self->wave, FIRST_TEST, DONE);
    moea_transfer_count(stream, &self->n_started);
    moea_transfer_bytes(stream, self->n_converged, n_obj);
}
