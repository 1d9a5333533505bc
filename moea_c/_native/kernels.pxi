# The stand-alone kernels.


def is_quick_to_rank(F):
    """Whether the core can read F as it is, and ranks it within about half a second."""
    cdef Py_ssize_t n = -1, m = F.shape[1] if type(F) is ndarray and F.ndim == 2 else 0
    return m > 0 and as_matrix(F, &n, m) != NULL and <double>n * m * m < 2e7


def pareto_rank(F, maximize):
    cdef size_t n, m
    n, m = F.shape
    rank = empty(n, int64)
    cdef const double *f = doubles(F, n * m)
    cdef const uint8_t *flags = <uint8_t *>address(maximize, m)
    cdef int64_t *out = <int64_t *>address(rank, 8 * n)
    cdef c.moea_error error
    with nogil:
        status = c.moea_pareto_rank(n, m, f, flags, out, &error)
    check(status, error.message)
    return rank


def is_nondominated(F, maximize):
    cdef size_t n, m
    n, m = F.shape
    mask = empty(n, bool)
    cdef const double *f = doubles(F, n * m)
    cdef const uint8_t *flags = <uint8_t *>address(maximize, m)
    cdef uint8_t *out = <uint8_t *>address(mask, n)
    cdef c.moea_error error
    with nogil:
        status = c.moea_is_nondominated(n, m, f, flags, out, &error)
    check(status, error.message)
    return mask


def crowding_distance(F, bint normalize):
    cdef size_t n, m
    n, m = F.shape
    distance = empty(n)
    cdef const double *f = doubles(F, n * m)
    cdef double *out = doubles(distance, n)
    cdef c.moea_error error
    with nogil:
        status = c.moea_crowding_distance(n, m, f, normalize, out, &error)
    check(status, error.message)
    return distance


def select(F, size_t k, maximize):
    cdef size_t n, m
    n, m = F.shape
    chosen = empty(min(k, n), int64)
    cdef const double *f = doubles(F, n * m)
    cdef const uint8_t *flags = <uint8_t *>address(maximize, m)
    cdef int64_t *out = <int64_t *>address(chosen, 8 * min(k, n))
    cdef c.moea_error error
    with nogil:
        status = c.moea_select(n, m, f, flags, k, out, &error)
    check(status, error.message)
    return chosen


def pick(F, weights):
    cdef size_t n, m, row = 0
    n, m = F.shape
    cdef c.moea_error error
    check(c.moea_pick(n, m, doubles(F, n * m), NULL, doubles(weights, m), &row, &error), error.message)
    return row


def de_trials(X, lower, upper, dict settings):
    cdef size_t n, n_var
    n, n_var = X.shape
    trials = empty((n, n_var))
    cdef c.moea_options options = options_from(settings)
    cdef const double *x = doubles(X, n * n_var)
    cdef const double *low = doubles(lower, n_var)
    cdef const double *high = doubles(upper, n_var)
    cdef double *out = doubles(trials, n * n_var)
    cdef c.moea_error error
    with nogil:
        status = c.moea_de_trials(n, n_var, x, low, high, &options, out, &error)
    check(status, error.message)
    return trials


def xmeans(points, size_t k_min, size_t k_max, uint64_t seed):
    cdef size_t n, dim, k = 0
    cdef double bic = 0
    n, dim = points.shape
    labels, centers = empty(n, int64), empty((min(k_max, n), dim))
    cdef const double *x = doubles(points, n * dim)
    cdef int64_t *label = <int64_t *>address(labels, 8 * n)
    cdef double *center = doubles(centers, min(k_max, n) * dim)
    cdef c.moea_error error
    with nogil:
        status = c.moea_xmeans(n, dim, x, k_min, k_max, seed, &k, label, center, &bic, &error)
    check(status, error.message)
    return labels, centers[:k].copy(), bic
