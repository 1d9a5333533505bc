/* The descents with the caller's derivatives that are under way. Each has a lane, and wants one design at a time.
 *
 * As in jobs.h, their state changes in survival, and a design's origin has its lane and a ticket. The first descent
 * that gets a whole Jacobian checks the derivatives before it goes on. */
#ifndef MOEA_ADAPTIVE_LANES_H
#define MOEA_ADAPTIVE_LANES_H

#include "algorithms/search.h"
#include "local/derivative_check.h"
#include "local/exact_descent.h"

/* What a lane waits for: a task, a design, or in planning its goal or to be heard. */
enum { MOEA_LANE_FREE, MOEA_LANE_BUSY, MOEA_LANE_CHECKING, MOEA_LANE_ARRIVED, MOEA_LANE_ENDED };

typedef struct {
    moea_exact_descent descent;
    size_t state;
    uint32_t task; /* its owner's note */
    bool has_base; /* the descent has got as far as that */

    uint8_t ticket;
    uint64_t deadline; /* in designs searched: what has not been answered by then has been lost */
    bool has_derivatives;
    double *derivatives; /* as they were told */
} moea_lane;

typedef struct {
    moea_local_problem problem;
    size_t capacity, width; /* the second: how many designs the caller evaluates side by side */
    moea_lane *lane;
    moea_derivative_check check;
    bool is_checked; /* or is being checked */
    moea_exact_work work;
    uint8_t *is_in_flight; /* scratch */
} moea_lanes;

void moea_lanes_init(moea_lanes *lanes, moea_arena *arena, const moea_search *search);

/* The lanes that are not free. */
size_t moea_count_busy(const moea_lanes *lanes);

/* One of the first `most`, or NULL. */
moea_lane *moea_find_free_lane(moea_lanes *lanes, size_t most);

/* Starts a descent at the coordinates in its search.wanted. */
void moea_start_lane(moea_lanes *lanes, moea_lane *lane, uint32_t task);

/* The same next to an evaluated design, which cannot be asked for again. */
void moea_start_lane_near(moea_lanes *lanes, moea_lane *lane, uint32_t task, moea_search *search, uint32_t slot);

/* For one that has arrived, and has been given its goal. */
void moea_set_off(moea_lanes *lanes, moea_lane *lane);

/* The lane that wants the design with this origin, or NULL. */
moea_lane *moea_lane_of(const moea_lanes *lanes, uint32_t origin);

/* As a `request` hook. */
size_t moea_list_lanes_designs(moea_lanes *lanes, const moea_search *search, const moea_trials *trials, size_t *cursor,
                               size_t most, double *children, uint32_t *origins);

/* Before survival: passes each newcomer to its lane, and gives up the designs that are lost. With `keeps_apart` they
 * stay out of the population. */
void moea_take_lanes_answers(moea_lanes *lanes, moea_search *search, bool keeps_apart);

/* After planning. */
void moea_set_deadlines(moea_lanes *lanes, const moea_search *search);

void moea_transfer_lanes(moea_stream *stream, moea_lanes *lanes);

#endif
