# Between moea_problem and the dict that stands for it in Python, and texts in both directions.


cdef class Texts:
    """An array of C strings, which lives as long as this object. None stands for NULL, as a whole or as an item."""

    cdef list encoded
    cdef object pointers
    cdef const char **data

    def __cinit__(self, texts, size_t n):
        if texts is None:
            return
        if len(texts) != n:
            raise ValueError(f"there are {len(texts)} texts where {n} are needed")
        self.encoded = [encoded(text) if isinstance(text, str) else text for text in texts]
        self.pointers = empty(n, uintp)
        self.data = texts_of(self.pointers, n)
        for i, text in enumerate(self.encoded):
            self.data[i] = NULL if text is None else PyBytes_AsString(text)


cdef inline const char **texts_of(pointers, size_t n) except? NULL:
    return <const char **>address(pointers, n * sizeof(char *))


cdef bytes encoded(text):
    return text.replace("\0", "\\0").encode("utf-8", "surrogatepass")


cdef str decoded(bytes text):
    try:
        return text.decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:  # a C program may have given any bytes
        return text.decode("utf-8", "replace")


cdef list listed(const char **texts, size_t n, bint decodes):
    """With None for an empty text; or None if all are empty."""
    cdef size_t i
    cdef list found = None
    for i in range(n):
        if texts[i][0]:
            found = found or [None] * n
            found[i] = decoded(texts[i]) if decodes else <bytes>texts[i]
    return found


cdef object fill_problem(c.moea_problem *p, dict problem):
    """Returns what the caller must keep alive, beside the dict."""
    c.moea_problem_init(p, sizeof(c.moea_problem))
    p.n_var, p.n_obj = len(problem["lower"]), problem["n_obj"]
    p.n_constraints, p.n_equalities = problem.get("n_constraints", 0), problem.get("n_equalities", 0)
    p.equality_tol, p.noisy = problem.get("equality_tol", c.MOEA_AUTO), problem.get("noisy", 0)
    p.jac, p.estimate = problem.get("jac", 0), problem.get("estimate", 0)
    p.lower, p.upper = doubles(problem["lower"], p.n_var), doubles(problem["upper"], p.n_var)
    p.integer = <uint8_t *>address(problem.get("integrality"), p.n_var)
    p.maximize = <uint8_t *>address(problem.get("maximize"), p.n_obj)
    if problem.get("region"):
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
    p.n_conditions = len(problem.get("condition_variable", ()))
    p.condition_variable = <size_t *>address(problem.get("condition_variable"), p.n_conditions * sizeof(size_t))
    p.condition_decider = <size_t *>address(problem.get("condition_decider"), p.n_conditions * sizeof(size_t))
    p.condition_lower = doubles(problem.get("condition_lower"), p.n_conditions)
    p.condition_upper = doubles(problem.get("condition_upper"), p.n_conditions)
    p.n_directions = len(problem.get("directions", ()))
    p.directions = doubles(problem.get("directions"), p.n_directions * p.n_obj)
    p.output_lower = doubles(problem.get("output_lower"), p.n_obj + p.n_constraints)
    p.output_upper = doubles(problem.get("output_upper"), p.n_obj + p.n_constraints)
    cdef Texts variables = Texts(problem.get("var_names"), p.n_var)
    cdef Texts objectives = Texts(problem.get("obj_names"), p.n_obj)
    cdef Texts constraints = Texts(problem.get("constraint_names"), p.n_constraints)
    p.var_names, p.obj_names, p.constraint_names = variables.data, objectives.data, constraints.data
    if "note" in problem:
        p.note = PyBytes_AsString(problem["note"])
    return variables, objectives, constraints


cdef object copied(const void *values, size_t n, size_t size=sizeof(double), dtype=float64):
    array = empty(n, dtype)
    if n:
        memcpy(address(array, n * size), values, n * size)
    return array


cdef object names_in(const char *const *names, size_t n):
    return None if names == NULL else tuple([decoded(names[k]) for k in range(n)])


cdef dict read_problem(const c.moea_problem *p):
    """A copy, as `fill_problem` takes it."""
    cdef size_t n_outputs = p.n_obj + p.n_constraints, n_options = 0, j
    for j in range(p.n_var):
        n_options += p.n_options[j]
    return {
        "n_obj": p.n_obj,
        "n_constraints": p.n_constraints,
        "n_equalities": p.n_equalities,
        "equality_tol": p.equality_tol,
        "noisy": p.noisy,
        "jac": p.jac,
        "estimate": p.estimate,
        "lower": copied(p.lower, p.n_var),
        "upper": copied(p.upper, p.n_var),
        "integrality": copied(p.integer, p.n_var, 1, uint8),
        "maximize": copied(p.maximize, p.n_obj, 1, uint8),
        "region": p.region,
        "side": p.side,
        "warmup": p.warmup,
        "limits": copied(p.limits, p.n_obj),
        "kind": copied(p.kind, p.n_var, 1, uint8),
        "log_scale": copied(p.log_scale, p.n_var, 1, uint8),
        "step": copied(p.step, p.n_var),
        "n_options": copied(p.n_options, p.n_var, sizeof(size_t), uintp),
        "options": copied(p.options, n_options),
        "linear": copy_rows(p.linear, p.n_linear, p.n_var),
        "linear_lower": copied(p.linear_lower, p.n_linear),
        "linear_upper": copied(p.linear_upper, p.n_linear),
        "condition_variable": copied(p.condition_variable, p.n_conditions, sizeof(size_t), uintp),
        "condition_decider": copied(p.condition_decider, p.n_conditions, sizeof(size_t), uintp),
        "condition_lower": copied(p.condition_lower, p.n_conditions),
        "condition_upper": copied(p.condition_upper, p.n_conditions),
        "directions": copy_rows(p.directions, p.n_directions, p.n_obj),
        "output_lower": None if p.output_lower == NULL else copied(p.output_lower, n_outputs),
        "output_upper": None if p.output_upper == NULL else copied(p.output_upper, n_outputs),
        "var_names": names_in(p.var_names, p.n_var),
        "obj_names": names_in(p.obj_names, p.n_obj),
        "constraint_names": names_in(p.constraint_names, p.n_constraints),
    }
