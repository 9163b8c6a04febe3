"""Seconds to the first pictures of a server that has just started, after `bedcore prepare`, in
Chromium.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time

import numpy as np

from benchmarks.harness import chromium, server

FIRST = {
    "source_location": ("the picture of the ground", ".vega-embed image", 3),
    "network": ("the first design on its map", ".vega-embed text:text-is('N01')", 4),
}
"""For each page: what is waited for, the element that shows it, and the target in seconds."""
COMMANDS = {
    "bedcore app": ("bedcore", "app"),
    "streamlit run app.py": ("streamlit", "run", "app.py"),
}


def timed(command: tuple[str, ...], cache: str, name: str, selector: str) -> tuple[float, float]:
    """From the command until the server answers, and from then until a browser that has never seen
    it has drawn.
    """
    with chromium() as browser, tempfile.TemporaryFile() as log:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        began = time.perf_counter()
        with server((sys.executable, "-m", *command), {"BEDCORE_CACHE": cache}, log=log) as running:
            listening = time.perf_counter()
            page.goto(f"{running.url}/{name}")
            page.wait_for_selector(selector, state="attached", timeout=90_000)
            return listening - began, time.perf_counter() - listening


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as cache:
        prepare = [sys.executable, "-m", "bedcore", "prepare"]
        subprocess.run(
            prepare, env=os.environ | {"BEDCORE_CACHE": cache}, check=True, capture_output=True
        )
        for label, command in COMMANDS.items():
            for name, (what, selector, target) in FIRST.items():
                starts, waits = np.transpose(
                    [timed(command, cache, name, selector) for _ in range(given.runs)]
                )
                print(
                    f"{label}: listening after {np.median(starts):.1f} s; {name}, {what}: median "
                    f"{np.median(waits):.1f} s later, most {waits.max():.1f} (target {target})",
                    flush=True,
                )


if __name__ == "__main__":
    main()
