"""A file that is not ours is known by its first bytes."""

import tracemalloc

import pytest

import moea_c as mc

LARGE = 50_000_000
READERS = {
    "Result.load": mc.Result.load,
    "Optimizer.load": mc.Optimizer.load,
    "x0": lambda path: mc.Optimizer([(0, 1)], 1, x0=path),
    "checkpoint": lambda path: mc.Optimizer([(0, 1)], 1, checkpoint=path),
}


@pytest.mark.parametrize("reader", READERS)
def test_a_foreign_file_is_refused_without_being_read_whole(reader, tmp_path):
    with open(path := tmp_path / "mesh.h5", "wb") as file:
        file.truncate(LARGE)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"cannot load .*mesh\.h5: .*not a"):
            READERS[reader](path)
        assert tracemalloc.get_traced_memory()[1] < LARGE / 10
    finally:
        tracemalloc.stop()
