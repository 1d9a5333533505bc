#include "engine/breed.h"

#include "algorithms/lending.h"
#include "engine/callbacks.h"
#include "engine/estimator.h"
#include "engine/noise.h"
#include "engine/offspring.h"
#include "engine/relay.h"
#include "engine/survival.h"
#include "linear/project.h"
#include "linear/sample.h"

/* A source of designs is given up after this many repeats in a row. */
enum { PATIENCE = 200 };

/* Or after so many that the caller's precheck rejects. Samples are the last resort, so they get far more. A small
 * discrete space is searched to the end anyway, and needs only so many for each of its designs. */
enum { REJECTED_CHILDREN = MOEA_SIZE(2000, 70), REJECTED_SAMPLES = MOEA_SIZE(100000, 200), REJECTED_PER_DESIGN = 2 };

#define SHARE_OF_ENDS 0.25 /* of the children, with fractions */

typedef enum { FROM_PARENTS, FROM_ENDS, FROM_NOTHING } source;

/* One call, and what happened to its designs that were not repeats and yet were dropped. */
typedef struct {
    moea_engine *self;
    const moea_fixing *fixing; /* or NULL */
    const moea_linear *linear;
    bool any_unfit;   /* its discrete variables could not be made to meet the linear constraints */
    bool any_spoiled; /* the caller's repair broke these, or changed a fixed value */
    bool any_sound;
    size_t n_rejected;  /* by the caller's precheck */
    size_t n_ruled_out; /* in a row, by the caller's estimate */
} breeding;

static moea_status make_children(moea_engine *self, source from, size_t count, uint32_t *origins)
{
    MOEA_ASSERT(count >= 1 && count <= MOEA_CHUNK);
    const moea_algorithm *algorithm = self->algorithm;
    moea_search *search = &self->search;
    moea_mating *mate = from == FROM_ENDS ? moea_mate_at_ends : algorithm->mate;
    memset(origins, 0xFF, count * sizeof *origins);
    if (from == FROM_NOTHING && algorithm->sample) {
        algorithm->sample(search, count, self->children);
    } else if (from == FROM_NOTHING) {
        moea_vary_from_nothing(&search->variation, &search->rng, count, self->children);
    } else if (search->options.variation == MOEA_VARIATION_CUSTOM) {
        return moea_vary_custom(self, mate, count, self->children, origins);
    } else if (algorithm->breed && from == FROM_PARENTS) {
        algorithm->breed(search, count, self->children, origins);
    } else {
        uint32_t parents[MOEA_CHUNK];
        mate(search, count + count % 2, parents);
        moea_vary(&search->variation, &search->rng, moea_whole_population(search), parents, count, self->children);
        if (from == FROM_ENDS)
            memcpy(origins, parents, count * sizeof *origins);
    }
    moea_decode(&self->variables, count, self->children);
    return MOEA_OK;
}

typedef bool fitting(const breeding *b, double *x);

static bool is_as_stated(const breeding *b, double *x)
{
    return moea_linear_violated(&b->self->linear, x, MOEA_LINEAR_SOLVED) == MOEA_NONE && moea_is_fixed(b->fixing, x);
}

static bool suits_ask(const breeding *b, double *z)
{
    return moea_has_fixed_coordinates(b->fixing, z);
}

static bool sample_linear(const breeding *b, double *x)
{
    return moea_linear_sample(b->linear, &b->self->search.rng, x);
}

static bool project_linear(const breeding *b, double *x)
{
    return moea_linear_project(b->linear, &b->self->search.rng, x);
}

static bool fix(const breeding *b, double *x)
{
    moea_fix(b->fixing, x);
    return true;
}

/* Keeps the children that `fit` accepts, and returns whether that is all of them. */
static bool keep_fitting(const breeding *b, fitting *fit, size_t *count, uint32_t *origins)
{
    double *children = b->self->children;
    const size_t n_var = b->self->problem.n_var, before = *count;
    *count = 0;
    for (size_t i = 0; i < before; i++) {
        if (fit(b, children + i * n_var)) {
            memmove(children + *count * n_var, children + i * n_var, n_var * sizeof *children);
            origins[(*count)++] = origins[i];
        }
    }
    return *count == before;
}

static moea_status repair_children(breeding *b, source from, size_t *count, uint32_t *origins)
{
    moea_engine *self = b->self;
    if (b->fixing)
        keep_fitting(b, fix, count, origins);
    if (b->linear->n_rows > 0)
        b->any_unfit |= !keep_fitting(b, from == FROM_NOTHING ? sample_linear : project_linear, count, origins);
    if (b->fixing && b->linear->n_rows > 0) /* they hold only to rounding error */
        keep_fitting(b, fix, count, origins);
    moea_pin_idle(&self->variables, *count, self->children);
    MOEA_TRY(moea_repair(self, *count, self->children));
    if ((b->fixing || b->linear->n_rows > 0) && self->callbacks.needs_repair)
        b->any_spoiled |= !keep_fitting(b, is_as_stated, count, origins);
    b->any_sound |= *count > 0;
    const size_t tested = *count;
    MOEA_TRY(moea_keep_passing(self, count, self->children, origins));
    b->n_rejected += tested - *count;
    return *count < tested ? moea_poll(self) : MOEA_OK;
}

static size_t most_rejected(const moea_engine *self, source from)
{
    const size_t most = from == FROM_NOTHING ? REJECTED_SAMPLES : REJECTED_CHILDREN,
                 designs = self->visited.numbering.count;
    return designs && !self->callbacks.needs_repair ? MOEA_MIN(most, REJECTED_PER_DESIGN * designs) : most;
}

static bool suits_relay(const breeding *b, source from, size_t missing)
{
    const moea_engine *self = b->self;
    const moea_callbacks *c = &self->callbacks;
    return self->relay && moea_count_parts(&self->parallel, missing) > 1 && from == FROM_PARENTS && !b->fixing &&
           b->linear->n_rows == 0 && !c->needs_repair && !c->needs_precheck && !c->precheck &&
           !self->problem.estimate && !self->visited.numbering.count;
}

/* Queues new designs, and counts them off `missing`. Where the size of a batch follows from n_obj, samples are drawn
 * one by one. They then do not depend on it, and Python can hand out the first before it has learnt n_obj. */
static moea_status queue_from(breeding *b, source from, size_t *missing)
{
    moea_engine *self = b->self;
    const size_t patience = most_rejected(self, from);
    size_t repeats = suits_relay(b, from, *missing) ? moea_queue_in_relay(self, missing, PATIENCE) : 0;
    for (size_t rejected = 0;
         *missing > 0 && repeats < PATIENCE && rejected < patience && !moea_all_visited(&self->visited);) {
        uint32_t origins[MOEA_CHUNK];
        const size_t before = b->n_rejected;
        const size_t made = from == FROM_NOTHING && self->algorithm->takes_directions
                                ? 1
                                : MOEA_MIN(MOEA_CHUNK, *missing + rejected); /* so that a strict test gets few calls */
        size_t count = made;
        MOEA_TRY(make_children(self, from, count, origins));
        MOEA_TRY(repair_children(b, from, &count, origins));
        MOEA_TRY(moea_keep_possible(self, &count, self->children, origins, &b->n_ruled_out));
        const size_t fresh = moea_enqueue_new(self, self->children, origins, count, *missing);
        *missing -= fresh;
        repeats = fresh ? 0 : repeats + made - (b->n_rejected - before);
        rejected = fresh ? 0 : rejected + (b->n_rejected - before);
    }
    return MOEA_OK;
}

/* Limits from fractions hang on the ends of the whole front. Those would fall behind the region's part, be dominated by
 * it and let the limits creep inwards, unless they had more children than their number earns them. */
static moea_status queue_from_ends(breeding *b, size_t *missing)
{
    moea_search *search = &b->self->search;
    if (search->candidates.region.kind != MOEA_REGION_FRACTIONS || b->self->algorithm->tends_ends)
        return MOEA_OK;
    size_t wanted = (size_t)(SHARE_OF_ENDS * (double)*missing + moea_uniform(&search->rng));
    if (wanted == 0 || moea_find_ends(search) == 0)
        return MOEA_OK;
    *missing -= wanted;
    const moea_status status = queue_from(b, FROM_ENDS, &wanted);
    *missing += wanted;
    return status;
}

/* Repairs the children, and leaves the new ones in Z and X. */
static moea_status keep_new_trials(breeding *b, source from, size_t *count, double *Z, double *X)
{
    moea_engine *self = b->self;
    const size_t n_var = self->problem.n_var;
    uint32_t origins[MOEA_CHUNK] = {0};
    size_t made = *count;
    MOEA_TRY(repair_children(b, from, &made, origins));
    *count = 0;
    for (size_t i = 0; i < made; i++) {
        const double *x = self->children + i * n_var;
        if (!moea_is_new(self, x, moea_hash_of(self, x)))
            continue;
        moea_copy(X + *count * n_var, x, n_var);
        moea_encode(&self->variables, X + *count * n_var, Z + *count * n_var);
        if (moea_has_conditions(&self->variables)) /* it is a parent of further trials */
            moea_lend(&self->search, moea_random(&self->search.rng), Z + *count * n_var);
        ++*count;
    }
    return moea_poll(self);
}

static moea_status finish_trials(const moea_trials *trials, size_t *count, double *Z, double *X)
{
    MOEA_ASSERT(*count <= MOEA_CHUNK);
    moea_engine *self = ((breeding *)trials->engine)->self;
    moea_copy(self->children, Z, *count * self->problem.n_var);
    moea_decode(&self->variables, *count, self->children);
    return keep_new_trials(trials->engine, FROM_PARENTS, count, Z, X);
}

static moea_status sample_trials(const moea_trials *trials, size_t *count, double *Z, double *X)
{
    uint32_t origins[MOEA_CHUNK];
    MOEA_TRY(make_children(((breeding *)trials->engine)->self, FROM_NOTHING, *count, origins));
    return keep_new_trials(trials->engine, FROM_NOTHING, count, Z, X);
}

static moea_status poll_caller(const moea_trials *trials)
{
    return moea_poll(((breeding *)trials->engine)->self);
}

static moea_status estimate_trials(const moea_trials *trials, size_t n, const double *X, bool are_held, double *E)
{
    return moea_estimate_designs(((breeding *)trials->engine)->self, n, X, are_held, E);
}

static moea_trials trials_of(breeding *b)
{
    const moea_offspring *offspring = &b->self->offspring;
    return (moea_trials){finish_trials,
                         sample_trials,
                         poll_caller,
                         offspring->slot + offspring->head,
                         offspring->tail - offspring->head,
                         b,
                         estimate_trials,
                         b->self->problem.estimate ? moea_share_of_estimates(b->self) : 0};
}

/* One that lacks the fixed values would be of no use with them, so it waits for another ask. */
static moea_status queue_requests(breeding *b, size_t *missing)
{
    moea_engine *self = b->self;
    const moea_trials trials = trials_of(b);
    uint32_t origins[MOEA_CHUNK];
    for (size_t cursor = 0, count; *missing > 0;) {
        count = self->algorithm->request(&self->search, &trials, &cursor, MOEA_MIN(MOEA_CHUNK, *missing),
                                         self->children, origins);
        if (count == 0)
            break;
        if (b->fixing)
            keep_fitting(b, suits_ask, &count, origins);
        moea_decode(&self->variables, count, self->children);
        MOEA_TRY(repair_children(b, FROM_PARENTS, &count, origins));
        MOEA_TRY(moea_keep_possible(self, &count, self->children, origins, &b->n_ruled_out));
        *missing -= moea_enqueue_new(self, self->children, origins, count, count);
    }
    return MOEA_OK;
}

/* Each proposal is pending for the next. */
static moea_status queue_proposals(breeding *b, size_t *missing)
{
    moea_engine *self = b->self;
    for (bool found = true; found && *missing > 0 && !moea_all_visited(&self->visited); *missing -= found) {
        const moea_trials trials = trials_of(b);
        uint32_t origin = MOEA_NONE;
        MOEA_TRY(self->algorithm->propose(&self->search, &trials, self->children, &origin, &found));
        moea_end_trials(self, found, self->children);
        found = found && moea_enqueue_new(self, self->children, &origin, 1, 1);
    }
    return MOEA_OK;
}

/* The last designs of a small discrete space, which chance would take long to find. */
static moea_status queue_unvisited(breeding *b, size_t missing)
{
    moea_engine *self = b->self;
    const size_t designs = self->visited.numbering.count, start = moea_below(&self->search.rng, designs);
    uint32_t origins[MOEA_CHUNK];
    memset(origins, 0xFF, sizeof origins);
    for (size_t i = 0; i < designs && missing > 0 && !moea_all_visited(&self->visited);) {
        size_t count = 0;
        for (; i < designs && count < MOEA_CHUNK; i++) {
            double *x = self->children + count * self->problem.n_var;
            count += moea_get_unvisited(&self->visited, (start + i) % designs, x) && is_as_stated(b, x);
        }
        MOEA_TRY(moea_keep_passing(self, &count, self->children, origins));
        missing -= moea_enqueue_new(self, self->children, origins, count, missing);
    }
    return MOEA_OK;
}

static bool has_parents(const moea_search *search)
{
    for (size_t i = 0; i < search->population.count; i++)
        if (!search->designs.record[search->population.slot[i]].failed)
            return true;
    return false;
}

/* When asks run ahead of tells, mating waits until half of the first batch is back. */
static bool can_mate(const moea_search *search)
{
    return 2 * search->n_ranked >= search->first_batch && !search->wants_samples && has_parents(search);
}

static moea_status queue_from_parents(breeding *b, size_t *missing)
{
    const moea_algorithm *algorithm = b->self->algorithm;
    MOEA_TRY(queue_from_ends(b, missing));
    if (algorithm->prepare)
        algorithm->prepare(&b->self->search);
    if (b->self->search.is_modelling)
        MOEA_TRY(queue_proposals(b, missing));
    return queue_from(b, FROM_PARENTS, missing);
}

static moea_status queue_children(breeding *b, size_t *missing)
{
    moea_lend_to_parents(&b->self->search);
    const moea_status status = queue_from_parents(b, missing);
    moea_end_loans(&b->self->search);
    return status;
}

size_t moea_first_batch_gap(const moea_engine *self)
{
    return self->started || self->n_created >= self->search.first_batch
               ? 0
               : self->search.first_batch - (size_t)self->n_created;
}

/* With fixed values, the batch is just the n designs that are wanted. */
static moea_status queue_batch(breeding *b, size_t n, bool *found)
{
    moea_engine *self = b->self;
    moea_search *search = &self->search;
    const bool is_first = !self->started && (self->offspring.queued > 0 || moea_first_batch_gap(self) > 0);
    const bool is_usual = !is_first && !b->fixing, mates = !is_first && can_mate(search);
    size_t missing = b->fixing ? n : is_first ? moea_first_batch_gap(self) : moea_next_batch(search);
    const size_t before = is_first && !b->fixing ? 0 : self->offspring.queued;
    if (is_usual && self->problem.noisy)
        MOEA_TRY(moea_queue_replicates(self, &missing, false));
    if (!is_first && self->algorithm->request)
        MOEA_TRY(queue_requests(b, &missing));
    if (missing > 0 && mates)
        MOEA_TRY(queue_children(b, &missing));
    MOEA_TRY(queue_from(b, FROM_NOTHING, &missing));
    if (missing > 0 && !mates && b->n_rejected > 0 && has_parents(search)) /* what passes lies near what has passed */
        MOEA_TRY(queue_children(b, &missing));
    if (missing > 0 && self->visited.numbering.count && !self->callbacks.needs_repair)
        MOEA_TRY(queue_unvisited(b, missing));
    if (missing > 0 && self->problem.noisy && !b->fixing)
        MOEA_TRY(moea_queue_replicates(self, &missing, true));
    self->started = true;
    if ((*found = self->offspring.queued > before)) {
        self->due = self->offspring.queued - before;
        if (self->offspring.pending == 0 && before == 0)
            self->arrived = 0;
    }
    return MOEA_OK;
}

static moea_status queue_batches(moea_engine *self, size_t n, const moea_fixing *fixing)
{
    breeding b = {.self = self, .fixing = fixing, .linear = fixing ? &fixing->linear : &self->linear};
    bool found;
    do
        MOEA_TRY(queue_batch(&b, n, &found));
    while (found && !fixing && n > self->offspring.queued);
    if (b.any_spoiled && !b.any_sound)
        return moea_invalid(self->error, "repair's results do not meet the linear constraints%s",
                            fixing ? ", or do not have the fixed values" : "");
    if (b.n_rejected > 0 && self->n_evals == 0 && self->n_created == self->search.n_known)
        return moea_invalid(self->error,
                            "precheck rejected all %zu designs that were tried. It must give true, or values <= 0, for "
                            "a design that may work. If that is right, narrow the bounds, or give such a design as x0",
                            b.n_rejected);
    if (b.any_unfit && self->n_created == 0)
        return moea_invalid(self->error, "no design was found whose discrete variables meet the linear constraints; "
                                         "they seem infeasible. If you know such a design, give it as x0");
    return MOEA_OK;
}

static void transfer_undo(moea_engine *self, moea_stream stream)
{
    if (moea_breeding_changes_state(self))
        self->algorithm->transfer(&self->search, &stream);
}

/* All that breeding changes is put back if it fails, so the same designs come when it is tried again. */
moea_status moea_breed(moea_engine *self, size_t n, const moea_fixing *fixing)
{
    const moea_callbacks *c = &self->callbacks;
    const size_t most = n + (self->search.capacity - self->search.pop_size);
    MOEA_TRY(moea_reserve_offspring(self, most));
    if (!moea_open_batch(&self->visited, most))
        return moea_no_memory(self->error, "the designs that were visited");
    moea_run_survival(self);
    moea_choose_side(self);
    const moea_rng rng = self->search.rng;
    const uint64_t due = self->due, arrived = self->arrived;
    const size_t queued = self->offspring.queued;
    const bool started = self->started;
    transfer_undo(self, (moea_stream){.out = c->undo, .size = c->undo_size});
    moea_mark_estimates(self);
    if (!started && self->search.n_known > 0) /* or runs from a growing table would all draw the same numbers */
        moea_rng_seed(&self->search.rng, self->search.options.seed + moea_mix(self->search.n_known), rng.simd);
    const moea_status status = queue_batches(self, n, fixing);
    moea_close_batch(&self->visited);
    if (!status) {
        moea_mark_visited(self, self->offspring.queued - queued);
        moea_note_fixing(&self->search, fixing);
        return MOEA_OK;
    }
    moea_take_back(self, self->offspring.queued - queued);
    transfer_undo(self, (moea_stream){.in = c->undo, .size = c->undo_size});
    moea_undo_estimates(self);
    self->search.rng = rng;
    self->due = due;
    self->arrived = arrived;
    self->started = started;
    return status;
}
