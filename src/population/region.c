#include "population/region.h"

void moea_region_init(moea_region *region, moea_arena *arena, int kind, size_t n_obj, const double *given)
{
    *region = (moea_region){.kind = kind, .n_obj = n_obj, .given = given};
    region->limits = MOEA_NEW(arena, double, n_obj);
    region->ranges = MOEA_ZEROS(arena, moea_range, n_obj);
    for (size_t k = 0; k < n_obj && !arena->failed; k++)
        region->limits[k] = kind == MOEA_REGION_LIMITS && isfinite(given[k]) ? given[k] : INFINITY;
}

static void guard_first_holder(const double *column, size_t n_obj, const uint32_t *front, size_t n, double value,
                               uint8_t *guarded)
{
    for (size_t i = 0; i < n; i++) {
        if (column[front[i] * n_obj] == value) {
            guarded[front[i]] = true;
            return;
        }
    }
}

void moea_region_update(moea_region *region, const double *F, const uint32_t *front, size_t n, uint8_t *guarded)
{
    moea_find_ranges(F, front, n, region->n_obj, region->ranges);
    if (region->kind != MOEA_REGION_FRACTIONS)
        return;
    for (size_t k = 0; k < region->n_obj; k++) {
        const moea_range range = region->ranges[k];
        const double p = region->given[k];
        if (isfinite(p))
            region->limits[k] = moea_clamp((1 - p) * range.high + p * range.low, range.low, range.high);
        guard_first_holder(F + k, region->n_obj, front, n, range.low, guarded);
        guard_first_holder(F + k, region->n_obj, front, n, range.high, guarded);
    }
}

bool moea_region_wants(const moea_region *region, const double *f)
{
    bool inside = true;
    for (size_t k = 0; k < region->n_obj; k++)
        inside &= f[k] <= region->limits[k];
    return inside != region->external;
}

/* Whether objective k keeps a row from the wanted side: on the external side, all that have a limit do. */
static bool is_at_fault(const moea_region *region, const double *f, size_t k)
{
    return isfinite(region->limits[k]) && (region->external || f[k] > region->limits[k]);
}

static double squared_gap(const moea_region *region, const double *f, size_t k)
{
    const double gap = (0.5 * f[k] - 0.5 * region->limits[k]) / moea_half_width(region->ranges[k]);
    return moea_min(gap * gap, 1e200);
}

double moea_region_distance(const moea_region *region, const double *f)
{
    double sum = 0, least = INFINITY;
    for (size_t k = 0; k < region->n_obj; k++) {
        if (is_at_fault(region, f, k)) {
            sum += squared_gap(region, f, k);
            least = moea_min(least, squared_gap(region, f, k));
        }
    }
    return sqrt(region->external ? least : sum);
}

double moea_region_penalty(const moea_region *region, const double *f)
{
    double sum = 0;
    for (size_t k = 0; k < region->n_obj; k++)
        if (is_at_fault(region, f, k))
            sum += 1 + squared_gap(region, f, k);
    return sqrt(sum);
}
