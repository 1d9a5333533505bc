/* The covariance matrix adaptation evolution strategy (CMA-ES), on the unit cube. Equation numbers are those of
 *
 *   [H] N. Hansen, "The CMA evolution strategy: a tutorial", arXiv:1604.00772, 2016.
 *
 * It learns from the points that were really evaluated, in any order, and shortens those that its distribution would
 * not have made. So they may be clipped, repaired or late (N. Hansen, "Injecting external solutions into CMA-ES",
 * arXiv:1110.4181, 2011). A Cholesky factor stands for the square root of the covariance (O. Krause, D. R. Arbones and
 * C. Igel, "CMA-ES with optimal covariance update and storage complexity", NeurIPS 29, 2016). */
#ifndef MOEA_CMA_H
#define MOEA_CMA_H

#include "base/memory.h"
#include "base/random.h"

typedef struct {
    size_t n, stride; /* a row of a matrix has so many values, and zeros after the first n */
    size_t lambda, most_lambda;
    uint64_t generation;
    double sigma;
    double *mean, *path, *sigma_path;
    double *C; /* its upper triangle */
    double *U; /* upper triangular, with C = U^T U as of a recent generation */
    size_t count;
    double *points; /* of this generation so far */

    double *weight; /* by rank. These follow from n and lambda */
    double mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu, weight_sum;

    double *y, *z, *y_w, *z_w; /* scratch */
} moea_cma;

void moea_cma_init(moea_cma *cma, moea_arena *arena, size_t n, size_t most_lambda);

/* [H] (48). */
size_t moea_cma_usual_lambda(size_t n);

/* Starts a run from cma->mean, with the same deviation in every direction. */
void moea_cma_start(moea_cma *cma, size_t lambda, double sigma);

/* Writes a point, which may lie outside the cube, to cma->y. O(n^2). */
MOEA_SIMD_DECLARE(void, moea_cma_sample, (const moea_cma *cma, moea_rng *rng));

/* Ends a generation of lambda points, which `order` lists from best to worst. False if the distribution has
 * degenerated. O(lambda n^2). */
MOEA_SIMD_DECLARE(bool, moea_cma_update, (moea_cma * cma, const uint32_t *order));

/* The largest deviation of a coordinate. */
double moea_cma_spread(const moea_cma *cma);

void moea_transfer_cma(moea_stream *stream, moea_cma *cma);

#endif
