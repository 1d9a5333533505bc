#include "local/cma.h"

#include "base/columns.h"

#define LEAST_PIVOT 1e-15 /* as a share of its diagonal entry; below it the covariance is singular to rounding */

/* The sum of four uniform numbers, with mean 0 and variance 1. It serves as well as a normal one, and is far quicker.
 */
MOEA_INLINE double nearly_normal(moea_rng *rng)
{
    const uint64_t bits = moea_random(rng), pairs = (bits & 0xFFFF0000FFFF) + (bits >> 16 & 0xFFFF0000FFFF);
    return ((double)(int32_t)(pairs + (pairs >> 32)) - 2 * 65535.0) * (1.7320508075688772 / 65536);
}

/* Adds a multiple of a row whose values before column i are 0, or do not matter. It goes in whole vectors. */
MOEA_INLINE void add_from(const moea_cma *self, size_t i, double *restrict to, double factor,
                          const double *restrict row)
{
    for (size_t first = i / 8 * 8; first < self->stride; first += 8)
        moea_add_multiple(to + first, factor, row + first, 8);
}

void MOEA_SIMD(moea_cma_sample)(const moea_cma *self, moea_rng *rng)
{
    moea_copy(self->y, self->mean, self->stride);
    for (size_t i = 0; i < self->n; i++)
        add_from(self, i, self->y, self->sigma * nearly_normal(rng), self->U + i * self->stride);
}

/* Sets y to a point's step in units of sigma, and z to the same in the distribution's own metric. Returns |z|^2. */
static double measure_step(const moea_cma *self, const double *point)
{
    double *z = self->z, square = 0;
    const double inverse = 1 / self->sigma;
    for (size_t i = 0; i < self->stride; i++)
        z[i] = self->y[i] = i < self->n ? (point[i] - self->mean[i]) * inverse : 0;
    for (size_t i = 0; i < self->n; i++) {
        const double *row = self->U + i * self->stride, own = z[i] / row[i];
        add_from(self, i, z, -own, row);
        z[i] = own;
        square += own * own;
    }
    return square;
}

static void add_outer_product(const moea_cma *self, double factor, const double *y)
{
    for (size_t i = 0; i < self->n; i++)
        add_from(self, i, self->C + i * self->stride, factor * y[i], y);
}

static bool factorise(const moea_cma *self)
{
    for (size_t i = 0; i < self->n; i++) {
        double *row = self->U + i * self->stride;
        moea_copy(row, self->C + i * self->stride, self->stride);
        for (size_t k = 0; k < i; k++)
            add_from(self, i, row, -self->U[k * self->stride + i], self->U + k * self->stride);
        memset(row, 0, i * sizeof *row);
        if (!(row[i] > LEAST_PIVOT * self->C[i * self->stride + i] && row[i] < INFINITY))
            return false;
        moea_scale_by(row + i, 1 / sqrt(row[i]), self->n - i);
    }
    return true;
}

/* The rank-mu part of [H] (47), and the weighted means of the best steps. */
static void recombine(const moea_cma *self, const uint32_t *order)
{
    const double n = (double)self->n, longest = sqrt(n) + 2 * n / (n + 2);
    memset(self->y_w, 0, self->stride * sizeof *self->y_w);
    memset(self->z_w, 0, self->stride * sizeof *self->z_w);
    for (size_t rank = 0; rank < self->lambda; rank++) {
        const double w = self->weight[rank], square = measure_step(self, self->points + order[rank] * self->n);
        const double share = w < 0 ? sqrt(n / square) : moea_min(longest / sqrt(square), 1); /* the first is (46) */
        if (square > 0)
            add_outer_product(self, self->c_mu * w * share * share, self->y);
        if (w > 0) {
            add_from(self, 0, self->y_w, w * share, self->y);
            add_from(self, 0, self->z_w, w * share, self->z);
        }
    }
}

bool MOEA_SIMD(moea_cma_update)(moea_cma *self, const uint32_t *order)
{
    const double n = (double)self->n, c_sigma = self->c_sigma, c_c = self->c_c;
    moea_scale_by(self->C, 1 - self->c_1 - self->c_mu * self->weight_sum, self->n * self->stride);
    recombine(self, order);
    double square = 0;
    for (size_t i = 0; i < self->n; i++) {
        self->mean[i] += self->sigma * self->y_w[i]; /* (42) */
        self->sigma_path[i] = (1 - c_sigma) * self->sigma_path[i] +
                              sqrt(c_sigma * (2 - c_sigma) * self->mu_eff) * self->z_w[i]; /* (43) */
        square += self->sigma_path[i] * self->sigma_path[i];
    }
    self->count = 0;
    self->generation++;
    const bool is_growing = square > (2 + 4 / (n + 1)) * n; /* the path then waits for sigma: h = 0 */
    moea_scale_by(self->path, 1 - c_c, self->n);
    add_from(self, 0, self->path, is_growing ? 0 : sqrt(c_c * (2 - c_c) * self->mu_eff), self->y_w); /* (45) */
    add_outer_product(self, self->c_1, self->path);
    self->sigma *=
        moea_exp(moea_clamp(c_sigma / self->d_sigma * (square / n - 1) / 2, -1, 1)); /* (44), by the square */

    /* C changes so slowly that factorising takes O(n^2) per point. */
    const uint64_t gap = 1 + (uint64_t)(1 / (2 * n * (self->c_1 + self->c_mu)));
    return self->generation % gap != 0 || factorise(self);
}
