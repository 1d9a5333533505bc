/* The candidates for survival, and what counts before their objectives do: failures, constraints and the region.
 * This is the one place that measures them, which is why they work with every algorithm. */
#ifndef MOEA_CANDIDATES_H
#define MOEA_CANDIDATES_H

#include "pareto/crowding.h"
#include "population/designs.h"
#include "population/region.h"

/* Why a design is not admissible, in one word that orders designs as Deb's constrained domination does: the kind, then
 * the size. Smaller is better, and 0 is admissible: evaluated, feasible and on the wanted side of the region. */
typedef uint64_t moea_violation;

typedef enum { MOEA_ADMISSIBLE, MOEA_OUTSIDE, MOEA_INFEASIBLE, MOEA_FAILED } moea_violation_kind;

MOEA_INLINE moea_violation moea_violation_of(moea_violation_kind kind, double size)
{
    return (uint64_t)kind << 62 | moea_bits(size) >> 1;
}

MOEA_INLINE moea_violation_kind moea_kind_of(moea_violation violation)
{
    return (moea_violation_kind)(violation >> 62);
}

MOEA_INLINE double moea_size_of(moea_violation violation)
{
    return moea_from_bits(violation << 2 >> 1);
}

typedef struct {
    size_t count;
    size_t members;    /* the first rows are the population, in its order; newcomers follow */
    size_t n_asked;    /* the newcomers that were asked for, and are not just known */
    size_t n_in_place; /* the first rows of F are still those of the population */
    uint32_t *slot;
    double *F;
    moea_violation *violation;
    uint8_t *guarded;    /* holds an extreme that the region's limits depend on: never drop it */
    size_t n_admissible; /* rows with no violation */
    moea_region region;

    /* The result of moea_candidates_subset. */
    uint32_t *subset;
    const double *subset_F;

    double *subset_buffer, *worst_violation;
    uint32_t *front;
    const moea_parallel *parallel; /* or NULL */
} moea_candidates;

void moea_candidates_init(moea_candidates *candidates, moea_arena *arena, size_t capacity, const moea_designs *designs,
                          int region_kind, const double *region_values);

/* Fills F, violation and guarded for the `count` slots. Guarded rows outside the region are excused if `excuse`. */
void moea_find_violations(moea_candidates *candidates, const moea_designs *designs, moea_ranker *ranker, bool excuse);

/* The same for survival, which may find the members' objectives in place. */
void moea_update_violations(moea_candidates *candidates, const moea_designs *designs, moea_ranker *ranker);

/* All rows are admissible, and none is guarded or can come to lie outside a region. */
MOEA_INLINE bool moea_are_plain(const moea_candidates *c)
{
    return c->n_admissible == c->count && c->region.kind == MOEA_REGION_NONE;
}

MOEA_INLINE void moea_swap_candidates(moea_candidates *c, size_t a, size_t b)
{
    const size_t n_obj = c->region.n_obj;
    MOEA_SWAP(uint32_t, c->slot[a], c->slot[b]);
    MOEA_SWAP(moea_violation, c->violation[a], c->violation[b]);
    MOEA_SWAP(uint8_t, c->guarded[a], c->guarded[b]);
    for (size_t k = 0; k < n_obj; k++)
        MOEA_SWAP(double, c->F[a * n_obj + k], c->F[b * n_obj + k]);
}

/* The rows between shift by one. */
MOEA_INLINE void moea_move_candidate(moea_candidates *c, size_t from, size_t to)
{
    if (from == to)
        return;
    MOEA_MOVE(c->slot, from, to);
    moea_move_item(c->F, c->region.n_obj * sizeof *c->F, from, to, c->subset_buffer);
    if (!moea_are_plain(c)) {
        MOEA_MOVE(c->violation, from, to);
        MOEA_MOVE(c->guarded, from, to);
    }
}

/* Lists the rows whose violation is at most `limit`, with their objectives side by side. Returns their number. */
size_t moea_candidates_subset(moea_candidates *candidates, moea_violation limit);

/* Makes a row the worst of the candidates, so that survival passes it over. */
MOEA_INLINE void moea_set_aside(moea_candidates *candidates, size_t row)
{
    candidates->n_admissible -= !candidates->violation[row];
    candidates->violation[row] = moea_violation_of(MOEA_FAILED, 1);
}

MOEA_INLINE bool moea_is_set_aside(const moea_candidates *candidates, size_t row)
{
    return candidates->violation[row] == moea_violation_of(MOEA_FAILED, 1);
}

/* The least violation among the rows. */
moea_violation moea_least_violation(const moea_candidates *candidates);

/* Fills a list of `kept` admissible rows up to k with the others, by their violation, and returns its length. */
size_t moea_add_least_violating(const moea_candidates *candidates, moea_selector *scratch, size_t kept, size_t k,
                                uint32_t *rows, moea_score *score);

#endif
