/* Gaussian process regression of one output.
 *
 *   [RW]  C. E. Rasmussen and C. K. I. Williams, Gaussian Processes for Machine Learning, MIT Press 2006.
 *   [JSW] D. R. Jones, M. Schonlau and W. J. Welch, "Efficient global optimization of expensive black-box functions",
 *         Journal of Global Optimization 13(4), 1998, pp. 455-492.
 *
 * Notation
 *   x       a point with d inputs, each in [0, 1] or a category's number; n of them have values
 *   t       those n values, transformed (transform.h)
 *   mu, v   the constant mean and the signal variance
 *   l_j     the length scale of input j
 *   w_j     its warp, which stretches one end of its range, as a pole there needs
 *
 * The kernel is v k(x, x'):
 *
 *   u_j = x_j / (x_j + w_j (1 - x_j))                     the warped input; a category is not warped           (1)
 *   r^2 = 5 sum of min((u_j - u'_j)^2, 1) / l_j^2         so any two categories are equally far apart          (2)
 *   q   = mean of ((2 x_j - 1)^2 - 1/3)                   with 0 for a category                                (3)
 *   k   = M52(r) + a M32(b r) + c q q'                                                                         (4)
 *
 * M52(r) = (1 + r + r^2 / 3) exp(-r) and M32(r) = (1 + r) exp(-r) are the Matern functions, [RW] (4.17). The first is
 * the smooth part. The second is the rough part, for ripples and kinks on scales that are b times finer. The third term
 * is a quadratic trend, which learns early whether the edges of the space are bad.
 *
 * A number that applies only sometimes has another term in (2). With g = (u_j - u'_j)^2 it is
 *
 *   g / (1 + g) if it applies at both points, 1/2 if at one, and 0 if at neither                               (2')
 *
 * These are the squared distances on a sphere whose centre stands for "idle", so the kernel stays positive definite,
 * and an idle variable is equally far from all its values. For a category, "idle" is one more. Neither has a term in
 * (3).
 *
 * Noise hides ripples and kinks, and a rough part would take the noise for them. So noisy values have the smoothest
 * kernel, which averages over the most neighbours:
 *
 *   k   = exp(-r^2 / 10) + c q q'                         the squared exponential, [RW] (4.9)                  (4')
 *
 * One evaluation has the noise variance v s, and value i is the mean of m_i of them. With the n x n matrix
 * K = k(X, X) + diag(s / m_i) = U'U, and k* = k(X, x):
 *
 *   mu    = 1' K^-1 t / 1' K^-1 1                         by maximum likelihood, [JSW] (5)                     (5)
 *   v     = (t - mu)' K^-1 (t - mu) / n                   likewise, [JSW] (6)                                  (6)
 *   alpha = K^-1 (t - mu)                                 the weights
 *   mean at x     = mu + k*' alpha                        the posterior, [RW] (2.25) and Algorithm 2.1         (7)
 *   variance at x = v (k(x, x) - |U'^-1 k*|^2)            [RW] (2.26)                                          (8)
 *   L     = (n log v + log det K) / 2                     minus the log marginal likelihood, but for a
 *                                                         constant: [RW] (2.30) with (5) and (6) put in        (9)
 *   dL    = trace((K^-1 - alpha alpha' / v) dK) / 2       [RW] (5.9)                                           (10)
 *   mean at x_i   = t_i - alpha_i s / m_i                 which is (7) there                                   (11)
 *   without t_i   = t_i - alpha_i / [K^-1]_ii             with the variance v / [K^-1]_ii: [RW] (5.12)         (12)
 *
 * The hyperparameters l, w, s, a, c and b are fitted in fit.c. */
#ifndef MOEA_GP_H
#define MOEA_GP_H

#include "base/columns.h"
#include "base/sort.h"
#include "model/transform.h"

/* Points are predicted so many at a time. */
#define MOEA_BLOCK MOEA_SIZE(32, 4)

/* The hyperparameters are stored as logarithms: of the length scales, of the warps, and then of s, a, c and b. */
enum { MOEA_NOISE, MOEA_ROUGH, MOEA_TREND, MOEA_LENGTH_RATIO, MOEA_SHARED_PARAMETERS };

/* No such logarithm is ever larger in size. */
#define MOEA_PARAMETER_LIMIT 25

#define MOEA_IDLE_INPUT (-1.0)

/* Inputs in [0, 1], or for a categorical one whole numbers; or MOEA_IDLE_INPUT. */
typedef struct {
    moea_columns points;
    const uint8_t *categorical;
    size_t count;
    double extent;              /* of the points, as a share of the whole space; the prior's length scales follow it */
    const double *repeats;      /* m_i; NULL for 1 */
    const uint8_t *conditional; /* NULL, or whether each input has the term (2') */
} moea_inputs;

typedef struct {
    double *parameters; /* the caller's, who keeps them and the transform's kind from fit to fit */
    uint32_t transform_kind;

    const uint8_t *categorical, *conditional;
    bool is_smooth; /* it has the kernel (4') */
    size_t n_inputs;
    size_t n_observed; /* the first so many inputs have values. The others only lower the variance around them */
    bool is_constant;  /* the values are all the same, and nothing below is set */
    moea_transform transform;
    double mean, variance;                                /* mu and v */
    double *scale, *warp, shared[MOEA_SHARED_PARAMETERS]; /* 1 / l, w and the others */
    moea_columns scaled;                /* the inputs, warped and scaled. One more column has sqrt(c) q */
    double *factor;                     /* U, in rows as long as the inputs' columns */
    double *inverse_diagonal, *weights; /* of U, and alpha */
} moea_gp;

/* Scratch that several models can share. */
typedef struct {
    moea_simd simd;
    double *slopes;  /* three squares: the derivatives of k by r^2 / 5, by log a and by log b */
    double *inverse; /* a square */
    double *block;   /* a row of MOEA_BLOCK per input point */
    moea_columns asked;
    moea_columns points; /* the inputs of the last fit, in the model's order; zero to the end of their last block */
    uint32_t *rows;      /* their places among the caller's */
    double *values, *noise_factors, *targets; /* y, 1 / m and t */
    double *spare;
    double *gradient, *last_gradient, *steps, *best;
    uint32_t *order;
    moea_sorter sorter;
} moea_gp_work;

MOEA_INLINE size_t moea_n_parameters(size_t dim)
{
    return 2 * dim + MOEA_SHARED_PARAMETERS;
}

MOEA_INLINE size_t moea_whole_blocks(size_t n)
{
    return (n + MOEA_BLOCK - 1) / MOEA_BLOCK * MOEA_BLOCK;
}

/* `capacity` is a whole number of blocks and of vector lanes, and the stride of the inputs. */
void moea_gp_init(moea_gp *gp, moea_arena *arena, size_t capacity, size_t dim);
void moea_gp_work_init(moea_gp_work *work, moea_arena *arena, size_t capacity, size_t dim, moea_simd simd);

/* The part of that scratch which moea_gp_predict needs. */
void moea_gp_prediction_work_init(moea_gp_work *work, moea_arena *arena, size_t capacity, size_t dim, moea_simd simd);

/* The posterior of the transformed value at a block of points, without the noise: (7), and (8) unless `variance`
 * is NULL. */
MOEA_SIMD_DECLARE(void, moea_gp_predict,
                  (const moea_gp *gp, moea_gp_work *work, moea_columns points, double *mean, double *variance));

/* (7) at one point, with its derivatives by the inputs; 0 for a category, or if idle. O(n dim). */
MOEA_SIMD_DECLARE(double, moea_gp_mean_and_slopes,
                  (const moea_gp *gp, moea_gp_work *work, double *x, double *gradient));

/* (11), right after the model's fit. */
MOEA_INLINE double moea_gp_fitted(const moea_gp *gp, const moea_gp_work *work, size_t i)
{
    return work->targets[i] - gp->weights[i] * gp->shared[MOEA_NOISE] * work->noise_factors[i];
}

/* The diagonal of K^-1, for (12). It overwrites work->inverse. */
MOEA_SIMD_DECLARE(void, moea_gp_precisions, (const moea_gp *gp, moea_gp_work *work, double *precisions));

/* ---- For fit.c ---- */

/* Sets U, the Cholesky factor of K, for the first n of work->points. The noise keeps it positive definite, with
 * repeated points too. */
MOEA_SIMD_DECLARE(void, moea_gp_factor, (moea_gp * gp, moea_gp_work *work, size_t n));

/* Sets mu, v and alpha for t = work->targets, and returns L: (5), (6) and (9). */
MOEA_SIMD_DECLARE(double, moea_gp_solve, (moea_gp * gp, moea_gp_work *work));

/* Sets work->gradient to that of L, (10), after a factorisation of the known inputs alone. */
MOEA_SIMD_DECLARE(void, moea_gp_gradient, (const moea_gp *gp, moea_gp_work *work));

#endif
