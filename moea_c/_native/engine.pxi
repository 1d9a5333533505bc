# The handle of a study, with a method for each public call. It has no lock of its own: Optimizer holds one.
# Calls that change a study release the GIL, since they may wait for its file.


cdef class Budget:
    cdef c.moea_budget value

    def __cinit__(self, uint64_t max_evals, uint64_t max_generations, double tol):
        c.moea_budget_init(&self.value, sizeof(self.value))
        self.value.max_evals, self.value.max_generations, self.value.tol = max_evals, max_generations, tol


cdef inline c.moea_rows no_rows(size_t n) noexcept nogil:
    return c.moea_rows(sizeof(c.moea_rows), n, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)


cdef inline int64_t *wholes(array, size_t count) except? NULL:
    return <int64_t *>address(array, count * sizeof(int64_t))


cdef class Engine:
    cdef c.moea_optimizer *handle
    cdef size_t n_var, n_obj, n_constraints
    cdef Operator repair, variation, precheck, poll, estimate
    cdef Team team
    cdef bytes last_asked  # a copy of those designs, which need no check when they come back

    def __dealloc__(self):
        dismiss(&self.team)
        c.moea_destroy(self.handle)

    cdef int check(self, c.moea_status status) except -1:
        dismiss(&self.team)
        if status == c.MOEA_FUNCTION_FAILED:
            for operator in (self.repair, self.variation, self.precheck, self.poll, self.estimate):
                if operator is not None:
                    (<Operator>operator).raise_error()
        return check_error(status, c.moea_get_error(self.handle)) if status else 0

    cdef c.moea_problem describe(self) except *:
        """Its arrays are valid until the next call."""
        cdef c.moea_problem p
        c.moea_problem_init(&p, sizeof(p))
        self.check(c.moea_describe(self.handle, &p, NULL))
        self.n_var, self.n_obj, self.n_constraints = p.n_var, p.n_obj, p.n_constraints
        return p

    cdef Engine made(self, c.moea_status status, const c.moea_error *error):
        check_error(status, error)
        self.describe()
        self.set_poll(None)
        cdef c.moea_options options = self.read_options()
        if options.model_evals > 0 or options.pop_size >= c.MOEA_THREADED_POP_SIZE:
            self.check(c.moea_set_parallel(self.handle, count_threads(), run_in_parallel, &self.team))
        return self

    # ---- Opening and saving ----

    @staticmethod
    def create(dict problem, dict settings, path=None):
        """With a path, it makes or resumes that file."""
        cdef c.moea_problem p
        cdef c.moea_options options = options_from(settings)
        cdef c.moea_error error
        cdef Engine self = Engine.__new__(Engine)
        cdef Texts name = Texts([path and os.fsencode(path)], 1)
        _names = fill_problem(&p, problem)
        with nogil:
            status = (c.moea_open(name.data[0], &p, &options, &self.handle, &error) if name.data[0]
                      else c.moea_create(&p, &options, &self.handle, &error))
        return self.made(status, &error)

    @staticmethod
    def load(bytes data not None):
        cdef const char *start = data
        cdef size_t length = len(data)
        cdef c.moea_error error
        cdef Engine self = Engine.__new__(Engine)
        with nogil:
            status = c.moea_load(start, length, &self.handle, &error)
        return self.made(status, &error)

    def change(self, dict problem, dict settings):
        cdef c.moea_problem p
        cdef c.moea_options options = options_from(settings)
        _names = fill_problem(&p, problem)
        with nogil:
            status = c.moea_change(self.handle, &p, &options)
        self.describe()
        self.check(status)

    def save(self):
        cdef size_t length = 0
        self.check(c.moea_save(self.handle, NULL, 0, &length))
        data = PyBytes_FromStringAndSize(NULL, length)
        cdef char *buffer = PyBytes_AsString(data)
        with nogil:
            status = c.moea_save(self.handle, buffer, length, &length)
        self.check(status)
        return data

    def save_to(self, path):
        cdef Texts name = Texts([os.fsencode(path)], 1)
        with nogil:
            status = c.moea_save_to(self.handle, name.data[0])
        self.check(status)

    # ---- The problem and the caller's functions ----

    @property
    def sizes(self):
        return self.n_var, self.n_obj, self.n_constraints

    @property
    def settings(self):
        return self.read_options()

    cdef c.moea_options read_options(self) except *:
        cdef c.moea_options options
        c.moea_options_init(&options, sizeof(options), c.MOEA_NSGA2)
        self.check(c.moea_describe(self.handle, NULL, &options))
        return options

    def problem(self):
        cdef c.moea_problem p = self.describe()
        return read_problem(&p)

    @property
    def note(self):
        return <bytes>c.moea_get_note(self.handle)

    @note.setter
    def note(self, bytes note not None):
        cdef const char *text = note
        with nogil:
            status = c.moea_set_note(self.handle, text)
        self.check(status)

    @property
    def advice(self):
        return decoded(c.moea_get_advice(self.handle))

    @property
    def message(self):
        return decoded(c.moea_message(self.handle))

    def set_repair(self, function):
        cdef Operator wrapped = Operator(function)
        with nogil:
            status = c.moea_set_repair(self.handle, call_repair, <void *>wrapped)
        self.repair = wrapped
        self.check(status)

    def set_variation(self, function):
        cdef Operator wrapped = Operator(function)
        self.check(c.moea_set_variation(self.handle, call_variation, <void *>wrapped))
        self.variation = wrapped

    def set_precheck(self, function):
        before, self.precheck = self.precheck, None if function is None else Precheck(function)
        cdef c.moea_precheck_function call = NULL
        if function is not None:
            call = call_precheck
        with nogil:
            status = c.moea_set_precheck(self.handle, call, <void *>self.precheck)
        try:
            self.check(status)
        except BaseException:
            self.precheck = before
            raise

    def set_estimate(self, function, int64_t max_estimates):
        cdef Estimator wrapped = Estimator(function)
        self.check(c.moea_set_estimate(self.handle, call_estimate, <void *>wrapped, max_estimates))
        self.estimate = wrapped

    def agreement(self):
        """The number of estimates, and their agreement with each output."""
        cdef uint64_t count = 0
        cdef size_t n_outputs = self.n_obj + self.n_constraints
        shares = empty(n_outputs)
        self.check(c.moea_get_agreement(self.handle, &count, doubles(shares, n_outputs)))
        return count, shares

    def set_poll(self, function):
        """An exception of the function ends a long ask, which then has changed nothing."""
        poll = Poll(function)
        self.check(c.moea_set_poll(self.handle, call_poll, <void *>poll))
        self.poll = poll

    # ---- Designs and values from outside ----

    def fits(self, X):
        """For each design, a FIT_ value, its culprit, and the nearest values that its variables take."""
        cdef size_t n = len(X)
        kinds, culprits, nearest = empty(n, uint8), empty(n, uintp), empty((n, self.n_var))
        self.check(c.moea_get_fits(self.handle, n, doubles(X, n * self.n_var), <uint8_t *>address(kinds, n),
                                   <size_t *>address(culprits, n * sizeof(size_t)), doubles(nearest, n * self.n_var)))
        return kinds, culprits, nearest

    def snapped(self, X):
        """A checked copy of designs, with the values that were rounded out of their variables put back."""
        cdef size_t n = len(X)
        snapped = empty((n, self.n_var))
        self.check(c.moea_snap(self.handle, n, doubles(X, n * self.n_var), doubles(snapped, n * self.n_var)))
        return snapped

    def judge(self, F, G):
        cdef size_t n = len(F)
        status = empty(n, uint8)
        self.check(c.moea_judge(self.handle, n, doubles(F, n * self.n_obj), doubles(G, n * self.n_constraints),
                                <uint8_t *>address(status, n)))
        return status

    # ---- Asking and telling ----

    def start_from(self, X):
        cdef size_t n = len(X)
        cdef const double *x = doubles(X, n * self.n_var)
        with nogil:
            status = c.moea_start_from(self.handle, n, x, NULL, NULL)
        self.check(status)

    def batch_size(self):
        return c.moea_batch_size(self.handle)

    def ask(self, size_t n, fixed=None, ids=None):
        """`ids` is None, or an array that gets those of the designs."""
        cdef size_t count = 0
        X = empty((n, self.n_var))
        cdef double *x = doubles(X, n * self.n_var)
        cdef const double *values = doubles(fixed, self.n_var)
        cdef int64_t *numbers = wholes(ids, n)
        with nogil:
            status = c.moea_ask_rows(self.handle, n, values, x, numbers, &count)
        self.check(status)
        self.last_asked = PyBytes_FromStringAndSize(<char *>x, count * self.n_var * sizeof(double))
        return X if count == n else X[:count]

    cdef int tell_rows(self, const c.moea_rows *rows) except -1:
        with nogil:
            status = c.moea_tell_rows(self.handle, rows)
        return self.check(status)

    def tell(self, X, F, G, extras=None, seconds=None, ids=None, status=None, errors=None, J=None):
        """The fields of `Evaluations`, and derivatives. `seconds` may also be one float, which the designs share."""
        cdef size_t n = len(X if ids is None else ids), i
        cdef c.moea_rows rows = no_rows(n)
        rows.X, rows.F = doubles(X, n * self.n_var), doubles(F, n * self.n_obj)
        rows.G, rows.ids = doubles(G, n * self.n_constraints), wholes(ids, n)
        rows.status = <uint8_t *>address(status, n)
        rows.J = doubles(J, n * (self.n_obj + self.n_constraints) * self.n_var)
        times = empty(n) if type(seconds) is float else seconds
        rows.seconds = doubles(times, n)
        cdef double each = <double>seconds / max(n, 1) if times is not seconds else 0
        for i in range(n if times is not seconds else 0):
            rows.seconds[i] = each
        if extras is not None or errors is not None:
            texts = Texts(extras, n), Texts(errors, n)
            rows.extras, rows.errors = (<Texts>texts[0]).data, (<Texts>texts[1]).data
        self.tell_rows(&rows)

    def tell_matrices(self, X, F, G):
        """Tells them if they are plain matrices of the right shapes, and all the designs count. Returns whether so."""
        cdef Py_ssize_t n = -1
        cdef c.moea_rows rows = no_rows(0)
        rows.X, rows.F = as_matrix(X, &n, self.n_var), as_matrix(F, &n, self.n_obj)
        rows.G, rows.n = as_matrix(G, &n, self.n_constraints), n
        if rows.X == NULL or rows.F == NULL or (rows.G == NULL if self.n_constraints else G is not None):
            return False
        cdef size_t size = n * self.n_var * sizeof(double)
        asked = self.last_asked or b""
        is_as_asked = len(asked) == size and memcmp(rows.X, <char *>asked, size) == 0
        if n and not is_as_asked and self.fits(X)[0].max() > c.MOEA_FIT_CLOSE:
            return False
        self.tell_rows(&rows)
        return True

    def wants_jac(self, ids):
        """A flag for each of these ids: whether the search has a use for its derivatives."""
        cdef size_t n = len(ids)
        wanted = empty(n, bool)
        self.check(c.moea_wants_jac(self.handle, n, wholes(ids, n), <uint8_t *>address(wanted, n)))
        return wanted

    def recall(self):
        with nogil:
            status = c.moea_recall(self.handle)
        self.check(status)

    # ---- A run ----

    def begin_run(self, size_t n_workers, bint is_asynchronous):
        with nogil:
            status = c.moea_begin_run(self.handle, n_workers, is_asynchronous)
        self.check(status)

    def end_run(self):
        with nogil:
            status = c.moea_end_run(self.handle)
        self.check(status)

    def next(self, Budget budget not None, size_t n=0):
        """At most n designs, or else the rest of the batch; their ids; and a STOP_ value."""
        cdef size_t count = 0
        cdef int stop = 0
        n = min(n or c.moea_batch_size(self.handle), budget.value.max_evals or 1)
        X, ids = empty((n, self.n_var)), empty(n, int64)
        cdef double *x = doubles(X, n * self.n_var)
        cdef int64_t *numbers = wholes(ids, n)
        with nogil:
            status = c.moea_next(self.handle, &budget.value, n, x, numbers, &count, &stop)
        self.check(status)
        return (X, ids, stop) if count == n else (X[:count], ids[:count], stop)

    def run(self, size_t function, size_t user_data, Budget budget not None, size_t most):
        """Makes up to so many of the run's next evaluations with a compiled function. Returns their number, and a
        STOP_ value."""
        cdef c.moea_options options = self.read_options()
        cdef size_t room = min(most, max(c.moea_batch_size(self.handle), <size_t>options.pop_size)), done = 0, i
        cdef size_t n_var = self.n_var, n_obj = self.n_obj, n_constraints = self.n_constraints
        cdef c.moea_rows rows = no_rows(0)
        cdef c.moea_status status = c.MOEA_OK
        cdef int stop = 0, code = 0
        cdef double start, each
        arrays = empty((room, n_var)), empty(room * n_obj), empty(room * n_constraints), empty(room), empty(room, int64)
        cdef double *x = doubles(arrays[0], room * n_var)
        rows.F, rows.G = doubles(arrays[1], room * n_obj), doubles(arrays[2], room * n_constraints)
        rows.seconds, rows.ids = doubles(arrays[3] if options.history else None, room), wholes(arrays[4], room)
        with nogil:
            while done < most and not status:
                status = c.moea_next(self.handle, &budget.value, min(room, most - done), x, rows.ids, &rows.n, &stop)
                dismiss(&self.team)
                if status or rows.n == 0:
                    break
                for i in range(rows.n * n_obj):
                    rows.F[i] = NAN
                for i in range(rows.n * n_constraints):
                    rows.G[i] = NAN
                start = now() if rows.seconds else 0
                code = (<c.moea_function><void *>function)(rows.n, n_var, n_obj, n_constraints, x, rows.F, rows.G,
                                                           <void *>user_data)
                if code:
                    break
                each = max(now() - start, 0.0) / rows.n if rows.seconds else 0
                for i in range(rows.n if rows.seconds else 0):
                    rows.seconds[i] = each
                status = c.moea_tell_rows(self.handle, &rows)
                done += rows.n
        if code:
            raise RuntimeError(f"the function returned {code}")
        self.check(status)
        return done, stop

    # ---- Reading ----

    cdef c.moea_progress read_progress(self) except *:
        cdef c.moea_progress now
        now.size = sizeof(now)
        self.check(c.moea_get_progress(self.handle, &now))
        return now

    def progress(self):
        return self.read_progress()

    def counts(self):
        """The most used part of `progress`: n_evals, n_generations, n_failed and n_pending."""
        cdef c.moea_progress now = self.read_progress()
        return now.n_evals, now.n_generations, now.n_failed, now.n_pending

    cpdef size_t count(self, int part) except? 0:
        cdef size_t count = 0
        cdef c.moea_rows rows = no_rows(0)
        with nogil:
            status = c.moea_get_rows(self.handle, part, &rows, &count, NULL)
        self.check(status)
        return count

    cdef tuple read(self, int part, size_t n, c.moea_rows rows, int *verdict):
        """None if the part has more than n rows, as it may once another process has written."""
        cdef size_t count = 0
        X, F, G = empty((n, self.n_var)), empty((n, self.n_obj)), empty((n, self.n_constraints))
        seconds, ids, statuses, pointers = empty(n), empty(n, int64), empty(n, uint8), empty(2 * n, uintp)
        rows.X, rows.F = doubles(X, n * self.n_var), doubles(F, n * self.n_obj)
        rows.G, rows.seconds, rows.ids = doubles(G, n * self.n_constraints), doubles(seconds, n), wholes(ids, n)
        rows.status, rows.extras = <uint8_t *>address(statuses, n), texts_of(pointers, 2 * n)
        rows.errors = rows.extras + n
        with nogil:
            status = c.moea_get_rows(self.handle, part, &rows, &count, verdict)
        self.check(status)
        if count > n:
            return None
        return (X[:count], F[:count], G[:count], listed(rows.extras, count, False), seconds[:count], ids[:count],
                statuses[:count], listed(rows.errors, count, True))

    def rows(self, int part):
        """The fields of `Evaluations`, for any part but the front."""
        rows = None
        while rows is None:
            n = self.count(part)
            rows = self.read(part, n, no_rows(n), NULL)
        return rows

    def front(self):
        """The same for the front; its verdict; and if it is noisy, the standard errors of F and G and the counts."""
        cdef size_t n = self.read_options().pop_size
        cdef c.moea_rows rows = no_rows(n)
        cdef int verdict = 0
        noise = empty((n, self.n_obj)), empty((n, self.n_constraints)), empty(n, int64)
        rows.F_error, rows.G_error = doubles(noise[0], n * self.n_obj), doubles(noise[1], n * self.n_constraints)
        rows.counts = <uint64_t *>wholes(noise[2], n)
        function, self.poll.function = self.poll.function, None  # a signal may end this, but no limit of a run
        try:
            front = self.read(c.MOEA_PART_FRONT, n, rows, &verdict)
        finally:
            self.poll.function = function
        return front, verdict, [part[: len(front[0])] for part in noise] if self.describe().noisy == 1 else None

    def trace(self):
        """The evaluations and the objectives of each row of the samples, and whether the front still advances."""
        cdef size_t n = 0, room = 0
        cdef int advancing = 0
        while True:
            n_evals, F = empty(room, int64), empty((room, self.n_obj))
            self.check(c.moea_get_trace(self.handle, room, <uint64_t *>wholes(n_evals, room),
                                        doubles(F, room * self.n_obj), &n))
            if n == room:
                break
            room = n
        self.check(c.moea_is_advancing(self.handle, &advancing))
        return n_evals, F, None if advancing < 0 else advancing > 0

    def limits(self):
        if self.describe().region == c.MOEA_REGION_NONE:
            return None
        limits = empty(self.n_obj)
        self.check(c.moea_get_limits(self.handle, doubles(limits, self.n_obj)))
        return limits
