"""Recognising compiled functions, and checking their signature where they carry one."""

from __future__ import annotations

import ctypes
import re
import sys
from typing import Any

import numpy as np

from .._native import core
from .._tables.inputs import shown

SIGNATURE = (
    "int (size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F, double *G, "
    "void *user_data)"
)

_SIZE_TYPES = {"size_t", "ssize_t", "Py_ssize_t", "ptrdiff_t", "intptr_t", "uintptr_t", "npy_intp"} | {
    name
    for names, size in [
        (("long", "unsigned long", "ulong"), ctypes.sizeof(ctypes.c_long)),
        (("long long", "unsigned long long", "longlong", "ulonglong", "int64_t", "uint64_t"), 8),
    ]
    for name in names
    if size == ctypes.sizeof(ctypes.c_size_t)
}


def _check_signature(signature: str) -> None:
    """Takes a C declaration without names, such as "int (size_t, double const *)"."""
    plain = re.sub(r"\bconst\b|\(\*\)", "", signature)
    result, *arguments = (" ".join(part.replace("*", " *").split()) for part in re.split("[(,]", plain.rstrip(") ")))
    if not (
        result in ("int", "int32_t", "long" if ctypes.sizeof(ctypes.c_long) == 4 else "int")
        and len(arguments) == 8
        and all(argument in _SIZE_TYPES for argument in arguments[:4])
        and all(argument in ("double *", "void *") for argument in arguments[4:7])
        and arguments[7].endswith("*")
    ):
        raise TypeError(f"a compiled function must have the signature {SIGNATURE}; got {signature}")


def _c_name(kind: Any) -> str:
    """The C name of a ctypes type."""
    if kind is None:
        return "void"
    if issubclass(kind, ctypes._Pointer):
        return _c_name(kind._type_) + " *"
    if getattr(kind, "_dtype_", None) is not None:  # numpy.ctypeslib.ndpointer
        return "double *" if kind._dtype_ == np.float64 else f"{kind._dtype_} *"
    return "void *" if issubclass(kind, ctypes.c_void_p) else str(kind.__name__).removeprefix("c_")


def _from_ctypes(fun: Any) -> int:
    if fun.argtypes is not None:
        _check_signature(f"{_c_name(fun.restype)} ({', '.join(map(_c_name, fun.argtypes))})")
    return ctypes.cast(fun, ctypes.c_void_p).value or 0


def _from_cffi(fun: Any) -> int:
    ffi = sys.modules["_cffi_backend"].FFI()
    _check_signature(ffi.typeof(fun).cname)
    return int(ffi.cast("uintptr_t", fun))


def _from_capsule(capsule: object) -> tuple[int, int]:
    address, signature, user_data = core.open_capsule(capsule)
    _check_signature(signature)
    return address, user_data


def _pointers(fun: Any) -> tuple[int, int] | None:
    kinds = {kind.__name__ for kind in type(fun).__mro__}
    if "LowLevelCallable" in kinds:
        return _from_capsule(tuple.__getitem__(fun, 0))
    if "PyCapsule" in kinds:
        return _from_capsule(fun)
    if "CFunc" in kinds and hasattr(fun, "ctypes"):  # numba
        return _from_ctypes(fun.ctypes), 0
    if "CFuncPtr" in kinds:
        return _from_ctypes(fun), 0
    library = getattr(fun, "__self__", None)
    if isinstance(library, getattr(sys.modules.get("_cffi_backend"), "Lib", ())):  # cffi's API mode wraps functions
        return _from_cffi(sys.modules["_cffi_backend"].FFI().addressof(library, fun.__name__)), 0
    return (_from_cffi(fun), 0) if "_CDataBase" in kinds else None


def find_compiled(fun: Any, args: tuple[Any, ...]) -> tuple[int, int] | None:
    """The addresses of a compiled function and of its user data; None for anything else."""
    pointers = _pointers(fun)
    if pointers is None:
        return None
    address, user_data = pointers
    if not address:
        raise ValueError("fun is a NULL pointer")
    if not args:
        return pointers
    if user_data or len(args) > 1 or not isinstance(args[0], np.ndarray) or not args[0].flags.c_contiguous:
        raise TypeError(
            "args of a compiled function must be one C-contiguous NumPy array, which becomes its user_data unless "
            f"it has some already; got {shown(args)}"
        )
    return address, args[0].ctypes.data
