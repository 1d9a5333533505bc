"""Tables, their data files, and the figures in their cells."""

import csv
import math
import platform
import re
import statistics
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
DATA = Path(__file__).parent / "data"

KEPT_OUT_MARK = " †"  # after the name of a problem that took no part in tuning
STAR = " *"  # after a figure that is clearly the best of its row
NUMBER = r"[-+]?\d[\d,]*\.?\d*(?:e[-+]\d+)?"

Rows = list[dict[str, str]]


class MissingPeersError(Exception):
    """The peers' figures are not stored. A part never runs them by itself, since that takes long."""


def read_rows(path: Path) -> Rows:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


def peers_rows(path: Path, module: str) -> Rows:
    if not (rows := read_rows(path)):
        raise MissingPeersError(f"{path.name} is missing; `python -m benchmarks.peers.{module}` makes it")
    return rows


def write_rows(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def append_row(path: Path, row: Mapping[str, object]) -> None:
    """The first row of a file gives its header."""
    with path.open("a", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, row, lineterminator="\n")
        if not file.tell():
            writer.writeheader()
        writer.writerow(row)


def ms(seconds: float) -> str:
    return f"{seconds * 1e3:,.0f}" if seconds >= 0.1 else f"{seconds * 1e3:.3g}"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}x" if ratio >= 100 else f"{ratio:.1f}x"


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> Rows:
    """The cells become plain text, without Markdown's quotes for code."""
    if len(set(head)) < len(head):
        raise ValueError(f"the columns need different names; got {head}")
    names, *lines = ([str(cell).replace("`", "") for cell in line] for line in (head, *rows))
    return [dict(zip(names, line, strict=True)) for line in lines]


def markdown(rows: Rows) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def number(cell: str) -> float:
    """The first in the cell. Without one it is NaN, for which every comparison is false."""
    return float(found[0].replace(",", "")) if (found := re.search(NUMBER, cell)) else math.nan


def numbers(rows: Rows, *columns: str) -> list[float]:
    """Of the cells that are not blank."""
    return [number(row[column]) for row in rows for column in columns if row[column]]


def ratios(rows: Rows, *columns: str) -> list[float]:
    """Those that `times` has written into the cells."""
    return [number(found) for row in rows for column in columns for found in re.findall(f"{NUMBER}x", row[column])]


def span(values: Iterable[float], form: str = ".1f") -> str:
    """The least to the greatest, or one number if they print alike."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(f"{end:{form}}" for end in (ordered[0], ordered[-1])))


def count(truths: Iterable[bool]) -> str:
    listed = list(truths)
    return f"{sum(listed)} of {len(listed)}"


def listing(names: Iterable[str]) -> str:
    """Each name once."""
    *others, last = dict.fromkeys(names) or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def kept_out(rows: Rows) -> Rows:
    return [row for row in rows if any(cell.endswith(KEPT_OUT_MARK) for cell in row.values())]


def with_spread(values: Sequence[float], form: str) -> str:
    return f"{statistics.fmean(values):{form}} ±{statistics.stdev(values):{form}}"


def as_printed(mean: float, variance: float, form: str) -> str:
    """A paper's mean and variance, in the form of `with_spread`."""
    return f"{mean:{form}} ±{variance**0.5:{form}}"


def contest(samples: Sequence[Sequence[float]], form: str) -> list[str]:
    """Means and standard deviations. The least has a star if it leads each other by more than both deviations."""
    figures = [(statistics.fmean(values), statistics.stdev(values)) for values in samples]
    cells = [with_spread(values, form) for values in samples]
    (mean, deviation), *others = sorted(figures)
    if all(other - mean > max(deviation, spread) for other, spread in others):
        best = figures.index((mean, deviation))
        cells[best] += STAR
    return cells


def processor() -> str:
    """With its family, since a virtual machine gives processors of very different speeds one name."""
    info = Path("/proc/cpuinfo")
    found = re.search(r"cpu family\s*: (.*)\n.*\nmodel name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{found[2]} (family {found[1]})" if found else platform.machine()


def chosen(problems: Mapping[str, object]) -> list[str]:
    """The problems that the command line names, or else all."""
    if unknown := set(sys.argv[1:]) - set(problems):
        sys.exit(f"unknown problems {sorted(unknown)}; there are {', '.join(problems)}")
    return sys.argv[1:] or list(problems)


def save_figure(figure: Any, name: str) -> None:
    (DOCS / "images").mkdir(exist_ok=True)
    figure.savefig(DOCS / "images" / name, dpi=100, metadata={"Software": None})
