# Calling the user's function: a compiled one on a batch, or a Python one row by row.

from cpython.buffer cimport PyBUF_FORMAT, PyBUF_STRIDES
from cpython.float cimport PyFloat_AsDouble, PyFloat_Check
from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
from libc.string cimport memcpy, strcmp

from time import perf_counter

from numpy import ndarray


cdef extern from "problems/problems.h":
    c.moea_function moea_find_problem(const char *name)


def find_problem(str name):
    """The address of a test problem's function."""
    simd_name()
    return <size_t><void *>moea_find_problem(name.encode())


def open_capsule(capsule):
    """The pointer, name and context of a PyCapsule."""
    cdef const char *name = PyCapsule_GetName(capsule)
    text = name.decode() if name != NULL else ""
    return <size_t>PyCapsule_GetPointer(capsule, name), text, <size_t>PyCapsule_GetContext(capsule)


def call_compiled(size_t function, size_t user_data, X, F, G):
    cdef size_t n, n_var, n_obj = F.shape[1], n_constraints = G.shape[1]
    n, n_var = X.shape
    cdef const double *x = doubles(X, n * n_var)
    cdef double *f = doubles(F, n * n_obj)
    cdef double *g = doubles(G, n * n_constraints)
    cdef int code
    with nogil:
        code = (<c.moea_function><void *>function)(n, n_var, n_obj, n_constraints, x, f, g, <void *>user_data)
    return code


cdef bint read_array(array, double *out, Py_ssize_t count) noexcept:
    cdef Py_buffer view
    try:
        PyObject_GetBuffer(array, &view, PyBUF_STRIDES | PyBUF_FORMAT)
    except ValueError:  # a type that has no buffer format, such as dates
        return False
    cdef bint fits = view.ndim == 1 and view.shape[0] == count and strcmp(view.format, "d") == 0
    cdef Py_ssize_t i
    if fits:
        for i in range(count):
            memcpy(out + i, <char *>view.buf + i * view.strides[0], sizeof(double))
    PyBuffer_Release(&view)
    return fits


cdef bint read_floats(values, double *out, Py_ssize_t count) except -1:
    """Copies `count` floats in one of their usual forms. Anything else is left to Python, which can explain."""
    cdef Py_ssize_t i
    if type(values) is tuple or type(values) is list:
        if len(values) != count:
            return False
        for i in range(count):
            value = values[i]
            if not PyFloat_Check(value):
                return False
            out[i] = PyFloat_AsDouble(value)
        return True
    if count == 1 and PyFloat_Check(values):
        out[0] = PyFloat_AsDouble(values)
        return True
    return type(values) is ndarray and read_array(values, out, count)


def call_rows(fun, tuple args, X, F, G, Py_ssize_t row, double deadline):
    """Evaluates X from `row` on into F and G, until the clock passes `deadline` or a call needs attention.

    Returns (the next row, None, None), or (its row, a list that holds the unusual answer, None), or (its row,
    None, the exception).
    """
    cdef Py_ssize_t n = len(X), n_obj = F.shape[1], n_constraints = G.shape[1]
    cdef double *f = doubles(F, n * n_obj)
    cdef double *g = doubles(G, n * n_constraints)
    cdef bint usual, has_args = len(args) > 0
    clock = perf_counter
    try:
        for x in X[row:]:
            answer = fun(x, *args) if has_args else fun(x)
            if n_constraints == 0:
                usual = read_floats(answer, f + row * n_obj, n_obj)
            else:
                usual = (type(answer) is tuple and len(answer) == 2
                         and read_floats(answer[0], f + row * n_obj, n_obj)
                         and read_floats(answer[1], g + row * n_constraints, n_constraints))
            if not usual or n_obj == 0:
                return row, [answer], None
            row += 1
            if <double>clock() >= deadline:
                break
    except BaseException as error:
        return row, None, error
    return row, None, None
