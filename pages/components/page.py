"""The frame of every page: menu, question, messages, and waiting for computations."""

import gc
import importlib
import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import streamlit as st
from threadpoolctl import threadpool_limits

from bedcore.caveats import distinct
from bedcore.errors import InputError
from bedcore.estimators.algebra import compile_particles
from bedcore.own.sources import Stamp
from bedcore.report import words
from bedcore.report.charts.figure import Figure
from bedcore.report.outlets import html
from bedcore.report.report import Report, Table
from pages.components.charts import showing
from pages.components.compute import ahead, catalogue
from pages.components.compute.calls import HELPER, known, prepare_for_a_crowd, waiting_for
from pages.components.compute.jobs import SCHEDULER, Job
from pages.components.frame import markdown
from pages.components.frame.controls import Several, Toggle
from pages.components.frame.crowd import joins_a_crowd
from pages.components.frame.state import State, session
from pages.components.frame.watching import redraw_when_saved

T = TypeVar("T")
ASSETS = Path(__file__).resolve().parents[2] / "assets"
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
PATIENCE = 0.6
"""Seconds before progress is shown."""
UNSEEN = 3.0
"""Seconds for which a page may compute with no picture, before it draws one that needs no
search.
"""
LULL = 5.0
"""Seconds without a new page, after which the server counts as idle."""
SPEAK_OF_NATS = ("lessons", "estimators")
"""Nats are their subject, so presentation mode keeps them."""
_first_visit = threading.Lock()
_drawn = threading.Event()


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


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _wait_for_a_lull() -> None:
    """Until nobody has loaded a page for some seconds, and nothing that a visitor waits for is
    being computed.
    """
    while time.monotonic() - SCHEDULER.page_began < LULL or SCHEDULER.is_busy:
        time.sleep(0.5)


def _warm_up() -> None:
    """Loads, in the background, what would otherwise hold up the first slider and training."""

    def load() -> None:
        compile_particles()
        _drawn.wait(60)
        gc.freeze()  # Later collections then skip all that was imported.
        time.sleep(LULL)  # The first pictures need both cores more than they need a helper.
        if not catalogue.served():
            # A helper would go on using the modules that a file imported before it was saved.
            HELPER.start()
        _wait_for_a_lull()  # Importing torch holds the GIL for seconds.
        importlib.import_module("bedcore.optimisers.gradient.training")
        gc.freeze()

    if _first_visit.acquire(blocking=False):  # Once, even if a whole class arrives together.
        threadpool_limits(1)
        # NumPy lets go of the GIL at every call, and by default waits 5 ms to get it back from a
        # page that is drawing.
        sys.setswitchinterval(0.0003)
        threading.Thread(target=load, daemon=True).start()


def _heading(question: str) -> str:
    return f'<h1 class="question">{escape(question)}</h1>'


class Page(State):
    def __init__(self, name: str, question: str | Callable[[Mapping[str, str]], str]) -> None:
        """A question that depends on the address is given as a function of it."""
        super().__init__(name)
        shown = self.texts.get("scenario", "")
        title = MENU.get(name) or title_of(shown if shown in catalogue.scenarios() else name)
        st.set_page_config(f"{title} · bedcore", asset("icon.svg"), "wide")
        _warm_up()
        self._alone = SCHEDULER.page_began == session().began
        self._began = session().began = SCHEDULER.page_began = time.monotonic()
        self.is_crowded = joins_a_crowd()
        if self.is_crowded:
            prepare_for_a_crowd()
        self._status = ""
        self._watched: tuple[Stamp, ...] = ()
        self._is_saved_anew = False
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
        self._progress = st.container(key="progress").empty()
        self._stand_in: Callable[[], None] | None = None
        self._stand_in_place = st.empty()
        session().has_picture, session().stand_in = False, None

    def ask(self, question: str) -> None:
        """Replaces the heading, with one that was not known when the page began."""
        if question != self.question:
            self.question = question
            self._heading.html(_heading(question))

    def watch(self, stamps: tuple[Stamp, ...]) -> None:
        """Has the page drawn again as soon as any of these files is saved."""
        self._is_saved_anew = session().files not in (None, stamps)
        self._watched = session().files = stamps

    def _start_again_if_saved(self) -> None:
        if self._watched and catalogue.has_changed(self._watched):
            st.rerun()

    def link(self, page: str, label: str, address: Mapping[str, str] | None = None) -> None:
        """A link to a page, which stays in presentation mode if this one is.

        The label is Markdown.
        """
        query = dict(address or {}) | ({"present": "1"} if self.presenting else {})
        st.page_link(script_of(page), label=label, query_params=query or None)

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
        """Its headline and details. Presentation mode leaves out what is for specialists."""
        st.html(html.summary(report, technical=not self.plain))

    def show(
        self, figure: Figure, on_pick: Callable[[Any], None] | None = None, name: str = ""
    ) -> None:
        """In large type, in presentation mode. `showing.show` explains the rest."""
        showing.show(figure, self.presenting, on_pick, name)

    def refuse(self, cause: object) -> NoReturn:
        st.error(markdown.plain(str(cause)))
        self.finish()
        st.stop()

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

    def finish(self) -> None:
        """A last, empty element, by which tests and benchmarks know that the page is whole."""
        session().note_picture()
        session().widgets = frozenset(self._widgets)
        if session().sites:
            st.html(f"<script>{asset('keep-files.js')}</script>", unsafe_allow_javascript=True)
        if self._watched:
            redraw_when_saved(self._watched)
        _drawn.set()
        st.html(f'<div id="drawn" data-run="{time.monotonic_ns()}"></div>')

    def ask_for(self, work: Hashable) -> None:
        """From a button's callback."""
        session().asked = work
        self.set()

    def asked_for(self, work: Hashable, label: str, cost: str) -> bool:
        """Whether the visitor wants this slow work. Until they do, a button offers it."""
        if session().asked != work:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button(label, type="primary", on_click=self.ask_for, args=(work,))
                st.caption(cost, width="content")
        return session().asked == work

    @contextmanager
    def starting(self, function: Callable[[T], Any], arguments: Iterable[T]) -> Iterator[None]:
        """Begins light computations that the block will ask for, so that they run side by side."""
        with ExitStack() as stack:
            for argument in arguments:
                if known(function, argument) is None:
                    stack.enter_context(waiting_for(function, (argument,), self._began))
            yield

    def work_ahead(self, calls: Callable[[], Sequence[ahead.Call]]) -> None:
        """Only if nobody else has loaded a page since this visitor's last: a class needs the cores
        for itself.
        """
        if self._alone:
            ahead.work_ahead(calls(), self._began)

    def meanwhile(self, draw: Callable[[], None]) -> None:
        """What to show if the first picture is slow to come. It goes when that one comes."""
        self._stand_in = draw

    def _stand_in_if_slow(self) -> None:
        if self._stand_in and not session().has_picture and time.monotonic() - self._began > UNSEEN:
            draw = self._stand_in
            self._stand_in = None
            with self._stand_in_place.container():
                draw()
            session().stand_in = self._stand_in_place

    def _report(self, message: str, fraction: float) -> bool:
        """Whether that was news."""
        bar = f'<progress max="50" value="{round(50 * fraction)}"></progress>'
        if (
            news := (status := f'<div class="working">{escape(message)}…{bar}</div>')
            != self._status
        ):
            self._status = status
            self._progress.html(status)
        return news

    def _end_report(self) -> None:
        if self._status:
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
        started = time.monotonic()
        with waiting_for(function, arguments, self._began, heavy, keep) as job:
            while not job.done.wait(0.04):
                # Touching the session is where Streamlit ends this run if a control has moved.
                session()
                self._start_again_if_saved()
                self._stand_in_if_slow()
                if time.monotonic() - started < PATIENCE:
                    continue
                message = (
                    f"Queued behind other work: you are number {job.place} in line"
                    if job.place
                    else job.update.text
                )
                if self._report(message, job.update.fraction):
                    job.done.wait(0.08)
                if preview and job.preview is not previewed:
                    preview(previewed := job.preview)
        self._end_report()
        if job.error:
            raise InputError(job.error)
        return job.result

    def attempt_each(
        self,
        function: Callable[[Any], T],
        arguments: Sequence[Hashable],
        heavy: Callable[[Any], bool],
        message: str,
    ) -> list[T | str]:
        """Each result, or its refusal.

        Two are queued at a time, and of many, each goes to the back of the queue.
        """
        found: dict[Hashable, Any] = {each: known(function, each) for each in arguments}
        running: dict[Hashable, Job] = {}
        left = [each for each in found if found[each] is None]
        due = time.monotonic() + PATIENCE
        with ExitStack() as stack:
            while left or running:
                while left and len(running) < 2:
                    each = left.pop(0)
                    since = self._began if len(found) <= 3 else time.monotonic()
                    running[each] = stack.enter_context(
                        waiting_for(function, (each,), since, heavy(each))
                    )
                next(iter(running.values())).done.wait(0.004)
                for each in [each for each, job in running.items() if job.done.is_set()]:
                    job = running.pop(each)
                    found[each] = job.error or job.result
                session()
                self._start_again_if_saved()
                self._stand_in_if_slow()
                if time.monotonic() > due:
                    # Seldom, as the browser's drawing would take a core from the work.
                    self._report(message, 1 - (len(left) + len(running)) / len(found))
                    due += 1
        self._end_report()
        return [found[each] for each in arguments]

    def compute(self, function: Callable[..., T], *arguments: Hashable, **how: Any) -> T:
        """As `attempt`, but a refusal is shown and ends the page."""
        with self.refusing():
            return self.attempt(function, *arguments, **how)
