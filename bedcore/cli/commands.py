"""The commands. Each returns what --json prints, and the same in words."""

import dataclasses
import json
import os
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Collection
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from bedcore import progress
from bedcore.api import functions as api
from bedcore.api import tasks
from bedcore.api.options import Request, request_of
from bedcore.api.targets import require_study_target
from bedcore.arrays import Position, as_design
from bedcore.cli import exporting, network_output
from bedcore.cli.arguments import joined_negatives, one_file_each, parser
from bedcore.cli.launcher import serve
from bedcore.cli.preparing import prepare
from bedcore.cli.requests import pairs, scenario_and_options
from bedcore.errors import InputError
from bedcore.estimate import position_columns
from bedcore.files.reading import QuestionError
from bedcore.files.upload import Upload
from bedcore.own.scenario import OwnProblem
from bedcore.own.sources import FileLog
from bedcore.plan import Plan
from bedcore.results.accuracy import Accuracy
from bedcore.runtime import disk_cache
from bedcore.scenarios import marmousi2
from bedcore.scenarios.base import Scenario
from bedcore.seismic.network.instruments import stations_in
from bedcore.seismic.network.scenario import Network
from bedcore.stored.study_file import has_rows

Output = tuple[dict[str, Any], str]
"""What --json prints, and the same in words."""


def _public(result: Any) -> dict[str, Any]:
    values = {field.name: getattr(result, field.name) for field in dataclasses.fields(result) if field.repr}
    return {name: value.tolist() if hasattr(value, "tolist") else value for name, value in values.items()}


def _request(given: Namespace) -> Request:
    return request_of(*scenario_and_options(given))


def _request_and_inputs(given: Namespace) -> tuple[Request, Collection[str]]:
    """With every file that was read for it: also by way of a folder, a scenario file or a problem's own code."""
    with (opened := FileLog()).listening():
        return _request(given), opened.read


def _with_own_errors(output: Output, scenario: Scenario, found: Accuracy) -> Output:
    values, words = output
    values |= {"errors": found.errors, "warnings": tuple(dict.fromkeys((*values["warnings"], *found.warnings)))}
    if found.chance is not None:
        values |= {"chance": found.chance, "chance_stderr": found.chance_stderr}
        return values, f"{words}\nChance of a right yes or no: {found.chance:.1%} ± {found.chance_stderr:.1%}"
    heading = "Errors"
    if found.typical_errors:
        values["typical_errors"] = found.typical_errors
        heading = "Half of the surveys miss by less than"
    parts = []
    for quantity, error in zip(scenario.asked, found.typical_errors or found.errors, strict=True):
        rounded = float(f"{error:.3g}")
        parts.append(f"±{rounded:,g} {quantity.unit}".strip() + f" in {quantity.name}")
    return values, f"{words}\n{heading}: {', '.join(parts)}"


def _with_errors(output: Output, plan: Plan, design: Any) -> Output:
    """For a user's own problem, those that its question asks for. For a network, both, whatever its question."""
    scenario = plan.scenario
    if isinstance(scenario, OwnProblem):
        return _with_own_errors(output, scenario, api.accuracy(Request(plan), design))
    if scenario.name != "network":
        return output
    values, words = output
    found = api.accuracy(Request(dataclasses.replace(plan, scenario=scenario.but(question="all"))), design)
    figures, lines = network_output.figures(plan, scenario.positions(design), found)
    values |= figures | {"warnings": tuple(dict.fromkeys((*values["warnings"], *found.warnings)))}
    return values, "\n".join([words, *lines])


def _eig(given: Namespace) -> Output:
    request = _request(given)
    scenario = request.plan.scenario
    if given.design is None and scenario.name != "network":
        raise InputError("the following arguments are required: --design. See bedcore eig --help.")
    result = api.eig(request, design := given.design or "")
    values = _public(result)
    if isinstance(scenario, Network):
        values["warnings"] += scenario.make_space().misplacements(scenario.positions(design))
    output = values, f"EIG {result.eig:.3f} ± {result.stderr:.3f} nats"
    return _with_errors(output, request.plan, design)


def _curve(given: Namespace) -> Output:
    request = _request(given)
    result = api.curve(request, fixed := given.fixed or "")
    space = request.plan.scenario.make_space()
    heading = ",".join(position_columns(result.positions, space.heading))
    rounded = map(space.rounded, as_design(result.positions))
    places = ("{:.10g},{:.10g}".format(*each) if isinstance(each, tuple) else repr(each) for each in rounded)
    rows = (f"{x},{eig:.4f},{stderr:.4f}" for x, eig, stderr in zip(places, result.eig, result.stderr, strict=True))
    words = "\n".join([f"{heading},eig_nats,stderr_nats", *rows])
    return _with_errors((_public(result), words), request.plan, fixed)[0], words


def _place_in_words(scenario: Scenario, position: Position) -> str:
    """As its label, but with no comma in a number, since commas stand between the places."""
    if isinstance(position, tuple):
        return scenario.label(position)
    name, amount = scenario.station(position), scenario.make_space().amount(position).replace(",", "")
    return f"{name} ({amount})" if name else amount


def _site_in_words(site: dict[str, Any]) -> str:
    degrees = "".join(f"{key} {site[key]:.5f}, " for key in ("latitude", "longitude") if key in site)
    buried = f", which is {site['burial']:,.0f} m below the ground" if site.get("burial") else ""
    if "corners" in site:
        corners = " to ".join(
            "({x:.10g}, {y:.10g}, elevation {elevation:.0f} m)".format(**each) for each in site["corners"]
        )
        return f"{site['name']}: {site['length']:,.0f} m of fibre, from {corners}"
    kind = f"{site['type']}, " if "type" in site else ""
    return f"{site['name']}: {kind}{degrees}elevation {site['elevation']:,.0f} m{buried}"


def _design(given: Namespace) -> Output:
    exports = [Path(name) for name in given.export]
    request, inputs = _request_and_inputs(given) if exports else (_request(given), ())
    scenario = request.plan.scenario
    for path in exports:
        exporting.require_sites_target(path, request, inputs)
    result = api.design(request)
    for path in exports:
        exporting.write_sites(path, scenario, result.sites)
    stations = stations_in(result.design) if isinstance(scenario, Network) else result.design
    places = [_place_in_words(scenario, position) for position in stations]
    lines = [f"Receivers at {', '.join(places)}"] if places else []
    if not result.design:
        lines.append("No new station is needed.")
        lines += [f"So {path} lists no site." for path in exports]
    lines += [
        *map(_site_in_words, result.sites),
        f"EIG {result.eig:.3f} ± {result.stderr:.3f} nats",
        f"Finding and scoring it took {result.evaluations:,} forward evaluations and {result.seconds:.2f} s.",
    ]
    values = _public(result) | ({"sites": result.sites} if result.sites else {})
    if any(path.suffix.lower() == ".txt" for path in exports) and any("corners" in site for site in result.sites):
        values["warnings"] += ("FDSN text lists only stations, so the fibre is not in that file.",)
    if result.met is not None:
        values["limited_by"] = result.limited_by
    if screening := getattr(scenario.make_space(), "screening", None):
        values["barred"] = screening.barred
        if screening.summary not in ("", *result.warnings):
            lines.append(screening.summary)
    return _with_errors((values, "\n".join(lines)), request.plan, result.design)


def _export(given: Namespace) -> Output:
    started = time.monotonic()
    if given.scenario == "lessons":
        plain = vars(parser().parse_args(["export", "lessons"]))
        if unused := [
            name for name, value in vars(given).items() if value != plain[name] and name not in ("out", "json")
        ]:
            raise InputError(f"The lessons hold their own settings, so --{unused[0].replace('_', '-')} has no use.")
        files = exporting.write_lessons(Path(given.out or "lessons"))
        words = f"The lessons are {len(files)} pages in {files[0].parent}. Open {files[0]} in a web browser."
    else:
        request, inputs = _request_and_inputs(given)
        path = Path(given.out or f"{Path(given.scenario).stem}.html")
        if not given.out:
            exporting.require_own_page(path, "Move it, or name another file with --out.")
        files = [exporting.write_page(tasks.design_plan(request), path, inputs)]
        words = f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB). Open it in a web browser, or send it by mail."
    sizes = {"files": list(map(str, files)), "bytes": sum(file.stat().st_size for file in files)}
    return sizes | {"seconds": time.monotonic() - started}, words


def _request_of_study(given: Namespace, out: Path) -> tuple[Request, Collection[str]]:
    """A study that has begun is not asked about its files. It resumes only if they are read as they were then."""
    try:
        return _request_and_inputs(given)
    except QuestionError as question:
        as_it_stands = f"{question.part}.checks=skip"
        if given.scenario not in ("site", "network") or as_it_stands in given.read or not has_rows(out):
            raise
        given.read = [*given.read, as_it_stands]
        return _request_of_study(given, out)


def _study(given: Namespace) -> Output:
    out = given.out or f"{Path(given.scenario).stem}-study.csv"
    request, inputs = _request_of_study(given, Path(out))
    require_study_target(Path(out), inputs)
    own = {name: text for name in ("seeds", "workers", "scheduler") if (text := getattr(given, name)) is not None}
    for name in ("estimators", "budgets"):
        if (text := getattr(given, name)) is not None:
            own[name] = [item.strip() for item in text.split(",")]
    if not given.scheduler:
        own.setdefault("workers", min(os.cpu_count() or 1, 8))
    rows = api.study(request, out=out, **own)
    return {"rows": rows, "out": out, "seconds": sum(row["seconds"] for row in rows)}, f"{len(rows)} runs are in {out}."


def _calibrate(given: Namespace) -> Output:
    if not given.picks:
        raise InputError("the following arguments are required: --picks. See bedcore calibrate --help.")
    files = {"stations": given.stations, "picks": given.picks, "events": given.events}
    settings = pairs(given.set)
    if own_option := settings.keys() & vars(given):
        raise InputError(f"{min(own_option)} is not for --set. See --help for its own option.")
    fit = api.calibrate(given.model, **files, read=pairs(given.read), **settings)
    return _public(fit) | {"settings": fit.settings}, network_output.calibration(fit)


def _marmousi2(given: Namespace) -> Output:
    from bedcore.seismic import download  # The readers are slow to import.

    if (given.copy or not marmousi2.installed()) and not download.install(
        Upload.read(given.copy) if given.copy else None
    ):
        raise InputError(
            f"Cannot write to {marmousi2.path().parent}. Set BEDCORE_CACHE to a folder that you can write."
        )
    return {"path": str(marmousi2.path())}, f"Installed. Use it with --model marmousi2.\n{marmousi2.CREDIT}"


def _inspect(given: Namespace) -> Output:
    from bedcore.files.reading import Reading
    from bedcore.seismic.readers.bundles import read_with_companions  # The readers are slow to import.
    from bedcore.seismic.readers.inspection import in_words, inspect

    choices = {name.rpartition(".")[2]: value for name, value in pairs(given.read).items()}
    found = inspect(read_with_companions([given.file]), Reading.of(choices), given.kind)
    warnings = " ".join(found["warnings"])  # They are printed anyway.
    return found, "\n- ".join([in_words(found), *(each for each in found["assumptions"] if each not in warnings)])


def _prepare(_given: Namespace) -> Output:
    started = time.monotonic()
    prepare()
    words = f"bedcore is compiled, and the built-in travel times are in {disk_cache.folder()}."
    return {"cache": str(disk_cache.folder()), "seconds": time.monotonic() - started}, words


COMMANDS: dict[str, Callable[[Namespace], Output]] = {
    function.__name__[1:]: function
    for function in (_eig, _curve, _design, _export, _study, _calibrate, _marmousi2, _inspect, _prepare)
}


def main(arguments: list[str] | None = None) -> int:
    """Runs a command, and gives the exit status: 2 for bad input, and 130 if it was interrupted."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # A console's code page may lack ± or a station's letters.
    try:
        if arguments[:1] == ["app"]:
            given, others = parser().parse_known_args(arguments)
            files = [each for each in others if each.lower().endswith(".py") and not each.startswith("-")]
            return serve(given.classroom, [each for each in others if each not in files], files)
        given = parser().parse_args(one_file_each(joined_negatives(arguments)))
        # Quick commands and refusals print no progress. What a user's own code prints stays out of the result.
        with threadpool_limits(1), progress.listening(progress.printer(2, 1)), redirect_stdout(sys.stderr):
            result, words = COMMANDS[given.command](given)
        result.setdefault("warnings", [])
        result.setdefault("seconds", 0.0)
        for warning in () if given.json else result["warnings"]:
            print(f"Warning: {warning}", file=sys.stderr)
        print(json.dumps(result, allow_nan=False) if given.json else words, flush=True)
    except InputError as error:
        print("bedcore:", *str(error).split(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("bedcore: interrupted. A study resumes when it is run again.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # The reader, such as head, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:  # Such as a full disk under the output.
        print(f"bedcore: {error.strerror or error}{f': {error.filename}' * bool(error.filename)}.", file=sys.stderr)
        return 2
    return 0
