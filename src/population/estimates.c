#include "population/estimates.h"

enum { LEAST_EQUAL_REPLICATES = 2 }; /* one may be chance, if the values are counts */

moea_designs moea_new_outputs(moea_arena *arena, const moea_designs *designs, size_t capacity)
{
    moea_designs outputs = {.n_obj = designs->n_obj,
                            .n_constraints = designs->n_constraints,
                            .n_equalities = designs->n_equalities,
                            .g_width = designs->n_constraints,
                            .equality_tol = designs->equality_tol};
    outputs.F = MOEA_NEW_TABLE(arena, double, capacity, designs->n_obj);
    outputs.G = MOEA_NEW_TABLE(arena, double, capacity, designs->n_constraints);
    outputs.record = MOEA_ZEROS(arena, moea_slot_facts, capacity);
    return outputs;
}

uint32_t moea_next_copy(const moea_designs *d, uint32_t slot, uint32_t copy)
{
    const uint32_t hash = d->record[slot].hash;
    do {
        const uint32_t from = copy == MOEA_NONE ? d->bucket[hash & d->bucket_mask] : d->record[copy].next;
        copy = moea_designs_find_from(d, from, moea_x(d, slot), hash, MOEA_RANKED);
    } while (copy != MOEA_NONE && (copy == slot || d->record[copy].stage < MOEA_TOLD || d->record[copy].failed));
    return copy;
}

static void copy_estimate(moea_designs *d, uint32_t to, uint32_t from)
{
    moea_copy(d->mean_F + to * d->n_obj, d->mean_F + from * d->n_obj, d->n_obj);
    moea_copy(d->mean_G + to * d->g_width, d->mean_G + from * d->g_width, d->g_width);
    moea_copy(moea_squares(d, to), moea_squares(d, from), d->n_obj + d->g_width);
    d->tally[to] = d->tally[from];
}

/* Welford's update. With an infinite or a missing value the worse one stands. */
static void add_values(moea_designs *d, uint32_t slot)
{
    const moea_designs means = moea_means_of(d);
    const double count = (double)++d->tally[slot].count;
    for (size_t k = 0; k < d->n_obj + d->g_width; k++) {
        double *mean = moea_output(&means, slot, k), *squares = moea_squares(d, slot) + k;
        const double value = moea_or_worst(*moea_output(d, slot, k)), gap = value - *mean;
        *mean = count == 1 ? value : isfinite(gap) ? *mean + gap / count : moea_max(*mean, value);
        *squares = count == 1 ? 0 : isfinite(gap) ? moea_min(*squares + gap * (value - *mean), DBL_MAX) : *squares;
    }
}

void moea_adopt_means(moea_designs *d, uint32_t slot)
{
    moea_copy(moea_f(d, slot), d->mean_F + slot * d->n_obj, d->n_obj);
    moea_copy(moea_g(d, slot), d->mean_G + slot * d->g_width, d->g_width);
}

void moea_pool_values(moea_designs *d, uint32_t slot)
{
    const uint32_t first = moea_next_copy(d, slot, MOEA_NONE);
    if (first == MOEA_NONE) {
        d->tally[slot] = (moea_tally){.tries = 1};
        memset(d->mean_F + slot * d->n_obj, 0, d->n_obj * sizeof *d->mean_F);
        for (size_t j = 0; j < d->g_width; j++)
            d->mean_G[slot * d->g_width + j] = 0;
        add_values(d, slot);
        return;
    }
    copy_estimate(d, slot, first);
    d->record[slot].origin = moea_is_known(d->record[slot]) ? MOEA_UNASKED_REPLICATE : MOEA_REPLICATE;
    d->tally[slot].tries++;
    if (!d->record[slot].failed)
        add_values(d, slot);
    for (uint32_t copy = first; copy != MOEA_NONE; copy = moea_next_copy(d, slot, copy)) {
        copy_estimate(d, copy, slot);
        if (d->record[copy].stage == MOEA_RANKED)
            moea_adopt_means(d, copy);
    }
}

bool moea_is_exact(const moea_designs *d, const uint32_t *slots, size_t n, size_t k)
{
    uint64_t replicates = 0;
    for (const uint32_t *slot = slots; slot < slots + n; slot++) {
        if (moea_squares(d, *slot)[k] > 0)
            return false;
        replicates += d->tally[*slot].count - 1;
    }
    return replicates >= LEAST_EQUAL_REPLICATES;
}

double moea_standard_error(const moea_designs *d, uint32_t slot, size_t k)
{
    const double count = (double)d->tally[slot].count;
    if (d->errors)
        return d->errors[slot * (d->n_obj + d->g_width) + k];
    return count > 1 ? sqrt(moea_squares(d, slot)[k] / (count * (count - 1))) : NAN;
}

void moea_transfer_estimate(moea_stream *stream, moea_designs *d, uint32_t slot)
{
    const moea_designs means = moea_means_of(d);
    moea_tally *tally = &d->tally[slot];
    tally->is_marked = false;
    moea_transfer_count(stream, &tally->count);
    moea_transfer_count(stream, &tally->tries);
    moea_stream_require(stream, tally->count > 0);
    for (size_t k = 0; k < d->n_obj + d->g_width; k++) {
        double *mean = moea_output(&means, slot, k), *squares = moea_squares(d, slot) + k;
        moea_transfer_64(stream, mean, 1);
        moea_transfer_64(stream, squares, 1);
        moea_stream_require(stream, *squares >= 0 && *squares <= DBL_MAX);
        if (!d->record[slot].failed) /* release 0.2 took some of these for failures, and saved NaN */
            *mean = moea_or_worst(*mean);
    }
}
