/* An additive model of the latest designs: each output is a sum of one curve for each ordered variable.
 *
 * A curve is linear between knots at quantiles of its variable, so it is finest where the search has closed in. The
 * curves are fitted by backfitting (Hastie and Tibshirani): each in turn to what the others leave unexplained, by least
 * squares with a penalty on its rises. A fit takes O(designs x variables x outputs). */
#ifndef MOEA_ADAPTIVE_TRENDS_H
#define MOEA_ADAPTIVE_TRENDS_H

#include "base/sort.h"
#include "variation/space.h"

enum { MOEA_KNOTS = 8 }; /* of a curve; tuned on the tuning problems of benchmarks/problems/suite.py */

typedef struct {
    const moea_space *space;
    size_t n_columns, n_outputs, capacity;
    uint32_t *column; /* the ordered variables */

    /* The state, a ring of designs: a row of `capacity` numbers for each variable, then for each output. */
    double *table;
    uint64_t n_added;

    /* The fit, which follows from it. */
    double *knots;   /* by variable */
    double *heights; /* by variable, output and knot */

    double *position, *residual; /* scratch, laid out as the variables and an output of the table */
    uint32_t *order;
    moea_sorter sorter;
} moea_trends;

/* Leaves the capacity at 0 if there are too few ordered variables, or too many. It depends on the problem alone. */
void moea_trends_init(moea_trends *trends, moea_arena *arena, const moea_space *space, size_t n_outputs,
                      moea_simd simd);

MOEA_INLINE size_t moea_count_remembered(const moea_trends *trends)
{
    return (size_t)MOEA_MIN(trends->n_added, trends->capacity);
}

MOEA_INLINE double moea_within_bounds(const moea_trends *trends, size_t i, double coordinate)
{
    return moea_clamp(coordinate, trends->space->lower[trends->column[i]], trends->space->upper[trends->column[i]]);
}

/* Takes the place of the oldest design, unless an output is not finite, or is huge. */
void moea_remember_design(moea_trends *trends, const double *z, const double *outputs);

/* It needs a design. */
void moea_fit_trends(moea_trends *trends);

/* Writes what the variable column[i] adds to each output at a coordinate. Curves are level beyond their knots. */
void moea_read_curves(const moea_trends *trends, size_t i, double coordinate, double *heights);

void moea_transfer_trends(moea_stream *stream, moea_trends *trends);

#endif
