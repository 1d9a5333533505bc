/* The constants were tuned on the tuning problems of benchmarks/problems/derivatives. */
#include "algorithms/adaptive/rounds.h"

#include "algorithms/adaptive/launch.h"

/* The least gain of the first round, the factor from one to the next, and the least of all. */
#define FIRST_GAIN 2e-4
#define TIGHTENING 0.1
#define LEAST_GAIN 1e-10
#define END_WIDTH 0.5 /* an end matters as much as a gap of this size */

/* The other objectives' weight at an end, in the first round. With less they would hardly move before it has ended. It
 * falls with the root of the least gain. */
#define FIRST_SIDE_WEIGHT 0.02

/* The gaps of a round: pop_size for a curve, so many times that for a surface, or if it is coarse times the ends. */
enum { SURFACE_GAPS = 2, COARSE_GAPS = 4, MOST_GAPS = 1000 };

/* Before the ends lie apart, a range is this share of what the gradient would gain across the bounds. From then on it
 * falls by at most a factor at a time, since two ends may have nearly the same value by chance. */
#define FIRST_RANGE 0.25
#define RANGE_FALL 0.7
#define LEAST_RANGE 1e-9 /* of the objective's size */

/* The round starts again if a range has changed by this factor since an end has ended. */
#define OTHER_SCALE 2.5
enum { MOST_PASSES = 6 };

/* As shares of its gap: how far a blend may lie from its aim's ray to be taken where it is, and behind the best design
 * for that aim to be taken at all. */
#define LEEWAY 0.6
#define MOST_LAG 0.25

#define OFF_RAY 0.1 /* of its gap: how far from its ray a descent may end */

/* A lane's task is an end's number, or one of these. */
enum { BLEND = INT32_MAX - 1, GAP };

void moea_round_init(moea_round *self, moea_arena *arena, const moea_search *search)
{
    const size_t n_obj = search->designs.n_obj, gaps = (n_obj > 2 ? SURFACE_GAPS : n_obj - 1) * search->pop_size;
    *self = (moea_round){.least_gain = FIRST_GAIN, .n_obj = n_obj, .n_ends = n_obj > 2 ? 2 * n_obj : n_obj};
    self->capacity = self->n_ends + MOEA_MIN(gaps, MOST_GAPS);
    self->range = MOEA_ZEROS(arena, double, n_obj);
    self->ended = MOEA_ZEROS(arena, moea_range, n_obj);
    self->sites = MOEA_NEW_TABLE(arena, double, self->capacity, n_obj);
    self->rows = MOEA_NEW(arena, uint32_t, self->capacity);
    self->ranges = MOEA_NEW(arena, moea_range, n_obj);
    self->site_ranges = MOEA_NEW(arena, moea_range, n_obj);
    moea_ranker_init(&self->ranker, arena, self->capacity, n_obj, search->rng.simd);
    moea_aims_init(&self->aims, arena, MOEA_MOST_AIMS, n_obj);
    moea_gap_finder_init(&self->finder, arena, self->capacity, 1, n_obj, search->rng.simd);
}

static void start_pass(moea_round *self)
{
    self->n_started = self->n_sites = 0;
    self->aims.count = 0;
    for (size_t k = 0; k < self->n_obj; k++)
        self->ended[k] = (moea_range){INFINITY, 0};
}

void moea_start_round(moea_round *self, bool is_more_exact, bool is_coarse)
{
    self->least_gain = moea_max((is_more_exact ? TIGHTENING : 1) * self->least_gain, LEAST_GAIN);
    self->n_tasks = is_coarse ? MOEA_MIN((1 + COARSE_GAPS) * self->n_ends, self->capacity) : self->capacity;
    self->n_passes = 0;
    self->is_limited = false;
    start_pass(self);
}

void moea_follow_region(const moea_round *self, moea_local_problem *p, const moea_region *region)
{
    const bool has_limits = (region->kind == MOEA_REGION_LIMITS || self->is_limited) && !region->external;
    for (size_t k = 0; k < region->n_obj; k++)
        p->high[k] = has_limits ? region->limits[k] : INFINITY;
}

/* ---- Goals and their scale ---- */

/* A ray leaves out the objectives whose slopes are 0 already. */
static void set_goal(const moea_round *self, moea_goal goal, uint32_t task)
{
    const bool is_end = task < self->n_ends;
    const double side = moea_max(is_end * FIRST_SIDE_WEIGHT * sqrt(self->least_gain / FIRST_GAIN), MOEA_LEAST_WEIGHT);
    for (size_t k = 0; k < self->n_obj; k++) {
        goal.scale[k] = 1 / (self->range[k] > 0 ? self->range[k] : 2 * moea_half_width(self->ranges[k]));
        goal.slope[k] = is_end || goal.slope[k] == 0 ? 0 : goal.scale[k];
        goal.weight[k] = (is_end && (task < self->n_obj) == (k == task % self->n_obj) ? 1 : side) * goal.scale[k];
    }
}

static void set_ray(const moea_round *self, moea_goal goal, const double *anchor, uint32_t ignored)
{
    for (size_t k = 0; k < self->n_obj; k++) {
        goal.anchor[k] = anchor[k];
        goal.slope[k] = k != ignored;
    }
    set_goal(self, goal, GAP);
}

void moea_aim_descent(moea_round *self, const moea_local_problem *p, moea_exact_descent *descent, uint32_t end)
{
    for (size_t k = 0; k < p->n_obj; k++) {
        const bool is_new = self->range[k] == 0;
        for (size_t j = 0; j < p->n && is_new; j++)
            self->range[k] += FIRST_RANGE * fabs(descent->model.J[k * p->n + j]);
        if (is_new && !(self->range[k] > 1 / MOEA_MOST_DERIVATIVE))
            self->range[k] = 1;
    }
    set_ray(self, descent->goal, descent->model.base.y, MOEA_NONE);
    set_goal(self, descent->goal, end);
    descent->least_gain = p->n_obj > 1 ? self->least_gain / END_WIDTH : 0;
}

static void take_ranges(moea_round *self, const moea_range *ranges, double fall)
{
    for (size_t k = 0; k < self->n_obj && self->n_obj > 1; k++) {
        const double size = moea_max(fabs(ranges[k].low), fabs(ranges[k].high));
        const double range = moea_max(ranges[k].high - ranges[k].low, fall * self->range[k]);
        if (self->range[k] > 0 && range > moea_max(LEAST_RANGE * size, 1 / MOEA_MOST_DERIVATIVE))
            self->range[k] = moea_min(range, DBL_MAX);
    }
}

static bool is_off_scale(const moea_round *self)
{
    bool is_off = false;
    for (size_t k = 0; k < self->n_obj; k++)
        is_off |=
            OTHER_SCALE * self->ended[k].low < self->range[k] || self->ended[k].high > OTHER_SCALE * self->range[k];
    return is_off && self->n_passes < MOST_PASSES;
}

/* ---- The sites ---- */

static double *site_at(const moea_round *self, size_t i)
{
    return self->sites + i * self->n_obj;
}

/* Those that no other dominates, whose ranges it takes. With more than two objectives they need not span the front. */
static moea_front_rows view_sites(moea_round *self, moea_front_rows front)
{
    size_t count = moea_first_front(&self->ranker, self->sites, self->n_sites, self->rows);
    count = isinf(*site_at(self, self->rows[0])) ? 0 : count;
    moea_find_ranges(self->sites, self->rows, count, self->n_obj, self->site_ranges);
    take_ranges(self, self->n_obj > 2 && front.count >= self->n_obj ? front.ranges : self->site_ranges, 0);
    for (size_t k = 0; k < self->n_obj; k++)
        self->site_ranges[k].high = self->site_ranges[k].low + self->range[k];
    return (moea_front_rows){self->sites, self->rows, count, self->site_ranges};
}

/* The front may have a better design there by now, which then becomes the site. */
static const double *design_at(const moea_round *self, const moea_local_problem *p, const moea_search *search,
                               moea_front_rows front, moea_goal goal, size_t site)
{
    set_ray(self, goal, site_at(self, site), MOEA_NONE);
    const uint32_t best = moea_find_best(p, search, front, goal);
    if (best == MOEA_NONE)
        return NULL;
    moea_copy(site_at(self, site), moea_f(&search->designs, best), self->n_obj);
    return moea_z(&search->designs, best);
}

static void take_site(moea_round *self, const moea_local_problem *p, moea_lane *lane, moea_search *search)
{
    const moea_goal goal = lane->descent.goal;
    const bool is_end = lane->task < MOEA_MIN(self->n_sites, self->n_ends);
    const uint32_t best = moea_find_best(p, search, moea_view_front(search, self->ranges), goal);
    if (best != MOEA_NONE && (is_end || self->n_sites < self->capacity))
        moea_copy(site_at(self, is_end ? lane->task : self->n_sites++), moea_f(&search->designs, best), self->n_obj);
    for (size_t k = 0; k < self->n_obj && is_end && lane->has_base; k++)
        self->ended[k] = (moea_range){moea_min(1 / goal.scale[k], self->ended[k].low),
                                      moea_max(1 / goal.scale[k], self->ended[k].high)};
    lane->state = MOEA_LANE_FREE;
}

/* ---- The ends ---- */

static void start_end(moea_round *self, moea_lanes *lanes, moea_lane *lane, moea_search *search)
{
    const moea_front_rows front = moea_view_front(search, self->ranges);
    const moea_goal goal = lane->descent.goal;
    const uint32_t end = (uint32_t)self->n_started++;
    for (size_t k = 0; k < self->n_obj; k++) {
        goal.anchor[k] = front.ranges[k].low;
        site_at(self, end)[k] = INFINITY;
    }
    self->n_sites = end + 1;
    set_goal(self, goal, end);
    const uint32_t best = moea_find_best(&lanes->problem, search, front, goal);
    moea_start_lane_near(lanes, lane, end, search, best != MOEA_NONE ? best : search->population.slot[0]);
}

/* Each goal follows the scale, as the ends move apart. */
static void follow_ends(moea_round *self, moea_lanes *lanes)
{
    bool has_moved = false;
    for (moea_lane *lane = lanes->lane; lane < lanes->lane + lanes->capacity; lane++) {
        if (lane->state == MOEA_LANE_FREE || lane->task >= self->n_sites || !lane->has_base)
            continue;
        moea_copy(site_at(self, lane->task), lane->descent.model.base.y, self->n_obj);
        has_moved |= lane->descent.n_steps > 1;
    }
    if (!has_moved)
        return;
    moea_find_ranges(self->sites, NULL, self->n_sites, self->n_obj, self->site_ranges);
    take_ranges(self, self->site_ranges, RANGE_FALL);
    for (moea_lane *lane = lanes->lane; lane < lanes->lane + lanes->capacity; lane++)
        if (lane->state == MOEA_LANE_BUSY && lane->task < self->n_ends)
            set_goal(self, lane->descent.goal, lane->task);
}

/* ---- The gaps ---- */

static void suit_to_gap(const moea_round *self, moea_exact_descent *descent, double width)
{
    descent->least_gain = self->least_gain / width;
    descent->leeway = OFF_RAY * width;
}

/* While there are fewer gaps than lanes, several share one, and spread out over it. */
static bool start_gap(moea_round *self, moea_lanes *lanes, moea_lane *lane, moea_search *search, moea_front_rows front,
                      moea_front_rows sites)
{
    const moea_local_problem *p = &lanes->problem;
    moea_exact_descent *descent = &lane->descent;
    moea_gap gap;
    if (moea_find_gaps(&self->finder, &self->aims, &search->rng, sites, 1, &gap) == 0)
        return false;
    if (moea_count_busy(lanes) + 1 >= sites.count && moea_count_busy(lanes) > 0)
        gap.share = moea_uniform(&search->rng);
    const double *near = design_at(self, p, search, front, descent->goal, gap.from), *from = site_at(self, gap.from);
    const double *far = design_at(self, p, search, front, descent->goal, gap.to), *to = site_at(self, gap.to);
    double width = 0;
    for (size_t k = 0; k < p->n_obj; k++) {
        descent->goal.anchor[k] = (1 - gap.share) * from[k] + gap.share * to[k];
        width = moea_max(fabs(to[k] - from[k]) / self->range[k], width);
    }
    self->n_started++;
    if (!near || !far || !(width > 0))
        return near && far;
    moea_interpolate(p, near, far, gap.share, lanes->work.scratch, descent->search.wanted);
    set_ray(self, descent->goal, descent->goal.anchor, gap.ignored);
    moea_start_lane(lanes, lane, BLEND);
    suit_to_gap(self, descent, width);
    return true;
}

/* A blend of two basins may be worse than either. Otherwise the ray goes through it, if it is near enough. */
static void take_blend(const moea_round *self, moea_lanes *lanes, moea_lane *lane, moea_search *search)
{
    const moea_local_problem *p = &lanes->problem;
    const moea_goal goal = lane->descent.goal;
    const double *f = lane->descent.model.base.y, width = self->least_gain / lane->descent.least_gain;
    const uint32_t best = moea_find_best(p, search, moea_view_front(search, self->ranges), goal);
    const double level = lane->has_base ? moea_chebyshev_value(p, goal, f) : INFINITY;
    lane->task = GAP;
    if (best != MOEA_NONE && level > moea_chebyshev_value(p, goal, moea_f(&search->designs, best)) + MOST_LAG * width) {
        moea_start_lane_near(lanes, lane, GAP, search, best);
        suit_to_gap(self, &lane->descent, width);
        return;
    }
    bool is_near = lane->has_base;
    for (size_t k = 0; k < p->n_obj && is_near; k++)
        is_near = goal.slope[k] == 0 || level - goal.slope[k] * (f[k] - goal.anchor[k]) <= LEEWAY * width;
    if (is_near)
        moea_copy(goal.anchor, f, p->n_obj);
}

/* ---- Planning ---- */

static void hear(moea_round *self, moea_lanes *lanes, moea_lane *lane, moea_search *search)
{
    if (lane->task == BLEND && lane->state >= MOEA_LANE_ARRIVED)
        take_blend(self, lanes, lane, search);
    if (lane->state == MOEA_LANE_ARRIVED && lane->task < self->n_ends)
        moea_aim_descent(self, &lanes->problem, &lane->descent, lane->task);
    if (lane->state == MOEA_LANE_ARRIVED)
        moea_set_off(lanes, lane);
    if (lane->state == MOEA_LANE_ENDED)
        take_site(self, &lanes->problem, lane, search);
}

/* Returns whether it has changed anything. The gaps wait for the ends, and another pass for all. */
static bool start_task(moea_round *self, moea_lanes *lanes, moea_search *search)
{
    const moea_region *region = &search->candidates.region;
    const bool is_idle = moea_count_busy(lanes) == 0, is_end = self->n_started < self->n_ends;
    moea_lane *lane = moea_find_free_lane(lanes, is_end ? self->n_ends : lanes->width);
    if (lane && is_end)
        start_end(self, lanes, lane, search);
    if (!lane || is_end || (self->n_started == self->n_ends && !is_idle))
        return lane && is_end;
    const moea_front_rows front = moea_view_front(search, self->ranges), sites = view_sites(self, front);
    const bool needs_limits = region->kind == MOEA_REGION_FRACTIONS && !region->external && !self->is_limited;
    if (!needs_limits && !is_off_scale(self))
        return self->n_started < self->n_tasks && start_gap(self, lanes, lane, search, front, sites);
    if (!is_idle)
        return false;
    self->is_limited |= !is_off_scale(self);
    self->n_passes += is_off_scale(self);
    moea_follow_region(self, &lanes->problem, region);
    start_pass(self);
    return true;
}

bool moea_plan_round(moea_round *self, moea_lanes *lanes, moea_search *search)
{
    if (self->n_started <= self->n_ends)
        follow_ends(self, lanes);
    for (size_t i = 0; i < lanes->capacity; i++)
        hear(self, lanes, &lanes->lane[i], search);
    while (start_task(self, lanes, search))
        continue;
    return moea_count_busy(lanes) > 0;
}

void moea_transfer_round(moea_stream *stream, moea_round *self)
{
    moea_transfer_64(stream, &self->least_gain, 1);
    moea_transfer_size(stream, &self->n_tasks, 0, self->capacity);
    moea_transfer_size(stream, &self->n_started, 0, self->capacity);
    moea_transfer_size(stream, &self->n_passes, 0, MOST_PASSES);
    moea_transfer_flag(stream, &self->is_limited);
    moea_transfer_64(stream, self->range, self->n_obj);
    moea_transfer_64(stream, self->ended, 2 * self->n_obj);
    moea_transfer_size(stream, &self->n_sites, MOEA_MIN(self->n_started, self->n_ends), self->capacity);
    moea_transfer_64(stream, self->sites, self->n_sites * self->n_obj);
    for (size_t i = 0; i < self->n_sites * self->n_obj; i++)
        moea_stream_require(stream, !isnan(self->sites[i]));
    moea_transfer_aims(stream, &self->aims, self->n_obj);
}
