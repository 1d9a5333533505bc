#include "population/designs.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/random.h"

/* So sparse that a look-up nearly always meets an empty bucket, and its branch is predicted. */
enum { BUCKETS_PER_SLOT = 8 };

void moea_designs_init(moea_designs *d, moea_arena *arena, const moea_problem *problem, size_t g_width, bool is_coded)
{
    *d = (moea_designs){.n_var = problem->n_var,
                        .n_obj = problem->n_obj,
                        .n_constraints = problem->n_constraints,
                        .n_equalities = problem->n_equalities,
                        .g_width = g_width,
                        .equality_tol = problem->equality_tol,
                        .is_coded = is_coded,
                        .is_noisy = problem->noisy};
    d->hash_keys = MOEA_NEW(arena, uint32_t, moea_padded(2 * d->n_var));
    for (size_t i = 0; i < moea_padded(2 * d->n_var) && d->hash_keys; i++)
        d->hash_keys[i] = (uint32_t)moea_mix(i + 1) | 1;
}

static void rehash(moea_designs *d, size_t buckets)
{
    d->bucket_mask = buckets - 1;
    memset(d->bucket, 0xFF, buckets * sizeof *d->bucket);
    for (size_t slot = 0; slot < d->used; slot++) {
        if (d->record[slot].holders > 0) {
            uint32_t *bucket = &d->bucket[d->record[slot].hash & d->bucket_mask];
            d->record[slot].next = *bucket;
            *bucket = (uint32_t)slot;
        }
    }
}

moea_status moea_designs_reserve(moea_designs *d, size_t more, moea_error *error)
{
    if (more <= d->capacity - d->held)
        return MOEA_OK;
    const size_t columns = d->n_var + d->n_obj + d->g_width, most = MOEA_MAX_VALUES / columns;
    if (more > most - d->held)
        return moea_invalid(error, "%zu more designs of %zu values each would pass the limit of %d values", more,
                            columns, MOEA_MAX_VALUES);
    const size_t capacity = MOEA_MIN(most, MOEA_MAX(d->held + more, d->capacity + d->capacity / 2));
    const size_t buckets = (size_t)BUCKETS_PER_SLOT << moea_highest_bit(MOEA_MIN(capacity, 1u << 26)) << 1;
    bool failed = false;
    d->X = moea_resize(d->X, capacity, d->n_var, sizeof *d->X, &failed);
    d->Z = d->is_coded ? moea_resize(d->Z, capacity, d->n_var, sizeof *d->Z, &failed) : d->X;
    d->F = moea_resize(d->F, capacity, d->n_obj, sizeof *d->F, &failed);
    d->G = moea_resize(d->G, capacity, d->g_width, sizeof *d->G, &failed);
    d->record = moea_resize(d->record, capacity, 1, sizeof *d->record, &failed);
    if (d->is_noisy) {
        d->mean_F = moea_resize(d->mean_F, capacity, d->n_obj, sizeof *d->mean_F, &failed);
        d->mean_G = moea_resize(d->mean_G, capacity, d->g_width, sizeof *d->mean_G, &failed);
        d->squares = moea_resize(d->squares, capacity, columns - d->n_var, sizeof *d->squares, &failed);
        d->tally = moea_resize(d->tally, capacity, 1, sizeof *d->tally, &failed);
    }
    d->free_slots = moea_resize(d->free_slots, capacity, 1, sizeof *d->free_slots, &failed);
    if (!failed)
        d->bucket = moea_resize(d->bucket, buckets, 1, sizeof *d->bucket, &failed);
    if (failed)
        return moea_no_memory(error, "the designs");
    d->capacity = capacity;
    d->outgrows_cache = moea_outgrows_cache(capacity * columns);
    rehash(d, buckets);
    return MOEA_OK;
}

void moea_designs_sort_free_slots(moea_designs *d)
{
    for (size_t slot = d->used, n_free = 0; n_free < d->used - d->held;) {
        d->free_slots[n_free] = (uint32_t)--slot;
        n_free += d->record[slot].holders == 0;
    }
}

void moea_designs_free(moea_designs *d)
{
    free(d->X);
    free(d->is_coded ? d->Z : NULL);
    free(d->F);
    free(d->G);
    free(d->record);
    free(d->mean_F);
    free(d->mean_G);
    free(d->squares);
    free(d->tally);
    free(d->free_slots);
    free(d->bucket);
}
