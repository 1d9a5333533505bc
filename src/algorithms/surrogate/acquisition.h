/* Surrogate's acquisition function: the logarithm of the product of expected improvement and probability of
 * feasibility.
 *
 *   [SWJ] M. Schonlau, W. J. Welch and D. R. Jones, "Global versus local search in constrained optimization of computer
 *         models", IMS Lecture Notes - Monograph Series 34, 1998, pp. 11-25.
 *   [DBB] S. Daulton, M. Balandat and E. Bakshy, "Parallel Bayesian optimization of multiple noisy objectives with
 *         expected hypervolume improvement", Advances in Neural Information Processing Systems 34, 2021.
 *   [GLC] D. Ginsbourger, R. Le Riche and L. Carraro, "Kriging is well-suited to parallelize optimization", in
 *         Computational Intelligence in Expensive Optimization Problems, Springer 2010, pp. 131-162.
 *
 * With the posterior (model/gp.h) of each output at a design x, and the outputs taken as independent as in [SWJ]:
 *
 *   a(x) = log EHVI(x)                     of the baseline (model/improvement.h); left out while nothing is feasible
 *        + sum of log P(g(x) <= 0)         over the inequalities
 *        - sum of z^2 / 2                  over the equalities, whose means miss their tolerance by z deviations
 *        - log(1 + c log(1 + d^2))         with d the largest of their deviations, as a multiple of the tolerance
 *        + log P(x does not fail)          by a regression of the labels -1 and 1
 *        + log P(f(x) is in the region)    if there is one
 *
 * The probability of meeting an equality would be tiny everywhere but beside a feasible design, and keep the search
 * there. But each near miss gains the model some digits, so the improvement is divided by the evaluations that a hit is
 * likely to take, which grow only with the logarithm of d.
 *
 * With noise the front is uncertain too. As in qLogNEHVI [DBB], the objectives' models are conditioned on a draw of
 * their true values at the evaluated designs, and the baseline is the front of that draw. qLogNEHVI averages over many
 * draws. Here each design has one of its own, so the average is over the run.
 *
 * A pending design joins the baseline as a fantasy, at its posterior mean: the kriging believer of [GLC]. */
#ifndef MOEA_SURROGATE_ACQUISITION_H
#define MOEA_SURROGATE_ACQUISITION_H

#include "algorithms/surrogate/models.h"
#include "model/improvement.h"

typedef struct {
    moea_models *models;
    moea_baseline *baseline;
    const moea_search *search;
    moea_improvement improvement;
    double deviation_factor;    /* on the objectives' posterior deviations; below 1 it favours exploitation */
    const moea_trials *filling; /* NULL, unless the free volume takes the place of the improvement */
    moea_columns block;
    double *mean, *deviation; /* a block for each objective */
    double *term, *doubt;     /* a block for each other model: its part of a(x), and an equality's d */
    const double *E;          /* NULL, or a block of estimates for the designs that are rated */
    size_t n_front;           /* the baseline's points before any fantasy */
} moea_acquisition;

void moea_acquisition_init(moea_acquisition *acquisition, moea_arena *arena, moea_models *models,
                           moea_baseline *baseline, const moea_search *search);

/* After training. The pending designs join the baseline. */
void moea_acquisition_prepare(moea_acquisition *acquisition, const moea_trials *trials, double deviation_factor);

/* In place of that, for a design that fills the space (filling.h). */
void moea_acquisition_prepare_filling(moea_acquisition *acquisition, const moea_trials *trials);

/* Either of these again, after moea_retrain. */
void moea_acquisition_renew(moea_acquisition *acquisition, const moea_trials *trials);

/* a(x), for each of 1 <= n <= MOEA_BLOCK rows of coordinates. */
void moea_evaluate_acquisition(moea_acquisition *acquisition, const double *Z, size_t n, double *value);

#endif
