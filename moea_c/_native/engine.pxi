# The optimiser's handle. It has no lock of its own: Optimizer holds one.

from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize

cdef enum Part:
    FRONT, POPULATION, HISTORY


cdef class Budget:
    cdef c.moea_budget value

    def __cinit__(self, uint64_t max_evals, uint64_t max_generations, double tol):
        c.moea_budget_init(&self.value, sizeof(self.value))
        self.value.max_evals, self.value.max_generations, self.value.tol = max_evals, max_generations, tol


cdef class Engine:
    cdef c.moea_optimizer *handle
    cdef c.moea_problem problem
    cdef c.moea_options options

    def __dealloc__(self):
        c.moea_destroy(self.handle)

    cdef int check(self, c.moea_status status) except -1:
        return check(status, c.moea_message(self.handle))

    cdef Engine described(self):
        c.moea_problem_init(&self.problem, sizeof(self.problem))
        c.moea_options_init(&self.options, sizeof(self.options), c.MOEA_NSGA2)
        self.check(c.moea_describe(self.handle, &self.problem, &self.options))
        return self

    @staticmethod
    def create(dict problem, dict settings):
        cdef c.moea_problem p
        c.moea_problem_init(&p, sizeof(p))
        p.n_var, p.n_obj = len(problem["lower"]), problem["n_obj"]
        p.n_constraints, p.n_equalities = problem["n_constraints"], problem["n_equalities"]
        p.equality_tol = problem["equality_tol"]
        p.lower, p.upper = doubles(problem["lower"], p.n_var), doubles(problem["upper"], p.n_var)
        p.integer = <uint8_t *>address(problem["integrality"], p.n_var)
        p.maximize = <uint8_t *>address(problem["maximize"], p.n_obj)
        p.region, p.side, p.warmup = problem["region"], problem["side"], problem["warmup"]
        p.limits = doubles(problem["limits"], p.n_obj)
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
        return {
            "bounds": [(p.lower[j], p.upper[j]) for j in range(p.n_var)],
            "integrality": [p.integer[j] != 0 for j in range(p.n_var)],
            "n_obj": p.n_obj,
            "n_constraints": p.n_constraints,
            "n_equalities": p.n_equalities,
            "equality_tol": p.equality_tol,
            "maximize": [p.maximize[k] != 0 for k in range(p.n_obj)],
            "region": (p.region, [p.limits[k] for k in range(p.n_obj)], p.side, p.warmup),
        }

    @property
    def note(self):
        return <bytes>c.moea_get_note(self.handle)

    @note.setter
    def note(self, bytes note not None):
        self.check(c.moea_set_note(self.handle, note))

    def start_from(self, X, F, G):
        cdef size_t n = len(X)
        cdef const double *x = doubles(X, n * self.problem.n_var)
        cdef const double *f = doubles(F, n * self.problem.n_obj)
        cdef const double *g = doubles(G, n * self.problem.n_constraints)
        with nogil:
            status = c.moea_start_from(self.handle, n, x, f, g)
        self.check(status)

    def batch_size(self):
        return c.moea_batch_size(self.handle)

    def ask(self, size_t n):
        cdef size_t count = 0
        X = empty((n, self.problem.n_var))
        cdef double *x = doubles(X, n * self.problem.n_var)
        with nogil:
            status = c.moea_ask(self.handle, n, x, &count)
        self.check(status)
        return X if count == n else X[:count]

    def tell(self, X, F, G):
        cdef size_t n = len(X)
        cdef const double *x = doubles(X, n * self.problem.n_var)
        cdef const double *f = doubles(F, n * self.problem.n_obj)
        cdef const double *g = doubles(G, n * self.problem.n_constraints)
        with nogil:
            status = c.moea_tell(self.handle, n, x, f, g)
        self.check(status)

    def recall(self):
        self.check(c.moea_recall(self.handle))

    cdef c.moea_progress read_progress(self) except *:
        cdef c.moea_progress now
        now.size = sizeof(now)
        self.check(c.moea_get_progress(self.handle, &now))
        return now

    def later_batch_size(self):
        return self.read_progress().batch

    def progress(self):
        cdef c.moea_progress now = self.read_progress()
        return now.n_evals, now.n_generations, now.n_failed, now.n_pending

    def check_budget(self, Budget budget not None):
        cdef int stop = 0
        self.check(c.moea_check_budget(self.handle, &budget.value, &stop))
        return stop

    def run(self, size_t function, size_t user_data, Budget budget not None):
        cdef int stop = 0
        with nogil:
            status = c.moea_run(self.handle, <c.moea_function><void *>function, <void *>user_data,
                                &budget.value, &stop)
        self.check(status)
        return stop

    cdef tuple read(self, Part part, size_t n):
        cdef c.moea_problem *p = &self.problem
        X, F, G = empty((n, p.n_var)), empty((n, p.n_obj)), empty((n, p.n_constraints))
        cdef double *x = doubles(X, n * p.n_var)
        cdef double *f = doubles(F, n * p.n_obj)
        cdef double *g = doubles(G, n * p.n_constraints)
        cdef size_t count = 0
        cdef int verdict = 0
        with nogil:
            if part == FRONT:
                status = c.moea_get_front(self.handle, n, x, f, g, &count, &verdict)
            elif part == POPULATION:
                status = c.moea_get_population(self.handle, n, x, f, g, &count)
            else:
                status = c.moea_get_history(self.handle, n, x, f, g, &count)
        self.check(status)
        return (X[:count], F[:count], G[:count]), verdict

    def front(self):
        return self.read(FRONT, self.options.pop_size)

    def front_size(self):
        cdef size_t count = 0
        with nogil:
            status = c.moea_get_front(self.handle, 0, NULL, NULL, NULL, &count, NULL)
        self.check(status)
        return count

    def population(self):
        return self.read(POPULATION, self.options.pop_size)[0]

    def history(self, size_t n):
        return self.read(HISTORY, n)[0]

    def limits(self):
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

    def journal_tell(self, X, F, G):
        cdef size_t n = len(X), length = 0
        cdef const double *x = doubles(X, n * self.problem.n_var)
        cdef const double *f = doubles(F, n * self.problem.n_obj)
        cdef const double *g = doubles(G, n * self.problem.n_constraints)
        self.check(c.moea_journal_tell(self.handle, n, x, f, g, NULL, 0, &length))
        data = PyBytes_FromStringAndSize(NULL, length)
        self.check(c.moea_journal_tell(self.handle, n, x, f, g, PyBytes_AsString(data), length, &length))
        return data
