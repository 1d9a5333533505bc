/* For the Python package's `Result.model`: models of outputs over an optimiser's variables. They read nothing else of
 * it and change nothing, so several threads may call them. All designs have been through moea_snap. */
#ifndef MOEA_METAMODEL_H
#define MOEA_METAMODEL_H

#include "model/regression.h"
#include "model/subset.h"

typedef struct moea_metamodel moea_metamodel;

/* The rows of X that a model is to be trained on. */
moea_status moea_choose_training_rows(const moea_optimizer *optimizer, size_t n, const double *X, moea_subset_rule rule,
                                      uint32_t *rows, size_t *count);

/* Each of the n values is the mean of so many `repeats`. The optimiser must outlive the model. */
moea_status moea_metamodel_fit(const moea_optimizer *optimizer, size_t n, const double *X, const double *repeats,
                               moea_output_values values, moea_metamodel **model);

void moea_metamodel_destroy(moea_metamodel *model);

moea_status moea_metamodel_predict(const moea_metamodel *model, size_t n, const double *X, moea_moments *moments);

moea_status moea_metamodel_importance(const moea_metamodel *model, double *indices);

/* n >= 2 values that variable j may take, from end to end and as evenly spaced in its coordinate as they can be. */
moea_status moea_sweep_variable(const moea_optimizer *optimizer, size_t j, size_t n, double *values);

/* For a design that may lie beyond the bounds, but is not invalid: whether it is near enough to learn from. */
bool moea_can_train_on(const moea_optimizer *optimizer, const double *x);

#endif
