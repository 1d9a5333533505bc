"""The interactive page in headless Chromium, which draws in software."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

import moea_c as mc

from ..report import Rows, table

DESIGNS, ROUNDS = 10_000, 5
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
TIME_THE_BRUSH = f"""() => {{
    let start;
    addEventListener("mouseup", event => start = event.timeStamp, true);
    new MutationObserver(() => {PAINTED}.then(() => window.brushSeconds = (performance.now() - start) / 1e3))
        .observe(document.querySelector("#count"), {{childList: true}});
}}"""


def front(n_obj: int, n_var: int) -> mc.Result:
    X = np.random.default_rng(0).random((DESIGNS, n_var))
    F = mc.problems.get("dtlz2", n_obj, n_obj)(np.column_stack([X[:, : n_obj - 1], np.full(DESIGNS, 0.5)]))
    return mc.Optimizer([(0, 1)] * n_var, x0=X, f0=F, algorithm=mc.NSGA2(DESIGNS)).result()


def open_and_brush(browser: Browser, path: Path) -> tuple[float, float, float]:
    """Seconds until the table and the scatter plot are painted, until all is, and from letting go of a brush until its
    selection is."""
    tab = browser.new_page(viewport={"width": 1300, "height": 1000})
    start = time.perf_counter()
    tab.goto(path.as_uri())
    tab.wait_for_function("document.body.dataset.ready")
    tab.evaluate(PAINTED)
    opened = time.perf_counter() - start
    box = tab.locator(".axis-brush .background").first.bounding_box()
    tab.mouse.move(box["x"] + box["width"] / 2, box["y"] + 0.3 * box["height"])
    tab.mouse.down()
    tab.mouse.move(box["x"] + box["width"] / 2, box["y"] + 0.6 * box["height"], steps=2)
    tab.evaluate(PAINTED)
    tab.evaluate(TIME_THE_BRUSH)
    tab.mouse.up()
    brushed = tab.wait_for_function("window.brushSeconds").json_value()
    usable = tab.evaluate("performance.getEntriesByName('usable')[0].startTime") / 1e3
    tab.close()
    return usable, opened, brushed


def explore() -> Rows:
    rows = []
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as folder:
        browser, path = driver.chromium.launch(executable_path=shutil.which("chromium")), Path(folder, "front.html")
        for n_obj, n_var in [(2, 5), (5, 30)]:
            result, start = front(n_obj, n_var), time.perf_counter()
            result.explore(path)
            written = time.perf_counter() - start
            medians = map(statistics.median, zip(*(open_and_brush(browser, path) for _ in range(ROUNDS)), strict=True))
            rows.append([f"{n_obj} objectives, {n_var} variables", *(f"{s:.2f} s" for s in (written, *medians))])
    return table(
        [f"{DESIGNS:,} designs", "Writing", "Table and scatter plot", "With the parallel coordinates", "A brush"], rows
    )
