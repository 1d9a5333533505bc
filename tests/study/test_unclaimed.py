"""Rows without ids find their evaluations without being compared with all of them."""

import numpy as np
import pytest
from counting import count_calls
from lab import save

import moea_c as mc
from moea_c._study.sheets.unclaimed import Unclaimed

pytestmark = pytest.mark.usefixtures("in_a_scratch_folder")


@pytest.mark.parametrize("spare", [0, 2])
@pytest.mark.parametrize("n", [1, 64, 700])
def test_a_claim_gets_what_comparing_with_every_point_gives(n, spare):
    rng = np.random.default_rng()
    points, wanted = rng.choice([0, 1, 2, 3, 4, np.nan, np.inf, -np.inf], (2, n, 4))
    unclaimed, is_free = Unclaimed(range(n), points.__getitem__), np.ones(n, bool)
    for point, slack in zip([*wanted, *points], rng.choice([0, 0.5, 1], (2 * n, 4)), strict=True):
        with np.errstate(invalid="ignore"):
            are_near = (abs(points - point) <= slack) | (points == point) | (np.isnan(points) & np.isnan(point))
        first = next(iter(np.flatnonzero(is_free & ((~are_near).sum(axis=1) <= spare))), None)
        assert unclaimed.claim(point, slack, spare) == first
        is_free &= np.arange(n) != first


def after_reading(rows):
    optimizer = mc.Optimizer([(0, 1)] * 3, 2, algorithm=mc.NSGA2(), seed=1)
    return read(optimizer, rows)


def read(optimizer, rows):
    optimizer.read_sheet(save([["x1", "x2", "x3", "f1", "f2"], *np.array(rows).tolist()]))
    return optimizer


@pytest.mark.parametrize("results", [None, 1.0], ids=["other results", "the same results"])
def test_replacing_rows_takes_work_in_proportion_to_their_number(results):
    def calls(n):
        old, new = rows = np.random.default_rng(0).random((2, n, 5))
        rows[..., 3:] = results or rows[..., 3:]
        optimizer = after_reading(old)
        return count_calls(lambda: read(optimizer, new))

    assert calls(400) < 5 * calls(100)


def test_a_spreadsheet_may_round_a_half_either_way():
    optimizer = read(after_reading([[0.125, 0.5, 0.5, 0.125, 0.375]]), [[0.1251, 0.5, 0.5, 0.13, 0.37]])
    assert optimizer.result().history.F.tolist() == [[0.13, 0.37]]
