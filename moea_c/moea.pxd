# The C interface, for `from moea_c cimport moea`. The header moea.h documents it.
from libc.stdint cimport int64_t, uint8_t, uint64_t


cdef extern from "moea.h" nogil:
    const char *MOEA_VERSION
    const uint64_t MOEA_UNLIMITED
    const int64_t MOEA_CHECK

    enum:
        MOEA_AUTO, MOEA_MAX_VARIABLES, MOEA_MAX_OBJECTIVES, MOEA_MAX_CONSTRAINTS, MOEA_MAX_POPULATION
        MOEA_THREADED_POP_SIZE
        MOEA_MAX_ROWS, MOEA_MAX_VALUES, MOEA_MAX_OPTIONS, MOEA_MAX_LINEAR, MOEA_MAX_DIRECTIONS, MOEA_MAX_CONDITIONS
        MOEA_MAX_DERIVATIVES
        MOEA_SURROGATE_MAX_VARIABLES, MOEA_SURROGATE_MAX_OBJECTIVES, MOEA_SURROGATE_MAX_CONSTRAINTS
        MOEA_KIND_NUMBER, MOEA_KIND_CHOICE, MOEA_KIND_ORDERED_CHOICE, MOEA_KIND_PERMUTATION
        MOEA_RECORD_ROWS, MOEA_RECORD_VALUES, MOEA_RECORD_TEXT, MOEA_CONTROL_ID
        MOEA_PART_FRONT, MOEA_PART_POPULATION, MOEA_PART_HISTORY, MOEA_PART_GIVEN, MOEA_PART_PENDING, MOEA_PART_KNOWN
        MOEA_ROW_OK, MOEA_ROW_INFEASIBLE, MOEA_ROW_FAILED, MOEA_ROW_TIMEOUT, MOEA_ROW_BEYOND, MOEA_ROW_PENDING
        MOEA_ROW_CANCELLED, MOEA_ROW_GIVEN
        MOEA_FIT_WITHIN, MOEA_FIT_CLOSE, MOEA_FIT_NEAR, MOEA_FIT_FAR, MOEA_FIT_INVALID
        MOEA_REGION_NONE, MOEA_REGION_LIMITS, MOEA_REGION_FRACTIONS
        MOEA_SIDE_INTERNAL, MOEA_SIDE_EXTERNAL
        MOEA_ADAPTIVE, MOEA_NSGA2, MOEA_PARETO_DE, MOEA_MOCS, MOEA_SHARING_GA, MOEA_SPEA2, MOEA_PESA2
        MOEA_PAES, MOEA_SURROGATE, MOEA_NSGA3, MOEA_MOEAD, MOEA_PDE, MOEA_DEFAULT
        MOEA_VARIATION_SBX, MOEA_VARIATION_DE, MOEA_VARIATION_BITS, MOEA_VARIATION_CUSTOM
        MOEA_BASE_RANDOM, MOEA_BASE_CURRENT
        MOEA_REPAIR_RESAMPLE, MOEA_REPAIR_CLIP, MOEA_REPAIR_REFLECT, MOEA_REPAIR_MIDPOINT
        MOEA_CROSSOVER_UNIFORM, MOEA_CROSSOVER_TWO_POINT
        MOEA_CODE_GRAY, MOEA_CODE_BINARY
        MOEA_SELECTION_ELITIST, MOEA_SELECTION_PARENT
        MOEA_MATING_ALL, MOEA_MATING_FRONT
        MOEA_TRUNCATION_CROWDING, MOEA_TRUNCATION_CLUSTERING
        MOEA_SPACE_DESIGN, MOEA_SPACE_OBJECTIVE
        MOEA_STOP_NONE, MOEA_STOP_EVALS, MOEA_STOP_GENERATIONS, MOEA_STOP_TOL, MOEA_STOP_ALL_FAILED
        MOEA_STOP_EXHAUSTED, MOEA_STOP_OUTAGE, MOEA_STOP_OTHER_FUNCTION, MOEA_STOP_DISTURBED, MOEA_STOP_TIME
        MOEA_FRONT_FOUND, MOEA_FRONT_OUTSIDE, MOEA_FRONT_INFEASIBLE, MOEA_FRONT_EMPTY

    ctypedef enum moea_status:
        MOEA_OK, MOEA_INVALID, MOEA_NO_MEMORY, MOEA_BAD_STATE, MOEA_FUNCTION_FAILED, MOEA_FILE_ERROR, MOEA_IN_USE
        MOEA_OTHER_STUDY

    ctypedef struct moea_error:
        char message[512]
        int system

    ctypedef struct moea_problem:
        size_t size, n_var, n_obj, n_constraints, n_equalities
        double equality_tol
        const double *lower
        const double *upper
        const uint8_t *integer
        const uint8_t *maximize
        int64_t region
        const double *limits
        int64_t side
        uint64_t warmup
        const uint8_t *kind
        const uint8_t *log_scale
        const double *step
        const size_t *n_options
        const double *options
        size_t n_linear
        const double *linear
        const double *linear_lower
        const double *linear_upper
        int64_t noisy
        size_t n_directions
        const double *directions
        const double *output_lower
        const double *output_upper
        const char *const *var_names
        const char *const *obj_names
        const char *const *constraint_names
        const char *note
        int64_t jac
        int64_t estimate
        size_t n_conditions
        const size_t *condition_variable
        const size_t *condition_decider
        const double *condition_lower
        const double *condition_upper

    ctypedef struct moea_rows:
        size_t size, n
        int64_t *ids
        double *X
        double *F
        double *G
        uint8_t *status
        const char **errors
        const char **extras
        double *seconds
        double *F_error
        double *G_error
        uint64_t *counts
        const double *J

    ctypedef struct moea_options:
        size_t size
        uint64_t seed
        int64_t algorithm, pop_size, batch, history, variation
        double sbx_rate, sbx_eta, sbx_mutation_rate, sbx_mutation_eta
        double de_mutation, de_crossover
        int64_t de_base, de_repair
        int64_t bits, bit_crossover, bit_code
        double bit_rate, bit_mutation_rate
        int64_t pareto_de_selection, pareto_de_mating, mocs_variant, mocs_truncation
        double sharing_sigma
        int64_t sharing_space
        double sharing_alpha, sharing_beta
        int64_t pesa2_grid, paes_depth, moead_neighbors, expected_evals, model_evals

    ctypedef struct moea_progress:
        size_t size
        uint64_t n_evals, n_failed, n_generations, n_pending
        double movement
        uint64_t batch, n_complete, n_given, last_id

    ctypedef struct moea_budget:
        size_t size
        uint64_t max_evals, max_generations
        double tol, max_time

    ctypedef struct moea_optimizer:
        pass

    ctypedef int (*moea_function)(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X,
                                  double *F, double *G, void *user_data) noexcept nogil
    ctypedef int (*moea_jac_function)(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X,
                                      double *F, double *G, const uint8_t *wanted, double *J,
                                      void *user_data) noexcept nogil
    ctypedef int (*moea_repair_function)(size_t n, size_t n_var, double *X, void *user_data) noexcept nogil
    ctypedef int (*moea_variation_function)(size_t n, size_t n_var, const double *first, const double *second,
                                            uint64_t seed, double *children, void *user_data) noexcept nogil
    ctypedef int (*moea_precheck_function)(size_t n, size_t n_var, const double *X, uint8_t *passes,
                                           void *user_data) noexcept nogil
    ctypedef int (*moea_poll_function)(void *user_data) noexcept nogil
    ctypedef void (*moea_task)(void *context, size_t i) noexcept nogil
    ctypedef void (*moea_parallel_function)(size_t n, moea_task task, void *context, void *user_data) noexcept nogil

    const char *moea_version()
    const char *moea_simd_name()
    const char *moea_status_name(moea_status status)
    const char *moea_stop_name(int stop)
    const char *moea_verdict_name(int verdict)
    moea_problem moea_make_problem(size_t n_var, size_t n_obj, const double *lower, const double *upper)
    moea_budget moea_make_budget(uint64_t max_evals, double max_time)
    moea_status moea_problem_init(moea_problem *problem, size_t size)
    moea_status moea_options_init(moea_options *options, size_t size, int algorithm)
    moea_status moea_options_check(const moea_options *options, moea_error *error)
    moea_status moea_budget_init(moea_budget *budget, size_t size)

    moea_status moea_create(const moea_problem *problem, const moea_options *options,
                            moea_optimizer **optimizer, moea_error *error)
    moea_status moea_open(const char *path, const moea_problem *problem, const moea_options *options,
                          moea_optimizer **optimizer, moea_error *error)
    moea_status moea_change(moea_optimizer *optimizer, const moea_problem *problem, const moea_options *options)
    const moea_error *moea_get_error(const moea_optimizer *optimizer)
    void moea_destroy(moea_optimizer *optimizer)
    const char *moea_message(const moea_optimizer *optimizer)
    moea_status moea_describe(moea_optimizer *optimizer, moea_problem *problem, moea_options *options)
    moea_status moea_set_repair(moea_optimizer *optimizer, moea_repair_function function, void *user_data)
    moea_status moea_set_variation(moea_optimizer *optimizer, moea_variation_function function, void *user_data)
    moea_status moea_set_precheck(moea_optimizer *optimizer, moea_precheck_function function, void *user_data)
    moea_status moea_set_estimate(moea_optimizer *optimizer, moea_function function, void *user_data,
                                  int64_t max_estimates)
    moea_status moea_get_agreement(moea_optimizer *optimizer, uint64_t *n_estimates, double *agreement)
    moea_status moea_set_poll(moea_optimizer *optimizer, moea_poll_function function, void *user_data)
    moea_status moea_set_parallel(moea_optimizer *optimizer, size_t n_threads, moea_parallel_function function,
                                  void *user_data)
    moea_status moea_start_from(moea_optimizer *optimizer, size_t n, const double *X, const double *F,
                                const double *G)
    size_t moea_batch_size(const moea_optimizer *optimizer)
    moea_status moea_ask(moea_optimizer *optimizer, size_t n, double *X, size_t *count)
    moea_status moea_tell(moea_optimizer *optimizer, size_t n, const double *X, const double *F,
                          const double *G)
    moea_status moea_ask_rows(moea_optimizer *optimizer, size_t n, const double *fixed, double *X, int64_t *ids,
                              size_t *count)
    moea_status moea_tell_rows(moea_optimizer *optimizer, const moea_rows *rows)
    moea_status moea_wants_jac(moea_optimizer *optimizer, size_t n, const int64_t *ids, uint8_t *wanted)
    moea_status moea_get_fits(moea_optimizer *optimizer, size_t n, const double *X, uint8_t *fits, size_t *culprits,
                              double *nearest)
    moea_status moea_judge(moea_optimizer *optimizer, size_t n, const double *F, const double *G, uint8_t *status)
    moea_status moea_snap(moea_optimizer *optimizer, size_t n, const double *X, double *snapped)
    moea_status moea_recall(moea_optimizer *optimizer)
    moea_status moea_cancel(moea_optimizer *optimizer, size_t n, const double *X)
    moea_status moea_get_progress(moea_optimizer *optimizer, moea_progress *progress)
    moea_status moea_check_budget(moea_optimizer *optimizer, const moea_budget *budget, int *stop)
    moea_status moea_run(moea_optimizer *optimizer, moea_function function, void *user_data,
                         const moea_budget *budget, int *stop)
    moea_status moea_run_jac(moea_optimizer *optimizer, moea_jac_function function, void *user_data,
                             const moea_budget *budget, int *stop)
    moea_status moea_begin_run(moea_optimizer *optimizer, size_t n_workers, int is_asynchronous)
    moea_status moea_next(moea_optimizer *optimizer, const moea_budget *budget, size_t n, double *X, int64_t *ids,
                          size_t *count, int *stop)
    moea_status moea_end_run(moea_optimizer *optimizer)

    moea_status moea_get_rows(moea_optimizer *optimizer, int part, const moea_rows *rows, size_t *count, int *verdict)
    moea_status moea_get_front(moea_optimizer *optimizer, size_t capacity, double *X, double *F, double *G,
                               size_t *count, int *verdict)
    moea_status moea_get_pick(moea_optimizer *optimizer, const double *weights, double *x, double *f, double *g,
                              int *verdict)
    moea_status moea_get_population(moea_optimizer *optimizer, size_t capacity, double *X, double *F,
                                    double *G, size_t *count)
    moea_status moea_get_history(moea_optimizer *optimizer, size_t capacity, double *X, double *F, double *G,
                                 size_t *count)
    moea_status moea_get_errors(moea_optimizer *optimizer, size_t capacity, double *F_error, double *G_error,
                                uint64_t *counts, size_t *count)
    moea_status moea_get_trace(moea_optimizer *optimizer, size_t capacity, uint64_t *n_evals, double *F, size_t *count)
    moea_status moea_is_advancing(moea_optimizer *optimizer, int *advancing)
    moea_status moea_get_limits(moea_optimizer *optimizer, double *limits)

    moea_status moea_save(moea_optimizer *optimizer, void *buffer, size_t capacity, size_t *length)
    moea_status moea_save_to(moea_optimizer *optimizer, const char *path)
    moea_status moea_load(const void *buffer, size_t length, moea_optimizer **optimizer, moea_error *error)
    moea_status moea_set_note(moea_optimizer *optimizer, const char *note)
    const char *moea_get_advice(const moea_optimizer *optimizer)
    const char *moea_get_note(const moea_optimizer *optimizer)

    moea_status moea_pareto_rank(size_t n, size_t n_obj, const double *F, const uint8_t *maximize,
                                 int64_t *rank, moea_error *error)
    moea_status moea_is_nondominated(size_t n, size_t n_obj, const double *F, const uint8_t *maximize,
                                     uint8_t *mask, moea_error *error)
    moea_status moea_crowding_distance(size_t n, size_t n_obj, const double *F, int normalize,
                                       double *distance, moea_error *error)
    moea_status moea_select(size_t n, size_t n_obj, const double *F, const uint8_t *maximize, size_t k,
                            int64_t *chosen, moea_error *error)
    moea_status moea_pick(size_t n, size_t n_obj, const double *F, const uint8_t *maximize, const double *weights,
                          size_t *row, moea_error *error)
    moea_status moea_de_trials(size_t n, size_t n_var, const double *X, const double *lower,
                               const double *upper, const moea_options *options, double *trials,
                               moea_error *error)
    moea_status moea_xmeans(size_t n, size_t n_dim, const double *points, size_t k_min, size_t k_max,
                            uint64_t seed, size_t *k, int64_t *labels, double *centers, double *bic,
                            moea_error *error)
