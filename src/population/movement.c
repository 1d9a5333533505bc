#include "population/movement.h"

#include "base/random.h"

enum { DIRECTIONS = MOEA_DIRECTIONS };

/* With a tol of 1e-3 that leaves nine digits of the way, and seven for a constant. */
#define LEAST_EXTENT 1e-6

moea_range moea_floored_range(moea_range range, double start)
{
    const double least = range.low + (LEAST_EXTENT * start - LEAST_EXTENT * range.low);
    return (moea_range){range.low, least > range.high ? least : range.high};
}

void moea_movement_reset(moea_movement *m)
{
    m->last = m->least_violation = INFINITY;
    m->since = m->has_best = 0;
}

void moea_movement_init(moea_movement *m, moea_arena *arena, size_t pop_size, size_t n_obj)
{
    moea_movement_reset(m);
    m->best = MOEA_ZEROS(arena, double, DIRECTIONS *n_obj);
    m->ranges = MOEA_ZEROS(arena, moea_range, n_obj);
    m->start = NULL;
    m->weights = MOEA_NEW_TABLE(arena, float, n_obj, DIRECTIONS);
    m->fresh = MOEA_NEW(arena, moea_range, n_obj);
    m->rows = MOEA_NEW(arena, uint32_t, pop_size);
    for (size_t i = 0; i < n_obj * DIRECTIONS && !arena->failed; i++) {
        const size_t k = i / DIRECTIONS, d = i % DIRECTIONS;
        m->weights[i] = d < MOEA_MIN(n_obj, DIRECTIONS / 2) ? d == k : moea_word_uniform((uint32_t)moea_mix(i + 1));
    }
}

static void follow_ranges(moea_movement *m, const double *F, size_t n, size_t n_obj)
{
    moea_find_ranges(F, m->rows, n, n_obj, m->fresh);
    for (size_t k = 0; k < n_obj; k++) {
        if (m->start)
            m->fresh[k] = moea_floored_range(m->fresh[k], m->start[k]);
        const double low = moea_scaled(m->fresh[k].low, m->ranges[k]),
                     high = moea_scaled(m->fresh[k].high, m->ranges[k]);
        if (!m->has_best || fabs(low) > 0.25 || fabs(high - 1) > 0.25)
            m->ranges[k] = m->fresh[k];
    }
}

double moea_front_advance(moea_movement *m, moea_simd simd, const double *F, size_t n, size_t n_obj)
{
    moea_records before, after;
    double gain = 0;
    follow_ranges(m, F, n, n_obj);
    MOEA_DISPATCH(simd, moea_find_records)(m, m->best, NULL, m->has_best ? DIRECTIONS : 0, n_obj, &before);
    MOEA_DISPATCH(simd, moea_find_records)(m, F, m->rows, n, n_obj, &after);
    for (size_t d = 0; d < DIRECTIONS; d++) {
        if (after.value[d] < before.value[d]) {
            gain += before.value[d] - after.value[d];
            moea_copy(m->best + d * n_obj, F + after.row[d] * n_obj, n_obj);
        }
    }
    m->has_best = true;
    return gain / DIRECTIONS;
}

static double violation_fall(moea_movement *m, const moea_candidates *candidates, const moea_designs *designs,
                             const uint32_t *survivors, size_t n)
{
    const double before = m->least_violation;
    for (size_t i = 0; i < n; i++) {
        const uint32_t slot = candidates->slot[survivors ? survivors[i] : i];
        if (!designs->record[slot].failed)
            m->least_violation = moea_min(m->least_violation, moea_total_violation(designs, slot));
    }
    return isinf(before) ? INFINITY : 1 - m->least_violation / before;
}

bool moea_movement_update(moea_movement *m, const moea_candidates *candidates, const moea_designs *designs,
                          moea_simd simd, const uint32_t *survivors, size_t n, size_t window)
{
    m->since += candidates->n_asked;
    if (m->since < window)
        return false;
    m->since = 0;
    size_t feasible = 0;
    for (uint32_t i = 0; i < n; i++) {
        m->rows[feasible] = survivors ? survivors[i] : i;
        feasible += moea_kind_of(candidates->violation[m->rows[feasible]]) <= MOEA_OUTSIDE;
    }
    m->last = feasible ? moea_front_advance(m, simd, candidates->F, feasible, designs->n_obj)
                       : violation_fall(m, candidates, designs, survivors, n);
    return true;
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
