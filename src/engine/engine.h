/* The state of a search, which a study derives from its record. The other files of this folder act on it.
 *
 * A design joins the list of offspring (queued), is handed out (pending) and told, and goes through survival.
 * Whole batches are bred at once and survival takes the told designs in the order of the list, so a run
 * depends neither on how its asks and tells are cut up nor on the order of the tells within a batch. */
#ifndef MOEA_ENGINE_H
#define MOEA_ENGINE_H

#include "algorithms/search.h"
#include "base/host.h"
#include "engine/limits.h"
#include "linear/polytope.h"
#include "population/movement.h"
#include "population/rating.h"
#include "variation/visited.h"

/* The designs that have not been through survival, oldest first: slot[head .. tail). */
typedef struct {
    uint32_t *slot;
    size_t head, tail, capacity;
    size_t next_queued;  /* none before it is queued */
    size_t next_pending; /* where the next tell probably starts */
    size_t queued, pending, told;
} moea_offspring;

/* The caller's own operators. */
typedef struct {
    moea_repair_function repair;
    moea_variation_function vary;
    moea_precheck_function precheck;
    moea_poll_function poll;
    moea_parallel_function parallel;
    void *repair_data, *vary_data, *precheck_data, *poll_data, *parallel_data;
    size_t n_threads;
    bool needs_repair, needs_precheck; /* unlike the functions, these are saved */
    bool running, polling;
    double *parents; /* two chunks, if there is a variation of the caller's */
    uint8_t *undo;   /* room for the algorithm's state, to put back if one of them fails */
    size_t undo_size;

    moea_function estimate;
    void *estimate_data;
    int64_t max_estimates;
} moea_callbacks;

/* The estimates that the caller's function has made (estimator.h). */
typedef struct {
    uint64_t n_made;
    uint64_t *keys; /* of the designs */
    double *values; /* a row of the caller's F and G for each */
    size_t count, capacity;
    size_t n_kept;        /* the first are of designs that the search holds; the others, of the latest trials */
    size_t n_kept_before; /* the latest breeding, like these two: */
    uint64_t n_made_before;
    uint8_t *exactness_before;
    double *X, *F, *E; /* a chunk each. G follows F */
} moea_estimator;

/* With noise, the best designs by cautious estimates (noise.h). */
typedef struct {
    size_t count, most; /* there is room for a generation's newcomers beyond the most */
    uint32_t *slot;
    moea_rating rating;
    double *urgency; /* scratch, with `order` */
    uint32_t *order;
} moea_finalists;

/* The latest designs that were evaluated, as a ring. They are held so that a later evaluation is pooled with theirs,
 * however poor they seemed. */
typedef struct {
    size_t count, most, oldest;
    uint32_t *slot;
} moea_remembered;

enum { MOEA_TRACE_SAMPLES = 32, MOEA_TRACE_ROWS = 128 };

typedef struct {
    uint64_t n_evals;
    size_t count;
    double *F; /* minimised, of feasible designs; some may be dominated */
} moea_sample_of_front;

/* How the front has advanced (trace.h). */
typedef struct {
    size_t count;
    moea_sample_of_front sample[MOEA_TRACE_SAMPLES + 1]; /* the one after the last is scratch */
    moea_range *ranges;
    double *start; /* the best values in the first sample that has any; NaN until there is one */
} moea_trace;

typedef struct moea_engine {
    moea_problem problem;  /* with arrays of its own, none of them NULL but for the limits on outputs */
    moea_problem searched; /* the same, with those limits as constraints */
    moea_limits limits;
    const moea_algorithm *algorithm;
    moea_variables variables;
    moea_linear linear;
    moea_callbacks callbacks;
    moea_parallel parallel;   /* the caller's, with each task in our floating-point state */
    struct moea_relay *relay; /* or NULL */
    moea_search search;
    moea_offspring offspring;
    int64_t *ids; /* by slot: that of its row in the record; 0 until it is handed out */
    size_t n_ids;
    moea_visited visited;
    moea_movement movement;
    moea_trace trace;
    moea_finalists finalists; /* of a noisy problem, as are these: */
    moea_remembered remembered;
    moea_estimator estimator;

    bool started; /* something has been asked */
    uint64_t n_created, n_evals, n_failed, n_generations;
    uint64_t n_skipped;    /* evaluations that lack a value and have not failed, since they violate a constraint */
    uint64_t due, arrived; /* a generation ends when `due` tells have arrived */
    uint64_t last_id;
    uint64_t n_start; /* the first of the offspring that are start designs, until a generation has ended */

    double *sign;          /* per objective, -1 if it is maximised */
    double *region_values; /* limits with that sign, or fractions */
    double *children;
    double *one_design, *one_row; /* scratch, for a design's X, and for its F and G */
    moea_survivors survivors;
    moea_arena arena, thread_arena; /* the second is made anew for other threads */
    moea_host *host;                /* these two are its study's */
    moea_error *error;
} moea_engine;

/* Runs a statement that calls a function of the host's, in the host's floating-point state. */
#define MOEA_AS_HOST(engine, statement)                                                                                \
    do {                                                                                                               \
        moea_host *const held = (engine)->host;                                                                        \
        MOEA_ASSERT(held->is_held);                                                                                    \
        moea_release(held);                                                                                            \
        statement;                                                                                                     \
        moea_hold(held);                                                                                               \
    } while (0)

MOEA_INLINE bool moea_breeding_changes_state(const moea_engine *self)
{
    return self->algorithm->breeding_changes_state || self->search.is_modelling;
}

MOEA_INLINE size_t moea_row_width(const moea_engine *self)
{
    return self->problem.n_var + self->problem.n_obj + self->problem.n_constraints;
}

#endif
