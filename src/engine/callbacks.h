/* The caller's repair, variation, precheck, estimate and poll functions. */
#ifndef MOEA_CALLBACKS_H
#define MOEA_CALLBACKS_H

#include "engine/engine.h"

/* Notes whether the run has a repair function, which a loaded one has yet to be given. */
void moea_expect_repair(moea_engine *self, bool is_repaired);

moea_status moea_use_threads(moea_engine *self, size_t n_threads, moea_parallel_function function, void *user_data);

/* It drops the queued designs that do not pass. */
moea_status moea_use_precheck(moea_engine *self, moea_precheck_function function, void *user_data);

/* For an engine that takes the place of another. */
moea_status moea_take_callbacks(moea_engine *self, const moea_callbacks *from);

/* Calls the caller's repair, if there is one, on n <= MOEA_CHUNK designs, and checks what it makes of them. */
moea_status moea_repair(moea_engine *self, size_t n, double *X);

/* Calls the caller's precheck, if there is one, and keeps the rows that pass, with their origins unless these are NULL.
 */
moea_status moea_keep_passing(moea_engine *self, size_t *n, double *X, uint32_t *origins);

/* The same test for a design that is held. */
moea_status moea_passes_precheck(moea_engine *self, uint32_t slot, bool *passes);

/* Calls the caller's estimate. */
moea_status moea_call_estimate(moea_engine *self, size_t n, const double *X, double *F, double *G);

/* Calls the caller's poll function, if there is one. */
moea_status moea_poll(moea_engine *self);

/* Makes n <= MOEA_CHUNK children with the caller's variation. */
moea_status moea_vary_custom(moea_engine *self, moea_mating *mate, size_t n, double *children, uint32_t *origins);

#endif
