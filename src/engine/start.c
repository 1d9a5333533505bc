#include "engine/start.h"

#include "engine/callbacks.h"
#include "engine/matching.h"
#include "engine/offspring.h"
#include "engine/survival.h"
#include "engine/tell.h"
#include "linear/project.h"
#include "variation/rounding.h"

static moea_status repair_start(moea_engine *self, size_t n, double *X)
{
    const size_t n_var = self->problem.n_var;
    moea_rng rng = self->search.rng;
    for (size_t i = 0; i < n && self->linear.n_rows > 0; i++)
        if (moea_linear_violated(&self->linear, X + i * n_var, MOEA_LINEAR_SOLVED) != MOEA_NONE &&
            !moea_linear_project(&self->linear, &rng, X + i * n_var))
            return moea_invalid(self->error, "x0[%zu] does not meet the linear constraints exactly", i);
    moea_pin_idle(&self->variables, n, X);
    for (size_t i = 0; i < n; i += MOEA_CHUNK)
        MOEA_TRY(moea_repair(self, MOEA_MIN(n - i, MOEA_CHUNK), X + i * n_var));
    return self->callbacks.needs_repair ? moea_check_told(self, "repair's result for x0", X, 0, n) : MOEA_OK;
}

moea_status moea_prepare_start(moea_engine *self, size_t *n, double *X)
{
    MOEA_TRY(repair_start(self, *n, X));
    return moea_keep_passing(self, n, X, NULL);
}

void moea_queue_start(moea_engine *self, const double *x)
{
    const uint32_t hash = moea_hash_of(self, x);
    /* A filter takes some new designs for old ones, so it is asked only if there are earlier ones. */
    if (self->search.n_ranked > 0 ? moea_is_new(self, x, hash)
                                  : moea_designs_find(&self->search.designs, x, hash, MOEA_RANKED) == MOEA_NONE) {
        moea_enqueue(self, x, hash, MOEA_NONE);
        self->n_start += !self->started;
    }
}

/* It passes through the offspring only to get its values, and leaves them without survival. */
static void add_beyond(moea_engine *self, int64_t id, const double *x, const double *f, const double *g)
{
    moea_search *search = &self->search;
    const uint32_t slot = moea_enqueue_unmarked(self, x, moea_hash_of(self, x), MOEA_BEYOND_SPACE);
    self->ids[slot] = id;
    moea_store_values(self, slot, MOEA_KNOWN, f, g);
    self->offspring.tail--;
    self->offspring.told--;
    search->designs.record[slot].stage = MOEA_RANKED;
    if (self->algorithm->learn && self->algorithm->learn(search, slot)) {
        search->n_ranked++;
        search->n_known++;
    } else {
        self->n_created--;
    }
    moea_designs_release(&search->designs, slot);
}

void moea_add_known(moea_engine *self, int64_t id, const double *x, const double *f, const double *g, bool is_beyond,
                    size_t *copies)
{
    if (is_beyond || moea_fit_of(self, x).kind > MOEA_FIT_CLOSE) {
        add_beyond(self, id, x, f, g);
        return;
    }
    moea_snap_designs(&self->variables, x, 1, self->children);
    const uint32_t slot = moea_enqueue_known(self, self->children, moea_hash_of(self, self->children));
    self->ids[slot] = id;
    moea_store_values(self, slot, MOEA_KNOWN, f, g);
    if (moea_has_many_copies(self, slot, copies))
        moea_run_survival(self);
}
