"""Estimators compared over sample budgets and seeds, into a CSV file that is also the checkpoint."""

import contextlib
import csv
import hashlib
import io
import itertools
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path

import filelock

from bedcore import estimate, progress
from bedcore.errors import InputError
from bedcore.estimators import REFEREE
from bedcore.optimisers import find_design
from bedcore.plan import Method, Plan
from bedcore.runtime.workers import run_all

MAX_RUNS = 10_000
TRUTH = Method(REFEREE, 16_384)
"""One referee for every row, so that rows differ by their designs alone."""


@dataclass(frozen=True)
class Row:
    scenario: str
    question: str
    receivers: int
    estimator: str
    samples: int
    seed: int
    design: str
    """The one that this estimator picks, as a JSON list of metres."""
    true_eig: float
    """Of that design, by the referee."""
    eig: float
    """What this estimator reads at the reference design, which quadrature picked."""
    stderr: float
    reference_eig: float
    seconds: float
    """To pick the design."""
    settings: str
    """A digest of everything else, so that a file is never resumed with other settings."""


COLUMNS = [field.name for field in fields(Row)]


def digest(plan: Plan) -> str:
    shared = replace(plan, method=replace(plan.method, estimator=REFEREE, samples=None, seed=0), own_design=())
    return "s" + hashlib.sha256(repr(shared).encode()).hexdigest()[:12]  # The letter keeps it text in a spreadsheet.


def run_one(plan: Plan) -> Row:
    scenario, method = plan.scenario, plan.method
    reference = [
        *plan.existing,
        *find_design(replace(plan, method=Method(scenario.referee), optimiser="construction")).design,
    ]
    with progress.span(0, 0.7):
        found = find_design(plan)
    with progress.span(0.7, 1):
        reading = estimate.score(scenario, method, reference)
    true_eig, reference_eig = (
        estimate.referee(scenario, replace(TRUTH, estimator=scenario.referee), design).eig
        for design in ([*plan.existing, *found.design], reference)
    )
    return Row(
        *(
            scenario.name,
            scenario.question,
            plan.receivers,
            method.estimator,
            method.samples_for(scenario),
            method.seed,
        ),
        json.dumps([position if scenario.on_map else round(position, 1) for position in found.design]),
        *(round(true_eig, 5), round(reading.eig, 5), round(reading.stderr, 5), round(reference_eig, 5)),
        *(round(found.seconds, 5), digest(plan)),
    )


def to_csv(rows: Iterable[Row], header: bool = True) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([*[COLUMNS] * header, *map(astuple, rows)])
    return text.getvalue()


def from_csv(text: str, name: str) -> list[Row]:
    try:
        header, *lines = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
    except csv.Error:
        header, lines = [], []
    if header != COLUMNS:
        raise InputError(f"{name} is not a bedcore study: its first line should be {','.join(COLUMNS)}.")
    rows = []
    for number, line in enumerate(lines, start=2):
        if not any(line):
            continue
        try:
            values = [field.type(cell) for field, cell in zip(fields(Row), line, strict=True)]  # type: ignore[operator]
            if not all(math.isfinite(value) for value in values if isinstance(value, float)):
                raise ValueError
        except ValueError:
            raise InputError(f"Line {number} of {name} is damaged. Delete it, and it will be computed again.") from None
        rows.append(Row(*values))
    return rows


@contextlib.contextmanager
def _checkpoint(path: Path, settings: str) -> Iterator[tuple[list[Row], Callable[[Row], None]]]:
    """The rows so far, and a function that adds one durably."""
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("a+b", buffering=0))
            lock = filelock.FileLock(f"{path}.lock", timeout=0)
            stack.enter_context(lock)
            if os.name == "posix":  # Elsewhere filelock removes its own file.
                stack.callback(Path(lock.lock_file).unlink, missing_ok=True)
        except filelock.Timeout:
            raise InputError(f"Another study is writing to {path}.") from None
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}.") from None

        def write(content: bytes) -> None:
            try:
                while content:
                    content = content[file.write(content) :]
                os.fsync(file.fileno())
            except OSError as error:
                raise InputError(
                    f"Cannot write {path}: {error.strerror}. Make room, and run again to resume."
                ) from None

        file.seek(0)
        content = file.read()
        if to_csv([]).encode().startswith(content):
            file.truncate(0)
            write(content := to_csv([]).encode())
        # A last line with no end was cut by an interruption, unless it reaches the last column.
        whole = content + b"\n" if content.endswith(settings.encode()) else content[: content.rfind(b"\n") + 1]
        rows = from_csv(whole.decode("utf-8-sig", "replace"), path.name)
        if any(row.settings != settings for row in rows):
            raise InputError(f"{path} holds a study with other settings. Name another file.")
        file.truncate(min(len(whole), len(content)))
        write(whole[len(content) :])
        yield rows, lambda row: write(to_csv([row], header=False).encode())


def run_study(
    plan: Plan,
    estimators: Iterable[str],
    budgets: Iterable[int],
    seeds: Iterable[int],
    path: Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> list[Row]:
    """One row for each estimator, budget and seed, in that order. Rows already in `path` are not run again."""
    grid = list(itertools.islice(itertools.product(estimators, budgets, seeds), MAX_RUNS + 1))
    if not 0 < len(grid) <= MAX_RUNS:
        raise InputError(f"A study needs from 1 to {MAX_RUNS:,} runs: estimators times budgets times seeds.")
    methods = [replace(plan.method, estimator=name, samples=budget, seed=seed) for name, budget, seed in grid]
    plans = {(each.estimator, each.samples, each.seed): replace(plan, method=each) for each in methods}
    for each in plans.values():  # Refused now, not after an hour.
        each.method.estimator_for(plan.scenario)
        plan.scenario.require_table_fits(each.method.samples_for(plan.scenario), len(plan.scenario.candidates))
    unsaved: tuple[list[Row], Callable[[Row], None]] = ([], lambda row: None)
    with _checkpoint(path, digest(plan)) if path else contextlib.nullcontext(unsaved) as (rows, add):
        done: dict[tuple[str, int | None, int], Row] = {(row.estimator, row.samples, row.seed): row for row in rows}
        missing = [each for key, each in plans.items() if key not in done]
        for count, row in enumerate(run_all(run_one, missing, workers, scheduler), start=1):
            add(row)
            done[row.estimator, row.samples, row.seed] = row
            if workers > 1 or scheduler:
                progress.report(count / len(missing), f"Finished {count} of {len(missing)} runs")
    return [done[key] for key in plans]
