#include "pareto/scale.h"

MOEA_NOINLINE static moea_range range_of(const double *column, const uint32_t *rows, size_t n, size_t n_obj)
{
    moea_range range = {INFINITY, -INFINITY};
    for (size_t i = 0; i < n; i++) {
        const double value = column[(rows ? rows[i] : i) * n_obj];
        if (isfinite(value))
            range = (moea_range){moea_min(range.low, value), moea_max(range.high, value)};
    }
    return range.low <= range.high ? range : (moea_range){0, 0};
}

/* So many columns at once, whose minima then need not wait for each other. Infinite values are rare. */
MOEA_INLINE void find_some_ranges(const double *F, const uint32_t *rows, size_t n, size_t n_obj, size_t width,
                                  moea_range *ranges)
{
    double low[] = {INFINITY, INFINITY, INFINITY, INFINITY}, high[] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < n; i++) {
        const double *f = F + (rows ? rows[i] : i) * n_obj;
        for (size_t k = 0; k < width; k++) {
            low[k] = moea_min(f[k], low[k]);
            high[k] = moea_max(f[k], high[k]);
        }
    }
    for (size_t k = 0; k < width; k++)
        ranges[k] =
            isfinite(low[k]) && isfinite(high[k]) ? (moea_range){low[k], high[k]} : range_of(F + k, rows, n, n_obj);
}

void moea_find_ranges(const double *F, const uint32_t *rows, size_t n, size_t n_obj, moea_range *ranges)
{
    size_t k = 0;
    for (; k + 4 <= n_obj; k += 4)
        find_some_ranges(F + k, rows, n, n_obj, 4, ranges + k);
    if (n_obj - k == 3)
        find_some_ranges(F + k, rows, n, n_obj, 3, ranges + k);
    else if (n_obj - k == 2)
        find_some_ranges(F + k, rows, n, n_obj, 2, ranges + k);
    else if (n_obj - k == 1)
        find_some_ranges(F + k, rows, n, n_obj, 1, ranges + k);
}

void moea_widen_flat_ranges(const double *F, size_t n, size_t n_obj, moea_range *ranges)
{
    for (size_t k = 0; k < n_obj; k++)
        if (ranges[k].low == ranges[k].high)
            ranges[k] = range_of(F + k, NULL, n, n_obj);
}

uint32_t moea_best_in_objective(const double *column, const uint32_t *rows, size_t n, size_t n_obj, const double *gain)
{
    uint32_t best = 0;
    for (uint32_t i = 1; i < n; i++) {
        const double value = column[(rows ? rows[i] : i) * n_obj], least = column[(rows ? rows[best] : best) * n_obj];
        best = value < least || (value == least && gain[i] > gain[best]) ? i : best;
    }
    return best;
}

void moea_scaled_rows_init(moea_scaled_rows *scaled, moea_arena *arena, size_t capacity, size_t n_obj)
{
    scaled->ranges = MOEA_NEW(arena, moea_range, n_obj);
    scaled->points = moea_new_columns(arena, capacity, n_obj);
}

void moea_scale_rows(moea_scaled_rows *scaled, const double *F, const uint32_t *rows, size_t n)
{
    const size_t n_obj = scaled->points.dim;
    moea_find_ranges(F, rows, n, n_obj, scaled->ranges);
    for (size_t k = 0; k < n_obj; k++) {
        const moea_range range = scaled->ranges[k];
        double *column = scaled->points.at + k * scaled->points.stride;
        for (size_t i = 0; i < n; i++)
            column[i] = moea_scaled(F[(rows ? rows[i] : i) * n_obj + k], range);
    }
}
