"""The frame of every page: its menu, question and messages."""

import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from html import escape
from typing import Any, NoReturn, TypeVar

import streamlit as st

from bedcore.caveats import distinct
from bedcore.errors import InputError
from bedcore.own.sources import Stamp
from bedcore.report import words
from bedcore.report.charts.figure import Figure
from bedcore.report.outlets import html
from bedcore.report.report import Report, Table
from pages.components.assets import asset
from pages.components.charts import showing
from pages.components.compute import catalogue, warming
from pages.components.compute.calls import known
from pages.components.frame import browser, markdown, work
from pages.components.frame.buttons import button
from pages.components.frame.controls import Several, Toggle
from pages.components.frame.session import session
from pages.components.frame.state import State, in_full, remembered_as
from pages.components.frame.waiting import Waiting, unseen
from pages.components.frame.watching import redraw_when_saved

T = TypeVar("T")
MENU = {
    "home": "Home",
    "source_location": "Source location",
    "avo": "AVO",
    "co2": "CO₂",
    "dn_failure": "D_N failure",
    "estimators": "Estimators",
    "tradeoffs": "Trade-offs",
    "your_site": "Your site",
    "network": "Network",
    "lessons": "Lessons",
}
GENERIC = "scenario"
"""The page of every scenario that has none of its own in `MENU`. The menu lists those last."""
SPEAK_OF_NATS = ("lessons", "estimators")
"""Nats are their subject, so presentation mode keeps them."""
DEFERRAL = 30.0
"""Seconds for which work that no picture waits for lets other visitors' searches go first."""


def script_of(page: str) -> str:
    return "app.py" if page == "home" else f"pages/{page}.py"


def page_of(scenario: str) -> str:
    """The page that shows the scenario of this name."""
    own = "your_site" if scenario == "site" else scenario.replace("-", "_")
    return own if own in MENU and scenario not in catalogue.files() else GENERIC


def title_of(scenario: str) -> str:
    """What the menu and the lists call the scenario of this name."""
    return MENU.get(page_of(scenario)) or words.capitalised(
        scenario.replace("-", " ").replace("_", " ")
    )


def naming(scenario: str) -> dict[str, str]:
    """What the address of this scenario's page needs, to say which scenario it shows."""
    return {"scenario": scenario} if page_of(scenario) == GENERIC else {}


def _named_by(page: str) -> str:
    """The key that says what this page shows, if it shows many things."""
    return "scenario" if page == GENERIC else ""


def _heading(question: str) -> str:
    return f'<h1 class="question">{escape(question)}</h1>'


class Page(State, Waiting):
    def __init__(self, name: str, question: str | Callable[[Mapping[str, str]], str]) -> None:
        """A question that depends on the address is given as a function of it."""
        State.__init__(self, name, _named_by(name))
        shown = self.texts.get("scenario", "")
        title = MENU.get(name) or title_of(shown if shown in catalogue.scenarios() else name)
        st.set_page_config(f"{title} · bedcore", asset("icon.svg"), "wide")
        warming.warm_up()
        self._is_saved_anew = False
        self._kept_places: list[browser.Place] = []
        self._wait_and_redraw: Callable[[], None] | None = None
        self.question = question if isinstance(question, str) else question(self.texts)
        self.add(
            Toggle(
                "present",
                "Presentation mode",
                "Large type, plain words and no estimator settings.",
                False,
            )
        )
        self.presenting: bool = self["present"]
        self.plain = session().plain = self.presenting and name not in SPEAK_OF_NATS
        for_presenting = asset("presentation.css") if self.presenting else ""
        st.html(f"<style>{asset('style.css')}{for_presenting}</style>")
        browser.connect()
        with st.container(horizontal=True, key="menu"):
            for page, label in MENU.items():
                self.link(page, markdown.plain(label))
            examples = catalogue.examples().keys() - {shown}  # The home page has their cards.
            added = [
                each for each in catalogue.scenarios() if naming(each) and each not in examples
            ]
            for index, scenario in enumerate(added):
                # Streamlit marks every link to the open script. The style sheet unmarks the other
                # scenarios'.
                is_open = (name, shown) == (GENERIC, scenario)
                with st.container(
                    width="content", key=f"{'open' if is_open else 'closed'}-scenario-{index}"
                ):
                    self.link(GENERIC, markdown.plain(title_of(scenario)), naming(scenario))
        self._heading = st.html(_heading(self.question))
        self._messages = st.container()
        Waiting.__init__(self)

    def ask(self, question: str) -> None:
        """Replaces the heading, with one that was not known when the page began."""
        if question != self.question:
            self.question = question
            self._heading.html(_heading(question))

    def watch(self, stamps: tuple[Stamp, ...]) -> None:
        """Has the page drawn again as soon as any of these files is saved."""
        self._is_saved_anew = session().stamps not in (None, stamps)
        self.watched = session().stamps = stamps

    def _address(self, page: str, values: Mapping[str, str]) -> dict[str, str]:
        """With these values, or if they only name the page, with those that it was left with.

        It is in presentation mode if this page is. It is given in full, as the browser's history
        would get a wrong entry if the page changed it on arrival.
        """
        if values.keys() <= {_named_by(page)}:
            subject = remembered_as(page, _named_by(page), values)
            values = session().work.addresses.get(subject) or values
        rest = {key: text for key, text in values.items() if key != "present"}
        return in_full(rest | ({"present": "1"} if self.presenting else {}))

    def link(self, page: str, label: str, values: Mapping[str, str] | None = None) -> None:
        """The label is Markdown."""
        st.page_link(script_of(page), label=label, query_params=self._address(page, values or {}))

    def go(self, page: str, values: Mapping[str, str]) -> NoReturn:
        """Opens a page with these values, in place of any that it was left with."""
        subject = remembered_as(page, _named_by(page), values)
        mode = {"present": "1"} if self.presenting else {}
        session().work.addresses[subject] = {**values, **mode}
        st.switch_page(script_of(page), query_params=self._address(page, values))

    def ready(self, report_unknown: bool = True) -> None:
        """Call once all controls are added. Reports whatever is wrong with the address."""
        offered = {
            key: control.label
            for key, control in self.controls.items()
            if control.help and key != "present"
        }
        meaning = "Whoever opens the link sees only these controls. Choose none to show them all."
        self.add(Several("show", "Controls that the link shows", meaning, (), offered))
        if self._is_saved_anew and (gone := self.keys - self.controls.keys()):
            self.set(**dict.fromkeys(gone))  # The sliders that the file no longer has.
            st.rerun()
        for problem in (*self.problems, *(self.unknown() if report_unknown else ())):
            self._messages.error(markdown.plain(problem))
        for note in session().notes.get(self.page, {}).values():
            self._messages.info(markdown.plain(note))

    def warn(self, warnings: Iterable[str]) -> None:
        """In plain words, they are as a report gives them. Otherwise each has its advice."""
        texts = [
            markdown.plain(each.for_readers if self.plain else each) for each in distinct(warnings)
        ]
        if texts:
            st.warning("\n".join(f"- {text}" for text in texts) if len(texts) > 1 else texts[0])

    def tell(self, report: Report) -> None:
        """Its headline, with the rest one click away.

        Presentation mode leaves out what is for specialists.
        """
        st.html(html.brief(report, not self.plain))

    def chart(
        self, figure: Figure, on_pick: Callable[[Any], None] | None = None, name: str = ""
    ) -> str:
        """In large type, in presentation mode. `showing.chart` explains the rest."""
        return showing.chart(figure, self.presenting, self.plain, on_pick, name)

    def show(
        self, figure: Figure, on_pick: Callable[[Any], None] | None = None, name: str = ""
    ) -> None:
        st.html(self.chart(figure, on_pick, name))

    def refuse(self, cause: object) -> NoReturn:
        st.error(markdown.plain(str(cause)))
        self._kept_places.clear()
        self._wait_and_redraw = None
        self.finish()
        st.stop()

    def require_readable(self, key: str) -> None:
        """For a control that chooses the data: no default may answer in place of what was asked."""
        if key in self.unreadable:
            label = self.controls[key].label
            cause = self.unreadable[key]
            default = self.controls[key].default
            button(f"Show {markdown.plain(default)} instead", self.setting(**{key: None}))
            self.refuse(f"{label}: {cause}")

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Within it, an InputError is shown and ends the page.

        A user's function can raise one wherever it is run.
        """
        try:
            yield
        except InputError as error:
            self.refuse(error)

    def table(
        self, rows: Sequence[Mapping[str, str]], bold: Iterable[tuple[int, str]] = ()
    ) -> None:
        """In plain words, it leaves out the columns of nats."""
        table = Table("", rows)
        st.html(html.table((table.without_nats() if self.plain else table).rows, bold))

    def afterwards(self, draw: Callable[[], None]) -> None:
        """Keeps this place for what is worked out once the page is whole, the last one first."""
        self._kept_places.insert(0, (st.container(), draw))

    def eventually(self, function: Callable[..., T], *arguments: Hashable) -> T | None:
        """As `attempt`, but None at first. The page is drawn again once the work is done."""
        visit = session()
        call = (function, arguments)

        def wait_and_redraw() -> None:
            with suppress(InputError):  # The next run shows it.
                unseen(time.monotonic() + DEFERRAL, function, *arguments)
            visit.awaited = call
            st.rerun()

        if visit.awaited == call or known(function, *arguments) is not None:
            return self.attempt(function, *arguments)
        self._wait_and_redraw = wait_and_redraw
        return None

    def finish(self) -> None:
        """A last, empty element, by which tests and benchmarks know that the page is whole."""
        visit = session()
        visit.note_picture()
        self.write_address()
        work.keep(visit.visitor, visit.work)
        if self.watched:
            redraw_when_saved(self.watched)
        warming.has_drawn.set()
        if self._wait_and_redraw:
            self.afterwards(self._wait_and_redraw)
        if self._kept_places:
            browser.when_whole(self._kept_places)
        st.html(f'<div id="drawn" data-run="{time.monotonic_ns()}"></div>')

    def asked_for(self, task: Hashable, label: str, cost: str) -> bool:
        """Whether the visitor wants this slow work. Until they do, a button offers it."""
        visit = session()
        if visit.asked != task:
            with st.container(horizontal=True, vertical_alignment="center"):
                button(label, partial(setattr, visit, "asked", task), type="primary")
                st.caption(cost, width="content")
        return visit.asked == task

    def compute(self, function: Callable[..., T], *arguments: Hashable, **how: Any) -> T:
        """As `attempt`, but a refusal is shown and ends the page."""
        with self.refusing():
            return self.attempt(function, *arguments, **how)
