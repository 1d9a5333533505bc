/* The whole state of an optimiser, behind the public handle. The other files of this folder act on it.
 *
 * A design joins the list of offspring (queued), is handed out (pending) and told, and goes through survival.
 * Whole batches are bred at once and survival takes the told designs in the order of the list, so a run
 * depends neither on how its asks and tells are cut up nor on the order of the tells within a batch. */
#ifndef MOEA_OPTIMIZER_H
#define MOEA_OPTIMIZER_H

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

/* What is known of an evaluation beside its values. */
typedef struct {
    uint64_t number; /* 1, 2, ... in the order handed out; 0 until then, and for a design that is not counted */
    double seconds;  /* NaN if unknown; kept only with a history */
} moea_stamp;

/* Rows of X, F (minimised) and G, side by side. */
typedef struct {
    double *rows;
    moea_stamp *stamps;
    size_t *texts; /* see moea_extras */
    size_t count, capacity;
} moea_table;

/* See history.h. */
typedef struct {
    moea_table counted, given;
    bool is_limited;
    uint64_t text_bytes; /* of both */
} moea_history;

/* What the last ask did, for its journal entry. */
typedef struct {
    bool is_current; /* nothing has been told since */
    bool none_was_pending;
    bool bred;       /* it tried to, even if it found nothing new */
    size_t n, count; /* designs wanted, and handed out */
    size_t n_bred;   /* they are the last of the offspring */
} moea_last_ask;

/* The caller's own operators. */
typedef struct {
    moea_repair_function repair;
    moea_variation_function vary;
    moea_precheck_function precheck;
    moea_poll_function poll;
    moea_parallel_function parallel;
    void *repair_data, *vary_data, *precheck_data, *poll_data, *parallel_data;
    bool needs_repair, needs_precheck; /* unlike the functions, these are saved */
    bool running, polling;
    double *parents; /* two chunks, if there is a variation of the caller's */
    uint8_t *undo;   /* room for the algorithm's state, to put back if one of them fails */
    size_t undo_size;
} moea_callbacks;

/* The texts that designs carry (extras.h). Each is known by where it starts; 0 is the empty one. */
typedef struct {
    char *pool; /* NULL until a design has had a text */
    size_t used, capacity;
    size_t *of_slot;
    size_t slots; /* the room in it */
} moea_extras;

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
} moea_trace;

struct moea_optimizer {
    moea_problem problem;  /* with arrays of its own, none of them NULL but for the limits on outputs */
    moea_problem searched; /* the same, with those limits as constraints */
    moea_limits limits;
    const moea_algorithm *algorithm;
    moea_variables variables;
    moea_linear linear;
    moea_callbacks callbacks;
    moea_host host;
    moea_extras extras;
    moea_search search;
    moea_offspring offspring;
    moea_stamp *stamps; /* by slot, for the offspring */
    size_t n_stamps;
    moea_history history;
    moea_visited visited;
    moea_movement movement;
    moea_trace trace;
    moea_finalists finalists; /* of a noisy problem, as are these: */
    moea_remembered remembered;
    moea_last_ask last_ask;

    bool started; /* something has been asked */
    uint64_t n_created, n_evals, n_failed, n_generations;
    uint64_t n_skipped;    /* evaluations that lack a value and have not failed, since they violate a constraint */
    uint64_t due, arrived; /* a generation ends when `due` tells have arrived */
    uint64_t n_numbered;   /* the last number that an evaluation has got */
    uint64_t n_conflicts;
    uint64_t n_repeats;     /* like these, but told again with the very same values */
    uint64_t evals_at_load; /* moea_check_budget gives a loaded run a new chance if all has failed */

    double *sign;          /* per objective, -1 if it is maximised */
    double *region_values; /* limits with that sign, or fractions */
    double *children;
    double *one_row; /* scratch, for a design's F and G */
    moea_survivors survivors;
    double *run_buffer; /* X, F and G for moea_run */
    size_t run_rows;
    char *note;
    moea_arena arena, thread_arena; /* the second is made anew by moea_set_parallel */
    moea_error error;
};

#define MOEA_NEEDS_HANDLE(optimizer)                                                                                   \
    do {                                                                                                               \
        if (!(optimizer))                                                                                              \
            return MOEA_INVALID;                                                                                       \
    } while (0)

/* For the calls that change or save an optimiser. */
#define MOEA_NEEDS_IDLE_HANDLE(optimizer)                                                                              \
    do {                                                                                                               \
        MOEA_NEEDS_HANDLE(optimizer);                                                                                  \
        if ((optimizer)->callbacks.running)                                                                            \
            return moea_invalid(&(optimizer)->error, "a callback must not change or save its optimiser");              \
    } while (0)

/* Runs a statement that calls a function of the host's, in the host's floating-point state. */
#define MOEA_AS_HOST(optimizer, statement)                                                                             \
    do {                                                                                                               \
        MOEA_ASSERT((optimizer)->host.is_held);                                                                        \
        moea_release(&(optimizer)->host);                                                                              \
        statement;                                                                                                     \
        moea_hold(&(optimizer)->host);                                                                                 \
    } while (0)

MOEA_INLINE size_t moea_row_width(const moea_optimizer *self)
{
    return self->problem.n_var + self->problem.n_obj + self->problem.n_constraints;
}

#endif
