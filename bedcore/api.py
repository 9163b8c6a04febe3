"""The public functions. docs/api.md describes them; everything else in the package may change."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bedcore import estimate, posterior, studies
from bedcore.errors import InputError, choice, quoted, whole
from bedcore.estimators import REGISTRY, able
from bedcore.files.upload import Upload
from bedcore.noise import NOISE_SHAPES
from bedcore.optimisers import Design, find_design
from bedcore.plan import MIN_SAMPLES, Constraints, Method, Plan
from bedcore.scenarios import SCENARIOS
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.tabulated import Tabulated, finite_columns, target_of
from bedcore.table import Table
from bedcore.tradeoffs.views import VIEWS

File = str | os.PathLike[str]
ScenarioLike = Scenario | File
Positions = Iterable[float | str]
_METHOD_OPTIONS = [field.name for field in dataclasses.fields(Method)]
_CONSTRAINTS = [field.name for field in dataclasses.fields(Constraints)]


def _plan(source: ScenarioLike, **options: Any) -> Plan:
    """The plan of a scenario, a name or a saved file, with any options that are not None put over it."""
    if isinstance(source, Scenario):
        plan = Plan(source)
    elif isinstance(source, str) and source in SCENARIOS:
        plan = Plan(SCENARIOS[source]())
    elif isinstance(source, str | os.PathLike) and os.path.isfile(source):  # noqa: PTH113 (Path raises on odd names.)
        from bedcore.files.scenario_file import loads  # The readers are slow to import.

        plan = loads(Upload.read(source), Path(source).parent).plan
    else:
        raise InputError(
            f"Unknown scenario {quoted(source)}. Choose from {', '.join(SCENARIOS)}, or name a saved file."
        )
    given = {name: value for name, value in options.items() if value is not None}

    def taken(names: Iterable[str]) -> dict[str, Any]:
        return {name: given.pop(name) for name in names if name in given}

    method, search = taken(_METHOD_OPTIONS), taken(("receivers", "optimiser"))
    if method.get("estimator", plan.method.estimator) != plan.method.estimator:
        method = {"samples": None} | method  # A saved count was meant for the saved estimator.
    constraints = dataclasses.asdict(plan.constraints) | taken(_CONSTRAINTS)
    changed = plan.scenario.but(**given)
    return dataclasses.replace(
        plan,
        scenario=changed,
        method=dataclasses.replace(plan.method, **method),
        constraints=Constraints.of(changed, **constraints),
        **search,
    )


def scenario(name: ScenarioLike, /, **settings: Any) -> Scenario:
    """A built-in scenario or a saved file's, with other settings such as `noise` and `question`."""
    return _plan(name).scenario.but(**settings)


def site(
    model: File,
    *,
    stations: File | None = None,
    events: File | None = None,
    gaussians: Iterable[Sequence[float]] = (),
    read: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Scenario:
    """Source location from your own files. `read` overrides assumptions, as in {"model.length_unit": "km"}."""
    from bedcore.sites.build import build  # The readers are slow to import.
    from bedcore.sites.inputs import inputs_from_files

    files = {"model": model, "stations": stations, "events": events}
    return build(inputs_from_files(files, gaussians, dict(read or {}))).site.but(**settings)


def from_arrays(
    data: Any, noise: Any, *, positions: Any = None, parameters: Any = None, target: Any = None
) -> Scenario:
    """A scenario from your own simulator's noise-free `data`, (prior samples, candidates)."""
    return Tabulated.of(data, noise, positions, parameters, target)


def eig(scenario: ScenarioLike, design: Positions, **options: Any) -> estimate.Estimate:
    """The EIG of receivers at these positions, with any that exist already."""
    plan = _plan(scenario, **options)
    return estimate.score(plan.scenario, plan.method, [*plan.existing, *plan.scenario.positions(design)])


def curve(scenario: ScenarioLike, fixed: Positions = (), **options: Any) -> estimate.Curve:
    """The EIG of the `fixed` and existing receivers together with one more, at each candidate."""
    plan = _plan(scenario, **options)
    return estimate.curve(plan.scenario, plan.method, [*plan.existing, *plan.scenario.positions(fixed)])


def design(scenario: ScenarioLike, receivers: int | None = None, **options: Any) -> Design:
    """The best places for new receivers, scored by the referee."""
    return find_design(_plan(scenario, receivers=receivers, **options))


def survey(scenario: ScenarioLike, design: Positions, truth: Any = None, **options: Any) -> posterior.Posterior:
    """What one survey would show, with data simulated at `truth`, or at a draw from the prior."""
    plan = _plan(scenario, **options)
    positions = [*plan.existing, *plan.scenario.positions(design)]
    estimate.require_scorable(len(positions))
    samples = plan.method.samples if options.get("samples") else None
    return posterior.posterior(plan.scenario, positions, truth, samples or posterior.SAMPLES, plan.method.seed)


def accuracy(scenario: ScenarioLike, design: Positions, **options: Any) -> posterior.Accuracy:
    """A design's expected errors in the quantities' own units. With no receivers, those of the prior."""
    plan = _plan(scenario, **options)
    return posterior.accuracy(plan.scenario, plan.method, [*plan.existing, *plan.scenario.positions(design)])


def tradeoff(
    scenario: ScenarioLike,
    view: str,
    *,
    sensors: Sequence[Sequence[Any]] = (),
    budget: float | None = None,
    other: str | None = None,
    **options: Any,
) -> list[dict[str, Any]]:
    """A view of the Trade-offs page, as rows. `budget` needs `sensors` and `budget`; `questions` needs `other`."""
    own = {"budget": (sensors, budget), "questions": (other,)}.get(choice("view", view, VIEWS), ())
    plan = _plan(scenario, **options)
    posterior.require_quantities(plan.scenario)
    return VIEWS[view](plan, *own)


def eig_from_pairs(
    targets: Any, data: Any, *, estimator: str = "var-posterior", seed: int = 0, effort: float = 1.0
) -> estimate.Estimate:
    """A lower bound with no likelihood, from rows of `targets` and the noisy `data` that each gave."""
    method, values = Method(estimator, seed=seed, effort=effort), finite_columns("data", data)
    if REGISTRY[estimator].kind != "lower bound":
        bounds = ", ".join(name for name, entry in REGISTRY.items() if entry.kind == "lower bound")
        raise InputError(f"{estimator} needs a likelihood, which pairs do not give. These work without: {bounds}.")
    samples, count = values.shape
    if samples < MIN_SAMPLES:
        raise InputError(f"At least {MIN_SAMPLES} pairs are needed, not {samples}.")
    estimate.require_scorable(count)
    answers, kind = target_of(targets, samples)
    order = np.random.default_rng(method.seed).permutation(samples)  # They may be sorted, and are split by place.
    values = (values - values.mean(axis=0)) / np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1)
    pairs = Table(
        np.ascontiguousarray(values[order].T, np.float32), np.ones(count), answers[order], kind, noise_included=True
    )
    result = estimate.run(REGISTRY[estimator], pairs, list(range(count - 1)), np.array([count - 1]), method)
    return estimate.Estimate(float(result.eig[0]), float(result.stderr[0]), result.warnings, result.seconds)


def study(
    scenario: ScenarioLike,
    *,
    estimators: Iterable[str] | None = None,
    budgets: Iterable[int] = (256, 1024, 4096),
    seeds: int = 3,
    out: File | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    **options: Any,
) -> list[dict[str, Any]]:
    """Estimators compared over sample budgets and seeds, one row a run. With `out`, it resumes."""
    plan = _plan(scenario, **options)
    if estimators is None:
        usable = able(plan.scenario.kind, NOISE_SHAPES[plan.scenario.noise_shape])
        estimators = [
            name for name in usable if not REGISTRY[name].trains and (name != "laplace" or plan.scenario.quantities)
        ]
    first = plan.method.seed
    rows = studies.run_study(
        plan,
        [estimators] if isinstance(estimators, str) else estimators,
        budgets,
        range(first, first + whole("seeds", seeds, 1, 1000)),
        Path(out) if out else None,
        whole("workers", workers, 1, 256),
        scheduler,
    )
    return [dataclasses.asdict(row) for row in rows]
