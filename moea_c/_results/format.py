"""The saved form of a Result; docs/formats.md has its layout."""

from __future__ import annotations

import json
import math
import struct
import zlib
from typing import Any

import numpy as np

from .._spec.inputs import Floats
from .record import Designs, Record

MAGIC = b"MOEA-R\r\n"
_VERSION = 1
_HEAD = struct.Struct("<8sIQQ")  # magic, version, length of the file, length of the JSON
_CHECKSUM = struct.Struct("<I")
_VALUES = ("feasible", "success", "message", "n_evals", "n_generations", "n_failed", "seed")
_TUPLES = ("maximize", "integrality", "var_names", "obj_names")


def to_bytes(result: Record) -> bytes:
    arrays = {} if result.limits is None else {"limits": result.limits}
    parts = {"front": (result.X, result.F, result.G), "population": result.population, "history": result.history}
    for part, designs in parts.items():
        arrays |= {f"{part}.{name}": array for name, array in zip("XFG", designs or (), strict=False)}
    facts = {name: getattr(result, name) for name in _VALUES + _TUPLES}
    text = json.dumps(facts | {"arrays": [(name, array.shape) for name, array in arrays.items()]}).encode()
    body = text + b"".join(array.astype("<f8").tobytes() for array in arrays.values())
    data = _HEAD.pack(MAGIC, _VERSION, _HEAD.size + len(body) + _CHECKSUM.size, len(text)) + body
    return data + _CHECKSUM.pack(zlib.crc32(data))


def _check_envelope(data: bytes) -> int:
    """Returns the length of the JSON."""
    if data.startswith(b"MOEA-C"):
        raise ValueError("it holds an optimiser, not a result: use mc.Optimizer.load(path).result()")
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise ValueError("it is not a saved moea-c result, or its first bytes are damaged")
    if len(data) < _HEAD.size + _CHECKSUM.size:
        raise ValueError(f"the saved result is truncated: it has only {len(data)} bytes")
    _, version, length, text_length = _HEAD.unpack_from(data)
    if length != len(data):
        raise ValueError(f"the saved result is truncated or damaged: it has {len(data)} bytes of {length}")
    if data[-_CHECKSUM.size :] != _CHECKSUM.pack(zlib.crc32(memoryview(data)[: -_CHECKSUM.size])):
        raise ValueError("the saved result is damaged: its checksum does not match")
    if version != _VERSION:
        raise ValueError(
            f"the saved result has format version {version}, and this release reads up to {_VERSION}: upgrade moea-c"
        )
    return int(text_length)


def _parse(data: bytes, text_length: int) -> dict[str, Any]:
    at = _HEAD.size + text_length
    facts: dict[str, Any] = json.loads(data[_HEAD.size : at])
    arrays: dict[str, Floats] = {}
    for name, shape in facts["arrays"]:
        arrays[name] = np.frombuffer(data, "<f8", math.prod(shape), at).astype(np.float64).reshape(shape)
        at += arrays[name].nbytes

    def designs(part: str) -> Designs:
        return Designs(*(arrays[f"{part}.{name}"] for name in "XFG"))

    fields: dict[str, Any] = {name: facts[name] for name in _VALUES}
    fields |= {name: tuple(facts[name]) for name in _TUPLES}
    return dict(
        **designs("front")._asdict(),
        **fields,
        population=designs("population"),
        limits=arrays.get("limits"),
        _history=designs("history") if "history.X" in arrays else None,
    )


def read_fields(data: bytes) -> dict[str, Any]:
    """The fields of the record."""
    text_length = _check_envelope(data)
    try:
        return _parse(data, text_length)
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise ValueError("the saved result is damaged: its contents are inconsistent") from None
