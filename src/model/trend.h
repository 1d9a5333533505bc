/* A Gaussian process (gp.h has the notation) whose trend is a cheap estimate of its output, as in
 *
 *   M. C. Kennedy and A. O'Hagan, "Predicting the output from a complex computer code when fast approximations are
 *   available", Biometrika 87(1), 2000, pp. 1-13.
 *
 * With h the estimate, under a transform of its own, the process models only
 *
 *   t - b h                                                                                                     (1)
 *
 * The slope b minimises L. The values take one of their usual transforms or the estimate's, which far more designs have
 * chosen. The likeliest of all these models wins, or the one without a trend. */
#ifndef MOEA_TREND_H
#define MOEA_TREND_H

#include "model/fit.h"

typedef struct {
    double slope;  /* b, or 0 for no trend */
    uint32_t kind; /* of the values' transform; MOEA_TRANSFORMS for the estimate's */
} moea_trend;

typedef struct {
    const double *h; /* for each input */
    const moea_transform *transform;
    bool is_exact;
} moea_estimates;

/* As moea_gp_fit. Without steps it keeps the kind of the trend, and whether there is one. */
void moea_gp_fit_trend(moea_gp *gp, moea_gp_work *work, const moea_inputs *inputs, moea_observations observed,
                       moea_estimates estimates, moea_trend *trend, int steps);

#endif
