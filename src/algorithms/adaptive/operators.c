/* The constants here, and the least probabilities in the table, were tuned on the tuning problems of
 * benchmarks/problems/suite.py. SBX and differential evolution are cited in variation/sbx.h and variation/de.h. */
#include "algorithms/adaptive/operators.h"

#include "algorithms/adaptive/ablation.h"

typedef struct {
    double low, high;
} interval;

enum {
    SBX_ETA = 25, /* distribution indices */
    MUTATION_ETA = 20,
    NEIGHBOUR_DRAWS = 3, /* a neighbour is the nearest of so many random members */
    HOP_DRAWS = 6,
    CENTROID_MEMBERS = 4,
    PAST_DRAWS = 12,          /* for momentum, the nearest of so many designs... */
    PAST_POPULATIONS = 9,     /* ...among the latest in the archive, as many as fill so many populations */
    LEAST_FOR_DIFFERENCES = 4 /* members: DE/rand/1 takes three beside the parent */
};

/* Probabilities. Crossover is per variable, as DE's CR. */
#define SBX_CROSSING 0.5    /* of a choice, as SBX crosses a number */
#define CHOICE_CROSSING 0.2 /* of a choice, where the numbers follow a difference */
#define SPARSE_CROSSOVER 0.3
#define NEIGHBOUR_CROSSOVER 0.9
#define TOWARDS_NEIGHBOUR 0.3 /* that the difference starts at the parent itself */
#define FURTHER_RESET 0.15

/* Factors on a difference, as DE's F, or on a variable's range. A logarithm above 0 counts as 0, so that the whole is
 * drawn often; and a position beyond the range is its bound. */
#define SPARSE_SCALE 0.5
static const interval NEIGHBOUR_SCALE = {0.4, 1}, MOMENTUM_SCALE = {0.5, 1.5}, PROVEN_STEP_SCALE = {0.99, 1.01};
static const interval HOP_LOG_SCALE = {-1.5, 1.5};
static const interval JUMP_LOG_SCALE = {-3.4, 0}, OFF_BOUND_LOG_SCALE = {-16, 0};
static const interval RESET_POSITION = {-0.4, 1.4};

/* `rescale` multiplies by exp(u), where u is uniform within plus or minus a spread of this logarithm. */
static const interval RESCALE_LOG_SPREAD = {-2, 1.5};

typedef struct {
    const moea_operators *operators;
    moea_search *search;
    moea_rng *rng;
    uint32_t parent; /* its place in the population */
    double *child;   /* starts as a copy of the parent */
    uint16_t *step;  /* as in moea_birth */
} breeding;

static const double *member(const breeding *b, size_t place)
{
    return moea_z(&b->search->designs, b->search->population.slot[place]);
}

static double within(const breeding *b, interval range)
{
    return range.low + (range.high - range.low) * moea_uniform(b->rng);
}

static double up_to(const breeding *b, double size)
{
    return within(b, (interval){-size, size});
}

static uint32_t tournament(moea_search *search)
{
    return moea_tournament(search->population.score, NULL, search->population.count, &search->rng);
}

static void add_difference(const breeding *b, const double *base, const double *plus, const double *minus, double scale,
                           double crossover)
{
    const moea_difference step = {member(b, b->parent), base, plus, minus, scale, crossover, false};
    MOEA_DISPATCH(b->rng->simd, moea_de_cross)(&b->search->space, b->rng, &step, b->search->variation.words, b->child);
}

/* Any that applies, and is not part of a permutation. */
static size_t draw_variable(const breeding *b)
{
    const moea_space *space = &b->search->space;
    return space->singles[moea_draw_gene(space, b->rng, space->n_singles, b->child)];
}

static void move_variable(const breeding *b, size_t j, double to)
{
    const moea_space *space = &b->search->space;
    b->child[j] = space->kind[j] == MOEA_KIND_CHOICE ? moea_other_option(space, b->rng, j, b->child[j])
                                                     : moea_mutated(space, j, b->child[j], to, to > b->child[j]);
    if (space->kind[j] != MOEA_KIND_CHOICE)
        *b->step =
            (uint16_t)(UINT16_MAX * moea_min(fabs(b->child[j] - member(b, b->parent)[j]) * space->inverse_width[j], 1));
}

/* After a numeric operator has run over all columns. */
static void redo_unordered(const breeding *b, const double *other, double crossing, double mutation)
{
    const moea_space *space = &b->search->space;
    if (moea_has_unordered(space)) {
        moea_vary_choices(space, b->rng, member(b, b->parent), other, crossing, mutation, b->child);
        moea_copy_permutations(space, member(b, b->parent), b->child);
    }
}

/* The nearest to the parent, in objective space, of so many random members other than it and `taken`. */
static uint32_t nearest_of(const breeding *b, int draws, uint32_t taken)
{
    const moea_columns points = b->operators->population.points;
    uint32_t nearest = b->parent;
    double least = INFINITY;
    for (int draw = 0; draw < draws; draw++) {
        const uint32_t other = moea_below(b->rng, b->search->population.count);
        double square = 0;
        moea_squared_distances(moea_columns_from(points, b->parent), moea_columns_from(points, other), 1, &square);
        if (other != b->parent && other != taken && square < least) {
            least = square;
            nearest = other;
        }
    }
    return nearest;
}

static uint32_t neighbour(const breeding *b, uint32_t taken)
{
    return nearest_of(b, NEIGHBOUR_DRAWS, taken);
}

/* ---- The operators ---- */

static void cross_and_mutate(const breeding *b)
{
    const moea_space *space = &b->search->space;
    const double rate = 1 / (double)moea_count_applying(space, space->n_singles, b->child);
    const moea_pair pair = {{member(b, b->parent), member(b, tournament(b->search))},
                            {b->child, b->search->variation.unwanted}};
    MOEA_DISPATCH(b->rng->simd, moea_sbx)(space, b->rng, &pair, 1, SBX_ETA);
    MOEA_DISPATCH(b->rng->simd, moea_mutate_polynomial)(space, b->rng, 1, moea_hit_rate_of(rate), MUTATION_ETA,
                                                        b->child);
    redo_unordered(b, pair.parent[1], SBX_CROSSING, rate);
}

/* DE/rand/1 on a few variables, which spreads good values where the variables are separable. */
static void sparse_difference(const breeding *b)
{
    uint32_t picks[4] = {b->parent};
    moea_pick_others(b->rng, b->search->population.count, picks, 1, 4);
    add_difference(b, member(b, picks[1]), member(b, picks[2]), member(b, picks[3]), SPARSE_SCALE, SPARSE_CROSSOVER);
    redo_unordered(b, member(b, picks[1]), SPARSE_CROSSOVER, 0);
}

/* A step along the Pareto set where the parent is, on nearly all variables, so it does not mind if they are
 * coupled. */
static void neighbour_difference(const breeding *b)
{
    const uint32_t one = neighbour(b, b->parent);
    const uint32_t other = moea_uniform(b->rng) < TOWARDS_NEIGHBOUR ? b->parent : neighbour(b, one);
    add_difference(b, member(b, b->parent), member(b, one), member(b, other), within(b, NEIGHBOUR_SCALE),
                   NEIGHBOUR_CROSSOVER);
    redo_unordered(b, member(b, one), CHOICE_CROSSING, 0);
}

/* The whole difference between two close members, or a part, on all variables. If these lie in local optima of a
 * repeating pattern, the whole leads from the parent's optimum to another. */
static void hop(const breeding *b)
{
    const uint32_t one = nearest_of(b, HOP_DRAWS, b->parent), other = nearest_of(b, HOP_DRAWS, one);
    const double scale = moea_exp(moea_min(within(b, HOP_LOG_SCALE), 0));
    add_difference(b, member(b, b->parent), member(b, one), member(b, other), scale, 1);
    redo_unordered(b, member(b, one), CHOICE_CROSSING, 0);
}

/* Near the mean of the parent and some neighbours, in which their ripples and their noise average out. */
static void centroid(const breeding *b)
{
    const size_t n_var = b->search->space.n_var;
    for (uint32_t count = 2, last = b->parent; count <= CENTROID_MEMBERS; count++) {
        const double *x = member(b, last = neighbour(b, last)), share = 1.0 / count;
        for (size_t j = 0; j < n_var; j++)
            b->child[j] += share * (x[j] - b->child[j]);
    }
    const uint32_t one = neighbour(b, b->parent), other = neighbour(b, one);
    const double *plus = member(b, one), *minus = member(b, other), scale = moea_uniform(b->rng);
    for (size_t j = 0; j < n_var; j++)
        b->child[j] += scale * (plus[j] - minus[j]);
    redo_unordered(b, plus, CHOICE_CROSSING, 0);
}

/* Further along the way from a nearby design of the recent past to the parent. */
static void momentum(const breeding *b)
{
    const moea_search *search = b->search;
    const moea_scaled_rows *scaled = &b->operators->population;
    const size_t recent = MOEA_MIN(search->archive.count, PAST_POPULATIONS * search->population.count);
    const double *parent = member(b, b->parent), *f = moea_f(&search->designs, search->population.slot[b->parent]);
    uint32_t past = search->population.slot[moea_below(b->rng, search->population.count)];
    double least = INFINITY, scale[MOEA_MAX_OBJECTIVES];
    for (size_t k = 0; k < scaled->points.dim; k++)
        scale[k] = 1 / moea_half_width(scaled->ranges[k]);
    for (int draw = 0; draw < PAST_DRAWS && recent > 0; draw++) {
        const uint32_t slot = search->archive.slot[search->archive.count - 1 - moea_below(b->rng, recent)];
        double square = 0;
        for (size_t k = 0; k < scaled->points.dim; k++) {
            const double gap = (0.5 * moea_f(&search->designs, slot)[k] - 0.5 * f[k]) * scale[k];
            square += gap * gap;
        }
        square = square > 0 ? square : INFINITY;
        past = moea_either(square < least, slot, past);
        least = moea_min(square, least);
    }
    add_difference(b, parent, parent, moea_z(&search->designs, past), within(b, MOMENTUM_SCALE), 1);
    redo_unordered(b, parent, 0, 0);
}

/* One variable, by a step on a scale from 3% of its range to all of it: out of a local front. */
static void jump(const breeding *b)
{
    const moea_space *space = &b->search->space;
    const size_t j = draw_variable(b);
    const double scale = (space->upper[j] - space->lower[j]) * moea_exp(within(b, JUMP_LOG_SCALE));
    move_variable(b, j, b->child[j] + scale * up_to(b, 1));
}

/* One variable, by a step that has paid before, as a share of the range: local fronts often lie equally far apart. */
static void proven_step(const breeding *b)
{
    const moea_space *space = &b->search->space;
    const size_t j = draw_variable(b);
    const double share =
        b->operators->steps[moea_below(b->rng, (size_t)MOEA_MIN(b->operators->n_steps, MOEA_PROVEN_STEPS))] /
        (double)UINT16_MAX;
    const double step = (space->upper[j] - space->lower[j]) * moea_min(share, 1) * within(b, PROVEN_STEP_SCALE);
    move_variable(b, j, b->child[j] + (moea_uniform(b->rng) < 0.5 ? -step : step));
}

/* One variable's distance from its nearer bound, by a factor; from the bound itself, a step on any of seven decades.
 * Other operators cannot resolve a value that is tiny against its range, and no difference leaves a bound that all are
 * on.
 */
static void rescale(const breeding *b)
{
    const moea_space *space = &b->search->space;
    const size_t j = draw_variable(b);
    const double x = b->child[j], low = space->lower[j], high = space->upper[j];
    const double bound = x - low < high - x ? low : high, far = bound == low ? high : low;
    const double spread = moea_exp(within(b, RESCALE_LOG_SPREAD));
    move_variable(b, j,
                  x == bound ? x + (far - x) * moea_exp(within(b, OFF_BOUND_LOG_SCALE))
                             : bound + (x - bound) * moea_exp(spread * up_to(b, 1)));
}

/* One variable, or now and then more, to anywhere, and often to a bound: off a plateau, or back to a lost piece of the
 * front. */
static void reset(const breeding *b)
{
    const moea_space *space = &b->search->space;
    do {
        const size_t j = draw_variable(b);
        move_variable(b, j, space->lower[j] + (space->upper[j] - space->lower[j]) * within(b, RESET_POSITION));
    } while (moea_uniform(b->rng) < FURTHER_RESET);
}

typedef enum { NUMBERS, ONE_NUMBER, STEPS, DIFFERENCES, TRAIL, PERMUTATIONS } operator_needs;

/* Those that explore succeed seldom but matter much, so their least probabilities are the highest. Which operators suit
 * a permutation depends on what it stands for, so that is left to their credit. The order is that of saved states. */
static const struct {
    const char *name;
    operator_needs needs;
    double least_probability[2]; /* usually, and in a broad population or with noise; 0 leaves it out */
    void (*make)(const breeding *);
    moea_permutation_operator *reorder;
} table[MOEA_OPERATORS] = {
    {"SBX", NUMBERS, {0.12, 0.25}, cross_and_mutate, NULL},
    {"jump", ONE_NUMBER, {0.14, 0.05}, jump, NULL},
    {"reset", ONE_NUMBER, {0.07, 0.02}, reset, NULL},
    {"sparse difference", DIFFERENCES, {0.06, 0.06}, sparse_difference, NULL},
    {"neighbour difference", DIFFERENCES, {0.1, 0.1}, neighbour_difference, NULL},
    {"momentum", TRAIL, {0.07, 0}, momentum, NULL},
    {"none", NUMBERS, {0, 0}, NULL, NULL}, /* saved states have a place here */
    {"inversion", PERMUTATIONS, {0.05, 0.05}, NULL, moea_invert},
    {"adopted edge", PERMUTATIONS, {0.03, 0.03}, NULL, moea_adopt_edge},
    {"edge recombination", PERMUTATIONS, {0.03, 0.03}, NULL, moea_recombine_edges},
    {"insertion", PERMUTATIONS, {0.05, 0.05}, NULL, moea_insert},
    {"order crossover", PERMUTATIONS, {0.03, 0.03}, NULL, moea_cross_order},
    {"swap", PERMUTATIONS, {0.05, 0.05}, NULL, moea_swap},
    {"adopted positions", PERMUTATIONS, {0.03, 0.03}, NULL, moea_adopt_positions},
    {"rescale", ONE_NUMBER, {0.03, 0.02}, rescale, NULL},
    {"proven step", STEPS, {0.07, 0.05}, proven_step, NULL},
    {"centroid", DIFFERENCES, {0.03, 0.15}, centroid, NULL},
    {"hop", DIFFERENCES, {0, 0.15}, hop, NULL},
};

/* Momentum draws on the archive, and runs into the bounds. Either would lead a fresh population back to the old front.
 */
static bool applies(const moea_operators *operators, const moea_search *search, int op)
{
    const bool numbers = search->space.n_singles > 0;
    const bool differences = numbers && search->population.count >= LEAST_FOR_DIFFERENCES;
    const bool has[] = {[NUMBERS] = numbers,
                        [ONE_NUMBER] = numbers,
                        [STEPS] = numbers && operators->n_steps > 0,
                        [DIFFERENCES] = differences,
                        [TRAIL] = differences && !search->is_exploring,
                        [PERMUTATIONS] = search->space.n_permutations > 0};
    return has[table[op].needs] && MOEA_USES(table[op].name);
}

/* The gains of one batch's children do not add up, so a large batch has less use for steps of one variable.
 * Numbers and permutations together share the probabilities. */
double moea_least_probability(const moea_operators *operators, const moea_search *search, int op, bool averages)
{
    if (!applies(operators, search, op))
        return 0;
    const bool is_narrow = table[op].needs == ONE_NUMBER || table[op].needs == STEPS;
    const double per_child = (double)search->population.count / (double)search->batch;
    return table[op].least_probability[averages] * (is_narrow && per_child < 1 ? sqrt(per_child) : 1) *
           (search->space.n_singles && search->space.n_permutations ? 0.5 : 1);
}

void moea_operators_init(moea_operators *operators, moea_arena *arena, const moea_search *search)
{
    *operators = (moea_operators){0};
    moea_scaled_rows_init(&operators->population, arena, search->pop_size, search->designs.n_obj);
}

void moea_operators_prepare(moea_operators *operators, const moea_search *search)
{
    moea_scale_rows(&operators->population, search->designs.F, search->population.slot, search->population.count);
}

moea_birth moea_apply_operator(const moea_operators *operators, moea_search *search, uint8_t op, double *child)
{
    moea_rng *rng = &search->rng;
    MOEA_ASSERT(op < MOEA_OPERATORS && search->population.count > 0);
    moea_birth birth = {.op = op};
    const uint32_t winner = tournament(search), third = moea_below(rng, search->population.count);
    const uint32_t parent = search->population.score[third] < search->population.score[winner] ? third : winner;
    const breeding b = {operators, search, rng, parent, child, &birth.step};
    moea_copy(child, member(&b, parent), search->space.n_var);
    if (table[op].reorder) {
        const double *other = member(&b, neighbour(&b, parent)); /* apart, since C leaves the order of arguments open */
        moea_vary_permutation(&search->variation.unordered, rng, table[op].reorder,
                              moea_below(rng, search->space.n_permutations), other, child);
    } else {
        table[op].make(&b);
    }
    if (table[op].needs == DIFFERENCES || table[op].needs == TRAIL)
        MOEA_DISPATCH(rng->simd, moea_de_repair)(
            &search->space, search->is_exploring ? MOEA_REPAIR_MIDPOINT : MOEA_REPAIR_CLIP, member(&b, parent), child);
    return birth;
}

void moea_transfer_proven_steps(moea_stream *stream, moea_operators *operators)
{
    moea_transfer_count(stream, &operators->n_steps);
    moea_transfer_u32(stream, operators->steps, MOEA_PROVEN_STEPS);
}
