"""The interactive page in headless Chromium, and results in a notebook."""

import csv
import io
import json
import sys
from dataclasses import replace
from unittest import mock
from xml.etree import ElementTree

import numpy as np
import pytest
from functions import SQUARE, curve
from support import environment, need, need_program, unsanitized, without_models

import moea_c as mc
from moea_c._results import regression

pytestmark = without_models
MARKUP = '</script><img src=x onerror="window.ran=1"><!--'
COST, GRADE = "<b>cost</b> &amp;", '<a href="x">ä</a>'
OPTIONS = ["<i>plain</i>", "=1+1", None]


@pytest.fixture
def awkward():
    def fun(size, leak, **others):
        grade = OPTIONS.index(others[GRADE])
        extras = {MARKUP: f'@script@ {MARKUP}\n"{grade}"', "gap": np.inf if size > 0.8 else size or None}
        return {COST: size + grade, "$gain$": size**0.5 + grade - leak, "limit": size - 0.9, **extras}

    bounds = {"size": (0, 1), "leak": mc.Real(1e-9, 1e-3, log=True), GRADE: mc.Choice(OPTIONS)}
    names = {"obj_names": [COST, "$gain$"], "constraint_names": ["limit"], "maximize": [False, True]}
    return mc.minimize(fun, bounds, named=True, **names, max_evals=900, seed=1, history=False)


@pytest.fixture
def show(tmp_path):
    """Opens a page. It must raise no error and load nothing."""
    faults = []

    def show(text, in_frame=False):
        (tmp_path / "page.html").write_text(text, "utf-8")
        tab = browser.new_page(viewport={"width": 1300, "height": 1000}, offline=True)
        tab.set_default_timeout(120_000)
        tab.on("pageerror", faults.append)
        tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
        tab.on("request", lambda request: request.url.startswith(("file:", "blob:")) or faults.append(request.url))
        tab.goto((tmp_path / "page.html").as_uri())
        page = tab.query_selector("iframe").content_frame() if in_frame else tab
        page.wait_for_selector("body[data-ready]")
        return page

    with need("playwright.sync_api").sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=need_program("chromium"))
        yield show
        browser.close()
    assert not faults


def drag(page, target, start, end):
    """From one point of an element to another, as shares of its size. Returns when the selection has changed."""
    before, box = page.inner_text("#count"), target.bounding_box()
    for (x, y), action in [(start, page.mouse.down), (end, page.mouse.up)]:
        page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=2)
        action()
    page.wait_for_function("before => document.querySelector('#count').textContent !== before", arg=before)


def brush(page, axis, top, bottom):
    drag(page, page.locator(".axis-brush .background").nth(axis), (0.5, top), (0.5, bottom))
    return page.evaluate(f"document.querySelector('#parallel').data[0].dimensions[{axis}].constraintrange.flat()")


def rows_in_table(page):
    return [int(text.lstrip("★")) for text in page.locator("tbody td:first-child").all_text_contents()]


def rows_in_scatter(page):
    return page.evaluate("document.querySelector('#scatter').data[1].customdata")


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download")
    return download.value.path().read_bytes()


@unsanitized
def test_choosing_a_design_on_a_page_whose_texts_look_like_markup(awkward, show, tmp_path):
    result = awkward
    page = show(result.explore().html)
    result.to_csv(tmp_path / "front.csv")
    assert downloaded(page) == (tmp_path / "front.csv").read_bytes()
    assert not page.is_visible("#importance")
    assert page.locator("tr.knee td").first.inner_text() == f"★ {result.pick()}"
    assert page.evaluate("document.querySelector('#scatter').data[2].x") == [result.F[result.pick(), 0]]

    page.select_option("#y", label=GRADE)
    page.select_option("#colour", label=MARKUP)
    assert page.locator("th").all_text_contents()[1:3] == [COST, "$gain$ (maximised)"]
    assert result.extras[MARKUP][0] in page.locator("td").all_text_contents()
    for plot in ("#scatter", "#parallel"):
        assert {COST, GRADE, *map(str, OPTIONS)} <= set(page.locator(f"{plot} text").all_text_contents())
    assert page.locator("img, svg a, td *").count() == 0
    assert page.evaluate("window.ran") is None

    low, high = brush(page, 0, 0.2, 0.7)
    inside = np.flatnonzero((low <= result.F[:, 0]) & (result.F[:, 0] <= high))
    assert 20 < len(inside) < 80
    assert rows_in_table(page) == rows_in_scatter(page) == inside.tolist()
    brush(page, 4, 0.4, 0.6)  # the middle option
    inside = inside[result.X[inside, 2] == 1]
    for _ in range(2):
        page.get_by_role("button", name="size").click()
    inside = inside[np.argsort(-result.X[inside, 0])]
    assert rows_in_table(page) == inside.tolist()
    header, *lines = csv.reader(io.StringIO(downloaded(page).decode("utf-8-sig")))
    assert [float(line[header.index("size")]) for line in lines] == result.X[inside, 0].tolist()
    assert {line[header.index(GRADE)] for line in lines} == {"'=1+1"}

    page.click("#clear")
    assert len(rows_in_table(page)) == len(result.F)
    drag(page, page.locator("#scatter .nsewdrag"), (0.01, 0.25), (0.99, 0.01))  # around the last option
    outlined = np.flatnonzero(result.X[:, 2] == 2).tolist()
    assert sorted(rows_in_table(page)) == outlined
    shades = page.evaluate("document.querySelector('#parallel').data[0].line.color")
    assert set(np.flatnonzero(shades)) == {*outlined, result.pick()}

    page.click("summary")
    page.get_by_label("gap", exact=True).check()  # it has NaN and infinities
    assert page.locator(".axis-title").all_text_contents()[-1] == "gap"


@unsanitized
def test_a_brush_covers_all_of_ten_thousand_designs_though_few_are_drawn(show):
    X = np.random.default_rng(0).random((10_000, 5))
    F = mc.problems.get("dtlz2", 6, 6)(np.column_stack([X, np.full(len(X), 0.5)]))
    result = mc.Optimizer([(0, 1)] * 5, x0=X, f0=F, algorithm=mc.NSGA2(len(X)), history=False).result()
    page = show(result.explore().html)
    low, high = brush(page, 5, 0.3, 0.6)
    inside = np.flatnonzero((low <= result.F[:, 5]) & (result.F[:, 5] <= high)).tolist()
    assert page.inner_text("#count") == f"{len(inside):,} of 10,000 selected"
    assert rows_in_scatter(page) == inside
    assert len(downloaded(page).splitlines()) == 1 + len(inside)
    assert rows_in_table(page) == inside[:100]
    page.click("#more")
    assert rows_in_table(page) == inside[:500]

    lines = "document.querySelector('#parallel').data[0].line.color.length"
    assert page.evaluate(lines) <= 401
    brush(page, 0, 0.6, 0.8)
    page.wait_for_function(f"{lines} > 401")  # a narrow selection gets lines of its own


@unsanitized
def test_a_page_of_no_design_and_one_of_a_single_design_in_a_notebook_s_frame(show):
    assert "Every evaluation failed" in show(mc.minimize(lambda x: None, SQUARE).explore().html).inner_text("body")
    page = show(mc.minimize(sum, SQUARE, max_evals=50).explore()._repr_html_(), in_frame=True)
    assert rows_in_table(page) == [0]


def test_the_file_is_the_page(awkward, tmp_path):
    result = replace(awkward, message="a name in another encoding: \udce4")
    assert result.explore(tmp_path / "front.html") is None
    text = (tmp_path / "front.html").read_text("utf-8")
    assert text == result.explore().html
    contents = text.split('id="contents">')[1].split("</script>")[0]
    assert "<" not in contents
    assert json.loads(contents)["columns"][0]["values"] == result.X[:, 0].tolist()


def test_without_plotly_the_error_names_the_extra(awkward, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly.offline", None)
    with pytest.raises(ImportError, match="plotly.*`explore` extra"):
        awkward.explore()


def test_the_table_for_a_notebook_is_small_and_keeps_text_as_text(awkward):
    head, *rows = (["".join(c.itertext()) for c in r] for r in ElementTree.fromstring(awkward._repr_html_()).iter("tr"))
    assert head == ["row", COST, "$gain$", "size", "leak", GRADE, "limit", MARKUP, "gap"]
    assert [row[0] for row in (rows[0], rows[-1])] == ["0", str(len(awkward.F) - 1)]
    (knee,) = (row for row in rows if "knee" in row[0])
    assert float(knee[1]) == pytest.approx(awkward.F[awkward.pick(), 0], rel=1e-5)
    assert knee[5] == str(awkward.design(awkward.pick())[GRADE])
    assert len(mc.minimize(curve, SQUARE * 500, max_evals=300)._repr_html_()) < 4000
    assert "<table" not in mc.minimize(lambda x: None, SQUARE)._repr_html_()


@unsanitized
def test_a_notebook_with_two_workers_shows_the_bar_the_table_the_plot_and_the_page(tmp_path):
    client, formats = need("nbclient"), need("nbformat").v4
    need("ipykernel")
    cells = [
        "import time\nimport moea_c as mc\ndef slow(a, b):\n    time.sleep(0.05)\n    return a, 1 - a + b",
        "result = mc.minimize(slow, {'a': (0, 1), 'b': (0, 1)}, named=True, workers=2, max_evals=60)\nresult",
        "result.plot_progress();",
        "result.explore()",
    ]
    notebook = formats.new_notebook(cells=[formats.new_code_cell(cell) for cell in cells])
    variables = environment(MPLBACKEND="module://matplotlib_inline.backend_inline", IPYTHONDIR=str(tmp_path))
    client.NotebookClient(notebook, timeout=200, startup_timeout=200).execute(cwd=str(tmp_path), env=variables)
    _, (*bar, table), (plot,), (page,) = (cell.outputs for cell in notebook.cells)
    text = "".join(output.text for output in bar)
    assert "100%" in text
    assert "60 evaluations" in text
    assert "Warning" not in text
    assert "(knee)" in table.data["text/html"]
    assert "image/png" in plot.data
    assert page.data["text/html"].startswith("<iframe")


@unsanitized
def test_with_a_history_the_page_shows_which_variables_matter(show):
    rng = np.random.default_rng(0)
    bounds, names = {"idle": (0, 1), MARKUP: (0, 1)}, [COST, "dice"]
    result = mc.minimize(lambda x: (x[1], rng.random()), bounds, obj_names=names, max_evals=60, history=True, seed=1)
    page, model = show(result.explore().html), result.model()
    assert page.locator("#indices b").all_text_contents() == names
    assert page.locator("#indices .poor").all_text_contents() == [f"poor model, explains only {model.accuracy[1]:.0%}"]
    cells = page.locator("#indices > *").all_text_contents()
    for name, indices in zip(bounds, model.importance.T, strict=True):
        assert cells[cells.index(name) + 1 :][:2] == [f"{index:.2f}" for index in indices]
    assert page.locator("img").count() == 0


@pytest.mark.parametrize(("n_var", "is_modelled"), [(100, True), (101, False)])
def test_the_page_waits_for_no_model_of_very_many_variables(n_var, is_modelled):
    result = mc.minimize(lambda x: x[:2], [(0, 1)] * n_var, max_evals=5, history=True)
    assert ('"importance":null' not in result.explore().html) == is_modelled


def test_the_page_and_the_model_share_their_fits():
    need("plotly")
    result = mc.minimize(curve, SQUARE, max_evals=30)
    with mock.patch.object(regression, "Metamodel", wraps=regression.Metamodel) as fit:
        text, n_fits = repr(result.model()), fit.call_count
        assert n_fits > 0
        assert "explains" in result.explore().html
        assert (repr(result.model()), fit.call_count) == (text, n_fits)
