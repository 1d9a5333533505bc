/* Fitting a Gaussian process (gp.h has the notation): the maximum a posteriori hyperparameters and transform.
 *
 *   [HHN] C. Hvarfner, E. O. Hellsten and L. Nardi, "Vanilla Bayesian optimization performs great in high dimensions",
 *         Proceedings of ICML 2024, PMLR 235, pp. 20793-20817.
 *   [RB]  M. Riedmiller and H. Braun, "A direct adaptive method for faster backpropagation learning: the RPROP
 *         algorithm", IEEE International Conference on Neural Networks 1993, pp. 586-591.
 *   [SRG] E. Snelson, C. E. Rasmussen and Z. Ghahramani, "Warped Gaussian processes", Advances in Neural Information
 *         Processing Systems 16, 2004.
 *
 * The logarithm p of each hyperparameter has a normal prior with mean m and deviation e, so the fit minimises
 *
 *   L + sum of ((p - m) / e)^2 / 2                                                                              (1)
 *
 * The transform t = g(y) is chosen by the likelihood of the values y as they were given, as in [SRG]:
 *
 *   L - sum of log g'(y_i)                                                                                      (2) */
#ifndef MOEA_FIT_H
#define MOEA_FIT_H

#include "model/gp.h"

#define MOEA_NONLINEAR_PENALTY 1 /* on (2), for any transform but the linear one */

/* What the prior expects of the values. */
typedef enum {
    MOEA_EXACT_VALUES,
    MOEA_NOISY_VALUES,
    MOEA_LABELS /* -1 and 1, of which any share may be chance */
} moea_value_kind;

typedef struct {
    const double *y;           /* for each input; NaN where it has none */
    const uint8_t *is_covered; /* NULL, or per input whether it lowers the variance around it even without a value */
    double anchor;             /* of moea_spread */
    moea_value_kind kind;
    bool is_linear; /* the values are not to be transformed */
} moea_observations;

/* The hyperparameters before any fit. */
void moea_gp_first_parameters(double *parameters, const moea_inputs *inputs, moea_value_kind kind);

/* With steps > 0 it first chooses the values' transform, and improves the hyperparameters by so many steps.
 * O((steps + 1) n^2 (n + dim)). */
void moea_gp_fit(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_observations observed, int steps);

/* Its two halves. The first finds the spread of the values, and of any further ones that the transform must cover. */
void moea_gp_take_values(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_observations observed,
                         const double *further, size_t n_further);
void moea_gp_fit_values(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_observations observed,
                        int steps);

/* In place of the second, for a caller who has set the transform and work->targets. */
void moea_gp_fit_targets(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_value_kind kind, int steps);

#endif
