"""Runs the parts of a benchmark. Each measures one table, which goes to a file in data/.

A part's summary is made from that file alone, and goes between the markers that bear its name on a page of docs/.
"""

import argparse
import platform
import sys
import time
import traceback
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import moea_c as mc

from .report import DATA, DOCS, MissingPeersError, Rows, markdown, processor, read_rows, write_rows

PAGES = [DOCS / name for name in ("comparisons.md", "algorithms.md", "papers.md")]
MACHINES = DATA / "machines.csv"  # where each part was last measured


class Part(NamedTuple):
    file: str  # in data/, without its suffix
    measure: Callable[[], Rows]
    summary: Callable[[Rows], str] | None = None  # without one, the page only links to the file
    packages: tuple[str, ...] = ()  # whose versions matter

    @property
    def path(self) -> Path:
        return DATA / f"{self.file}.csv"


def machine(*packages: str) -> str:
    """The vector level is the one in use, which MOEA_C_SIMD may have capped."""
    versions = (f"{name} {version(name)}" for name in ("numpy", *packages))
    system = f"{platform.system()}, Python {platform.python_version()}"
    return ", ".join([processor(), f"vector level {mc.build_info()['simd']}", system, *versions])


def markers(name: str) -> tuple[str, str]:
    return f"<!-- {name} -->", f"<!-- /{name} -->"


def page_of(name: str) -> Path:
    texts = {page: page.read_text(encoding="utf-8") for page in PAGES}
    for marker in markers(name):
        if (count := sum(text.count(marker) for text in texts.values())) != 1:
            raise LookupError(f"the pages must have {marker} once; they have it {count} times")
    return next(page for page, text in texts.items() if marker in text)


def measure(name: str, part: Part) -> None:
    """What can fail without measuring comes first."""
    if part.summary:
        page_of(name)
    where, start = machine(*part.packages), time.perf_counter()
    write_rows(part.path, part.measure())
    machines = {row["part"]: row["machine"] for row in read_rows(MACHINES)} | {name: where}
    write_rows(MACHINES, [{"part": key, "machine": machines[key]} for key in sorted(machines)])
    print(f"{markdown(read_rows(part.path))}\n\nIt took {time.perf_counter() - start:,.0f} s.", flush=True)


def summarise(name: str, part: Part) -> None:
    if part.summary:
        summary = f"{part.summary(read_rows(part.path))} [Data](../benchmarks/data/{part.path.name})."
        page, (start, end) = page_of(name), markers(name)
        before, rest = page.read_text(encoding="utf-8").split(start)
        page.write_text(f"{before}{start}\n{summary}\n{end}{rest.split(end)[1]}", encoding="utf-8")
        print(summary, flush=True)


def main(parts: Mapping[str, Part]) -> None:
    """A part that fails does not stop the others, since a whole run takes hours."""
    parser = argparse.ArgumentParser(description="Measures, and rewrites the data files and their summaries in docs/.")
    parser.add_argument("parts", nargs="*", help=f"by default all: {', '.join(parts)}")
    parser.add_argument("--summaries", action="store_true", help="measure nothing, and only rewrite the summaries")
    options, failed = parser.parse_args(), []
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown parts {sorted(unknown)}; there are {', '.join(parts)}")
    for name in options.parts or parts:
        print(f"\n## {name}\n", flush=True)
        try:
            if not options.summaries:
                measure(name, parts[name])
            summarise(name, parts[name])
        except MissingPeersError as error:
            print(f"Skipped: {error}", flush=True)
        except Exception:
            traceback.print_exc()
            failed.append(name)
    if failed:
        sys.exit(f"these parts failed: {' '.join(failed)}")
