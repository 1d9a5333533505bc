/* Samples of the front at rising numbers of evaluations. The scale on which they can be compared is only known at the
 * end, so a sample holds objective values and not a score. */
#ifndef MOEA_TRACE_H
#define MOEA_TRACE_H

#include "engine/engine.h"

void moea_trace_init(moea_trace *trace, moea_arena *arena, size_t n_obj);

/* After survival: adds a sample if the evaluations have grown by a tenth since the last. */
void moea_extend_trace(moea_engine *self);

void moea_transfer_trace(moea_stream *stream, moea_engine *self);

/* The evaluations between two looks at the movement that `tol` is compared with. */
size_t moea_tol_window(const moea_engine *self);

/* After survival: the front's advance over a span that grows with the number of variables, as a share of its extent. It
 * is INFINITY while the run is shorter, and 0 if that span is within the window, or if nothing is feasible. */
double moea_long_advance(moea_engine *self);

/* moea_get_trace and moea_is_advancing. */
void moea_read_trace(moea_engine *self, size_t capacity, uint64_t *n_evals, double *F, size_t *count);
void moea_judge_advance(moea_engine *self, int *advancing);

#endif
