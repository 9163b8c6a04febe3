"""Peak memory and time with 100,000 samples, and files of growing size. Needs Linux."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from pathlib import Path

import numpy as np

from bedcore.estimators import REGISTRY
from bedcore.files.reading import Reading
from bedcore.files.upload import Upload
from bedcore.seismic.readers.inspection import inspect


def measure(*arguments: str | Path) -> tuple[float, float]:
    """Processor seconds, and peak megabytes."""
    process = subprocess.Popen(
        [sys.executable, "-m", "bedcore", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"bedcore {arguments} failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3


def samples(estimators: list[str]) -> None:
    for name in estimators:
        seconds, megabytes = measure(
            "curve", "co2", "--fixed", "2452", "--samples", "100000", "--estimator", name
        )
        print(f"{name}: {megabytes:.0f} MB (target 1,500), {seconds:.0f} s", flush=True)


def write(path: Path, kind: str, count: int) -> None:
    rng, rows = np.random.default_rng(0), round((count / 4) ** 0.5)
    z, x = 10.0 * np.indices((rows, 4 * rows))
    if kind == "events":
        np.savetxt(
            path, rng.normal(3000, 300, (count // 2, 2)), "%.1f", ",", header="x (m),depth (m)"
        )
    elif kind == "x, z, v rows":
        np.savetxt(
            path,
            np.column_stack([x.ravel(), z.ravel(), 2000 + z.ravel() / 2]),
            "%.1f",
            ",",
            header="x (m),z (m),vp",
        )
    else:
        np.savetxt(path, 2000 + z / 2, "%.1f", ",")


def reading_cost(upload: Upload) -> tuple[float, int]:
    """Processor seconds and peak bytes. They are taken apart, since tracing memory is slow."""
    seconds = min(
        timeit.repeat(
            lambda: inspect(upload, Reading()), timer=time.process_time, repeat=2, number=1
        )
    )
    tracemalloc.start()
    inspect(upload, Reading())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def files(marmousi: Path | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file.csv"
        for kind in ("grid", "x, z, v rows", "events"):
            costs = []
            for count in (50_000, 500_000):
                write(path, kind, count)
                costs.append(reading_cost(Upload.read(path)))
            slower, larger = np.divide(costs[1], costs[0])
            print(
                f"{kind}: ten times the size takes {slower:.0f} times the time and {larger:.0f} "
                "times the memory",
                flush=True,
            )
    if marmousi:
        seconds, megabytes = measure("design", "site", "--model", marmousi)
        print(f"A design on {marmousi.name}: {megabytes:.0f} MB (target 1,000), {seconds:.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["samples", "files"])
    parser.add_argument("estimators", nargs="*", default=list(REGISTRY))
    parser.add_argument("--marmousi", type=Path, help="the 155 MB SEG-Y file, packed or not")
    given = parser.parse_args()
    if given.part == "samples":
        samples(given.estimators)
    else:
        files(given.marmousi)


if __name__ == "__main__":
    main()
