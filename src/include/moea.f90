! The Fortran interface to moea: ask and tell, results and saving. moea.h documents each name.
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
      enumerator :: MOEA_REGION_NONE = 0, MOEA_REGION_LIMITS, MOEA_REGION_FRACTIONS
      enumerator :: MOEA_SIDE_INTERNAL = 0, MOEA_SIDE_EXTERNAL
      enumerator :: MOEA_ADAPTIVE = 0, MOEA_NSGA2, MOEA_PARETO_DE, MOEA_MOCS, MOEA_SHARING_GA, MOEA_SPEA2
      enumerator :: MOEA_PESA2, MOEA_PAES, MOEA_SURROGATE, MOEA_NSGA3, MOEA_MOEAD, MOEA_PDE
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
      enumerator :: MOEA_AUTO = -1
   end enum

   type, bind(c) :: moea_error
      character(kind=c_char) :: message(256) = c_null_char
   end type

   ! Set the pointers with c_loc(): of real(c_double) arrays, integer(c_int8_t) for the flags and kinds, and
   ! integer(c_size_t) for n_options. A linear constraint is a column: linear(n_var, n_linear).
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
      integer(c_int64_t) :: pesa2_grid, paes_depth, moead_neighbors
   end type

   type, bind(c) :: moea_progress
      integer(c_size_t) :: size
      integer(c_int64_t) :: n_evals, n_failed, n_generations, n_pending
      real(c_double) :: movement
      integer(c_int64_t) :: batch, n_conflicts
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
   ! array, leave the argument out.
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
      call c_f_pointer(moea_message(optimizer), characters, [256])
      text = text_of(characters)
   end function

end module
