#include "local/derivative_check.h"

#include "base/columns.h"

/* The largest move of a variable, as a share of its range. The first changes an output of six digits. */
static const double lengths[] = {1e-3, 1e-4, 1e-2};

/* Derivatives may be off by this share of the change, and by that of what random errors in their terms would add up
 * to. A missing factor of 2 is more, but for very few variables. */
#define TOLERANCE 0.3
#define TERM_TOLERANCE 0.4

/* Two differences have the same slope within this share. If they are a factor apart, neither can be trusted. */
#define SAME_SLOPE 0.2
#define OTHER_SLOPE 3.0

enum { DOUBTED, WRONG, CLEARED };

void moea_derivative_check_init(moea_derivative_check *self, moea_arena *arena, const moea_local_problem *p)
{
    *self = (moea_derivative_check){.direction = MOEA_NEW(arena, double, p->n)};
    self->standing = MOEA_NEW(arena, uint8_t, p->n_measured);
    self->by_difference = MOEA_NEW(arena, double, p->n_measured);
    self->by_derivatives = MOEA_NEW(arena, double, p->n_measured);
}

/* Every gradient has a part in the direction, so that no output's change is small by chance. A random part shows
 * derivatives that are missing. */
void moea_start_derivative_check(moea_derivative_check *self, const moea_local_problem *p, moea_local_model at,
                                 moea_rng *rng, double *wanted)
{
    const size_t n = p->n;
    double *d = self->direction, longest = DBL_MIN;
    for (size_t j = 0; j < n; j++)
        d[j] = (2 * moea_uniform(rng) - 1) / sqrt((double)n);
    for (const double *row = at.J; row < at.J + p->n_measured * n; row += n) {
        const double norm = sqrt(moea_sum_products(row, row, n));
        if (norm > 0 && isfinite(norm))
            moea_add_multiple(d, (moea_sum_products(d, row, n) < 0 ? -1 : 1) / norm, row, n);
    }
    for (size_t j = 0; j < n; j++) {
        d[j] *= moea_is_dictated(p, at.base.z, j)                            ? 0
                : moea_room(p, at.base.z, j, d[j] < 0 ? -1 : 1) < lengths[2] ? -1
                                                                             : 1;
        longest = moea_max(fabs(d[j]), longest);
    }
    moea_scale_by(d, 1 / longest, n);
    self->n_steps = 0;
    memset(self->standing, DOUBTED, p->n_measured);
    memset(self->by_difference, 0, p->n_measured * sizeof *self->by_difference);
    memset(self->by_derivatives, 0, p->n_measured * sizeof *self->by_derivatives);
    moea_take_step(p, at.base.z, lengths[0], d, wanted);
}

static bool is_near(double change, double expected, double terms)
{
    return !(fabs(change - expected) >
             TOLERANCE * moea_max(fabs(change), fabs(expected)) + TERM_TOLERANCE * sqrt(terms));
}

/* `first` is the change of the first step, grown as the derivatives say: with its length, or at a stationary point with
 * the square of that. */
static void judge(moea_derivative_check *self, size_t i, size_t n, const double *s, const double *const row[2],
                  double change)
{
    const double near = moea_sum_products(row[0], s, n), far = moea_sum_products(row[1], s, n);
    const double mean = 0.5 * (near + far), before = self->by_derivatives[i];
    const double first = self->by_difference[i] * (before != 0 ? mean / before : lengths[self->n_steps] / lengths[0]);
    double terms = 0;
    for (size_t j = 0; j < n; j++)
        terms += (row[0][j] * s[j]) * (row[0][j] * s[j]);
    if (is_near(change, moea_clamp(change, moea_min(near, far), moea_max(near, far)), terms)) {
        if (!(near * far < 0) || is_near(change, mean, 0)) /* or else either sign would fit */
            self->standing[i] = CLEARED;
    } else if (self->n_steps > 0 && change != 0 &&
               !(change / first > 1 / OTHER_SLOPE && change / first < OTHER_SLOPE)) {
        self->standing[i] = CLEARED;
    } else if (fabs(change - first) < SAME_SLOPE * fabs(first)) {
        self->standing[i] = WRONG;
    }
    if (self->n_steps == 0) {
        self->by_difference[i] = change;
        self->by_derivatives[i] = mean;
    }
}

bool moea_give_to_derivative_check(moea_derivative_check *self, const moea_local_problem *p, moea_local_model at,
                                   const moea_local_model *answer, double *wanted)
{
    bool is_open = false;
    if (answer)
        moea_step_between(p, at.base.z, answer->base.z, wanted);
    for (size_t i = 0; i < p->n_measured; i++) {
        if (answer && self->standing[i] != CLEARED)
            judge(self, i, p->n, wanted, (const double *[]){at.J + i * p->n, answer->J + i * p->n},
                  answer->base.y[i] - at.base.y[i]);
        is_open |= self->standing[i] != CLEARED;
    }
    is_open &= self->n_steps + 1 < MOEA_COUNT(lengths);
    self->n_steps += is_open;
    moea_take_step(p, at.base.z, lengths[self->n_steps], self->direction, wanted);
    return is_open;
}

uint32_t moea_find_wrong_output(const moea_derivative_check *self, const moea_local_problem *p)
{
    const uint8_t *wrong = memchr(self->standing, WRONG, p->n_measured);
    return wrong ? (uint32_t)(wrong - self->standing) : MOEA_NONE;
}

void moea_transfer_derivative_check(moea_stream *stream, moea_derivative_check *self, const moea_local_problem *p)
{
    moea_transfer_size(stream, &self->n_steps, 0, MOEA_COUNT(lengths) - 1);
    moea_transfer_64(stream, self->direction, p->n);
    moea_transfer_bytes(stream, self->standing, p->n_measured);
    moea_transfer_64(stream, self->by_difference, p->n_measured);
    moea_transfer_64(stream, self->by_derivatives, p->n_measured);
}
