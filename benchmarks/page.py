"""How quickly the page answers on the Eurocode, in Chromium, against `calibrate run en1990`.

    python benchmarks/page.py [REPEATS]

Medians of wall time. The browser is open before the command starts, with an empty cache. The first
two times are taken in the page, from the key or the change to the frame that shows the result.
"""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browsing import QUIET, chromium_path, open_tab, served, settle

CHART = "getElement(document.querySelector('.dots'))?.chart"
FIRST_CHART = f"document.querySelector('.dots') && {CHART}?.getOption()?.series.length"
TIMER = """([event, mustChange]) => { window.took = new Promise((done) => {
  const now = new Function("return " + mustChange), before = now();
  addEventListener(event, (cause) => {
    const look = () => now() === before ? requestAnimationFrame(look)
      : setTimeout(() => done((performance.now() - cause.timeStamp) / 1000));
    requestAnimationFrame(look);
  }, {once: true, capture: true});
})}"""
DOT = f"{CHART}.getModel().getSeriesByIndex(0).getData().get('y', 0)"
PROPOSAL = "document.querySelector('.headline .heading').id"


def whole_run() -> float:
    with TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [sys.executable, "-m", "calibrate", "run", "en1990"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


def timed(page, event, must_change, field, key) -> float:
    page.evaluate(TIMER, [event, must_change])
    field.press(key)
    return page.evaluate("window.took")


def session(browser, times) -> None:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(120_000)
    start = time.perf_counter()
    with served(log=subprocess.DEVNULL) as address:
        page.goto(address)
        page.wait_for_function(FIRST_CHART)
        times["start"].append(time.perf_counter() - start)
        settle(page)
        slider = page.get_by_role("slider", name="gamma_Q")
        for _ in range(15):
            times["slider"].append(timed(page, "keydown", DOT, slider, "ArrowRight"))
            page.wait_for_timeout(150)
        open_tab(page, "Statistics")
        cell = page.get_by_label("cases.load.snow.Q.cov")
        for cov in ("0.25", "0.3", "0.35"):
            cell.fill(cov)
            times["cov"].append(timed(page, "change", PROPOSAL, cell, "Enter"))
            settle(page)
        page.close()


def main(repeats: int) -> None:
    times = {"slider": [], "cov": [], "start": [], "run": []}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        for _ in range(repeats):
            times["run"].append(whole_run())
            session(browser, times)
    run = median(times["run"])
    print(f"{'calibrate run en1990':<40}{run:7.3f} s")
    for name, key, aim in (
        ("slider to redrawn chart", "slider", 0.1),
        ("changed COV to new proposal", "cov", run / 2),
        ("command to first chart", "start", 2 * run),
    ):
        print(f"{name:<40}{median(times[key]):7.3f} s   aim: under {aim:.3f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 5)
