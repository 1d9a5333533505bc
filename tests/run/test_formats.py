"""Saved files: damage is always noticed, and the files of every release keep opening."""

import json
import pickle
import struct
import zlib

import numpy as np
import pytest
from support import SQUARE, TESTS, curve

import moea_c as mc

RUN = {"algorithm": mc.NSGA2(4), "seed": 1, "history": True}


@pytest.fixture
def load(tmp_path):
    def load(kind, data):
        (tmp_path / "file").write_bytes(data)
        return kind.load(tmp_path / "file")

    return load


@pytest.fixture
def saved(tmp_path):
    result = mc.minimize(curve, SQUARE, max_evals=10, checkpoint=tmp_path / "state", **RUN)
    result.save(tmp_path / "result")
    return {mc.Optimizer: (tmp_path / "state").read_bytes(), mc.Result: (tmp_path / "result").read_bytes()}


@pytest.fixture
def journals(tmp_path):
    """The checkpoint file as it stood after each of 1 to 11 evaluations."""
    path, versions = tmp_path / "run", []
    mc.minimize(
        lambda x: (path.exists() and versions.append(path.read_bytes())) or curve(x),
        SQUARE,
        max_evals=12,
        checkpoint=path,
        **RUN,
    )
    return versions


def flipped(data, at, rng):
    return data[:at] + bytes([data[at] ^ rng.integers(1, 256)]) + data[at + 1 :]


@pytest.mark.parametrize("kind", [mc.Optimizer, mc.Result])
def test_every_truncation_and_byte_flip_is_a_clear_error(kind, saved, load):
    data, rng = saved[kind], np.random.default_rng(0)
    for at in range(len(data)):
        with pytest.raises(ValueError, match="truncated"):
            load(kind, data[:at])
        with pytest.raises(ValueError, match="damaged|it holds"):
            load(kind, flipped(data, at, rng))


def test_a_torn_journal_loses_only_its_last_entry(journals, load):
    for at in range(len(journals[0]), len(journals[-1]) + 1):
        whole = sum(len(version) <= at for version in journals)
        assert load(mc.Optimizer, journals[-1][:at]).n_evals == whole
        assert load(mc.Optimizer, journals[-1][:at] + bytes(500)).n_evals in (whole, whole + 1)  # it may end in zeros


def test_a_flip_in_the_journal_is_an_error_unless_it_could_be_a_torn_end(journals, load):
    data, rng = journals[-1], np.random.default_rng(0)
    last_rows = len(journals[-2]) + 12
    for at in range(len(journals[0]), last_rows):
        with pytest.raises(ValueError, match="journal is damaged at byte"):
            load(mc.Optimizer, flipped(data, at, rng))
    for at in range(last_rows, len(data)):
        assert load(mc.Optimizer, flipped(data, at, rng)).n_evals == len(journals) - 1


@pytest.mark.parametrize("kind", [mc.Optimizer, mc.Result])
def test_a_file_from_a_later_release_says_to_upgrade(kind, saved, load):
    data = saved[kind][:8] + struct.pack("<I", 99) + saved[kind][12:-4]
    with pytest.raises(ValueError, match="version 99.*upgrade"):
        load(kind, data + struct.pack("<I", zlib.crc32(data)))


def test_the_wrong_kind_of_file_names_the_right_loader(saved, load):
    with pytest.raises(ValueError, match="mc.Result.load"):
        load(mc.Optimizer, saved[mc.Result])
    with pytest.raises(ValueError, match="mc.Optimizer.load"):
        load(mc.Result, saved[mc.Optimizer])


@pytest.mark.parametrize("kind", [mc.Optimizer, mc.Result])
def test_loading_never_unpickles(kind, load):
    with pytest.raises(ValueError, match="not a saved"):
        load(kind, pickle.dumps(mc.Optimizer(SQUARE, 2)))


STORED = sorted(path for path in (TESTS / "data").glob("v*/*") if path.suffix in (".moea", ".result", ".pickle"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_stored_files_open_whole(path):
    """tests/data/README.md says how they were made. They are never made again."""
    expected = json.loads((path.parent / "expected.json").read_text())[path.stem]
    opener = {".moea": mc.Optimizer.load, ".result": mc.Result.load, ".pickle": lambda p: pickle.loads(p.read_bytes())}
    opened = opener[path.suffix](path)
    result = opened if isinstance(opened, mc.Result) else opened.result()
    assert [result.n_evals, result.n_failed, result.seed] == expected["counts"]
    assert [*result.var_names, *result.obj_names] == ["width", "ribs", "cost", "load"]
    np.testing.assert_array_equal(np.hstack(result.history), np.array(expected["history"], float))
    np.testing.assert_array_equal(np.hstack([result.X, result.F, result.G]), expected["front"])
    if isinstance(opened, mc.Optimizer):
        X = opened.ask(30)
        opened.tell(X, X, -X[:, :1])
        assert opened.n_evals == result.n_evals + 30
