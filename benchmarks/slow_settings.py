"""Seconds to the first picture, and to the whole page, with the sliders at their costliest ends."""

import argparse
import time

from benchmarks.harness import chromium, server

LEAST_NOISE = {"source-location": 0.002, "avo": 0.005, "co2": 0.005, "dn-failure": 0.01}
VIEWS = (
    *(f"tradeoffs?view={view}" for view in ("adaptive", "count", "budget", "questions", "mishaps")),
    *(f"estimators?view={view}" for view in ("estimators", "optimisers", "bounds")),
)
ADDRESSES = (
    *(
        f"{view}&scenario={name}&noise={LEAST_NOISE[name]}&receivers=10"
        for view in VIEWS
        for name in ("co2", "source-location")
    ),
    *(
        f"{name.replace('-', '_')}?noise={noise}&receivers=10&samples=100000"
        for name, noise in LEAST_NOISE.items()
    ),
    "estimators?scenario=network&receivers=20",
    "tradeoffs?scenario=network&view=instruments",
    "network?receivers=20&cable_length=10000",
    "scenario?scenario=sounding&noise=0.005&receivers=10",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--patience", type=float, default=120, help="seconds after which a page is left unfinished"
    )
    parser.add_argument("--only", default="", help="a text that the addresses must hold")
    given = parser.parse_args()
    with server() as running, chromium() as browser:
        for address in (each for each in ADDRESSES if given.only in each):
            with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
                began = time.perf_counter()
                page.goto(f"{running.url}/{address}")
                page.wait_for_selector(".vega-embed svg", timeout=300_000)
                first = time.perf_counter() - began
                while (
                    not (is_whole := page.locator("#drawn").count())
                    and time.perf_counter() - began < given.patience
                ):
                    time.sleep(0.2)
                whole = (
                    f"{time.perf_counter() - began:.0f} s"
                    if is_whole
                    else f"over {given.patience:.0f} s"
                )
                print(
                    f"{address}: first picture {first:.1f} s (target 10), whole {whole}", flush=True
                )


if __name__ == "__main__":
    main()
