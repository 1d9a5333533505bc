/* The problem and the options in a saved state. */
#ifndef MOEA_SETUP_H
#define MOEA_SETUP_H

#include "base/memory.h"
#include "base/stream.h"
#include "moea.h"

void moea_transfer_limits(moea_stream *stream, moea_problem *problem, moea_arena *arena);
void moea_transfer_options(moea_stream *stream, moea_options *options);

/* When reading, the problem's arrays come from the arena. */
void moea_transfer_problem(moea_stream *stream, moea_problem *problem, moea_arena *arena);
void moea_transfer_kinds(moea_stream *stream, moea_problem *problem, moea_arena *arena);
void moea_transfer_conditions(moea_stream *stream, moea_problem *problem, moea_arena *arena);
void moea_transfer_linear(moea_stream *stream, moea_problem *problem, moea_arena *arena);

#endif
