/* The search for the design that Surrogate's models find most promising. Merit has a peak in each gap of the front, and
 * sharp ridges along the constraints. So trials first start all over the front, and a small elite then climbs. */
#include "algorithms/surrogate.h"

/* In blocks of trials. Climbing ends when the best merit has not risen by PROGRESS in PATIENCE blocks. */
enum { STARTS = MOEA_SIZE(6, 4), MOST_CLIMBS = MOEA_SIZE(48, 1), PATIENCE = 5 };
#define PROGRESS 0.02

void moea_elite_init(moea_elite *self, moea_arena *arena, moea_search *search, const moea_moves *moves,
                     moea_judge *judge)
{
    const size_t n_var = search->space.n_var;
    *self = (moea_elite){.search = search, .moves = moves, .judge = judge};
    self->lower = MOEA_NEW(arena, double, n_var);
    self->upper = MOEA_NEW(arena, double, n_var);
    self->Z = MOEA_NEW_TABLE(arena, double, MOEA_ELITE + MOEA_BLOCK, n_var);
    self->X = MOEA_NEW_TABLE(arena, double, MOEA_ELITE + MOEA_BLOCK, n_var);
}

/* ---- Parents ---- */

static double uniform(const moea_elite *self)
{
    return moea_uniform(&self->search->rng);
}

static size_t below(const moea_elite *self, size_t n)
{
    return moea_below(&self->search->rng, n);
}

static double *row_of(const moea_elite *self, size_t place)
{
    return self->Z + place * self->search->space.n_var;
}

static const double *tournament(const moea_elite *self, int draws)
{
    size_t best = below(self, self->count);
    while (--draws > 0) {
        const size_t other = below(self, self->count);
        best = self->merit[other] > self->merit[best] ? other : best;
    }
    return row_of(self, best);
}

static const double *on_front(const moea_elite *self, size_t place)
{
    const moea_target *target = self->judge->target;
    return moea_z(&self->search->designs, target->all.slot[target->rows[place]]);
}

/* ---- Variation. Each draw is a statement of its own, since compilers order a call's arguments differently. ---- */

static void perturb_gene(const moea_elite *self, size_t gene, double scale, bool must_move, double *z)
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
    const double step = scale * (self->upper[j] - self->lower[j]) * (2 * uniform(self) - 1);
    z[j] = space->kind[j] == MOEA_KIND_CHOICE ? moea_other_option(space, &self->search->rng, j, z[j])
           : must_move                        ? moea_mutated(space, j, z[j], z[j] + step, step > 0)
                                              : z[j] + step;
}

/* All variables or a few, on a scale from `least` of the box to all of it. An unordered one cannot move a little, so
 * it moves by that chance. */
static void perturb(const moea_elite *self, double least, double *z)
{
    const moea_space *space = &self->search->space;
    const size_t genes = moea_n_genes(space), certain = below(self, genes);
    const double scale = moea_exp(moea_log(least) * uniform(self));
    const double chance = uniform(self) < 0.3 ? 1 : 1 / (double)genes;
    for (size_t gene = 0; gene < genes; gene++) {
        const bool is_unordered = gene >= space->n_singles || space->kind[space->singles[gene]] == MOEA_KIND_CHOICE;
        if (gene == certain || uniform(self) < (is_unordered ? chance * scale : chance))
            perturb_gene(self, gene, scale, gene == certain, z);
    }
}

static void add_difference(const moea_elite *self, double factor, const double *plus, const double *minus, double *z)
{
    const moea_space *space = &self->search->space;
    for (const uint32_t *j = space->singles; j < space->singles + space->n_singles; j++)
        if (space->kind[*j] != MOEA_KIND_CHOICE)
            z[*j] += factor * (plus[*j] - minus[*j]);
}

static void cross(const moea_elite *self, const double *other, double *z)
{
    const moea_space *space = &self->search->space;
    for (const uint32_t *j = space->singles; j < space->singles + space->n_singles; j++)
        z[*j] = uniform(self) < 0.5 ? other[*j] : z[*j];
}

static void make_child(const moea_elite *self, double *z)
{
    moea_make_move(self->moves, self->search, z);
}

static void make_start(const moea_elite *self, double *z)
{
    const moea_models *models = self->judge->models;
    const moea_target *target = self->judge->target;
    const size_t n_var = self->search->space.n_var, place = below(self, target->count);
    const double draw = uniform(self);
    if (draw < 0.25) {
        make_child(self, z);
    } else if (draw < 0.36) {
        moea_sample(&self->search->space, &self->search->rng, 1, z);
    } else if (draw < 0.62) { /* along the Pareto set; the front is sorted, so the one before is often a neighbour */
        const size_t other = uniform(self) < 0.7 ? (place ? place - 1 : target->count > 1) : below(self, target->count);
        moea_copy(z, on_front(self, place), n_var);
        add_difference(self, 2 * uniform(self) - 0.5, on_front(self, other), on_front(self, place), z);
    } else {
        const uint32_t slot = draw < 0.7 ? models->slots[below(self, models->n_evaluated)] : target->centre;
        moea_copy(z, draw < 0.78 ? moea_z(&self->search->designs, slot) : on_front(self, place), n_var);
        perturb(self, 0.02, z);
    }
}

static void make_step(const moea_elite *self, double *z)
{
    const double *parent = tournament(self, 5), *other = tournament(self, 1), draw = uniform(self),
                 size = uniform(self);
    moea_copy(z, parent, self->search->space.n_var);
    if (draw < 0.45)
        perturb(self, 0.005, z);
    else if (draw < 0.8)
        add_difference(self, 0.3 + 0.7 * size, tournament(self, 2), other, z);
    else if (draw < 0.9)
        cross(self, other, z);
    else
        add_difference(self, moea_exp(-4 * size), on_front(self, below(self, self->judge->target->count)), parent, z);
}

/* ---- Selection ---- */

/* A trial takes the place of the worst of the elite, unless its merit shows that it is there already. */
static void admit(moea_elite *self, size_t trial)
{
    const size_t n_var = self->search->space.n_var;
    size_t worst = 0;
    for (size_t i = 0; i < self->count; i++) {
        if (self->merit[i] == self->merit[trial])
            return;
        worst = self->merit[i] < self->merit[worst] ? i : worst;
    }
    if (self->count < MOEA_ELITE)
        worst = self->count++;
    else if (self->merit[trial] < self->merit[worst])
        return;
    moea_copy(row_of(self, worst), row_of(self, trial), n_var);
    moea_copy(self->X + worst * n_var, self->X + trial * n_var, n_var);
    self->merit[worst] = self->merit[trial];
    self->best = self->merit[worst] > self->merit[self->best] ? worst : self->best;
}

static moea_status try_block(moea_elite *self, const moea_trials *trials, void (*make)(const moea_elite *, double *),
                             size_t count)
{
    const moea_space *space = &self->search->space;
    double *Z = row_of(self, MOEA_ELITE);
    for (double *z = Z; z < Z + count * space->n_var; z += space->n_var) {
        make(self, z);
        for (const uint32_t *j = space->singles; j < space->singles + space->n_singles; j++)
            z[*j] = moea_clamp(z[*j], self->lower[*j], self->upper[*j]);
    }
    MOEA_DISPATCH(self->search->rng.simd, moea_round_integers)(space, &self->search->rng, count, Z);
    MOEA_TRY(trials->finish(trials, &count, Z, self->X + MOEA_ELITE * space->n_var));
    if (count > 0)
        moea_find_merits(self->judge, Z, count, self->merit + MOEA_ELITE);
    for (size_t i = 0; i < count; i++)
        admit(self, MOEA_ELITE + i);
    return MOEA_OK;
}

moea_status moea_search_models(moea_elite *self, const moea_trials *trials)
{
    self->count = self->best = 0;
    for (int block = 0; block < STARTS; block++)
        MOEA_TRY(try_block(self, trials, make_start, MOEA_BLOCK));
    double record = -INFINITY;
    for (int block = 0, stalled = 0; block < MOST_CLIMBS && stalled < PATIENCE && self->count > 0; block++) {
        MOEA_TRY(try_block(self, trials, make_step, MOEA_BLOCK));
        stalled = self->merit[self->best] > record + PROGRESS ? 0 : stalled + 1;
        record = stalled ? record : self->merit[self->best];
    }
    return MOEA_OK;
}

moea_status moea_screen_children(moea_elite *self, const moea_trials *trials, size_t n)
{
    self->count = self->best = 0;
    return try_block(self, trials, make_child, n);
}
