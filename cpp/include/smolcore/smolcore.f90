! The C interface of smolcore.h for Fortran 2018. Compile this file with the host.
! An array cells(nodes, count) has the layout that smolcore_advance wants.
module smolcore
  use, intrinsic :: iso_c_binding, only: c_char, c_double, c_funptr, c_int, c_int64_t, c_ptr
  implicit none
  private :: c_char, c_double, c_funptr, c_int, c_int64_t, c_ptr

  integer, parameter :: smolcore_message_size = 512
  integer(c_int), parameter :: smolcore_ok = 0, smolcore_invalid_argument = 1, &
    smolcore_cells_failed = 2, smolcore_out_of_memory = 3, smolcore_other_error = 4

  ! Pass c_funloc of such a function as `kernel`.
  abstract interface
    real(c_double) function smolcore_kernel(x, y, context) bind(c)
      import
      real(c_double), value :: x, y
      type(c_ptr), value :: context
    end function
  end interface

  ! A message ends at its first c_null_char.
  interface
    integer(c_int) function smolcore_create_geometric(solver, kernel, context, x_min, x_max, &
                                                      per_decade, message) bind(c)
      import
      type(c_ptr), intent(out) :: solver
      type(c_funptr), value :: kernel
      type(c_ptr), value :: context
      real(c_double), value :: x_min, x_max, per_decade
      character(kind=c_char), intent(out), optional :: message(smolcore_message_size)
    end function

    integer(c_int) function smolcore_create_discrete(solver, kernel, context, n, unit, &
                                                     message) bind(c)
      import
      type(c_ptr), intent(out) :: solver
      type(c_funptr), value :: kernel
      type(c_ptr), value :: context
      integer(c_int64_t), value :: n
      real(c_double), value :: unit
      character(kind=c_char), intent(out), optional :: message(smolcore_message_size)
    end function

    integer(c_int) function smolcore_create_uniform(solver, kernel, context, length, n, &
                                                    message) bind(c)
      import
      type(c_ptr), intent(out) :: solver
      type(c_funptr), value :: kernel
      type(c_ptr), value :: context
      real(c_double), value :: length
      integer(c_int64_t), value :: n
      character(kind=c_char), intent(out), optional :: message(smolcore_message_size)
    end function

    subroutine smolcore_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    integer(c_int64_t) function smolcore_size(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end function

    subroutine smolcore_nodes(solver, x, weights) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out), optional :: x(*), weights(*)
    end subroutine

    integer(c_int) function smolcore_advance(solver, cells, count, dt, rates, rtol, threads, &
                                             failed, message) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout) :: cells(*)
      integer(c_int64_t), value :: count
      real(c_double), value :: dt
      real(c_double), intent(in), optional :: rates(*)
      real(c_double), value :: rtol
      integer(c_int), value :: threads
      integer(c_int), intent(out), optional :: failed(*)
      character(kind=c_char), intent(out), optional :: message(smolcore_message_size)
    end function
  end interface
end module
