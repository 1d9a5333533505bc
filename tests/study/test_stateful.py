"""Any sequence of calls, through two handles on one file, leaves the record that a plain table predicts."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import moea_c as mc

ALGORITHMS = [mc.Adaptive(4), mc.NSGA2(4), mc.PAES(), mc.ParetoDE(5), mc.SPEA2(4)]
HANDLES = st.integers(0, 1)
PLACES = st.integers(0, 99)
# Each lies on one line, or behind it. So the front has at most four points, which any archive has room for.
OUTCOMES = st.one_of(
    st.builds(lambda a, behind: (a + behind, 3.0 - a + behind), st.integers(0, 3), st.integers(0, 2)),
    st.just((np.nan, np.nan)),
)


def front_of(values):
    values = {f for f in values if not np.isnan(f[0])}
    return {f for f in values if not any(g != f and g[0] <= f[0] and g[1] <= f[1] for g in values)}


class SharedStudy(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.designs, self.values, self.pending = {}, {}, set()  # by id
        self.own = np.random.default_rng(0)

    def teardown(self):
        shutil.rmtree(self.folder)

    def open(self):
        return mc.Optimizer([(0, 1)] * 3, 2, algorithm=self.algorithm, seed=self.seed, checkpoint=self.folder / "study")

    @initialize(algorithm=st.sampled_from(ALGORITHMS), seed=st.integers(1, 99))
    def make(self, algorithm, seed):
        self.algorithm, self.seed = algorithm, seed
        self.handles = [self.open(), self.open()]

    @rule(handle=HANDLES, n=st.integers(1, 5))
    def ask(self, handle, n):
        X, ids = self.handles[handle].ask(n, return_ids=True)
        assert ids.tolist() == list(range(len(self.designs) + 1, len(self.designs) + n + 1))
        self.designs |= zip(ids.tolist(), X.tolist(), strict=True)
        self.pending.update(ids.tolist())

    @precondition(lambda self: self.pending)
    @rule(handle=HANDLES, places=st.lists(PLACES, min_size=1, max_size=4), data=st.data())
    def tell_by_id(self, handle, places, data):
        ids = list(dict.fromkeys(self.pick(self.pending, place) for place in places))
        F = [data.draw(OUTCOMES) for _ in ids]
        self.handles[handle].tell(ids=ids, F=F)
        self.values |= zip(ids, F, strict=True)
        self.pending.difference_update(ids)

    @precondition(lambda self: self.pending)
    @rule(handle=HANDLES, place=PLACES, f=OUTCOMES)
    def tell_by_design(self, handle, place, f):
        self.pending.remove(id := self.pick(self.pending, place))
        self.handles[handle].tell([self.designs[id]], [f])
        self.values[id] = f

    @precondition(lambda self: self.pending)
    @rule(handle=HANDLES, place=PLACES, f=OUTCOMES)
    def tell_what_was_really_done(self, handle, place, f):
        self.pending.remove(id := self.pick(self.pending, place))
        self.designs[id], self.values[id] = self.own.random(3).tolist(), f
        self.handles[handle].tell([self.designs[id]], [f], ids=[id])

    @rule(handle=HANDLES, f=OUTCOMES)
    def tell_what_was_never_asked(self, handle, f):
        id = len(self.designs) + 1
        self.designs[id], self.values[id] = self.own.random(3).tolist(), f
        self.handles[handle].tell([self.designs[id]], [f])

    @precondition(lambda self: self.values)
    @rule(handle=HANDLES, place=PLACES)
    def tell_again(self, handle, place):
        id, before = self.pick(self.values, place), (self.folder / "study").read_bytes()
        self.handles[handle].tell(ids=[id], F=[self.values[id]])
        assert (self.folder / "study").read_bytes() == before

    @precondition(lambda self: self.values)
    @rule(handle=HANDLES, place=PLACES, f=OUTCOMES)
    def correct(self, handle, place, f):
        self.values[id := self.pick(self.values, place)] = f
        self.handles[handle].tell(ids=[id], F=[f])

    @precondition(lambda self: self.pending)
    @rule(handle=HANDLES, place=PLACES)
    def cancel(self, handle, place):
        self.pending.remove(id := self.pick(self.pending, place))
        self.handles[handle].cancel(ids=[id])

    @precondition(lambda self: self.pending)
    @rule(handle=HANDLES)
    def tell_with_an_unknown_id(self, handle):
        with pytest.raises(ValueError, match="has not been handed out"):
            self.handles[handle].tell(ids=[min(self.pending), len(self.designs) + 1], F=[(0, 3), (0, 3)])

    @rule(handle=HANDLES)
    def open_again(self, handle):
        self.handles[handle] = self.open()

    @rule(handle=HANDLES)
    def save_and_load(self, handle):
        self.handles[handle].save(self.folder / "copy")
        copy, read = (mc.Optimizer.load(self.folder / name) for name in ("copy", "study"))
        self.assert_equals_the_table(copy)
        np.testing.assert_array_equal(copy.ask(6), read.ask(6))

    @invariant()
    def both_handles_equal_the_table(self):
        for handle in self.handles:
            self.assert_equals_the_table(handle)

    def assert_equals_the_table(self, optimizer):
        pending, result = optimizer.pending, optimizer.result()
        assert pending.ids.tolist() == sorted(self.pending)
        assert pending.X.tolist() == [self.designs[id] for id in sorted(self.pending)]
        assert (optimizer.n_evals, optimizer.n_pending) == (len(self.values), len(self.pending))
        assert result.n_failed == sum(np.isnan(f[0]) for f in self.values.values())
        ids = result.history.ids.tolist()
        assert sorted(ids) == sorted(self.values)
        assert result.history.X.tolist() == [self.designs[id] for id in ids]
        np.testing.assert_array_equal(result.history.F, np.reshape([self.values[id] for id in ids], (-1, 2)))
        assert set(map(tuple, result.F.tolist())) == front_of(self.values.values())

    @staticmethod
    def pick(ids, place):
        return sorted(ids)[place % len(ids)]


TestSharedStudy = SharedStudy.TestCase
# Shrinking a failure would take many minutes.
TestSharedStudy.settings = settings(max_examples=30, stateful_step_count=40, phases=[Phase.generate])
