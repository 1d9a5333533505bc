# The optimiser's handle. It has no lock of its own: Optimizer holds one.

from zlib import crc32


cdef object checksum(const double *values, size_t count, start=0):
    return crc32(copy_rows(values, 1, count) + 0.0, start) if count else start


cdef class Budget:
    cdef c.moea_budget value

    def __cinit__(self, uint64_t max_evals, uint64_t max_generations, double tol):
        c.moea_budget_init(&self.value, sizeof(self.value))
        self.value.max_evals, self.value.max_generations, self.value.tol = max_evals, max_generations, tol


cdef class Engine:
    cdef c.moea_optimizer *handle
    cdef c.moea_problem problem
    cdef c.moea_options options
    cdef Operator repair, variation, precheck, poll
    cdef Team team

    def __dealloc__(self):
        c.moea_destroy(self.handle)

    cdef int check(self, c.moea_status status) except -1:
        if status == c.MOEA_FUNCTION_FAILED:
            for operator in (self.repair, self.variation, self.precheck, self.poll):
                if operator is not None:
                    (<Operator>operator).raise_error()
        return check(status, c.moea_message(self.handle))

    cdef Engine described(self):
        c.moea_problem_init(&self.problem, sizeof(self.problem))
        c.moea_options_init(&self.options, sizeof(self.options), c.MOEA_NSGA2)
        self.check(c.moea_describe(self.handle, &self.problem, &self.options))
        self.set_poll(None)
        if self.options.algorithm == c.MOEA_SURROGATE:
            self.check(c.moea_set_parallel(self.handle, count_threads(), run_in_parallel, &self.team))
        return self

    @staticmethod
    def create(dict problem, dict settings):
        cdef c.moea_problem p
        c.moea_problem_init(&p, sizeof(p))
        p.n_var, p.n_obj = len(problem["lower"]), problem["n_obj"]
        p.n_constraints, p.n_equalities = problem["n_constraints"], problem["n_equalities"]
        p.equality_tol = problem["equality_tol"]
        p.lower, p.upper = doubles(problem["lower"], p.n_var), doubles(problem["upper"], p.n_var)
        p.integer = <uint8_t *>address(problem.get("integrality"), p.n_var)
        p.maximize = <uint8_t *>address(problem["maximize"], p.n_obj)
        if "region" in problem:
            p.region, p.side, p.warmup = problem["region"], problem["side"], problem["warmup"]
            p.limits = doubles(problem["limits"], p.n_obj)
        p.kind = <uint8_t *>address(problem.get("kind"), p.n_var)
        p.log_scale = <uint8_t *>address(problem.get("log_scale"), p.n_var)
        p.step = doubles(problem.get("step"), p.n_var)
        p.n_options = <size_t *>address(problem.get("n_options"), p.n_var * sizeof(size_t))
        p.options = doubles(problem.get("options"), 0 if p.n_options == NULL else problem["n_options"].sum())
        p.n_linear = len(problem.get("linear", ()))
        p.linear = doubles(problem.get("linear"), p.n_linear * p.n_var)
        p.linear_lower = doubles(problem.get("linear_lower"), p.n_linear)
        p.linear_upper = doubles(problem.get("linear_upper"), p.n_linear)
        p.noisy = problem.get("noisy", 0)
        p.n_directions = len(problem.get("directions", ()))
        p.directions = doubles(problem.get("directions"), p.n_directions * p.n_obj)
        p.output_lower = doubles(problem.get("output_lower"), p.n_obj + p.n_constraints)
        p.output_upper = doubles(problem.get("output_upper"), p.n_obj + p.n_constraints)
        cdef c.moea_options options = options_from(settings)
        cdef c.moea_error error
        cdef Engine self = Engine.__new__(Engine)
        check(c.moea_create(&p, &options, &self.handle, &error), error.message)
        return self.described()

    @staticmethod
    def load(bytes data not None, int64_t batch=0):
        cdef const char *start = data
        cdef size_t length = len(data)
        cdef c.moea_error error
        cdef Engine self = Engine.__new__(Engine)
        with nogil:
            status = moea_load_with_batch(start, length, batch, &self.handle, &error)
        check(status, error.message)
        return self.described()

    @property
    def sizes(self):
        return self.problem.n_var, self.problem.n_obj, self.problem.n_constraints

    @property
    def settings(self):
        return self.options

    def describe(self):
        cdef c.moea_problem *p = &self.problem
        space = self.space()
        kinds = zip(space["kind"], space["log_scale"], space["step"])
        return {
            "options": ({j: n for j, n in enumerate(space["n_options"]) if n}, space["options"]),
            "kinds": {j: kind for j, kind in enumerate(kinds) if any(kind)},
            "bounds": list(zip(space["lower"], space["upper"])),
            "integrality": self.integrality(),
            "n_obj": p.n_obj,
            "n_constraints": p.n_constraints,
            "n_equalities": p.n_equalities,
            "equality_tol": None if p.equality_tol == c.MOEA_AUTO else p.equality_tol,
            "maximize": self.maximize(),
            "directions": (copy_rows(p.directions, p.n_directions, p.n_obj) + 0.0).tobytes(),
            "constraints": self.output_limits(),
            "noisy": p.noisy != 0,
            "region": (p.region, [p.limits[k] for k in range(p.n_obj)], p.side, p.warmup),
            "linear": (
                (copy_rows(p.linear, p.n_linear, p.n_var) + 0.0).tobytes(),
                [(p.linear_lower[i], p.linear_upper[i]) for i in range(p.n_linear)],
            ),
        }

    def fingerprint(self):
        """The parts of the problem that a result does not show. They are part of its saved format."""
        cdef c.moea_problem *p = &self.problem
        cdef size_t n_options = 0, j
        for j in range(p.n_var):
            n_options += p.n_options[j]
        limits = self.output_limits()
        has_equalities = p.n_equalities or any([low == high for low, high in limits or ()])
        return {
            **({"limits on outputs": limits} if limits else {}),
            "bounds": checksum(p.lower, p.n_var, checksum(p.upper, p.n_var)),
            "steps or options": checksum(p.step, p.n_var, checksum(p.options, n_options)),
            "equalities": [p.n_equalities, p.equality_tol if has_equalities else 0],
            "linear constraints": checksum(p.linear, p.n_linear * p.n_var,
                                           checksum(p.linear_lower, p.n_linear, checksum(p.linear_upper, p.n_linear))),
        }

    def output_limits(self):
        """The lower and the upper limit of each objective and constraint, if the problem is stated so."""
        cdef c.moea_problem *p = &self.problem
        if p.output_lower == NULL:
            return None
        return [[p.output_lower[k], p.output_upper[k]] for k in range(p.n_obj + p.n_constraints)]

    def space(self):
        """The variables, as `create` takes them but for their integrality."""
        cdef c.moea_problem *p = &self.problem
        n_options = [p.n_options[j] for j in range(p.n_var)]
        return {
            "lower": [p.lower[j] for j in range(p.n_var)],
            "upper": [p.upper[j] for j in range(p.n_var)],
            "step": [p.step[j] for j in range(p.n_var)],
            "kind": [p.kind[j] for j in range(p.n_var)],
            "log_scale": [p.log_scale[j] for j in range(p.n_var)],
            "n_options": n_options,
            "options": [p.options[k] for k in range(sum(n_options))],
        }

    @property
    def warmup(self):
        """The evaluations that are spent outside the wanted region."""
        is_used = self.problem.region != c.MOEA_REGION_NONE and self.problem.side == c.MOEA_SIDE_INTERNAL
        return self.problem.warmup if is_used else 0

    def integrality(self):
        return [self.problem.integer[j] != 0 for j in range(self.problem.n_var)]

    def maximize(self):
        return [self.problem.maximize[k] != 0 for k in range(self.problem.n_obj)]

    def set_operators(self, repair, variation):
        """None leaves one as it is."""
        if repair is not None:
            self.repair = Operator(repair)
            self.check(c.moea_set_repair(self.handle, call_repair, <void *>self.repair))
        if variation is not None:
            self.variation = Operator(variation)
            self.check(c.moea_set_variation(self.handle, call_variation, <void *>self.variation))

    def set_precheck(self, function):
        before, self.precheck = self.precheck, None if function is None else Precheck(function)
        cdef c.moea_precheck_function call = NULL
        if function is not None:
            call = call_precheck
        status = c.moea_set_precheck(self.handle, call, <void *>self.precheck)
        try:
            self.check(status)
        except BaseException:
            self.precheck = before
            raise

    def set_poll(self, function):
        """An exception of the function ends a long ask, which then has changed nothing."""
        poll = Poll(function)
        self.check(c.moea_set_poll(self.handle, call_poll, <void *>poll))
        self.poll = poll

    @property
    def note(self):
        return <bytes>c.moea_get_note(self.handle)

    @note.setter
    def note(self, bytes note not None):
        self.check(c.moea_set_note(self.handle, note))

    @property
    def history_kind(self):
        return moea_kind_of_history(self.handle)

    @history_kind.setter
    def history_kind(self, int kind):
        self.check(moea_set_history(self.handle, kind))
        self.options.history = kind != MOEA_HISTORY_OFF

    cdef object point_to(self, moea_evaluations *rows, const c.moea_problem *p, X, F, G, extras, seconds, numbers):
        """Returns what the caller must keep alive, beside the arrays."""
        cdef size_t n = len(X)
        pointers = pointers_to(extras)
        rows[0] = moea_evaluations(n, doubles(X, n * p.n_var), doubles(F, n * p.n_obj), doubles(G, n * p.n_constraints),
                                   texts_of(pointers, n), doubles(seconds, n),
                                   <uint64_t *>address(numbers, n * sizeof(uint64_t)))
        return pointers

    def start_from(self, X):
        cdef size_t n = len(X)
        cdef const double *x = doubles(X, n * self.problem.n_var)
        with nogil:
            status = c.moea_start_from(self.handle, n, x, NULL, NULL)
        self.check(status)

    def add_known(self, X, F, G, extras):
        cdef moea_evaluations known
        _pointers = self.point_to(&known, &self.problem, X, F, G, extras, None, None)
        with nogil:
            status = moea_add_known(self.handle, &known)
        self.check(status)

    def rebuilt(self, parts, bint keeps_queued, lower=None, upper=None):
        """`parts` are the five of a moea_revision, each as `rows` gives it. The limits are those of all outputs."""
        cdef c.moea_problem p = self.problem
        cdef moea_revision revision
        cdef moea_evaluations[5] places
        cdef int k
        if lower is not None:
            p.n_constraints = len(lower) - p.n_obj
            p.output_lower, p.output_upper = doubles(lower, len(lower)), doubles(upper, len(lower))
        _pointers = []
        for k in range(5):
            X, F, G, extras, seconds, numbers = parts[k]
            _pointers.append(self.point_to(&places[k], &p, X, F, G, extras, seconds, numbers))
        revision = moea_revision(places[0], places[1], places[2], places[3], places[4], keeps_queued)
        cdef Engine new = Engine.__new__(Engine)
        with nogil:
            status = moea_rebuild(self.handle, &p, &revision, &new.handle)
        self.check(status)
        return new.described()

    def fits(self, X):
        """For each design, a FIT_ value and its culprit."""
        cdef size_t n = len(X), i
        cdef const double *x = doubles(X, n * self.problem.n_var)
        found = empty((2, n), int64)
        cdef int64_t *out = <int64_t *>address(found, 2 * n * sizeof(int64_t))
        for i in range(n):
            fit = moea_fit_of(self.handle, x + i * self.problem.n_var)
            out[i], out[n + i] = fit.kind, fit.culprit
        return found[0], found[1]

    def verdicts(self, F, G):
        cdef size_t n = len(F)
        found = empty(n, uint8)
        if G is None and self.problem.n_constraints:
            raise ValueError("G is missing")
        moea_judge(self.handle, n, doubles(F, n * self.problem.n_obj), doubles(G, n * self.problem.n_constraints),
                   <uint8_t *>address(found, n))
        return found

    def snapped(self, X):
        """A checked copy of designs from outside, with the values that were rounded out of their variables put back."""
        cdef size_t n = len(X)
        snapped = empty((n, self.problem.n_var))
        self.check(c.moea_snap(self.handle, n, doubles(X, n * self.problem.n_var),
                               doubles(snapped, n * self.problem.n_var)))
        return snapped

    def nearest(self, X):
        """The same for designs that may lie beyond the space."""
        cdef size_t n = len(X)
        nearest = empty((n, self.problem.n_var))
        self.check(moea_move_into_space(self.handle, n, doubles(X, n * self.problem.n_var),
                                        doubles(nearest, n * self.problem.n_var)))
        return nearest

    def batch_size(self):
        return c.moea_batch_size(self.handle)

    cpdef ask(self, size_t n):
        cdef size_t count = 0
        X = empty((n, self.problem.n_var))
        cdef double *x = doubles(X, n * self.problem.n_var)
        with nogil:
            status = c.moea_ask(self.handle, n, x, &count)
            dismiss(&self.team)
        self.check(status)
        return X if count == n else X[:count]

    def ask_fixed(self, size_t n, values):
        cdef size_t count = 0
        X = empty((n, self.problem.n_var))
        cdef double *x = doubles(X, n * self.problem.n_var)
        cdef const double *fixed = doubles(values, self.problem.n_var)
        with nogil:
            status = moea_ask_fixed(self.handle, n, fixed, x, &count)
            dismiss(&self.team)
        self.check(status)
        return X[:count]

    def numbers_of(self, X):
        cdef size_t n = len(X), i
        cdef const double *x = doubles(X, n * self.problem.n_var)
        numbers = empty(n, int64)
        cdef int64_t *out = <int64_t *>address(numbers, n * sizeof(int64_t))
        for i in range(n):
            out[i] = moea_number_of(self.handle, x + i * self.problem.n_var)
        return numbers

    def cancel(self, X):
        cdef size_t n = len(X)
        self.check(c.moea_cancel(self.handle, n, doubles(X, n * self.problem.n_var)))

    def adopt_batch(self, X):
        cdef size_t n = len(X)
        self.check(moea_adopt_batch(self.handle, n, doubles(X, n * self.problem.n_var)))

    def ask_within(self, Budget budget not None):
        """As much of the batch as the budget allows, while none is pending; None if it is spent."""
        if self.check_budget(budget):
            return None
        return self.ask(min(c.moea_batch_size(self.handle), budget.value.max_evals - self.read_progress().n_evals))

    cdef bint tell_rows(self, moea_evaluations told) except -1:
        cdef uint64_t pending = self.read_progress().n_pending
        with nogil:
            status = moea_tell_all(self.handle, &told)
        self.check(status)
        return self.read_progress().n_pending + told.n == pending

    def tell(self, X, F, G, extras, seconds=None, numbers=None):
        """Returns whether every design settled one that was pending."""
        cdef moea_evaluations told
        _pointers = self.point_to(&told, &self.problem, X, F, G, extras, seconds, numbers)
        return self.tell_rows(told)

    def tell_matrices(self, X, F, G):
        """`tell`, if these are plain matrices of the right shapes. Otherwise it does nothing, and returns None."""
        cdef Py_ssize_t n = -1
        cdef const double *x = as_matrix(X, &n, self.problem.n_var)
        cdef const double *f = as_matrix(F, &n, self.problem.n_obj)
        cdef const double *g = as_matrix(G, &n, self.problem.n_constraints)
        if x == NULL or f == NULL or (g == NULL if self.problem.n_constraints else G is not None):
            return None
        return self.tell_rows(moea_evaluations(n, x, f, g, NULL, NULL, NULL))

    def recall(self):
        self.check(c.moea_recall(self.handle))

    cdef c.moea_progress read_progress(self) except *:
        cdef c.moea_progress now
        now.size = sizeof(now)
        self.check(c.moea_get_progress(self.handle, &now))
        return now

    def later_batch_size(self):
        return self.read_progress().batch

    def n_conflicts(self):
        return self.read_progress().n_conflicts

    def tallies(self):
        cdef moea_tallies now = moea_get_tallies(self.handle)
        return now.n_complete, now.n_numbered, now.n_repeats

    def progress(self):
        cdef c.moea_progress now = self.read_progress()
        return now.n_evals, now.n_generations, now.n_failed, now.n_pending

    cpdef int check_budget(self, Budget budget) except -1:
        cdef int stop = 0
        self.check(c.moea_check_budget(self.handle, &budget.value, &stop))
        return stop

    def run(self, size_t function, size_t user_data, Budget budget not None, uint64_t evals, bint one_generation):
        """Runs for at most so many more evaluations. Returns why it stopped, and how many it made."""
        cdef c.moea_progress before = self.read_progress()
        cdef c.moea_budget part = budget.value
        cdef int stop = 0
        part.max_evals = min(part.max_evals, before.n_evals + evals)
        if one_generation:
            part.max_generations = min(part.max_generations, before.n_generations + 1)
        with nogil:
            status = c.moea_run(self.handle, <c.moea_function><void *>function, <void *>user_data, &part, &stop)
            dismiss(&self.team)
        self.check(status)
        return stop, self.read_progress().n_evals - before.n_evals

    cdef tuple new_rows(self, size_t n, moea_output_rows *out):
        """Arrays for X, F and G, which the caller keeps alive while `out` points to them."""
        cdef c.moea_problem *p = &self.problem
        X, F, G = empty((n, p.n_var)), empty((n, p.n_obj)), empty((n, p.n_constraints))
        out[0] = moea_output_rows(n, doubles(X, n * p.n_var), doubles(F, n * p.n_obj), doubles(G, n * p.n_constraints),
                                  NULL, NULL, NULL, NULL, NULL, NULL, NULL)
        return X, F, G

    def rows(self, int part, size_t most=SIZE_MAX):
        """The first rows of any part but the front: X, F, G, the texts, the seconds and the numbers.

        The texts are None if no design ever had one.
        """
        cdef size_t n = 0
        cdef moea_output_rows out = moea_output_rows(0, NULL, NULL, NULL, NULL, &n, NULL, NULL, NULL, NULL, NULL)
        self.check(moea_read_rows(self.handle, part, out))
        n = min(n, most)
        X, F, G = self.new_rows(n, &out)
        cdef size_t count = 0
        seconds, numbers = empty(n), empty(n, int64)
        out.count, out.seconds = &count, doubles(seconds, n)
        out.numbers = <uint64_t *>address(numbers, n * sizeof(uint64_t))
        if part == MOEA_PART_OUTSTANDING:
            F[:] = G[:] = float("nan")
        elif moea_has_extras(self.handle):
            pointers = empty(n, uintp)
            out.extras = texts_of(pointers, n)
        with nogil:
            status = moea_read_rows(self.handle, part, out)
        self.check(status)
        return X, F, G, [<bytes>out.extras[i] for i in range(n)] if out.extras else None, seconds, numbers

    def front(self):
        """Its rows; its verdict; its texts, or none if no design ever had one; and if it is noisy, the standard errors
        of F and G and the counts."""
        cdef c.moea_problem *p = &self.problem
        cdef size_t n = self.options.pop_size, count = 0
        cdef moea_output_rows out
        cdef int verdict = 0
        X, F, G = self.new_rows(n, &out)
        out.count = &count
        if moea_has_extras(self.handle):
            pointers = empty(n, uintp)
            out.extras = texts_of(pointers, n)
        if p.noisy:
            F_error, G_error, counts = empty((n, p.n_obj)), empty((n, p.n_constraints)), empty(n, int64)
            out.F_error, out.G_error = doubles(F_error, n * p.n_obj), doubles(G_error, n * p.n_constraints)
            out.counts = <uint64_t *>address(counts, n * sizeof(uint64_t))
        with nogil:
            status = moea_read_front(self.handle, out, &verdict)
        self.check(status)
        texts = [<bytes>out.extras[i] for i in range(count if out.extras else 0)]
        errors = (F_error[:count], G_error[:count], counts[:count]) if p.noisy else None
        return (X[:count], F[:count], G[:count]), verdict, texts, errors

    def front_size(self):
        cdef size_t count = 0
        with nogil:
            status = c.moea_get_front(self.handle, 0, NULL, NULL, NULL, &count, NULL)
        self.check(status)
        return count

    def trace(self):
        """The evaluations and the objectives of each row of the samples, and whether the front still advances."""
        cdef size_t n = 0, n_obj = self.problem.n_obj
        cdef int advancing = 0
        self.check(c.moea_get_trace(self.handle, 0, NULL, NULL, &n))
        n_evals, F = empty(n, int64), empty((n, n_obj))
        self.check(c.moea_get_trace(self.handle, n, <uint64_t *>address(n_evals, n * sizeof(uint64_t)),
                                    doubles(F, n * n_obj), &n))
        self.check(c.moea_is_advancing(self.handle, &advancing))
        return n_evals, F, None if advancing < 0 else advancing > 0

    def limits(self):
        if self.problem.region == c.MOEA_REGION_NONE:
            return None
        limits = empty(self.problem.n_obj)
        self.check(c.moea_get_limits(self.handle, doubles(limits, self.problem.n_obj)))
        return limits

    def save(self):
        cdef size_t length = 0
        self.check(c.moea_save(self.handle, NULL, 0, &length))
        data = PyBytes_FromStringAndSize(NULL, length)
        cdef char *buffer = PyBytes_AsString(data)
        with nogil:
            status = c.moea_save(self.handle, buffer, length, &length)
        self.check(status)
        return data

    def journal_ask(self, size_t n):
        cdef size_t length = 0
        self.check(c.moea_journal_ask(self.handle, n, NULL, 0, &length))
        data = PyBytes_FromStringAndSize(NULL, length)
        self.check(c.moea_journal_ask(self.handle, n, PyBytes_AsString(data), length, &length))
        return data

    def journal_tell(self, X, F, G, extras, seconds=None):
        cdef size_t length = 0
        cdef moea_evaluations told
        _pointers = self.point_to(&told, &self.problem, X, F, G, extras, seconds, None)
        self.check(moea_journal_tell_all(self.handle, &told, NULL, 0, &length))
        data = PyBytes_FromStringAndSize(NULL, length)
        self.check(moea_journal_tell_all(self.handle, &told, PyBytes_AsString(data), length, &length))
        return data
