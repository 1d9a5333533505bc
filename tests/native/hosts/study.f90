! The tests of the type moea_study. They end with an error that no `stat` takes.
module solver
   use moea
   implicit none
contains
   subroutine beam(x, outputs)
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(inout) :: outputs(:)
      if (x(1) < 4.5d0) outputs = [x(1)*x(2), x(1)*x(2)**3, x(2) - 4*x(1)]
   end subroutine

   subroutine other_beam(x, outputs)
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(inout) :: outputs(:)
      call beam(x/2, outputs)
   end subroutine
end module

program tests
   use solver
   implicit none
   type(moea_study) :: study
   type(moea_options) :: options
   type(moea_problem) :: problem
   type(moea_progress) :: progress
   character(40) :: path = 'a beam.moea'
   real(c_double) :: x(2), f(2)
   real(c_double), allocatable :: designs(:, :), front(:, :)
   integer :: stat, reason, verdict, id

   call study%open(path, stat=stat)
   if (stat /= MOEA_FILE_ERROR .or. index(study%message, 'a beam.moea') == 0) error stop 1
   call study%open(path, ['w', 'h'], [1d0], [5d0, 10d0], ['f'], stat=stat)
   if (stat /= MOEA_INVALID .or. study%message /= 'lower must have size 2; got 1') error stop 2

   if (moea_options_init(options, c_sizeof(options), MOEA_NSGA2) /= MOEA_OK) error stop 3
   call study%open(path, ['width ', 'height'], [1d0, 1d0], [5d0, 10d0], ['area     ', 'stiffness'], ['slender'], &
                   maximize=[.false., .true.], options=options)
   call study%run(beam, 300, reason=reason)
   progress%size = c_sizeof(progress)
   if (moea_get_progress(study%handle, progress) /= MOEA_OK) error stop 4
   if (moea_text(moea_stop_name(reason)) /= 'evals' .or. progress%n_evals /= 300 .or. progress%n_failed == 0) error stop 5

   call study%open(path)
   if (study%name(1)//study%name(4)//study%name(5)//study%name(6) /= 'widthstiffnessslender') error stop 6
   call study%front(designs, front, verdict)
   call study%pick(x, f, [0d0, 1d0])
   if (verdict /= MOEA_FRONT_FOUND .or. size(front, 2) < 10 .or. f(2) < maxval(front(2, :))) error stop 7
   call study%run(other_beam, 400, stat=stat)
   if (stat /= MOEA_FUNCTION_FAILED .or. index(study%message, 'again') == 0) error stop 8
   call study%run(beam, huge(0), 0.02d0, reason)
   if (reason /= MOEA_STOP_TIME) error stop 9

   if (moea_problem_init(problem, c_sizeof(problem)) /= MOEA_OK) error stop 10
   problem%n_obj = 2
   call study%open(lower=[0d0, 0d0], upper=[1d0, 1d0], problem=problem)
   call study%ask(x, id)
   call study%tell(id, [3d0, 4d0])
   call study%pick(x, f)
   if (id /= 1 .or. nint(sum(f)) /= 7) error stop 11
   call study%tell(id, [3d0])
end program
