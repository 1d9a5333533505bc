/* Every design that an optimiser holds, as rows of three tables. A design keeps its row, its "slot", from
 * birth to death, and populations are lists of slots. A hash table finds a design by its variables. No result
 * depends on slot numbers, so they are not saved. */
#ifndef MOEA_DESIGNS_H
#define MOEA_DESIGNS_H

#include "base/memory.h"
#include "base/simd.h"
#include "base/vmath.h"

typedef enum {
    MOEA_QUEUED,  /* bred, not handed out */
    MOEA_PENDING, /* handed out, not told */
    MOEA_TOLD,    /* evaluated, and waiting for the next survival step */
    MOEA_KNOWN,   /* the same, but given at the start and not counted */
    MOEA_RANKED,  /* has been through a survival step */
    MOEA_DROPPED  /* about to leave the offspring without an evaluation */
} moea_stage;

typedef struct {
    uint32_t hash;
    uint32_t next;   /* in its hash bucket */
    uint32_t origin; /* the algorithm's note on how it was bred, or MOEA_NONE */
    uint16_t stage;  /* not a byte: a store to one could alias anything, and slows the loops around it */
    uint8_t holders; /* the lists that it is in */
    bool failed;
} moea_slot_facts;

/* The origins that the engine gives. A replicate has been pooled with earlier evaluations of its design. A known design
 * came with its values, at the start or in a tell, without having been asked for: it is knowledge, but no progress. */
#define MOEA_REPLICATE (MOEA_NONE - 1)
#define MOEA_UNASKED (MOEA_NONE - 2)
#define MOEA_UNASKED_REPLICATE (MOEA_NONE - 3)
#define MOEA_BEYOND_SPACE (MOEA_NONE - 4) /* known, but not a design that the problem allows */
#define MOEA_CONTROL (MOEA_NONE - 5)      /* a repeat that checks the function, and never reaches the search */

MOEA_INLINE bool moea_is_replicate(moea_slot_facts record)
{
    return record.origin == MOEA_REPLICATE || record.origin == MOEA_UNASKED_REPLICATE;
}

MOEA_INLINE bool moea_is_known(moea_slot_facts record)
{
    return record.origin == MOEA_UNASKED || record.origin == MOEA_UNASKED_REPLICATE ||
           record.origin == MOEA_BEYOND_SPACE;
}

/* Whether it can never be on a front. */
MOEA_INLINE bool moea_is_barred(moea_slot_facts record)
{
    return record.failed || record.origin == MOEA_BEYOND_SPACE;
}

typedef struct {
    uint64_t count, tries; /* evaluations that were pooled, and those that failed as well */
    bool is_marked;        /* scratch, false between uses */
} moea_tally;

typedef struct {
    size_t n_var, n_obj, n_constraints, n_equalities;
    size_t g_width; /* of a row of G, in which the engine may keep further outputs after the constraints */
    double equality_tol;
    size_t capacity, used, held; /* slots from `used` on have never been taken */
    bool outgrows_cache;
    bool any_barred;   /* ever */
    double *X, *F, *G; /* F is minimised */
    double *Z;         /* the coordinates of X, which operators work on; X itself unless `is_coded` */
    bool is_coded;
    moea_slot_facts *record;

    /* Only for a noisy problem; see estimates.h. F and G are a design's own values until it is ranked, and then these
     * means. `squares` has each output's sum of squared deviations. */
    bool is_noisy;
    double *mean_F, *mean_G, *squares;
    moea_tally *tally;
    double *errors; /* NULL, but in a copy whose means are a model's: their standard errors, laid out as `squares` */

    uint32_t *free_slots; /* a stack of used - held */
    uint32_t *bucket;
    size_t bucket_mask;
    uint32_t *hash_keys;
} moea_designs;

void moea_designs_init(moea_designs *designs, moea_arena *arena, const moea_problem *problem, size_t g_width,
                       bool is_coded);

/* Makes room for `more` designs. On failure nothing is lost. */
moea_status moea_designs_reserve(moea_designs *designs, size_t more, moea_error *error);
void moea_designs_free(moea_designs *designs);

/* Makes the next designs take their slots in rising order, so that a large batch streams through memory. O(used). */
void moea_designs_sort_free_slots(moea_designs *designs);

MOEA_SIMD_DECLARE(void, moea_hash_rows, (const moea_designs *designs, const double *X, size_t n, uint32_t *hashes));

MOEA_INLINE double *moea_x(const moea_designs *designs, size_t slot)
{
    return designs->X + slot * designs->n_var;
}

MOEA_INLINE double *moea_z(const moea_designs *designs, size_t slot)
{
    return designs->Z + slot * designs->n_var;
}

MOEA_INLINE double *moea_f(const moea_designs *designs, size_t slot)
{
    return designs->F + slot * designs->n_obj;
}

MOEA_INLINE double *moea_g(const moea_designs *designs, size_t slot)
{
    return designs->G + slot * designs->g_width;
}

/* Loops over scattered designs fetch so many ahead. */
#define MOEA_AHEAD 8

MOEA_INLINE void moea_designs_prefetch(const moea_designs *designs, size_t slot)
{
    if (designs->outgrows_cache) {
        MOEA_PREFETCH(&designs->record[slot]);
        moea_prefetch_row(moea_x(designs, slot), designs->n_var);
    }
}

/* The same as moea_designs_find, from a slot of the hash's bucket on. */
MOEA_INLINE uint32_t moea_designs_find_from(const moea_designs *designs, uint32_t slot, const double *x, uint32_t hash,
                                            moea_stage latest)
{
    for (; slot != MOEA_NONE; slot = designs->record[slot].next) {
        if (designs->record[slot].hash != hash || designs->record[slot].stage > latest)
            continue;
        const double *other = moea_x(designs, slot);
        if (memcmp(x, other, designs->n_var * sizeof *x) == 0) /* the quick way, unless a zero differs in sign */
            break;
        size_t j = 0;
        while (j < designs->n_var && x[j] == other[j])
            j++;
        if (j == designs->n_var)
            break;
    }
    return slot;
}

/* A design equal to x whose stage is at most `latest`, or MOEA_NONE. */
MOEA_INLINE uint32_t moea_designs_find(const moea_designs *designs, const double *x, uint32_t hash, moea_stage latest)
{
    return moea_designs_find_from(designs, designs->bucket[hash & designs->bucket_mask], x, hash, latest);
}

/* Stores x in reserved room, with one holder. */
MOEA_INLINE uint32_t moea_designs_add(moea_designs *designs, const double *x, uint32_t hash, moea_stage stage,
                                      uint32_t origin)
{
    const size_t n_free = designs->used - designs->held++;
    const uint32_t slot = n_free ? designs->free_slots[n_free - 1] : (uint32_t)designs->used++;
    uint32_t *bucket = &designs->bucket[hash & designs->bucket_mask];
    if (n_free > MOEA_AHEAD)
        moea_designs_prefetch(designs, designs->free_slots[n_free - 1 - MOEA_AHEAD]);
    moea_copy(moea_x(designs, slot), x, designs->n_var);
    designs->record[slot] = (moea_slot_facts){hash, *bucket, origin, (uint16_t)stage, 1, false};
    return *bucket = slot;
}

/* Takes one holder away; the last one frees the slot. */
MOEA_INLINE void moea_designs_release(moea_designs *designs, uint32_t slot)
{
    moea_slot_facts *record = &designs->record[slot];
    if (--record->holders > 0)
        return;
    uint32_t *link = &designs->bucket[record->hash & designs->bucket_mask];
    while (*link != slot)
        link = &designs->record[*link].next;
    *link = record->next;
    designs->free_slots[designs->used - designs->held--] = slot;
}

/* Positive if the design violates constraint j. */
MOEA_INLINE double moea_constraint_violation(const moea_designs *designs, size_t slot, size_t j)
{
    const double g = moea_g(designs, slot)[j];
    return j < designs->n_constraints - designs->n_equalities ? g : fabs(g) - designs->equality_tol;
}

/* In the constraints' own units, and finite. */
MOEA_INLINE double moea_total_violation(const moea_designs *designs, size_t slot)
{
    double total = 0;
    for (size_t j = 0; j < designs->n_constraints; j++)
        total += moea_clamp(moea_constraint_violation(designs, slot, j), 0, 1e300);
    return total;
}

MOEA_INLINE bool moea_lacks_a_value(const moea_designs *designs, size_t slot)
{
    bool lacks = false;
    for (size_t k = 0; k < designs->n_obj; k++)
        lacks |= isnan(moea_f(designs, slot)[k]) != 0;
    for (size_t j = 0; j < designs->g_width; j++)
        lacks |= isnan(moea_g(designs, slot)[j]) != 0;
    return lacks;
}

/* Sets `failed` from the slot's values. A design that lacks one has failed, unless it violates a constraint: a cheap
 * check has then spared its solver, and it is infeasible. */
MOEA_INLINE bool moea_designs_check_failure(moea_designs *designs, size_t slot)
{
    bool failed = moea_lacks_a_value(designs, slot);
    for (size_t j = 0; j < designs->n_constraints && failed; j++)
        failed = !(moea_constraint_violation(designs, slot, j) > 0);
    designs->any_barred |= failed;
    return designs->record[slot].failed = failed;
}

/* A value that such a design lacks counts as the worst. */
MOEA_INLINE double moea_or_worst(double value)
{
    return moea_min(value, INFINITY);
}

#endif
