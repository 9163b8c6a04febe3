"""A page's waits for its computations, and what the visitor sees meanwhile."""

import time
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import wait
from html import escape
from typing import Any, TypeVar

import streamlit as st

from bedcore.errors import InputError
from bedcore.own.sources import Stamp
from pages.components.compute import catalogue
from pages.components.compute.calls import known, submit
from pages.components.compute.jobs import EXECUTOR, SPARE, Job
from pages.components.frame.browser import give_way
from pages.components.frame.session import session

T = TypeVar("T")
PATIENCE = 0.6
"""Seconds before progress is shown."""
UNSEEN = 3.0
"""Seconds for which a page may have no picture, before it draws one that needs no search."""
PAUSE = 0.1
"""Seconds between looks at whether the visitor still wants this page."""


class TooSlowError(Exception):
    """The work would take too long to be done unasked."""


class Waiting:
    """Its places on the page are taken when it is made."""

    def __init__(self) -> None:
        visit = session()
        self.began = visit.began = time.monotonic()
        self.watched: tuple[Stamp, ...] = ()
        """The page starts again if any of these files is saved."""
        self._stand_in: Callable[[], None] | None = None
        self._status = ""
        self._status_due = self.began + PATIENCE
        self._turn = self.began
        self._begun: list[Job] = []
        self._step: tuple[str, float] | None = None
        self._progress = st.container(key="progress").empty()
        self._stand_in_place = st.empty()
        visit.has_picture = False
        visit.stand_in = None

    def meanwhile(self, draw: Callable[[], None]) -> None:
        """What to show if the first picture is slow to come. It goes when that one comes."""
        self._stand_in = draw

    def _stand_in_if_slow(self) -> None:
        if self._stand_in and not session().has_picture and time.monotonic() - self.began > UNSEEN:
            draw = self._stand_in
            self._stand_in = None
            with self._stand_in_place.container():
                draw()
            session().stand_in = self._stand_in_place

    def _report(self, job: Job) -> None:
        message, fraction = self._step or (job.update.text, job.update.fraction)
        if place := EXECUTOR.place(job):
            message = f"Queued behind other work: you are number {place} in line"
        bar = f'<progress max="50" value="{round(50 * fraction)}"></progress>'
        status = f'<div class="working">{escape(message)}…{bar}</div>'
        if status != self._status:
            self._status = status
            self._progress.html(status)
        # Seldom, as drawing would take a core from the work; and more seldom far down a queue.
        self._status_due = time.monotonic() + PATIENCE / 2 + PAUSE * place

    def _end_report(self) -> None:
        if self._status and not self._step:
            self._status = ""
            self._progress.empty()

    def attempt(
        self,
        function: Callable[..., T],
        *arguments: Hashable,
        heavy: bool = False,
        keep: bool = True,
        preview: Callable[[Any], None] | None = None,
    ) -> T:
        """`function(*arguments)`, cached and queued. Raises InputError."""
        if (result := known(function, *arguments)) is not None:
            return result
        previewed = None
        with submit(function, *arguments, turn=self._turn, heavy=heavy, keep=keep) as job:
            while not wait([job], PAUSE).done:
                give_way()
                for each in self._begun:
                    each.left_at = time.monotonic()
                if time.monotonic() < self._status_due:
                    continue
                if self.watched and catalogue.has_changed(self.watched):
                    st.rerun()
                self._stand_in_if_slow()
                self._report(job)
                if preview and job.preview is not previewed:
                    preview(previewed := job.preview)
        self._end_report()
        return job.result()

    def begin(self, function: Callable[..., Any], *arguments: Hashable) -> None:
        """Starts a quick computation that the page will ask for. It is kept up while that waits."""
        if known(function, *arguments) is None:
            with submit(function, *arguments, turn=self._turn) as job:
                self._begun.append(job)

    def attempt_each(
        self,
        function: Callable[[Any], T],
        arguments: Sequence[Hashable],
        heavy: Callable[[Any], bool],
        message: str,
    ) -> list[T | str]:
        """Each result, or its refusal. Each goes to the back of the queue, two at a time."""
        found: list[T | str] = []
        for index, argument in enumerate(arguments):
            self._step = (message, index / len(arguments))
            self._turn = time.monotonic()
            for each in arguments[index : index + 2]:
                if not heavy(each):
                    self.begin(function, each)
            try:
                found.append(self.attempt(function, argument, heavy=heavy(argument)))
            except InputError as error:
                found.append(str(error))
        self._step = None
        self._end_report()
        return found


def unseen(turn: float, function: Callable[..., T], *arguments: Hashable) -> T:
    """As `Waiting.attempt`, with nothing drawn meanwhile."""
    if (result := known(function, *arguments)) is not None:
        return result
    with submit(function, *arguments, turn=turn) as job:
        # A lone visitor's next move frees the core at once. A class must look less often.
        while not wait([job], 0.01 * len(EXECUTOR.jobs)).done:
            give_way()
    return job.result()


def when_idle(function: Callable[..., T], *arguments: Hashable, heavy: bool = False) -> T:
    """It runs only while the server has nothing else to do. `heavy` work raises TooSlowError."""
    if heavy and known(function, *arguments) is None:
        raise TooSlowError
    return unseen(SPARE, function, *arguments)
