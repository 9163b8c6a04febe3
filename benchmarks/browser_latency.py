"""Seconds from a slider's release to the last change on the page, in Chromium."""

import statistics
import tempfile
import time

from playwright.sync_api import Page

from benchmarks.harness import SCENARIO_PAGES, chromium, redraw, server

WATCH = """() => {
    for (const name of ['keyup', 'keydown'])
        document.addEventListener(name, () => { window.moved ??= performance.now() }, true);
    new MutationObserver(changes => {
        const elements = changes.map(each => each.target.closest ? each.target : each.target.parentElement);
        if (elements.some(each => each?.closest('.vega-embed, .stHtml')))
            requestAnimationFrame(() => { window.changed = performance.now() });
    }).observe(document.body, {subtree: true, childList: true, attributes: true, characterData: true});
}"""


def move(page: Page, key: str) -> float:
    page.evaluate("window.moved = undefined")
    with redraw(page):
        page.keyboard.press(key)
    time.sleep(0.7)
    return page.evaluate("(window.changed - window.moved) / 1000")


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as cache,
        chromium() as browser,
        server(environment={"BEDCORE_CACHE": cache}) as running,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})

        def opening(address: str, until: str) -> float:
            start = time.perf_counter()
            page.goto(f"{running.url}/{address}")
            page.wait_for_selector(until, state="attached", timeout=90_000)
            return time.perf_counter() - start

        print(
            f"First ever source-location picture: {opening('source_location', '.vega-embed image'):.1f} s (target 15)"
        )
        time.sleep(5)
        for name in SCENARIO_PAGES:
            opening(name, "#drawn")
            time.sleep(1.5)
            page.evaluate(WATCH)
            page.get_by_role("slider", name="Noise").focus()
            new, seen = ([move(page, key) for _ in range(6)] for key in ("ArrowRight", "ArrowLeft"))
            for label, times, target in (("new setting", new, 0.6), ("seen before", seen, 0.25)):
                print(
                    f"{name:16} {label}: median {statistics.median(times):.2f} s, "
                    f"worst {max(times):.2f} s (target {target})"
                )
        start = time.perf_counter()
        with redraw(page):
            page.get_by_role("link", name="Trade-offs", exact=True).click()
        print(f"Trade-offs, first view: {time.perf_counter() - start:.1f} s (target 3)")


if __name__ == "__main__":
    main()
