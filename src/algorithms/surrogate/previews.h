/* The caller's estimate within Surrogate's models. It is the trend of each output that it helps (model/trend.h).
 *
 * A design has too few estimates for the thousand trials that it takes. So each output has a preview, a Gaussian
 * process of its estimate alone, which is trained on the pool. It stands in wherever the estimate is not known, or has
 * failed. */
#ifndef MOEA_SURROGATE_PREVIEWS_H
#define MOEA_SURROGATE_PREVIEWS_H

#include "algorithms/surrogate/pool.h"
#include "model/trend.h"

typedef struct {
    moea_estimate_pool pool;
    moea_inputs inputs; /* of the pool */
    moea_gp *of_output;
    double *hyperparameters; /* the caller's, as in moea_training */
    int steps;               /* of their next fit */

    double draw;             /* from 0 to 1, for each design: it decides which estimates are set aside. 1 keeps all */
    moea_trend *trends;      /* for each output, and none for failures */
    size_t n_held;           /* the evaluated designs that the outputs' models are trained on */
    double *E, *h;           /* their estimates: as rows, and transformed, by output */
    double *Z, *X, *trial_E; /* scratch, a block each */
} moea_previews;

/* NULL without an estimate. `capacity` is that of the models' inputs, and leaves room beyond `most_size`. */
moea_previews *moea_new_previews(moea_arena *arena, const moea_search *search, size_t most_size, size_t capacity);

/* Gets the estimates of the n evaluated designs in `slots`, and fills a pool that has room with samples. */
moea_status moea_gather_estimates(moea_previews *previews, moea_search *search, const moea_trials *trials,
                                  const uint32_t *slots, size_t n);

/* After any change of the pool. */
void moea_list_pool(moea_previews *previews, const moea_space *space);

/* For output m. `y` is scratch, with a value for each input. */
void moea_fit_preview(moea_previews *previews, size_t m, moea_gp_work *work, double *y, double anchor);

/* Then compares the estimates with the values y at the models' inputs, and updates *exactness. Without a preview that
 * varies, `h` is NULL. */
moea_estimates moea_test_estimates(moea_previews *previews, size_t m, moea_gp_work *work, const moea_inputs *inputs,
                                   const double *y, uint8_t *exactness);

/* Adds the trend of output m to its posterior at a block of points. `E` is NULL, or has their estimates. */
void moea_add_trend(const moea_previews *previews, size_t m, moea_gp_work *work, moea_columns points, const double *E,
                    double *mean, double *variance);

#endif
