import ctypes
import threading
from concurrent.futures import ProcessPoolExecutor

import cffi
import numpy as np
import pytest
from functions import SQUARE
from scipy import LowLevelCallable
from support import assert_same_run, need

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


def with_cffi():
    return cffi.FFI().callback(
        "int(size_t, size_t, size_t, size_t, const double *, double *, double *, void *)", kernel
    )


def with_numba():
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


def test_the_gil_is_free_while_a_compiled_function_runs():
    """The function spins until a Python thread, which needs the GIL, has answered it."""
    numba, flags = need("numba"), np.zeros(2)
    sleep = ctypes.CDLL(None).usleep
    sleep.argtypes, sleep.restype = [ctypes.c_uint], ctypes.c_int

    @numba.cfunc("intc(intp, intp, intp, intp, CPointer(f8), CPointer(f8), CPointer(f8), CPointer(f8))")
    def waits(n, n_var, n_obj, n_constraints, X, F, G, shared):
        shared[0] = 1
        for _ in range(20_000):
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


def test_a_non_zero_return_is_an_error_that_can_be_skipped():
    calls = []
    fun = PROTOTYPE(lambda *call: calls.append(call[0]) or (7 if len(calls) == 4 else kernel(*call)))
    with pytest.raises(RuntimeError, match="returned 7") as caught:
        mc.minimize(fun, SQUARE, **RUN)
    assert caught.value.result.n_evals == sum(calls[:3])
    calls.clear()
    assert "returned 7" in mc.minimize(fun, SQUARE, on_error="skip", **RUN).message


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
        (cffi.FFI().new("double *"), {}, "signature"),
    ],
)
def test_a_wrong_function_is_refused(fun, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        mc.minimize(fun, SQUARE, **RUN | options)


def test_a_pointer_is_not_sent_to_another_process():
    with ProcessPoolExecutor(1) as pool, pytest.raises(TypeError, match="number of threads"):
        mc.minimize(PROTOTYPE(kernel), SQUARE, workers=pool, **RUN)
