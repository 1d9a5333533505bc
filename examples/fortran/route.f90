! The order of four stops, a van from three sizes, and two shares of a day that sum to 1.
module depot
   use moea
   implicit none
contains
   ! A round trip is the same in both directions, so only one of them is evaluated.
   integer(c_int) function one_way_round(n, n_var, X, user_data) bind(c)
      integer(c_size_t), value :: n, n_var
      real(c_double), intent(inout) :: X(n_var, n)
      type(c_ptr), value :: user_data
      integer(c_size_t) :: i
      do i = 1, n
         if (X(1, i) > X(4, i)) X(1:4, i) = X(4:1:-1, i)
      end do
      one_way_round = 0
   end function
end module

program route
   use depot
   implicit none
   integer, parameter :: n_var = 7
   real(c_double), target :: lower(n_var) = 0, upper(n_var) = [3, 3, 3, 3, 0, 1, 1], vans(3) = [2d0, 3.5d0, 7.5d0]
   real(c_double), target :: shares(n_var) = [0, 0, 0, 0, 0, 1, 1], one(1) = 1
   integer(c_int8_t), target :: kinds(n_var) = MOEA_KIND_NUMBER
   integer(c_size_t), target :: n_options(n_var) = [0, 0, 0, 0, 3, 0, 0]
   real(c_double) :: X(n_var, 100), F(2, 100), way
   type(moea_problem) :: problem
   type(moea_options) :: options
   type(c_ptr) :: optimizer
   integer(c_size_t) :: n
   integer :: i

   call check(moea_problem_init(problem, c_sizeof(problem)))
   kinds(1:4) = MOEA_KIND_PERMUTATION
   kinds(5) = MOEA_KIND_ORDERED_CHOICE
   problem%n_var = n_var; problem%n_obj = 2
   problem%lower = c_loc(lower); problem%upper = c_loc(upper); problem%kind = c_loc(kinds)
   problem%n_options = c_loc(n_options); problem%options = c_loc(vans)
   problem%n_linear = 1; problem%linear = c_loc(shares)
   problem%linear_lower = c_loc(one); problem%linear_upper = c_loc(one)
   call check(moea_options_init(options, c_sizeof(options), MOEA_DEFAULT))
   options%expected_evals = 1000
   call check(moea_create(problem, options, optimizer))
   call check(moea_set_repair(optimizer, c_funloc(one_way_round), c_null_ptr))

   do i = 1, int(options%expected_evals)
      call check(moea_ask(optimizer, 1_c_size_t, X, n))
      way = sum(abs(X(2:4, 1) - X(1:3, 1)))
      F(:, 1) = [way*X(5, 1) + X(6, 1), way/X(5, 1) + X(7, 1)] ! fuel and hours
      call check(moea_tell(optimizer, n, X, F))
   end do

   call check(moea_get_front(optimizer, 100_c_size_t, X, F, count=n))
   print '(7es25.17)', X(:, :n)
   call moea_destroy(optimizer)
contains
   subroutine check(status)
      integer(c_int), intent(in) :: status
      if (status /= MOEA_OK) error stop 'moea failed'
   end subroutine
end program
