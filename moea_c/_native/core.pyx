"""The bridge to the C core. Arrays arrive C-contiguous and of the right type; their sizes are checked here."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.math cimport NAN
from libc.time cimport CLOCKS_PER_SEC, clock, clock_t

from moea_c cimport moea as c

import os
from types import SimpleNamespace

from numpy import empty, int64, uint8, uint32, uintp

# The constants of moea.h without their prefix, as in `constants.MAX_OBJECTIVES`. The build lists them from moea.pxd.
constants = SimpleNamespace()
include "constants.pxi"


cdef extern from "variation/variables.h":
    c.moea_status moea_variables_check(const c.moea_problem *problem, c.moea_error *error)


class OtherStudyError(ValueError):
    """A file holds another problem, or evaluations that would be lost."""


cdef void *address(array, size_t length) except? NULL:
    """The data of an array of `length` bytes, which the caller keeps alive; NULL for None."""
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void *data = view.buf
    cdef size_t found = view.len
    PyBuffer_Release(&view)
    if found != length:
        raise ValueError(f"an array has {found} bytes where {length} are needed")
    return data


cdef inline double *doubles(array, size_t count) except? NULL:
    return <double *>address(array, count * sizeof(double))


cdef int check(c.moea_status status, const char *message) except -1:
    if status == c.MOEA_OK:
        return 0
    kinds = {c.MOEA_NO_MEMORY: MemoryError, c.MOEA_FUNCTION_FAILED: RuntimeError, c.MOEA_IN_USE: RuntimeError,
             c.MOEA_OTHER_STUDY: OtherStudyError}
    raise kinds.get(status, ValueError)(message.decode("utf-8", "replace"))


cdef int check_error(c.moea_status status, const c.moea_error *error) except -1:
    """Like `check`, for calls that may use a study's file."""
    if status == c.MOEA_FILE_ERROR:
        raise OSError(error.system, os.strerror(error.system), os.fsdecode(error.message.rpartition(b": ")[0]))
    return check(status, error.message)


cdef c.moea_options options_from(dict settings) except *:
    """The defaults of the algorithm, overridden by `settings`."""
    cdef c.moea_options options
    c.moea_options_init(&options, sizeof(options), settings.get("algorithm", c.MOEA_NSGA2))
    return <dict>options | settings


def check_options(dict settings):
    cdef c.moea_options options = options_from(settings)
    cdef c.moea_error error
    check(c.moea_options_check(&options, &error), error.message)


def check_number(double low, double high, uint8_t integer, uint8_t log, double step):
    cdef c.moea_problem p
    cdef c.moea_error error
    c.moea_problem_init(&p, sizeof(p))
    p.n_var, p.lower, p.upper, p.integer, p.log_scale, p.step = 1, &low, &high, &integer, &log, &step
    check(moea_variables_check(&p, &error), error.message)


def version():
    return c.moea_version().decode()


def simd_name():
    cdef const char *name = c.moea_simd_name()
    if name == NULL:
        raise ValueError("MOEA_C_SIMD must be baseline, avx2 or avx512")
    return name.decode()


include "kernels.pxi"
include "calls.pxi"
include "operators.pxi"
include "threads.pxi"
include "problem.pxi"
include "engine.pxi"
include "metamodel.pxi"
