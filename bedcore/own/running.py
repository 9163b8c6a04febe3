"""Running a user's code for one call of a public function, so that no cache answers for code that
has changed.
"""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bedcore.own.fingerprints import is_users_own
from bedcore.own.scenario import OwnProblem
from bedcore.own.watch import Watch
from bedcore.runtime.memo import Memo
from bedcore.scenarios.base import Scenario

_classes: dict[type, Watch] = {}
"""A watch over each of the user's subclasses of `Scenario` that has been used."""


def _is_constant(value: Any) -> bool:
    """A cache tells such settings apart by itself."""
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return value is None or isinstance(value, int | float | str)


@contextmanager
def _running_subclass(scenario: Scenario) -> Iterator[None]:
    """It and its sensors are their own cache keys, and stay equal when what they read changes.

    So all caches go.
    """
    kind = type(scenario)
    fields = [getattr(scenario, field.name) for field in dataclasses.fields(scenario)]
    subject = [kind, *(each for each in fields if not _is_constant(each))]
    if watch := _classes.get(kind):
        watch.subject = subject
        if not watch.has_changed():
            with watch.log.listening():
                yield
            watch.settle()
            return
        Memo.forget_all()
    _classes[kind] = watch = Watch(subject)
    with watch.first_run():
        yield


@contextmanager
def running(scenario: Scenario) -> Iterator[None]:
    """Around all the work on a scenario that is `current`."""
    if isinstance(scenario, OwnProblem):
        yield
        scenario.settle()
    elif is_users_own(type(scenario)):
        with _running_subclass(scenario):
            yield
    else:
        yield
