#include "engine/callbacks.h"

#include "engine/offspring.h"
#include "engine/relay.h"
#include "variation/rounding.h"

void moea_expect_repair(moea_engine *self, bool is_repaired)
{
    self->callbacks.needs_repair = self->visited.coarsener.is_repaired = is_repaired;
    if (is_repaired) /* it may map many designs to one */
        moea_use_filters(&self->visited);
}

typedef struct {
    moea_task task;
    void *context;
} shared_work;

/* The host calls this on any of its threads, and each has a floating-point state of its own. */
static void do_task(void *context, size_t i)
{
    const shared_work *work = context;
    moea_host host;
    moea_hold(&host);
    work->task(work->context, i);
    moea_release(&host);
}

static void run_in_parallel(size_t n, moea_task task, void *context, void *engine)
{
    moea_engine *self = engine;
    shared_work work = {task, context};
    MOEA_AS_HOST(self, self->callbacks.parallel(n, do_task, &work, self->callbacks.parallel_data));
}

moea_status moea_use_threads(moea_engine *self, size_t n_threads, moea_parallel_function function, void *user_data)
{
    moea_arena arena = {0};
    const moea_parallel parallel = {function ? n_threads : 1, run_in_parallel, self};
    struct moea_relay *relay = moea_new_relay(self, &arena, parallel.n_threads);
    if (self->algorithm->take_threads)
        self->algorithm->take_threads(&self->search, &arena, parallel);
    if (arena.failed) {
        moea_arena_free(&arena);
        return moea_no_memory(self->error, "the threads");
    }
    moea_arena_free(&self->thread_arena);
    self->thread_arena = arena;
    self->parallel = parallel;
    self->relay = relay;
    self->callbacks.n_threads = n_threads;
    self->callbacks.parallel = function;
    self->callbacks.parallel_data = user_data;
    return MOEA_OK;
}

moea_status moea_take_callbacks(moea_engine *self, const moea_callbacks *from)
{
    moea_callbacks *own = &self->callbacks;
    const moea_callbacks before = *own;
    *own = *from;
    own->parents = before.parents;
    own->undo = before.undo;
    own->undo_size = before.undo_size;
    own->needs_precheck |= before.needs_precheck;
    moea_expect_repair(self, from->needs_repair || before.needs_repair);
    return from->parallel ? moea_use_threads(self, from->n_threads, from->parallel, from->parallel_data) : MOEA_OK;
}

moea_status moea_poll(moea_engine *self)
{
    moea_callbacks *c = &self->callbacks;
    int code = 0;
    c->running = c->polling = true;
    if (c->poll)
        MOEA_AS_HOST(self, code = c->poll(c->poll_data));
    c->running = c->polling = false;
    return code ? moea_fail(self->error, MOEA_FUNCTION_FAILED, "the poll function returned %d", code) : MOEA_OK;
}

static moea_status missing(moea_engine *self, const char *name)
{
    return moea_invalid(self->error,
                        "this optimiser needs its %s function, which is never saved: give it again, as "
                        "Optimizer.load(path, %s=...) or moea_set_%s do",
                        name, name, name);
}

static moea_status take_result(moea_engine *self, const char *name, const char *result, int code, size_t n, double *X)
{
    self->callbacks.running = false;
    if (code)
        return moea_fail(self->error, MOEA_FUNCTION_FAILED, "%s returned %d", name, code);
    MOEA_TRY(moea_check_designs(&self->variables, result, X, 0, n, true, self->error));
    moea_snap_designs(&self->variables, X, n, X);
    return MOEA_OK;
}

moea_status moea_repair(moea_engine *self, size_t n, double *X)
{
    moea_callbacks *c = &self->callbacks;
    if (!c->needs_repair || n == 0)
        return MOEA_OK;
    if (!c->repair)
        return missing(self, "repair");
    c->running = true;
    int code;
    MOEA_AS_HOST(self, code = c->repair(n, self->problem.n_var, X, c->repair_data));
    return take_result(self, "repair", "repair's result", code, n, X);
}

/* For n <= MOEA_CHUNK designs. */
static moea_status precheck(moea_engine *self, size_t n, const double *X, uint8_t *passes)
{
    moea_callbacks *c = &self->callbacks;
    if (!c->precheck)
        return missing(self, "precheck");
    memset(passes, 1, n);
    c->running = true;
    int code;
    MOEA_AS_HOST(self, code = c->precheck(n, self->problem.n_var, X, passes, c->precheck_data));
    c->running = false;
    return code ? moea_fail(self->error, MOEA_FUNCTION_FAILED, "precheck returned %d", code) : MOEA_OK;
}

moea_status moea_keep_passing(moea_engine *self, size_t *n, double *X, uint32_t *origins)
{
    const size_t n_var = self->problem.n_var;
    size_t kept = 0;
    if (!self->callbacks.needs_precheck)
        return MOEA_OK;
    for (size_t first = 0; first < *n; first += MOEA_CHUNK) {
        uint8_t passes[MOEA_CHUNK];
        const size_t count = MOEA_MIN(*n - first, MOEA_CHUNK);
        MOEA_TRY(precheck(self, count, X + first * n_var, passes));
        for (size_t i = first; i < first + count; i++) {
            if (!passes[i - first])
                continue;
            memmove(X + kept * n_var, X + i * n_var, n_var * sizeof *X);
            if (origins)
                origins[kept] = origins[i];
            kept++;
        }
    }
    *n = kept;
    return MOEA_OK;
}

moea_status moea_passes_precheck(moea_engine *self, uint32_t slot, bool *passes)
{
    uint8_t flag = 1;
    if (self->callbacks.needs_precheck)
        MOEA_TRY(precheck(self, 1, moea_x(&self->search.designs, slot), &flag));
    *passes = flag;
    return MOEA_OK;
}

/* All are tested before any is dropped, since the test may fail. */
static moea_status drop_rejected(moea_engine *self)
{
    const moea_designs *designs = &self->search.designs;
    const moea_offspring *offspring = &self->offspring;
    moea_arena arena = {0};
    double *X = MOEA_NEW_TABLE(&arena, double, offspring->queued, designs->n_var);
    uint32_t *slots = MOEA_NEW(&arena, uint32_t, offspring->queued),
             *passed = MOEA_NEW(&arena, uint32_t, offspring->queued);
    size_t n = 0;
    for (size_t i = offspring->head; i < offspring->tail && !arena.failed; i++) {
        if (designs->record[offspring->slot[i]].stage == MOEA_QUEUED) {
            slots[n] = passed[n] = offspring->slot[i];
            moea_copy(X + n++ * designs->n_var, moea_x(designs, offspring->slot[i]), designs->n_var);
        }
    }
    size_t n_passed = n;
    const moea_status status =
        arena.failed ? moea_no_memory(self->error, "the designs") : moea_keep_passing(self, &n_passed, X, passed);
    for (size_t i = 0, next = 0; i < n && !status; i++) {
        if (next < n_passed && passed[next] == slots[i])
            next++;
        else
            moea_drop(self, slots[i]);
    }
    if (n_passed < n)
        moea_remove_dropped(self);
    moea_arena_free(&arena);
    return status;
}

moea_status moea_use_precheck(moea_engine *self, moea_precheck_function function, void *user_data)
{
    const moea_callbacks before = self->callbacks;
    self->callbacks.precheck = function;
    self->callbacks.precheck_data = user_data;
    self->callbacks.needs_precheck = function != NULL;
    const moea_status status = function ? drop_rejected(self) : MOEA_OK;
    if (status)
        self->callbacks = before;
    return status;
}

/* Its idle variables have the values that it has borrowed (lending.h). */
static void copy_parent(const moea_engine *self, uint32_t slot, double *x)
{
    const moea_variables *v = &self->variables;
    moea_copy(x, moea_x(&self->search.designs, slot), v->n_var);
    for (size_t j = 0; j < v->n_var && moea_has_conditions(v); j++)
        if (!moea_applies(v, x, j))
            x[j] = moea_value_near(v, j, moea_z(&self->search.designs, slot)[j]);
}

moea_status moea_vary_custom(moea_engine *self, moea_mating *mate, size_t n, double *children, uint32_t *origins)
{
    moea_callbacks *c = &self->callbacks;
    moea_search *search = &self->search;
    const size_t n_var = self->problem.n_var;
    if (!c->vary)
        return missing(self, "variation");
    for (size_t first = 0; first < n; first += MOEA_CHUNK / 2) {
        uint32_t places[MOEA_CHUNK];
        const size_t count = MOEA_MIN(2 * (n - first), MOEA_CHUNK);
        mate(search, count, places);
        for (size_t i = 0; i < count; i++) {
            copy_parent(self, search->population.slot[places[i]], c->parents + (i % 2 * n + first + i / 2) * n_var);
            origins[first + i / 2] = places[i - i % 2];
        }
    }
    for (size_t i = 0; i < n * n_var; i++)
        children[i] = NAN;
    c->running = true;
    const uint64_t seed = moea_random(&search->rng);
    int code;
    MOEA_AS_HOST(self, code = c->vary(n, n_var, c->parents, c->parents + n * n_var, seed, children, c->vary_data));
    return take_result(self, "variation", "variation's result", code, n, children);
}

moea_status moea_call_estimate(moea_engine *self, size_t n, const double *X, double *F, double *G)
{
    moea_callbacks *c = &self->callbacks;
    const moea_problem *p = &self->problem;
    if (!c->estimate)
        return missing(self, "estimate");
    c->running = true;
    int code;
    MOEA_AS_HOST(self, code = c->estimate(n, p->n_var, p->n_obj, p->n_constraints, X, F, G, c->estimate_data));
    c->running = false;
    return code ? moea_fail(self->error, MOEA_FUNCTION_FAILED, "estimate returned %d", code) : MOEA_OK;
}
