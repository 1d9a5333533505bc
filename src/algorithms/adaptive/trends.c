#include "algorithms/adaptive/trends.h"

/* These fix the layout of the section "trends". */
enum { LEAST_COLUMNS = 3, MOST_COLUMNS = 500, LEAST_DESIGNS = MOEA_SIZE(100, 8), MOST_DESIGNS = 1000 };
enum { DESIGNS_PER_COLUMN = MOEA_SIZE(12, 2) }; /* somewhat more than its knots; older designs would blur the curves */

/* Both tuned on the tuning problems of benchmarks/problems/suite.py. */
enum { SWEEPS = 10 }; /* over all curves */
#define STIFFNESS 0.3 /* the penalty on the square of a rise, in designs */

#define ALMOST_ONE (1 - 1e-9) /* keeps a position before the next knot */
#define LARGEST 1e100         /* of an output, so that no sum overflows */

void moea_trends_init(moea_trends *self, moea_arena *arena, const moea_space *space, size_t n_outputs, moea_simd simd)
{
    *self = (moea_trends){.space = space, .n_outputs = n_outputs, .column = MOEA_NEW(arena, uint32_t, space->n_var)};
    for (uint32_t j = 0; j < space->n_var && !arena->failed; j++)
        if (!moea_is_unordered(space->kind[j]) && space->inverse_width[j] > 0)
            self->column[self->n_columns++] = j;
    const size_t n = self->n_columns;
    if (n < LEAST_COLUMNS || n > MOST_COLUMNS)
        return;
    self->capacity = MOEA_MIN(MOEA_MAX(DESIGNS_PER_COLUMN * n, LEAST_DESIGNS), MOST_DESIGNS);
    self->table = MOEA_NEW_TABLE(arena, double, n + n_outputs, self->capacity);
    self->knots = MOEA_NEW_TABLE(arena, double, n, MOEA_KNOTS);
    self->heights = MOEA_NEW_TABLE(arena, double, n *n_outputs, MOEA_KNOTS);
    self->position = MOEA_NEW_TABLE(arena, double, n, self->capacity);
    self->residual = MOEA_NEW(arena, double, self->capacity);
    self->order = MOEA_NEW(arena, uint32_t, self->capacity);
    moea_sorter_init(&self->sorter, arena, self->capacity, simd);
}

void moea_remember_design(moea_trends *self, const double *z, const double *outputs)
{
    for (size_t k = 0; k < self->n_outputs; k++)
        if (!(fabs(outputs[k]) <= LARGEST))
            return;
    double *place = self->table + self->n_added++ % self->capacity;
    for (size_t i = 0; i < self->n_columns; i++)
        place[i * self->capacity] = moea_within_bounds(self, i, z[self->column[i]]);
    for (size_t k = 0; k < self->n_outputs; k++)
        place[(self->n_columns + k) * self->capacity] = outputs[k];
}

/* In [0, MOEA_KNOTS - 1): the number of the knot before, and the share of the way to the next. */
static double position_of(const double *knots, double coordinate)
{
    size_t before = 0;
    for (size_t knot = 1; knot + 1 < MOEA_KNOTS; knot++)
        before += knots[knot] < coordinate;
    const double width = knots[before + 1] - knots[before];
    return (double)before + (width > 0 ? moea_clamp((coordinate - knots[before]) / width, 0, ALMOST_ONE) : 0);
}

static double height_at(const double *heights, double position)
{
    const int before = (int)position;
    return heights[before] + (position - before) * (heights[before + 1] - heights[before]);
}

static double *heights_of(const moea_trends *self, size_t i, size_t k)
{
    return self->heights + (i * self->n_outputs + k) * MOEA_KNOTS;
}

static void place_knots(moea_trends *self, size_t i, size_t n)
{
    const double *values = self->table + i * self->capacity;
    double *knots = self->knots + i * MOEA_KNOTS;
    moea_sort_rows(&self->sorter, values, n, 1, self->order);
    for (size_t knot = 0; knot < MOEA_KNOTS; knot++)
        knots[knot] = values[self->order[knot * (n - 1) / (MOEA_KNOTS - 1)]];
    for (size_t row = 0; row < n; row++)
        self->position[i * self->capacity + row] = position_of(knots, values[row]);
}

/* Corrects one curve for the residuals, and these for the curve. The normal equations are tridiagonal. */
static void refit_curve(double *heights, const double *position, double *residual, size_t n)
{
    double diagonal[MOEA_KNOTS] = {0}, beside[MOEA_KNOTS] = {0}, change[MOEA_KNOTS] = {0};
    for (size_t row = 0; row < n; row++) {
        const int before = (int)position[row];
        const double late = position[row] - before, early = 1 - late;
        diagonal[before] += early * early;
        diagonal[before + 1] += late * late;
        beside[before] += early * late;
        change[before] += early * residual[row];
        change[before + 1] += late * residual[row];
    }
    for (size_t knot = 0; knot + 1 < MOEA_KNOTS; knot++) {
        const double pull = STIFFNESS * (heights[knot + 1] - heights[knot]);
        diagonal[knot] += STIFFNESS;
        beside[knot] -= STIFFNESS;
        change[knot] += pull;
        const double factor = beside[knot] / diagonal[knot];
        diagonal[knot + 1] += STIFFNESS - factor * beside[knot];
        change[knot + 1] -= pull + factor * change[knot];
    }
    for (size_t knot = MOEA_KNOTS; knot-- > 0;) {
        change[knot] = (change[knot] - (knot + 1 < MOEA_KNOTS ? beside[knot] * change[knot + 1] : 0)) / diagonal[knot];
        heights[knot] += change[knot];
    }
    for (size_t row = 0; row < n; row++)
        residual[row] -= height_at(change, position[row]);
}

void moea_fit_trends(moea_trends *self)
{
    const size_t n = moea_count_remembered(self);
    MOEA_ASSERT(n > 0);
    memset(self->heights, 0, self->n_columns * self->n_outputs * MOEA_KNOTS * sizeof *self->heights);
    for (size_t i = 0; i < self->n_columns; i++)
        place_knots(self, i, n);
    for (size_t k = 0; k < self->n_outputs; k++) {
        moea_copy(self->residual, self->table + (self->n_columns + k) * self->capacity, n);
        for (int sweep = 0; sweep < SWEEPS; sweep++)
            for (size_t i = 0; i < self->n_columns; i++)
                refit_curve(heights_of(self, i, k), self->position + i * self->capacity, self->residual, n);
    }
}

void moea_read_curves(const moea_trends *self, size_t i, double coordinate, double *heights)
{
    const double position = position_of(self->knots + i * MOEA_KNOTS, coordinate);
    for (size_t k = 0; k < self->n_outputs; k++)
        heights[k] = height_at(heights_of(self, i, k), position);
}

void moea_transfer_trends(moea_stream *stream, moea_trends *self)
{
    moea_transfer_count(stream, &self->n_added);
    const size_t n = moea_count_remembered(self);
    for (size_t i = 0; i < self->n_columns + self->n_outputs; i++) {
        double *values = self->table + i * self->capacity;
        moea_transfer_64(stream, values, n);
        for (size_t row = 0; row < n && stream->in; row++)
            moea_stream_require(stream, i < self->n_columns ? values[row] == moea_within_bounds(self, i, values[row])
                                                            : fabs(values[row]) <= LARGEST);
    }
}
