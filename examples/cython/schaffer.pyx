"""Schaffer's problem in Cython, two ways.

Through Python: mc.minimize(schaffer.__pyx_capi__["evaluate"], [(-10, 10)], n_obj=2)
Through the C library alone: schaffer.solve()
"""

from moea_c cimport moea


cdef api int evaluate(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                      double *G, void *user_data) noexcept nogil:
    cdef size_t i
    for i in range(n):
        F[2 * i] = X[i] * X[i]
        F[2 * i + 1] = (X[i] - 2) * (X[i] - 2)
    return 0


def solve(max_evals=2000):
    """The Pareto set, as a list."""
    cdef double lower = -10, upper = 10
    cdef double X[100]
    cdef size_t count = 0
    cdef moea.moea_problem problem
    cdef moea.moea_options options
    cdef moea.moea_budget budget
    cdef moea.moea_optimizer *optimizer
    cdef moea.moea_error error
    moea.moea_problem_init(&problem, sizeof(problem))
    moea.moea_options_init(&options, sizeof(options), moea.MOEA_DEFAULT)
    moea.moea_budget_init(&budget, sizeof(budget))
    problem.n_var, problem.n_obj, problem.lower, problem.upper = 1, 2, &lower, &upper
    budget.max_evals = max_evals
    options.expected_evals = max_evals
    if moea.moea_create(&problem, &options, &optimizer, &error):
        raise ValueError(error.message.decode())
    try:
        with nogil:
            status = moea.moea_run(optimizer, evaluate, NULL, &budget, NULL)
        if status or moea.moea_get_front(optimizer, 100, X, NULL, NULL, &count, NULL):
            raise RuntimeError(moea.moea_message(optimizer).decode())
        return [x for x in X[:count]]
    finally:
        moea.moea_destroy(optimizer)
