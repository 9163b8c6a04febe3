"""Pages in one file: the seconds to make each, its size, and the milliseconds from a slider's step
to its painting.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import chromium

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

NAMES = ("source-location", "avo", "co2", "dn-failure", "network")
PROBLEMS = sorted(map(str, (Path(__file__).parent.parent / "assets" / "problems").glob("*.py")))


def exported(name: str, out: Path) -> float:
    """The seconds that the whole command takes."""
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "bedcore", "export", name, "--out", out],
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to leave the files")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = (given.keep or Path(temporary)).absolute()
        for name in (*NAMES, *PROBLEMS):
            seconds = exported(name, file := folder / f"{Path(name).stem}.html")
            with chromium() as browser:
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.goto(file.as_uri())
                time.sleep(1)
                steps = np.concatenate(
                    [each.evaluate(STEP) for each in page.locator("input").all()]
                )
            print(
                f"{file.stem:16} {seconds:.0f} s (target 30), {file.stat().st_size / 1e6:.1f} MB "
                f"(target 5); a step: median {np.median(steps):.0f} ms, most {steps.max():.0f} ms "
                "(target 50)",
                flush=True,
            )
        seconds = exported("lessons", folder / "lessons")
        sizes = [file.stat().st_size / 1e6 for file in (folder / "lessons").iterdir()]
        print(
            f"lessons: {seconds:.0f} s, {len(sizes)} files, {sum(sizes):.0f} MB, at most "
            f"{max(sizes):.1f} each"
        )


if __name__ == "__main__":
    main()
