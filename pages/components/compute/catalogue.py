"""The scenarios that pages can show by name: the registered ones, the examples, and the files of
`bedcore app FILE`.

A visitor chooses among these names, and never gives a path. So nothing that a visitor sends is run
as code.
"""

import ast
import json
import os
import threading
from collections.abc import Callable
from pathlib import Path

from bedcore import progress
from bedcore.cli.launcher import SERVED
from bedcore.errors import InputError
from bedcore.own.loading import load, unused_name
from bedcore.own.scenario import OwnProblem
from bedcore.own.sources import Stamp, are_current, files_read, stamps
from bedcore.report.vocabulary import title_and_description
from bedcore.runtime import disk_cache
from bedcore.scenarios import SCENARIOS
from bedcore.scenarios.base import Scenario
from pages.components.syntax import parsed

EXAMPLES_FOLDER = Path(__file__).resolve().parents[3] / "assets" / "problems"


class ProblemFile:
    """A problem's Python file.

    It is run again whenever it, or a file that it read, has been saved.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._read: tuple[Stamp, ...] = ()
        """Of all those files, when it was last run."""
        self._rewrites_files = False
        """Whether its functions read files that they have had another program write.

        Those are no inputs.
        """
        self._outcome: OwnProblem | str = ""
        self._lock = threading.Lock()

    @property
    def title(self) -> str:
        """The first paragraph of its docstring, which is read without running anything."""
        try:
            return title_and_description(ast.get_docstring(parsed(self.path.read_bytes())))[0]
        except (OSError, SyntaxError, ValueError):
            return ""

    @property
    def stamps(self) -> tuple[Stamp, ...]:
        """With the files that its functions name, or have read since: one may be needed only at
        some places.
        """
        problem = self._outcome
        if isinstance(problem, str) or self._rewrites_files:
            return self._read
        return (*self._read, *problem.definition.files)

    @property
    def is_stale(self) -> bool:
        return not self.stamps or has_changed(self.stamps)

    def _run(self) -> None:
        # Stamped beforehand, so that a save while it runs is noticed.
        before = {
            stamp[0]: stamp
            for stamp in stamps({str(self.path), *(stamp[0] for stamp in self._read)})
        }
        # Every visitor gets this outcome, so it must not be cut short when the one who waits for it
        # leaves.
        with files_read() as read, progress.listening(lambda update: None):
            try:
                self._outcome = load(self.path)
            except InputError as error:
                self._outcome = str(error)
        watched = {
            path for path in read if not Path(path).is_relative_to(disk_cache.folder().absolute())
        }
        used = set() if isinstance(self._outcome, str) else self._outcome.definition.files
        outputs = {each[0] for each in used if not are_current([each])} - before.keys()
        self._rewrites_files = bool(outputs)
        watched -= outputs
        self._read = tuple(
            before.get(stamp[0], stamp) for stamp in stamps({str(self.path), *watched})
        )

    def problem(self) -> OwnProblem:
        """As the file now defines it. Raises InputError."""
        with self._lock:
            if self.is_stale:
                self._run()
            if isinstance(self._outcome, str):
                raise InputError(self._outcome)
            return self._outcome


def has_changed(then: tuple[Stamp, ...]) -> bool:
    """Whether any of these files has been saved since."""
    return not are_current(then)


_EXAMPLES = {
    name: ProblemFile(EXAMPLES_FOLDER / f"{name}.py") for name in ("volcano", "sounding", "cave")
}
_SERVED = [ProblemFile(Path(path)) for path in json.loads(os.environ.get(SERVED, "[]"))]


def served() -> dict[str, ProblemFile]:
    """The files that were named on the command line."""
    return {unused_name(file.path.stem): file for file in _SERVED}


def examples() -> dict[str, ProblemFile]:
    """Without any whose name a scenario of the user's has taken."""
    taken = {*SCENARIOS, *served()}
    return {name: file for name, file in _EXAMPLES.items() if name not in taken}


def files() -> dict[str, ProblemFile]:
    return served() | examples()


def scenarios() -> dict[str, Callable[[], Scenario]]:
    """Each name, with what makes its scenario. That may raise InputError."""
    return {**SCENARIOS, **{name: file.problem for name, file in files().items()}}
