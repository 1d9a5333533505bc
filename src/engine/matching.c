#include "engine/matching.h"

#include "engine/offspring.h"
#include "variation/rounding.h"

/* Only so many waiting designs are compared with a told one, starting after the last match. */
enum { MOST_COMPARED = 1 << 14 };

/* The chance that a design which was never asked for may settle one that was. */
#define CONFUSION 0.01

/* The largest rounding, as a share of each range, whose box around so many designs leaves that chance. Their discrete
 * variables must agree too, which makes it smaller. */
static double most_rounding(const moea_engine *self, size_t designs)
{
    double chance = CONFUSION / (double)MOEA_MAX(designs, 1);
    size_t continuous = 0;
    for (size_t j = 0; j < self->problem.n_var; j++) {
        continuous += self->variables.grid[j].count == 0;
        chance = moea_min(chance * (double)MOEA_MAX(self->variables.grid[j].count, 1), 1);
    }
    return continuous && designs ? moea_min(0.5 * moea_pow(chance, 1 / (double)continuous), MOEA_MOST_ROUNDING) : 0;
}

/* Of a design that is pending several times, the first among the offspring, as when they are told in their order. The
 * hash chain's order depends on when the study was loaded. */
static uint32_t find_first_pending(const moea_engine *self, const double *x, uint32_t hash)
{
    const moea_designs *designs = &self->search.designs;
    const uint32_t any = moea_designs_find(designs, x, hash, MOEA_PENDING);
    if (any == MOEA_NONE ||
        moea_designs_find_from(designs, designs->record[any].next, x, hash, MOEA_PENDING) == MOEA_NONE)
        return any;
    for (size_t at = self->offspring.head; at < self->offspring.tail; at++) {
        const uint32_t slot = self->offspring.slot[at];
        if (designs->record[slot].hash == hash && moea_designs_find_from(designs, slot, x, hash, MOEA_PENDING) == slot)
            return slot;
    }
    return any;
}

uint32_t moea_find_asked(const moea_engine *self, const double *x, uint32_t hash, bool without_id, size_t *cursor)
{
    const moea_designs *designs = &self->search.designs;
    const uint32_t *slots = self->offspring.slot + self->offspring.head;
    const size_t count = self->offspring.tail - self->offspring.head;
    uint32_t best = find_first_pending(self, x, hash);
    if (best != MOEA_NONE && !(without_id && self->ids[best]))
        return best;
    best = MOEA_NONE;
    /* A queued design may have been handed out before a recall, but is far less likely to be meant. */
    const double most_of_queued = most_rounding(self, self->offspring.queued + self->offspring.pending);
    double least = moea_max(most_rounding(self, self->offspring.pending), most_of_queued);
    for (size_t k = 0, i = *cursor; k < MOEA_MIN(count, MOST_COMPARED) && least > 0; k++, i++) {
        i = i < count ? i : 0;
        if (designs->record[slots[i]].stage > MOEA_PENDING || (without_id && self->ids[slots[i]]))
            continue;
        const double gap = moea_rounding_gap(&self->variables, moea_x(designs, slots[i]), x, least);
        const bool is_better = gap < least || (gap == least && best != MOEA_NONE && i < *cursor);
        if (is_better && (gap < most_of_queued || designs->record[slots[i]].stage == MOEA_PENDING)) {
            least = gap;
            best = slots[i];
            *cursor = i;
        }
    }
    return best;
}

uint32_t moea_find_outstanding(const moea_engine *self, int64_t id, size_t *cursor)
{
    const uint32_t *slots = self->offspring.slot + self->offspring.head;
    const size_t count = self->offspring.tail - self->offspring.head;
    for (size_t k = 0; k < count; k++, ++*cursor) {
        *cursor = *cursor < count ? *cursor : 0;
        if (self->ids[slots[*cursor]] == id && moea_is_outstanding(self, slots[*cursor]))
            return slots[*cursor];
    }
    return MOEA_NONE;
}

/* The first linear constraint that x misses by more than MOEA_CLOSE, and if it is an equality, by more than rounding
 * its terms to the last place that any of them has in `typed` explains: six sixths in whole percent add up to 102. */
static uint32_t first_row_missed(const moea_engine *self, const double *x, const double *typed)
{
    const moea_problem *p = &self->problem;
    for (uint32_t i = 0; i < p->n_linear; i++) {
        double sum = 0, size = 0, weight = 0, place = 1;
        for (size_t j = 0; j < p->n_var; j++) {
            const double a = p->linear[i * p->n_var + j];
            sum += a * x[j];
            size += fabs(a * x[j]);
            weight += x[j] != 0 && !self->variables.grid[j].count ? fabs(a) : 0;
            place = a != 0 ? moea_min(place, moea_last_place(typed[j])) : place;
        }
        const double rounding = p->linear_lower[i] == p->linear_upper[i] ? 0.5 * place * weight : 0;
        const double slack = moea_max(MOEA_CLOSE * size, rounding) + MOEA_LINEAR_ROUNDED * size;
        if (!(sum >= p->linear_lower[i] - slack && sum <= p->linear_upper[i] + slack))
            return i;
    }
    return MOEA_NONE;
}

moea_fit moea_fit_of(moea_engine *self, const double *x)
{
    const size_t n_var = self->problem.n_var;
    moea_fit fit = {MOEA_FIT_WITHIN, 0};
    for (size_t j = 0; j < n_var; j++) {
        const moea_fit_kind kind =
            moea_applies(&self->variables, x, j) ? moea_fit_of_value(&self->variables, j, x[j]) : MOEA_FIT_WITHIN;
        fit = kind > fit.kind ? (moea_fit){kind, j} : fit;
    }
    if (fit.kind == MOEA_FIT_INVALID)
        return fit;
    double *snapped = self->one_design;
    moea_snap_designs(&self->variables, x, 1, snapped);
    if (!self->variables.is_plain && moea_check_designs(&self->variables, "", snapped, 0, 1, false, NULL))
        return (moea_fit){MOEA_FIT_INVALID, n_var + self->linear.n_rows};
    if (fit.kind == MOEA_FIT_FAR || self->linear.n_rows == 0)
        return fit;
    const uint32_t far = moea_linear_violated(&self->linear, snapped, MOEA_NEAR);
    const uint32_t near = moea_linear_violated(&self->linear, snapped, MOEA_LINEAR_ROUNDED);
    if (far != MOEA_NONE)
        return (moea_fit){MOEA_FIT_FAR, n_var + far};
    if (near == MOEA_NONE || fit.kind == MOEA_FIT_NEAR)
        return fit;
    const uint32_t unexplained = first_row_missed(self, snapped, x);
    if (unexplained != MOEA_NONE)
        return (moea_fit){MOEA_FIT_NEAR, n_var + unexplained};
    return fit.kind == MOEA_FIT_WITHIN ? (moea_fit){MOEA_FIT_CLOSE, n_var + near} : fit;
}

moea_status moea_check_told(moea_engine *self, const char *name, const double *X, size_t first, size_t n)
{
    MOEA_TRY(moea_check_designs(&self->variables, name, X, first, n, true, self->error));
    for (size_t i = first, cursor = 0; i < n && self->linear.n_rows > 0; i++) {
        double *x = self->children;
        moea_snap_designs(&self->variables, X + i * self->problem.n_var, 1, x);
        const uint32_t row = moea_linear_violated(&self->linear, x, MOEA_LINEAR_ROUNDED);
        if (row != MOEA_NONE && moea_find_asked(self, x, moea_hash_of(self, x), false, &cursor) == MOEA_NONE)
            return moea_invalid(self->error, "%s[%zu] does not meet linear constraint %lu", name, i,
                                (unsigned long)row);
    }
    return MOEA_OK;
}
