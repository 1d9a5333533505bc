/* moea: multi-objective evolutionary optimisation. The whole public C interface.
 *
 * Arrays are row-major with a row per design: X is n x n_var, F is n x n_obj, G is n x n_constraints.
 * The library copies what it is given, keeps no global state, and never prints, exits or aborts.
 * The caller's floating-point state does not affect it, and is as the caller left it in callbacks and on return.
 * Separate handles may be used on separate threads; one handle needs the caller's lock.
 * Each struct starts with its size, which must be that of this header.
 * A call that fails changes nothing, and the handle stays usable. */
#ifndef MOEA_H
#define MOEA_H

#include <stddef.h>
#include <stdint.h>

#define MOEA_VERSION "0.4.0"

#if defined(_WIN32) && defined(MOEA_BUILDING_SHARED)
#define MOEA_API __declspec(dllexport)
#elif defined(MOEA_BUILDING_SHARED)
#define MOEA_API __attribute__((visibility("default")))
#else
#define MOEA_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Limits. A size past one of them is refused with MOEA_INVALID. ---- */

#define MOEA_MAX_VARIABLES 1000000
#define MOEA_MAX_OBJECTIVES 1000
#define MOEA_MAX_CONSTRAINTS 1000000
#define MOEA_MAX_OPTIONS 1000000 /* of one choice */
#define MOEA_MAX_LINEAR 2000
#define MOEA_MAX_CONDITIONS 10000000  /* with those that a variable takes over from its deciders */
#define MOEA_MAX_DIRECTIONS 10000     /* also the largest population of MOEA_NSGA3 and MOEA_MOEAD */
#define MOEA_MAX_POPULATION 10000000  /* also the largest batch, ask and tell */
#define MOEA_THREADED_POP_SIZE 20000  /* from this on, a population gains by moea_set_parallel */
#define MOEA_MAX_ROWS 1000000000      /* rows given to a stand-alone kernel */
#define MOEA_MAX_VALUES 1000000000    /* designs held at once x (n_var + n_obj + n_constraints) */
#define MOEA_MAX_DERIVATIVES 10000000 /* with jac: n_var x (n_obj + n_constraints + n_linear) */

/* By default the record keeps so many evaluations, or as many as have so many variables and outputs between them. Past
 * so many bytes of errors and extras, only their first lines are kept, and past twice as many, none. */
#define MOEA_RECORD_ROWS 1000000
#define MOEA_RECORD_VALUES 32000000
#define MOEA_RECORD_TEXT 100000000

/* Those of MOEA_SURROGATE, which keeps a model of each objective and constraint. */
#define MOEA_SURROGATE_MAX_VARIABLES 300
#define MOEA_SURROGATE_MAX_OBJECTIVES 10
#define MOEA_SURROGATE_MAX_CONSTRAINTS 100

/* ---- Errors ---- */

typedef enum moea_status {
    MOEA_OK = 0,
    MOEA_INVALID = 1,         /* an argument is wrong */
    MOEA_NO_MEMORY = 2,       /* an allocation failed */
    MOEA_BAD_STATE = 3,       /* the bytes are not a saved state, are damaged, or come from a later release */
    MOEA_FUNCTION_FAILED = 4, /* a function of the caller's returned non-zero */
    MOEA_FILE_ERROR = 5,      /* the system has refused to read or write the study's file */
    MOEA_IN_USE = 6,          /* a run of another handle has that file */
    MOEA_OTHER_STUDY = 7      /* the file holds another problem, or evaluations that would be lost */
} moea_status;

/* The constant's name in lower case and without its prefix, such as "in_use"; or "unknown". */
MOEA_API const char *moea_status_name(moea_status status);

/* Receives the cause from calls that have no handle. Pass NULL to do without it. */
typedef struct moea_error {
    char message[512];
    int system; /* the errno of a MOEA_FILE_ERROR */
} moea_error;

/* The version of the library, to compare with MOEA_VERSION. */
MOEA_API const char *moea_version(void);

/* The vector level in use: "baseline", "neon", "avx2" or "avx512". The environment variable MOEA_C_SIMD caps
 * it. If that holds an unknown name this returns NULL, and calls that need the level fail. */
MOEA_API const char *moea_simd_name(void);

/* Where a field allows it: derive the value from the problem, as the field's comment says. */
#define MOEA_AUTO (-1)

/* ---- The problem ---- */

enum { MOEA_REGION_NONE, MOEA_REGION_LIMITS, MOEA_REGION_FRACTIONS };
enum { MOEA_SIDE_INTERNAL, MOEA_SIDE_EXTERNAL };

enum {
    MOEA_KIND_NUMBER,         /* real, or whole with the integer flag */
    MOEA_KIND_CHOICE,         /* one of its options, or of the whole numbers within its bounds; they have no order */
    MOEA_KIND_ORDERED_CHOICE, /* the same, but neighbours in the list are alike */
    MOEA_KIND_PERMUTATION     /* n such variables in a row, with bounds (0, n - 1), hold each of these numbers once */
};

typedef struct moea_problem {
    size_t size;             /* set by moea_problem_init */
    size_t n_var;            /* required */
    size_t n_obj;            /* required */
    size_t n_constraints;    /* 0; a design is feasible where all are <= 0 */
    size_t n_equalities;     /* 0; this many of the last constraints must be 0 instead */
    double equality_tol;     /* MOEA_AUTO: 1e-4, times the target's size where that is between 0 and 1 */
    const double *lower;     /* required: n_var finite bounds */
    const double *upper;     /* required; equal bounds fix a variable */
    const uint8_t *integer;  /* NULL, or n_var flags: the variable takes whole numbers */
    const uint8_t *maximize; /* NULL, or n_obj flags; all values keep the caller's sign */
    int64_t region;          /* MOEA_REGION_NONE */
    const double *limits;    /* with a region: n_obj limits or fractions; INFINITY leaves an objective free */
    int64_t side;            /* MOEA_SIDE_INTERNAL */
    uint64_t warmup;         /* 0; evaluations spent on the external side first */

    /* Each of these is NULL or has n_var entries. Designs always hold the values themselves, never a coded scale. */
    const uint8_t *kind;      /* MOEA_KIND_NUMBER */
    const uint8_t *log_scale; /* flags: the number is searched on the log scale, and has positive bounds */
    const double *step;       /* 0; above it, the number takes only lower + k * step, as the nearest decimal */
    const size_t *n_options;  /* 0; above it, the choice takes so many numbers from `options`, whatever its bounds */
    const double *options;    /* those of all choices, one list after the other */

    /* Every design that is handed out has linear_lower <= linear x <= linear_upper, to rounding error. */
    size_t n_linear;            /* 0 */
    const double *linear;       /* n_linear x n_var */
    const double *linear_lower; /* -INFINITY leaves a side free, and equal limits make an equality */
    const double *linear_upper;

    /* With 1 the same design may give other values: its evaluations are pooled, some asks are for designs to measure
     * again, and the front holds means. With 0 that is an error. MOEA_AUTO becomes 1 as soon as it happens, and a run
     * repeats a design to find out. */
    int64_t noisy;

    /* Reference directions for MOEA_NSGA3 and MOEA_MOEAD, from the ideal point on scaled objectives. No value is
     * negative, and their lengths do not matter. Without them, pop_size directions are spread evenly. */
    size_t n_directions;      /* 0 */
    const double *directions; /* n_directions x n_obj */

    /* Limits on the outputs in their own units, in place of "<= 0" and n_equalities: a design is feasible where
     * output_lower <= (F, G) <= output_upper. An infinite limit leaves a side free, and equal ones make an equality. */
    const double *output_lower; /* NULL, or n_obj + n_constraints */
    const double *output_upper;

    /* NULL, or a name in UTF-8 for each. They are saved, and a study is not resumed under other names. */
    const char *const *var_names;
    const char *const *obj_names;
    const char *const *constraint_names;
    const char *note; /* NULL; what moea_get_note gives at first */

    int64_t jac; /* 0; with 1, evaluations come with their derivatives. Only MOEA_DEFAULT and MOEA_ADAPTIVE take that */
    int64_t estimate; /* 0; with 1, moea_set_estimate gives one. Only MOEA_DEFAULT and MOEA_SURROGATE take that */

    /* Variables that apply only sometimes. Condition i says: variable condition_variable[i] applies only if variable
     * condition_decider[i], a choice or an integer, applies and lies from condition_lower[i] to condition_upper[i].
     * Both must be values that it takes. Of conditions between the same two variables one must hold, and otherwise
     * all. A permutation is named by its first variable. No linear constraint may have a variable with a condition.
     * One that does not apply has its lower bound or first option in every design that you get, and a permutation its
     * rising order. In a design that you give, it may be anything, also NaN. */
    size_t n_conditions;              /* 0 */
    const size_t *condition_variable; /* counted from 0, as is the next */
    const size_t *condition_decider;
    const double *condition_lower;
    const double *condition_upper;
} moea_problem;

/* Sets the defaults. Call it as moea_problem_init(&problem, sizeof problem). */
MOEA_API moea_status moea_problem_init(moea_problem *problem, size_t size);

/* The defaults, with the required fields. */
static inline moea_problem moea_make_problem(size_t n_var, size_t n_obj, const double *lower, const double *upper)
{
    moea_problem problem;
    moea_problem_init(&problem, sizeof problem);
    problem.n_var = n_var;
    problem.n_obj = n_obj;
    problem.lower = lower;
    problem.upper = upper;
    return problem;
}

/* ---- The algorithm ---- */

enum {
    MOEA_ADAPTIVE,
    MOEA_NSGA2,
    MOEA_PARETO_DE,
    MOEA_MOCS,
    MOEA_SHARING_GA,
    MOEA_SPEA2,
    MOEA_PESA2,
    MOEA_PAES,
    MOEA_SURROGATE,
    MOEA_NSGA3,
    MOEA_MOEAD,
    MOEA_PDE,
    MOEA_DEFAULT /* Surrogate or Adaptive, by expected_evals and the problem; each run sets its batch by the workers */
};
enum { MOEA_VARIATION_SBX, MOEA_VARIATION_DE, MOEA_VARIATION_BITS, MOEA_VARIATION_CUSTOM };
enum { MOEA_BASE_RANDOM, MOEA_BASE_CURRENT };
enum { MOEA_REPAIR_RESAMPLE, MOEA_REPAIR_CLIP, MOEA_REPAIR_REFLECT, MOEA_REPAIR_MIDPOINT };
enum { MOEA_CROSSOVER_UNIFORM, MOEA_CROSSOVER_TWO_POINT };
enum { MOEA_CODE_GRAY, MOEA_CODE_BINARY };
enum { MOEA_SELECTION_ELITIST, MOEA_SELECTION_PARENT };
enum { MOEA_MATING_ALL, MOEA_MATING_FRONT };
enum { MOEA_TRUNCATION_CROWDING, MOEA_TRUNCATION_CLUSTERING };
enum { MOEA_SPACE_DESIGN, MOEA_SPACE_OBJECTIVE };

typedef struct moea_options {
    size_t size;       /* set by moea_options_init */
    uint64_t seed;     /* 0 */
    int64_t algorithm; /* set by moea_options_init */
    int64_t pop_size;  /* 100; also the most rows that the front has. NSGA3 and MOEAD have AUTO: one per direction */
    int64_t batch;   /* designs per generation. AUTO: pop_size; SharingGA 2, PAES and Surrogate 1; Adaptive grows it */
    int64_t history; /* AUTO: the record keeps evaluations up to MOEA_RECORD_; 1 keeps all, 0 only those in use */
    int64_t variation; /* MOEA_VARIATION_SBX; ParetoDE and PDE have _DE; Adaptive and Surrogate choose their own */

    double sbx_rate;          /* 0.8, or 1 for NSGA3 and MOEAD; chance that a pair is crossed */
    double sbx_eta;           /* 20, or 30 for NSGA3 */
    double sbx_mutation_rate; /* chance per variable. AUTO: 1 / n_var, with a permutation as one */
    double sbx_mutation_eta;  /* 20 */

    double de_mutation;  /* 0.3; F. PDE has 1, as the standard deviation of a normal F */
    double de_crossover; /* 0.3, or 0.15 for PDE; CR */
    int64_t de_base;     /* MOEA_BASE_RANDOM; PDE has _CURRENT */
    int64_t de_repair;   /* MOEA_REPAIR_RESAMPLE */

    int64_t bits;             /* 30; per real variable */
    int64_t bit_crossover;    /* MOEA_CROSSOVER_UNIFORM */
    int64_t bit_code;         /* MOEA_CODE_GRAY */
    double bit_rate;          /* 0.7; chance that a pair is crossed */
    double bit_mutation_rate; /* chance per bit. AUTO: 1 / length of the string */

    int64_t pareto_de_selection; /* MOEA_SELECTION_ELITIST */
    int64_t pareto_de_mating;    /* MOEA_MATING_ALL */
    int64_t mocs_variant;        /* 2 */
    int64_t mocs_truncation;     /* MOEA_TRUNCATION_CROWDING */
    double sharing_sigma;        /* niche radius in the units of its space. AUTO: follows the population */
    int64_t sharing_space;       /* MOEA_SPACE_DESIGN */
    double sharing_alpha;        /* 1 */
    double sharing_beta;         /* 1 */
    int64_t pesa2_grid;          /* 32; cells per objective */
    int64_t paes_depth;          /* 4; the grid has 2^depth cells per objective */
    int64_t moead_neighbors; /* 20; the nearest directions, with its own, that a direction mates and competes with */

    /* For MOEA_DEFAULT. AUTO: not known, or so slow that models pay in any case. It stops nothing. */
    int64_t expected_evals;

    /* For that and MOEA_SURROGATE: the designs that models choose before Adaptive takes over. AUTO: by the problem. */
    int64_t model_evals;
} moea_options;

/* Sets the defaults. Call it as moea_options_init(&options, sizeof options, MOEA_DEFAULT). */
MOEA_API moea_status moea_options_init(moea_options *options, size_t size, int algorithm);

/* Checks the options as moea_create does. The message starts with the name of the field at fault. */
MOEA_API moea_status moea_options_check(const moea_options *options, moea_error *error);

/* ---- The optimiser ---- */

typedef struct moea_optimizer moea_optimizer;

/* NULL options are those of MOEA_DEFAULT. */
MOEA_API moea_status moea_create(const moea_problem *problem, const moea_options *options, moea_optimizer **optimizer,
                                 moea_error *error);

/* Makes the study's file, or resumes it. Each later call is in the file when it returns, and first takes in what other
 * handles, of any process, have written there. `path` is in UTF-8. The file of another problem, algorithm or seed is
 * refused with MOEA_OTHER_STUDY, and only `batch`, `history`, `noisy`, `jac` and `estimate` may differ. MOEA_DEFAULT
 * resumes a study of Adaptive or Surrogate too, and any study keeps its choice. With a NULL problem and options it
 * resumes whatever study is there. NULL options alone are the file's, or for a new one those of MOEA_DEFAULT. */
MOEA_API moea_status moea_open(const char *path, const moea_problem *problem, const moea_options *options,
                               moea_optimizer **optimizer, moea_error *error);

/* Accepts NULL. */
MOEA_API void moea_destroy(moea_optimizer *optimizer);

/* The cause of the last failed call on this handle. */
MOEA_API const char *moea_message(const moea_optimizer *optimizer);
MOEA_API const moea_error *moea_get_error(const moea_optimizer *optimizer);

/* Gives back the settings, into structs that were set up by their init functions; either may be NULL. The arrays belong
 * to the handle, until the next call on it. */
MOEA_API moea_status moea_describe(moea_optimizer *optimizer, moea_problem *problem, moea_options *options);

/* Goes on with other outputs, limits or options, and the same variables. The search is rebuilt from the record. Outputs
 * are matched by name, or without names by their place; a new one has no values so far. A record is never cut.
 * MOEA_DEFAULT keeps its choice and its batch, but drops the models if the outputs become too many for them. */
MOEA_API moea_status moea_change(moea_optimizer *optimizer, const moea_problem *problem, const moea_options *options);

/* Evaluates n designs. F and G arrive filled with NaN, so a row that is left alone has failed.
 * Returns 0 to go on. Anything else stops the run, which keeps the rows that have all their values. The others are then
 * not failures, and the next run evaluates them. So write only final values to F and G. */
typedef int (*moea_function)(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                             double *G, void *user_data);

/* Your own operators, which moea_ask calls on up to 64 designs at a time, before repeats are dropped. They return 0, or
 * anything else to make that call fail. They may read from the optimiser, but not change or save it. They are not
 * saved: after moea_load or moea_open, set them again before the next moea_ask. */

/* Changes new designs, start designs without values too, into the ones to evaluate. They meet the linear constraints as
 * they arrive, and one that no longer does is dropped. */
typedef int (*moea_repair_function)(size_t n, size_t n_var, double *X, void *user_data);

/* Makes a child of each pair of parents. Take all random numbers from `seed`, and the run can be repeated. */
typedef int (*moea_variation_function)(size_t n, size_t n_var, const double *first, const double *second, uint64_t seed,
                                       double *children, void *user_data);

/* A cheap test of new designs, after any repair. `passes` arrives filled with 1. A design that it sets to 0 is never
 * handed out. */
typedef int (*moea_precheck_function)(size_t n, size_t n_var, const double *X, uint8_t *passes, void *user_data);

/* NULL ends the testing. The designs that are bred and not handed out are tested at once.
 * moea_ask gives up after 100,000 random designs in a row that do not pass, and fails if none has been evaluated. */
MOEA_API moea_status moea_set_precheck(moea_optimizer *optimizer, moea_precheck_function function, void *user_data);

/* NULL ends the repairing. */
MOEA_API moea_status moea_set_repair(moea_optimizer *optimizer, moea_repair_function function, void *user_data);

/* For options.variation = MOEA_VARIATION_CUSTOM. */
MOEA_API moea_status moea_set_variation(moea_optimizer *optimizer, moea_variation_function function, void *user_data);

/* For problem.estimate = 1: a cheap estimate of any of the outputs, exact, rough or bad. F and G stay NaN where it has
 * none. It is given at most max_estimates designs in the whole study; MOEA_AUTO allows 200 for each evaluation. */
MOEA_API moea_status moea_set_estimate(moea_optimizer *optimizer, moea_function function, void *user_data,
                                       int64_t max_estimates);

/* Surrogate may think for seconds in one moea_ask, and a front that is chosen from many thousands of designs may take
 * as long. This function is called many times a second meanwhile, and any answer but 0 makes that call fail, with
 * nothing changed. The function may read from the optimiser and save it. NULL removes it. */
typedef int (*moea_poll_function)(void *user_data);
MOEA_API moea_status moea_set_poll(moea_optimizer *optimizer, moea_poll_function function, void *user_data);

/* Lets Surrogate fit and search its outputs' models side by side on your threads, and a population of at least
 * MOEA_THREADED_POP_SIZE be bred and sorted there. The function must call task(context, i) once for each i below n,
 * where 2 <= n <= n_threads, and return when all have returned. A task takes from ten microseconds up, and calls
 * nothing of yours. The designs are the same for any n_threads. NULL removes it. */
typedef void (*moea_task)(void *context, size_t i);
typedef void (*moea_parallel_function)(size_t n, moea_task task, void *context, void *user_data);
MOEA_API moea_status moea_set_parallel(moea_optimizer *optimizer, size_t n_threads, moea_parallel_function function,
                                       void *user_data);

/* Adds start designs. With F (and G, if there are constraints) they are given rows, which are neither evaluated nor
 * counted. With F = NULL they are queued, and before the first ask are the first to be handed out. Those that the study
 * has already are passed over. Known designs, from here or told without being asked for, are never handed out and never
 * count towards `tol`. */
MOEA_API moea_status moea_start_from(moea_optimizer *optimizer, size_t n, const double *X, const double *F,
                                     const double *G);

/* How many designs are left of the current batch, or else how many the next one will have. With MOEA_ADAPTIVE and a
 * batch of MOEA_AUTO that varies, and is at most pop_size. */
MOEA_API size_t moea_batch_size(const moea_optimizer *optimizer);

/* Writes up to n designs to X, and their number to *count. That is less than n only when no new design can be
 * found, as in a small discrete space. It may be called again before a tell. */
MOEA_API moea_status moea_ask(moea_optimizer *optimizer, size_t n, double *X, size_t *count);

/* The same, with the id of each design: 1, 2, ... in the order handed out. `ids` may be NULL. `fixed` is NULL, or has a
 * value for each variable that the designs must have, and NaN for the others. A variable with a condition needs its
 * deciders fixed too, and its value is ignored if it then does not apply. */
MOEA_API moea_status moea_ask_rows(moea_optimizer *optimizer, size_t n, const double *fixed, double *X, int64_t *ids,
                                   size_t *count);

/* Reports evaluations: any part of what was asked, in any order, or designs that were never asked for.
 * A design whose last digits were rounded settles the pending one that it came from, and is stored as told.
 * A NaN in a row of F or G marks a failed evaluation, unless the row violates a constraint: it is then infeasible, so a
 * cheap check can spare the solver. G may be NULL if there are no constraints. A row that the record has already
 * changes nothing. A design that fits worse than MOEA_FIT_CLOSE becomes a given row, which only trains the models. */
MOEA_API moea_status moea_tell(moea_optimizer *optimizer, size_t n, const double *X, const double *F, const double *G);

/* The status of a row of the record. */
enum {
    MOEA_ROW_OK,
    MOEA_ROW_INFEASIBLE,
    MOEA_ROW_FAILED,
    MOEA_ROW_TIMEOUT, /* a failure, for want of time */
    MOEA_ROW_BEYOND,  /* a given row that only trains the models, however close to the space it is */
    MOEA_ROW_PENDING,
    MOEA_ROW_CANCELLED,
    MOEA_ROW_GIVEN /* it came with its values, and is not counted. Such rows have the ids -1, -2, ... */
};

/* Rows of the record, to tell or to read. Any array may be NULL. Start from {sizeof(moea_rows)}. */
typedef struct moea_rows {
    size_t size;
    size_t n; /* rows to tell; or the room for those to read */
    int64_t *ids;
    double *X, *F, *G;
    uint8_t *status;
    const char **errors; /* why each has failed. Any text may be NULL */
    const char **extras; /* kept, and not read. Python keeps JSON there */
    double *seconds;

    /* Only for reading a noisy front: the standard errors of F and G, and the evaluations behind each row. The errors
     * are NaN for a design that was measured once, except in a study with models, which has theirs. */
    double *F_error, *G_error;
    uint64_t *counts;

    /* Only for telling a study with `jac`: n x (n_obj + n_constraints) x n_var derivatives of F and G by X, in their
     * own units and signs. Columns of variables that are discrete or do not apply are ignored, and a NaN fails no
     * evaluation. If a check finds them wrong, the next ask fails once with MOEA_INVALID, and names the output. */
    const double *J;
} moea_rows;

/* moea_tell with all that is known of each row, which it only reads. A row whose id is not 0 is known by that, and X,
 * if given, says what was really done, up to MOEA_FIT_NEAR. Its values again change nothing, and others are a
 * correction. An id that was not handed out is taken up, with its X. The values decide among the first three statuses.
 * MOEA_ROW_PENDING has a row evaluated again. MOEA_ROW_CANCELLED gives up a pending row, and if F is given, also
 * withdraws one that has results, which stay in the record. */
MOEA_API moea_status moea_tell_rows(moea_optimizer *optimizer, const moea_rows *rows);

/* Sets a flag for each of n ids: whether it is pending, and the search has a use for its derivatives. A tell reads no
 * other row of J. */
MOEA_API moea_status moea_wants_jac(moea_optimizer *optimizer, size_t n, const int64_t *ids, uint8_t *wanted);

/* How a design from outside fits the variables and the linear constraints. Shares are of a variable's range on its own
 * scale, or of the sizes of a constraint's terms. */
enum {
    MOEA_FIT_WITHIN, /* but for rounding */
    MOEA_FIT_CLOSE,  /* off by at most 1%, as a measured setting is; or a recipe whose shares were rounded */
    MOEA_FIT_NEAR,   /* between two steps, or off by at most 5% */
    MOEA_FIT_FAR,
    MOEA_FIT_INVALID /* no other bounds or steps would allow it */
};

/* Gives each design's fit; its culprit, which counts the variables, then the linear constraints, and last any
 * permutation; and the nearest values that its variables take. Any of the three may be NULL. */
MOEA_API moea_status moea_get_fits(moea_optimizer *optimizer, size_t n, const double *X, uint8_t *fits,
                                   size_t *culprits, double *nearest);

/* Checks that n designs hold values that their variables may take, and copies them to `snapped`, which may be X. A
 * value that rounding has moved past a bound or off a step is put back, as moea_tell does. */
MOEA_API moea_status moea_snap(moea_optimizer *optimizer, size_t n, const double *X, double *snapped);

/* The status that n rows of outputs would get. */
MOEA_API moea_status moea_judge(moea_optimizer *optimizer, size_t n, const double *F, const double *G, uint8_t *status);

/* Takes back the designs that were asked for and not told: moea_ask hands them out again, with the same ids. */
MOEA_API moea_status moea_recall(moea_optimizer *optimizer);

/* Gives up designs that were asked for and not told: they are not counted, and nothing is learnt from them. */
MOEA_API moea_status moea_cancel(moea_optimizer *optimizer, size_t n, const double *X);

typedef struct moea_progress {
    size_t size; /* set it to sizeof(moea_progress) */
    uint64_t n_evals;
    uint64_t n_failed;
    uint64_t n_generations; /* the first population counts as one */
    uint64_t n_pending;     /* asked for and not told */
    double movement;        /* the front's last advance, as a share of its extent; INFINITY until measured */
    uint64_t batch;         /* designs per generation after the first, for now: the most workers that it can fill */
    uint64_t n_complete;    /* evaluations that gave all their values */
    uint64_t n_given;       /* given rows so far */
    uint64_t last_id;
} moea_progress;

MOEA_API moea_status moea_get_progress(moea_optimizer *optimizer, moea_progress *progress);

/* Why the search is slower than it could be, such as a limit that has switched local refinement off; or "". */
MOEA_API const char *moea_get_advice(const moea_optimizer *optimizer);

/* ---- A whole run ---- */

#define MOEA_UNLIMITED UINT64_MAX

/* The first limit that is met stops a run. Counts include what the handle has done before, and the time does not: it
 * starts with the run, or outside one with the handle. The clock interrupts no evaluation, and changes no design. */
typedef struct moea_budget {
    size_t size;              /* set by moea_budget_init */
    uint64_t max_evals;       /* 25,000 */
    uint64_t max_generations; /* MOEA_UNLIMITED */
    double tol;               /* 0; stop when moea_progress.movement is below it */
    double max_time;          /* INFINITY; seconds, above 0 */
} moea_budget;

MOEA_API moea_status moea_budget_init(moea_budget *budget, size_t size);

/* The defaults, with these two limits. */
static inline moea_budget moea_make_budget(uint64_t max_evals, double max_time)
{
    moea_budget budget;
    moea_budget_init(&budget, sizeof budget);
    budget.max_evals = max_evals;
    budget.max_time = max_time;
    return budget;
}

enum {
    MOEA_STOP_NONE,
    MOEA_STOP_EVALS,
    MOEA_STOP_GENERATIONS,
    MOEA_STOP_TOL,
    MOEA_STOP_ALL_FAILED,     /* the first 200 evaluations all failed; another moea_run, or loading, allows 200 more */
    MOEA_STOP_EXHAUSTED,      /* no new design can be found */
    MOEA_STOP_OUTAGE,         /* designs that once succeeded fail too. The latest failures are to be evaluated again */
    MOEA_STOP_OTHER_FUNCTION, /* it gives a design other values than the record has from before this run */
    MOEA_STOP_DISTURBED,      /* a design gives other values alone than beside other evaluations */
    MOEA_STOP_TIME
};

/* As moea_status_name: "evals", "time", ... */
MOEA_API const char *moea_stop_name(int stop);

/* For callers with a loop of their own: *stop receives the reason to stop, or MOEA_STOP_NONE. */
MOEA_API moea_status moea_check_budget(moea_optimizer *optimizer, const moea_budget *budget, int *stop);

/* Asks, calls the function and tells until the budget is spent. stop may be NULL. After MOEA_STOP_OUTAGE,
 * _OTHER_FUNCTION and _DISTURBED, moea_message has the details. With a time limit, a batch may take several calls. */
MOEA_API moea_status moea_run(moea_optimizer *optimizer, moea_function function, void *user_data,
                              const moea_budget *budget, int *stop);

/* A moea_function that also writes the derivatives of each design whose flag in `wanted` is set, as in moea_rows. Those
 * rows of J arrive filled with NaN. J has room for all n designs, and the others are not read. If it stops
 * the run, a design whose wanted derivatives are all NaN is evaluated again. */
typedef int (*moea_jac_function)(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                                 double *G, const uint8_t *wanted, double *J, void *user_data);

/* moea_run for a study with `jac`. */
MOEA_API moea_status moea_run_jac(moea_optimizer *optimizer, moea_jac_function function, void *user_data,
                                  const moea_budget *budget, int *stop);

/* The same run for callers who evaluate by themselves, so many designs side by side. It recalls what is pending, and
 * has the study's file to itself until it ends. An asynchronous run does not wait for the end of a batch. */
MOEA_API moea_status moea_begin_run(moea_optimizer *optimizer, size_t n_workers, int is_asynchronous);
MOEA_API moea_status moea_end_run(moea_optimizer *optimizer);

/* Unless problem.noisy is 0 or 1, the evaluation with this id repeats an earlier design. */
#define MOEA_CONTROL_ID 20

/* The id of a design that is evaluated again, alone, to check the function. */
#define MOEA_CHECK INT64_MAX

/* Hands out the run's next designs, at most n, to be evaluated and told by their ids. If there are none, *stop has the
 * reason, or is MOEA_STOP_NONE while pending designs must be told first. */
MOEA_API moea_status moea_next(moea_optimizer *optimizer, const moea_budget *budget, size_t n, double *X, int64_t *ids,
                               size_t *count, int *stop);

/* ---- Results ----
 * Each call writes the number of rows to *count, and the first `capacity` of them to those of X, F and G that
 * are not NULL. Reading a result does not change the run. */

enum {
    MOEA_FRONT_FOUND,      /* feasible, and on the wanted side of the region */
    MOEA_FRONT_OUTSIDE,    /* feasible, but only the nearest to the region */
    MOEA_FRONT_INFEASIBLE, /* the designs that violate the constraints least */
    MOEA_FRONT_EMPTY       /* no evaluation has succeeded */
};

/* As moea_status_name: "found", "infeasible", ... */
MOEA_API const char *moea_verdict_name(int verdict);

/* At most pop_size non-dominated designs with distinct objectives, in rising order of the first objective.
 * verdict, which may be NULL, receives a MOEA_FRONT_ value. */
MOEA_API moea_status moea_get_front(moea_optimizer *optimizer, size_t capacity, double *X, double *F, double *G,
                                    size_t *count, int *verdict);

/* The one row of the front that moea_pick chooses. An empty front is an error. All but the handle may be NULL, but
 * only the verdict tells whether the design is feasible. */
MOEA_API moea_status moea_get_pick(moea_optimizer *optimizer, const double *weights, double *x, double *f, double *g,
                                   int *verdict);

/* The last three arrays of moea_rows, for each row of the front of a noisy problem. Otherwise there are no rows. */
MOEA_API moea_status moea_get_errors(moea_optimizer *optimizer, size_t capacity, double *F_error, double *G_error,
                                     uint64_t *counts, size_t *count);

/* At most pop_size designs: the current population. */
MOEA_API moea_status moea_get_population(moea_optimizer *optimizer, size_t capacity, double *X, double *F, double *G,
                                         size_t *count);

/* The counted evaluations that the record keeps, in the order of their ids. */
MOEA_API moea_status moea_get_history(moea_optimizer *optimizer, size_t capacity, double *X, double *F, double *G,
                                      size_t *count);

enum {
    MOEA_PART_FRONT,
    MOEA_PART_POPULATION,
    MOEA_PART_HISTORY,
    MOEA_PART_GIVEN,
    MOEA_PART_PENDING,
    MOEA_PART_KNOWN /* every row that the study still knows, of any status */
};

/* All that is known of the rows of a part. The texts belong to the handle, until the next call on it. `verdict` is as
 * in moea_get_front, for that part. */
MOEA_API moea_status moea_get_rows(moea_optimizer *optimizer, int part, const moea_rows *rows, size_t *count,
                                   int *verdict);

/* How the front has advanced: up to 33 samples of it, the last of which is the present one. A sample has the objectives
 * of up to 128 good feasible designs, each in a row with the number of evaluations at that time; or one row of NaN if
 * none was feasible. *count is the number of rows, of which at most `capacity` are written. */
MOEA_API moea_status moea_get_trace(moea_optimizer *optimizer, size_t capacity, uint64_t *n_evals, double *F,
                                    size_t *count);

/* 1 if the front is clearly ahead of where it was a fifth of the evaluations ago, or if the run has only begun; 0 if it
 * is not, or if no design is feasible; -1 if the run has no record of that time. */
MOEA_API moea_status moea_is_advancing(moea_optimizer *optimizer, int *advancing);

/* The n_obj limits in force: those given, or those found from the fractions. Infinite where there is none. */
MOEA_API moea_status moea_get_limits(moea_optimizer *optimizer, double *limits);

/* How many designs the estimate has been given, and its agreement with each of the n_obj + n_constraints outputs: the
 * share of pairs of evaluated designs that it puts in the right order, or NaN without such a pair. Either may be NULL.
 */
MOEA_API moea_status moea_get_agreement(moea_optimizer *optimizer, uint64_t *n_estimates, double *agreement);

/* ---- Saving ---- */

/* The whole state, in a versioned and checksummed format that is the same on every platform. It stores the length in
 * *length, and with buffer = NULL only measures. */
MOEA_API moea_status moea_save(moea_optimizer *optimizer, void *buffer, size_t capacity, size_t *length);

/* The same to a file, in one atomic step. One that has an evaluation which this study lacks is refused with
 * MOEA_OTHER_STUDY. */
MOEA_API moea_status moea_save_to(moea_optimizer *optimizer, const char *path);

/* Opens a saved state, or the contents of a study's file, which it does not keep up to date. */
MOEA_API moea_status moea_load(const void *buffer, size_t length, moea_optimizer **optimizer, moea_error *error);

/* Text that is saved with the state and not read by the library. Python keeps the options of choices there. */
MOEA_API moea_status moea_set_note(moea_optimizer *optimizer, const char *note);
MOEA_API const char *moea_get_note(const moea_optimizer *optimizer);

/* ---- Stand-alone kernels ----
 * F is n x n_obj and holds no NaN. maximize is NULL or n_obj flags. */

/* 0 is the best front; equal rows share a rank. */
MOEA_API moea_status moea_pareto_rank(size_t n, size_t n_obj, const double *F, const uint8_t *maximize, int64_t *rank,
                                      moea_error *error);

MOEA_API moea_status moea_is_nondominated(size_t n, size_t n_obj, const double *F, const uint8_t *maximize,
                                          uint8_t *mask, moea_error *error);

/* Takes all rows as one front. Boundary rows get INFINITY, and the repeats of an earlier row get 0. */
MOEA_API moea_status moea_crowding_distance(size_t n, size_t n_obj, const double *F, int normalize, double *distance,
                                            moea_error *error);

/* The k best rows by rank, then crowding distance, best first. */
MOEA_API moea_status moea_select(size_t n, size_t n_obj, const double *F, const uint8_t *maximize, size_t k,
                                 int64_t *chosen, moea_error *error);

/* A compromise among n >= 1 rows, whose objectives are scaled to their ranges. With n_obj weights it has the least
 * largest weighted loss. With NULL it is the knee, or without one the choice of equal weights. Here F may hold NaN,
 * which counts as the worst value. */
MOEA_API moea_status moea_pick(size_t n, size_t n_obj, const double *F, const uint8_t *maximize, const double *weights,
                               size_t *row, moea_error *error);

/* One DE trial per row of X (n >= 4), by the seed and the de_ fields of the options. */
MOEA_API moea_status moea_de_trials(size_t n, size_t n_var, const double *X, const double *lower, const double *upper,
                                    const moea_options *options, double *trials, moea_error *error);

/* Clusters n finite points into *k clusters, k_min <= *k <= k_max <= n. centers has room for k_max rows. */
MOEA_API moea_status moea_xmeans(size_t n, size_t n_dim, const double *points, size_t k_min, size_t k_max,
                                 uint64_t seed, size_t *k, int64_t *labels, double *centers, double *bic,
                                 moea_error *error);

#ifdef __cplusplus
}
#endif

#endif
