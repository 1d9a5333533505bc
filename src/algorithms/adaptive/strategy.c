/* The constants were tuned on instances 1 to 16 of bbob, 1 and 2 of bbob-biobj, and the tuning problems of
 * benchmarks/problems/suite.py. A second size is the fuzzers'. */
#include "algorithms/adaptive/strategy.h"

#include "algorithms/adaptive/ablation.h"
#include "algorithms/adaptive/front_view.h"
#include "algorithms/adaptive/growth.h"
#include "algorithms/adaptive/operators.h"

/* Beyond these a covariance takes too long to learn, or a weighted sum says too little of the front. */
enum { MOST_VARIABLES = 100, MOST_OBJECTIVES = 3 };

/* With one objective: the designs per variable before the first run. It leads if there are only real variables and no
 * constraints. Its share of the designs follows from that too. */
enum { LEADING_DUE = MOEA_SIZE(50, 2), DUE = MOEA_SIZE(500, 4) };
#define LEADING_SHARE 0.96
#define TRAILING_SHARE 0.7 /* in its place, while the population improves the best design */
#define SHARE 0.4

/* A child hints at separate variables, where the population is far better, if it has moved one of them by this share of
 * its range, and gained this share of what the best value has gained in about the most recent share of the run. The
 * population then gets so many times the designs that it has had. */
#define JUMP 0.03
#define JUMP_GAIN 0.2
#define RECENT 0.25
#define JUMP_REWARD 2.5

/* The deviation at the start, as a share of each range. A local run for a part of a front starts nearer. */
#define GLOBAL_SIGMA 0.2
#define SIGMA 0.1
#define FRONT_SIGMA 0.01
#define MARGIN 0.1 /* of each range, between a random start and the bounds */

/* Large runs grow by the first factor, or by the second where their weights differ too. */
#define GROWTH 2
#define FRONT_GROWTH 1.5
enum { MOST_LAMBDA = MOEA_SIZE(1024, 16) };

#define QUICK_SHARE 0.4       /* of the designs of a large run that found nothing, for quick runs */
#define LOCAL_PROBABILITY 0.4 /* with several objectives; with one, only the first run is local */
#define LEAST_WEIGHT 1e-3

/* A run ends when the better half of a generation lies within this share of the front's extent, or of one objective's
 * size; or so many times closer together than to the best that is known, unless it is the first, which may still be
 * learning a narrow valley; or when it has not improved for so many
 * generations, and as many again for each n / lambda. */
#define FRONT_PRECISION 1e-4
#define PRECISION 1e-13
#define HOPELESS 30
#define PATIENCE 30

moea_evolution_strategy *moea_new_strategy(moea_arena *arena, const moea_search *search)
{
    const moea_space *space = &search->space;
    const moea_designs *designs = &search->designs;
    const size_t n = moea_count_continuous(space);
    const bool suits = n >= 2 && n <= MOST_VARIABLES && designs->n_obj <= MOST_OBJECTIVES &&
                       designs->n_equalities == 0 && !designs->is_noisy &&
                       search->candidates.region.kind == MOEA_REGION_NONE && MOEA_USES("CMA-ES");
    moea_evolution_strategy *self = suits ? MOEA_ZEROS(arena, moea_evolution_strategy, 1) : NULL;
    if (!self)
        return NULL;
    moea_cma_init(&self->cma, arena, n, MOST_LAMBDA);
    self->base = MOEA_ZEROS(arena, double, space->n_var);
    self->weight = MOEA_ZEROS(arena, double, designs->n_obj);
    self->anchor = MOEA_ZEROS(arena, double, designs->n_obj);
    self->keys = MOEA_NEW_TABLE(arena, double, MOST_LAMBDA, 2);
    self->leads = designs->n_obj == 1 && designs->n_constraints == 0 && search->problem->n_linear == 0 &&
                  !space->has_integers && !moea_has_unordered(space);
    self->column = MOEA_NEW(arena, uint32_t, n);
    self->order = MOEA_NEW(arena, uint32_t, MOST_LAMBDA);
    moea_sorter_init(&self->sorter, arena, MOST_LAMBDA, search->rng.simd);
    if (!arena->failed)
        moea_list_continuous(space, self->column);
    return self;
}

/* An idle variable stays in the middle, so that nothing is learnt of it. */
static void to_cube(const moea_evolution_strategy *self, const moea_space *space, const double *z, double *point)
{
    for (size_t i = 0; i < self->cma.n; i++) {
        const size_t j = self->column[i];
        point[i] = moea_applies_at(space->variables, z, j) ? (z[j] - space->lower[j]) * space->inverse_width[j] : 0.5;
    }
}

static double weighted_sum(const moea_evolution_strategy *self, const double *f, size_t n_obj)
{
    double sum = 0;
    for (size_t k = 0; k < n_obj; k++)
        sum += self->weight[k] * (f[k] - self->anchor[k]);
    return moea_or_worst(sum);
}

void moea_breed_by_strategy(const moea_evolution_strategy *self, moea_search *search, size_t count, double *children,
                            uint32_t *origins)
{
    const moea_space *space = &search->space;
    for (size_t row = 0; row < count; row++) {
        double *child = children + row * space->n_var;
        moea_copy(child, self->base, space->n_var);
        MOEA_DISPATCH(search->rng.simd, moea_cma_sample)(&self->cma, &search->rng);
        for (size_t i = 0; i < self->cma.n; i++) {
            const double low = space->lower[self->column[i]], high = space->upper[self->column[i]];
            child[self->column[i]] = moea_clamp(low + self->cma.y[i] * (high - low), low, high);
        }
        origins[row] = moea_origin_of((moea_birth){MOEA_SAMPLED, (uint8_t)self->n_runs, 0});
    }
}

/* ---- Learning ---- */

static double sum_at_rank(const moea_evolution_strategy *self, size_t rank)
{
    const double *key = self->keys + 2 * self->order[rank];
    return key[0] == MOEA_ADMISSIBLE ? key[1] : INFINITY;
}

/* Returns whether the run goes on. */
static bool end_generation(moea_evolution_strategy *self, const moea_search *search)
{
    moea_cma *cma = &self->cma;
    moea_sort_rows(&self->sorter, self->keys, cma->lambda, 2, self->order);
    const bool is_sound = MOEA_DISPATCH(search->rng.simd, moea_cma_update)(cma, self->order);
    const double best = sum_at_rank(self, 0), median = sum_at_rank(self, cma->lambda / 2), spread = median - best;
    if (best < self->best || median < self->median)
        self->improved = cma->generation;
    self->best = moea_min(best, self->best);
    self->median = moea_min(median, self->median);
    self->is_behind &= !(best < self->to_beat);
    const bool has_converged = spread <= (search->designs.n_obj == 1 ? PRECISION * fabs(best) : FRONT_PRECISION) ||
                               moea_cma_spread(cma) < PRECISION;
    const bool is_hopeless = self->n_runs > 1 && self->best - self->to_beat > HOPELESS * spread;
    const double waited = (double)(cma->generation - self->improved);
    return is_sound && !has_converged && !is_hopeless &&
           waited <= PATIENCE * (1 + (double)cma->n / (double)cma->lambda);
}

static void end_run(moea_evolution_strategy *self, size_t n_obj)
{
    const bool has_won = self->best < self->to_beat - (n_obj == 1 ? 0 : FRONT_PRECISION);
    const double cost = has_won ? 0 : (double)self->cma.generation * (double)self->cma.lambda;
    self->quick_allowance += self->kind == MOEA_LARGE_RUN   ? QUICK_SHARE * cost
                             : self->kind == MOEA_QUICK_RUN ? -cost
                                                            : 0;
    self->kind = MOEA_NO_RUN;
}

static void take_sample(moea_evolution_strategy *self, const moea_search *search, size_t row)
{
    const moea_designs *designs = &search->designs;
    const uint32_t slot = search->candidates.slot[row];
    const moea_violation_kind kind = moea_kind_of(search->candidates.violation[row]);
    moea_cma *cma = &self->cma;
    self->keys[2 * cma->count] = kind;
    self->keys[2 * cma->count + 1] = kind == MOEA_INFEASIBLE
                                         ? moea_total_violation(designs, slot)
                                         : weighted_sum(self, moea_f(designs, slot), designs->n_obj);
    to_cube(self, &search->space, moea_z(designs, slot), cma->points + cma->count++ * cma->n);
    if (cma->count == cma->lambda && !end_generation(self, search))
        end_run(self, designs->n_obj);
}

static void take_rival(moea_evolution_strategy *self, const moea_search *search, size_t row, moea_birth birth)
{
    const moea_candidates *candidates = &search->candidates;
    const double *f = candidates->F + row * search->designs.n_obj;
    const bool has_jumped = search->designs.n_obj == 1 && !search->is_exploring && birth.op < MOEA_OPERATORS &&
                            birth.step > JUMP * UINT16_MAX &&
                            *candidates->F - *f > JUMP_GAIN * moea_max(self->earlier_best - *candidates->F, 0);
    const uint64_t n_evolved = moea_n_searched(search) - MOEA_MIN(self->n_sampled, moea_n_searched(search));
    if (has_jumped)
        self->allowance = moea_min(self->allowance, -JUMP_REWARD * (double)n_evolved);
    if (self->kind == MOEA_NO_RUN)
        return;
    const double sum = weighted_sum(self, f, search->designs.n_obj);
    self->is_behind |= self->n_runs > 1 && sum < moea_min(self->to_beat, self->best);
    self->to_beat = moea_min(sum, self->to_beat);
}

static void follow_best(moea_evolution_strategy *self, const moea_search *search)
{
    const double best = *search->candidates.F, age = (double)moea_n_searched(search) + 1;
    const double part = moea_min((double)search->candidates.n_asked / (RECENT * age), 1);
    const double mean = self->earlier_best + part * (best - self->earlier_best);
    self->earlier_best = isfinite(mean) ? mean : best;
}

void moea_teach_strategy(moea_evolution_strategy *self, const moea_search *search)
{
    const moea_candidates *candidates = &search->candidates;
    const bool had_turn = moea_count_samples(self) > 0 && !search->wants_samples;
    for (size_t row = candidates->members; row < candidates->count; row++) {
        const uint32_t origin = search->designs.record[candidates->slot[row]].origin;
        const moea_birth birth = moea_birth_of(origin);
        if (had_turn && origin == MOEA_NONE && self->kind != MOEA_NO_RUN) /* it has found no new design */
            end_run(self, search->designs.n_obj);
        self->n_sampled += birth.op == MOEA_SAMPLED;
        self->allowance -= birth.op == MOEA_SAMPLED;
        if (birth.op == MOEA_SAMPLED && birth.restarts == (uint8_t)self->n_runs && self->kind != MOEA_NO_RUN)
            take_sample(self, search, row);
        else if (!candidates->violation[row])
            take_rival(self, search, row, birth);
    }
    if (search->designs.n_obj == 1 && !search->is_exploring && candidates->members > 0)
        follow_best(self, search);
    const double share = !self->leads ? SHARE : self->is_behind ? TRAILING_SHARE : LEADING_SHARE;
    if (self->n_runs > 0 || self->allowance < 0)
        self->allowance += share * (double)candidates->n_asked;
}

/* ---- The start of a run ---- */

/* The squares of exponential variates favour the ends of the front, which the rest depends on. */
static void draw_weights(moea_evolution_strategy *self, moea_search *search, moea_front_rows front)
{
    const size_t n_obj = search->designs.n_obj;
    double total = 0;
    for (size_t k = 0; k < n_obj; k++) {
        const double variate = moea_log(1 - moea_uniform(&search->rng));
        total += self->weight[k] = LEAST_WEIGHT + variate * variate;
    }
    for (size_t k = 0; k < n_obj; k++) {
        self->weight[k] = n_obj == 1 ? 1 : self->weight[k] / total * moea_scale_of(front, k);
        self->anchor[k] = n_obj == 1 ? 0 : front.ranges[k].low;
    }
}

static void aim(moea_evolution_strategy *self, moea_search *search)
{
    const size_t n_obj = search->designs.n_obj;
    moea_range ranges[MOST_OBJECTIVES];
    const moea_front_rows front = moea_sample_front(search, ranges);
    draw_weights(self, search, front);
    uint32_t start = search->population.slot[0];
    self->to_beat = self->best = self->median = INFINITY;
    for (size_t i = 0; i < front.count; i++) {
        const double sum = weighted_sum(self, front.F + front.rows[i] * n_obj, n_obj);
        start = sum < self->to_beat ? search->archive.slot[front.rows[i]] : start;
        self->to_beat = moea_min(sum, self->to_beat);
    }
    moea_copy(self->base, moea_z(&search->designs, start), search->space.n_var);
    to_cube(self, &search->space, self->base, self->cma.mean);
}

static bool is_due(const moea_evolution_strategy *self, const moea_search *search)
{
    if (self->kind != MOEA_NO_RUN || search->is_modelling || search->population.count == 0)
        return false;
    if (self->n_runs > 0)
        return self->allowance > 0;
    const uint64_t first = search->designs.n_obj > 1 ? MOEA_LONG_RUN : (self->leads ? LEADING_DUE : DUE) * self->cma.n;
    return self->allowance >= 0 && moea_n_searched(search) >= first;
}

/* A generation is made of whole batches, if the caller has set their size. */
void moea_plan_strategy(moea_evolution_strategy *self, moea_search *search)
{
    if (!is_due(self, search))
        return;
    const bool has_front = search->designs.n_obj > 1;
    aim(self, search);
    const bool is_local = has_front ? moea_uniform(&search->rng) < LOCAL_PROBABILITY : self->n_runs == 0;
    self->kind = is_local ? MOEA_LOCAL_RUN : self->quick_allowance > 0 ? MOEA_QUICK_RUN : MOEA_LARGE_RUN;
    self->n_large += self->kind == MOEA_LARGE_RUN;
    self->n_runs++;
    self->is_behind = false;
    self->improved = 0;
    for (size_t i = 0; i < self->cma.n && !is_local; i++)
        self->cma.mean[i] = MARGIN + (1 - 2 * MARGIN) * moea_uniform(&search->rng);
    double lambda = (double)moea_cma_usual_lambda(self->cma.n);
    for (uint64_t run = 0; self->kind == MOEA_LARGE_RUN && run < self->n_large && lambda < MOST_LAMBDA; run++)
        lambda *= has_front ? FRONT_GROWTH : GROWTH;
    const size_t batch = search->options.batch == MOEA_AUTO ? 1 : search->batch;
    moea_cma_start(&self->cma, ((size_t)lambda + batch - 1) / batch * batch,
                   self->kind == MOEA_LARGE_RUN ? GLOBAL_SIGMA
                   : is_local && has_front      ? FRONT_SIGMA
                                                : SIGMA);
}

void moea_transfer_strategy(moea_stream *stream, moea_evolution_strategy *self, const moea_search *search)
{
    const moea_space *space = &search->space;
    uint64_t *const counts[] = {&self->n_runs, &self->n_large, &self->n_sampled};
    moea_transfer_size(stream, &self->kind, MOEA_NO_RUN, MOEA_QUICK_RUN);
    for (size_t i = 0; i < MOEA_COUNT(counts); i++)
        moea_transfer_count(stream, counts[i]);
    moea_transfer_flag(stream, &self->is_behind);
    moea_transfer_64(stream, &self->allowance, 1);
    moea_transfer_64(stream, &self->quick_allowance, 1);
    moea_transfer_64(stream, &self->earlier_best, 1);
    if (self->kind == MOEA_NO_RUN)
        return;
    moea_transfer_cma(stream, &self->cma);
    moea_transfer_coordinates(stream, &(moea_local_problem){.n_var = space->n_var, .space = space}, self->base);
    moea_transfer_64(stream, self->weight, search->designs.n_obj);
    moea_transfer_64(stream, self->anchor, search->designs.n_obj);
    moea_transfer_64(stream, self->keys, 2 * self->cma.count);
    for (size_t i = 0; i < 2 * self->cma.count; i++)
        moea_stream_require(stream, !isnan(self->keys[i]));
    moea_transfer_64(stream, &self->to_beat, 1);
    moea_transfer_64(stream, &self->best, 1);
    moea_transfer_64(stream, &self->median, 1);
    moea_transfer_count(stream, &self->improved);
}
