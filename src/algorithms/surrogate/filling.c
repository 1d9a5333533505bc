#include "algorithms/surrogate/filling.h"

#include "model/inputs.h"
#include "population/estimates.h"

/* An objective may be constant everywhere, so some designs go on improving the others. Beyond so many evaluations the
 * share that fills falls with their inverse. Tuned on the tuning problems of benchmarks/problems/dirty.py. */
#define OBJECTIVE_SHARE 0.7
enum { PATIENCE = MOEA_SIZE(100, 8) };

/* A design's value of output m, or NaN if they differ. Without any value, infinity. */
static double only_value(const moea_search *search, size_t m)
{
    double only = NAN;
    for (size_t i = 0; i < search->evaluated.count; i++) {
        const double value = *moea_output(&search->designs, search->evaluated.slot[i], m);
        if (value < only || value > only)
            return NAN;
        only = isnan(value) ? only : value;
    }
    return moea_or_worst(only);
}

bool moea_needs_filling(const moea_baseline *baseline, moea_search *search)
{
    const moea_designs *designs = &search->designs;
    if (!moea_has_feasible(baseline)) {
        const uint32_t slot = baseline->all.slot[baseline->rows[0]];
        for (size_t j = 0; j < designs->n_constraints; j++)
            if (moea_constraint_violation(designs, slot, j) > 0 && !isnan(only_value(search, designs->n_obj + j)))
                return true;
        return false;
    }
    for (size_t k = 0; k < designs->n_obj; k++)
        if (!isnan(only_value(search, k)))
            return moea_uniform(&search->rng) <
                   OBJECTIVE_SHARE * moea_min(1, PATIENCE / (double)search->evaluated.count);
    return false;
}

/* Around a circle, on which the ends of a discrete variable are one step apart. Two options are opposite each other,
 * and so are an idle variable and any value. */
static void add_squared_gaps(const moea_space *space, size_t j, double own, const double *inputs, double *squares)
{
    const double circumference = 1 + (space->integer[j] ? space->inverse_width[j] : 0);
    const bool is_choice = space->kind[j] == MOEA_KIND_CHOICE;
    for (size_t i = 0; i < MOEA_BLOCK; i++) {
        const double way = fabs(inputs[i] - own) / circumference,
                     gap = is_choice || own == MOEA_IDLE_INPUT || inputs[i] == MOEA_IDLE_INPUT ? 0.5 * (way > 0)
                                                                                               : moea_min(way, 1 - way);
        squares[i] += gap * gap;
    }
}

void moea_add_log_free_volume(moea_models *models, const moea_search *search, const moea_trials *trials,
                              moea_columns block, double *total)
{
    const size_t n_evaluated = search->evaluated.count,
                 n_pending = MOEA_MIN(trials->n_pending, search->evaluated.capacity);
    double least[MOEA_BLOCK];
    for (size_t i = 0; i < MOEA_BLOCK; i++)
        least[i] = DBL_MAX;
    for (size_t at = 0; at < n_evaluated + n_pending; at++) {
        const uint32_t slot =
            at < n_pending ? trials->pending[trials->n_pending - 1 - at] : search->evaluated.slot[at - n_pending];
        double squares[MOEA_BLOCK] = {0};
        moea_write_inputs(&models->space, moea_z(&search->designs, slot), models->row, 1);
        for (size_t j = 0; j < block.dim; j++)
            add_squared_gaps(&search->space, j, models->row[j], block.at + j * block.stride, squares);
        for (size_t i = 0; i < MOEA_BLOCK; i++)
            least[i] = moea_min(least[i], squares[i]);
    }
    for (size_t i = 0; i < MOEA_BLOCK; i++)
        total[i] += 0.5 * (double)block.dim * moea_log(least[i] + DBL_MIN);
}
