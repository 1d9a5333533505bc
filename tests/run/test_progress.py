import io
import sys

import pytest
from functions import SQUARE, curve
from support import without_models

import moea_c as mc
from moea_c._run import progress as bar

pytestmark = without_models


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown(monkeypatch, stream, **options):
    monkeypatch.setattr(sys, "stderr", stream)
    result = mc.minimize(curve, SQUARE, max_evals=1200, seed=1, **options)
    return stream.getvalue(), result


def test_the_bar_shows_evaluations_front_size_and_time_left(monkeypatch):
    text, result = shown(monkeypatch, io.StringIO(), progress=True)
    assert "100%" in text
    assert f"1,200 evaluations, front {len(result.F)}" in text
    assert "left" in text


@pytest.mark.parametrize(
    ("stream", "quiet_seconds", "progress", "expected"),
    [
        (Terminal, 0, None, True),
        (Terminal, 1e9, None, False),
        (io.StringIO, 0, None, False),
        (Terminal, 0, False, False),
    ],
)
def test_by_default_only_a_long_run_on_a_terminal_has_a_bar(monkeypatch, stream, quiet_seconds, progress, expected):
    monkeypatch.setattr(bar, "_QUIET_SECONDS", quiet_seconds)
    assert bool(shown(monkeypatch, stream(), progress=progress)[0]) == expected
