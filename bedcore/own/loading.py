"""Running a user's Python file, to get the problem that it defines.

Only a path that was given in Python or on the command line comes here. Nothing that a visitor sends
does.
"""

import dataclasses
import sys
import threading
import types
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bedcore.errors import InputError
from bedcore.own import problem_file
from bedcore.own.code import CodeError, in_words, line_of
from bedcore.own.scenario import OwnProblem
from bedcore.report.vocabulary import title_and_description
from bedcore.scenarios import SCENARIOS

MODULE = problem_file.__name__
"""The file's `__name__`. It is not "__main__", so a script's own part stays quiet."""
_loading = threading.RLock()
_neighbours: set[str] = set()
"""The modules that files have imported from their own folders."""


def unused_name(name: str) -> str:
    """For a problem: the `name` of its file or function, unless bedcore uses that for a scenario of
    its own.
    """
    return f"my-{name}" if name in (*SCENARIOS, "site", "network", "table") else name


@contextmanager
def _as_module(module: types.ModuleType, folder: Path) -> Iterator[None]:
    """Lets it import the modules beside it, each as it is now."""
    # `sys.modules` is copied each time, since another thread may be importing.
    for name in [name for name in sys.modules.copy() if name.partition(".")[0] in _neighbours]:
        del sys.modules[name]
    # Last, so that a file called random.py hides nothing. It stays, since a function may import
    # when it is called.
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    sys.path_importer_cache.pop(str(folder), None)
    before = sys.modules.copy()
    writes_bytecode = sys.dont_write_bytecode
    # Bytecode is checked by its source's size and the second of its last change, which two quick
    # saves can share.
    sys.modules[MODULE], sys.dont_write_bytecode = module, True
    try:
        yield
    finally:
        sys.modules[MODULE] = problem_file
        sys.dont_write_bytecode = writes_bytecode
        for name, imported in sys.modules.copy().items():
            beside = (
                (str(folder / f"{name}.py"), str(folder / name / "__init__.py"))
                if name not in before
                else ()
            )
            if beside and getattr(imported, "__file__", None) in beside:
                _neighbours.add(name)


def _run(path: Path) -> dict[str, Any]:
    """The file's variables, once it has run."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path.name}: {error.strerror}.") from None
    module = types.ModuleType(MODULE)
    module.__file__ = str(path)
    try:
        with _loading, _as_module(module, path.parent):
            exec(compile(source, str(path), "exec"), vars(module))
    except CodeError:
        raise
    except SyntaxError as error:
        where = f"{Path(error.filename or path).name}, line {error.lineno or 1}"
        raise CodeError(f"{where}: {type(error).__name__}: {error.msg.rstrip('.')}.") from error
    except (Exception, SystemExit) as error:
        message = str(error) if isinstance(error, InputError) else f"{in_words(error)}."
        raise CodeError(f"{line_of(error, within=path.parent) or path.name}: {message}") from error
    return vars(module)


def load(path: Path) -> OwnProblem:
    """The file's variable `problem`, or its only problem.

    The file's docstring is the title and the description.
    """
    variables = _run(path := path.resolve())
    found = {name: each for name, each in variables.items() if isinstance(each, OwnProblem)}
    if not found:
        raise InputError(
            f"{path.name} defines no problem. It needs a line such as problem = "
            "bedcore.problem(...)."
        )
    if "problem" not in found and len(set(found.values())) > 1:
        raise InputError(
            f"{path.name} defines {', '.join(found)}. Call the one that you mean problem."
        )
    scenario = found.get("problem") or next(iter(found.values()))
    words = scenario.definition.words
    title, description = title_and_description(variables.get("__doc__"))
    words = dataclasses.replace(
        words,
        name=unused_name(path.stem),
        title=words.title or title,
        description=words.description or description,
        path=str(path),
    )
    # The rest of the file may have set a value that the problem's functions read.
    scenario = dataclasses.replace(
        scenario, definition=scenario.definition.but(words=words)
    ).current()
    scenario.settle()
    return scenario
