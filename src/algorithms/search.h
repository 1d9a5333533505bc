/* What an algorithm is, and what it works on. An algorithm is a choice of mating, variation and survival; the
 * engine does the rest. All objectives are minimised here. */
#ifndef MOEA_SEARCH_H
#define MOEA_SEARCH_H

#include "algorithms/settings.h"
#include "base/sections.h"
#include "population/archive.h"
#include "population/candidates.h"
#include "pareto/crowding.h"
#include "variation/variation.h"

typedef struct {
    size_t count;
    uint32_t *slot;
    moea_score *score;
} moea_population;

/* The latest evaluated designs, oldest first. */
typedef struct {
    size_t count, capacity;
    uint32_t *slot;
} moea_evaluated;

/* The caller's derivatives of one of the search's outputs, its objectives and then its constraints, are wrong. */
typedef struct {
    bool is_set;
    size_t output;
    double by_derivatives, by_difference; /* its change along one small step */
} moea_mismatch;

/* What the evaluations have shown of the caller's estimate of one of the search's outputs. */
enum { MOEA_UNTESTED, MOEA_EXACT, MOEA_INEXACT };

typedef struct {
    const moea_problem *problem;
    moea_options options;
    moea_space space;
    moea_rng rng;
    moea_designs designs;
    moea_population population;
    size_t pop_size;    /* the most members */
    size_t capacity;    /* the most candidates for survival */
    size_t first_batch; /* designs sampled before mating starts */
    size_t batch;       /* designs in each later generation; an algorithm may lower and raise it */
    size_t next_batch;  /* the size of the next one alone, at most pop_size; 0 for `batch` */
    bool is_modelling;  /* `propose` chooses its children, and changes its state as `breeding_changes_state` says */
    bool is_refining;   /* its designs may be steps on the way, so a front that stands still says nothing */
    bool is_exploring;  /* the population is not the best that is known, so its movement says nothing of the front */
    bool is_sidelined;  /* nor does it in this survival, since another search is at work */
    bool wants_samples; /* the algorithm's wish for designs without parents, though it has a population */
    uint64_t n_ranked;  /* knowledge: the designs that have been through survival */
    uint64_t n_known;   /* those of them that were not asked for */
    uint64_t n_waiting; /* for `regroup`: the designs that are bred and have not been through survival */

    double *fixed;  /* the coordinates that the latest ask to breed has fixed, and NaN for the others */
    bool has_fixed; /* whether there are any */

    const char *advice;     /* NULL, or what `start` has found for moea_get_advice */
    moea_mismatch mismatch; /* an algorithm sets it in survival. The next ask fails with it, and clears it */

    size_t n_directions;      /* pop_size, unless the caller has given them */
    const double *directions; /* the caller's, or NULL */

    moea_archive archive;     /* empty unless the algorithm keeps one; the result draws on it too */
    moea_evaluated evaluated; /* empty unless the algorithm learns from them */
    moea_variation variation;
    moea_candidates candidates;
    moea_selector selector;
    size_t n_ends; /* see moea_find_ends */
    void *state;   /* the algorithm's own */

    uint8_t *exactness; /* with an estimate, for each output. The algorithm sets it while it breeds */
} moea_search;

/* Rows of the candidates, with their scores. */
typedef struct {
    uint32_t *row;
    moea_score *score;
} moea_survivors;

/* What the engine does for an algorithm that tries many designs on a model before it proposes one. A failure of either
 * function must be passed on. */
typedef struct moea_trials {
    /* Turns *count <= MOEA_CHUNK rows of coordinates into the designs that would be handed out for them. It leaves
     * those that are new, with their coordinates in Z and their values in X. It also polls. */
    moea_status (*finish)(const struct moea_trials *trials, size_t *count, double *Z, double *X);

    /* The same for designs that it samples itself, all over the space. */
    moea_status (*sample)(const struct moea_trials *trials, size_t *count, double *Z, double *X);

    /* Lets the caller interrupt. */
    moea_status (*poll)(const struct moea_trials *trials);

    const uint32_t *pending; /* the slots of the designs that are bred and not told, oldest first */
    size_t n_pending;
    void *engine;

    /* The caller's estimates of n <= MOEA_CHUNK designs, as rows of the search's outputs. They are NaN where there is
     * none, or the run may make no more. Those of designs that the search holds are kept, and made only once. */
    moea_status (*estimate)(const struct moea_trials *trials, size_t n, const double *X, bool are_held, double *E);
    size_t n_estimates; /* this design's share of those that are left */
} moea_trials;

/* Whether a row of estimates violates an inequality whose estimate is exact. Before any evaluation, all may be. */
bool moea_is_ruled_out(const moea_search *search, const double *e);

/* Picks pairs of parents, as places in the population. */
typedef void moea_mating(moea_search *search, size_t count, uint32_t *parents);

/* What an optimiser is created from. When it is read from a saved state, the problem's arrays come from the arena. */
typedef struct {
    moea_problem problem;
    moea_options options;
    moea_arena arena;
} moea_setup;

/* No hook but `start`, `take_threads`, `estimate` and `choose_front` may allocate. Those that can be NULL say what
 * happens then. */
typedef struct {
    const char *name;
    size_t least_pop_size;
    size_t most_pop_size;  /* 0 for MOEA_MAX_POPULATION */
    size_t batch;          /* the default; 0 for pop_size */
    bool tends_ends;       /* it keeps the ends of the front advancing by itself, within a region too */
    bool takes_directions; /* from the problem */
    bool keeps_variation;  /* the caller cannot choose another than its default */

    moea_settings settings; /* its own fields of moea_options */

    /* Changes the defaults of the fields that all algorithms share. NULL: it takes them as they are. */
    void (*set_defaults)(moea_options *options);

    /* Refuses a problem beyond its limits, or options that do not suit it, and sets a pop_size that it has left at
     * MOEA_AUTO. NULL: nothing. */
    moea_status (*fit)(moea_options *options, const moea_problem *problem, moea_error *error);

    /* Allocates search->state, and may change first_batch and batch. NULL: no state. */
    void (*start)(moea_search *search, moea_arena *arena);

    /* Takes the caller's threads in place of any before, unless the arena fails. NULL: it has no use for them. */
    void (*take_threads)(moea_search *search, moea_arena *arena, moea_parallel parallel);

    /* Draws up to MOEA_CHUNK designs without parents. NULL: uniformly. */
    void (*sample)(moea_search *search, size_t count, double *children);

    /* Runs before each batch is bred. NULL: nothing. */
    void (*prepare)(moea_search *search);

    /* Before all other breeding: writes the coordinates of up to `most` <= MOEA_CHUNK designs that it has planned and
     * that are not pending, and returns their number. It is called until that is 0; *cursor starts at 0, and is its
     * own. Such a design may be changed or dropped like any child. NULL: nothing. */
    size_t (*request)(moea_search *search, const moea_trials *trials, size_t *cursor, size_t most, double *children,
                      uint32_t *origins);

    moea_mating *mate; /* for the variation of the options */

    /* In place of `mate`: makes up to MOEA_CHUNK children, and notes for each an origin that survival can
     * read. The caller's variation uses `mate` all the same, and its children's origins are their first parents. */
    void (*breed)(moea_search *search, size_t count, double *children, uint32_t *origins);

    /* Before `breed`, which then only makes up for what is missing: writes the values of one finished design, and
     * whether it found any. Only while the search `is_modelling`. */
    moea_status (*propose)(moea_search *search, const moea_trials *trials, double *x, uint32_t *origin, bool *found);

    /* Whether it has a use for the derivatives of the design with this origin, which has not been through survival.
     * NULL: it takes no problem with derivatives. */
    bool (*wants_derivatives)(const moea_search *search, uint32_t origin);

    /* For such a design as it is told with some: the room for them, which the engine fills and the algorithm saves. It
     * has a row for each of the search's objectives and constraints, with its derivatives by the n_var values. */
    double *(*room_for_derivatives)(moea_search *search, uint32_t origin);

    /* Picks the next population, at most pop_size rows of search->candidates, and returns their number. A row may fill
     * several places. */
    size_t (*survive)(moea_search *search, moea_survivors next);

    /* In place of `survive`, for an algorithm that changes few members at a time: it moves candidates until the
     * survivors come first, and returns their number. It keeps the population's scores up to date itself. */
    size_t (*survive_in_place)(moea_search *search);

    /* Runs when the survivors have become the population, and may change that. NULL: nothing. */
    void (*regroup)(moea_search *search);

    /* Gets a known design that lies beyond the space, and returns whether it keeps it. NULL: it has no use for one. */
    bool (*learn)(moea_search *search, uint32_t slot);

    /* For the result of a noisy problem. It gets a copy of the designs with their means, and n evaluated ones that have
     * not failed. It keeps those of them that it can estimate, gives the copy its own means and errors for these, and
     * returns their number. NULL: the result has the means of each design's own evaluations. */
    size_t (*estimate)(const moea_search *search, moea_arena *arena, moea_designs *designs, uint32_t *slots, size_t n);

    /* Picks k of n > k distinct non-dominated rows for the result. NULL: by crowding distance. */
    void (*choose_front)(const moea_search *search, moea_arena *arena, const double *F, size_t n, size_t k,
                         uint32_t *keep);

    /* Saves or loads whatever of the state cannot be rebuilt, as the section "algorithm". NULL: nothing. */
    void (*transfer)(moea_search *search, moea_stream *stream);
    bool breeding_changes_state; /* the journal then records that state with each batch */

    /* Further sections of a saved state, each with an `is_used`. The first are read before the optimiser is created,
     * and get a moea_setup; they hold its settings. The others get the moea_search, after `transfer`. */
    moea_sections setup_sections, sections;

    /* Runs when all of a state has been read, and sets what follows from it. NULL: nothing. */
    void (*resume)(moea_search *search);
} moea_algorithm;

/* ---- Parts that algorithms share ---- */

/* Progress: the designs that the search has asked for and ranked. Growth, stalls and `tol` go by these. */
MOEA_INLINE uint64_t moea_n_searched(const moea_search *search)
{
    return search->n_ranked - search->n_known;
}

MOEA_INLINE size_t moea_next_batch(const moea_search *search)
{
    return search->next_batch ? search->next_batch : search->batch;
}

/* During survival: the same, once that is over. */
MOEA_INLINE uint64_t moea_searched_afterwards(const moea_search *search)
{
    return moea_n_searched(search) + search->candidates.n_asked;
}

MOEA_INLINE moea_pool moea_whole_population(const moea_search *search)
{
    return (moea_pool){search->designs.Z, search->population.slot, search->population.count};
}

/* A binary tournament: the better of two different members, out of the listed ones or, if `members` is NULL, the first
 * `size`. */
MOEA_INLINE uint32_t moea_tournament_with(const moea_score *score, const uint32_t *members, size_t size, uint32_t word,
                                          uint32_t other_word)
{
    uint32_t one = moea_word_below(word, size), other = moea_word_below(other_word, size - 1);
    other += (size > 1) & (other >= one);
    if (members) {
        one = members[one];
        other = members[other];
    }
    return one ^ ((one ^ other) & (0u - (score[other] < score[one]))); /* no branch: it would be a coin toss */
}

/* The same, with its random words drawn here. */
MOEA_INLINE uint32_t moea_tournament(const moea_score *score, const uint32_t *members, size_t size, moea_rng *rng)
{
    const uint64_t bits = moea_random(rng);
    return moea_tournament_with(score, members, size, (uint32_t)bits, (uint32_t)(bits >> 32));
}

/* A `mate` hook: binary tournaments on the scores. */
void moea_mate_by_tournament(moea_search *search, size_t count, uint32_t *parents);

/* With fractions: lists in candidates.front the members that the region guards, and returns their number. */
size_t moea_find_ends(moea_search *search);

/* A `mate` hook after that: the first of each pair is such a member, and with DE the second too. */
void moea_mate_at_ends(moea_search *search, size_t count, uint32_t *parents);

/* Picks at most k of the n admissible rows of F (1 <= k <= n), and returns how many. For each it writes its index in F,
 * and a moea_score_of(rank, merit); tournaments prefer a lower rank, then a higher merit. Row i of F is the candidate
 * candidates.subset[i]. */
typedef size_t moea_chooser(moea_search *search, const double *F, size_t n, size_t k, moea_survivors chosen);

/* By rank, then crowding distance. */
moea_chooser moea_choose_by_crowding;

/* Each guarded row that was dropped takes the place of the worst survivor that is not guarded. */
void moea_restore_guarded(const moea_search *search, size_t kept, moea_survivors next);

/* Survival of at most k rows: the admissible ones as `choose` sees fit, then the others by their violation, with
 * ranks above 0. Guarded rows are kept. */
size_t moea_survive_by(moea_search *search, moea_chooser *choose, size_t k, moea_survivors next);

/* Its second half, after `kept` of the n rows of moea_candidates_subset(candidates, 0) have been chosen. */
size_t moea_complete_survivors(moea_search *search, size_t n, size_t kept, size_t k, moea_survivors next);

#endif
