"""The keywords that the public functions share, and the plan that they make."""

import dataclasses
import inspect
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from typing_extensions import TypedDict

from bedcore.errors import InputError, choice, quoted
from bedcore.files.upload import Upload
from bedcore.optimisers import OPTIMISERS
from bedcore.own.loading import load
from bedcore.own.running import running
from bedcore.plan import Constraints, Plan
from bedcore.scenarios.base import Scenario
from bedcore.stored import registry


@dataclasses.dataclass(frozen=True)
class Request:
    """A plan, and the names of the options that the caller has just put over it."""

    plan: Plan
    given: frozenset[str] = frozenset()


File = str | os.PathLike[str]
ScenarioLike = Scenario | File | Request
Positions = Iterable[float | str | Sequence[float]]
Function = TypeVar("Function", bound=Callable[..., Any])


# The extra items are a scenario's own settings. mypy does not know them yet (PEP 728).
class Options(TypedDict, total=False, extra_items=float | str | None):  # type: ignore[call-arg]
    """The keywords that every function takes."""

    noise: Annotated[
        float, "Each datum's sd, in its unit. A factor if the noise is a list, dict or function."
    ]
    noise_shape: Annotated[str, '"gaussian" or "heavy-tailed".']
    question: Annotated[
        Any, '"all", or such as "depth" or "above:0.5". Your own problem also takes a function.'
    ]
    estimator: Annotated[
        str, 'Such as "nmc" or "dn". The default is "quadrature", or for a network "importance".'
    ]
    samples: Annotated[int | None, "Prior samples in all. None is auto."]
    seed: Annotated[int, "The same seed gives the same result."]
    effort: Annotated[float, "Multiplies training steps and simulated data sets."]
    components: Annotated[int, "Gaussians in a learned mixture."]
    width: Annotated[int, "Units in each layer of a network."]
    existing: Annotated[
        Positions, "Receivers that are there already: metres, or (x, y) pairs for a network."
    ]
    optimiser: Annotated[
        str, 'Such as "mcmc" or "gradient". The default is "construction", or on a map "exchange".'
    ]
    exclude: Annotated[
        Iterable[Sequence[float]], "(from, to) stretches where no new receiver may go, in metres."
    ]
    spacing: Annotated[float, "The least distance from a new receiver to any other, in metres."]


def showing_options(function: Function) -> Function:
    """Editors read `Options` by themselves. This spells it out for `help()` and notebooks too."""
    signature = inspect.signature(function)
    *shown, rest = signature.parameters.values()
    lines = [
        inspect.cleandoc(function.__doc__ or ""),
        "",
        "Options, besides a scenario's own settings:",
    ]
    for name, hint in Options.__annotations__.items():
        kind, meaning = get_args(hint)
        shown.append(inspect.Parameter(name, rest.KEYWORD_ONLY, default=None, annotation=kind))
        lines.append(f"    {name}: {meaning}")
    shown.append(rest.replace(name="settings", annotation=float | str))
    vars(function)["__signature__"] = signature.replace(parameters=shown)
    function.__doc__ = "\n".join(lines)
    return function


def names_files(value: Any) -> bool:
    """Whether this is a path or a list of paths, and not numbers or their text."""
    if isinstance(value, list | tuple):
        return any(map(names_files, value))
    return isinstance(value, os.PathLike) or (
        isinstance(value, str) and not re.fullmatch(r"[-+.,;\deE\s]*", value)
    )


def plan_of(source: ScenarioLike, **options: Any) -> Plan:
    """The plan of a scenario, a name, a saved file or a Python file, with the `options` put over
    it.

    An option of None is one that was not given, unless None is a value of its own for that option.
    """
    if isinstance(source, Scenario):
        plan = Plan.of(source.current())
    elif isinstance(source, str) and source in registry.names():
        plan = Plan.of(registry.by_name(source))
    elif isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(".py"):
        plan = Plan.of(load(Path(source)))
    elif isinstance(source, str | os.PathLike) and os.path.isfile(source):  # noqa: PTH113 (Path raises on odd names.)
        from bedcore.stored.scenario_file import loads

        plan = loads(Upload.read(source), Path(source).parent).plan
    else:
        raise InputError(
            f"Unknown scenario {quoted(source)}. Choose from {', '.join(registry.names())}, or "
            "name a saved file or a problem's .py file."
        )
    takes_none = [
        "samples",
        *(name for name, about in plan.scenario.about_settings.items() if "unset" in about),
    ]
    given = {
        name: value for name, value in options.items() if value is not None or name in takes_none
    }

    def taken(names: Iterable[str]) -> dict[str, Any]:
        return {name: given.pop(name) for name in names if name in given}

    method = taken(vars(plan.method))
    search = taken(("receivers", "optimiser"))
    if "optimiser" in search:
        choice("optimiser", search["optimiser"], OPTIMISERS)
    if method.get("estimator", plan.method.estimator) != plan.method.estimator:
        method = {"samples": None} | method  # A saved count was meant for the saved estimator.
    constraints = vars(plan.constraints) | taken(vars(plan.constraints))
    changed = plan.scenario.but(**given)
    if (plan.method.estimator, plan.optimiser) == (plan.scenario.referee, plan.scenario.optimiser):
        # A user's slider can change what kind of sensor it is, and with that the defaults.
        method = {"estimator": changed.referee} | method
        search = {"optimiser": changed.optimiser} | search
    if plan.receivers == plan.scenario.usual_receivers:
        search = {"receivers": changed.usual_receivers} | search
    return dataclasses.replace(
        plan,
        scenario=changed,
        method=dataclasses.replace(plan.method, **method),
        constraints=Constraints.of(changed, **constraints),
        **search,
    )


def request_of(source: ScenarioLike, options: Mapping[str, Any]) -> Request:
    """As `plan_of`.

    A command makes its request once, and passes that on in place of a scenario and options.
    """
    if isinstance(source, Request):
        return source
    given = frozenset(name for name, value in options.items() if value is not None)
    return Request(plan_of(source, **options), given)


@contextmanager
def working_on(source: ScenarioLike, options: Mapping[str, Any]) -> Iterator[Request]:
    """Around the whole work of a public function."""
    request = request_of(source, options)
    with running(request.plan.scenario):
        yield request
