"""Saved files: damage is always noticed, and the files of every release keep opening."""

import csv
import json
import pickle
import shutil
import struct
import zlib

import numpy as np
import pytest
from data import make_conditions, make_files, make_record, make_sections
from functions import SQUARE, curve
from support import TESTS

import moea_c as mc

RUN = {"algorithm": mc.NSGA2(4), "seed": 1, "history": True}


def load(kind, data):
    """As `kind.load` does, without the cost of a file."""
    loaded = kind.__new__(kind)
    loaded.__setstate__(data)
    return loaded


@pytest.fixture
def saved(tmp_path):
    result = mc.minimize(curve, SQUARE, max_evals=10, checkpoint=tmp_path / "state", **RUN)
    result.save(tmp_path / "result")
    return {mc.Optimizer: (tmp_path / "state").read_bytes(), mc.Result: (tmp_path / "result").read_bytes()}


@pytest.fixture
def journals(tmp_path):
    """The checkpoint file as it stood after each of 0 to 11 evaluations."""
    path, versions = tmp_path / "run", []
    mc.minimize(
        lambda x: versions.append(path.read_bytes()) or curve(x),
        SQUARE,
        n_obj=2,
        max_evals=12,
        checkpoint=path,
        **RUN,
    )
    return versions


def last_entry(data):
    """Where it starts. An entry has a head of 16 bytes, its sections and a checksum."""
    (end,) = struct.unpack_from("<Q", data, 12)
    while end < len(data):
        start, end = end, end + 16 + struct.unpack_from("<Q", data, end + 4)[0] + 4
    return start


def flipped(data, at, rng):
    return data[:at] + bytes([data[at] ^ rng.integers(1, 256)]) + data[at + 1 :]


@pytest.mark.parametrize("kind", [mc.Optimizer, mc.Result])
def test_every_truncation_and_byte_flip_is_a_clear_error(kind, saved):
    data, rng = saved[kind], np.random.default_rng(0)
    for at in range(len(data)):
        with pytest.raises(ValueError, match="truncated"):
            load(kind, data[:at])
        with pytest.raises(ValueError, match="damaged|it holds"):
            load(kind, flipped(data, at, rng))


def test_a_torn_journal_loses_only_its_last_entry(journals):
    for at in range(len(journals[0]), len(journals[-1]) + 1):
        whole = sum(len(version) <= at for version in journals[1:])
        assert load(mc.Optimizer, journals[-1][:at]).n_evals == whole
        assert load(mc.Optimizer, journals[-1][:at] + bytes(500)).n_evals in (whole, whole + 1)  # it may end in zeros


def test_a_flip_in_the_journal_is_an_error_unless_it_could_be_a_torn_end(journals):
    data, rng = journals[-1], np.random.default_rng(0)
    last_rows = last_entry(data) + 16
    for at in range(len(journals[0]), last_rows):
        with pytest.raises(ValueError, match="journal is damaged at byte"):
            load(mc.Optimizer, flipped(data, at, rng))
    for at in range(last_rows, len(data)):
        assert load(mc.Optimizer, flipped(data, at, rng)).n_evals == len(journals) - 2


@pytest.mark.parametrize("kind", [mc.Optimizer, mc.Result])
def test_a_file_from_a_later_release_says_to_upgrade(kind, saved):
    data = saved[kind][:8] + struct.pack("<I", 99) + saved[kind][12:-4]
    with pytest.raises(ValueError, match="version 99.*upgrade"):
        load(kind, data + struct.pack("<I", zlib.crc32(data)))


def sealed(data):
    """A state or a result with its length and checksum set."""
    data = data[:12] + struct.pack("<Q", len(data) + 4) + data[20:]
    return data + struct.pack("<I", zlib.crc32(data))


def section(name, optional, contents=b"12345"):
    return struct.pack("<16sIQ", name, optional, len(contents)) + contents


def entry(body):
    head = struct.pack("<IQ", 3, len(body))
    return b"".join(part + struct.pack("<I", zlib.crc32(part)) for part in (head, body))


@pytest.mark.parametrize("kind", [mc.Optimizer, mc.Result])
@pytest.mark.parametrize("at", [20, -4])
def test_an_unknown_section_is_skipped_if_optional_and_otherwise_refused_by_name(kind, at, saved):
    def with_section(*added):
        return sealed(saved[kind][:at] + section(*added) + saved[kind][at:-4])

    assert pickle.dumps(load(kind, with_section(b"sixteen letters!", True))) == pickle.dumps(load(kind, saved[kind]))
    with pytest.raises(ValueError, match='section "sixteen letters!".*upgrade'):
        load(kind, with_section(b"sixteen letters!", False))
    with pytest.raises(ValueError, match=r'^[ -~]*section "[ -~]*upgrade'):
        load(kind, with_section(b"\x1b[2J\xff", False))


def test_the_journal_s_entries_have_sections_too(saved):
    assert load(mc.Optimizer, saved[mc.Optimizer] + entry(section(b"remark", True))).n_evals == 10
    with pytest.raises(ValueError, match='section "retraction".*upgrade'):
        load(mc.Optimizer, saved[mc.Optimizer] + entry(section(b"retraction", False)))


@pytest.mark.parametrize("kind", [mc.Optimizer, mc.Result])
def test_a_missing_section_is_damage(kind, saved):
    (length,) = struct.unpack_from("<Q", saved[kind], 40)
    with pytest.raises(ValueError, match="inconsistent"):
        load(kind, sealed(saved[kind][:20] + saved[kind][48 + length : -4]))


def with_another_generator(data, generator_at):
    """The checkpoint as a release that breeds otherwise would find it."""
    (length,) = struct.unpack_from("<Q", data, 12)
    state = bytearray(data[: length - 4])
    state[generator_at : generator_at + 288] = np.random.default_rng(0).bytes(288)
    return sealed(bytes(state)) + data[length:]


def test_loading_a_journal_breeds_nothing(journals):
    data = journals[-1]
    changed = with_another_generator(data, data.index(b"counters") + 28 + 64)
    assert changed != data
    assert pickle.dumps(load(mc.Optimizer, changed)) == pickle.dumps(load(mc.Optimizer, data))


@pytest.mark.parametrize("algorithm", [mc.Adaptive(6, batch=1), mc.Surrogate(6)], ids=["Adaptive", "Surrogate"])
@pytest.mark.parametrize("bits", [53, 57, 61])
def test_a_count_of_designs_beyond_exact_doubles_does_not_swell_a_noisy_batch(algorithm, bits):
    optimizer = mc.Optimizer(SQUARE, n_obj=2, algorithm=algorithm, noisy=True, seed=1)
    for x in np.random.default_rng(0).random((12, 2)):
        optimizer.tell(x, curve(x))
    optimizer.ask()
    state = bytearray(optimizer.__getstate__()[:-4])
    for halfway in range(1, 12, 2):  # between neighbouring doubles
        struct.pack_into("<Q", state, state.index(b"counters") + 28 + 8, 2**bits + halfway * 2 ** (bits - 53))
        assert len(load(mc.Optimizer, sealed(bytes(state))).ask()) == 1


def test_the_wrong_kind_of_file_names_the_right_loader(saved):
    with pytest.raises(ValueError, match="mc.Result.load"):
        load(mc.Optimizer, saved[mc.Result])
    with pytest.raises(ValueError, match="mc.Optimizer.load"):
        load(mc.Result, saved[mc.Optimizer])


@pytest.mark.parametrize("kind", [mc.Optimizer, mc.Result])
def test_loading_never_unpickles(kind):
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


def resume(path, kind_name):
    calls, kind = [], getattr(mc, kind_name)
    before = mc.Optimizer.load(path).result().history.X
    options = {"algorithm": make_files.running_algorithm(kind), **make_files.PROBLEM}
    result = mc.minimize(
        lambda x: calls.append(x.tolist()) or make_files.fun(x),
        make_files.BOUNDS,
        max_evals=25,
        checkpoint=path,
        **options,
    )
    check, *calls = calls
    assert check in before.tolist()
    assert (len(before), len(calls), result.n_evals) == (19, 6, 25)
    assert set(map(tuple, before)) < set(map(tuple, result.history.X))
    # The first are the rest of a batch that is on file. The next batch may have the control.
    assert [x for x in calls[3:] if x in before.tolist()] in ([], [check])
    return calls


RUNNING = [path for path in STORED if path.stem.endswith("-running")]


@pytest.mark.parametrize("path", RUNNING, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_checkpoint_with_designs_in_flight_resumes_without_repeats(path, tmp_path):
    calls = resume(shutil.copy(path, tmp_path), path.stem.partition("-")[0])
    if path.parent.name != "v1":  # version 1 did not record them
        assert calls[0] == json.loads((path.parent / "expected.json").read_text())[path.stem]["in_flight"]


def test_a_journal_of_version_1_that_this_release_would_breed_otherwise_leaves_only_its_last_batch_pending(tmp_path):
    data = (TESTS / "data" / "v1" / "NSGA2-running.moea").read_bytes()
    (tmp_path / "run").write_bytes(with_another_generator(data, data.index(b'"load"]}') + 8 + 64))
    assert mc.Optimizer.load(tmp_path / "run").n_pending == 2  # it had asked for the last 3 of 21
    resume(tmp_path / "run", "NSGA2")


@pytest.mark.parametrize("name", make_sections.FOLDERS)
def test_stored_files_with_every_added_section_open_whole_and_resume(name, tmp_path):
    folder, problem = TESTS / "data" / name, make_sections.PROBLEM | make_sections.FOLDERS[name]
    assert pickle.loads((folder / "bounds.pickles").read_bytes()) == make_sections.BOUNDS
    path = shutil.copy(folder / "run.moea", tmp_path)
    resumed = mc.minimize(make_sections.fun, make_sections.BOUNDS, max_evals=30, checkpoint=path, **problem)
    for result in (mc.Optimizer.load(folder / "run.moea").result(), mc.Result.load(folder / "run.result")):
        result.to_csv(tmp_path / "table")
        assert (tmp_path / "table").read_bytes() == (folder / "run.csv").read_bytes()
        np.testing.assert_array_equal(result.history.X, resumed.history.X[:18])
        np.testing.assert_array_equal(result.history.extras["folder"], resumed.history.extras["folder"][:18])


@pytest.mark.filterwarnings("ignore:in row 0 of x0")
@pytest.mark.parametrize("algorithm", [mc.Surrogate(), None])
def test_stored_files_with_a_full_record_open_whole_and_resume(algorithm, tmp_path):
    folder = TESTS / "data" / "record"
    lines = (folder / "record.csv").read_bytes().splitlines()

    def table(history):
        history.to_csv(tmp_path / "table")
        return (tmp_path / "table").read_bytes().splitlines()

    assert table(mc.Result.load(folder / "record.result").history) == lines
    assert table(pickle.loads((folder / "history.pickle").read_bytes())) == lines
    path = shutil.copy(folder / "record.moea", tmp_path)
    options = make_record.PROBLEM | make_record.GIVEN | {"algorithm": algorithm}
    resumed = mc.minimize(make_record.fun, **options, checkpoint=path, max_evals=14)
    assert table(resumed.history)[:13] == lines[:13]
    assert resumed.history.extras["note"][11:].tolist() == ["run 12", "run 13", "run 14"]
    assert [b"given" in lines[1], b"tangled" in lines[3], b",timeout," in lines[5]] == [True] * 3


def test_stored_files_with_conditions_open_whole_and_resume(tmp_path):
    folder = TESTS / "data" / "conditions"
    path = shutil.copy(folder / "conditions.moea", tmp_path)
    resumed = mc.minimize(make_conditions.fun, **make_conditions.PROBLEM, checkpoint=path, max_evals=18)
    for result in (
        mc.Optimizer.load(folder / "conditions.moea").result(),
        mc.Result.load(folder / "conditions.result"),
    ):
        result.to_csv(tmp_path / "table")
        assert (tmp_path / "table").read_bytes() == (folder / "conditions.csv").read_bytes()
        np.testing.assert_array_equal(result.history.X, resumed.history.X[:12])


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_the_history_of_an_earlier_release_gives_a_table_too(version, tmp_path):
    results = [mc.Optimizer.load(path).result() for path in (TESTS / "data" / version).glob("*.moea")]
    results += map(mc.Result.load, (TESTS / "data" / version).glob("*.result"))
    kept = [result for result in results if result.history is not None]
    assert len(kept) > 1
    for result in kept:
        result.history.to_csv(tmp_path / "table")
        rows = list(csv.DictReader((tmp_path / "table").read_text("utf-8-sig").splitlines()))
        assert [int(row["evaluation"]) for row in rows] == list(range(1, result.n_evals + 1))
        assert sum(row["status"] == "failed" for row in rows) == result.n_failed
