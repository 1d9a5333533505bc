#include "population/candidates.h"

void moea_candidates_init(moea_candidates *c, moea_arena *arena, size_t capacity, const moea_designs *designs,
                          int region_kind, const double *region_values)
{
    *c = (moea_candidates){0};
    c->slot = MOEA_NEW(arena, uint32_t, capacity);
    c->F = MOEA_NEW_TABLE(arena, double, capacity, designs->n_obj);
    c->violation = MOEA_NEW(arena, moea_violation, capacity);
    c->guarded = MOEA_NEW(arena, uint8_t, capacity);
    c->subset = MOEA_NEW(arena, uint32_t, capacity);
    c->subset_buffer = MOEA_NEW_TABLE(arena, double, capacity, designs->n_obj);
    c->worst_violation = MOEA_NEW(arena, double, designs->n_constraints);
    c->front = MOEA_NEW(arena, uint32_t, capacity);
    moea_region_init(&c->region, arena, region_kind, capacity, designs->n_obj, region_values);
}

/* Each violation counts as a share of the worst finite one of its constraint, so units do not matter. */
static void measure_constraints(moea_candidates *c, const moea_designs *designs)
{
    const size_t n_constraints = designs->n_constraints;
    double *worst = memset(c->worst_violation, 0, n_constraints * sizeof *worst);
    for (size_t i = 0; i < c->count; i++) {
        for (size_t j = 0; j < n_constraints && !c->violation[i]; j++) {
            const double excess = moea_constraint_violation(designs, c->slot[i], j);
            worst[j] = isfinite(excess) ? moea_max(worst[j], excess) : worst[j];
        }
    }
    for (size_t i = 0; i < c->count; i++) {
        bool violates = false;
        double total = 0;
        for (size_t j = 0; j < n_constraints && !c->violation[i]; j++) {
            const double excess = moea_or_worst(moea_constraint_violation(designs, c->slot[i], j));
            if (excess > 0) {
                violates = true;
                total += isfinite(excess) ? excess / worst[j] : 2;
            }
        }
        if (!violates)
            continue;
        c->violation[i] = moea_violation_of(MOEA_INFEASIBLE, total);
        for (double *f = c->F + i * designs->n_obj; f < c->F + (i + 1) * designs->n_obj; f++)
            *f = moea_or_worst(*f);
    }
}

static void measure_region(moea_candidates *c, moea_ranker *ranker, bool excuse)
{
    const size_t n_obj = c->region.n_obj, feasible = moea_candidates_subset(c, 0);
    if (feasible == 0)
        return;
    const size_t size = moea_first_front(ranker, c->subset_F, feasible, c->front);
    for (size_t i = 0; i < size; i++)
        c->front[i] = c->subset[c->front[i]];
    moea_region_update(&c->region, ranker, c->F, (moea_points){c->subset, feasible}, (moea_points){c->front, size},
                       c->guarded);
    moea_widen_flat_ranges(c->subset_F, feasible, n_obj, c->region.ranges);
    for (size_t i = 0; i < c->count; i++) {
        const double *f = c->F + i * n_obj;
        if (!c->violation[i] && !(excuse && c->guarded[i]) && !moea_region_wants(&c->region, f))
            c->violation[i] = moea_violation_of(MOEA_OUTSIDE, moea_region_distance(&c->region, f));
    }
}

typedef struct {
    const double *from;
    const uint32_t *slot;
    double *to;
    size_t n_obj;
} gathering;

/* Inlined with a constant n_obj for the common cases. */
MOEA_INLINE void gather_rows(gathering g, size_t first, size_t end, size_t n_obj)
{
    for (size_t i = first; i < end; i++)
        memcpy(g.to + i * n_obj, g.from + g.slot[i] * n_obj, n_obj * sizeof *g.to);
}

static void gather(const void *context, size_t first, size_t end)
{
    const gathering g = *(const gathering *)context;
    g.n_obj == 2   ? gather_rows(g, first, end, 2)
    : g.n_obj == 3 ? gather_rows(g, first, end, 3)
                   : gather_rows(g, first, end, g.n_obj);
}

static void find_violations(moea_candidates *c, const moea_designs *designs, moea_ranker *ranker, bool excuse,
                            size_t first)
{
    const bool is_plain = !designs->any_barred && designs->n_constraints == 0 && c->region.kind == MOEA_REGION_NONE;
    first = is_plain && !designs->is_noisy ? first : 0;
    const gathering g = {designs->F, c->slot + first, c->F + first * designs->n_obj, designs->n_obj};
    moea_for_rows(c->parallel, c->count - first, gather, &g);
    memset(c->guarded + first, 0, c->count - first);
    memset(c->violation + first, 0, (c->count - first) * sizeof *c->violation);
    c->n_admissible = c->count;
    c->n_in_place = 0;
    if (is_plain)
        return;
    for (size_t i = 0; i < c->count; i++)
        c->violation[i] = moea_is_barred(designs->record[c->slot[i]]) ? moea_violation_of(MOEA_FAILED, 0) : 0;
    if (designs->n_constraints > 0)
        measure_constraints(c, designs);
    c->n_admissible = 0; /* not known yet: moea_candidates_subset must look */
    if (c->region.kind != MOEA_REGION_NONE)
        measure_region(c, ranker, excuse);
    size_t n_admissible = 0;
    for (size_t i = 0; i < c->count; i++)
        n_admissible += c->violation[i] == 0;
    c->n_admissible = n_admissible;
}

void moea_find_violations(moea_candidates *c, const moea_designs *designs, moea_ranker *ranker, bool excuse)
{
    find_violations(c, designs, ranker, excuse, 0);
}

void moea_update_violations(moea_candidates *c, const moea_designs *designs, moea_ranker *ranker)
{
    find_violations(c, designs, ranker, true, c->n_in_place);
}

size_t moea_candidates_subset(moea_candidates *c, moea_violation limit)
{
    const size_t n_obj = c->region.n_obj;
    size_t n = 0;
    if (c->n_admissible == c->count) {
        for (; n < c->count; n++)
            c->subset[n] = (uint32_t)n;
        c->subset_F = c->F;
        return n;
    }
    for (size_t i = 0; i < c->count; i++) {
        if (c->violation[i] <= limit) {
            moea_copy(c->subset_buffer + n * n_obj, c->F + i * n_obj, n_obj);
            c->subset[n++] = (uint32_t)i;
        }
    }
    c->subset_F = c->subset_buffer;
    return n;
}

moea_violation moea_least_violation(const moea_candidates *c)
{
    moea_violation least = moea_violation_of(MOEA_FAILED, 0);
    for (size_t i = 0; i < c->count; i++)
        least = MOEA_MIN(least, c->violation[i]);
    return least;
}

/* Equal violations share a rank, so a tournament between them is a toss. Newcomers go first among them, which lets
 * the population drift across a plateau. */
size_t moea_add_least_violating(const moea_candidates *candidates, moea_selector *scratch, size_t kept, size_t k,
                                uint32_t *rows, moea_score *score)
{
    size_t rank = 0;
    for (size_t i = 0; i < kept; i++)
        rank = MOEA_MAX(rank, moea_score_rank(score[i]));
    for (size_t i = 0; i < candidates->count; i++)
        scratch->keys[i] =
            moea_from_bits(candidates->violation[candidates->count - 1 - i] >> 2); /* a double in the same order */
    moea_sort_rows(&scratch->ranker.sorter, scratch->keys, candidates->count, 1, scratch->grouped);
    moea_violation previous = 0;
    for (size_t i = candidates->n_admissible; i < candidates->count && kept < k; i++, kept++) {
        const size_t row = candidates->count - 1 - scratch->grouped[i];
        rank += candidates->violation[row] != previous;
        previous = candidates->violation[row];
        rows[kept] = (uint32_t)row;
        score[kept] = moea_score_of(rank, 0);
    }
    return kept;
}
