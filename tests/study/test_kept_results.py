"""A result that is kept reads its history only when that is used, or before a row of it changes."""

import tracemalloc

import numpy as np

import moea_c as mc


def asked(n):
    optimizer = mc.Optimizer([(0, 1)] * 2, 2, algorithm=mc.NSGA2(), seed=1)
    return optimizer, *optimizer.ask(n, return_ids=True)


def test_telling_one_design_does_not_read_all_that_are_pending():
    optimizer, X, ids = asked(20_000)
    result = optimizer.result()
    optimizer.tell(ids=ids[0], F=X[0])
    tracemalloc.start()
    try:
        optimizer.tell(ids=ids[1], F=X[1])
        assert tracemalloc.get_traced_memory()[1] < X.nbytes / 10
    finally:
        tracemalloc.stop()
    assert len(result.history.X) == 0


def test_no_later_tell_or_correction_changes_a_history():
    optimizer, X, ids = asked(4)
    results = []
    for row, values in [(2, 1), (0, 2), (0, 3), (3, 4), (3, 5), (2, 6)]:
        results.append(optimizer.result() if values != 5 else results[-1])
        optimizer.tell(ids=ids[row], F=np.full(2, values))
    assert [result.history.F[:, 0].tolist() for result in results] == [[], [1], [2, 1], [3, 1], [3, 1], [3, 1, 5]]
    np.testing.assert_array_equal(results[-1].history.X, X[[0, 2, 3]])
