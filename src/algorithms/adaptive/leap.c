#include "algorithms/adaptive/leap.h"

#include "algorithms/adaptive/ablation.h"
#include "algorithms/adaptive/aim.h"

/* All tuned on the tuning problems of benchmarks/problems/suite.py. */
enum { LEAST_BATCH = MOEA_SIZE(32, 4), LEAST_DESIGNS = MOEA_SIZE(30, 4) };
#define MOST_DRAWS 6 /* values for each variable */
#define BLUR 0.5     /* the most that a value has of the difference between two others */
#define CONFLICT 0.5 /* a loss in one objective counts so much more, and a gain so much less */

#define WORTH_A_FIT 0.15 /* the least share of a batch; what the operators keep leaves room for it */

void moea_leaps_init(moea_trends *trends, moea_arena *arena, const moea_search *search)
{
    *trends = (moea_trends){0};
    if (search->options.batch != MOEA_AUTO && search->options.batch >= LEAST_BATCH && moea_can_aim(&search->designs) &&
        !arena->failed && MOEA_USES("leaps"))
        moea_trends_init(trends, arena, &search->space, moea_count_outputs(&search->designs), search->rng.simd);
}

/* The curves would lead a fresh population back to the old front. */
bool moea_can_leap(const moea_trends *trends, const moea_search *search)
{
    return moea_count_remembered(trends) >= LEAST_DESIGNS && !search->is_exploring;
}

/* Chance is taken from the state, since preparing draws no random numbers. */
double moea_prepare_leaps(moea_trends *trends, double share)
{
    const double chance = (double)(int64_t)(moea_mix(trends->n_added) >> 11) * 0x1p-53;
    if (chance * WORTH_A_FIT >= share)
        return 0;
    moea_fit_trends(trends);
    return moea_max(share, WORTH_A_FIT);
}

/* Near that of a remembered design. */
static double draw_value(const moea_trends *trends, moea_rng *rng, size_t i)
{
    const double *values = trends->table + i * trends->capacity;
    const size_t n = moea_count_remembered(trends);
    const double base = values[moea_below(rng, n)];
    const double plus = values[moea_below(rng, n)], minus = values[moea_below(rng, n)];
    return moea_within_bounds(trends, i, base + BLUR * moea_uniform(rng) * (plus - minus));
}

/* A variable that trades one objective for another sets the child's place on the front, and is best left alone. */
static moea_prospect prospect_of(const moea_aim *aim, const double *differences)
{
    moea_prospect prospect = moea_prospect_of(aim, differences);
    for (size_t k = 0; k < aim->n_obj; k++)
        prospect.cost += CONFLICT * fabs(aim->weights[k] * differences[k]);
    return prospect;
}

static void improve_variable(const moea_trends *trends, moea_rng *rng, moea_aim *aim, size_t i, size_t draws,
                             double *coordinate)
{
    double before[MOEA_MOST_AIMED], differences[MOEA_MOST_AIMED], chosen[MOEA_MOST_AIMED] = {0};
    moea_read_curves(trends, i, *coordinate, before);
    moea_prospect least = prospect_of(aim, chosen);
    for (size_t draw = 0; draw < draws; draw++) {
        const double value = draw_value(trends, rng, i);
        moea_read_curves(trends, i, value, differences);
        for (size_t k = 0; k < trends->n_outputs; k++)
            differences[k] -= before[k];
        const moea_prospect prospect = prospect_of(aim, differences);
        if (moea_is_brighter(prospect, least)) {
            moea_copy(chosen, differences, trends->n_outputs);
            least = prospect;
            *coordinate = value;
        }
    }
    for (size_t k = 0; k < trends->n_outputs; k++)
        aim->outputs[k] += chosen[k];
}

void moea_leap(const moea_trends *trends, const moea_scaled_rows *population, moea_search *search, double *child)
{
    moea_aim aim;
    moea_take_aim(&aim, search, population, child);
    const size_t draws = moea_log_uniform(&search->rng, MOST_DRAWS),
                 first = moea_below(&search->rng, trends->n_columns);
    for (size_t turn = 0; turn < trends->n_columns; turn++) {
        const size_t i = (first + turn) % trends->n_columns;
        improve_variable(trends, &search->rng, &aim, i, draws, child + trends->column[i]);
    }
}

void moea_learn_trends(moea_trends *trends, const moea_search *search)
{
    const moea_candidates *candidates = &search->candidates;
    double outputs[MOEA_MOST_AIMED];
    for (size_t row = candidates->members; row < candidates->count && trends->capacity > 0; row++) {
        const uint32_t slot = candidates->slot[row];
        if (moea_is_barred(search->designs.record[slot]) || moea_is_set_aside(candidates, row))
            continue;
        moea_read_outputs(&search->designs, slot, outputs);
        moea_remember_design(trends, moea_z(&search->designs, slot), outputs);
    }
}
