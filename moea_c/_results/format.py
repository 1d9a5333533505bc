"""The saved form of a Result; docs/formats.md has its layout."""

from __future__ import annotations

import json
import math
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import astuple
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._problem.extras import FOLDER
from .._problem.schema import read_entries
from .._tables.inputs import Floats
from .._tables.messages import counted
from .._tables.names import default_names
from .designs import Designs
from .extras import column_of
from .history import Log
from .name_list import NameList
from .record import Record
from .trace import Samples

MAGIC = b"MOEA-R\r\n"
_VERSION = 2
_HEAD = struct.Struct("<8sIQ")  # magic, version, length of the file
_SECTION = struct.Struct("<16sIQ")  # name, flags, length of the contents
_OPTIONAL = 1  # the flag of a section that a reader may skip
_SHAPE = struct.Struct("<QQ")
_LENGTH = struct.Struct("<Q")
_CHECKSUM = struct.Struct("<I")
_VALUES = ("feasible", "success", "message", "n_evals", "n_generations", "n_failed", "seed")
_FLAGS, _NAMES = ("maximize", "integrality"), ("var_names", "obj_names")
_ARRAYS = ("limits", *(f"{part}.{name}" for part in ("front", "population", "history", "given") for name in "XFG"))
_NOISY_ARRAYS = ("F_error", "G_error", "counts")
_JSON_SECTIONS = ("facts", "names", "problem", "space", "extras", "progress", "errors", "estimates")
_OPTIONAL_SECTIONS = (
    "problem",
    "space",
    "progress",
    "trace",
    "errors",
    "stamps",
    "given.X",
    "given.F",
    "given.G",
    "estimates",
)


class _UnknownSectionError(ValueError):
    pass


def _default_constraint_names(facts: dict[str, Any], G: Floats) -> tuple[str, ...]:
    return default_names("g", G.shape[1], [*facts["var_names"], *facts["obj_names"]])


def _packed(array: NDArray[Any]) -> bytes:
    return _SHAPE.pack(*array.shape) + array.astype("<f8").tobytes()


def _sections(result: Record) -> Iterator[tuple[str, bytes]]:
    yield "facts", json.dumps({name: getattr(result, name) for name in _VALUES + _FLAGS + _NAMES}).encode()
    names = {"variables": result._entries, "constraint_names": result.constraint_names}
    yield "names", json.dumps(names, default=astuple).encode()
    if result._problem:
        yield "problem", json.dumps({"problem": result._problem}).encode()
    if result._space:
        yield "space", json.dumps({"space": result._space}).encode()
    if result.agreement or result.n_estimates:
        shares = {name: None if math.isnan(share) else share for name, share in result.agreement.items()}
        yield "estimates", json.dumps({"n_estimates": result.n_estimates, "agreement": shares}).encode()
    parts: dict[str, Record | Designs] = {"front": result, "population": result.population}
    if log := result._log:
        parts |= {"history": log.counted} | ({"given": log.given} if len(log.given.X) else {})
        yield "stamps", _packed(np.column_stack([log.numbers, log.seconds]))
        yield "errors", json.dumps({"errors": list(log.errors.items()), "timeouts": log.timeouts}).encode()
    extras = {name: {k: v.tolist() for k, v in part.extras.items()} for name, part in parts.items() if part.extras}
    if extras:
        yield "extras", json.dumps({"extras": extras, "unasked": result._unasked}).encode()
    limits = None if result.limits is None else result.limits[None]
    arrays = (limits, *(array for part in parts.values() for array in (part.X, part.F, part.G)))
    noisy = (result.F_error, result.G_error, None if result.counts is None else result.counts[:, None])
    for name, array in [*zip(_ARRAYS, arrays, strict=False), *zip(_NOISY_ARRAYS, noisy, strict=True)]:
        if array is not None:
            yield name, _packed(array)
    if samples := result._samples:
        yield "progress", json.dumps({"advancing": samples.advancing}).encode()
        yield "trace", _packed(np.column_stack([samples.n_evals, samples.F]))


def to_bytes(result: Record) -> bytes:
    body = b"".join(
        _SECTION.pack(name.encode(), _OPTIONAL * (name in _OPTIONAL_SECTIONS), len(contents)) + contents
        for name, contents in _sections(result)
    )
    data = _HEAD.pack(MAGIC, _VERSION, _HEAD.size + len(body) + _CHECKSUM.size) + body
    return data + _CHECKSUM.pack(zlib.crc32(data))


def _check_envelope(data: bytes) -> int:
    """Returns the version."""
    if data.startswith(b"MOEA-C"):
        raise ValueError("it holds an optimiser, not a result: use mc.Optimizer.load(path).result()")
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise ValueError("it is not a saved moea-c result, or its first bytes are damaged")
    if len(data) < _HEAD.size + _CHECKSUM.size:
        raise ValueError(f"the saved result is truncated: it has only {counted(len(data), 'byte')}")
    _, version, length = _HEAD.unpack_from(data)
    if length != len(data):
        raise ValueError(f"the saved result is truncated or damaged: it has {len(data)} bytes of {length}")
    if data[-_CHECKSUM.size :] != _CHECKSUM.pack(zlib.crc32(memoryview(data)[: -_CHECKSUM.size])):
        raise ValueError("the saved result is damaged: its checksum does not match")
    if not 1 <= version <= _VERSION:
        raise ValueError(
            f"the saved result has format version {version}, and this release reads up to {_VERSION}: upgrade moea-c"
        )
    return int(version)


def _array(data: memoryview, shape: tuple[int, ...]) -> Floats:
    return np.frombuffer(data, "<f8", math.prod(shape)).astype(np.float64).reshape(shape)


def _read_version_1(body: memoryview) -> tuple[dict[str, Any], dict[str, Floats]]:
    at = _LENGTH.size + _LENGTH.unpack_from(body)[0]
    facts, arrays = json.loads(bytes(body[_LENGTH.size : at])), {}
    for name, shape in facts["arrays"]:
        arrays[name] = _array(body[at:], shape)
        at += arrays[name].nbytes
    return facts, arrays


def _read_sections(body: memoryview) -> tuple[dict[str, Any], dict[str, Floats]]:
    facts, arrays = dict[str, Any](), {}
    while body:
        tag, flags, length = _SECTION.unpack_from(body)
        name = tag.rstrip(b"\0").decode("ascii", "replace")
        contents, body = body[_SECTION.size : _SECTION.size + length], body[_SECTION.size + length :]
        if name in _JSON_SECTIONS:
            facts |= json.loads(bytes(contents))
        elif name in (*_ARRAYS, *_NOISY_ARRAYS, "trace", "stamps"):
            arrays[name] = _array(contents[_SHAPE.size :], _SHAPE.unpack_from(contents))
        elif not flags & _OPTIONAL:
            raise _UnknownSectionError(
                f"the saved result has a section {json.dumps(name)} that this release does not know: upgrade moea-c"
            )
    return facts, arrays


def _samples(facts: dict[str, Any], rows: Floats) -> Samples:
    if not len(rows) or rows.shape[1] != 1 + len(facts["maximize"]) or not (abs(rows[:, 0]) < 2.0**63).all():
        raise ValueError
    advancing = facts.get("advancing")
    return Samples(rows[:, 0].astype(np.int64), rows[:, 1:], None if advancing is None else bool(advancing))


def _is_of_a_program(front: Designs) -> bool:
    """For a file that does not say which extras were unasked."""
    return any(re.search(r"[\\/]\d{6}(-\d+)?$", str(folder)) for folder in front.extras.get(FOLDER, ()))


def _fields(facts: dict[str, Any], arrays: dict[str, Floats]) -> dict[str, Any]:
    def designs(part: str) -> Designs:
        extras = {key: column_of(values) for key, values in dict(dict(facts.get("extras", {})).get(part, {})).items()}
        return Designs(*(arrays[f"{part}.{name}"] for name in "XFG"))._with(extras)

    def log() -> Log:
        bare = Log.bare(designs("history"))
        if "stamps" not in arrays:
            return bare
        (numbers, seconds), n = arrays["stamps"].T, len(bare.numbers)
        errors, timeouts = {int(row): str(text) for row, text in facts["errors"]}, list(map(int, facts["timeouts"]))
        if (
            len(numbers) != n
            or not (abs(numbers) < 2.0**63).all()
            or not all(0 <= row < n for row in [*errors, *timeouts])
        ):
            raise ValueError
        given = designs("given") if "given.X" in arrays else bare.given
        return Log(bare.counted, numbers.astype(np.int64), seconds.copy(), errors, timeouts, given)

    front = designs("front")
    return {
        **front._asdict(),
        "extras": dict(front.extras),
        "_unasked": tuple(facts.get("unasked", front.extras if _is_of_a_program(front) else ())),
        "constraint_names": NameList(facts.get("constraint_names") or _default_constraint_names(facts, front.G)),
        "_entries": read_entries(facts.get("variables"), len(facts["var_names"])),
        "_problem": dict(facts.get("problem", {})),
        "_space": dict(facts.get("space", {})) or None,
        **{name: facts[name] for name in _VALUES},
        **{name: tuple(facts[name]) for name in _FLAGS},
        **{name: NameList(facts[name]) for name in _NAMES},
        "_samples": _samples(facts, arrays["trace"]) if "trace" in arrays else None,
        "n_estimates": int(facts.get("n_estimates", 0)),
        "agreement": {k: math.nan if v is None else float(v) for k, v in dict(facts.get("agreement", {})).items()},
        "F_error": arrays.get("F_error"),
        "G_error": arrays.get("G_error"),
        "counts": arrays["counts"].ravel().astype(np.int64) if "counts" in arrays else None,
        "population": designs("population"),
        "limits": arrays["limits"].ravel() if "limits" in arrays else None,
        "_history": log() if "history.X" in arrays else None,
    }


def read_fields(data: bytes) -> dict[str, Any]:
    """The fields of the record."""
    read = _read_version_1 if _check_envelope(data) == 1 else _read_sections
    try:
        return _fields(*read(memoryview(data)[_HEAD.size : -_CHECKSUM.size]))
    except _UnknownSectionError as error:
        raise ValueError(error) from None
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError, struct.error):
        raise ValueError("the saved result is damaged: its contents are inconsistent") from None
