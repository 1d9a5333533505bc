/* The calls for a cheap estimate. */
#include "calls/handle.h"
#include "engine/estimator.h"

/* So many designs are compared in pairs, and sought among so many rows of a table: estimates are kept for the first. */
enum { MOST_COMPARED = 256, MOST_SOUGHT = 4096 };

MOEA_HANDLE_ENTRY(moea_set_estimate,
                  (moea_optimizer *self, moea_function function, void *user_data, int64_t max_estimates),
                  (self, function, user_data, max_estimates))
{
    MOEA_TRY(moea_check_idle(self));
    moea_engine *engine = self->study.engine;
    if (!function || !engine->problem.estimate)
        return moea_invalid(&self->error, "an estimate must not be NULL, and needs a study that was made with one");
    if (max_estimates < 0 && max_estimates != MOEA_AUTO)
        return moea_invalid(&self->error, "max_estimates must be at least 0, or MOEA_AUTO; got %lld",
                            (long long)max_estimates);
    engine->callbacks.estimate = function;
    engine->callbacks.estimate_data = user_data;
    engine->callbacks.max_estimates = max_estimates;
    return MOEA_OK;
}

typedef struct {
    const double *told, *estimated;
} comparison;

static size_t list_comparisons(const moea_study *study, const moea_table *table, comparison *list, size_t n)
{
    for (size_t i = 0; i < MOEA_MIN(table->count, MOST_SOUGHT) && n < MOST_COMPARED; i++) {
        if (!moea_has_results(&table->rows[i]))
            continue;
        const double *x = moea_values_of(table, &table->rows[i]);
        list[n] = (comparison){x + study->record.n_var, moea_kept_estimate(study->engine, x)};
        n += list[n].estimated != NULL;
    }
    return n;
}

/* Among the pairs whose values of output k differ. Equal estimates are half right. */
static double share_in_order(const comparison *list, size_t n, size_t k)
{
    double right = 0, pairs = 0;
    for (const comparison *low = list; low < list + n; low++)
        for (const comparison *high = list; high < list + n; high++)
            if (low->told[k] < high->told[k] && !isnan(low->estimated[k]) && !isnan(high->estimated[k])) {
                right += (low->estimated[k] < high->estimated[k]) + 0.5 * (low->estimated[k] == high->estimated[k]);
                pairs++;
            }
    return pairs > 0 ? right / pairs : NAN;
}

MOEA_HANDLE_ENTRY(moea_get_agreement, (moea_optimizer *self, uint64_t *n_estimates, double *agreement),
                  (self, n_estimates, agreement))
{
    MOEA_TRY(moea_refresh(self));
    moea_study *study = &self->study;
    if (n_estimates)
        *n_estimates = study->engine->estimator.n_made;
    if (!agreement)
        return MOEA_OK;
    MOEA_TRY(study->record.history == 0 ? moea_recover_rows(study) : MOEA_OK);
    comparison list[MOST_COMPARED];
    const size_t n_counted = list_comparisons(study, &study->record.counted, list, 0);
    const size_t n = list_comparisons(study, &study->record.given, list, n_counted);
    for (size_t k = 0; k < study->engine->problem.n_obj + study->engine->problem.n_constraints; k++)
        agreement[k] = share_in_order(list, n, k);
    return MOEA_OK;
}
