"""The parts of a scenario's page that follow the noise slider while it is dragged.

Each is a function from a `Frame` to HTML. The page draws its own frame. The other values' frames
are worked out afterwards, nearest first, and the browser shows whichever the slider names.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import streamlit as st

from bedcore.errors import InputError
from bedcore.estimators.base import Scores
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.charts.figure import Figure
from bedcore.results.result import Result
from bedcore.scenarios.base import Scenario
from pages.components.compute import results
from pages.components.compute.calls import Compute
from pages.components.compute.jobs import EXECUTOR
from pages.components.flipbook import Flipbook
from pages.components.frame import browser, waiting
from pages.components.frame.controls import Levels
from pages.components.frame.state import UNIT
from pages.components.page import Page
from pages.components.settings import is_heavy, plan_from

SLIDER = ".st-key-noise-slider input[type=range]"
NOT_IN_FRAMES = ("noise", "noise" + UNIT, "sweep")
"""The keys of the address that a set of frames does not depend on."""


@dataclass
class Frame:
    """One plan's result, and what has been drawn of it."""

    plan: Plan
    compute: Compute
    result: Result
    figures: list[Figure] = field(default_factory=list)
    curves: dict[str, Scores] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, plan: Plan, compute: Compute) -> "Frame":
        return cls(plan, compute, compute(results.outcome, plan, heavy=is_heavy(plan)))


class Following:
    def __init__(self, page: Page, base: Scenario, frame: Frame) -> None:
        noise = page.controls["noise"]
        assert isinstance(noise, Levels)
        self.page = page
        self.base = base
        self.frame = frame
        self._noise = noise
        self._slots: list[Callable[[Frame], str]] = []
        rest = frozenset(item for item in page.texts.items() if item[0] not in NOT_IN_FRAMES)
        self._key = (page.page, self._plan_at(noise.default), rest)
        self._book = f"{hash(self._key):x}"

    def _plan_at(self, noise: float) -> Plan:
        plan = self.frame.plan
        return replace(plan, scenario=plan.scenario.but(noise=noise))

    def slot(self, draw: Callable[[Frame], str]) -> None:
        """Draws this part of the page."""
        with self.page.refusing():
            content = draw(self.frame)
        name = self._noise.name_of(self.page["noise"])
        browser.slot(self._book, len(self._slots), SLIDER, name, content)
        self._slots.append(draw)

    def finish(self) -> None:
        """Call it after the last slot. Frames are made only where each takes a moment."""
        plan = self.frame.plan
        if self.page.shows("noise") and plan.scenario.make_sensor().is_plain and not is_heavy(plan):
            with st.container(key="frames"):
                self.page.afterwards(self._send_frames)

    def _contents(self, noise: float) -> list[str]:
        frame = Frame.of(self._plan_at(noise), waiting.when_idle)
        return [draw(frame) for draw in self._slots]

    def _search_next_door(self) -> None:
        """One receiver more or fewer, and the other questions, are what visitors try next."""
        page = self.page
        count = self.frame.plan.receivers
        changes: list[dict[str, object]] = [{"receivers": count + 1}, {"receivers": count - 1}]
        changes += [{"question": each} for each in words.question_names(self.base)]
        for change in changes:
            with suppress(InputError, waiting.TooSlowError):
                Frame.of(plan_from(page.values | change, self.base), waiting.when_idle)

    def _send_frames(self) -> None:
        """First all that the server has already, and then each as it is made."""
        stops = self._noise.stops(self.page["noise"])
        here = stops.index(self.page["noise"])
        flipbook = Flipbook()

        def add(noise: float, contents: list[str]) -> None:
            for slot, content in enumerate(contents):
                flipbook.add(slot, self._noise.name_of(noise), content)

        send = partial(browser.send, self._book, flipbook)
        made = {noise: EXECUTOR.results.peek((self._key, noise)) for noise in stops}
        for noise in stops:
            add(noise, made[noise] or [])
        send("made")
        self._search_next_door()
        for noise in sorted(stops, key=lambda each: abs(stops.index(each) - here)):
            if not made[noise]:
                # The slider is then an ordinary one at that value.
                with suppress(InputError, waiting.TooSlowError):
                    contents = self._contents(noise)
                    EXECUTOR.results.put((self._key, noise), contents)
                    add(noise, contents)
                    send(f"{noise:g}")
