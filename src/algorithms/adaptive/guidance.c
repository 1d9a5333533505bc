#include "algorithms/adaptive/guidance.h"

#include "algorithms/adaptive/ablation.h"
#include "algorithms/adaptive/aim.h"

/* These fix the layout of the section "guidance". */
enum {
    LEAST_COLUMNS = MOEA_SIZE(10, 2), /* among fewer, blind moves soon try everything */
    MOST_NUMBERS = 1 << 18,           /* of a model: 2 MB */
};

enum { MOST_ROWS = 64 }; /* linear constraints; more would take too long, and are left to the engine's repair */

/* The moves that are drawn for each that is made, and those that are made, are log-uniform up to these. Tuned on the
 * tuning problems of benchmarks/problems/structured.py. */
#define MOST_DRAWS 200
#define MOST_MOVES 10

#define ROW_TOLERANCE 1e-9 /* of a linear constraint, relative to its value */

void moea_guidance_init(moea_guidance *self, moea_arena *arena, const moea_search *search)
{
    const moea_designs *designs = &search->designs;
    *self = (moea_guidance){.n_rows = search->problem->n_linear <= MOST_ROWS ? search->problem->n_linear : 0};
    const size_t n_outputs = moea_count_outputs(designs);
    if (arena->failed || !moea_can_aim(designs))
        return;
    for (int kind = 0; kind < MOEA_MOVE_KINDS; kind++) {
        moea_moves *moves = &self->moves[kind];
        moea_moves_init(moves, arena, &search->space, (moea_move_kind)kind, MOST_NUMBERS / (n_outputs + 1));
        moea_effects_init(&self->effects[kind], arena, moves->n_columns < LEAST_COLUMNS ? 0 : moves->n_traits,
                          n_outputs);
        self->is_used |= self->effects[kind].n_traits > 0;
    }
    if (self->is_used)
        self->scratch = MOEA_NEW_TABLE(arena, uint32_t, 2, search->space.n_var);
}

bool moea_can_guide(const moea_guidance *self, int kind)
{
    return self->effects[kind].n_traits > 0 && MOEA_USES("guidance");
}

/* A child's birth names its parent by this, since places change and slots are not saved. A member that has the same by
 * chance does no harm: the model holds between any two designs. */
static uint16_t mark_of(const moea_designs *designs, uint32_t slot)
{
    uint64_t mark = 0;
    for (size_t k = 0; k < designs->n_obj; k++)
        mark = moea_mix(mark + moea_bits(moea_or_worst(moea_f(designs, slot)[k]) + 0.0));
    return (uint16_t)mark;
}

/* ---- Breeding ---- */

/* How the outputs and the linear constraints' sums change. */
typedef struct {
    double outputs[MOEA_MOST_AIMED], sums[MOST_ROWS];
} forecast;

/* A child on its way. */
typedef struct {
    const moea_moves *moves;
    const moea_effects *effects;
    moea_search *search;
    size_t n_rows;
    double *child;
    moea_aim aim;
    double sums[MOST_ROWS];
} climb;

/* Of a discrete variable that is not on a log scale. */
static double value_of(const moea_variables *variables, size_t j, double coordinate)
{
    const bool is_numbered = variables->step[j] > 0 || variables->n_options[j] > 0;
    return is_numbered ? moea_value_at(variables, j, (uint64_t)coordinate) : coordinate;
}

static void predict(const climb *c, const moea_move *move, const moea_changes *changes, forecast *expected)
{
    const moea_problem *problem = c->search->problem;
    const moea_variables *variables = c->search->space.variables;
    moea_predict_effects(c->effects, changes, expected->outputs);
    if (c->n_rows == 0)
        return;
    memset(expected->sums, 0, c->n_rows * sizeof *expected->sums);
    for (size_t i = 0; i < move->count; i++) {
        const size_t j = c->moves->column[move->part[i]];
        const double step = value_of(variables, j, move->value[i]) - value_of(variables, j, c->child[j]);
        for (size_t row = 0; row < c->n_rows; row++)
            expected->sums[row] += problem->linear[row * problem->n_var + j] * step;
    }
}

static moea_prospect prospect_of(const climb *c, const forecast *expected)
{
    const moea_problem *problem = c->search->problem;
    moea_prospect prospect = moea_prospect_of(&c->aim, expected->outputs);
    for (size_t row = 0; row < c->n_rows; row++) {
        const double sum = c->sums[row] + expected->sums[row];
        const double excess = moea_max(problem->linear_lower[row] - sum, sum - problem->linear_upper[row]);
        prospect.violation += excess > ROW_TOLERANCE * (1 + fabs(sum)) ? excess : 0;
    }
    return prospect;
}

/* Makes the best of so many moves, and returns whether it did. Only the first of a climb may be for the worse. */
static bool make_best_move(climb *c, size_t draws, bool is_first)
{
    forecast expected, chosen = {0};
    moea_prospect least = prospect_of(c, &chosen);
    moea_move move, best = {0};
    moea_changes changes;
    bool found = false;
    for (size_t draw = 0; draw < draws; draw++) {
        moea_draw_move(c->moves, &c->search->rng, c->child, &move, &changes);
        predict(c, &move, &changes, &expected);
        const moea_prospect prospect = prospect_of(c, &expected);
        if (changes.count > 0 && (moea_is_brighter(prospect, least) || (is_first && !found))) {
            moea_copy(chosen.outputs, expected.outputs, c->aim.n_outputs);
            moea_copy(chosen.sums, expected.sums, c->n_rows);
            least = prospect;
            best = move;
            found = true;
        }
    }
    if (!found)
        return false;
    moea_make_move(c->moves, &best, c->child);
    for (size_t k = 0; k < c->aim.n_outputs; k++)
        c->aim.outputs[k] += chosen.outputs[k];
    for (size_t row = 0; row < c->n_rows; row++)
        c->sums[row] += chosen.sums[row];
    return true;
}

moea_birth moea_guide_child(const moea_guidance *self, const moea_scaled_rows *population, moea_search *search,
                            int kind, double *child)
{
    const size_t n_var = search->space.n_var;
    climb c = {&self->moves[kind], &self->effects[kind], search, self->n_rows, .child = child};
    moea_take_aim(&c.aim, search, population, child);
    for (size_t row = 0; row < self->n_rows; row++)
        for (size_t j = 0; j < n_var; j++)
            c.sums[row] += search->problem->linear[row * n_var + j] * moea_x(&search->designs, c.aim.parent)[j];
    const size_t draws = moea_log_uniform(&search->rng, MOST_DRAWS);
    const size_t n_moves = moea_log_uniform(&search->rng, MOST_MOVES);
    for (size_t made = 0; made < n_moves && make_best_move(&c, draws, made == 0);)
        made++;
    return (moea_birth){.op = (uint8_t)(MOEA_GUIDED + kind), .step = mark_of(&search->designs, c.aim.parent)};
}

/* ---- Learning ---- */

/* Many functions give 0 for any design that meets a constraint, so a 0 only says that the output is at most that. */
static void learn(moea_guidance *self, const moea_designs *designs, int kind, uint32_t parent, uint32_t child)
{
    double before[MOEA_MOST_AIMED], differences[MOEA_MOST_AIMED], expected[MOEA_MOST_AIMED];
    moea_changes changes;
    if (!moea_find_changes(&self->moves[kind], moea_z(designs, parent), moea_z(designs, child), self->scratch,
                           &changes))
        return;
    moea_read_outputs(designs, parent, before);
    moea_read_outputs(designs, child, differences);
    moea_predict_effects(&self->effects[kind], &changes, expected);
    for (size_t k = 0; k < self->effects[kind].n_outputs; k++) {
        const bool may_be_clipped = k >= designs->n_obj && differences[k] == 0;
        differences[k] -= before[k];
        differences[k] = may_be_clipped ? moea_min(differences[k], expected[k]) : differences[k];
    }
    moea_learn_effects(&self->effects[kind], &changes, differences);
}

void moea_learn_from_children(moea_guidance *self, const moea_search *search)
{
    const moea_candidates *candidates = &search->candidates;
    const moea_designs *designs = &search->designs;
    for (size_t row = candidates->members; row < candidates->count && self->is_used; row++) {
        const uint32_t child = candidates->slot[row];
        const moea_birth birth = moea_birth_of(designs->record[child].origin);
        const int kind = birth.op - MOEA_GUIDED;
        if (kind < 0 || kind >= MOEA_MOVE_KINDS || !moea_can_guide(self, kind) ||
            moea_is_barred(designs->record[child]))
            continue;
        size_t place = 0;
        while (place < candidates->members && mark_of(designs, candidates->slot[place]) != birth.step)
            place++;
        if (place < candidates->members && !moea_is_barred(designs->record[candidates->slot[place]]))
            learn(self, designs, kind, candidates->slot[place], child);
    }
}
