"""Tables, data files, and the parts of docs/ that the benchmarks write."""

import csv
import hashlib
import pickle
import platform
import re
import statistics
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import moea_c as mc

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
DATA = Path(__file__).parent / "data"


def cached(key: str, work: Callable[[], Any]) -> Any:
    """For the peers' runs, which take long. The key must change with anything that they depend on."""
    path = ROOT / "build" / f"peers-{hashlib.sha256(key.encode()).hexdigest()[:12]}.pickle"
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


def as_printed(mean: float, variance: float, form: str) -> str:
    """A paper's mean and variance, in the form of `with_spread`."""
    return f"{mean:{form}} ±{variance**0.5:{form}}"


def contest(samples: Sequence[Sequence[float]], form: str) -> list[str]:
    """Means and standard deviations. The least is bold if its gap to each other is beyond both their deviations."""
    figures = [(statistics.fmean(values), statistics.stdev(values)) for values in samples]
    cells = [with_spread(values, form) for values in samples]
    (mean, deviation), *others = sorted(figures)
    if all(other - mean > max(deviation, spread) for other, spread in others):
        best = figures.index((mean, deviation))
        cells[best] = f"**{cells[best]}**"
    return cells


def processor() -> str:
    """With its family, since a virtual machine gives processors of very different speeds one name."""
    info = Path("/proc/cpuinfo")
    found = re.search(r"cpu family\s*: (.*)\n.*\nmodel name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{found[2]} (family {found[1]})" if found else platform.machine()


def machine(*packages: str) -> str:
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    return (
        f"{processor()}, vector level {mc.build_info()['simd']}, {platform.system()}, "
        f"Python {platform.python_version()}, {versions}."
    )


def chosen(parts: Mapping[str, object]) -> list[str]:
    """The parts that the command line names, or else all."""
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown parts {sorted(unknown)}; there are {', '.join(parts)}")
    return sys.argv[1:] or list(parts)


def publish(page: str, part: str, text: str) -> None:
    """Print the text, and put it between the page's markers for that part."""
    print(f"\n## {part}\n\n{text}", flush=True)
    path, start, end = DOCS / page, f"<!-- {part} -->", f"<!-- /{part} -->"
    before, rest = path.read_text(encoding="utf-8").split(start)
    path.write_text(f"{before}{start}\n{text}\n{end}{rest.split(end)[1]}", encoding="utf-8")


def save_figure(figure: Any, name: str) -> None:
    (DOCS / "images").mkdir(exist_ok=True)
    figure.savefig(DOCS / "images" / name, dpi=100, metadata={"Software": None})
