#include "population/region.h"

#define ALPHA 0.02

/* The first round has the scale that the lopsided designs themselves have set, on which sound ones may look lopsided.
 * Each later one judges all again, on the scale of those that were left. */
enum { ROUNDS = 3 };

/* A design that leads outwards along an objective is rewarded at this rate, up to so many ranges. */
#define REWARD 0.5
#define REACH 1.5

void moea_region_init(moea_region *region, moea_arena *arena, int kind, size_t capacity, size_t n_obj,
                      const double *given)
{
    *region = (moea_region){.kind = kind, .n_obj = n_obj, .given = given};
    region->limits = MOEA_NEW(arena, double, n_obj);
    region->ranges = MOEA_ZEROS(arena, moea_range, n_obj);
    if (kind == MOEA_REGION_FRACTIONS) {
        region->blended = MOEA_NEW_TABLE(arena, double, MOEA_MAX(capacity, 2), n_obj);
        region->sound = MOEA_NEW(arena, uint32_t, capacity);
        region->finite = MOEA_NEW(arena, uint32_t, capacity);
        region->finite_front = MOEA_NEW(arena, uint32_t, capacity);
        region->best = MOEA_NEW(arena, uint32_t, n_obj);
    }
    for (size_t k = 0; k < n_obj && !arena->failed; k++)
        region->limits[k] = kind == MOEA_REGION_LIMITS && isfinite(given[k]) ? given[k] : INFINITY;
}

static size_t count_infinities(const double *f, size_t n_obj)
{
    size_t count = 0;
    for (size_t k = 0; k < n_obj; k++)
        count += !isfinite(f[k]);
    return count;
}

/* A row with an infinite value has no place on any scale, so it must neither hold an end nor hide one that it
 * dominates. Leaves the feasible rows with the fewest such values, usually none, and their own front. */
static void drop_infinite(moea_region *region, moea_ranker *ranker, const double *F, moea_points *feasible,
                          moea_points *front)
{
    const size_t n_obj = region->n_obj;
    size_t fewest = n_obj, count = 0;
    for (size_t i = 0; i < feasible->count; i++) {
        const size_t infinities = count_infinities(F + feasible->at[i] * n_obj, n_obj);
        count = infinities < fewest ? 0 : count;
        fewest = MOEA_MIN(fewest, infinities);
        if (infinities == fewest)
            region->finite[count++] = feasible->at[i];
    }
    if (count == feasible->count)
        return;
    for (size_t i = 0; i < count; i++)
        moea_copy(region->blended + i * n_obj, F + region->finite[i] * n_obj, n_obj);
    *feasible = (moea_points){region->finite, count};
    *front =
        (moea_points){region->finite_front, moea_first_front(ranker, region->blended, count, region->finite_front)};
    for (size_t i = 0; i < front->count; i++)
        front->at[i] = feasible->at[front->at[i]];
}

/* Returns the sum. */
static double scale_row(const moea_region *region, const double *f, double *scaled)
{
    double sum = 0;
    for (size_t k = 0; k < region->n_obj; k++)
        sum += scaled[k] = moea_scaled(f[k], region->ranges[k]);
    return sum;
}

/* A design that is best by a hair in one objective and poor in the others is not dominated, and would hold an extreme.
 * So only those count that are left after alpha-dominance (Ikeda, Kita and Kobayashi 2001), under which each objective
 * has a small share of the others. */
static moea_points drop_lopsided(moea_region *region, moea_ranker *ranker, const double *F, moea_points front)
{
    const size_t n_obj = region->n_obj;
    for (size_t i = 0; i < front.count; i++) {
        double *blended = region->blended + i * n_obj;
        const double sum = scale_row(region, F + front.at[i] * n_obj, blended);
        for (size_t k = 0; k < n_obj; k++)
            blended[k] += ALPHA * (sum - blended[k]);
    }
    const moea_points left = {region->sound, moea_first_front(ranker, region->blended, front.count, region->sound)};
    for (size_t i = 0; i < left.count; i++)
        left.at[i] = front.at[left.at[i]];
    return left;
}

/* Widens each range up to the median of the front's finite values. On a scale that one far-off row has stretched, a
 * single corner may be all that is left. Its ranges are specks, on which the next round would go wrong too. */
static void widen_to_medians(moea_region *region, moea_ranker *ranker, const double *F, moea_points front)
{
    for (size_t k = 0; k < region->n_obj; k++) {
        size_t n = 0, above = 0;
        for (size_t i = 0; i < front.count; i++) {
            const double value = region->blended[n] = F[front.at[i] * region->n_obj + k];
            above += isfinite(value) && value > region->ranges[k].high;
            n += isfinite(value);
        }
        if (2 * above > n) {
            moea_sort_rows(&ranker->sorter, region->blended, n, 1, region->sound);
            region->ranges[k].high = region->blended[region->sound[(n - 1) / 2]];
        }
    }
}

typedef enum { LEAST, GREATEST, BEST_IN_OTHERS, OUTERMOST } end_role;

/* How badly a row plays a role for one objective, from its scaled value there and the sum of all. */
static double badness(end_role role, double own, double sum)
{
    const double outwards = role == OUTERMOST ? REWARD * moea_min(own, REACH) - ALPHA * own : 0;
    return role == LEAST ? own : role == GREATEST ? -own : sum - own - outwards;
}

/* Guards the row that plays the role best, for each objective. */
static void guard(moea_region *region, const double *F, moea_points rows, end_role role, uint8_t *guarded)
{
    const size_t n_obj = region->n_obj;
    double *least = region->blended, *scaled = least + n_obj;
    for (size_t i = 0; i < rows.count; i++) {
        const double *f = F + rows.at[i] * n_obj, sum = scale_row(region, f, scaled);
        for (size_t k = 0; k < n_obj; k++) {
            const double bad = isfinite(f[k]) ? badness(role, scaled[k], sum) : INFINITY;
            if (i == 0 || bad < least[k]) {
                least[k] = bad;
                region->best[k] = rows.at[i];
            }
        }
    }
    for (size_t k = 0; k < n_obj; k++)
        guarded[region->best[k]] |= least[k] < INFINITY;
}

/* An objective without a finite value has no range to cut, and so no limit. */
static void set_limits(moea_region *region, const double *F, moea_points sound)
{
    for (size_t k = 0; k < region->n_obj; k++) {
        const moea_range range = region->ranges[k];
        const double p = region->given[k];
        bool has_range = false;
        for (size_t i = 0; i < sound.count && !has_range; i++)
            has_range = isfinite(F[sound.at[i] * region->n_obj + k]);
        region->limits[k] = isfinite(p) && has_range
                                ? moea_clamp((1 - p) * range.high + p * range.low, range.low, range.high)
                                : INFINITY;
    }
}

/* The last two roles may go to dominated rows. They keep the way to an end open while it lags behind the region. */
void moea_region_update(moea_region *region, moea_ranker *ranker, const double *F, moea_points feasible,
                        moea_points front, uint8_t *guarded)
{
    if (region->kind == MOEA_REGION_FRACTIONS)
        drop_infinite(region, ranker, F, &feasible, &front);
    moea_find_ranges(F, front.at, front.count, region->n_obj, region->ranges);
    if (region->kind != MOEA_REGION_FRACTIONS)
        return;
    moea_points sound = {NULL, 0};
    for (int round = 0; round < ROUNDS && sound.count < front.count; round++) {
        if (round > 0)
            widen_to_medians(region, ranker, F, front);
        sound = drop_lopsided(region, ranker, F, front);
        moea_find_ranges(F, sound.at, sound.count, region->n_obj, region->ranges);
    }
    set_limits(region, F, sound);
    guard(region, F, sound, LEAST, guarded);
    guard(region, F, sound, GREATEST, guarded);
    guard(region, F, feasible, BEST_IN_OTHERS, guarded);
    guard(region, F, feasible, OUTERMOST, guarded);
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
