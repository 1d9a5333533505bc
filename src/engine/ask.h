/* What the Python bridge needs beyond moea_ask. */
#ifndef MOEA_ASK_H
#define MOEA_ASK_H

#include "moea.h"

/* Breeds and hands out up to n designs that have the n_var values, but for those that are NaN. Other designs that are
 * queued stay so. It has no journal entry. */
moea_status moea_ask_fixed(moea_optimizer *self, size_t n, const double *values, double *X, size_t *count);

/* The number of the pending design x, or 0 if it is none. */
uint64_t moea_number_of(const moea_optimizer *self, const double *x);

/* Queues n designs that another optimiser with the same variables has bred, as if they were the next batch of this one.
 * The bridge hands designs out before it knows the number of objectives. */
moea_status moea_adopt_batch(moea_optimizer *self, size_t n, const double *X);

#endif
