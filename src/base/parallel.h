/* Work on the caller's threads. How it is shared out never changes a bit of the result. */
#ifndef MOEA_PARALLEL_H
#define MOEA_PARALLEL_H

#include "base/memory.h"
#include "moea.h"

/* The caller's parallel-for. */
typedef struct {
    size_t n_threads; /* at most 1 without one */
    moea_parallel_function function;
    void *user_data;
} moea_parallel;

/* Light work on rows waits for memory, which more threads than these make no quicker. */
#define MOEA_MOST_PARTS 8

/* Into how many parts light work on n rows is worth cutting. `parallel` may be NULL. */
MOEA_INLINE size_t moea_count_parts(const moea_parallel *parallel, size_t n)
{
    const size_t most = MOEA_MIN(n / MOEA_SIZE(MOEA_THREADED_POP_SIZE / 2, 8), MOEA_MOST_PARTS);
    return most > 1 && parallel && parallel->n_threads > 1 ? MOEA_MIN(most, parallel->n_threads) : 1;
}

typedef void moea_rows_job(const void *context, size_t first, size_t end);

void moea_do_parts(const moea_parallel *parallel, size_t n_parts, size_t n, moea_rows_job *job, const void *context);

/* Does a job for the rows 0 .. n-1, in parts if that pays. */
MOEA_INLINE void moea_for_rows(const moea_parallel *parallel, size_t n, moea_rows_job *job, const void *context)
{
    const size_t n_parts = moea_count_parts(parallel, n);
    if (n_parts > 1)
        moea_do_parts(parallel, n_parts, n, job, context);
    else
        job(context, 0, n);
}

#endif
