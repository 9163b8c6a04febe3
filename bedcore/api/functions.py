"""The public functions.

A `scenario` is a name, a saved file, a .py file, or the result of the first five.

Those that need `bedcore.seismic` import it when they are called, so that no other scenario loads
it.
"""

import dataclasses
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from numpy.typing import ArrayLike

from bedcore import estimate
from bedcore.api import tasks, telling, unused
from bedcore.api.options import (
    File,
    Options,
    Positions,
    ScenarioLike,
    names_files,
    request_of,
    showing_options,
    working_on,
)
from bedcore.api.rules import rules_for
from bedcore.api.targets import require_study_target
from bedcore.api.views import Accuracy, Curve, Design, Estimate, Posterior, Rows
from bedcore.errors import InputError, choice, quoted, whole
from bedcore.own.definition import Definition, words_of
from bedcore.own.function import Vectorised
from bedcore.own.loading import unused_name
from bedcore.own.running import running
from bedcore.own.scenario import OwnProblem
from bedcore.own.sliders import Slider
from bedcore.own.sources import FileLog
from bedcore.own.spaces import Line, Map, Sites
from bedcore.own.tabulated import Tabulated
from bedcore.plan import Method, Plan
from bedcore.report.surveys import survey_report
from bedcore.results import posterior, solving
from bedcore.results.accuracy import require_quantities
from bedcore.scenarios.base import Scenario
from bedcore.stored import studies

if TYPE_CHECKING:
    from bedcore.seismic.calibration import Calibration


def scenario(name: ScenarioLike, /, **settings: Any) -> Scenario:
    """The scenario of this `name` or saved file, with other `settings`: `noise`, `question`, or any
    of its own.

    >>> scenario("co2", question="above:0.5", porosity=0.3).threshold
    0.5
    """
    with working_on(name, {}) as request:
        return request.plan.scenario.but(**settings)


def problem(
    forward: Callable[..., Any],
    prior: Any,
    space: Line | Map | Sites,
    noise: float | Mapping[str, Any] | Callable[..., Any],
    offset: bool | Sequence[Any] = False,
    *,
    sliders: Mapping[str, Slider] | None = None,
    questions: Mapping[str, Callable[..., Any] | str] | None = None,
    titles: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    title: str = "",
    description: str = "",
    receivers: int = 2,
    vectorised: Vectorised = True,
) -> Scenario:
    """A scenario from your own `forward` function and `prior`. docs/own-problems.md has a tutorial.

    `forward` takes `x`, on a map `y`, and each parameter by name, as arrays that broadcast
    together. It returns an array, or a dict of channels. If it takes only single numbers, set
    `vectorised` to False; or to "places" if only the places can be arrays. The `prior` is a dict of
    SciPy distributions, or a table of samples. The `space` says where a receiver may stand. `noise`
    is a standard deviation, a dict of one for each channel, or a function like `forward`. With
    `offset`, all the data, or the listed channels, share an unknown constant.

    `sliders` are settings that any function gets by asking for their names; the prior may be a
    function of them too. `questions` are named functions of the parameters, which give a number or
    a yes or no. `titles` and `units` are by name, with "x" for the place and "data" for all
    channels. `title` and `description` head the page, and `receivers` is how many a search places
    unless it is told.

    >>> from scipy.stats import norm
    >>> line = problem(lambda x, slope: slope * x, {"slope": norm(0, 1)}, Line(0, 1), noise=0.1)
    >>> round(eig(line, [1]).eig, 1)
    2.3
    """
    name = getattr(forward, "__name__", "")
    words = words_of(
        unused_name(name if name.isidentifier() else "problem"), title, description, titles, units
    )
    return OwnProblem.of(
        Definition(
            forward, prior, space, noise, offset, sliders, questions, vectorised, receivers, words
        )
    )


def _require_one_prior(events: File | None, gaussians: Sequence[Any]) -> None:
    if events is not None and gaussians:
        raise InputError("Gaussians stand in for a catalogue of events, so give one or the other.")


def site(
    model: File,
    *,
    stations: File | None = None,
    events: File | None = None,
    gaussians: Iterable[Sequence[float]] = (),
    read: Mapping[str, Any] | None = None,
    **settings: float | str,
) -> Scenario:
    """Source location in a velocity `model`, with your `stations`, and a catalogue of `events` or
    else `gaussians`.

    A Gaussian is (x, z, long sd, short sd) in metres. `read` overrides assumptions, as in
    {"model.length_unit": "km"}. `settings` are those of `scenario`.

    >>> mine = site("assets/examples/model-1d.csv", gaussians=[(3000, 1500, 300, 200)], noise=0.01)
    """
    from bedcore.seismic.sites.build import build
    from bedcore.seismic.sites.inputs import SectionGeometry, inputs_from_files

    files = {"model": model, "stations": stations, "events": events}
    inputs = inputs_from_files(SectionGeometry, files, gaussians, read)
    _require_one_prior(events, inputs.clusters)
    return build(inputs).site.but(**settings)


def network(
    model: File | None = None,
    *,
    stations: File | None = None,
    events: File | None = None,
    terrain: File | Sequence[File] | None = None,
    candidates: File | None = None,
    forbidden: File | Sequence[File] | None = None,
    allowed: File | Sequence[File] | None = None,
    gaussians: Iterable[Sequence[float]] = (),
    area: Sequence[float] | str | None = None,
    read: Mapping[str, Any] | None = None,
    example: str | None = None,
    zone: File | Sequence[Any] | None = None,
    fibre: File | Sequence[File] | None = None,
    routes: File | Sequence[File] | None = None,
    **settings: float | str | None,
) -> Scenario:
    """Locating events in 3-D, with a 1-D `model`, existing `stations`, a catalogue of `events` and
    `terrain`.

    With no file it is a made-up `example`: "volcano", the default, or "storage". Positions are (x,
    y) in the stations' own coordinates. `gaussians` stand in for a catalogue, each as (x, y, depth,
    horizontal sd, vertical sd). New stations go on a grid over the `area` (west, east, south,
    north), or at listed `candidates`; never in a `forbidden` polygon, and only in an `allowed` one.
    `read` is as for `site`, and `settings` are such as `phases` and `magnitude`. Terrain and
    polygons may be lists of files. A requirement's `zone` is such a file, (x, y, radius), or
    corners. `fibre` holds the lines of cables that exist, and `routes` those among which `design`
    chooses.

    >>> len(design(network(example="storage", model_error=0.01), 2).sites)
    2
    """
    from bedcore.seismic.sites.build import build
    from bedcore.seismic.sites.inputs import MapGeometry, inputs_from_files

    places = (model, stations, events, terrain, candidates, forbidden, allowed)
    if example and any(path is not None for path in (model, stations, events, terrain)):
        raise InputError(
            "An example has its own model, stations, events and terrain, and cannot take yours. "
            "Leave the example out."
        )
    if candidates is not None and area is not None:
        raise InputError(
            "A grid over the area would replace the listed candidates, so give one or the other."
        )
    if example is None:
        example = "volcano" if all(path is None for path in (*places, fibre, routes)) else ""
    zone_file, outline = (zone, None) if names_files(zone) else (None, zone)
    files = dict(zip(MapGeometry.parts, (*places, zone_file, fibre, routes), strict=True))
    inputs = inputs_from_files(MapGeometry, files, gaussians, read, example)
    _require_one_prior(events, inputs.clusters)
    extents = {
        name: value for name, value in (("area", area), ("zone", outline)) if value is not None
    }
    return build(inputs).site.but(**settings, **extents)


def calibrate(
    model: File | None,
    *,
    stations: File,
    picks: File,
    events: File | None = None,
    read: Mapping[str, Any] | None = None,
    **settings: float | str | None,
) -> "Calibration":
    """The errors and the detection of a network, fitted to its own `picks`: QuakeML, hypoDD phases
    or a table.

    A table needs the `events` beside it. `read` is as for `network`, and `settings` may give the
    magnitude scale. Pass the result's own `settings` on to `network`. docs/networks.md has the
    method.

    >>> files = {name: f"assets/picks/{name}.csv" for name in ("model", "stations", "events")}
    >>> fit = calibrate(**files, picks="assets/picks/picks.csv")
    >>> mine = network(**files, **fit.settings)
    """
    from bedcore.seismic.calibration import calibrated_from_files

    return calibrated_from_files(
        {"model": model, "stations": stations, "events": events}, picks, read, settings
    )


def from_arrays(
    data: ArrayLike,
    noise: ArrayLike,
    *,
    positions: ArrayLike | None = None,
    parameters: ArrayLike | None = None,
    target: ArrayLike | None = None,
) -> Scenario:
    """A scenario from your simulator's noise-free `data`, (prior samples, candidates), and the sd
    of its `noise`.

    `noise` is one number, which the option `noise=` of the other functions replaces; or one for
    each candidate, which that option multiplies. `positions` name the candidates. `parameters` hold
    a row for each sample, and `target` each sample's answer. With a `target`, the option
    `question="all"` asks about the parameters instead.

    >>> import numpy as np
    >>> data = np.random.default_rng(0).normal(size=(4000, 3))
    >>> table = from_arrays(data, noise=0.5, positions=[0, 50, 100])
    """
    return Tabulated.of(data, noise, positions, parameters, target)


def _estimate(plan: Plan, receivers: Sequence[Any]) -> Estimate:
    score = estimate.score(plan.scenario, plan.method, receivers)
    return Estimate(**vars(score))._told_by(partial(telling.of_estimate, plan, score))


@showing_options
def eig(scenario: ScenarioLike, design: Positions, **options: Unpack[Options]) -> Estimate:
    """The EIG, in nats, of receivers at the positions in `design` (metres), with any that exist
    already.

    >>> round(eig("avo", [971, 1193], noise=0.05).eig, 1)
    1.9
    """
    with working_on(scenario, options) as request:
        return _estimate(
            request.plan, [*request.plan.existing, *tasks.scored_design(request, design)]
        )


@showing_options
def curve(scenario: ScenarioLike, fixed: Positions = (), **options: Unpack[Options]) -> Curve:
    """The EIG of the `fixed` (metres) and existing receivers together with one more, at each
    candidate.

    Candidates that `exclude` or `spacing` bar are left out.

    >>> table = curve("avo", fixed=[971], estimator="dn").to_frame()
    """
    with working_on(scenario, options) as request:
        plan = request.plan
        placed = plan.scenario.make_space().positions(fixed)
        tasks.check_options(request)
        unused.require_count(request, placed, rules_for(plan.scenario).chooses_count, more=1)
        is_open = unused.open_candidates(request, placed)
        scores = solving.curve(plan, placed)
    scenario = plan.scenario
    positions, eig, stderr = (
        each[is_open].astype(float) for each in (scenario.candidates, scores.eig, scores.stderr)
    )
    warnings = scenario.vocabulary.worded([*scenario.notes, *scores.warnings])
    found = Curve(positions, eig, stderr, warnings, scores.seconds, scenario.make_space().heading)
    return found._told_by(
        partial(telling.of_curve, plan, [*plan.existing, *placed], scores, is_open)
    )


@showing_options
def design(
    scenario: ScenarioLike, receivers: int | None = None, **options: Unpack[Options]
) -> Design:
    """The best places for this many new `receivers` (two by default), scored by the referee.

    For a network with `within` and `share`, it is the fewest that reach them, and `receivers` is
    the most to try. A network's `arrays` are among the `receivers`, and a `cable_length` adds a
    fibre. With a `budget`, the search chooses the kinds and their numbers too, up to `receivers`
    stations. docs/instruments.md describes them.

    >>> table = design("avo", 3, exclude=[(900, 1100)], spacing=50).to_frame()
    """
    with working_on(scenario, {**options, "receivers": receivers}) as request:
        result = tasks.searched(request)
    return Design.of(result)._told_by(partial(telling.of_design, result))


@showing_options
def survey(
    scenario: ScenarioLike,
    design: Positions,
    truth: ArrayLike | None = None,
    **options: Unpack[Options],
) -> Posterior:
    """What one survey with this `design` (metres) would show.

    Its data are simulated at `truth`, a value for each of the scenario's quantities, or at a draw
    from the prior.

    >>> [velocity] = survey("avo", [971, 1193], truth=3600).mean
    """
    with working_on(scenario, options) as request:
        plan = request.plan
        receivers = [*plan.existing, *tasks.scored_design(request, design)]
        estimate.require_scorable(len(receivers))
        samples = plan.method.samples if "samples" in request.given else None
        found = posterior.posterior(
            plan.scenario, receivers, truth, samples or posterior.SAMPLES, plan.method.seed
        )
    view = Posterior(**vars(found), _quantities=tuple(plan.scenario.describe().surveyed()))
    return view._told_by(lambda pictures: survey_report(plan.scenario, receivers, found))


@showing_options
def accuracy(scenario: ScenarioLike, design: Positions, **options: Unpack[Options]) -> Accuracy:
    """The expected errors of a `design` (metres) in the quantities' own units.

    With no receivers, those of the prior.

    >>> round(accuracy("avo", []).errors[0])
    300
    """
    with working_on(scenario, options) as request:
        plan = request.plan
        new = tasks.scored_design(request, design)
        found = plan.scenario.assess(plan.method, [*plan.existing, *new])
    return Accuracy.of(found, plan.scenario.asked)._told_by(
        partial(telling.of_accuracy, plan, new, found)
    )


@showing_options
def tradeoff(
    scenario: ScenarioLike,
    view: str,
    *,
    receivers: int | None = None,
    sensors: Sequence[Sequence[Any]] = (),
    budget: float | None = None,
    other: str | None = None,
    policy: bool = False,
    **options: Unpack[Options],
) -> Rows:
    """A Trade-offs `view`, as rows: "count", "budget", "questions", "mishaps", "adaptive" or
    "instruments".

    "budget" needs `sensors`, as (name, noise, price), and a `budget`. "questions" needs the `other`
    question. With `policy`, "adaptive" also trains a network to choose, and gives its row and each
    row's seconds. "instruments" spends a network's `budget` on each kind in turn. By default that
    is the price of three seismometers.

    >>> [row["receivers"] for row in tradeoff("avo", "count", receivers=2)]
    [0, 1, 2]
    """
    shared = {**options, "receivers": receivers}
    if (
        choice("view", view, tasks.VIEW_ARGUMENTS) == "mishaps" and budget is not None
    ):  # It is then a network's setting.
        shared["budget"] = budget
        budget = None
    own = tasks.view_arguments(
        view, {"sensors": sensors, "budget": budget, "other": other, "policy": policy}
    )
    with working_on(scenario, shared) as request:
        require_quantities(request.plan.scenario)
        work_out, tell = rules_for(request.plan.scenario).view(view)
        cases = work_out(tasks.view_plan(request, view), *own)
    return Rows(case.row for case in cases)._told_by(lambda pictures: tell(cases))


def eig_from_pairs(
    targets: ArrayLike,
    data: ArrayLike,
    *,
    estimator: str = "var-posterior",
    seed: int = 0,
    effort: float = 1.0,
) -> Estimate:
    """A lower bound with no likelihood, from rows of `targets` and the noisy `data` that each gave.

    `estimator` is any lower bound but `ace`, `seed` fixes the result, and `effort` multiplies the
    training steps.

    >>> import numpy as np
    >>> targets, noise = np.random.default_rng(0).normal(size=(2, 2000))
    >>> bound = eig_from_pairs(targets, targets + noise, effort=0.1)
    """
    method = Method(estimator, seed=seed, effort=effort)
    pairs = Tabulated.of_pairs(targets, data)
    return _estimate(Plan(pairs, method), pairs.candidates.tolist())


@showing_options
def study(
    scenario: ScenarioLike,
    *,
    receivers: int | None = None,
    estimators: Iterable[str] | None = None,
    budgets: Iterable[int] | None = None,
    seeds: int = 3,
    out: File | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> Rows:
    """`estimators` compared over sample `budgets` and `seeds` at designing `receivers`, one row a
    run.

    By default they are all that do not train, with 256, 1,024 and 4,096 samples. `estimator` or
    `samples` chooses one. Runs go to local `workers`, or to a Dask `scheduler`. With a CSV file as
    `out`, a study resumes.

    >>> len(study("avo", estimators=["dn", "quadrature"], budgets=[256], seeds=2))
    4
    """
    processes = whole("workers", workers, 1, 256)
    if scheduler and processes > 1:
        raise InputError(
            "A scheduler has its own workers, so the number of local ones has no use. Leave it out."
        )
    if not isinstance(out, str | os.PathLike | None):
        raise InputError(f"out must be the path of a file, not {quoted(out)}.")
    path = Path(out) if out else None
    with (opened := FileLog()).listening():
        request = request_of(scenario, {**options, "receivers": receivers})
    if path:
        require_study_target(path, opened.read)
    names, counts = tasks.study_grid(
        request, estimators, budgets, resumes=bool(path and path.exists())
    )
    first = request.plan.method.seed
    all_seeds = range(first, first + whole("seeds", seeds, 1, 1000))
    with running(request.plan.scenario):
        rows = studies.run_study(request.plan, names, counts, all_seeds, path, processes, scheduler)
    return Rows(map(dataclasses.asdict, rows))._told_by(partial(telling.of_study, rows))
