"""This working tree beside an earlier commit, in one run: the values that each gives, and the ratio
of their times.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks import workloads

ROOT = Path(__file__).parent.parent
Ask = Callable[[str, int], list[float]]
"""From a workload's name and a seed to its seconds, its value, and the process's peak megabytes so
far.
"""


@contextmanager
def _worker(tree: Path) -> Iterator[Ask]:
    """A process that imports bedcore from this `tree`."""
    environment = os.environ | {"PYTHONPATH": str(tree)}
    command = [sys.executable, "-P", workloads.__file__]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
    ) as process:

        def ask(name: str, seed: int) -> list[float]:
            assert process.stdin and process.stdout
            print(json.dumps([name, seed]), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask


def _runs(workers: tuple[Ask, Ask], name: str, first_seed: int, seconds: float) -> np.ndarray:
    """(runs, versions, answers).

    The two take turns to go first. Every seed is new, so that no result is cached.
    """
    runs: list[list[list[float]]] = []
    for ask in workers:
        ask(name, first_seed)  # Imports and compilation.
    while len(runs) < 3 or (len(runs) < 40 and sum(run[0][0] for run in runs) < seconds):
        turn = 1 if len(runs) % 2 else -1
        runs.append([ask(name, first_seed + 1 + len(runs)) for ask in workers[::turn]][::turn])
    return np.array(runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("words", nargs="*", help="only workloads whose names hold one of these")
    parser.add_argument(
        "--seconds", type=float, default=2, help="repeat a workload until it has taken this long"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", given.commit], cwd=ROOT, check=True, capture_output=True
        ).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        print(
            "| work | value then | value now | seconds then | time now / then |\n"
            "|---|---|---|---|---|"
        )
        with _worker(Path(folder)) as then, _worker(ROOT) as now:
            for index, name in enumerate(workloads.WORKLOADS):
                if given.words and not any(word in name for word in given.words):
                    continue
                seconds, values, megabytes = _runs((then, now), name, 100 * index, given.seconds).T
                before, after = values.mean(axis=1)
                ratio = np.median(seconds[1] / seconds[0])
                print(
                    f"| {name} | {before:.4f} | {after:.4f} | {np.median(seconds[0]):.3f} | "
                    f"{ratio:.2f} |",
                    flush=True,
                )
            print("Peak memory: {:.0f} MB then, {:.0f} MB now.".format(*megabytes[:, -1]))


if __name__ == "__main__":
    main()
