"""The report's size, the time to write it, and the time to open it and each of its views.

Run `python -m benchmarks.report [RELEASE...]`. Times in the browser are the best of three.
"""

import gc
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from archrel.analysis.study import study_project
from archrel.settings.schema import Settings
from benchmarks.chromium import chromium
from benchmarks.harness import release
from reports.analysis.result import Analysis
from reports.html.analysis.links import link
from reports.html.analysis.page import analysis_page

RELEASES = ("flask-3.1.3", "django-5.2")
MOST_BYTES = 8_000_000
MOST_SECONDS_TO_OPEN = 2.0

_PAINTED = """async (address) => {
    const start = address ? performance.now() : 0;
    const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    if (address) await new Promise((done) => { onhashchange = done; location.hash = address; });
    do await frame(); while (document.querySelector("main[aria-busy]"));
    return (performance.now() - start) / 1000;
}"""


def main(releases: list[str]) -> int:
    met = True
    with chromium() as browser, tempfile.TemporaryDirectory() as scratch:
        for name in releases:
            study = study_project(release(name), Settings())
            gc.freeze()  # the analysis's objects are not the page's to collect
            start = time.process_time()
            content = analysis_page(study, include_source=True).encode()
            written = time.process_time() - start
            path = Path(scratch, "report.html")
            path.write_bytes(content)
            views = _views(study.analysis)
            tries = [_seconds(browser, path, views) for _ in range(3)]
            opened, *drawn = (min(times) for times in zip(*tries, strict=True))
            slowest, view = max(zip(drawn, views, strict=True))
            print(
                f"{name}: {len(content) / 1e6:.2f} MB, written in {written:.2f} s of CPU, "
                f"opens in {opened:.2f} s, slowest view {slowest:.2f} s ({view})"
            )
            met &= len(content) < MOST_BYTES and opened < MOST_SECONDS_TO_OPEN
    return 0 if met else 1


def _views(analysis: Analysis) -> list[str]:
    return [
        *("#architecture", "#dependencies", "#treemap", "#functions", "#what-if", "#model"),
        "#search?q=e",
        link("component", max(analysis.components, key=lambda c: len(c.members)).name),
        link("module", max(analysis.modules, key=lambda module: module.lines).name),
        link("function", max(analysis.functions, key=lambda function: function.complexity).id),
    ]


def _seconds(browser: Browser, path: Path, views: list[str]) -> list[float]:
    """To open the page at a view that needs all its data, and then to draw each view."""
    page = browser.new_page()
    page.goto(f"{path.as_uri()}#modules")
    seconds = [page.evaluate(_PAINTED, address) for address in ("", *views)]
    page.close()
    return seconds


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(RELEASES)))
