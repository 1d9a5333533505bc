/* The constants were tuned on the tuning problems of benchmarks/problems/derivatives. */
#include "algorithms/adaptive/continuation.h"

#include "algorithms/adaptive/front_view.h"
#include "algorithms/lending.h"

/* What the activities of turns.h are here. */
enum { SCOUTING = MOEA_FINDING_ENDS, ROUND = MOEA_DEEPENING, FROM_CHILDREN = MOEA_MENDING };

/* A turn of scouts or children starts no more after so many designs, or after one in so many of the run so far. */
enum { TURN_ELSEWHERE = MOEA_SIZE(30, 3), ELSEWHERE_FRACTION = 20 };

#define CHURN 1e-3 /* the advance that a round brings by its number of designs alone */

enum { MOST_BREEDING = 16 }; /* tries for a child with new discrete values */

/* After other turns have advanced the front by so much, the next round is no more exact than the last; or is coarse,
 * since they may do so again. */
#define SMALL_SURPRISE 1e-3
#define LARGE_SURPRISE 0.03

/* Of each range. The very middle is often a saddle, or a singular point. */
#define OFF_CENTRE 1e-3

static bool has_discrete_variables(const moea_local_problem *p)
{
    for (size_t c = 0; c < p->n_var; c++)
        if ((p->space->integer[c] || moea_is_unordered(p->space->kind[c])) && p->space->lower[c] < p->space->upper[c])
            return true;
    return false;
}

moea_continuation *moea_new_continuation(moea_arena *arena, moea_search *search)
{
    const bool is_possible =
        search->problem->jac && !search->problem->noisy && moea_count_continuous(&search->space) > 0;
    if (search->problem->jac && search->problem->noisy)
        search->advice = "the function is noisy, so its derivatives are not used";
    moea_continuation *self = is_possible ? MOEA_ZEROS(arena, moea_continuation, 1) : NULL;
    if (!self)
        return NULL;
    self->turns.activity = MOEA_EVOLVING;
    moea_advance_meter_init(&self->meter, arena, search->archive.capacity, search->designs.n_obj);
    moea_lanes_init(&self->lanes, arena, search);
    moea_round_init(&self->round, arena, search);
    return self;
}

void moea_centre(const moea_continuation *self, double *z)
{
    const moea_local_problem *p = &self->lanes.problem;
    for (size_t j = 0; j < p->n; j++)
        z[p->column[j]] = moea_coordinate_at(p->space, p->column[j], 0.5 + OFF_CENTRE * (moea_room(p, z, j, -1) - 0.5));
}

static void follow_caller(moea_continuation *self, const moea_search *search)
{
    self->lanes.problem.fixed = search->has_fixed ? search->fixed : NULL;
    moea_follow_region(&self->round, &self->lanes.problem, &search->candidates.region);
}

void moea_teach_continuation(moea_continuation *self, moea_search *search, bool keeps_apart)
{
    follow_caller(self, search);
    moea_take_lanes_answers(&self->lanes, search, keeps_apart);
}

/* ---- Descents from elsewhere ---- */

static bool has_new_discrete_values(const moea_local_problem *p, const moea_search *search, const double *z)
{
    for (size_t i = 0; i < search->population.count; i++)
        if (moea_has_same_discrete_values(p, z, moea_z(&search->designs, search->population.slot[i])))
            return false;
    return true;
}

static void start_elsewhere(moea_continuation *self, moea_lane *lane, moea_search *search, moea_evolution *evolution)
{
    const moea_local_problem *p = &self->lanes.problem;
    double *z = lane->descent.search.wanted;
    if (self->turns.activity == SCOUTING) {
        moea_sample(&search->space, &search->rng, 1, z);
    } else {
        moea_lend_to_parents(search);
        moea_evolution_prepare(evolution, search, false);
        for (int tries = 0; tries == 0 || (tries < MOST_BREEDING && !has_new_discrete_values(p, search, z)); tries++)
            moea_evolution_breed(evolution, search, 0, 1, z, &(uint32_t){0});
        moea_end_loans(search);
    }
    moea_clear_goal(p, lane->descent.goal);
    moea_start_lane(&self->lanes, lane, MOEA_NONE);
}

/* Each goes straight for the front, but for half of the scouts, which go to its ends. */
static void aim(moea_continuation *self, moea_lane *lane, moea_search *search)
{
    const moea_local_problem *p = &self->lanes.problem;
    const moea_front_rows front = moea_view_front(search, self->round.ranges);
    moea_exact_descent *descent = &lane->descent;
    const uint32_t end = self->turns.activity == SCOUTING ? moea_below(&search->rng, 2 * p->n_obj) : MOEA_NONE;
    moea_aim_descent(&self->round, p, descent, end < p->n_obj ? end : MOEA_NONE);
    const uint32_t best = moea_find_best(p, search, front, descent->goal);
    if (best != MOEA_NONE)
        descent->to_beat = moea_goal_value(p, descent->goal, moea_f(&search->designs, best));
    moea_set_off(&self->lanes, lane);
}

static bool plan_elsewhere(moea_continuation *self, moea_search *search, moea_evolution *evolution)
{
    moea_lanes *lanes = &self->lanes;
    moea_lane *lane;
    for (lane = lanes->lane; lane < lanes->lane + lanes->capacity; lane++) {
        if (lane->state == MOEA_LANE_ARRIVED)
            aim(self, lane, search);
        if (lane->state == MOEA_LANE_ENDED)
            lane->state = MOEA_LANE_FREE;
    }
    while (moea_n_searched(search) - self->turns.began <
               MOEA_MAX(TURN_ELSEWHERE, self->turns.began / ELSEWHERE_FRACTION) &&
           (lane = moea_find_free_lane(lanes, lanes->width)))
        start_elsewhere(self, lane, search, evolution);
    return moea_count_busy(lanes) > 0;
}

/* ---- Turns ---- */

/* The first round is coarse where other turns are likely to matter: with discrete variables, or many objectives. */
static void switch_turn(moea_continuation *self, moea_search *search)
{
    const uint64_t now = moea_n_searched(search);
    const moea_front_rows front = moea_view_front(search, self->round.ranges);
    const double advance = moea_measure_advance(&self->meter, front, search->rng.simd);
    const bool is_mixed = has_discrete_variables(&self->lanes.problem);
    if (self->has_begun) {
        self->surprise = self->turns.activity == ROUND ? 0 : self->surprise + advance;
        moea_end_turn(&self->turns, now, self->turns.activity == ROUND && advance < CHURN ? 0 : advance,
                      front.count == 0);
    }
    moea_start_turn(&self->turns, now,
                    1u << ROUND | (self->has_begun ? 1u << SCOUTING | (unsigned)is_mixed << FROM_CHILDREN : 0));
    if (self->turns.activity == ROUND)
        moea_start_round(&self->round, self->has_begun && self->surprise < SMALL_SURPRISE,
                         self->has_begun ? self->surprise > LARGE_SURPRISE
                                         : is_mixed || search->designs.n_obj > MOEA_VOLUME_OBJECTIVES);
    self->has_begun = true;
}

static bool goes_on(moea_continuation *self, moea_search *search, moea_evolution *evolution)
{
    follow_caller(self, search);
    return self->turns.activity == ROUND
               ? moea_plan_round(&self->round, &self->lanes, search)
               : self->turns.activity != MOEA_EVOLVING && plan_elsewhere(self, search, evolution);
}

/* Every turn but evolution's starts a descent, so the loop ends. Wrong derivatives put it back to its beginning. */
void moea_plan_continuation(moea_continuation *self, moea_search *search, moea_evolution *evolution)
{
    if (search->mismatch.is_set && moea_count_busy(&self->lanes) == 0) {
        self->turns = (moea_turns){.activity = MOEA_EVOLVING};
        self->has_begun = false;
        memset(self->round.range, 0, search->designs.n_obj * sizeof *self->round.range);
    }
    if (self->turns.activity == MOEA_EVOLVING) {
        const bool has_start =
            search->population.count > 0 && !moea_lacks_a_value(&search->designs, search->population.slot[0]);
        if (!has_start || search->wants_samples ||
            (self->has_begun && moea_keeps_evolving(&self->turns, moea_n_searched(search), false)))
            return;
        switch_turn(self, search);
    }
    while (self->turns.activity != MOEA_EVOLVING && !goes_on(self, search, evolution))
        switch_turn(self, search);
    moea_set_deadlines(&self->lanes, search);
}

void moea_transfer_continuation(moea_stream *stream, moea_continuation *self, const moea_search *search)
{
    moea_transfer_turns(stream, &self->turns, moea_n_searched(search));
    moea_transfer_advance_meter(stream, &self->meter);
    moea_transfer_lanes(stream, &self->lanes);
    moea_transfer_round(stream, &self->round);
    moea_transfer_flag(stream, &self->has_begun);
    moea_transfer_64(stream, &self->surprise, 1);
    const bool evolves = self->turns.activity == MOEA_EVOLVING;
    moea_stream_require(stream,
                        evolves == (moea_count_busy(&self->lanes) == 0) && (evolves || search->population.count > 0));
}
