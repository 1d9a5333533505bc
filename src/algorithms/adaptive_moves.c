/* Adaptive's variation. The constants were fitted on the tuning problems of benchmarks/suite.py. */
#include "algorithms/adaptive.h"

enum {
    NEIGHBOUR_DRAWS = 3,
    HOP_DRAWS = 6,
    CENTROID_MEMBERS = 4,
    PAST_DRAWS = 12,
    PAST_POPULATIONS = 9,
    LEAST_FOR_DIFFERENCES = 4
};

typedef struct {
    const moea_moves *moves;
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

static double between(const breeding *b, double low, double high)
{
    return low + (high - low) * moea_uniform(b->rng);
}

static uint32_t tournament(moea_search *search)
{
    return moea_tournament(search->population.score, NULL, search->population.count, &search->rng);
}

static void add_difference(const breeding *b, const double *base, const double *plus, const double *minus, double scale,
                           double crossover)
{
    const moea_difference step = {member(b, b->parent), base, plus, minus, scale, crossover};
    MOEA_DISPATCH(b->rng->simd, moea_de_cross)(&b->search->space, b->rng, &step, b->search->variation.words, b->child);
}

/* Any that is not part of a permutation. */
static size_t draw_variable(const breeding *b)
{
    return b->search->space.singles[moea_below(b->rng, b->search->space.n_singles)];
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
    const moea_columns points = b->moves->population.points;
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

/* ---- The moves ---- */

static void cross_and_mutate(const breeding *b)
{
    const moea_space *space = &b->search->space;
    const double rate = 1 / (double)space->n_singles;
    const moea_pair pair = {{member(b, b->parent), member(b, tournament(b->search))},
                            {b->child, b->search->variation.unwanted}};
    MOEA_DISPATCH(b->rng->simd, moea_sbx)(space, b->rng, &pair, 1, 25);
    MOEA_DISPATCH(b->rng->simd, moea_mutate_polynomial)(space, b->rng, 1, rate, 20, b->child);
    redo_unordered(b, pair.parent[1], 0.5, rate);
}

/* DE/rand/1 on a few variables, which spreads good values where the variables are separable. */
static void sparse_difference(const breeding *b)
{
    uint32_t picks[4] = {b->parent};
    moea_pick_others(b->rng, b->search->population.count, picks, 1, 4);
    add_difference(b, member(b, picks[1]), member(b, picks[2]), member(b, picks[3]), 0.5, 0.3);
    redo_unordered(b, member(b, picks[1]), 0.3, 0);
}

/* A step along the Pareto set where the parent is, on nearly all variables, so it does not mind if they are
 * coupled. */
static void neighbour_difference(const breeding *b)
{
    const uint32_t one = neighbour(b, b->parent);
    const uint32_t other = moea_uniform(b->rng) < 0.3 ? b->parent : neighbour(b, one);
    add_difference(b, member(b, b->parent), member(b, one), member(b, other), between(b, 0.4, 1), 0.9);
    redo_unordered(b, member(b, one), 0.2, 0);
}

/* The whole difference between two close members, or a part, on all variables. If these lie in local optima of a
 * repeating pattern, the whole leads from the parent's optimum to another. */
static void hop(const breeding *b)
{
    const uint32_t one = nearest_of(b, HOP_DRAWS, b->parent), other = nearest_of(b, HOP_DRAWS, one);
    const double scale = moea_exp(moea_min(between(b, -1.5, 1.5), 0));
    add_difference(b, member(b, b->parent), member(b, one), member(b, other), scale, 1);
    redo_unordered(b, member(b, one), 0.2, 0);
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
    redo_unordered(b, plus, 0.2, 0);
}

/* Further along the way from a nearby design of the recent past to the parent. */
static void momentum(const breeding *b)
{
    const moea_search *search = b->search;
    const moea_scaled_rows *scaled = &b->moves->population;
    const size_t recent = MOEA_MIN(search->archive.count, PAST_POPULATIONS * search->population.count);
    const double *parent = member(b, b->parent), *past = member(b, moea_below(b->rng, search->population.count));
    double least = INFINITY;
    for (int draw = 0; draw < PAST_DRAWS && recent > 0; draw++) {
        const uint32_t slot = search->archive.slot[search->archive.count - 1 - moea_below(b->rng, recent)];
        double square = 0;
        for (size_t k = 0; k < scaled->points.dim; k++) {
            const double gap = moea_scaled(moea_f(&search->designs, slot)[k], scaled->ranges[k]) -
                               scaled->points.at[k * scaled->points.stride + b->parent];
            square += gap * gap;
        }
        if (square > 0 && square < least) {
            least = square;
            past = moea_z(&search->designs, slot);
        }
    }
    add_difference(b, parent, parent, past, between(b, 0.5, 1.5), 1);
    redo_unordered(b, parent, 0, 0);
}

/* One variable, by a step on a scale from 3% of its range to all of it: out of a local front. */
static void jump(const breeding *b)
{
    const moea_space *space = &b->search->space;
    const size_t j = draw_variable(b);
    const double scale = (space->upper[j] - space->lower[j]) * moea_exp(between(b, -3.4, 0));
    move_variable(b, j, b->child[j] + scale * between(b, -1, 1));
}

/* One variable, by a step that has paid before, as a share of the range: local fronts often lie equally far apart. */
static void proven_step(const breeding *b)
{
    const moea_space *space = &b->search->space;
    const size_t j = draw_variable(b);
    const double share =
        b->moves->steps[moea_below(b->rng, (size_t)MOEA_MIN(b->moves->n_steps, MOEA_STEPS))] / (double)UINT16_MAX;
    const double step = (space->upper[j] - space->lower[j]) * moea_min(share, 1) * between(b, 0.99, 1.01);
    move_variable(b, j, b->child[j] + (moea_uniform(b->rng) < 0.5 ? -step : step));
}

/* One variable's distance from its nearer bound, by a factor; from the bound itself, a step on any of seven decades.
 * Other moves cannot resolve a value that is tiny against its range, and no difference leaves a bound that all are on.
 */
static void rescale(const breeding *b)
{
    const moea_space *space = &b->search->space;
    const size_t j = draw_variable(b);
    const double x = b->child[j], low = space->lower[j], high = space->upper[j];
    const double bound = x - low < high - x ? low : high, far = bound == low ? high : low;
    const double spread = moea_exp(between(b, -2, 1.5));
    move_variable(b, j,
                  x == bound ? x + (far - x) * moea_exp(between(b, -16, 0))
                             : bound + (x - bound) * moea_exp(spread * between(b, -1, 1)));
}

/* One variable, or now and then more, to anywhere, and often to a bound: off a plateau, or back to a lost piece of the
 * front. */
static void reset(const breeding *b)
{
    const moea_space *space = &b->search->space;
    do {
        const size_t j = draw_variable(b);
        move_variable(b, j, space->lower[j] + (space->upper[j] - space->lower[j]) * between(b, -0.4, 1.4));
    } while (moea_uniform(b->rng) < 0.15);
}

/* One variable gives to another, which keeps their sum: a budget is shared out anew, or one item replaces another. */
static void transfer(const breeding *b)
{
    const moea_space *space = &b->search->space;
    size_t from = draw_variable(b), to = draw_variable(b);
    for (size_t tries = 0; tries < space->n_singles && b->child[from] <= space->lower[from]; tries++)
        from = draw_variable(b);
    for (size_t tries = 0; tries < space->n_singles && (to == from || b->child[to] >= space->upper[to]); tries++)
        to = draw_variable(b);
    const double most = moea_min(b->child[from] - space->lower[from], space->upper[to] - b->child[to]);
    const double amount = most * moea_exp(moea_min(between(b, -3, 1), 0));
    move_variable(b, from, b->child[from] - amount);
    move_variable(b, to, b->child[to] + amount);
}

typedef enum { NUMBERS, ONE_NUMBER, STEPS, DIFFERENCES, TRAIL, AMOUNTS, PERMUTATIONS } move_needs;

/* Those that explore succeed seldom but matter much, so their least chances are the highest. Which operators suit a
 * permutation depends on what it stands for, so that is left to their rewards. The order is that of saved states. */
static const struct {
    const char *name;
    move_needs needs;
    double least_chance[2]; /* usually, and in a broad population or with noise; 0 leaves it out */
    void (*make)(const breeding *);
    moea_permutation_operator *reorder;
} table[MOEA_MOVES] = {
    {"SBX", NUMBERS, {0.12, 0.25}, cross_and_mutate, NULL},
    {"jump", ONE_NUMBER, {0.14, 0.05}, jump, NULL},
    {"reset", ONE_NUMBER, {0.07, 0.02}, reset, NULL},
    {"sparse difference", DIFFERENCES, {0.06, 0.06}, sparse_difference, NULL},
    {"neighbour difference", DIFFERENCES, {0.1, 0.1}, neighbour_difference, NULL},
    {"momentum", TRAIL, {0.07, 0}, momentum, NULL},
    {"transfer", AMOUNTS, {0.05, 0.05}, transfer, NULL},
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
static bool is_usable(const moea_moves *moves, const moea_search *search, int move)
{
    const bool numbers = search->space.n_singles > 0;
    const bool differences = numbers && search->population.count >= LEAST_FOR_DIFFERENCES;
    const bool has[] = {[NUMBERS] = numbers,
                        [ONE_NUMBER] = numbers,
                        [STEPS] = numbers && moves->n_steps > 0,
                        [DIFFERENCES] = differences,
                        [TRAIL] = differences && !search->is_exploring,
                        [AMOUNTS] = search->space.n_singles > 1 && search->has_amounts,
                        [PERMUTATIONS] = search->space.n_permutations > 0};
    return has[table[move].needs] && MOEA_USES(table[move].name);
}

/* The gains of one batch's children do not add up, so a large batch has less use for moves of one variable. */
static double least_chance(const moea_search *search, int move, bool averages)
{
    const bool is_narrow = table[move].needs == ONE_NUMBER || table[move].needs == STEPS;
    const double per_child = (double)search->population.count / (double)search->batch;
    return table[move].least_chance[averages] * (is_narrow && per_child < 1 ? sqrt(per_child) : 1) *
           (search->space.n_singles && search->space.n_permutations ? 0.5 : 1);
}

/* What the least chances leave over goes by reward per try. Two tries of average reward are assumed for each. */
void moea_moves_prepare(moea_moves *moves, const moea_search *search, const moea_restarts *restarts)
{
    const bool averages = (search->is_exploring && restarts->is_broad) || search->designs.is_noisy;
    double reward = 1e-9, tries = 1e-9, rate[MOEA_MOVES], total_rate = 0, spare = 1;
    for (int m = 0; m < MOEA_MOVES; m++) {
        reward += moves->reward[m];
        tries += moves->tries[m];
    }
    for (int m = 0; m < MOEA_MOVES; m++) {
        moves->chance[m] = is_usable(moves, search, m) ? least_chance(search, m, averages) : 0;
        rate[m] = moves->chance[m] == 0   ? 0
                  : MOEA_USES("learning") ? (moves->reward[m] + 2 * reward / tries) / (moves->tries[m] + 2)
                                          : 1;
        total_rate += rate[m];
        spare -= moves->chance[m];
    }
    moves->n_usable = 0;
    for (int m = 0; m < MOEA_MOVES; m++) {
        if (moves->chance[m] > 0) {
            moves->chance[moves->n_usable] = moves->chance[m] + spare * rate[m] / total_rate;
            moves->usable[moves->n_usable++] = (uint8_t)m;
        }
    }
    moea_scale_rows(&moves->population, search->designs.F, search->population.slot, search->population.count);
}

static uint8_t draw_move(const moea_moves *moves, moea_rng *rng)
{
    size_t i = 0;
    for (double left = moea_uniform(rng); i + 1 < moves->n_usable && (left -= moves->chance[i]) >= 0;)
        i++;
    return moves->usable[i];
}

moea_birth moea_make_move(const moea_moves *moves, moea_search *search, double *child)
{
    moea_rng *rng = &search->rng;
    const uint8_t move = draw_move(moves, rng);
    moea_birth birth = {.move = move};
    const uint32_t winner = tournament(search), third = moea_below(rng, search->population.count);
    const uint32_t parent = search->population.score[third] < search->population.score[winner] ? third : winner;
    const breeding b = {moves, search, rng, parent, child, &birth.step};
    moea_copy(child, member(&b, parent), search->space.n_var);
    if (table[move].reorder) {
        const double *other = member(&b, neighbour(&b, parent)); /* apart, since C leaves the order of arguments open */
        moea_vary_permutation(&search->variation.unordered, rng, table[move].reorder,
                              moea_below(rng, search->space.n_permutations), other, child);
    } else {
        table[move].make(&b);
    }
    if (table[move].needs == DIFFERENCES || table[move].needs == TRAIL)
        MOEA_DISPATCH(rng->simd, moea_de_repair)(
            &search->space, search->is_exploring ? MOEA_REPAIR_MIDPOINT : MOEA_REPAIR_CLIP, member(&b, parent), child);
    return birth;
}
