"""Files that are not ours, and file systems that refuse."""

import errno
import os
import tracemalloc
from unittest import mock

import pytest
from support import linux_only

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


@linux_only
def test_a_file_system_that_cannot_sync_is_written_to_and_a_lost_write_is_an_error(tmp_path):
    result = mc.Optimizer([(0, 1)], 1).result()
    with mock.patch.object(os, "fsync", side_effect=OSError(errno.EINVAL, "Invalid argument")):
        result.to_csv(tmp_path / "kept.csv")
    with mock.patch.object(os, "fsync", side_effect=OSError(errno.EIO, "lost")), pytest.raises(OSError, match="lost"):
        result.to_csv(tmp_path / "lost.csv")
    assert os.listdir(tmp_path) == ["kept.csv"]
