#include "base/parallel.h"

typedef struct {
    size_t n_parts, n;
    moea_rows_job *job;
    const void *context;
} parts;

static void do_part(void *context, size_t part)
{
    const parts *p = context;
    p->job(p->context, p->n * part / p->n_parts, p->n * (part + 1) / p->n_parts);
}

void moea_do_parts(const moea_parallel *parallel, size_t n_parts, size_t n, moea_rows_job *job, const void *context)
{
    parallel->function(n_parts, do_part, &(parts){n_parts, n, job, context}, parallel->user_data);
}
