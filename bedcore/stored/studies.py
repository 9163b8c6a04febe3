"""Running a study into its file, from which it resumes."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from bedcore import progress
from bedcore.plan import Plan
from bedcore.results.study import Row, plans_of, run_one
from bedcore.runtime.workers import run_all
from bedcore.stored.digest import digest, scenario_behind
from bedcore.stored.study_file import Checkpoint


def run_study(
    plan: Plan,
    estimators: Iterable[str],
    budgets: Iterable[int],
    seeds: Iterable[int],
    path: Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> list[Row]:
    """One row for each estimator, budget and seed, in that order.

    Rows already in `path` are not run again.
    """
    plans = plans_of(plan, estimators, budgets, seeds)
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(Checkpoint.at(path, plan.scenario.name)) if path else None
        rows = file.rows if file else []
        settings = rows[0].settings if rows else digest(plan)  # A file keeps to one digest.
        scenario = scenario_behind(rows, plan, path) if rows else plan.scenario
        if file:
            file.resume()
        done: dict[tuple[str, int | None, int], Row] = {
            (row.estimator, row.samples, row.seed): row for row in rows
        }
        missing = [
            replace(each, scenario=scenario) for key, each in plans.items() if key not in done
        ]
        for count, row in enumerate(run_all(run_one, missing, workers, scheduler), start=1):
            done[row.estimator, row.samples, row.seed] = row = replace(row, settings=settings)
            if file:
                file.add(row)
            if workers > 1 or scheduler:
                progress.report(count / len(missing), f"Finished {count} of {len(missing)} runs")
    return [done[key] for key in plans]
