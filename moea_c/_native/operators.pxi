# What an engine is handed besides numbers: Python's repair, variation, precheck and estimate.

cdef class Operator:
    """A Python function for the core to call. Its exception waits here until the core has returned."""

    cdef object function, error

    def __cinit__(self, function):
        self.function = function

    cdef int call(self, size_t n, size_t n_var, const double *first, const double *second, uint64_t seed,
                  double *out) noexcept:
        try:
            more = () if second == NULL else (copy_rows(second, n, n_var), seed)
            result = self.function(copy_rows(first, n, n_var), *more)
            memcpy(out, doubles(result, n * n_var), n * n_var * sizeof(double))
        except BaseException as error:
            self.error = error
            return 1
        return 0

    cdef int raise_error(self) except -1:
        error, self.error = self.error, None
        if error is not None:
            raise error
        return 0


cdef class Precheck(Operator):
    cdef int test(self, size_t n, size_t n_var, const double *X, uint8_t *passes) noexcept:
        try:
            result = self.function(copy_rows(X, n, n_var))
            memcpy(passes, address(result, n), n)
        except BaseException as error:
            self.error = error
            return 1
        return 0


cdef class Estimator(Operator):
    cdef int estimate(self, size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                      double *G) noexcept:
        try:
            objectives, constraints = self.function(copy_rows(X, n, n_var), n_obj, n_constraints)
            memcpy(F, doubles(objectives, n * n_obj), n * n_obj * sizeof(double))
            if n_constraints:
                memcpy(G, doubles(constraints, n * n_constraints), n * n_constraints * sizeof(double))
        except BaseException as error:
            self.error = error
            return 1
        return 0


cdef class Poll(Operator):
    """Lets signal handlers run while the core thinks, and then calls the function, if there is one."""

    cdef clock_t last

    cdef int run(self) noexcept:
        try:
            PyErr_CheckSignals()
            if self.function is not None:
                self.function()
        except BaseException as error:
            self.error = error
            return 1
        return 0


cdef int call_poll(void *poll) noexcept nogil:
    # Taking the GIL may mean a wait for another thread, so it is done only 20 times a second.
    cdef clock_t now = clock()
    if 0 <= now - (<Poll>poll).last < CLOCKS_PER_SEC // 20:
        return 0
    (<Poll>poll).last = now
    with gil:
        return (<Poll>poll).run()


cdef object copy_rows(const double *values, size_t n, size_t width):
    rows = empty((n, width))
    memcpy(doubles(rows, n * width), values, n * width * sizeof(double))
    return rows


cdef int call_repair(size_t n, size_t n_var, double *X, void *operator) noexcept with gil:
    return (<Operator>operator).call(n, n_var, X, NULL, 0, X)


cdef int call_variation(size_t n, size_t n_var, const double *first, const double *second, uint64_t seed,
                        double *children, void *operator) noexcept with gil:
    return (<Operator>operator).call(n, n_var, first, second, seed, children)


cdef int call_precheck(size_t n, size_t n_var, const double *X, uint8_t *passes, void *operator) noexcept with gil:
    return (<Precheck>operator).test(n, n_var, X, passes)


cdef int call_estimate(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                       double *G, void *operator) noexcept with gil:
    return (<Estimator>operator).estimate(n, n_var, n_obj, n_constraints, X, F, G)
