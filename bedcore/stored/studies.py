"""Estimators compared over sample budgets and seeds: what each reads, what design it picks, and how long that takes."""

import contextlib
import itertools
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY, able
from bedcore.estimators.precision import allowed_miss
from bedcore.optimisers import find_design
from bedcore.plan import Method, Plan
from bedcore.problems.experiment import require_table_fits
from bedcore.runtime.workers import run_all
from bedcore.scenarios.base import Scenario
from bedcore.stored.former_digests import digest, with_noise_as_factor
from bedcore.stored.seismic.studies import plans_by_release
from bedcore.stored.study_file import Checkpoint, Row

MAX_RUNS = 10_000
"""More would take days, and is surely a slip."""
TRUTH_SAMPLES = 16_384
"""Twice the usual referee's, so that its error is below the differences between estimators."""
OLD_MISS = 0.012
"""Nats for each receiver, by which the referee of releases up to 18c9ac8 could be out for a weak signal."""
OLD_CEILING = 25
"""Effective samples, below which that referee read low without limit."""


def usual_estimators(scenario: Scenario) -> list[str]:
    """Those that can serve the scenario, and pick a design in seconds: without training, by a table or a screening."""
    entries, has_table = map(REGISTRY.__getitem__, able(scenario.problem)), scenario.make_sensor().is_plain
    return [entry.name for entry in entries if not entry.trains and (has_table or entry.screening)]


def truth(scenario: Scenario, design: Sequence[Position]) -> estimate.Estimate:
    """One referee for every row, whatever its seed, so that rows differ by their designs alone."""
    return estimate.referee(scenario, Method(scenario.referee, TRUTH_SAMPLES), design)


def _reference_design(plan: Plan) -> list[Position]:
    """Where every estimator is read. The existing receivers are included."""
    greedy = replace(plan, method=Method(plan.scenario.referee), optimiser="construction")
    return [*plan.existing, *find_design(greedy).design]


def run_one(plan: Plan) -> Row:
    """The plan's own estimator, budget and seed."""
    scenario, method, reference = plan.scenario, plan.method, _reference_design(plan)
    with progress.span(0, 0.7):
        found = find_design(plan)
    with progress.span(0.7, 1):
        reading = estimate.score(scenario, method, reference)
    return Row(
        scenario.name,
        scenario.question,
        plan.receivers,
        method.estimator,
        method.samples_for(scenario),
        method.seed,
        design=json.dumps([scenario.make_space().rounded(each) for each in found.design]),
        true_eig=round(truth(scenario, [*plan.existing, *found.design]).eig, 5),
        eig=round(reading.eig, 5),
        stderr=round(reading.stderr, 5),
        reference_eig=round(truth(scenario, reference).eig, 5),
        seconds=round(found.seconds, 5),
        settings=digest(plan),
    )


def _could_have_scored(scenario: Scenario, design: Sequence[Position], stored: float) -> bool:
    """Whether an earlier release's referee could have given this table's design the `stored` nats."""
    now = truth(scenario, design)
    margin = OLD_MISS * len(design) + allowed_miss(stored) + 3 * now.stderr
    ran_out_of_samples = stored > math.log((scenario.problem.prior.size or TRUTH_SAMPLES) / OLD_CEILING)
    return stored - margin <= now.eig and (ran_out_of_samples or now.eig <= stored + margin)


def _is_of_these_arrays(plan: Plan, rows: list[Row]) -> bool:
    """For rows whose digest leaves the arrays out: whether the referee still gives the scores that they hold."""
    candidates = plan.scenario.candidates
    stored = [(_reference_design(plan), rows[0].reference_eig)]
    for text, true_eig in list({row.design: row.true_eig for row in rows}.items())[:4]:
        try:
            matches = [candidates[np.abs(candidates - each) <= 0.0501] for each in json.loads(text)]
        except (TypeError, ValueError):
            return False
        if not all(map(len, matches)):
            return False
        if all(len(each) == 1 for each in matches):  # Else the rounding in the file has hidden which it was.
            stored.append(([*plan.existing, *np.concatenate(matches).tolist()], true_eig))
    return all(_could_have_scored(plan.scenario, design, eig) for design, eig in stored)


def _plans(
    plan: Plan, estimators: Iterable[str], budgets: Iterable[int], seeds: Iterable[int]
) -> dict[tuple[str, int | None, int], Plan]:
    """One for each run, by its estimator, samples and seed. Any that would be refused is so now, not after an hour."""
    grid = list(itertools.islice(itertools.product(estimators, budgets, seeds), MAX_RUNS + 1))
    if not 0 < len(grid) <= MAX_RUNS:
        raise InputError(f"A study needs from 1 to {MAX_RUNS:,} runs: estimators times budgets times seeds.")
    methods = [replace(plan.method, estimator=name, samples=budget, seed=seed) for name, budget, seed in grid]
    for method in methods:
        method.estimator_for(plan.scenario)
        samples = method.samples_for(plan.scenario)
        if plan.scenario.make_sensor().is_plain:
            require_table_fits(samples, len(plan.scenario.candidates))
    return {(each.estimator, each.samples, each.seed): replace(plan, method=each) for each in methods}


def _scenario_behind(rows: list[Row], plan: Plan, path: Path | None) -> Scenario:
    """The one that gave the stored `rows`: the plan's, or what an earlier release made of its request."""
    settings, *others = dict.fromkeys(row.settings for row in rows)
    if not others:
        if unproven := with_noise_as_factor(plan, naming_arrays=False).get(settings):
            if not _is_of_these_arrays(unproven, rows):
                raise InputError(f"{path} holds a study with other settings: it is of other arrays. Name another file.")
            return unproven.scenario
        if of_arrays := with_noise_as_factor(plan, naming_arrays=True).get(settings):
            return of_arrays.scenario
        for each in plans_by_release(plan):
            if digest(each) == settings:
                return each.scenario
    raise InputError(f"{path} holds a study with other settings. Name another file.")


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
    plans = _plans(plan, estimators, budgets, seeds)
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(Checkpoint.at(path, plan.scenario.name)) if path else None
        rows = file.rows if file else []
        settings = rows[0].settings if rows else digest(plan)  # A file keeps to one digest.
        scenario = _scenario_behind(rows, plan, path) if rows else plan.scenario
        if file:
            file.resume()
        done: dict[tuple[str, int | None, int], Row] = {(row.estimator, row.samples, row.seed): row for row in rows}
        missing = [replace(each, scenario=scenario) for key, each in plans.items() if key not in done]
        for count, row in enumerate(run_all(run_one, missing, workers, scheduler), start=1):
            done[row.estimator, row.samples, row.seed] = row = replace(row, settings=settings)
            if file:
                file.add(row)
            if workers > 1 or scheduler:
                progress.report(count / len(missing), f"Finished {count} of {len(missing)} runs")
    return [done[key] for key in plans]
