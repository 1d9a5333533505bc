/* Samples of the front at rising numbers of evaluations. The scale on which they can be compared is only known at the
 * end, so a sample holds objective values and not a score. */
#ifndef MOEA_TRACE_H
#define MOEA_TRACE_H

#include "base/stream.h"
#include "moea.h"
#include "pareto/scale.h"

enum { MOEA_TRACE_SAMPLES = 32, MOEA_TRACE_ROWS = 128 };

typedef struct {
    uint64_t n_evals;
    size_t count;
    double *F; /* minimised, of feasible designs; some may be dominated */
} moea_sample_of_front;

typedef struct {
    size_t count;
    moea_sample_of_front sample[MOEA_TRACE_SAMPLES + 1]; /* the one after the last is scratch */
    moea_range *ranges;
} moea_trace;

void moea_trace_init(moea_trace *trace, moea_arena *arena, size_t n_obj);

/* After survival: adds a sample if the evaluations have grown by a tenth since the last. */
void moea_extend_trace(moea_optimizer *self);

void moea_transfer_trace(moea_stream *stream, moea_optimizer *self);

#endif
