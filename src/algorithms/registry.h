/* The algorithms, by their constants in moea.h. */
#ifndef MOEA_REGISTRY_H
#define MOEA_REGISTRY_H

#include "algorithms/search.h"

/* NULL if there is none of that number. They are numbered from 0 without a gap. */
const moea_algorithm *moea_find_algorithm(int64_t number);

/* For options that have been through `fit`: their algorithm, or the one that the default has chosen. */
const moea_algorithm *moea_algorithm_to_run(const moea_options *options);

/* The batch of a run: that of the options, or with the default one that fills the workers. */
int64_t moea_batch_for_workers(const moea_search *search, size_t n_workers, bool is_asynchronous);

#endif
