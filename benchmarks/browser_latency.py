"""Seconds from a slider's release to the last change on the page, in Chromium."""

import argparse
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

from benchmarks.harness import SCENARIO_PAGES, chromium, redraw, server

SHARPEST = [(name, f"receivers={count}") for name in SCENARIO_PAGES for count in (2, 10)] + [
    (name, f"receivers={count}&question={question}")
    for name, question in (("source_location", "depth"), ("co2", "saturation"))
    for count in (2, 10)
]
PARTS = (
    ("first move", slice(1), 0.3),
    ("later new settings", slice(1, 4), 0.3),
    ("seen before", slice(4, 6), 0.25),
)
"""After a slider's first move, an idle server works ahead through its other values."""
WATCH = """() => {
    for (const name of ['keyup', 'keydown'])
        document.addEventListener(name, () => { window.moved ??= performance.now() }, true);
    new MutationObserver(changes => {
        const elements = changes.map(
            each => each.target.closest ? each.target : each.target.parentElement);
        if (elements.some(each => each?.closest('.vega-embed, .stHtml')))
            requestAnimationFrame(() => { window.changed = performance.now() });
    }).observe(
        document.body, {subtree: true, childList: true, attributes: true, characterData: true});
}"""


STEP = """async slider => {
    const painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    const times = [];
    for (let index = 0; index <= slider.max; index++) {
        await painted();
        const start = performance.now();
        slider.value = index;
        slider.dispatchEvent(new Event('input', {bubbles: true}));
        await painted();
        times.push(performance.now() - start);
    }
    return times;
}"""


def move(page: Page, key: str) -> float:
    page.evaluate("window.moved = undefined")
    with redraw(page):
        page.keyboard.press(key)
    time.sleep(0.7)
    return page.evaluate("(window.changed - window.moved) / 1000")


def open_page(page: Page, url: str, until: str = "#drawn") -> float:
    start = time.perf_counter()
    page.goto(url)
    page.wait_for_selector(until, state="attached", timeout=90_000)
    return time.perf_counter() - start


def moves(page: Page, url: str, keys: list[str]) -> list[float]:
    open_page(page, url)
    time.sleep(1.5)
    page.evaluate(WATCH)
    page.get_by_role("slider", name="Noise").focus()
    return [move(page, key) for key in keys]


def sweep(page: Page, url: str) -> tuple[float, list[float]]:
    """Seconds from a click on the tab to its three charts, and the milliseconds from each step to
    its painting.
    """
    open_page(page, url)
    time.sleep(0.7)
    start = time.perf_counter()
    page.get_by_role("tab", name="Sweep").dispatch_event("click")
    page.wait_for_function(
        "document.querySelectorAll('.st-key-sweep .vega-embed svg').length == 3", polling=30
    )
    ready = time.perf_counter() - start
    time.sleep(1)
    return ready, page.locator(".sweep input").evaluate(STEP)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--beside", type=Path, metavar="FOLDER", help="another checkout, to time in the same run"
    )
    parser.add_argument("--quick", action="store_true", help="leave out the least noise")
    given = parser.parse_args()
    other = given.beside
    with ExitStack() as stack:
        page, urls = (
            stack.enter_context(chromium()).new_page(viewport={"width": 1366, "height": 768}),
            [],
        )
        for folder in [None, other] if other else [None]:
            cache = stack.enter_context(tempfile.TemporaryDirectory())
            urls.append(
                stack.enter_context(server(environment={"BEDCORE_CACHE": cache}, folder=folder)).url
            )
            first = open_page(page, f"{urls[-1]}/source_location", ".vega-embed image")
            print(
                f"First ever source-location picture{' beside' if folder else ''}: {first:.1f} s "
                "(target 15)"
            )
            time.sleep(12)
        for name in SCENARIO_PAGES:
            # Up the slider from its default, and back.
            runs = [
                [
                    moves(page, f"{url}/{name}?seed={seed}", ["ArrowRight"] * 4 + ["ArrowLeft"] * 2)
                    for url in urls
                ]
                for seed in range(5)
            ]
            for label, part, target in PARTS:
                ours, *theirs = np.median(np.array(runs)[..., part], axis=(0, 2))
                ratio = "".join(f"; {ours / each:.2f} of the other's" for each in theirs)
                print(
                    f"{name:16} {label}: median {ours:.2f} s (target {target}){ratio}", flush=True
                )
        for name in SCENARIO_PAGES:
            ready, steps = zip(
                *(sweep(page, f"{urls[0]}/{name}?seed={seed}") for seed in range(5, 8)), strict=True
            )
            print(
                f"{name:16} noise sweep: median {np.median(ready):.2f} s (target 2); a step: "
                f"median {np.median(steps):.0f} ms, most {np.max(steps):.0f} ms (target 50)",
                flush=True,
            )
        for name, query in () if given.quick else SHARPEST:
            # New seeds, since the server has worked ahead with the others.
            times = [
                moves(page, f"{urls[0]}/{name}?{query}&seed={seed}", ["Home"])[0]
                for seed in range(8, 11)
            ]
            print(
                f"{name:16} least noise, {query}: median {np.median(times):.2f} s (target 2)",
                flush=True,
            )
        start = time.perf_counter()
        with redraw(page):
            page.get_by_role("link", name="Trade-offs", exact=True).click()
        print(f"Trade-offs, first view: {time.perf_counter() - start:.1f} s (target 3)")


if __name__ == "__main__":
    main()
