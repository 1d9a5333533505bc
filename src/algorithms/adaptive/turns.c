/* The constants were tuned on the tuning problems of benchmarks/problems/smooth and suite.py. */
#include "algorithms/adaptive/turns.h"

#include "base/memory.h"
#include "base/vmath.h"

/* In designs. A second size is the fuzzers'. */
enum {
    FIRST_TURN = MOEA_SIZE(40, 4),
    FIRST_DUE = MOEA_SIZE(60, 4), /* the ends; the others follow when those have paid, or else are due much later */
    FIRST_DUE_PER_VARIABLE = MOEA_SIZE(2, 0),
    FIRST_DUE_BATCHES = MOEA_SIZE(20, 0), /* a descent takes so many generations, however large they are */
    LATER_DUE = MOEA_SIZE(1000, 20),
    LATER_DUE_PER_VARIABLE = MOEA_SIZE(20, 0),
    LEAST_EVOLUTION = MOEA_SIZE(60, 6), /* a turn, or one in EVOLUTION_FRACTION of the run so far if that is more */
    EVOLUTION_FRACTION = 10,
    LEAST_COST = MOEA_SIZE(30, 2),
};

/* Waits, in times the cost of the last turn. */
#define WAIT 5
#define EVOLUTION_WAIT 8
#define URGENT_WAIT 0.25
enum {
    MOST_LOSSES = 30,
    MOST_EVOLUTION_LOSSES = 2
}; /* evolution alone can leave a basin, so it is never put off long */

/* Factors on the advance of descents, since filling later spreads their gains. */
#define ENDS_BONUS 2
#define DEEPENING_BONUS 6

#define LEAST_ADVANCE 1e-4   /* of a turn of refinement; less is not worth its arithmetic */
#define EVOLUTION_LOSES 0.05 /* below this share of the best rate */
#define IDLE_RATE 1e-5       /* evolution can spare a turn below it, which is 1% of the volume in 1,000 evaluations */

void moea_turns_init(moea_turns *self, size_t n, size_t batch)
{
    *self = (moea_turns){.activity = MOEA_EVOLVING};
    self->due[MOEA_FINDING_ENDS] =
        MOEA_MAX(FIRST_DUE + FIRST_DUE_PER_VARIABLE * n, FIRST_DUE_BATCHES * (uint64_t)batch);
    for (int own = MOEA_DEEPENING; own < MOEA_EVOLVING; own++)
        self->due[own] = LATER_DUE + LATER_DUE_PER_VARIABLE * n;
}

void moea_postpone_refinement(moea_turns *self, uint64_t until)
{
    for (int own = 0; own < MOEA_EVOLVING; own++)
        self->due[own] = MOEA_MAX(self->due[own], until);
}

static bool is_possible(const moea_turns *self, int own)
{
    return own == MOEA_EVOLVING || self->possible >> own & 1;
}

/* Looking at the front takes time, so a turn goes on while no other activity could follow it. */
bool moea_keeps_evolving(const moea_turns *self, uint64_t now, bool has_rival)
{
    if (self->activity != MOEA_EVOLVING || self->began == 0)
        return self->activity == MOEA_EVOLVING && now < FIRST_TURN;
    for (int own = 0; own < MOEA_EVOLVING; own++)
        has_rival |= is_possible(self, own) && (self->rate[own] > 0 || self->due[own] <= now);
    return !has_rival || now - self->began < MOEA_MAX(LEAST_EVOLUTION, self->began / EVOLUTION_FRACTION);
}

static bool has_won(const moea_turns *self, size_t own)
{
    if (own != MOEA_EVOLVING)
        return self->rate[own] > self->rate[MOEA_EVOLVING];
    for (int other = 0; other < MOEA_EVOLVING; other++)
        if (self->rate[own] < EVOLUTION_LOSES * self->rate[other])
            return false;
    return true;
}

void moea_end_turn(moea_turns *self, uint64_t now, double advance, bool is_urgent)
{
    const size_t own = self->activity;
    const bool evolves = own == MOEA_EVOLVING, descends = own <= MOEA_DEEPENING;
    const double cost = (double)MOEA_MAX(now - self->began, 1);
    const double bonus = own == MOEA_FINDING_ENDS ? ENDS_BONUS : descends ? DEEPENING_BONUS : 1;
    self->rate[own] = evolves || advance >= LEAST_ADVANCE ? bonus * advance / cost : 0;
    const bool won = has_won(self, own);
    const bool is_spent = self->rate[own] == 0 && (own == MOEA_DEEPENING || own == MOEA_FILLING); /* it counts twice */
    self->losses[own] =
        won ? 0 : MOEA_MIN(self->losses[own] + 1 + is_spent, evolves ? MOST_EVOLUTION_LOSSES : MOST_LOSSES);
    const double wait = (evolves ? EVOLUTION_WAIT : is_urgent ? URGENT_WAIT : WAIT) * moea_max(cost, LEAST_COST);
    self->due[own] = now + (uint64_t)moea_min(ldexp(wait, (int)self->losses[own]), 0x1p53);
    for (size_t next = own + 1; won && descends && next <= MOEA_FILLING; next++)
        self->due[next] = now;
}

void moea_start_turn(moea_turns *self, uint64_t now, size_t possible)
{
    self->began = now;
    self->possible = possible;
    self->activity = MOEA_EVOLVING;
    for (int own = 0; own < MOEA_ACTIVITIES; own++) {
        if (is_possible(self, own) && (self->due[own] <= now || self->rate[own] > self->rate[self->activity]))
            self->activity = (size_t)own;
        if (is_possible(self, own) && self->due[own] <= now)
            return;
    }
}

/* Scouts mostly lose, and that must not put off the ordinary turns of the ends for ever. */
bool moea_give_spare_turn_to_ends(moea_turns *self, uint64_t now)
{
    if (self->activity != MOEA_EVOLVING || self->due[MOEA_EVOLVING] <= now || self->rate[MOEA_EVOLVING] >= IDLE_RATE)
        return false;
    self->activity = MOEA_FINDING_ENDS;
    self->losses[MOEA_FINDING_ENDS] = MOEA_MIN(self->losses[MOEA_FINDING_ENDS], 1);
    return true;
}

void moea_transfer_turns(moea_stream *stream, moea_turns *self, uint64_t now)
{
    moea_transfer_size(stream, &self->activity, 0, MOEA_EVOLVING);
    moea_transfer_size(stream, &self->possible, 0, (1u << MOEA_EVOLVING) - 1);
    moea_transfer_count(stream, &self->began);
    moea_stream_require(stream, self->began <= now);
    for (int own = 0; own < MOEA_ACTIVITIES; own++) {
        moea_transfer_64(stream, &self->rate[own], 1);
        moea_transfer_count(stream, &self->due[own]);
        moea_transfer_size(stream, &self->losses[own], 0, MOST_LOSSES);
        moea_stream_require(stream, self->rate[own] >= 0 && self->rate[own] <= DEEPENING_BONUS);
    }
}
