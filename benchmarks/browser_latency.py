"""How quickly the scenario pages follow the hand, in Chromium."""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Page

from benchmarks.harness import SCENARIO_PAGES, Server, chromium, redraw, server

WATCH = """() => {
    if (window.isWatched) return;
    window.isWatched = true;
    for (const name of ['keydown', 'pointerup'])
        document.addEventListener(name, () => { window.moved = performance.now() }, true);
    new MutationObserver(changes => {
        const elements = changes.map(
            each => each.target.closest ? each.target : each.target.parentElement);
        if (elements.some(each => each?.closest('.vega-embed')))
            requestAnimationFrame(() => setTimeout(() => { window.changed = performance.now() }));
    }).observe(
        document.body, {subtree: true, childList: true, attributes: true, characterData: true});
}"""
STEPS = """() => {
    window.steps = [];
    let before = document.querySelector('[data-book]').dataset.shown;
    document.addEventListener('pointermove', event => requestAnimationFrame(() => setTimeout(() => {
        const shown = document.querySelector('[data-book]').dataset.shown;
        if (shown !== before) window.steps.push(performance.now() - event.timeStamp);
        before = shown;
    })), true);
}"""
IDLE = "[data-test-script-state=notRunning]"


def open_page(page: Page, url: str, until: str = "#drawn") -> float:
    start = time.perf_counter()
    page.goto(url)
    page.wait_for_selector(until, state="attached", timeout=90_000)
    return time.perf_counter() - start


def _step_up(name: str, steps: int = 1) -> Callable[[Page], None]:
    def move(page: Page) -> None:
        box = page.get_by_test_id("stSlider").filter(has_text=name).bounding_box()
        slider = page.get_by_role("slider", name=name)
        assert box
        if steps == 1:
            slider.press("ArrowRight")
        else:
            share = steps / int(slider.get_attribute("max") or 1)
            page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] - 20)

    return move


def _other_question(page: Page) -> None:
    page.get_by_test_id("stButtonGroup").get_by_role("radio").nth(1).click()


def _estimator(title: str) -> Callable[[Page], None]:
    def choose(page: Page) -> None:
        page.get_by_role("combobox", name="Estimator").click()
        time.sleep(0.4)
        page.get_by_role("option", name=title).first.click()

    return choose


CHANGES = {
    "receivers": _step_up("Receivers"),
    "samples": _step_up("Samples", 5),
    "question": _other_question,
    "dn": _estimator("D_N"),
    "nmc": _estimator("Nested Monte Carlo"),
}


def seconds_to_draw(page: Page, change: Callable[[Page], None]) -> float:
    """From the last key or click to the painting of the last change in a chart."""
    page.evaluate(WATCH)
    with redraw(page):
        change(page)
    time.sleep(0.7)
    return page.evaluate("(window.changed - window.moved) / 1000")


def move(page: Page, key: str) -> float:
    """Of the slider that has the focus."""
    return seconds_to_draw(page, lambda page: page.keyboard.press(key))


def moves(page: Page, url: str, keys: list[str]) -> list[float]:
    """Of the noise slider."""
    open_page(page, url)
    time.sleep(1.5)
    page.get_by_role("slider", name="Noise").focus()
    return [move(page, key) for key in keys]


@contextmanager
def alone(others: Sequence[Server]) -> Iterator[None]:
    """The `others` are paused, as their work in the background would take the cores."""
    parents = [psutil.Process(each.pid) for each in others]
    processes = [*parents, *(child for each in parents for child in each.children(recursive=True))]
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


def new_settings(page: Page, servers: Sequence[Server], name: str, repeats: int) -> None:
    for number, (label, change) in enumerate(CHANGES.items()):
        if (name, label) == ("dn_failure", "question"):
            continue
        times = np.zeros((repeats, len(servers)))
        for repeat, index in np.ndindex(times.shape):
            with alone([each for each in servers if each != servers[index]]):
                seed = 1 + number * repeats + repeat  # A new one, so that nothing is cached.
                open_page(page, f"{servers[index].url}/{name}?seed={seed}", ".vega-embed svg")
                time.sleep(1.5)
                times[repeat, index] = seconds_to_draw(page, change)
                page.goto("about:blank")
        ours, *theirs = np.median(times, axis=0)
        ratio = "".join(f"; {ours / each:.2f} of the other's {each:.2f} s" for each in theirs)
        print(f"{name:16} {label:10} {ours:.2f} s{ratio}", flush=True)


def drag(page: Page, url: str) -> tuple[float, list[float]]:
    """Seconds until all frames have come, and the milliseconds that each step of a drag takes."""
    open_page(page, url)
    start = time.perf_counter()
    page.locator('[class*="st-key-frames-"]').nth(19).wait_for(state="attached", timeout=90_000)
    ready = time.perf_counter() - start
    page.wait_for_selector(IDLE, timeout=90_000)
    time.sleep(1)
    page.evaluate(STEPS)
    box = page.locator(".st-key-noise-slider [data-testid=stSlider]").bounding_box()
    assert box
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] - 20)
    page.mouse.down()
    for step in (*range(10, 19), *range(17, -1, -1)):
        page.mouse.move(box["x"] + 6 + (box["width"] - 12) * step / 18, box["y"] + 40)
        time.sleep(0.15)
    steps = page.evaluate("window.steps")
    page.mouse.up()
    return ready, steps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--beside", type=Path, metavar="FOLDER", help="another checkout, to time in the same run"
    )
    parser.add_argument("--pages", nargs="+", default=SCENARIO_PAGES)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    with ExitStack() as stack:
        page = stack.enter_context(chromium()).new_page(viewport={"width": 1366, "height": 768})
        servers: list[Server] = []
        for folder in [None, given.beside] if given.beside else [None]:
            cache = {"BEDCORE_CACHE": stack.enter_context(tempfile.TemporaryDirectory())}
            servers.append(stack.enter_context(server(environment=cache, folder=folder)))
            for name in given.pages:
                open_page(page, f"{servers[-1].url}/{name}", ".vega-embed svg")
            page.goto("about:blank")
        time.sleep(20)  # Until both have loaded all that they load in the background.
        for name in given.pages:
            with alone(servers[1:]):
                ready, steps = drag(page, f"{servers[0].url}/{name}?seed=100")
            print(
                f"{name:16} all frames in {ready:.1f} s; {len(steps)} steps of a drag: median "
                f"{np.median(steps):.0f} ms, most {np.max(steps):.0f} ms",
                flush=True,
            )
            new_settings(page, servers, name, given.repeats)


if __name__ == "__main__":
    main()
