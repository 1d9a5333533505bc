/* The front and the population. Designs that are told and have not been through survival are included, so no evaluation
 * is missing from a result. These fill the ids, the values and the estimates of `rows`, and count all rows. */
#ifndef MOEA_RESULT_H
#define MOEA_RESULT_H

#include "engine/engine.h"

moea_status moea_read_front(moea_engine *self, const moea_rows *rows, size_t *count, int *verdict);
void moea_read_population(const moea_engine *self, const moea_rows *rows, size_t *count);

/* The region's limits in force. */
moea_status moea_read_limits(moea_engine *self, double *limits);

/* An evaluated design's own F and G, or with noise their means, as the caller has them. */
void moea_read_values(const moea_engine *self, const moea_designs *designs, uint32_t slot, double *f, double *g);

#endif
