"""Writes docs/reference.md from the docstrings. With --check it fails if the page is out of date."""

import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import moea_c as mc
from moea_c._evaluation.program.jobs import JobOptimizer
from moea_c._results.model import Model

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
SECTIONS = {
    "Optimising": [
        "minimize",
        "Optimizer",
        "Program",
        "JobOptimizer",
        "Ranks",
        "evaluation_number",
        "Result",
        "Model",
        "Designs",
        "Trace",
        "merge",
        "Region",
    ],
    "Variables": ["Real", "Integer", "Choice", "Permutation"],
    "Algorithms": ["Algorithm", *(kind.__name__ for kind in mc.Algorithm.__subclasses__())],
    "Variations": ["SBX", "DE", "BitString"],
    "Kernels": ["pareto_rank", "is_nondominated", "crowding_distance", "select", "de_trials", "xmeans", "Clusters"],
    "Indicators": [f"indicators.{name}" for name in mc.indicators.__all__],
    "Test problems": [f"problems.{name}" for name in reversed(mc.problems.__all__)],
    "The installation": ["build_info", "get_include", "get_library_dir", "get_shared_library", "get_cmake_dir"],
}
UNNAMED = {"Model": Model, "JobOptimizer": JobOptimizer}  # users get these, and never need to name them
NOT_MADE_BY_USERS = (
    Model,
    JobOptimizer,
    mc.Result,
    mc.Designs,
    mc.Trace,
    mc.Clusters,
    mc.Algorithm,
    mc.problems.Problem,
)
LIST = re.compile(r"^(\w.*):((?:\n    .+)+)", re.MULTILINE)
ENTRY = re.compile(r"^    (\w+): (.*(?:\n        .*)*)", re.MULTILINE)


def call(name: str, thing: Any) -> str:
    if thing in NOT_MADE_BY_USERS or isinstance(thing, property | cached_property):
        return name
    parameters = inspect.signature(thing).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters if parameter.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def table(found: re.Match[str]) -> str:
    """A list of a docstring. Any title but Args and Attributes is that of a group of arguments."""
    title, entries = found.groups()
    heading = [] if title in ("Args", "Attributes") else [f"#### {title}", ""]
    rows = [f"| `{name}` | {' '.join(meaning.split())} |" for name, meaning in ENTRY.findall(entries)]
    head = f"| {'Attribute' if title == 'Attributes' else 'Argument'} | Meaning |"
    return "\n".join([*heading, head, "| --- | --- |", *rows])


def prose(thing: Any) -> str:
    """The docstring, with its lists of arguments or attributes as tables."""
    return LIST.sub(table, inspect.cleandoc(thing.__doc__))


def entry(name: str) -> Iterator[str]:
    thing = mc
    for part in name.split("."):
        thing = UNNAMED.get(name) or getattr(thing, part)
    yield f"### {name}"
    if thing not in NOT_MADE_BY_USERS:
        yield "```text\n" + textwrap.fill(call(f"mc.{name}", thing), 100, subsequent_indent="    ") + "\n```"
    yield prose(thing)
    ours = [kind for kind in getattr(thing, "__mro__", ()) if kind.__module__.startswith("moea_c")]
    ours = ours[:1] if thing is JobOptimizer else ours  # the rest is under Optimizer
    for member in dict.fromkeys(name for kind in reversed(ours) for name in vars(kind)):
        value = getattr(thing, member, None)
        is_method = (
            inspect.isfunction(value) or inspect.ismethod(value) or isinstance(value, property | cached_property)
        )
        if is_method and (member == "__call__" or not member.startswith("_")):
            yield f"**`{call(member, value)}`** {prose(value)}"


def page() -> str:
    blocks = [
        "# API reference",
        "`make reference` writes this page from the docstrings. `mc` is `import moea_c as mc`.",
        "The adapters `moea_c.integrations.optuna.Sampler(algorithm=None, seed=None)` and\n"
        "`moea_c.integrations.openmdao.Driver(**options)` are described [with their hosts](migrating.md#optuna).",
    ]
    for title, names in SECTIONS.items():
        blocks += [f"## {title}", *(block for name in names for block in entry(name))]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    if missing := set(mc.__all__) - {name.partition(".")[0] for names in SECTIONS.values() for name in names}:
        sys.exit(f"scripts/reference.py has no section for {sorted(missing)}")
    listed = [name for name, _ in ENTRY.findall(inspect.cleandoc(mc.minimize.__doc__ or ""))]
    if sorted(listed) != sorted(inspect.signature(mc.minimize).parameters):
        sys.exit("the groups in the docstring of minimize must list each of its arguments once")
    if sys.argv[1:] != ["--check"]:
        PAGE.write_text(page(), encoding="utf-8")
    elif PAGE.read_text(encoding="utf-8") != page():
        sys.exit("docs/reference.md is out of date: run `make reference`")
