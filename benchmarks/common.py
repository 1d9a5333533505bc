"""Timing, tables, and the parts of docs/ that the benchmarks write."""

import csv
import hashlib
import pickle
import platform
import re
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import moea_c as mc

DOCS = Path(__file__).parent.parent / "docs"
DATA = Path(__file__).parent / "data"


class Timed(NamedTuple):
    seconds: float
    answers: list[Any]


def race(
    entrants: Mapping[str, Callable[[Any], Any]], make_input: Callable[[int], Any], rounds: int, patience: float = 3.0
) -> dict[str, Timed]:
    """The median time of each entrant. They take turns on a fresh input each round, so that noise hits all alike.

    An entrant drops out once it has used `patience` seconds.
    """
    times: dict[str, list[float]] = {name: [] for name in entrants}
    answers: dict[str, list[Any]] = {name: [] for name in entrants}
    for number in range(rounds):
        given = make_input(number)
        for name, entrant in entrants.items():
            if sum(times[name]) < patience:
                start = time.perf_counter()
                answer = entrant(given)
                times[name].append(time.perf_counter() - start)
                answers[name].append(answer)
    return {name: Timed(statistics.median(times[name]), answers[name]) for name in entrants}


def cached(key: str, work: Callable[[], Any]) -> Any:
    """For the peers' runs, which take long. The key must change with anything that they depend on."""
    path = DOCS.parent / "build" / f"peers-{hashlib.sha256(key.encode()).hexdigest()[:12]}.pickle"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(pickle.dumps(work()))
    return pickle.loads(path.read_bytes())


def read_rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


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


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def stored(name: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Writes a long table to data/, and returns the sentence that links to it. A star stands for bold."""
    with (DATA / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        lines = (
            [re.sub(r"\*\*(.*)\*\*", r"\1 *", str(cell)).replace("`", "") for cell in row] for row in [head, *rows]
        )
        csv.writer(file, lineterminator="\n").writerows(lines)
    return f"The figures of every case are in [{name}.csv](../benchmarks/data/{name}.csv)."


def with_spread(values: Sequence[float], form: str) -> str:
    return f"{statistics.fmean(values):{form}} ±{statistics.stdev(values):{form}}"


def contest(samples: Sequence[Sequence[float]], form: str) -> list[str]:
    """Means and standard deviations. The least is bold if its gap to each other is beyond both their deviations."""
    figures = [(statistics.fmean(values), statistics.stdev(values)) for values in samples]
    cells = [with_spread(values, form) for values in samples]
    (mean, deviation), *others = sorted(figures)
    if all(other - mean > max(deviation, spread) for other, spread in others):
        best = figures.index((mean, deviation))
        cells[best] = f"**{cells[best]}**"
    return cells


def machine(*packages: str) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    return (
        f"{model[1] if model else platform.machine()}, vector level {mc.build_info()['simd']}, {platform.system()}, "
        f"Python {platform.python_version()}, {versions}."
    )


def publish(page: str, part: str, text: str) -> None:
    """Print the text, and put it between the page's markers for that part."""
    print(f"\n## {part}\n\n{text}", flush=True)
    path, start, end = DOCS / page, f"<!-- {part} -->", f"<!-- /{part} -->"
    before, rest = path.read_text(encoding="utf-8").split(start)
    path.write_text(f"{before}{start}\n{text}\n{end}{rest.split(end)[1]}", encoding="utf-8")


def save_figure(figure: Any, name: str) -> None:
    (DOCS / "images").mkdir(exist_ok=True)
    figure.savefig(DOCS / "images" / name, dpi=100, metadata={"Software": None})
