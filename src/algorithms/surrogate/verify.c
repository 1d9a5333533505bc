#include "algorithms/surrogate/verify.h"

/* Tuned on the tuning problems of benchmarks/problems/estimates. A second size is the fuzzers'. There are more rounds
 * only while an exact constraint has ruled out every trial. */
enum { ROUNDS = MOEA_SIZE(6, 2), PER_ROUND = MOEA_SIZE(6, 3), MOST_ROUNDS = MOEA_SIZE(16, 3) };
_Static_assert(1 + PER_ROUND <= MOEA_BLOCK, "a round is rated as one block");

/* The trials of a round are in the previews' scratch. The first is the best of the rounds before. */
static void copy_trial(const moea_maximizer *self, size_t to, size_t from)
{
    const moea_previews *p = self->acquisition->models->previews;
    const size_t n_var = self->search->space.n_var, width = p->pool.n_outputs;
    memmove(p->Z + to * n_var, p->Z + from * n_var, n_var * sizeof *p->Z);
    memmove(p->X + to * n_var, p->X + from * n_var, n_var * sizeof *p->X);
    memmove(p->trial_E + to * width, p->trial_E + from * width, width * sizeof *p->trial_E);
}

/* Estimates the n best of the elite, as the trials from `first` on. */
static moea_status estimate_best(moea_maximizer *self, const moea_trials *trials, size_t first, size_t n)
{
    moea_previews *p = self->acquisition->models->previews;
    const size_t n_var = self->search->space.n_var;
    double *Z = p->Z + first * n_var, *X = p->X + first * n_var, *E = p->trial_E + first * p->pool.n_outputs;
    for (size_t i = 0; i < self->count; i++) {
        size_t rank = 0; /* no two values are equal, but perhaps for those that leaps have lowered */
        for (size_t other = 0; other < self->count; other++)
            rank += self->value[other] > self->value[i] || (self->value[other] == self->value[i] && other < i);
        if (rank < n) {
            moea_copy(Z + rank * n_var, self->Z + i * n_var, n_var);
            moea_copy(X + rank * n_var, self->X + i * n_var, n_var);
        }
    }
    MOEA_TRY(trials->estimate(trials, n, X, false, E));
    moea_add_to_pool(&p->pool, self->search, n, Z, E);
    return MOEA_OK;
}

/* Moves the best of n trials to the front, and returns whether it is possible: not ruled out, which comes first. */
static bool keep_best(moea_maximizer *self, size_t n)
{
    const moea_previews *p = self->acquisition->models->previews;
    double value[MOEA_BLOCK];
    self->acquisition->E = p->trial_E;
    moea_evaluate_acquisition(self->acquisition, p->Z, n, value);
    self->acquisition->E = NULL;
    size_t best = 0;
    bool any_possible = false;
    for (size_t i = 0; i < n; i++) {
        const bool is_possible = !moea_is_ruled_out(self->search, p->trial_E + i * p->pool.n_outputs);
        best = is_possible > any_possible || (is_possible == any_possible && value[i] > value[best]) ? i : best;
        any_possible |= is_possible;
    }
    copy_trial(self, 0, best);
    return any_possible;
}

static bool is_of_use(const moea_models *models)
{
    for (size_t m = 0; m < models->count; m++)
        if (moea_has_trend(models, m))
            return true;
    return false;
}

/* A useless estimate is made only for the design itself, so that it may yet prove of use. */
moea_status moea_verify_elite(moea_maximizer *self, const moea_trials *trials)
{
    moea_acquisition *acquisition = self->acquisition;
    moea_models *models = acquisition->models;
    const size_t n_var = self->search->space.n_var, rounds = is_of_use(models) && !acquisition->filling ? ROUNDS : 1;
    const size_t each = is_of_use(models) ? MOEA_MIN((trials->n_estimates + rounds - 1) / rounds, PER_ROUND) : 1;
    size_t left = trials->n_estimates;
    if (left == 0)
        return MOEA_OK;
    bool is_possible = false;
    for (size_t round = 1; self->count > 0; round++) {
        const size_t first = round > 1, n = MOEA_MIN(MOEA_MIN(each, left), self->count);
        MOEA_TRY(estimate_best(self, trials, first, n));
        MOEA_TRY(moea_retrain(models, acquisition->baseline, self->search, trials));
        moea_acquisition_renew(acquisition, trials);
        is_possible = keep_best(self, first + n);
        if ((left -= n) == 0 || round >= (is_possible ? rounds : MOST_ROUNDS))
            break;
        MOEA_TRY(acquisition->filling ? moea_screen_samples(self, trials) : moea_maximize_again(self, trials));
    }
    moea_copy(self->X, models->previews->X, n_var);
    self->count = is_possible || left == 0 || !moea_has_feasible(acquisition->baseline);
    self->best = 0;
    return MOEA_OK;
}
