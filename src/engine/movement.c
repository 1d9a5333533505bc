#include "engine/movement.h"

enum { DIRECTIONS = 32, WINDOW_POPULATIONS = 10, LEAST_WINDOW = 500 };

void moea_movement_init(moea_movement *m, moea_arena *arena, const moea_search *search)
{
    const size_t n_obj = search->designs.n_obj;
    *m = (moea_movement){.last = INFINITY, .least_violation = INFINITY};
    m->best = MOEA_ZEROS(arena, double, DIRECTIONS *n_obj);
    m->ranges = MOEA_ZEROS(arena, moea_range, n_obj);
    m->weights = MOEA_NEW_TABLE(arena, double, n_obj, DIRECTIONS);
    m->fresh = MOEA_NEW(arena, moea_range, n_obj);
    m->rows = MOEA_NEW(arena, uint32_t, search->pop_size);
    for (size_t i = 0; i < n_obj * DIRECTIONS && !arena->failed; i++) {
        const size_t k = i / DIRECTIONS, d = i % DIRECTIONS;
        m->weights[i] = d < MOEA_MIN(n_obj, DIRECTIONS / 2) ? d == k : (double)(moea_mix(i + 1) >> 40) * 0x1p-24;
    }
}

/* Lowers least[d] to the value of f along each direction d, and notes f where it does. */
static void compare(const moea_movement *m, const double *f, size_t n_obj, double *least, const double **holder)
{
    double value[DIRECTIONS];
    for (size_t d = 0; d < DIRECTIONS; d++)
        value[d] = -INFINITY;
    for (size_t k = 0; k < n_obj; k++) {
        const double scaled = moea_scaled(f[k], m->ranges[k]), *weights = m->weights + k * DIRECTIONS;
        for (size_t d = 0; d < DIRECTIONS; d++)
            value[d] = moea_max(value[d], weights[d] * scaled);
    }
    for (size_t d = 0; d < DIRECTIONS; d++) {
        if (value[d] < least[d]) {
            least[d] = value[d];
            holder[d] = f;
        }
    }
}

static void follow_ranges(moea_movement *m, const double *F, size_t n, size_t n_obj)
{
    moea_find_ranges(F, m->rows, n, n_obj, m->fresh);
    for (size_t k = 0; k < n_obj; k++) {
        const double low = moea_scaled(m->fresh[k].low, m->ranges[k]),
                     high = moea_scaled(m->fresh[k].high, m->ranges[k]);
        if (!m->has_best || fabs(low) > 0.25 || fabs(high - 1) > 0.25)
            m->ranges[k] = m->fresh[k];
    }
}

static double front_advance(moea_movement *m, const double *F, size_t n, size_t n_obj)
{
    double before[DIRECTIONS], after[DIRECTIONS], gain = 0;
    const double *holder[DIRECTIONS];
    follow_ranges(m, F, n, n_obj);
    for (size_t d = 0; d < DIRECTIONS; d++)
        before[d] = INFINITY;
    for (size_t d = 0; d < DIRECTIONS && m->has_best; d++)
        compare(m, m->best + d * n_obj, n_obj, before, holder);
    moea_copy(after, before, DIRECTIONS);
    for (size_t i = 0; i < n; i++)
        compare(m, F + m->rows[i] * n_obj, n_obj, after, holder);
    for (size_t d = 0; d < DIRECTIONS; d++) {
        gain += before[d] - after[d];
        if (after[d] < before[d])
            moea_copy(m->best + d * n_obj, holder[d], n_obj);
    }
    m->has_best = true;
    return gain / DIRECTIONS;
}

static double violation_fall(moea_movement *m, const moea_search *search, const uint32_t *survivors)
{
    const double before = m->least_violation;
    for (size_t i = 0; i < search->population.count; i++) {
        const uint32_t slot = search->contest.slot[survivors[i]];
        double total = 0;
        for (size_t j = 0; j < search->designs.n_constraints; j++)
            total += moea_clamp(moea_violation(&search->designs, slot, j), 0, 1e300);
        if (!search->designs.record[slot].failed)
            m->least_violation = moea_min(m->least_violation, total);
    }
    return isinf(before) ? INFINITY : 1 - m->least_violation / before;
}

void moea_movement_update(moea_movement *m, const moea_search *search, const uint32_t *survivors, size_t newcomers)
{
    m->since += newcomers;
    if (m->since < MOEA_MAX(WINDOW_POPULATIONS * search->pop_size, LEAST_WINDOW))
        return;
    m->since = 0;
    size_t n = 0;
    for (size_t i = 0; i < search->population.count; i++)
        if (moea_kind_of(search->contest.flaw[survivors[i]]) <= MOEA_OUTSIDE)
            m->rows[n++] = survivors[i];
    m->last = n ? front_advance(m, search->contest.F, n, search->designs.n_obj) : violation_fall(m, search, survivors);
}

void moea_transfer_movement(moea_stream *stream, moea_movement *m, size_t n_obj)
{
    moea_transfer_64(stream, &m->last, 1);
    moea_transfer_64(stream, &m->since, 1);
    moea_transfer_64(stream, &m->has_best, 1);
    moea_transfer_64(stream, &m->least_violation, 1);
    moea_transfer_64(stream, m->best, DIRECTIONS * n_obj);
    moea_transfer_64(stream, m->ranges, 2 * n_obj);
}
