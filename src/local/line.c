#include "local/line.h"

#include "base/columns.h"

/* The spacings of short and tiny lines, as shares of the range of a typical variable. Differences of this order leave
 * nothing of a smooth output there. */
static const double spacings[] = {[MOEA_SHORT_LINE] = 5e-4, [MOEA_TINY_LINE] = 5e-6};
enum { ORDER = 5 };

/* In spacings. They are uneven, or a linear output could be rounded by the same amount at each. */
static const double places[MOEA_LINE_POINTS] = {1.13, 1.91, 3.17, 3.83, 5.09, 6.23, 6.97};

#define LEAST_SIZE 2e-8 /* near the root of a double's precision */
#define USUAL_SIZE 1e-4 /* if too many points have failed */
#define MOST_SIZE 2e-2  /* a longer probe is no derivative */
#define SIZE_FACTOR 1.7 /* the fourth root of 8, which is best for normal noise */
#define CLEAR_BEND 10   /* times the noise: a smaller departure from a straight line says nothing of the curvature */

void moea_line_init(moea_line *self, moea_arena *arena, const moea_local_problem *p)
{
    *self = (moea_line){.start = MOEA_NEW(arena, double, p->n_var)};
    self->direction = MOEA_NEW(arena, double, p->n);
    self->values = MOEA_NEW_TABLE(arena, double, MOEA_LINE_POINTS + 1, p->n_measured);
    self->scratch = MOEA_NEW(arena, double, p->n_measured);
}

void moea_start_line(moea_line *self, const moea_local_problem *p, moea_point start, const double *towards,
                     moea_line_kind kind)
{
    moea_copy(self->start, start.z, p->n_var);
    moea_step_between(p, start.z, towards, self->direction);
    for (size_t j = 0; j < p->n; j++)
        self->direction[j] = moea_is_dictated(p, start.z, j) ? 0 : self->direction[j];
    const double typical = sqrt(moea_sum_products(self->direction, self->direction, p->n) / (double)p->n);
    const double share = kind == MOEA_WIDE_LINE ? 0.5 : moea_min(MOEA_LINE_POINTS * spacings[kind] / typical, 1);
    self->kind = kind;
    moea_scale_by(self->direction, share / MOEA_LINE_POINTS, p->n);
    memset(self->is_open, true, sizeof self->is_open);
    self->count = 1;
    self->position[0] = 0;
    moea_copy(self->values, start.y, p->n_measured);
}

void moea_write_line_point(const moea_line *self, const moea_local_problem *p, size_t i, double *z)
{
    MOEA_ASSERT(i < MOEA_LINE_POINTS);
    moea_take_step(p, self->start, places[i], self->direction, z);
}

bool moea_take_line_point(moea_line *self, const moea_local_problem *p, size_t i, const moea_point *answer)
{
    MOEA_ASSERT(i < MOEA_LINE_POINTS && self->is_open[i]);
    self->is_open[i] = false;
    if (answer && self->count <= MOEA_LINE_POINTS) {
        const size_t width = p->n_measured;
        size_t at = self->count++;
        for (; at > 0 && self->position[at - 1] > places[i]; at--) {
            self->position[at] = self->position[at - 1];
            moea_copy(self->values + at * width, self->values + (at - 1) * width, width);
        }
        self->position[at] = places[i];
        moea_copy(self->values + at * width, answer->y, width);
    }
    return !memchr(self->is_open, true, sizeof self->is_open);
}

/* The root mean square of the divided differences of one output, each scaled so that it keeps the size of noise. */
static double noise_of(const moea_line *self, const double *y, size_t width)
{
    double total = 0;
    for (size_t first = 0; first + ORDER < self->count; first++) {
        double sum = 0, squares = 0;
        for (size_t i = first; i <= first + ORDER; i++) {
            double weight = 1;
            for (size_t other = first; other <= first + ORDER; other++)
                weight *= other == i ? 1 : 1 / (self->position[i] - self->position[other]);
            sum += weight * (y[i * width] - y[0]);
            squares += weight * weight;
        }
        total += sum * sum / squares;
    }
    return sqrt(total / (double)(self->count - ORDER));
}

/* What the line says of one output, whose values are `width` apart. NaN if it says nothing. */
typedef double output_measure(const moea_line *self, const double *y, size_t width);

/* Where the curvature is lost in the noise, the slope stands in for it. An output that changes by no more than its
 * noise says nothing, or on a tiny line that this is too tiny. */
static double size_for(const moea_line *self, const double *y, size_t width)
{
    const size_t last = self->count - 1, middle = self->count / 2;
    const double span = spacings[self->kind] * self->position[last],
                 before = spacings[self->kind] * self->position[middle];
    const double noise = noise_of(self, y, width), slope = (y[last * width] - y[0]) / span;
    const double bend = fabs(y[middle * width] - y[0] - slope * before);
    const double curvature = bend > CLEAR_BEND * noise ? 2 * bend / (before * (span - before)) : 0;
    const double size = SIZE_FACTOR * sqrt(noise / moea_max(fabs(slope), curvature));
    return size < MOST_SIZE ? size : self->kind == MOEA_TINY_LINE ? MOST_SIZE : NAN;
}

static double roughness_of(const moea_line *self, const double *y, size_t width)
{
    double low = y[0], high = y[0];
    for (size_t i = 1; i < self->count; i++) {
        low = moea_min(y[i * width], low);
        high = moea_max(y[i * width], high);
    }
    return high > low ? noise_of(self, y, width) / (high - low) : NAN;
}

/* -INFINITY if no output says anything. */
static double worst_of(moea_line *self, const moea_local_problem *p, output_measure *measure)
{
    double worst = -INFINITY;
    size_t n = 0;
    for (size_t i = 0; i < p->n_measured; i++) {
        const double own = measure(self, self->values + i, p->n_measured);
        if (i < p->n_obj)
            worst = moea_max(own, worst);
        else if (!isnan(own))
            self->scratch[n++] = own;
    }
    for (size_t dropped = 0; dropped < n / 2; dropped++)
        self->scratch[moea_least_place(self->scratch, n)] = INFINITY;
    return n ? moea_max(worst, moea_least(self->scratch, n)) : worst;
}

double moea_best_probe_size(moea_line *self, const moea_local_problem *p)
{
    const double size = self->count > ORDER ? worst_of(self, p, size_for) : USUAL_SIZE;
    return size >= 0 ? moea_max(size, LEAST_SIZE) : MOST_SIZE;
}

double moea_roughness(moea_line *self, const moea_local_problem *p)
{
    const double roughness = self->count > ORDER ? worst_of(self, p, roughness_of) : -INFINITY;
    return roughness >= 0 ? roughness : INFINITY;
}

void moea_transfer_line(moea_stream *stream, moea_line *self, const moea_local_problem *p)
{
    moea_transfer_size(stream, &self->count, 0, MOEA_LINE_POINTS + 1);
    if (self->count == 0)
        return;
    moea_transfer_size(stream, &self->kind, MOEA_WIDE_LINE, MOEA_TINY_LINE);
    moea_transfer_coordinates(stream, p, self->start);
    moea_transfer_64(stream, self->direction, p->n);
    moea_transfer_bytes(stream, self->is_open, MOEA_LINE_POINTS);
    moea_transfer_64(stream, self->position, self->count);
    moea_transfer_64(stream, self->values, self->count * p->n_measured);
}
