/* Designs that compete, and what counts before their objectives do: failures, constraints and the region.
 * This is the one place that judges them, which is why they work with every algorithm. */
#ifndef MOEA_CONTEST_H
#define MOEA_CONTEST_H

#include "pareto/designs.h"
#include "pareto/region.h"

/* A flaw in one word, smaller is better: its kind, then its size. 0 is none. */
typedef uint64_t moea_flaw;

typedef enum { MOEA_FLAWLESS, MOEA_OUTSIDE, MOEA_INFEASIBLE, MOEA_FAILED } moea_flaw_kind;

MOEA_INLINE moea_flaw moea_flaw_of(moea_flaw_kind kind, double size)
{
    return (uint64_t)kind << 62 | moea_bits(size) >> 1;
}

MOEA_INLINE moea_flaw_kind moea_kind_of(moea_flaw flaw)
{
    return (moea_flaw_kind)(flaw >> 62);
}

MOEA_INLINE double moea_size_of(moea_flaw flaw)
{
    return moea_from_bits(flaw << 2 >> 1);
}

typedef struct {
    size_t count;
    size_t members; /* the first rows are the population, in its order; newcomers follow */
    uint32_t *slot;
    double *F;
    moea_flaw *flaw;
    uint8_t *guarded; /* holds an extreme that the region's limits depend on: never drop it */
    size_t flawless;  /* rows with no flaw */
    moea_region region;

    /* The result of moea_contest_subset. */
    uint32_t *subset;
    const double *subset_F;

    double *subset_buffer, *worst_violation;
    uint32_t *front;
} moea_contest;

void moea_contest_init(moea_contest *contest, moea_arena *arena, size_t capacity, const moea_designs *designs,
                       int region_kind, const double *region_values);

/* Fills F, flaw and guarded for the `count` slots. Guarded rows outside the region are excused if `excuse`.
 */
void moea_judge(moea_contest *contest, const moea_designs *designs, moea_ranker *ranker, bool excuse);

/* Lists the rows whose flaw is at most `limit`, with their objectives side by side. Returns their number. */
size_t moea_contest_subset(moea_contest *contest, moea_flaw limit);

/* The least flaw among the rows. */
moea_flaw moea_least_flaw(const moea_contest *contest);

#endif
