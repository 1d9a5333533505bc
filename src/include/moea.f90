! The Fortran interface to moea: every name of moea.h, which documents them, and the type moea_study, which takes
! ordinary arrays, strings and procedures.
!
! A design is a column: X(n_var, n), F(n_obj, n) and G(n_constraints, n). That is the C library's own layout, so
! nothing is transposed or copied. Compile this file with your program, and link with the C library.
! It is Fortran 2018, for the optional arguments of C functions.
module moea
   use, intrinsic :: iso_c_binding
   implicit none
   public

   enum, bind(c)
      enumerator :: MOEA_OK = 0, MOEA_INVALID, MOEA_NO_MEMORY, MOEA_BAD_STATE, MOEA_FUNCTION_FAILED
      enumerator :: MOEA_FILE_ERROR, MOEA_IN_USE, MOEA_OTHER_STUDY
      enumerator :: MOEA_REGION_NONE = 0, MOEA_REGION_LIMITS, MOEA_REGION_FRACTIONS
      enumerator :: MOEA_SIDE_INTERNAL = 0, MOEA_SIDE_EXTERNAL
      enumerator :: MOEA_ADAPTIVE = 0, MOEA_NSGA2, MOEA_PARETO_DE, MOEA_MOCS, MOEA_SHARING_GA, MOEA_SPEA2
      enumerator :: MOEA_PESA2, MOEA_PAES, MOEA_SURROGATE, MOEA_NSGA3, MOEA_MOEAD, MOEA_PDE, MOEA_DEFAULT
      enumerator :: MOEA_VARIATION_SBX = 0, MOEA_VARIATION_DE, MOEA_VARIATION_BITS, MOEA_VARIATION_CUSTOM
      enumerator :: MOEA_KIND_NUMBER = 0, MOEA_KIND_CHOICE, MOEA_KIND_ORDERED_CHOICE, MOEA_KIND_PERMUTATION
      enumerator :: MOEA_BASE_RANDOM = 0, MOEA_BASE_CURRENT
      enumerator :: MOEA_REPAIR_RESAMPLE = 0, MOEA_REPAIR_CLIP, MOEA_REPAIR_REFLECT, MOEA_REPAIR_MIDPOINT
      enumerator :: MOEA_CROSSOVER_UNIFORM = 0, MOEA_CROSSOVER_TWO_POINT
      enumerator :: MOEA_CODE_GRAY = 0, MOEA_CODE_BINARY
      enumerator :: MOEA_SELECTION_ELITIST = 0, MOEA_SELECTION_PARENT
      enumerator :: MOEA_MATING_ALL = 0, MOEA_MATING_FRONT
      enumerator :: MOEA_TRUNCATION_CROWDING = 0, MOEA_TRUNCATION_CLUSTERING
      enumerator :: MOEA_SPACE_DESIGN = 0, MOEA_SPACE_OBJECTIVE
      enumerator :: MOEA_FRONT_FOUND = 0, MOEA_FRONT_OUTSIDE, MOEA_FRONT_INFEASIBLE, MOEA_FRONT_EMPTY
      enumerator :: MOEA_ROW_OK = 0, MOEA_ROW_INFEASIBLE, MOEA_ROW_FAILED, MOEA_ROW_TIMEOUT, MOEA_ROW_BEYOND
      enumerator :: MOEA_ROW_PENDING, MOEA_ROW_CANCELLED, MOEA_ROW_GIVEN
      enumerator :: MOEA_PART_FRONT = 0, MOEA_PART_POPULATION, MOEA_PART_HISTORY, MOEA_PART_GIVEN, MOEA_PART_PENDING
      enumerator :: MOEA_PART_KNOWN
      enumerator :: MOEA_STOP_NONE = 0, MOEA_STOP_EVALS, MOEA_STOP_GENERATIONS, MOEA_STOP_TOL, MOEA_STOP_ALL_FAILED
      enumerator :: MOEA_STOP_EXHAUSTED, MOEA_STOP_OUTAGE, MOEA_STOP_OTHER_FUNCTION, MOEA_STOP_DISTURBED
      enumerator :: MOEA_STOP_TIME
      enumerator :: MOEA_FIT_WITHIN = 0, MOEA_FIT_CLOSE, MOEA_FIT_NEAR, MOEA_FIT_FAR, MOEA_FIT_INVALID
      enumerator :: MOEA_AUTO = -1
   end enum

   integer(c_int64_t), parameter :: MOEA_CHECK = huge(0_c_int64_t), MOEA_UNLIMITED = -1
   integer(c_int), parameter :: MOEA_MAX_VARIABLES = 1000000, MOEA_MAX_OBJECTIVES = 1000
   integer(c_int), parameter :: MOEA_MAX_CONSTRAINTS = 1000000, MOEA_MAX_OPTIONS = 1000000
   integer(c_int), parameter :: MOEA_MAX_LINEAR = 2000, MOEA_MAX_CONDITIONS = 10000000
   integer(c_int), parameter :: MOEA_MAX_DIRECTIONS = 10000, MOEA_MAX_POPULATION = 10000000
   integer(c_int), parameter :: MOEA_THREADED_POP_SIZE = 20000
   integer(c_int), parameter :: MOEA_MAX_ROWS = 1000000000, MOEA_MAX_VALUES = 1000000000
   integer(c_int), parameter :: MOEA_MAX_DERIVATIVES = 10000000, MOEA_RECORD_ROWS = 1000000
   integer(c_int), parameter :: MOEA_RECORD_VALUES = 32000000, MOEA_RECORD_TEXT = 100000000
   integer(c_int), parameter :: MOEA_SURROGATE_MAX_VARIABLES = 300, MOEA_SURROGATE_MAX_OBJECTIVES = 10
   integer(c_int), parameter :: MOEA_SURROGATE_MAX_CONSTRAINTS = 100, MOEA_CONTROL_ID = 20
   character(*), parameter :: MOEA_HEADER_VERSION = '0.4.0' ! MOEA_VERSION, which here would be the function's name

   type, bind(c) :: moea_error
      character(kind=c_char) :: message(512) = c_null_char
      integer(c_int) :: system = 0
   end type

   ! Set the pointers with c_loc(): of real(c_double) arrays, integer(c_int8_t) for the flags and kinds, and
   ! integer(c_size_t) for n_options. A linear constraint is a column: linear(n_var, n_linear). A list of names is
   ! an array of type(c_ptr), and each text ends in c_null_char.
   type, bind(c) :: moea_problem
      integer(c_size_t) :: size, n_var, n_obj, n_constraints, n_equalities
      real(c_double) :: equality_tol
      type(c_ptr) :: lower, upper, integer, maximize
      integer(c_int64_t) :: region
      type(c_ptr) :: limits
      integer(c_int64_t) :: side, warmup
      type(c_ptr) :: kind, log_scale, step, n_options, options
      integer(c_size_t) :: n_linear
      type(c_ptr) :: linear, linear_lower, linear_upper
      integer(c_int64_t) :: noisy
      integer(c_size_t) :: n_directions
      type(c_ptr) :: directions, output_lower, output_upper
      type(c_ptr) :: var_names, obj_names, constraint_names, note
      integer(c_int64_t) :: jac
      integer(c_int64_t) :: estimate
      integer(c_size_t) :: n_conditions
      type(c_ptr) :: condition_variable, condition_decider, condition_lower, condition_upper
   end type

   type, bind(c) :: moea_options
      integer(c_size_t) :: size
      integer(c_int64_t) :: seed, algorithm, pop_size, batch, history, variation
      real(c_double) :: sbx_rate, sbx_eta, sbx_mutation_rate, sbx_mutation_eta
      real(c_double) :: de_mutation, de_crossover
      integer(c_int64_t) :: de_base, de_repair
      integer(c_int64_t) :: bits, bit_crossover, bit_code
      real(c_double) :: bit_rate, bit_mutation_rate
      integer(c_int64_t) :: pareto_de_selection, pareto_de_mating, mocs_variant, mocs_truncation
      real(c_double) :: sharing_sigma
      integer(c_int64_t) :: sharing_space
      real(c_double) :: sharing_alpha, sharing_beta
      integer(c_int64_t) :: pesa2_grid, paes_depth, moead_neighbors, expected_evals, model_evals
   end type

   type, bind(c) :: moea_progress
      integer(c_size_t) :: size
      integer(c_int64_t) :: n_evals, n_failed, n_generations, n_pending
      real(c_double) :: movement
      integer(c_int64_t) :: batch, n_complete, n_given, last_id
   end type

   ! Set `size` to its c_sizeof(), and the pointers that you need with c_loc(): of integer(c_int64_t) for the ids and
   ! counts, integer(c_int8_t) for the status, type(c_ptr) for the texts, and real(c_double) for the others.
   type, bind(c) :: moea_rows
      integer(c_size_t) :: size = 0, n = 0
      type(c_ptr) :: ids = c_null_ptr, X = c_null_ptr, F = c_null_ptr, G = c_null_ptr, status = c_null_ptr
      type(c_ptr) :: errors = c_null_ptr, extras = c_null_ptr, seconds = c_null_ptr
      type(c_ptr) :: F_error = c_null_ptr, G_error = c_null_ptr, counts = c_null_ptr
      type(c_ptr) :: J = c_null_ptr ! J(n_var, n_obj + n_constraints, n)
   end type

   type, bind(c) :: moea_budget
      integer(c_size_t) :: size
      integer(c_int64_t) :: max_evals, max_generations
      real(c_double) :: tol, max_time
   end type

   ! Pass c_funloc() of such a function to moea_run, moea_run_jac or a moea_set_ call.
   abstract interface
      integer(c_int) function moea_function(n, n_var, n_obj, n_constraints, X, F, G, user_data) bind(c)
         import
         integer(c_size_t), value :: n, n_var, n_obj, n_constraints
         real(c_double), intent(in) :: X(n_var, n)
         real(c_double), intent(inout) :: F(n_obj, n), G(n_constraints, n)
         type(c_ptr), value :: user_data
      end function

      integer(c_int) function moea_poll_function(user_data) bind(c)
         import
         type(c_ptr), value :: user_data
      end function

      subroutine moea_task(context, i) bind(c)
         import
         type(c_ptr), value :: context
         integer(c_size_t), value :: i
      end subroutine

      subroutine moea_parallel_function(n, task, context, user_data) bind(c)
         import
         integer(c_size_t), value :: n
         type(c_funptr), value :: task
         type(c_ptr), value :: context, user_data
      end subroutine

      integer(c_int) function moea_repair_function(n, n_var, X, user_data) bind(c)
         import
         integer(c_size_t), value :: n, n_var
         real(c_double), intent(inout) :: X(n_var, n)
         type(c_ptr), value :: user_data
      end function

      integer(c_int) function moea_jac_function(n, n_var, n_obj, n_constraints, X, F, G, wanted, J, user_data) bind(c)
         import
         integer(c_size_t), value :: n, n_var, n_obj, n_constraints
         real(c_double), intent(in) :: X(n_var, n)
         real(c_double), intent(inout) :: F(n_obj, n), G(n_constraints, n)
         integer(c_int8_t), intent(in) :: wanted(n)
         real(c_double), intent(inout) :: J(n_var, n_obj + n_constraints, n)
         type(c_ptr), value :: user_data
      end function

      integer(c_int) function moea_precheck_function(n, n_var, X, passes, user_data) bind(c)
         import
         integer(c_size_t), value :: n, n_var
         real(c_double), intent(in) :: X(n_var, n)
         integer(c_int8_t), intent(inout) :: passes(n)
         type(c_ptr), value :: user_data
      end function

      integer(c_int) function moea_variation_function(n, n_var, first, second, seed, children, user_data) bind(c)
         import
         integer(c_size_t), value :: n, n_var
         real(c_double), intent(in) :: first(n_var, n), second(n_var, n)
         integer(c_int64_t), value :: seed
         real(c_double), intent(out) :: children(n_var, n)
         type(c_ptr), value :: user_data
      end function
   end interface

   ! The optimiser is a type(c_ptr). Each function returns MOEA_OK or another status. Where C takes NULL for an
   ! array, leave the argument out. A text that you give ends in c_null_char, and moea_text() reads one that you get.
   interface
      integer(c_int) function moea_problem_init(problem, size) bind(c)
         import
         type(moea_problem), intent(out) :: problem
         integer(c_size_t), value :: size
      end function

      integer(c_int) function moea_options_init(options, size, algorithm) bind(c)
         import
         type(moea_options), intent(out) :: options
         integer(c_size_t), value :: size
         integer(c_int), value :: algorithm
      end function

      integer(c_int) function moea_create(problem, options, optimizer, error) bind(c)
         import
         type(moea_problem), intent(in) :: problem
         type(moea_options), intent(in), optional :: options
         type(c_ptr), intent(out) :: optimizer
         type(moea_error), intent(inout), optional :: error
      end function

      integer(c_int) function moea_open(path, problem, options, optimizer, error) bind(c)
         import
         character(kind=c_char), intent(in) :: path(*)
         type(moea_problem), intent(in), optional :: problem
         type(moea_options), intent(in), optional :: options
         type(c_ptr), intent(out) :: optimizer
         type(moea_error), intent(inout), optional :: error
      end function

      integer(c_int) function moea_change(optimizer, problem, options) bind(c)
         import
         type(c_ptr), value :: optimizer
         type(moea_problem), intent(in) :: problem
         type(moea_options), intent(in) :: options
      end function

      subroutine moea_destroy(optimizer) bind(c)
         import
         type(c_ptr), value :: optimizer
      end subroutine

      integer(c_int) function moea_set_repair(optimizer, function, user_data) bind(c)
         import
         type(c_ptr), value :: optimizer, user_data
         type(c_funptr), value :: function
      end function

      integer(c_int) function moea_set_variation(optimizer, function, user_data) bind(c)
         import
         type(c_ptr), value :: optimizer, user_data
         type(c_funptr), value :: function
      end function

      integer(c_int) function moea_set_precheck(optimizer, function, user_data) bind(c)
         import
         type(c_ptr), value :: optimizer, user_data
         type(c_funptr), value :: function
      end function

      integer(c_int) function moea_set_estimate(optimizer, function, user_data, max_estimates) bind(c)
         import
         type(c_ptr), value :: optimizer, user_data
         type(c_funptr), value :: function
         integer(c_int64_t), value :: max_estimates
      end function

      integer(c_int) function moea_get_agreement(optimizer, n_estimates, agreement) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_int64_t), intent(out) :: n_estimates
         real(c_double), intent(out) :: agreement(*)
      end function

      integer(c_int) function moea_set_poll(optimizer, function, user_data) bind(c)
         import
         type(c_ptr), value :: optimizer, user_data
         type(c_funptr), value :: function
      end function

      integer(c_int) function moea_set_parallel(optimizer, n_threads, function, user_data) bind(c)
         import
         type(c_ptr), value :: optimizer, user_data
         integer(c_size_t), value :: n_threads
         type(c_funptr), value :: function
      end function

      integer(c_int) function moea_start_from(optimizer, n, X, F, G) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n
         real(c_double), intent(in) :: X(*)
         real(c_double), intent(in), optional :: F(*), G(*)
      end function

      integer(c_size_t) function moea_batch_size(optimizer) bind(c)
         import
         type(c_ptr), value :: optimizer
      end function

      integer(c_int) function moea_ask(optimizer, n, X, count) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n
         real(c_double), intent(out) :: X(*)
         integer(c_size_t), intent(out) :: count
      end function

      integer(c_int) function moea_tell(optimizer, n, X, F, G) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n
         real(c_double), intent(in) :: X(*), F(*)
         real(c_double), intent(in), optional :: G(*)
      end function

      integer(c_int) function moea_ask_rows(optimizer, n, fixed, X, ids, count) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n
         real(c_double), intent(in), optional :: fixed(*)
         real(c_double), intent(out) :: X(*)
         integer(c_int64_t), intent(out), optional :: ids(*)
         integer(c_size_t), intent(out) :: count
      end function

      integer(c_int) function moea_tell_rows(optimizer, rows) bind(c)
         import
         type(c_ptr), value :: optimizer
         type(moea_rows), intent(in) :: rows
      end function

      integer(c_int) function moea_wants_jac(optimizer, n, ids, wanted) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n
         integer(c_int64_t), intent(in) :: ids(*)
         integer(c_int8_t), intent(out) :: wanted(*)
      end function

      integer(c_int) function moea_budget_init(budget, size) bind(c)
         import
         type(moea_budget), intent(out) :: budget
         integer(c_size_t), value :: size
      end function

      integer(c_int) function moea_begin_run(optimizer, n_workers, is_asynchronous) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n_workers
         integer(c_int), value :: is_asynchronous
      end function

      integer(c_int) function moea_next(optimizer, budget, n, X, ids, count, stop) bind(c)
         import
         type(c_ptr), value :: optimizer
         type(moea_budget), intent(in) :: budget
         integer(c_size_t), value :: n
         real(c_double), intent(out) :: X(*)
         integer(c_int64_t), intent(out) :: ids(*)
         integer(c_size_t), intent(out) :: count
         integer(c_int), intent(out) :: stop
      end function

      integer(c_int) function moea_run_jac(optimizer, function, user_data, budget, stop) bind(c)
         import
         type(c_ptr), value :: optimizer
         type(c_funptr), value :: function
         type(c_ptr), value :: user_data
         type(moea_budget), intent(in) :: budget
         integer(c_int), intent(out) :: stop
      end function

      integer(c_int) function moea_end_run(optimizer) bind(c)
         import
         type(c_ptr), value :: optimizer
      end function

      integer(c_int) function moea_cancel(optimizer, n, X) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n
         real(c_double), intent(in) :: X(*)
      end function

      integer(c_int) function moea_recall(optimizer) bind(c)
         import
         type(c_ptr), value :: optimizer
      end function

      integer(c_int) function moea_get_errors(optimizer, capacity, F_error, G_error, counts, count) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: capacity
         real(c_double), intent(out), optional :: F_error(*), G_error(*)
         integer(c_int64_t), intent(out), optional :: counts(*)
         integer(c_size_t), intent(out) :: count
      end function

      integer(c_int) function moea_get_progress(optimizer, progress) bind(c)
         import
         type(c_ptr), value :: optimizer
         type(moea_progress), intent(inout) :: progress
      end function

      integer(c_int) function moea_get_front(optimizer, capacity, X, F, G, count, verdict) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: capacity
         real(c_double), intent(out), optional :: X(*), F(*), G(*)
         integer(c_size_t), intent(out) :: count
         integer(c_int), intent(out), optional :: verdict
      end function

      ! `rows` has no intent, since with intent(in) a compiler may assume that its arrays do not change.
      integer(c_int) function moea_get_rows(optimizer, part, rows, count, verdict) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_int), value :: part
         type(moea_rows) :: rows
         integer(c_size_t), intent(out) :: count
         integer(c_int), intent(out), optional :: verdict
      end function

      integer(c_int) function moea_save_to(optimizer, path) bind(c)
         import
         type(c_ptr), value :: optimizer
         character(kind=c_char), intent(in) :: path(*)
      end function

      integer(c_int) function moea_save(optimizer, buffer, capacity, length) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_int8_t), intent(out), optional :: buffer(*)
         integer(c_size_t), value :: capacity
         integer(c_size_t), intent(out) :: length
      end function

      integer(c_int) function moea_load(buffer, length, optimizer, error) bind(c)
         import
         integer(c_int8_t), intent(in) :: buffer(*)
         integer(c_size_t), value :: length
         type(c_ptr), intent(out) :: optimizer
         type(moea_error), intent(inout), optional :: error
      end function

      type(c_ptr) function moea_status_name(status) bind(c)
         import
         integer(c_int), value :: status
      end function

      type(c_ptr) function moea_version() bind(c)
         import
      end function

      type(c_ptr) function moea_simd_name() bind(c)
         import
      end function

      integer(c_int) function moea_options_check(options, error) bind(c)
         import
         type(moea_options), intent(in) :: options
         type(moea_error), intent(inout), optional :: error
      end function

      type(c_ptr) function moea_message(optimizer) bind(c)
         import
         type(c_ptr), value :: optimizer
      end function

      type(c_ptr) function moea_get_error(optimizer) bind(c)
         import
         type(c_ptr), value :: optimizer
      end function

      integer(c_int) function moea_describe(optimizer, problem, options) bind(c)
         import
         type(c_ptr), value :: optimizer
         type(moea_problem), intent(inout), optional :: problem
         type(moea_options), intent(inout), optional :: options
      end function

      integer(c_int) function moea_get_fits(optimizer, n, X, fits, culprits, nearest) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n
         real(c_double), intent(in) :: X(*)
         integer(c_int8_t), intent(out), optional :: fits(*)
         integer(c_size_t), intent(out), optional :: culprits(*)
         real(c_double), intent(out), optional :: nearest(*)
      end function

      integer(c_int) function moea_snap(optimizer, n, X, snapped) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n
         real(c_double), intent(in) :: X(*)
         real(c_double), intent(out) :: snapped(*)
      end function

      integer(c_int) function moea_judge(optimizer, n, F, G, status) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: n
         real(c_double), intent(in) :: F(*)
         real(c_double), intent(in), optional :: G(*)
         integer(c_int8_t), intent(out) :: status(*)
      end function

      type(c_ptr) function moea_get_advice(optimizer) bind(c)
         import
         type(c_ptr), value :: optimizer
      end function

      type(c_ptr) function moea_stop_name(stop) bind(c)
         import
         integer(c_int), value :: stop
      end function

      integer(c_int) function moea_check_budget(optimizer, budget, stop) bind(c)
         import
         type(c_ptr), value :: optimizer
         type(moea_budget), intent(in) :: budget
         integer(c_int), intent(out) :: stop
      end function

      integer(c_int) function moea_run(optimizer, function, user_data, budget, stop) bind(c)
         import
         type(c_ptr), value :: optimizer, user_data
         type(c_funptr), value :: function
         type(moea_budget), intent(in) :: budget
         integer(c_int), intent(out), optional :: stop
      end function

      type(c_ptr) function moea_verdict_name(verdict) bind(c)
         import
         integer(c_int), value :: verdict
      end function

      integer(c_int) function moea_get_pick(optimizer, weights, x, f, g, verdict) bind(c)
         import
         type(c_ptr), value :: optimizer
         real(c_double), intent(in), optional :: weights(*)
         real(c_double), intent(out), optional :: x(*), f(*), g(*)
         integer(c_int), intent(out), optional :: verdict
      end function

      integer(c_int) function moea_get_population(optimizer, capacity, X, F, G, count) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: capacity
         real(c_double), intent(out), optional :: X(*), F(*), G(*)
         integer(c_size_t), intent(out) :: count
      end function

      integer(c_int) function moea_get_history(optimizer, capacity, X, F, G, count) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: capacity
         real(c_double), intent(out), optional :: X(*), F(*), G(*)
         integer(c_size_t), intent(out) :: count
      end function

      integer(c_int) function moea_get_trace(optimizer, capacity, n_evals, F, count) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_size_t), value :: capacity
         integer(c_int64_t), intent(out), optional :: n_evals(*)
         real(c_double), intent(out), optional :: F(*)
         integer(c_size_t), intent(out) :: count
      end function

      integer(c_int) function moea_is_advancing(optimizer, advancing) bind(c)
         import
         type(c_ptr), value :: optimizer
         integer(c_int), intent(out) :: advancing
      end function

      integer(c_int) function moea_get_limits(optimizer, limits) bind(c)
         import
         type(c_ptr), value :: optimizer
         real(c_double), intent(out) :: limits(*)
      end function

      integer(c_int) function moea_set_note(optimizer, note) bind(c)
         import
         type(c_ptr), value :: optimizer
         character(kind=c_char), intent(in) :: note(*)
      end function

      type(c_ptr) function moea_get_note(optimizer) bind(c)
         import
         type(c_ptr), value :: optimizer
      end function

      integer(c_int) function moea_pareto_rank(n, n_obj, F, maximize, rank, error) bind(c)
         import
         integer(c_size_t), value :: n, n_obj
         real(c_double), intent(in) :: F(*)
         integer(c_int8_t), intent(in), optional :: maximize(*)
         integer(c_int64_t), intent(out) :: rank(*)
         type(moea_error), intent(inout), optional :: error
      end function

      integer(c_int) function moea_is_nondominated(n, n_obj, F, maximize, mask, error) bind(c)
         import
         integer(c_size_t), value :: n, n_obj
         real(c_double), intent(in) :: F(*)
         integer(c_int8_t), intent(in), optional :: maximize(*)
         integer(c_int8_t), intent(out) :: mask(*)
         type(moea_error), intent(inout), optional :: error
      end function

      integer(c_int) function moea_crowding_distance(n, n_obj, F, normalize, distance, error) bind(c)
         import
         integer(c_size_t), value :: n, n_obj
         real(c_double), intent(in) :: F(*)
         integer(c_int), value :: normalize
         real(c_double), intent(out) :: distance(*)
         type(moea_error), intent(inout), optional :: error
      end function

      integer(c_int) function moea_select(n, n_obj, F, maximize, k, chosen, error) bind(c)
         import
         integer(c_size_t), value :: n, n_obj, k
         real(c_double), intent(in) :: F(*)
         integer(c_int8_t), intent(in), optional :: maximize(*)
         integer(c_int64_t), intent(out) :: chosen(*)
         type(moea_error), intent(inout), optional :: error
      end function

      integer(c_int) function moea_pick(n, n_obj, F, maximize, weights, row, error) bind(c)
         import
         integer(c_size_t), value :: n, n_obj
         real(c_double), intent(in) :: F(*)
         integer(c_int8_t), intent(in), optional :: maximize(*)
         real(c_double), intent(in), optional :: weights(*)
         integer(c_size_t), intent(out) :: row
         type(moea_error), intent(inout), optional :: error
      end function

      integer(c_int) function moea_de_trials(n, n_var, X, lower, upper, options, trials, error) bind(c)
         import
         integer(c_size_t), value :: n, n_var
         real(c_double), intent(in) :: X(*), lower(*), upper(*)
         type(moea_options), intent(in) :: options
         real(c_double), intent(out) :: trials(*)
         type(moea_error), intent(inout), optional :: error
      end function

      integer(c_int) function moea_xmeans(n, n_dim, points, k_min, k_max, seed, k, labels, centers, bic, error) bind(c)
         import
         integer(c_size_t), value :: n, n_dim, k_min, k_max
         real(c_double), intent(in) :: points(*)
         integer(c_int64_t), value :: seed
         integer(c_size_t), intent(out) :: k
         integer(c_int64_t), intent(out) :: labels(*)
         real(c_double), intent(out) :: centers(*), bic
         type(moea_error), intent(inout), optional :: error
      end function
   end interface

   ! The cause of a failure as a Fortran string, from an optimiser or from a moea_error.
   interface moea_cause
      module procedure cause_of_error, cause_of_optimizer
   end interface

   ! A study, whose `handle` the calls above take. As with Fortran's own statements, an error ends the program with its
   ! message unless `stat` is given. That gets the status, and `message` has the cause.
   type :: moea_study
      type(c_ptr) :: handle = c_null_ptr
      integer :: n_var = 0, n_obj = 0, n_constraints = 0
      character(:), allocatable :: message
   contains
      procedure :: open => study_open, run => study_run, ask => study_ask, tell => study_tell
      procedure :: front => study_front, pick => study_pick, name => study_name, close => study_close
   end type

   ! Evaluates one design. The outputs are the objectives, then the constraints. They arrive as NaN, which is a failure.
   abstract interface
      subroutine moea_evaluator(x, outputs)
         import
         real(c_double), intent(in) :: x(:)
         real(c_double), intent(inout) :: outputs(:)
      end subroutine
   end interface

   ! Names as C has them.
   type, private :: name_list
      character(kind=c_char), allocatable :: texts(:, :)
      type(c_ptr), allocatable :: pointers(:)
   end type

   private :: cause_of_error, cause_of_optimizer, text_of, failed, misfit, misnamed, tell_row
   private :: study_open, study_run, study_ask, study_tell, study_front, study_pick, study_name, study_close

contains

   ! ---- Texts ----

   ! A text of the library's as a Fortran string, as in moea_text(moea_stop_name(reason)).
   function moea_text(pointer) result(text)
      type(c_ptr), intent(in) :: pointer
      character(:), allocatable :: text
      character(kind=c_char), pointer, contiguous :: characters(:)
      text = ''
      if (.not. c_associated(pointer)) return
      call c_f_pointer(pointer, characters, [huge(0)])
      text = text_of(characters)
   end function

   function text_of(characters) result(text)
      character(kind=c_char), intent(in) :: characters(*)
      character(:), allocatable :: text
      integer :: n
      n = 0
      do while (characters(n + 1) /= c_null_char)
         n = n + 1
      end do
      text = transfer(characters(:n), repeat(' ', n))
   end function

   function cause_of_error(error) result(text)
      type(moea_error), intent(in) :: error
      character(:), allocatable :: text
      text = text_of(error%message)
   end function

   function cause_of_optimizer(optimizer) result(text)
      type(c_ptr), intent(in) :: optimizer
      character(:), allocatable :: text
      text = moea_text(moea_message(optimizer))
   end function

   ! ---- Errors of a study ----

   logical function failed(self, status, stat, cause)
      class(moea_study), intent(inout) :: self
      integer(c_int), intent(in) :: status
      integer, intent(out), optional :: stat
      character(*), intent(in), optional :: cause
      if (present(stat)) stat = status
      failed = status /= MOEA_OK
      if (.not. failed) return
      self%message = moea_cause(self%handle)
      if (present(cause)) self%message = cause
      if (.not. present(stat)) error stop 'moea: '//self%message
   end function

   logical function misfit(self, name, found, expected, stat)
      class(moea_study), intent(inout) :: self
      character(*), intent(in) :: name
      integer, intent(in) :: found, expected
      integer, intent(out), optional :: stat
      character(100) :: cause
      cause = ''
      if (found /= expected) write (cause, '(2a, i0, a, i0)') name, ' must have size ', expected, '; got ', found
      misfit = failed(self, merge(MOEA_INVALID, MOEA_OK, found /= expected), stat, trim(cause))
   end function

   ! Copies names to `list`, and sets a problem's count and pointer for them. True if it has another count already.
   logical function misnamed(self, argument, names, list, count, pointer, stat)
      class(moea_study), intent(inout) :: self
      character(*), intent(in) :: argument
      character(*), intent(in), optional :: names(:)
      type(name_list), target, intent(out) :: list
      integer(c_size_t), intent(inout) :: count
      type(c_ptr), intent(inout) :: pointer
      integer, intent(out), optional :: stat
      integer :: i
      misnamed = failed(self, MOEA_OK, stat)
      if (.not. present(names)) return
      if (count == 0) count = size(names)
      misnamed = misfit(self, argument, size(names), int(count), stat)
      allocate (list%texts(len(names) + 1, size(names)), list%pointers(size(names)))
      do i = 1, size(names)
         list%texts(:len_trim(names(i)) + 1, i) = transfer(trim(names(i))//c_null_char, [c_null_char])
         list%pointers(i) = c_loc(list%texts(1, i))
      end do
      if (size(names) > 0) pointer = c_loc(list%pointers)
   end function

   ! ---- The study ----

   ! Makes or resumes the file at `path`; without one, the study is in memory only. A path alone resumes whatever is
   ! there. `problem` gives the fields that have no argument. Trailing blanks of names and of the path do not count.
   subroutine study_open(self, path, var_names, lower, upper, obj_names, constraint_names, maximize, problem, options, &
                         stat)
      class(moea_study), intent(inout) :: self
      character(*), intent(in), optional :: path, var_names(:), obj_names(:), constraint_names(:)
      real(c_double), intent(in), optional :: lower(:), upper(:)
      logical, intent(in), optional :: maximize(:)
      type(moea_problem), intent(in), optional :: problem
      type(moea_options), intent(in), optional :: options
      integer, intent(out), optional :: stat
      type(name_list), target :: var_list, obj_list, constraint_list
      real(c_double), allocatable, target :: low(:), high(:)
      integer(c_int8_t), allocatable, target :: flags(:)
      type(moea_problem) :: p
      type(moea_error) :: error
      integer(c_int) :: status

      call self%close()
      if (failed(self, moea_problem_init(p, c_sizeof(p)), stat, 'this module is not that of the library')) return
      if (present(problem)) p = problem
      if (misnamed(self, 'var_names', var_names, var_list, p%n_var, p%var_names, stat)) return
      if (misnamed(self, 'obj_names', obj_names, obj_list, p%n_obj, p%obj_names, stat)) return
      if (misnamed(self, 'constraint_names', constraint_names, constraint_list, p%n_constraints, p%constraint_names, &
                   stat)) return
      if (present(lower)) then
         if (p%n_var == 0) p%n_var = size(lower)
         if (misfit(self, 'lower', size(lower), int(p%n_var), stat)) return
         low = lower
         p%lower = c_loc(low)
      end if
      if (present(upper)) then
         if (misfit(self, 'upper', size(upper), int(p%n_var), stat)) return
         high = upper
         p%upper = c_loc(high)
      end if
      if (present(maximize)) then
         if (misfit(self, 'maximize', size(maximize), int(p%n_obj), stat)) return
         flags = merge(1_c_int8_t, 0_c_int8_t, maximize)
         p%maximize = c_loc(flags)
      end if

      if (.not. present(path)) then
         status = moea_create(p, options, self%handle, error)
      else if (present(problem) .or. p%n_var + p%n_obj + p%n_constraints > 0) then
         status = moea_open(trim(path)//c_null_char, p, options, self%handle, error)
      else
         status = moea_open(trim(path)//c_null_char, options=options, optimizer=self%handle, error=error)
      end if
      if (failed(self, status, stat, moea_cause(error))) return
      if (failed(self, moea_describe(self%handle, p), stat)) return
      self%n_var = int(p%n_var)
      self%n_obj = int(p%n_obj)
      self%n_constraints = int(p%n_constraints)
   end subroutine

   subroutine study_close(self)
      class(moea_study), intent(inout) :: self
      call moea_destroy(self%handle)
      self%handle = c_null_ptr
   end subroutine

   integer(c_int) function tell_row(self, id, outputs, seconds)
      class(moea_study), intent(in) :: self
      integer(c_int64_t), intent(in), target :: id
      real(c_double), intent(in) :: outputs(:)
      real(c_double), intent(in), target, optional :: seconds
      real(c_double), target :: values(size(outputs) + 1) ! so that G has an address without constraints too
      type(moea_rows) :: row
      values(:size(outputs)) = outputs
      row = moea_rows(size=c_sizeof(row), n=1, ids=c_loc(id), F=c_loc(values), G=c_loc(values(self%n_obj + 1)))
      if (present(seconds)) row%seconds = c_loc(seconds)
      tell_row = moea_tell_rows(self%handle, row)
   end function

   ! Evaluates one design at a time, until max_evals are done in all or max_time seconds have passed. `reason` gets a
   ! MOEA_STOP_ value. It is an error if a check of the function fails.
   subroutine study_run(self, evaluate, max_evals, max_time, reason, stat)
      class(moea_study), intent(inout) :: self
      procedure(moea_evaluator) :: evaluate
      integer, intent(in) :: max_evals
      real(c_double), intent(in), optional :: max_time
      integer, intent(out), optional :: reason, stat
      integer(c_int64_t), parameter :: QUIET_NAN = int(z'7FF8000000000000', c_int64_t)
      real(c_double) :: x(self%n_var), outputs(self%n_obj + self%n_constraints)
      type(moea_budget) :: budget
      character(:), allocatable :: cause
      integer(c_int64_t) :: id(1), start, finish, rate
      integer(c_size_t) :: n
      integer(c_int) :: status, ending, why

      if (failed(self, moea_budget_init(budget, c_sizeof(budget)), stat)) return
      budget%max_evals = max(max_evals, 0)
      if (present(max_time)) budget%max_time = max_time
      if (failed(self, moea_begin_run(self%handle, 1_c_size_t, 0), stat)) return
      why = MOEA_STOP_NONE
      do
         status = moea_next(self%handle, budget, 1_c_size_t, x, id, n, why)
         if (status /= MOEA_OK .or. n == 0) exit
         outputs = transfer(QUIET_NAN, 0.0_c_double)
         call system_clock(start, rate)
         call evaluate(x, outputs)
         call system_clock(finish)
         status = tell_row(self, id(1), outputs, real(finish - start, c_double)/real(max(rate, 1_c_int64_t), c_double))
         if (status /= MOEA_OK) exit
      end do
      if (present(reason)) reason = why
      if (any(why == [MOEA_STOP_OUTAGE, MOEA_STOP_OTHER_FUNCTION, MOEA_STOP_DISTURBED])) status = MOEA_FUNCTION_FAILED
      cause = moea_cause(self%handle)
      ending = moea_end_run(self%handle)
      if (failed(self, status, stat, cause)) return
      if (failed(self, ending, stat)) return
   end subroutine

   ! The next design and its id, which is 0 if no new design can be found.
   subroutine study_ask(self, x, id, stat)
      class(moea_study), intent(inout) :: self
      real(c_double), intent(out) :: x(:)
      integer, intent(out) :: id
      integer, intent(out), optional :: stat
      integer(c_int64_t) :: ids(1)
      integer(c_size_t) :: n
      id = 0
      if (misfit(self, 'x', size(x), self%n_var, stat)) return
      if (failed(self, moea_ask_rows(self%handle, 1_c_size_t, X=x, ids=ids, count=n), stat)) return
      if (n > 0) id = int(ids(1))
   end subroutine

   subroutine study_tell(self, id, outputs, stat)
      class(moea_study), intent(inout) :: self
      integer, intent(in) :: id
      real(c_double), intent(in) :: outputs(:)
      integer, intent(out), optional :: stat
      if (misfit(self, 'outputs', size(outputs), self%n_obj + self%n_constraints, stat)) return
      if (failed(self, tell_row(self, int(id, c_int64_t), outputs), stat)) return
   end subroutine

   ! A column per design. `verdict` gets a MOEA_FRONT_ value.
   subroutine study_front(self, X, F, verdict, stat)
      class(moea_study), intent(inout) :: self
      real(c_double), allocatable, intent(out) :: X(:, :), F(:, :)
      integer(c_int), intent(out), optional :: verdict
      integer, intent(out), optional :: stat
      integer(c_size_t) :: room, n
      if (failed(self, moea_get_front(self%handle, 0_c_size_t, count=room), stat)) return
      allocate (X(self%n_var, room), F(self%n_obj, room))
      if (failed(self, moea_get_front(self%handle, room, X, F, count=n, verdict=verdict), stat)) return
      X = X(:, :min(n, room)) ! another process may have changed it
      F = F(:, :min(n, room))
   end subroutine

   ! The compromise of moea_get_pick. Only the verdict tells whether it is feasible.
   subroutine study_pick(self, x, f, weights, verdict, stat)
      class(moea_study), intent(inout) :: self
      real(c_double), intent(out) :: x(:), f(:)
      real(c_double), intent(in), optional :: weights(:)
      integer(c_int), intent(out), optional :: verdict
      integer, intent(out), optional :: stat
      if (misfit(self, 'x', size(x), self%n_var, stat)) return
      if (misfit(self, 'f', size(f), self%n_obj, stat)) return
      if (present(weights)) then
         if (misfit(self, 'weights', size(weights), self%n_obj, stat)) return
      end if
      if (failed(self, moea_get_pick(self%handle, weights, x, f, verdict=verdict), stat)) return
   end subroutine

   ! Name i among the variables, then the objectives, then the constraints; or '' if there is none.
   function study_name(self, i) result(name)
      class(moea_study), intent(in) :: self
      integer, intent(in) :: i
      character(:), allocatable :: name
      type(moea_problem) :: p
      type(c_ptr) :: lists(3)
      type(c_ptr), pointer :: list(:)
      integer :: sizes(3), k, place
      name = ''
      if (moea_problem_init(p, c_sizeof(p)) /= MOEA_OK) return
      if (moea_describe(self%handle, p) /= MOEA_OK) return
      lists = [p%var_names, p%obj_names, p%constraint_names]
      sizes = int([p%n_var, p%n_obj, p%n_constraints])
      do k = 1, 3
         place = i - sum(sizes(:k - 1))
         if (place < 1 .or. place > sizes(k) .or. .not. c_associated(lists(k))) cycle
         call c_f_pointer(lists(k), list, sizes(k:k))
         name = moea_text(list(place))
      end do
   end function

end module
