#include "variation/rounding.h"

/* Single precision, and a little more for a value that was also printed. */
#define SINGLE_ERROR 0x1p-22

/* A value stands for an option only within this share of the way to any other, since options may span decades. */
#define LEVEL_REACH 0.25

/* Whether `told` is x in single precision, or x to as many decimal places as `told` has. */
static bool is_rounding(double x, double told, double width)
{
    const double gap = fabs(told - x), blur = SINGLE_ERROR * fabs(told);
    if (gap <= blur || gap <= 1e-9 * width)
        return true;
    double unit = 1;
    while (0.5 * unit < gap - blur)
        unit *= 10;
    while (0.05 * unit >= gap - blur && unit > DBL_MIN)
        unit /= 10;
    return fabs(told - round(told / unit) * unit) <= blur;
}

/* What a change of variable j near x is measured against. */
static double extent(const moea_variables *v, size_t j, double x, bool upwards)
{
    if (v->lower[j] == v->upper[j] || (v->log_scale[j] && !v->grid[j].count))
        return fabs(x);
    if (!v->grid[j].count)
        return v->upper[j] - v->lower[j];
    const double next = moea_next_value(v, j, x, upwards);
    return fabs((next == x ? moea_next_value(v, j, x, !upwards) : next) - x);
}

static moea_status check_value(const moea_variables *v, const char *name, size_t i, size_t j, double told, bool rounded,
                               moea_error *error)
{
    const double x = moea_nearest_value(v, j, told);
    if (x == told)
        return MOEA_OK;
    const double width = extent(v, j, x, told > x);
    if (rounded && fabs(told - x) <= MOEA_MOST_ROUNDING * width && is_rounding(x, told, width))
        return MOEA_OK;
    if (v->n_options[j])
        return moea_invalid(error, "%s[%zu, %zu] is %.17g, which is not one of that variable's options", name, i, j,
                            told);
    if (!(told >= v->lower[j] && told <= v->upper[j]))
        return moea_invalid(error, "%s[%zu, %zu] is %.17g, outside the bounds (%.17g, %.17g)", name, i, j, told,
                            v->lower[j], v->upper[j]);
    if (v->step[j] > 0)
        return moea_invalid(error, "%s[%zu, %zu] is %.17g, but that variable goes from %.15g in steps of %.15g", name,
                            i, j, told, v->lower[j], v->step[j]);
    return moea_invalid(error, "%s[%zu, %zu] is %.17g, but that variable is an integer", name, i, j, told);
}

/* The distance from x to the variable's value `to`, as a share of the range. A constant has its size for a range. */
static double share_off(const moea_variables *v, size_t j, double x, double to)
{
    if (v->lower[j] == v->upper[j])
        return fabs(x - to) / fabs(to);
    if (v->log_scale[j])
        return fabs(moea_log(x) - moea_log(to)) / (moea_log(v->upper[j]) - moea_log(v->lower[j]));
    return fabs(x - to) / (v->upper[j] - v->lower[j]);
}

/* To the nearest other option. */
static double gap_to_other_level(const moea_variables *v, size_t j, double level)
{
    double gap = INFINITY;
    for (uint64_t k = 0; k < v->n_options[j]; k++) {
        const double other = moea_value_at(v, j, k);
        gap = other == level ? gap : moea_min(gap, fabs(other - level));
    }
    return gap;
}

moea_fit_kind moea_fit_of_value(const moea_variables *v, size_t j, double x)
{
    if (check_value(v, "", 0, j, x, true, NULL) == MOEA_OK)
        return MOEA_FIT_WITHIN;
    const bool has_levels = v->n_options[j] > 0;
    if ((v->kind[j] != MOEA_KIND_NUMBER && !has_levels) || !isfinite(x) || (v->log_scale[j] && !(x >= DBL_MIN)) ||
        (v->integer[j] && x != floor(x)))
        return MOEA_FIT_INVALID;
    const double nearest = moea_nearest_value(v, j, x), share = share_off(v, j, x, nearest) / (1 + SINGLE_ERROR);
    if (has_levels && !(share <= MOEA_NEAR && fabs(x - nearest) <= LEVEL_REACH * gap_to_other_level(v, j, nearest)))
        return MOEA_FIT_INVALID;
    if (share <= MOEA_CLOSE)
        return MOEA_FIT_CLOSE;
    const double bound = moea_clamp(x, v->lower[j], v->upper[j]);
    return x == bound || share_off(v, j, x, bound) / (1 + SINGLE_ERROR) <= MOEA_NEAR ? MOEA_FIT_NEAR : MOEA_FIT_FAR;
}

double moea_last_place(double x)
{
    double unit = 1;
    while (fabs(x - round(x / unit) * unit) > SINGLE_ERROR * fabs(x) && unit > DBL_MIN)
        unit /= 10;
    return unit;
}

static moea_status check_permutations(const moea_variables *v, const char *name, size_t i, const double *x,
                                      moea_error *error)
{
    for (size_t start = 0, size; start < v->n_var; start += size) {
        size = v->kind[start] == MOEA_KIND_PERMUTATION ? moea_permutation_size(v, start) : 1;
        memset(v->seen, 0, size);
        for (size_t j = start; j < start + size && size > 1 && moea_applies(v, x, start); j++)
            if (v->seen[moea_nearest_index(v, j, x[j])]++)
                return moea_invalid(error, "%s[%zu, %zu] is %g, which that permutation has twice", name, i, j, x[j]);
    }
    return MOEA_OK;
}

moea_status moea_check_designs(const moea_variables *v, const char *name, const double *X, size_t first, size_t n,
                               bool rounded, moea_error *error)
{
    for (size_t i = first; i < n; i++) {
        const double *x = X + i * v->n_var;
        for (size_t j = 0; j < v->n_var; j++) {
            if (!moea_applies(v, x, j)) {
                if (!rounded && x[j] != v->conditions.pinned[j])
                    return moea_invalid(error, "%s[%zu, %zu] does not apply, and is not pinned", name, i, j);
            } else if (v->grid[j].count || !(x[j] >= v->lower[j] && x[j] <= v->upper[j])) {
                MOEA_TRY(check_value(v, name, i, j, x[j], rounded, error));
            }
        }
        if (!v->is_plain)
            MOEA_TRY(check_permutations(v, name, i, x, error));
    }
    return MOEA_OK;
}

void moea_snap_designs(const moea_variables *v, const double *X, size_t n, double *to)
{
    for (const double *x = X; x < X + n * v->n_var; x += v->n_var)
        for (size_t j = 0; j < v->n_var; j++)
            *to++ = moea_applies(v, x, j) ? moea_nearest_value(v, j, x[j]) : v->conditions.pinned[j];
}

double moea_rounding_gap(const moea_variables *v, const double *x, const double *told, double most)
{
    double largest = 0;
    for (size_t j = 0; j < v->n_var; j++) {
        if (x[j] == told[j])
            continue;
        if (v->grid[j].count)
            return INFINITY;
        const double width = extent(v, j, x[j], true), share = fabs(told[j] - x[j]) / width;
        const bool was_snapped = told[j] == v->lower[j] || told[j] == v->upper[j]; /* so its digits tell nothing */
        if (!(share <= most) || !(was_snapped || is_rounding(x[j], told[j], width)))
            return INFINITY;
        largest = moea_max(largest, share);
    }
    return largest;
}
