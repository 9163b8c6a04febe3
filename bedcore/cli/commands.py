"""The commands. Those that need `bedcore.seismic` import it when they are run."""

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
from bedcore.api import marmousi, tasks
from bedcore.api.options import Request
from bedcore.api.targets import require_study_target
from bedcore.cli import answers, exporting
from bedcore.cli.arguments import joined_negatives, one_file_each, parser
from bedcore.cli.launcher import serve
from bedcore.cli.output import Output, attributes
from bedcore.cli.preparing import prepare
from bedcore.cli.requests import pairs, request_and_inputs
from bedcore.errors import InputError, count_of
from bedcore.files.reading import QuestionError
from bedcore.files.upload import Upload
from bedcore.runtime import disk_cache
from bedcore.scenarios import marmousi2
from bedcore.stored.study_file import has_rows


def _export(given: Namespace) -> Output:
    started = time.monotonic()
    if given.scenario == "lessons":
        plain = vars(parser().parse_args(["export", "lessons"]))
        if unused := [
            name
            for name, value in vars(given).items()
            if value != plain[name] and name not in ("out", "json")
        ]:
            raise InputError(
                f"The lessons hold their own settings, so --{unused[0].replace('_', '-')} has no "
                "use."
            )
        files = exporting.write_lessons(Path(given.out or "lessons"))
        words = (
            f"The lessons are {len(files)} pages in {files[0].parent}. Open {files[0]} in a web "
            "browser."
        )
    else:
        request, inputs = request_and_inputs(given)
        path = Path(given.out or f"{Path(given.scenario).stem}.html")
        if not given.out:
            exporting.require_own_page(path, "Move it, or name another file with --out.")
        files = [exporting.write_page(tasks.design_plan(request), path, inputs)]
        words = (
            f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB). Open it in a web browser, or send "
            "it by mail."
        )
    sizes = {"files": list(map(str, files)), "bytes": sum(file.stat().st_size for file in files)}
    return Output(sizes | {"seconds": time.monotonic() - started}, words)


def _request_of_study(given: Namespace, out: Path) -> tuple[Request, Collection[str]]:
    """A study that has begun is not asked about its files.

    It resumes only if they are read as they were then.
    """
    try:
        return request_and_inputs(given)
    except QuestionError as question:
        as_it_stands = f"{question.part}.checks=skip"
        if (
            given.scenario not in ("site", "network")
            or as_it_stands in given.read
            or not has_rows(out)
        ):
            raise
        given.read = [*given.read, as_it_stands]
        return _request_of_study(given, out)


def _study(given: Namespace) -> Output:
    out = given.out or f"{Path(given.scenario).stem}-study.csv"
    request, inputs = _request_of_study(given, Path(out))
    require_study_target(Path(out), inputs)
    own = {
        name: text
        for name in ("seeds", "workers", "scheduler")
        if (text := getattr(given, name)) is not None
    }
    for name in ("estimators", "budgets"):
        if (text := getattr(given, name)) is not None:
            own[name] = [item.strip() for item in text.split(",")]
    if not given.scheduler:
        own.setdefault("workers", min(os.cpu_count() or 1, 8))
    rows = api.study(request, out=out, **own)
    keys = {"rows": rows, "out": out, "seconds": sum(row["seconds"] for row in rows)}
    return Output(keys, f"{count_of(len(rows), 'run is', 'runs are')} in {out}.\n{rows}")


def _calibrate(given: Namespace) -> Output:
    if not given.picks:
        raise InputError(
            "the following arguments are required: --picks. See bedcore calibrate --help."
        )
    files = {"stations": given.stations, "picks": given.picks, "events": given.events}
    settings = pairs(given.set)
    if own_option := settings.keys() & vars(given):
        raise InputError(f"{min(own_option)} is not for --set. See --help for its own option.")
    fit = api.calibrate(given.model, **files, read=pairs(given.read), **settings)
    texts = {
        name: value if isinstance(value, str) else f"{value:g}"
        for name, value in fit.settings.items()
    }
    options = [
        f"--noise {texts.pop('noise')}",
        *(f"--set {name}={text}" for name, text in texts.items()),
    ]
    words = "\n".join([*fit.sentences, f"To use it: {' '.join(options)}"])
    return Output(attributes(fit) | {"settings": fit.settings}, words)


def _marmousi2(given: Namespace) -> Output:
    if (given.copy or not marmousi2.installed()) and not marmousi.install(
        Upload.read(given.copy) if given.copy else None
    ):
        raise InputError(
            f"Cannot write to {marmousi2.path().parent}. Set BEDCORE_CACHE to a folder that you "
            "can write."
        )
    return Output(
        {"path": str(marmousi2.path())},
        f"Installed. Use it with --model marmousi2.\n{marmousi2.CREDIT}",
    )


def _inspect(given: Namespace) -> Output:
    from bedcore.files.reading import Reading
    from bedcore.seismic.readers.bundles import read_with_companions
    from bedcore.seismic.readers.inspection import in_words, inspect

    choices = {name.rpartition(".")[2]: value for name, value in pairs(given.read).items()}
    found = inspect(read_with_companions([given.file]), Reading.of(choices), given.kind)
    warnings = " ".join(found["warnings"])  # They are printed anyway.
    assumed = [each for each in found["assumptions"] if each not in warnings]
    return Output(found, "\n- ".join([in_words(found), *assumed]))


def _prepare(_given: Namespace) -> Output:
    started = time.monotonic()
    prepare()
    words = f"bedcore is compiled, and the built-in travel times are in {disk_cache.folder()}."
    return Output({"cache": str(disk_cache.folder()), "seconds": time.monotonic() - started}, words)


COMMANDS: dict[str, Callable[[Namespace], Output]] = {
    "eig": answers.eig,
    "curve": answers.curve,
    "design": answers.design,
    "export": _export,
    "study": _study,
    "calibrate": _calibrate,
    "marmousi2": _marmousi2,
    "inspect": _inspect,
    "prepare": _prepare,
}


def _print(output: Output, as_json: bool) -> None:
    keys: dict[str, Any] = {"warnings": [], "seconds": 0.0} | output.keys
    if as_json:
        print(json.dumps(keys, allow_nan=False), flush=True)
        return
    for warning in keys["warnings"] if output.warnings is None else output.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(output.words, flush=True)


def main(arguments: list[str] | None = None) -> int:
    """Runs a command, and gives the exit status: 2 for bad input, and 130 if it was interrupted."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A console's code page may lack ± or a station's letters.
            stream.reconfigure(errors="replace")
    try:
        if arguments[:1] == ["app"]:
            given, others = parser().parse_known_args(arguments)
            files = [
                each for each in others if each.lower().endswith(".py") and not each.startswith("-")
            ]
            return serve(given.classroom, [each for each in others if each not in files], files)
        given = parser().parse_args(one_file_each(joined_negatives(arguments)))
        # Quick commands and refusals print no progress. What a user's own code prints stays out of
        # the result.
        with (
            threadpool_limits(1),
            progress.listening(progress.printer(2, 1)),
            redirect_stdout(sys.stderr),
        ):
            output = COMMANDS[given.command](given)
        _print(output, given.json)
    except InputError as error:
        print("bedcore:", *str(error).split(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("bedcore: interrupted. A study resumes when it is run again.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # The reader, such as head, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:  # Such as a full disk under the output.
        where = f": {error.filename}" if error.filename else ""
        print(f"bedcore: {error.strerror or error}{where}.", file=sys.stderr)
        return 2
    return 0
