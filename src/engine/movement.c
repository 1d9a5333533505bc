#include "engine/movement.h"

enum { DIRECTIONS = MOEA_DIRECTIONS, WINDOW_POPULATIONS = 10, LEAST_WINDOW = 500 };

void moea_movement_init(moea_movement *m, moea_arena *arena, const moea_search *search)
{
    const size_t n_obj = search->designs.n_obj;
    *m = (moea_movement){.last = INFINITY, .least_violation = INFINITY};
    m->best = MOEA_ZEROS(arena, double, DIRECTIONS *n_obj);
    m->ranges = MOEA_ZEROS(arena, moea_range, n_obj);
    m->weights = MOEA_NEW_TABLE(arena, float, n_obj, DIRECTIONS);
    m->fresh = MOEA_NEW(arena, moea_range, n_obj);
    m->rows = MOEA_NEW(arena, uint32_t, search->pop_size);
    for (size_t i = 0; i < n_obj * DIRECTIONS && !arena->failed; i++) {
        const size_t k = i / DIRECTIONS, d = i % DIRECTIONS;
        m->weights[i] = d < MOEA_MIN(n_obj, DIRECTIONS / 2) ? d == k : moea_word_uniform((uint32_t)moea_mix(i + 1));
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

static double front_advance(moea_movement *m, moea_simd simd, const double *F, size_t n, size_t n_obj)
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

static double violation_fall(moea_movement *m, const moea_search *search, const uint32_t *survivors)
{
    const double before = m->least_violation;
    for (size_t i = 0; i < search->population.count; i++) {
        const uint32_t slot = search->candidates.slot[survivors[i]];
        double total = 0;
        for (size_t j = 0; j < search->designs.n_constraints; j++)
            total += moea_clamp(moea_constraint_violation(&search->designs, slot, j), 0, 1e300);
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
        if (moea_kind_of(search->candidates.violation[survivors[i]]) <= MOEA_OUTSIDE)
            m->rows[n++] = survivors[i];
    m->last = n ? front_advance(m, search->rng.simd, search->candidates.F, n, search->designs.n_obj)
                : violation_fall(m, search, survivors);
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
