/* The constants were tuned on the tuning problems of benchmarks/problems/expensive.py. */
#include "algorithms/surrogate/maximize.h"

#include "model/inputs.h"

/* In blocks of trials. Climbing ends when the best value has not risen by PROGRESS in PATIENCE blocks. */
enum { STARTS = MOEA_SIZE(6, 4), FURTHER_STARTS = 1, MOST_CLIMBS = MOEA_SIZE(48, 1), PATIENCE = 5, SAMPLES = 2 };
#define PROGRESS 0.02

/* The ways to make a start, and a step of the climb. These are cumulative probabilities. */
#define START_CHILD 0.25
#define START_UNIFORM 0.36
#define START_ALONG_FRONT 0.62
#define START_NEAR_EVALUATED 0.7
#define START_NEAR_CENTRE 0.78 /* the rest are near a design of the front */
#define STEP_PERTURB 0.45
#define STEP_DIFFERENCE 0.8
#define STEP_CROSS 0.9 /* the rest go towards a design of the front */

#define GRADIENT_PROBABILITY 0.25 /* that a step follows the gradient instead */

/* With equalities some starts are at one of the latest designs, or of the last two batches: a near miss, which the
 * models now know how to correct. */
#define RECENT_PROBABILITY 0.1
enum { RECENT = 8 };

#define POOL_PROBABILITY 0.25 /* with an estimate, that a start is a design of its pool */

/* A leap takes the first of so many draws that is LEAP_GAP of a range from the whole front, or else the farthest. It
 * wins if its acquisition is within LEAP_BONUS of the best, which is a factor of 400. */
enum { LEAP_DRAWS = 4, LEAP_BLOCKS = 2 };
#define LEAP_GAP 0.25
#define LEAP_BONUS 6

#define ALL_GENES_PROBABILITY 0.3 /* that a perturbation is of all variables */
#define NEIGHBOUR_PROBABILITY 0.7 /* that a start along the front goes towards the next design */
#define OVERSHOOT 0.5             /* such a start lies up to this share of the way beyond either design */

/* The least sizes: of a perturbation as a share of the trust region, of DE's scale, and of a step towards the front
 * or down the gradient. */
#define LEAST_START_SCALE 0.02
#define LEAST_STEP_SCALE 0.005
#define LEAST_DIFFERENCE_SCALE 0.3
#define LEAST_LOG_SHARE -4

enum { PARENT_DRAWS = 5, DONOR_DRAWS = 2 }; /* the sizes of tournaments */

void moea_maximizer_init(moea_maximizer *self, moea_arena *arena, moea_search *search, const moea_evolution *evolution,
                         moea_acquisition *acquisition)
{
    const size_t n_var = search->space.n_var;
    *self = (moea_maximizer){.search = search, .evolution = evolution, .acquisition = acquisition};
    self->projection = moea_new_projection(arena, search);
    moea_trust_region_init(&self->trust_region, arena, n_var);
    self->direction = MOEA_NEW_TABLE(arena, double, 2, n_var);
    self->Z = MOEA_NEW_TABLE(arena, double, MOEA_ELITE + MOEA_BLOCK, n_var);
    self->X = MOEA_NEW_TABLE(arena, double, MOEA_ELITE + MOEA_BLOCK, n_var);
}

/* ---- Parents ---- */

static double uniform(const moea_maximizer *self)
{
    return moea_uniform(&self->search->rng);
}

static size_t below(const moea_maximizer *self, size_t n)
{
    return moea_below(&self->search->rng, n);
}

static double *row_of(const moea_maximizer *self, size_t place)
{
    return self->Z + place * self->search->space.n_var;
}

static const double *tournament(const moea_maximizer *self, int draws)
{
    size_t best = below(self, self->count);
    while (--draws > 0) {
        const size_t other = below(self, self->count);
        best = self->value[other] > self->value[best] ? other : best;
    }
    return row_of(self, best);
}

static const double *on_front(const moea_maximizer *self, size_t place)
{
    const moea_baseline *baseline = self->acquisition->baseline;
    return moea_z(&self->search->designs, baseline->all.slot[baseline->rows[place]]);
}

/* ---- Variation. Each draw is a statement of its own, since compilers order a call's arguments differently. ---- */

static void perturb_gene(const moea_maximizer *self, size_t gene, double scale, bool must_move, double *z)
{
    static moea_permutation_operator *const operators[] = {moea_invert, moea_insert, moea_swap};
    const moea_space *space = &self->search->space;
    if (gene >= space->n_singles) {
        moea_permutation_operator *operate = operators[below(self, MOEA_COUNT(operators))];
        moea_vary_permutation(&self->search->variation.unordered, &self->search->rng, operate, gene - space->n_singles,
                              z, z);
        return;
    }
    const size_t j = space->singles[gene];
    const double step = scale * (self->trust_region.upper[j] - self->trust_region.lower[j]) * (2 * uniform(self) - 1);
    z[j] = space->kind[j] == MOEA_KIND_CHOICE ? moea_other_option(space, &self->search->rng, j, z[j])
           : must_move                        ? moea_mutated(space, j, z[j], z[j] + step, step > 0)
                                              : z[j] + step;
}

/* All variables or a few, on a scale from `least` of the trust region to all of it. An unordered one cannot move a
 * little, so it moves by that probability. */
static void perturb(const moea_maximizer *self, double least, double *z)
{
    const moea_space *space = &self->search->space;
    const size_t genes = moea_n_genes(space), certain = moea_draw_gene(space, &self->search->rng, genes, z);
    const double scale = moea_exp(moea_log(least) * uniform(self));
    const double probability =
        uniform(self) < ALL_GENES_PROBABILITY ? 1 : 1 / (double)moea_count_applying(space, genes, z);
    for (size_t gene = 0; gene < genes; gene++) {
        const bool is_unordered = gene >= space->n_singles || space->kind[space->singles[gene]] == MOEA_KIND_CHOICE;
        if (gene == certain || uniform(self) < (is_unordered ? probability * scale : probability))
            perturb_gene(self, gene, scale, gene == certain, z);
    }
}

static void add_difference(const moea_maximizer *self, double factor, const double *plus, const double *minus,
                           double *z)
{
    const moea_space *space = &self->search->space;
    for (const uint32_t *j = space->singles; j < space->singles + space->n_singles; j++)
        if (space->kind[*j] != MOEA_KIND_CHOICE)
            z[*j] += factor * (plus[*j] - minus[*j]);
}

static void cross(const moea_maximizer *self, const double *other, double *z)
{
    const moea_space *space = &self->search->space;
    for (const uint32_t *j = space->singles; j < space->singles + space->n_singles; j++)
        z[*j] = uniform(self) < 0.5 ? other[*j] : z[*j];
}

/* Down the gradient of a random weighted sum of the objectives' posterior means, each on the baseline's scale. Among
 * many variables, random steps would seldom find that way. */
static void descend(const moea_maximizer *self, double *z)
{
    moea_models *models = self->acquisition->models;
    const moea_space *space = &self->search->space;
    double *direction = memset(self->direction, 0, space->n_var * sizeof *direction),
           *slopes = direction + space->n_var;
    moea_write_inputs(&models->space, z, models->row, 1);
    for (size_t k = 0; k < self->search->designs.n_obj; k++) {
        const moea_gp *gp = &models->of_output[k];
        if (gp->is_constant)
            continue;
        const moea_range range = self->acquisition->baseline->ranges[k];
        const double width = moea_transformed(&gp->transform, range.high) - moea_transformed(&gp->transform, range.low);
        const double weight = -moea_log(1 - uniform(self));
        moea_mean_and_slopes(models, k, slopes);
        moea_add_multiple(direction, width > 0 ? -weight / width : 0, slopes, space->n_var);
    }
    double largest = DBL_MIN;
    for (const uint32_t *j = space->singles; j < space->singles + space->n_singles; j++) {
        const bool is_blocked =
            direction[*j] > 0 ? z[*j] >= self->trust_region.upper[*j] : z[*j] <= self->trust_region.lower[*j];
        direction[*j] = is_blocked || !isfinite(direction[*j]) ? 0 : direction[*j];
        largest = moea_max(largest, fabs(direction[*j]));
    }
    const double length = moea_exp(LEAST_LOG_SHARE * uniform(self));
    for (const uint32_t *j = space->singles; j < space->singles + space->n_singles; j++)
        z[*j] += length * (direction[*j] / largest) * (space->upper[*j] - space->lower[*j]);
}

static void make_child(const moea_maximizer *self, double *z)
{
    moea_make_child(self->evolution, self->search, z);
}

static void make_start(const moea_maximizer *self, double *z)
{
    const moea_models *models = self->acquisition->models;
    const moea_baseline *baseline = self->acquisition->baseline;
    const size_t n_var = self->search->space.n_var, place = below(self, baseline->count);
    const double draw = uniform(self);
    if (self->search->designs.n_equalities > 0 && uniform(self) < RECENT_PROBABILITY) {
        const moea_evaluated *evaluated = &self->search->evaluated;
        const size_t age = below(self, MOEA_MIN(evaluated->count, RECENT + 2 * self->search->batch));
        moea_copy(z, moea_z(&self->search->designs, evaluated->slot[evaluated->count - 1 - age]), n_var);
    } else if (models->previews && uniform(self) < POOL_PROBABILITY) {
        moea_copy(z, models->previews->pool.Z + below(self, models->previews->pool.count) * n_var, n_var);
    } else if (draw < START_CHILD) {
        make_child(self, z);
    } else if (draw < START_UNIFORM) {
        moea_sample(&self->search->space, &self->search->rng, 1, z);
    } else if (draw < START_ALONG_FRONT) { /* the front is sorted, so the one before is often a neighbour */
        const size_t other = uniform(self) < NEIGHBOUR_PROBABILITY ? (place ? place - 1 : baseline->count > 1)
                                                                   : below(self, baseline->count);
        moea_copy(z, on_front(self, place), n_var);
        add_difference(self, (1 + 2 * OVERSHOOT) * uniform(self) - OVERSHOOT, on_front(self, other),
                       on_front(self, place), z);
    } else {
        const uint32_t slot =
            draw < START_NEAR_EVALUATED ? models->slots[below(self, models->n_evaluated)] : baseline->centre;
        moea_copy(z, draw < START_NEAR_CENTRE ? moea_z(&self->search->designs, slot) : on_front(self, place), n_var);
        perturb(self, LEAST_START_SCALE, z);
    }
}

static double gap_from_front(const moea_maximizer *self, size_t j, double value)
{
    double gap = LEAP_GAP;
    for (size_t place = 0; place < self->acquisition->baseline->count; place++)
        if (moea_applies_at(self->search->space.variables, on_front(self, place), j))
            gap = moea_min(gap, fabs(on_front(self, place)[j] - value) * self->search->space.inverse_width[j]);
    return gap;
}

static void make_leap(const moea_maximizer *self, double *z)
{
    const moea_space *space = &self->search->space;
    const double *from = on_front(self, below(self, self->acquisition->baseline->count));
    double widest = -1;
    for (int draw = 0; draw < LEAP_DRAWS && widest < LEAP_GAP; draw++) {
        const size_t j = space->singles[moea_draw_gene(space, &self->search->rng, space->n_singles, from)];
        const double value = moea_coordinate_at(space, j, uniform(self));
        const double gap = gap_from_front(self, j, value);
        if (gap > widest) {
            widest = gap;
            moea_copy(z, from, space->n_var);
            z[j] = value;
        }
    }
}

static void make_step(const moea_maximizer *self, double *z)
{
    const double *parent = tournament(self, PARENT_DRAWS), *other = tournament(self, 1), draw = uniform(self),
                 size = uniform(self);
    moea_copy(z, parent, self->search->space.n_var);
    if (uniform(self) < GRADIENT_PROBABILITY)
        descend(self, z);
    else if (draw < STEP_PERTURB)
        perturb(self, LEAST_STEP_SCALE, z);
    else if (draw < STEP_DIFFERENCE)
        add_difference(self, LEAST_DIFFERENCE_SCALE + (1 - LEAST_DIFFERENCE_SCALE) * size,
                       tournament(self, DONOR_DRAWS), other, z);
    else if (draw < STEP_CROSS)
        cross(self, other, z);
    else
        add_difference(self, moea_exp(LEAST_LOG_SHARE * size),
                       on_front(self, below(self, self->acquisition->baseline->count)), parent, z);
}

/* ---- Selection ---- */

/* A trial takes the place of the worst of the elite, unless its value shows that it is there already. */
static void admit(moea_maximizer *self, size_t trial)
{
    const size_t n_var = self->search->space.n_var;
    size_t worst = 0;
    for (size_t i = 0; i < self->count; i++) {
        if (self->value[i] == self->value[trial])
            return;
        worst = self->value[i] < self->value[worst] ? i : worst;
    }
    if (self->count < MOEA_ELITE)
        worst = self->count++;
    else if (self->value[trial] < self->value[worst])
        return;
    moea_copy(row_of(self, worst), row_of(self, trial), n_var);
    moea_copy(self->X + worst * n_var, self->X + trial * n_var, n_var);
    self->value[worst] = self->value[trial];
    self->best = self->value[worst] > self->value[self->best] ? worst : self->best;
}

/* For a block of finished trials. */
static moea_status rate_block(moea_maximizer *self, const moea_trials *trials, size_t count)
{
    const size_t n_var = self->search->space.n_var;
    double *Z = row_of(self, MOEA_ELITE), *X = self->X + MOEA_ELITE * n_var;
    if (self->projection) {
        for (size_t i = 0; i < count; i++)
            moea_project(self->projection, self->acquisition->models, Z + i * n_var, X + i * n_var);
        MOEA_TRY(trials->finish(trials, &count, Z, X));
    }
    if (count > 0)
        moea_evaluate_acquisition(self->acquisition, Z, count, self->value + MOEA_ELITE);
    for (size_t i = 0; i < count; i++)
        admit(self, MOEA_ELITE + i);
    return MOEA_OK;
}

static moea_status try_block(moea_maximizer *self, const moea_trials *trials,
                             void (*make)(const moea_maximizer *, double *), size_t count)
{
    const moea_space *space = &self->search->space;
    double *Z = row_of(self, MOEA_ELITE);
    MOEA_ASSERT(count <= MOEA_BLOCK);
    for (double *z = Z; z < Z + count * space->n_var; z += space->n_var) {
        make(self, z);
        for (const uint32_t *j = space->singles; j < space->singles + space->n_singles; j++)
            z[*j] = moea_clamp(z[*j], self->trust_region.lower[*j], self->trust_region.upper[*j]);
    }
    MOEA_DISPATCH(self->search->rng.simd, moea_round_integers)(space, &self->search->rng, count, Z);
    MOEA_TRY(trials->finish(trials, &count, Z, self->X + MOEA_ELITE * space->n_var));
    return rate_block(self, trials, count);
}

static moea_status start_and_climb(moea_maximizer *self, const moea_trials *trials, int starts)
{
    for (int block = 0; block < starts; block++)
        MOEA_TRY(try_block(self, trials, make_start, MOEA_BLOCK));
    double record = -INFINITY;
    for (int block = 0, stalled = 0; block < MOST_CLIMBS && stalled < PATIENCE && self->count > 0; block++) {
        MOEA_TRY(try_block(self, trials, make_step, MOEA_BLOCK));
        stalled = self->value[self->best] > record + PROGRESS ? 0 : stalled + 1;
        record = stalled ? record : self->value[self->best];
    }
    return MOEA_OK;
}

moea_status moea_maximize_acquisition(moea_maximizer *self, const moea_trials *trials)
{
    self->count = self->best = 0;
    return start_and_climb(self, trials, STARTS);
}

moea_status moea_maximize_again(moea_maximizer *self, const moea_trials *trials)
{
    const size_t n_var = self->search->space.n_var, n = MOEA_MIN(self->count, MOEA_BLOCK);
    moea_copy(row_of(self, MOEA_ELITE), self->Z, n * n_var);
    moea_copy(self->X + MOEA_ELITE * n_var, self->X, n * n_var);
    self->count = self->best = 0;
    MOEA_TRY(rate_block(self, trials, n));
    return start_and_climb(self, trials, FURTHER_STARTS);
}

moea_status moea_favour_leaps(moea_maximizer *self, const moea_trials *trials)
{
    MOEA_ASSERT(self->search->space.n_singles > 0);
    for (size_t i = 0; i < self->count; i++)
        self->value[i] -= LEAP_BONUS;
    for (int block = 0; block < LEAP_BLOCKS; block++)
        MOEA_TRY(try_block(self, trials, make_leap, MOEA_BLOCK));
    return MOEA_OK;
}

moea_status moea_screen_children(moea_maximizer *self, const moea_trials *trials, size_t n)
{
    self->count = self->best = 0;
    return try_block(self, trials, make_child, n);
}

moea_status moea_screen_samples(moea_maximizer *self, const moea_trials *trials)
{
    self->count = self->best = 0;
    for (int block = 0; block < SAMPLES; block++) {
        size_t count = MOEA_BLOCK;
        MOEA_TRY(
            trials->sample(trials, &count, row_of(self, MOEA_ELITE), self->X + MOEA_ELITE * self->search->space.n_var));
        MOEA_TRY(rate_block(self, trials, count));
    }
    return MOEA_OK;
}
