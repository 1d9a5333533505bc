/* Scaling objectives, so that distances between rows do not depend on their units. */
#ifndef MOEA_SCALE_H
#define MOEA_SCALE_H

#include "base/columns.h"

/* The finite range of one objective. */
typedef struct {
    double low, high;
} moea_range;

/* The ranges over the listed rows of F, or over its first n if `rows` is NULL. No finite value gives [0, 0].
 */
void moea_find_ranges(const double *F, const uint32_t *rows, size_t n, size_t n_obj, moea_range *ranges);

/* Replaces each range that is a single value by the one over the first n rows. */
void moea_widen_flat_ranges(const double *F, size_t n, size_t n_obj, moea_range *ranges);

/* The place in the list (or the row, if `rows` is NULL) with the least value in a column of F. Of equal ones it is the
 * first with the most gain. */
uint32_t moea_best_in_objective(const double *column, const uint32_t *rows, size_t n, size_t n_obj, const double *gain);

/* Half the width, which cannot overflow; a single value gets a width of 1. */
MOEA_INLINE double moea_half_width(moea_range range)
{
    const double half = 0.5 * range.high - 0.5 * range.low;
    return half >= DBL_MIN ? half : 0.5;
}

/* Maps the range to [0, 1]. The result is at most 1e6 in size, so its square is safe even in single
 * precision; infinities go one width outside the range, which keeps them last without swamping all other
 * distances. */
MOEA_INLINE double moea_scaled(double value, moea_range range)
{
    const double share = moea_clamp((0.5 * value - 0.5 * range.low) / moea_half_width(range), -1e6, 1e6);
    return value > DBL_MAX ? 2 : value < -DBL_MAX ? -1 : share;
}

/* Rows scaled to their own ranges, as columns. */
typedef struct {
    moea_range *ranges;
    moea_columns points;
} moea_scaled_rows;

void moea_scaled_rows_init(moea_scaled_rows *scaled, moea_arena *arena, size_t capacity, size_t n_obj);
void moea_scale_rows(moea_scaled_rows *scaled, const double *F, const uint32_t *rows, size_t n);

#endif
