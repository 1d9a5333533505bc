import ctypes
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import cffi
import numpy as np
import pytest
from functions import SQUARE
from scipy import LowLevelCallable
from support import assert_same_run, need, need_program, posix_only, unsanitized

import moea_c as mc

DOUBLES = ctypes.POINTER(ctypes.c_double)
PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_size_t] * 4, DOUBLES, DOUBLES, DOUBLES, ctypes.c_void_p)
RUN = {"n_obj": 2, "n_constraints": 1, "algorithm": mc.NSGA2(10), "max_evals": 205, "seed": 1, "history": True}


def in_python(x):
    return None if x[1] > 0.9 else ((x[0], 1 - x[0] + x[1]), 0.2 - x[0])


def kernel(n, n_var, n_obj, n_constraints, X, F, G, user_data):
    for i in range(n):
        if X[2 * i + 1] <= 0.9:  # a row that is left alone has failed
            F[2 * i] = X[2 * i]
            F[2 * i + 1] = 1 - X[2 * i] + X[2 * i + 1]
            G[i] = 0.2 - X[2 * i]
    return 0


def with_cffi(kernel=kernel):
    return cffi.FFI().callback(
        "int(size_t, size_t, size_t, size_t, const double *, double *, double *, void *)", kernel
    )


def with_numba(kernel=kernel):
    numba = need("numba")
    return numba.cfunc("intc(intp, intp, intp, intp, CPointer(f8), CPointer(f8), CPointer(f8), voidptr)")(kernel)


@pytest.mark.parametrize(
    "make", [lambda: PROTOTYPE(kernel), with_cffi, with_numba, lambda: LowLevelCallable(PROTOTYPE(kernel))]
)
def test_every_kind_gives_the_bits_of_a_python_function(make, tmp_path):
    fun, expected = make(), mc.minimize(in_python, SQUARE, **RUN)
    for options in ({}, {"workers": 3}, {"checkpoint": tmp_path / "run"}):
        assert_same_run(mc.minimize(fun, SQUARE, **RUN, **options), expected)


def test_user_data_comes_from_args_or_from_a_low_level_callable():
    seen, data = set(), np.zeros(3)
    fun = PROTOTYPE(lambda *call: seen.add(call[-1]) or 0)
    mc.minimize(fun, SQUARE, args=(data,), **RUN)
    mc.minimize(LowLevelCallable(fun, ctypes.c_void_p(1234)), SQUARE, **RUN)
    assert seen == {data.ctypes.data, 1234}


def test_workers_are_threads_of_this_process():
    threads = set()
    mc.minimize(PROTOTYPE(lambda *call: threads.add(threading.get_ident()) or kernel(*call)), SQUARE, workers=2, **RUN)
    assert threads
    assert threading.get_ident() not in threads
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("moea-c")]


@posix_only
def test_the_gil_is_free_while_a_compiled_function_runs():
    """The function spins until a Python thread, which needs the GIL, has answered it."""
    numba, flags = need("numba"), np.zeros(2)
    sleep = ctypes.CDLL(None).usleep
    sleep.argtypes, sleep.restype = [ctypes.c_uint], ctypes.c_int

    @numba.cfunc("intc(intp, intp, intp, intp, CPointer(f8), CPointer(f8), CPointer(f8), CPointer(f8))")
    def waits(n, n_var, n_obj, n_constraints, X, F, G, shared):
        shared[0] = 1
        for _ in range(120_000):
            if shared[1]:
                return 0
            sleep(1000)
        return 1

    def answer():
        while not flags[0]:
            threading.Event().wait(0.001)
        flags[1] = 1

    threading.Thread(target=answer, daemon=True).start()
    assert mc.minimize(waits, SQUARE, n_obj=1, args=(flags,), max_evals=3).n_evals == 3


def test_a_non_zero_return_is_an_error():
    calls = []
    fun = PROTOTYPE(lambda *call: calls.append(call[0]) or (7 if len(calls) == 4 else kernel(*call)))
    with pytest.raises(RuntimeError, match="returned 7") as caught:
        mc.minimize(fun, SQUARE, **RUN)
    assert caught.value.result.n_evals == sum(calls[:3])


def refusing_kernel(n, n_var, n_obj, n_constraints, X, F, G, user_data):
    return 7 if any(X[2 * i] < 0.1 for i in range(n)) else kernel(n, n_var, n_obj, n_constraints, X, F, G, user_data)


@pytest.mark.parametrize("workers", [1, 3])
def test_skip_fails_exactly_the_designs_that_make_it_return_non_zero(workers):
    result = mc.minimize(PROTOTYPE(refusing_kernel), SQUARE, on_error="skip", workers=workers, **RUN)
    assert_same_run(result, mc.minimize(lambda x: None if x[0] < 0.1 else in_python(x), SQUARE, **RUN))
    assert "returned 7" in result.message


def raising_kernel(n, n_var, n_obj, n_constraints, X, F, G, user_data):
    for i in range(n):
        if X[2 * i] < 0.1:
            raise ValueError("too thin")
        F[2 * i], F[2 * i + 1], G[i] = X[2 * i], X[2 * i + 1], 0
    return 0


@pytest.mark.parametrize("make", [PROTOTYPE, with_cffi, with_numba])
def test_an_exception_in_a_compiled_function_is_not_lost(make, tmp_path):
    fun, hook = make(raising_kernel), sys.unraisablehook
    for options in ({}, {"workers": 2}, {"checkpoint": tmp_path / "run"}):
        with pytest.raises(ValueError, match="too thin") as caught:
            mc.minimize(fun, SQUARE, **RUN, **options)
        assert caught.value.result.n_failed == 0
    skipping = mc.minimize(fun, SQUARE, on_error="skip", **RUN)
    assert_same_run(skipping, mc.minimize(lambda x: None if x[0] < 0.1 else (x, 0), SQUARE, **RUN))
    assert "too thin" in skipping.message
    assert sys.unraisablehook is hook


@posix_only
@unsanitized
def test_a_function_of_cffi_s_api_mode_works(tmp_path, monkeypatch):
    need("setuptools")
    need_program("cc")
    head = "int f(size_t n, size_t v, size_t m, size_t c, const double *X, double *F, double *G, void *u)"
    ffi = cffi.FFI()
    ffi.cdef(head + ";")
    ffi.set_source("api_mode", head + "{ for (size_t i = 0; i < 2 * n; i++) F[i] = X[i]; return 0; }")
    ffi.compile(str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    options = RUN | {"n_constraints": 0}
    assert_same_run(mc.minimize(need("api_mode").lib.f, SQUARE, **options), mc.minimize(np.copy, SQUARE, **options))


def declared_with(dtype):
    """As a function of a shared library is declared for NumPy arrays."""
    fun = PROTOTYPE(kernel)
    fun.argtypes = [*[ctypes.c_size_t] * 4, *[np.ctypeslib.ndpointer(dtype)] * 3, ctypes.c_void_p]
    return fun


@pytest.mark.parametrize(
    ("fun", "options", "message"),
    [
        (PROTOTYPE(kernel), {"n_obj": None}, "n_obj is required"),
        (PROTOTYPE(kernel), {"args": (1.0,)}, "one C-contiguous NumPy array"),
        (PROTOTYPE(), {}, "NULL"),
        (
            ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(abs),
            {},
            r"signature int \(size_t n.*got double \(double\)",
        ),
        (ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_int] * 4, *[DOUBLES] * 4)(kernel), {}, "signature"),
        (
            cffi.FFI().callback("int(size_t, size_t, size_t, size_t, float *, float *, float *, void *)", kernel),
            {},
            "float",
        ),
        (declared_with(np.float32), {}, "got .*float32"),
        (declared_with(">f8"), {}, "signature"),
        (PROTOTYPE(kernel), {"timeout": 5}, "cannot be killed.*Python function"),
        (cffi.FFI().new("double *"), {}, "signature"),
    ],
)
def test_a_wrong_function_is_refused(fun, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        mc.minimize(fun, SQUARE, **RUN | options)


def test_a_pointer_is_not_sent_to_another_process():
    with ProcessPoolExecutor(1) as pool, pytest.raises(TypeError, match="number of threads"):
        mc.minimize(PROTOTYPE(kernel), SQUARE, workers=pool, **RUN)


def test_arguments_may_be_declared_as_float64_arrays():
    assert_same_run(mc.minimize(declared_with(np.float64), SQUARE, **RUN), mc.minimize(in_python, SQUARE, **RUN))
