/* Breeding batches: mate, vary, meet the linear constraints, repair, and drop repeats. */
#ifndef MOEA_BREED_H
#define MOEA_BREED_H

#include "engine/fixing.h"

/* Breeds whole batches until n designs are queued, or no new one is found. With fixed values it breeds n more. */
moea_status moea_breed(moea_engine *self, size_t n, const moea_fixing *fixing);

/* The designs that the first batch still lacks. */
size_t moea_first_batch_gap(const moea_engine *self);

#endif
