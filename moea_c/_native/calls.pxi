# Calling the user's function: a compiled one on a batch, or a Python one row by row.

from cpython.buffer cimport PyBUF_FORMAT, PyBUF_STRIDES, PyBuffer_IsContiguous
from cpython.float cimport PyFloat_AsDouble, PyFloat_Check
from cpython.list cimport PyList_GetItem
from cpython.object cimport Py_SIZE, PyObject, PyObject_CallFunctionObjArgs
from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
from cpython.sequence cimport PySequence_GetItem
from cpython.tuple cimport PyTuple_GetItem
from libc.string cimport memcmp, memcpy, strcmp

from numpy import float64, ndarray

cdef object numpy_float = float64


cdef extern from "<time.h>" nogil:
    cdef struct timespec:
        long long tv_sec
        long tv_nsec

    int TIME_UTC
    int timespec_get(timespec *time, int base)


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


cdef struct Checked:
    c.moea_function function
    void *user_data
    bint failed


cdef int call_and_check(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                        double *G, void *data) noexcept nogil:
    cdef Checked *checked = <Checked *>data
    cdef int code = checked.function(n, n_var, n_obj, n_constraints, X, F, G, checked.user_data)
    return -1 if checked.failed else code


cdef class CheckedFunction:
    """Stands in for a compiled function, and returns non-zero if `fail` was called meanwhile."""

    cdef Checked checked
    cdef readonly object error

    def __cinit__(self, size_t function, size_t user_data):
        self.checked = Checked(<c.moea_function><void *>function, <void *>user_data, False)

    def pointers(self):
        return <size_t><void *>call_and_check, <size_t>&self.checked

    def fail(self, error):
        if not self.checked.failed:
            self.checked.failed, self.error = True, error


def call_compiled(size_t function, size_t user_data, X, F, G):
    cdef size_t n, n_var, n_obj = F.shape[1], n_constraints = G.shape[1]
    n, n_var = X.shape
    cdef const double *x = doubles(X, n * n_var)
    cdef double *f = doubles(F, n * n_obj)
    cdef double *g = doubles(G, n * n_constraints)
    cdef int code
    with nogil:
        code = (<c.moea_function><void *>function)(n, n_var, n_obj, n_constraints, x, f, g, <void *>user_data)
    if code:
        raise RuntimeError(f"the function returned {code}")


cdef bint read_array(array, double *out, Py_ssize_t count, Py_ssize_t stride=1) noexcept:
    cdef Py_buffer view
    try:
        PyObject_GetBuffer(array, &view, PyBUF_STRIDES | PyBUF_FORMAT)
    except ValueError:  # a type that has no buffer format, such as dates
        return False
    cdef bint fits = view.ndim == 1 and view.shape[0] == count and strcmp(view.format, "d") == 0
    cdef Py_ssize_t i
    if fits:
        for i in range(count):
            memcpy(out + i * stride, <char *>view.buf + i * view.strides[0], sizeof(double))
    PyBuffer_Release(&view)
    return fits


cdef double *as_matrix(array, Py_ssize_t *rows, Py_ssize_t columns) noexcept:
    """Its data if the core can read it as it is, and otherwise NULL. A negative `rows` takes the array's own."""
    cdef Py_buffer view
    if type(array) is not ndarray:
        return NULL
    try:
        PyObject_GetBuffer(array, &view, PyBUF_STRIDES | PyBUF_FORMAT)
    except ValueError:
        return NULL
    cdef double *data = NULL
    if (view.ndim == 2 and (rows[0] < 0 or view.shape[0] == rows[0]) and view.shape[1] == columns
            and PyBuffer_IsContiguous(&view, b"C") and strcmp(view.format, "d") == 0
            and <size_t>view.buf % sizeof(double) == 0):
        data, rows[0] = <double *>view.buf, view.shape[0]
    PyBuffer_Release(&view)
    return data


def read_matrix(values, Py_ssize_t n, Py_ssize_t width):
    """The values of n designs if they come in one of their usual forms, and otherwise None."""
    if type(values) is ndarray and values.ndim == 2:
        if as_matrix(values, &n, width) != NULL:
            return values
        values = values.copy()
        return values if as_matrix(values, &n, width) != NULL else None
    columns = (values,) if width == 1 and type(values) is ndarray else values
    if type(columns) is not tuple or len(columns) != width or width == 0:
        return None
    matrix = empty((n, width))
    cdef double *out = doubles(matrix, n * width)
    cdef Py_ssize_t k
    for k in range(width):
        if type(columns[k]) is not ndarray or not read_array(columns[k], out + k, n, width):
            return None
    return matrix


cdef bint read_floats(values, double *out, Py_ssize_t count) except -1:
    """Copies `count` floats in one of their usual forms. Anything else is left to Python, which can explain."""
    cdef bint is_tuple = type(values) is tuple
    cdef PyObject *item
    cdef Py_ssize_t i
    if is_tuple or type(values) is list:
        if Py_SIZE(values) != count:
            return False
        for i in range(count):
            item = PyTuple_GetItem(values, i) if is_tuple else PyList_GetItem(values, i)
            if type(<object>item) is not numpy_float and type(<object>item) is not float:
                if type(<object>item) is not int or abs(<object>item) > 2**53:
                    return False
            out[i] = PyFloat_AsDouble(<object>item)
        return True
    if count == 1 and PyFloat_Check(values):
        out[0] = PyFloat_AsDouble(values)
        return True
    return type(values) is ndarray and read_array(values, out, count)


cdef inline double now() noexcept nogil:
    """A fifth of the cost of Python's clocks. If this one is set meanwhile, a piece of work is only cut differently."""
    cdef timespec time
    timespec_get(&time, TIME_UTC)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef class Cursor:
    """The row that is being evaluated."""

    cdef public Py_ssize_t row


def call_rows(fun, tuple args, X, F, G, times, Cursor cursor not None, Py_ssize_t row, double seconds):
    """Evaluates X from `row` on into F and G, until so many seconds have passed or a call needs attention.

    Returns (the next row, None, None), or (its row, a list that holds the unusual answer, None), or (its row,
    None, the exception). `times`, unless None, gets the seconds of each call.
    """
    cdef Py_ssize_t n = len(X), n_obj = F.shape[1], n_constraints = G.shape[1]
    cdef double *f = doubles(F, n * n_obj)
    cdef double *g = doubles(G, n * n_constraints)
    cdef double *took = doubles(times, n)
    cdef double start = now(), end, deadline = start + seconds
    cdef bint usual, has_args = len(args) > 0
    try:
        while row < n:
            cursor.row = row
            x = PySequence_GetItem(X, row)
            answer = fun(x, *args) if has_args else PyObject_CallFunctionObjArgs(fun, <PyObject *>x, NULL)
            end = now()
            if took != NULL:
                took[row] = max(end - start, 0.0)
            start = end
            if n_constraints == 0:
                usual = read_floats(answer, f + row * n_obj, n_obj)
            else:
                usual = (type(answer) is tuple and len(answer) == 2
                         and read_floats(answer[0], f + row * n_obj, n_obj)
                         and read_floats(answer[1], g + row * n_constraints, n_constraints))
            if not usual or n_obj == 0:
                return row, [answer], None
            row += 1
            if end >= deadline:
                break
    except BaseException as error:
        if took != NULL:
            took[row] = max(now() - start, 0.0)
        return row, None, error
    return row, None, None
