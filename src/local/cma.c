#include "local/cma.h"

#include "base/vmath.h"

enum { LEAST_LAMBDA = 4 };

#define HASTE 1.3 /* a factor on the tutorial's cautious c_mu; tuned on bbob */

void moea_cma_init(moea_cma *self, moea_arena *arena, size_t n, size_t most_lambda)
{
    const size_t stride = (n + 7) / 8 * 8;
    *self = (moea_cma){.n = n, .stride = stride, .lambda = LEAST_LAMBDA, .most_lambda = most_lambda, .sigma = 1};
    double **const vectors[] = {&self->mean, &self->path, &self->sigma_path, &self->y,
                                &self->z,    &self->y_w,  &self->z_w};
    for (size_t i = 0; i < MOEA_COUNT(vectors); i++)
        *vectors[i] = MOEA_ZEROS(arena, double, stride);
    self->C = MOEA_ZEROS(arena, double, n *stride);
    self->U = MOEA_ZEROS(arena, double, n *stride);
    self->points = MOEA_NEW_TABLE(arena, double, most_lambda, n);
    self->weight = MOEA_NEW(arena, double, most_lambda);
}

size_t moea_cma_usual_lambda(size_t n)
{
    return LEAST_LAMBDA + (size_t)(3 * moea_log((double)n));
}

/* [H] (49) to (58). */
static void set_parameters(moea_cma *self)
{
    const double n = (double)self->n;
    double sum[2] = {0}, squares[2] = {0}; /* of the positive weights, and of the negative ones */
    for (size_t i = 0; i < self->lambda; i++) {
        const double w = self->weight[i] = moea_log((double)(self->lambda + 1) / (double)(2 * (i + 1)));
        sum[w < 0] += fabs(w);
        squares[w < 0] += w * w;
    }
    const double mu = self->mu_eff = sum[0] * sum[0] / squares[0];
    self->c_sigma = (mu + 2) / (n + mu + 5);
    self->d_sigma = 1 + 2 * moea_max(0, sqrt((mu - 1) / (n + 1)) - 1) + self->c_sigma;
    self->c_c = (4 + mu / n) / (n + 4 + 2 * mu / n);
    self->c_1 = 2 / ((n + 1.3) * (n + 1.3) + mu);
    self->c_mu = moea_min(1 - self->c_1, HASTE * 2 * (0.25 + mu - 2 + 1 / mu) / ((n + 2) * (n + 2) + mu));
    const double negative =
        moea_min(moea_min(1 + self->c_1 / self->c_mu, 1 + 2 * sum[1] * sum[1] / squares[1] / (mu + 2)),
                 (1 - self->c_1 - self->c_mu) / (n * self->c_mu));
    for (size_t i = 0; i < self->lambda; i++)
        self->weight[i] *= self->weight[i] < 0 ? negative / sum[1] : 1 / sum[0];
    self->weight_sum = 1 - negative;
}

void moea_cma_start(moea_cma *self, size_t lambda, double sigma)
{
    self->lambda = MOEA_MIN(MOEA_MAX(lambda, LEAST_LAMBDA), self->most_lambda);
    self->generation = self->count = 0;
    for (size_t i = 0; i < self->n; i++) {
        self->path[i] = self->sigma_path[i] = 0;
        for (size_t j = i; j < self->n; j++)
            self->C[i * self->stride + j] = self->U[i * self->stride + j] = i == j;
    }
    self->sigma = sigma;
    set_parameters(self);
}

double moea_cma_spread(const moea_cma *self)
{
    double most = 0;
    for (size_t i = 0; i < self->n; i++)
        most = moea_max(self->C[i * self->stride + i], most);
    return self->sigma * sqrt(most);
}

/* No value can do harm: a sample is clipped to the cube, and an update that is not finite ends the run. */
void moea_transfer_cma(moea_stream *stream, moea_cma *self)
{
    const size_t n = self->n;
    moea_transfer_size(stream, &self->lambda, LEAST_LAMBDA, self->most_lambda);
    moea_transfer_size(stream, &self->count, 0, self->lambda - 1);
    moea_transfer_count(stream, &self->generation);
    moea_transfer_64(stream, &self->sigma, 1);
    moea_transfer_64(stream, self->mean, n);
    moea_transfer_64(stream, self->path, n);
    moea_transfer_64(stream, self->sigma_path, n);
    for (size_t i = 0; i < n; i++) {
        moea_transfer_64(stream, self->C + i * self->stride + i, n - i);
        moea_transfer_64(stream, self->U + i * self->stride + i, n - i);
    }
    moea_transfer_64(stream, self->points, self->count * n);
    if (stream->in)
        set_parameters(self);
}
