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
    cdef Operator repair, variation, poll

    def __dealloc__(self):
        c.moea_destroy(self.handle)

    cdef int check(self, c.moea_status status) except -1:
        if status == c.MOEA_FUNCTION_FAILED:
            for operator in (self.repair, self.variation, self.poll):
                if operator is not None:
                    (<Operator>operator).raise_error()
        return check(status, c.moea_message(self.handle))

    cdef Engine described(self):
        c.moea_problem_init(&self.problem, sizeof(self.problem))
        c.moea_options_init(&self.options, sizeof(self.options), c.MOEA_NSGA2)
        self.check(c.moea_describe(self.handle, &self.problem, &self.options))
        self.set_poll(None)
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
    def load(bytes data not None):
        cdef const char *start = data
        cdef size_t length = len(data)
        cdef c.moea_error error
        cdef Engine self = Engine.__new__(Engine)
        with nogil:
            status = c.moea_load(start, length, &self.handle, &error)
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
            "equality_tol": p.equality_tol,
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
        return {
            "bounds": checksum(p.lower, p.n_var, checksum(p.upper, p.n_var)),
            "steps or options": checksum(p.step, p.n_var, checksum(p.options, n_options)),
            "equalities": [p.n_equalities, p.equality_tol if p.n_equalities else 0],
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

    def start_from(self, X, F, G, extras):
        cdef size_t n = len(X)
        cdef const double *x = doubles(X, n * self.problem.n_var)
        cdef const double *f = doubles(F, n * self.problem.n_obj)
        cdef const double *g = doubles(G, n * self.problem.n_constraints)
        pointers = pointers_to(extras)
        cdef const char **texts = texts_of(pointers, n)
        with nogil:
            status = c.moea_start_from_extras(self.handle, n, x, f, g, texts)
        self.check(status)

    def snapped(self, X):
        """A checked copy of designs from outside, with the values that were rounded out of their variables put back."""
        cdef size_t n = len(X)
        snapped = empty((n, self.problem.n_var))
        self.check(c.moea_snap(self.handle, n, doubles(X, n * self.problem.n_var),
                               doubles(snapped, n * self.problem.n_var)))
        return snapped

    def batch_size(self):
        return c.moea_batch_size(self.handle)

    cpdef ask(self, size_t n):
        cdef size_t count = 0
        X = empty((n, self.problem.n_var))
        cdef double *x = doubles(X, n * self.problem.n_var)
        with nogil:
            status = c.moea_ask(self.handle, n, x, &count)
        self.check(status)
        return X if count == n else X[:count]

    def adopt_batch(self, X):
        cdef size_t n = len(X)
        self.check(moea_adopt_batch(self.handle, n, doubles(X, n * self.problem.n_var)))

    def ask_within(self, Budget budget not None):
        """As much of the batch as the budget allows, while none is pending; None if it is spent."""
        if self.check_budget(budget):
            return None
        return self.ask(min(c.moea_batch_size(self.handle), budget.value.max_evals - self.read_progress().n_evals))

    cdef bint tell_rows(self, size_t n, const double *x, const double *f, const double *g,
                        const char **texts) except -1:
        cdef uint64_t pending = self.read_progress().n_pending
        with nogil:
            status = c.moea_tell_extras(self.handle, n, x, f, g, texts)
        self.check(status)
        return self.read_progress().n_pending + n == pending

    def tell(self, X, F, G, extras):
        """Returns whether every design settled one that was pending."""
        cdef size_t n = len(X)
        pointers = pointers_to(extras)
        return self.tell_rows(n, doubles(X, n * self.problem.n_var), doubles(F, n * self.problem.n_obj),
                              doubles(G, n * self.problem.n_constraints), texts_of(pointers, n))

    def tell_matrices(self, X, F, G):
        """`tell`, if these are plain matrices of the right shapes. Otherwise it does nothing, and returns None."""
        cdef Py_ssize_t n = -1
        cdef const double *x = as_matrix(X, &n, self.problem.n_var)
        cdef const double *f = as_matrix(F, &n, self.problem.n_obj)
        cdef const double *g = as_matrix(G, &n, self.problem.n_constraints)
        if x == NULL or f == NULL or (g == NULL if self.problem.n_constraints else G is not None):
            return None
        return self.tell_rows(n, x, f, g, NULL)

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
        self.check(status)
        return stop, self.read_progress().n_evals - before.n_evals

    cdef tuple new_rows(self, size_t n, moea_output_rows *out):
        """Arrays for X, F and G, which the caller keeps alive while `out` points to them."""
        cdef c.moea_problem *p = &self.problem
        X, F, G = empty((n, p.n_var)), empty((n, p.n_obj)), empty((n, p.n_constraints))
        out[0] = moea_output_rows(n, doubles(X, n * p.n_var), doubles(F, n * p.n_obj), doubles(G, n * p.n_constraints),
                                  NULL, NULL, NULL, NULL, NULL)
        return X, F, G

    cdef tuple read(self, int part, size_t n):
        cdef moea_output_rows out
        X, F, G = self.new_rows(n, &out)
        cdef size_t count = 0
        with nogil:
            if part == c.MOEA_PART_POPULATION:
                status = c.moea_get_population(self.handle, n, out.X, out.F, out.G, &count)
            else:
                status = c.moea_get_history(self.handle, n, out.X, out.F, out.G, &count)
        self.check(status)
        return X[:count], F[:count], G[:count]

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

    def population(self):
        return self.read(c.MOEA_PART_POPULATION, self.options.pop_size)

    def history(self, size_t n):
        return self.read(c.MOEA_PART_HISTORY, n)

    def extras(self, int part, size_t n):
        """The texts of the first n rows of a part; none if no design ever had one."""
        pointers = empty(n, uintp)
        cdef const char **texts = texts_of(pointers, n)
        cdef size_t count = 0
        self.check(c.moea_get_extras(self.handle, part, n, texts, &count))
        return [<bytes>texts[i] for i in range(min(n, count))]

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

    def journal_tell(self, X, F, G, extras):
        cdef size_t n = len(X), length = 0
        cdef const double *x = doubles(X, n * self.problem.n_var)
        cdef const double *f = doubles(F, n * self.problem.n_obj)
        cdef const double *g = doubles(G, n * self.problem.n_constraints)
        pointers = pointers_to(extras)
        cdef const char **texts = texts_of(pointers, n)
        self.check(c.moea_journal_tell_extras(self.handle, n, x, f, g, texts, NULL, 0, &length))
        data = PyBytes_FromStringAndSize(NULL, length)
        self.check(c.moea_journal_tell_extras(self.handle, n, x, f, g, texts, PyBytes_AsString(data), length, &length))
        return data
