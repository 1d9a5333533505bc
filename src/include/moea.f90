! The Fortran interface to moea: ask and tell, results and the study's file. moea.h documents each name.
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
      enumerator :: MOEA_AUTO = -1
   end enum

   integer(c_int64_t), parameter :: MOEA_CHECK = huge(0_c_int64_t)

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
   end type

   type, bind(c) :: moea_budget
      integer(c_size_t) :: size
      integer(c_int64_t) :: max_evals, max_generations
      real(c_double) :: tol
   end type

   ! Your own operators: pass c_funloc() of such a function to moea_set_repair, _variation or _precheck.
   abstract interface
      integer(c_int) function moea_repair_function(n, n_var, X, user_data) bind(c)
         import
         integer(c_size_t), value :: n, n_var
         real(c_double), intent(inout) :: X(n_var, n)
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
   ! array, leave the argument out. A path ends in c_null_char.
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
         type(moea_options), intent(in) :: options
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
   end interface

   ! The cause of a failure as a Fortran string, from an optimiser or from a moea_error.
   interface moea_cause
      module procedure cause_of_error, cause_of_optimizer
   end interface
   private :: cause_of_error, cause_of_optimizer, text_of

contains

   function text_of(characters) result(text)
      character(kind=c_char), intent(in) :: characters(*)
      character(:), allocatable :: text
      text = ''
      do while (characters(len(text) + 1) /= c_null_char)
         text = text//characters(len(text) + 1)
      end do
   end function

   function cause_of_error(error) result(text)
      type(moea_error), intent(in) :: error
      character(:), allocatable :: text
      text = text_of(error%message)
   end function

   function cause_of_optimizer(optimizer) result(text)
      type(c_ptr), intent(in) :: optimizer
      character(:), allocatable :: text
      character(kind=c_char), pointer :: characters(:)
      interface
         type(c_ptr) function moea_message(handle) bind(c)
            import
            type(c_ptr), value :: handle
         end function
      end interface
      call c_f_pointer(moea_message(optimizer), characters, [512])
      text = text_of(characters)
   end function

end module
