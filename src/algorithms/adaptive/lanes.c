#include "algorithms/adaptive/lanes.h"

#include "algorithms/adaptive/archiving.h"
#include "algorithms/adaptive/birth.h"

/* The lanes have at most so many values in all, 512 MB, of which only those in use take up memory. */
enum { MOST_LANES = MOEA_SIZE(64, 3), MOST_VALUES = 1 << 26 };

/* A design is lost once so many times as many others have come back as were in flight beside it. */
enum { PATIENCE = 4 };

#define NEAR 1e-7 /* of the way to a random design */

static size_t count_told(const moea_local_problem *p)
{
    return p->n_measured * p->n_var;
}

void moea_lanes_init(moea_lanes *self, moea_arena *arena, const moea_search *search)
{
    moea_local_problem *p = &self->problem;
    moea_local_problem_init(p, arena, search->problem, &search->space, search->rng.simd);
    self->capacity = MOEA_MIN(MOEA_MAX(MOST_VALUES / (moea_secants_size(p) + 2 * p->m * p->n_var), 1), MOST_LANES);
    self->width = search->options.batch == MOEA_AUTO ? 1 : MOEA_MIN((size_t)search->options.batch, self->capacity);
    moea_exact_work_init(&self->work, arena, p);
    moea_derivative_check_init(&self->check, arena, p);
    self->is_in_flight = MOEA_NEW(arena, uint8_t, self->capacity);
    self->lane = MOEA_ZEROS(arena, moea_lane, self->capacity);
    for (size_t i = 0; i < self->capacity && self->lane; i++) {
        moea_exact_descent_init(&self->lane[i].descent, arena, p, &self->work);
        self->lane[i].derivatives = MOEA_NEW(arena, double, count_told(p));
    }
}

size_t moea_count_busy(const moea_lanes *self)
{
    size_t count = 0;
    for (size_t i = 0; i < self->capacity; i++)
        count += self->lane[i].state != MOEA_LANE_FREE;
    return count;
}

moea_lane *moea_find_free_lane(moea_lanes *self, size_t most)
{
    for (size_t i = 0; i < MOEA_MIN(most, self->capacity); i++)
        if (self->lane[i].state == MOEA_LANE_FREE)
            return &self->lane[i];
    return NULL;
}

/* What it wanted before is no longer wanted. */
static void move_on(moea_lane *lane, size_t state)
{
    lane->state = state;
    lane->ticket++;
    lane->deadline = 0;
    lane->has_derivatives = false;
}

static void follow_descent(moea_lane *lane)
{
    move_on(lane, lane->descent.stage == MOEA_EXACT_IDLE ? MOEA_LANE_ENDED : MOEA_LANE_BUSY);
}

void moea_start_lane(moea_lanes *self, moea_lane *lane, uint32_t task)
{
    lane->task = task;
    lane->has_base = false;
    moea_start_exact_descent(&lane->descent, &self->problem);
    follow_descent(lane);
}

void moea_start_lane_near(moea_lanes *self, moea_lane *lane, uint32_t task, moea_search *search, uint32_t slot)
{
    const double *z = moea_z(&search->designs, slot);
    double *wanted = lane->descent.search.wanted;
    moea_sample(&search->space, &search->rng, 1, wanted);
    moea_step_between(&self->problem, z, wanted, self->work.scratch);
    moea_take_step(&self->problem, z, NEAR, self->work.scratch, wanted);
    moea_start_lane(self, lane, task);
}

void moea_set_off(moea_lanes *self, moea_lane *lane)
{
    MOEA_ASSERT(lane->state == MOEA_LANE_ARRIVED);
    moea_take_first_step(&lane->descent, &self->problem, &self->work);
    follow_descent(lane);
}

/* ---- What is wanted ---- */

moea_lane *moea_lane_of(const moea_lanes *self, uint32_t origin)
{
    const moea_birth birth = moea_birth_of(origin);
    moea_lane *lane = birth.op == MOEA_DESCENDED && birth.step < self->capacity ? &self->lane[birth.step] : NULL;
    return lane && (lane->state == MOEA_LANE_BUSY || lane->state == MOEA_LANE_CHECKING) &&
                   birth.restarts == lane->ticket
               ? lane
               : NULL;
}

size_t moea_list_lanes_designs(moea_lanes *self, const moea_search *search, const moea_trials *trials, size_t *cursor,
                               size_t most, double *children, uint32_t *origins)
{
    const size_t n_var = self->problem.n_var;
    size_t count = 0;
    if (*cursor == 0) {
        memset(self->is_in_flight, false, self->capacity);
        for (size_t i = 0; i < trials->n_pending; i++) {
            const moea_lane *lane = moea_lane_of(self, search->designs.record[trials->pending[i]].origin);
            if (lane)
                self->is_in_flight[lane - self->lane] = true;
        }
    }
    for (; count < most && *cursor < self->capacity; ++*cursor) {
        const moea_lane *lane = &self->lane[*cursor];
        if (lane->state == MOEA_LANE_FREE || self->is_in_flight[*cursor])
            continue;
        moea_copy(children + count * n_var, lane->descent.search.wanted, n_var);
        origins[count++] = moea_origin_of((moea_birth){MOEA_DESCENDED, lane->ticket, (uint16_t)*cursor});
    }
    return count;
}

/* ---- Answers ---- */

typedef enum { FAILED, FLAWED, WHOLE } quality;

/* Sets work.answer. A derivative that is not finite keeps its last value, or starts at 0. One by an idle variable is 0.
 */
static quality read_answer(moea_lanes *self, const moea_lane *lane, const moea_designs *designs, uint32_t slot)
{
    const moea_local_problem *p = &self->problem;
    const moea_local_model answer = self->work.answer;
    if (!lane->has_derivatives || !moea_set_point(p, answer.base, moea_z(designs, slot), moea_x(designs, slot),
                                                  moea_f(designs, slot), moea_g(designs, slot)))
        return FAILED;
    double *rate = self->work.scratch;
    size_t n_flaws = 0, n_read = 0;
    moea_find_rates(p, answer.base.z, rate);
    for (size_t i = 0; i < p->n_measured; i++) {
        for (size_t j = 0; j < p->n; j++) {
            const bool is_read = !moea_is_idle(p, answer.base.z, j);
            const double value = !is_read ? 0 : rate[j] * lane->derivatives[i * p->n_var + p->column[j]];
            const bool is_sound = fabs(value) <= MOEA_MOST_DERIVATIVE;
            answer.J[i * p->n + j] = is_sound ? value : lane->has_base ? lane->descent.model.J[i * p->n + j] : 0;
            n_flaws += !is_sound;
            n_read += is_read;
        }
    }
    moea_differentiate_linear(p, answer.base.z, answer.J);
    return n_flaws == 0 ? WHOLE : n_flaws < n_read ? FLAWED : FAILED;
}

static void take_start(moea_lanes *self, moea_lane *lane, moea_search *search, quality answer)
{
    moea_exact_descent *descent = &lane->descent;
    if (answer == FAILED) {
        descent->stage = MOEA_EXACT_IDLE;
        follow_descent(lane);
        return;
    }
    moea_take_exact_start(descent, &self->problem, &self->work);
    lane->has_base = true;
    move_on(lane, self->is_checked || answer != WHOLE ? MOEA_LANE_ARRIVED : MOEA_LANE_CHECKING);
    if (lane->state == MOEA_LANE_CHECKING)
        moea_start_derivative_check(&self->check, &self->problem, descent->model, &search->rng, descent->search.wanted);
    self->is_checked |= answer == WHOLE;
}

/* Its step is also the first to show some curvature. */
static void take_check(moea_lanes *self, moea_lane *lane, moea_search *search, quality answer)
{
    const moea_local_problem *p = &self->problem;
    const moea_local_model *whole = answer == WHOLE ? &self->work.answer : NULL;
    moea_exact_descent *descent = &lane->descent;
    if (whole && self->check.n_steps == 0)
        moea_remember_secant(&descent->secants, p, descent->model, whole->base.z, whole->J);
    const bool goes_on = moea_give_to_derivative_check(&self->check, p, descent->model, whole, descent->search.wanted);
    const uint32_t wrong = goes_on ? MOEA_NONE : moea_find_wrong_output(&self->check, p);
    move_on(lane, goes_on ? MOEA_LANE_CHECKING : MOEA_LANE_ARRIVED);
    if (wrong == MOEA_NONE)
        return;
    search->mismatch =
        (moea_mismatch){true, wrong, self->check.by_derivatives[wrong], self->check.by_difference[wrong]};
    self->is_checked = false;
    for (lane = self->lane; lane < self->lane + self->capacity; lane++) {
        lane->descent.stage = MOEA_EXACT_IDLE;
        lane->descent.secants.count = 0;
        move_on(lane, MOEA_LANE_FREE);
    }
}

static void give(moea_lanes *self, moea_lane *lane, moea_search *search, quality answer)
{
    if (lane->state == MOEA_LANE_CHECKING) {
        take_check(self, lane, search, answer);
    } else if (!lane->has_base) {
        take_start(self, lane, search, answer);
    } else {
        moea_give_to_exact_descent(&lane->descent, &self->problem, &self->work, answer == FAILED);
        follow_descent(lane);
    }
}

/* A shorter step would lack the fixed values too. */
static void give_up(moea_lanes *self, moea_lane *lane, moea_search *search)
{
    if (moea_is_as_dictated(&self->problem, lane->descent.search.wanted)) {
        give(self, lane, search, FAILED);
        return;
    }
    self->is_checked &= lane->state != MOEA_LANE_CHECKING;
    lane->descent.stage = MOEA_EXACT_IDLE;
    follow_descent(lane);
}

void moea_take_lanes_answers(moea_lanes *self, moea_search *search, bool keeps_apart)
{
    moea_candidates *candidates = &search->candidates;
    size_t n_answers = 0;
    for (size_t row = candidates->members; row < candidates->count; row++) {
        const uint32_t slot = candidates->slot[row];
        moea_lane *lane = moea_lane_of(self, search->designs.record[slot].origin);
        if (!lane)
            continue;
        n_answers++;
        give(self, lane, search, read_answer(self, lane, &search->designs, slot));
        if (keeps_apart)
            moea_keep_apart(search, row);
    }
    const size_t side_by_side = candidates->n_asked + (size_t)search->n_waiting;
    if (side_by_side > n_answers)
        self->width = MOEA_MIN(side_by_side, self->capacity);
    for (moea_lane *lane = self->lane; lane < self->lane + self->capacity; lane++)
        if (lane->deadline > 0 && moea_searched_afterwards(search) >= lane->deadline)
            give_up(self, lane, search);
}

void moea_set_deadlines(moea_lanes *self, const moea_search *search)
{
    const size_t n_busy = moea_count_busy(self);
    const uint64_t beside = search->n_waiting + (n_busy > search->pop_size ? n_busy : 0);
    for (moea_lane *lane = self->lane; lane < self->lane + self->capacity; lane++)
        if (lane->state != MOEA_LANE_FREE && lane->deadline == 0)
            lane->deadline = moea_n_searched(search) + PATIENCE * (beside + n_busy - 1) + 2;
}

void moea_transfer_lanes(moea_stream *stream, moea_lanes *self)
{
    const moea_local_problem *p = &self->problem;
    size_t n_checking = 0;
    moea_transfer_size(stream, &self->width, 1, self->capacity);
    moea_transfer_flag(stream, &self->is_checked);
    for (moea_lane *lane = self->lane; lane < self->lane + self->capacity; lane++) {
        moea_transfer_size(stream, &lane->state, MOEA_LANE_FREE, MOEA_LANE_CHECKING);
        moea_transfer_bytes(stream, &lane->ticket, 1);
        moea_transfer_exact_descent(stream, &lane->descent, p);
        const size_t stage = lane->descent.stage;
        moea_stream_require(stream, (lane->state == MOEA_LANE_FREE) == (stage == MOEA_EXACT_IDLE));
        if (lane->state == MOEA_LANE_FREE)
            continue;
        lane->has_base = stage != MOEA_EXACT_STARTING;
        moea_transfer_u32(stream, &lane->task, 1);
        moea_transfer_count(stream, &lane->deadline);
        moea_transfer_flag(stream, &lane->has_derivatives);
        moea_transfer_64(stream, lane->derivatives, lane->has_derivatives ? count_told(p) : 0);
        if (lane->state == MOEA_LANE_CHECKING) {
            moea_stream_require(stream, lane->has_base && self->is_checked && n_checking++ == 0);
            moea_transfer_derivative_check(stream, &self->check, p);
        }
    }
}
