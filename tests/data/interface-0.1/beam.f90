! Ask and tell from Fortran: a cantilever's section, for the least area and the least deflection.
program beam
   use moea
   implicit none
   integer(c_size_t), parameter :: batch = 40
   real(c_double), target :: lower(2) = [1, 1], upper(2) = [5, 10]
   real(c_double) :: X(2, batch), F(2, batch), G(1, batch)   ! a column per design
   type(moea_problem) :: problem
   type(moea_options) :: options
   type(moea_error) :: error
   type(c_ptr) :: optimizer
   integer(c_size_t) :: n, i
   integer :: generation

   if (moea_problem_init(problem, c_sizeof(problem)) /= MOEA_OK) error stop 'the module does not match the library'
   problem%n_var = 2
   problem%n_obj = 2
   problem%n_constraints = 1
   problem%lower = c_loc(lower)
   problem%upper = c_loc(upper)

   if (moea_options_init(options, c_sizeof(options), MOEA_NSGA2) /= MOEA_OK) error stop 'the module does not match'
   options%pop_size = batch
   options%seed = 1
   if (moea_create(problem, options, optimizer, error) /= MOEA_OK) error stop moea_cause(error)

   do generation = 1, 50
      call check(moea_ask(optimizer, batch, X, n))
      F(1, :n) = X(1, :n)*X(2, :n)
      F(2, :n) = 1/(F(1, :n)*X(2, :n)*X(2, :n))
      G(1, :n) = X(2, :n) - 4*X(1, :n)   ! not too slender
      call check(moea_tell(optimizer, n, X, F, G))
   end do

   call check(moea_get_front(optimizer, batch, X, F, count=n))
   print '(a)', '# width, height, area, deflection'
   print '(4es25.16e3)', (X(:, i), F(:, i), i=1, n)
   call moea_destroy(optimizer)

contains

   subroutine check(status)
      integer(c_int), intent(in) :: status
      if (status /= MOEA_OK) error stop moea_cause(optimizer)
   end subroutine

end program
