# Models of outputs over an engine's variables. Every design is one that the engine has held.


cdef extern from "calls/metamodel.h" nogil:
    ctypedef struct moea_metamodel
    ctypedef struct moea_moments

    ctypedef struct moea_subset_rule:
        size_t most
        size_t n_favoured
        size_t most_favoured
        double least_gap

    ctypedef struct moea_output_values:
        const double *y
        bint is_constraint
        bint is_noisy

    c.moea_status moea_choose_training_rows(const c.moea_optimizer *optimizer, size_t n, const double *X,
                                            moea_subset_rule rule, uint32_t *rows, size_t *count)
    c.moea_status moea_metamodel_fit(const c.moea_optimizer *optimizer, size_t n, const double *X,
                                     const double *repeats, moea_output_values values, moea_metamodel **model)
    void moea_metamodel_destroy(moea_metamodel *model)
    c.moea_status moea_metamodel_predict(const moea_metamodel *model, size_t n, const double *X, moea_moments *moments)
    c.moea_status moea_metamodel_importance(const moea_metamodel *model, double *indices)
    bint moea_can_train_on(const c.moea_optimizer *optimizer, const double *x)
    c.moea_status moea_sweep_variable(const c.moea_optimizer *optimizer, size_t j, size_t n, double *values)


cdef int check_memory(c.moea_status status) except -1:
    return check(status, b"there is not enough memory for the model")


def training_rows(Engine engine not None, X, size_t most, size_t n_favoured, size_t most_favoured, double least_gap):
    cdef size_t n = len(X), count = 0
    cdef moea_subset_rule rule = moea_subset_rule(most, min(n, n_favoured), most_favoured, least_gap)
    rows = empty(most, uint32)
    cdef const double *x = doubles(X, n * engine.n_var)
    cdef uint32_t *out = <uint32_t *>address(rows, most * sizeof(uint32_t))
    with nogil:
        status = moea_choose_training_rows(engine.handle, n, x, rule, out, &count)
    check_memory(status)
    return rows[:count]


def can_train_on(Engine engine not None, x):
    return moea_can_train_on(engine.handle, doubles(x, engine.n_var))


def sweep(Engine engine not None, size_t column, size_t n):
    if column >= engine.n_var or n < 2:
        raise ValueError("a sweep needs a variable, and two values or more")
    values = empty(n)
    check_memory(moea_sweep_variable(engine.handle, column, n, doubles(values, n)))
    return values


cdef class Metamodel:
    cdef moea_metamodel *handle
    cdef Engine engine

    def __cinit__(self, Engine engine not None, X, y, repeats, bint is_constraint, bint is_noisy):
        cdef size_t n = len(X)
        cdef const double *x = doubles(X, n * engine.n_var)
        cdef const double *counts = doubles(repeats, n)
        cdef moea_output_values values = moea_output_values(doubles(y, n), is_constraint, is_noisy)
        self.engine = engine
        with nogil:
            status = moea_metamodel_fit(engine.handle, n, x, counts, values, &self.handle)
        check_memory(status)

    def __dealloc__(self):
        moea_metamodel_destroy(self.handle)

    def predict(self, X):
        """A mean and a deviation per design."""
        cdef size_t n = len(X)
        moments = empty((n, 2))
        cdef const double *x = doubles(X, n * self.engine.n_var)
        cdef moea_moments *out = <moea_moments *>doubles(moments, 2 * n)
        with nogil:
            status = moea_metamodel_predict(self.handle, n, x, out)
        check_memory(status)
        return moments

    def importance(self):
        indices = empty(self.engine.n_var)
        cdef double *out = doubles(indices, self.engine.n_var)
        with nogil:
            status = moea_metamodel_importance(self.handle, out)
        check_memory(status)
        return indices
