/* Creating and destroying an engine. */
#ifndef MOEA_CREATE_H
#define MOEA_CREATE_H

#include "engine/engine.h"

/* It checks and copies the problem and the options. `host` and `error` must outlive it. */
moea_status moea_engine_create(const moea_problem *problem, const moea_options *options, moea_host *host,
                               moea_error *error, moea_engine **engine);

/* Accepts NULL. */
void moea_engine_destroy(moea_engine *self);

#endif
