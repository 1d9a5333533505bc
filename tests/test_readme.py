"""Each figure of the README is the text of a link, and is recounted here from what that link leads to."""

import csv
import re
import statistics
from collections import defaultdict

import pytest
from support import ROOT

from moea_c._native.core import constants

README = " ".join((ROOT / "README.md").read_text("utf-8").split())
LINKS = re.findall(r"\[([^\]]+)\]\(([^)#]+)[^)]*\)", README)
DATA = ROOT / "benchmarks/data"
LEAST_SEEDS = 3
NUMBER = r"(\d+(?:[.,]\d+)*)"


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def kept_out(path):
    return [row for row in rows_of(path) if row["kept_out"] == "True"]


def count(pairs):
    """In how many of how many pairs the first is at least the second, within 0.1%. Ties at zero are left out."""
    scores = [(float(ours), float(theirs)) for ours, theirs in pairs]
    wins = [ours >= 0.999 * theirs for ours, theirs in scores if ours or theirs]
    return sum(wins), len(wins)


def block_of(part):
    return (ROOT / "docs/comparisons.md").read_text("utf-8").split(f"<!-- {part} -->")[1].split(f"<!-- /{part} -->")[0]


def ratio_in(cell):
    return float(re.search(r"([\d.]+)x", cell)[1])


def assert_geometric_mean(stated, ratios, part):
    """The mean in docs/comparisons.md is of ratios that were not yet rounded."""
    assert f"**{stated:.1f}x**" in block_of(part)
    assert stated == pytest.approx(statistics.geometric_mean(ratios), rel=0.02)


def adaptive_against_peers(path, wins, cases, budget):
    """The best peer comes from the peers' own file, so that none can be left out."""
    theirs = defaultdict(list)
    for row in rows_of(DATA / "peers.csv"):
        assert int(row["seeds"]) >= LEAST_SEEDS
        theirs[row["problem"]].append(float(row[str(budget)]))
    rows = [row for row in kept_out(path) if int(row["evaluations"]) == budget]
    assert [float(row["best"]) for row in rows] == [max(theirs[row["problem"]]) for row in rows]
    assert (wins, cases) == count((row["median"], row["best"]) for row in rows)


def number_of_peers(path, stated):
    """An algorithm that two libraries have counts once."""
    names = {row["peer"].removeprefix("pymoo ") for row in rows_of(path)}
    assert stated == len(names)


def bayesian_medians(problem, budget):
    """By peer, from the file that has a row for each run."""
    runs = defaultdict(list)
    for row in rows_of(DATA / "expensive_peers.csv"):
        if row["problem"] == problem:
            runs[row["peer"]] += [float(row[str(budget)])] if row[str(budget)] else []
    assert len(runs) == 4
    assert min(map(len, runs.values())) >= LEAST_SEEDS, problem
    return {peer: statistics.median(values) for peer, values in runs.items()}


def surrogate_against_peers(path, wins, cases, budget):
    pairs = []
    for row in kept_out(path):
        theirs = bayesian_medians(row["problem"], budget)
        assert {peer: float(row[f"{peer}, {budget}"]) for peer in theirs} == pytest.approx(theirs, rel=1e-4)
        pairs.append((row[f"Surrogate, {budget}"], max(theirs.values())))
    assert (wins, cases) == count(pairs)


def picture(path, problems):
    cases = {row["problem"]: row for row in kept_out(DATA / "expensive_medians.csv")}
    curves = defaultdict(set)
    for point in rows_of(path):
        curves[point["curve"]].add(point["problem"])
        if not point["curve"].startswith(("moea-c", "pymoo")):
            medians = bayesian_medians(point["problem"], point["evaluations"]).values()
            assert any(float(point["median"]) == pytest.approx(median, abs=1e-4) for median in medians)
    assert curves
    assert all(drawn == set(cases) for drawn in curves.values())
    assert problems == len(cases)


def nsga2_against_genoxide(path, stated, part):
    largest = number(re.search(rf"populations up to {NUMBER}", block_of(part))[1])
    rows = [row for row in rows_of(path) if number(row["Workload"].split()[-3]) <= largest]
    assert_geometric_mean(stated, [ratio_in(row["Against genoxide"]) for row in rows], part)


def ranking_against_moocore(path, stated):
    ratios = [ratio_in(row[kind]) for row in rows_of(path) for kind in ("cloud", "one front")]
    assert_geometric_mean(stated, ratios, "ranking")


# By the text of a link, with # for a number: its check, which gets the linked file and the numbers.
CHECKS = {
    "# peer algorithms": number_of_peers,
    "# of # problems after # evaluations": adaptive_against_peers,
    "# of # after #": adaptive_against_peers,
    "# of # expensive problems after # evaluations": surrogate_against_peers,
    "# problems": picture,
    "# times as fast with a built-in function": lambda path, x: nsga2_against_genoxide(path, x, "built-in"),
    "# times with a NumPy function": lambda path, x: nsga2_against_genoxide(path, x, "numpy"),
    "# times as fast as moocore's": ranking_against_moocore,
}
FIGURES = [(text, target) for text, target in LINKS if re.search(r"(?<![\w-])\d", text)]


def number(text):
    return float(text) if "." in text else int(text.replace(",", ""))


@pytest.mark.parametrize(("text", "target"), FIGURES, ids=[text for text, _ in FIGURES])
def test_a_figure_is_what_its_link_leads_to(text, target):
    CHECKS[re.sub(NUMBER, "#", text)](ROOT / target, *map(number, re.findall(NUMBER, text)))


def test_no_figure_has_lost_its_link():
    assert {re.sub(NUMBER, "#", text) for text, _ in FIGURES} == set(CHECKS)
    unlinked = re.sub(r"\[[^\]]+\]\([^)]+\)", "", README)
    assert not re.findall(r"\d+ of \d+|\d ?(?:times|x)\b", unlinked)


def test_genoxide_is_the_fastest_peer_that_was_timed():
    rows = [row for name in ("speed_built_in.csv", "speed_numpy.csv") for row in rows_of(DATA / name)]
    assert rows
    for row in rows:
        peers = ("genoxide", "pygmo", "pymoo", "pymoors")
        times = {peer: number(row[peer].split()[0]) for peer in peers if row.get(peer)}
        assert min(times, key=times.get) == "genoxide"


@pytest.mark.parametrize("part", ["built-in", "numpy", "ranking"])
def test_the_speeds_name_the_processor_and_vector_level_that_they_were_measured_on(part):
    (machine,) = (row["machine"] for row in rows_of(DATA / "machines.csv") if row["part"] == part)
    assert re.match(r".*, vector level \w+", machine)[0] in README


def test_the_limits_of_surrogate_are_the_core_s():
    limits = (getattr(constants, f"SURROGATE_MAX_{what}") for what in ("VARIABLES", "OBJECTIVES", "CONSTRAINTS"))
    assert "up to {} variables, {} objectives and {} constraints".format(*limits) in README
