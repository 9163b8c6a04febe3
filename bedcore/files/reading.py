"""How to read a file, where the file does not say. Each choice overrides one assumption."""

import codecs
import dataclasses
import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from bedcore.caveats import Caveat, of_inputs
from bedcore.errors import InputError, choice, number, quoted

LENGTHS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "cm": 0.01}
"""Metres in each unit. The foot is the international one."""
SPEEDS = {"m/s": 1.0, "km/s": 1000.0, "ft/s": 0.3048}
"""Metres a second in each unit."""
TIMES = {"s": 1.0, "ms": 1000.0}
"""How many of each unit make a second."""
_DISPLACEMENTS = {"nm": 1.0, "um": 1e3, "mm": 1e6, "m": 1e9}
SIGNAL_FREQUENCY = 5.0
"""Hertz: about where a small local event is strongest on a Wood-Anderson record."""
MOTIONS = _DISPLACEMENTS | {
    f"{unit}/s": nanometres / (2 * math.pi * SIGNAL_FREQUENCY)
    for unit, nanometres in _DISPLACEMENTS.items()
}
"""Nanometres of displacement in each unit of ground motion.

A velocity is taken to be at `SIGNAL_FREQUENCY`.
"""
DECIBELS = "db"
"""The unit of noise power: of the ground's acceleration at `SIGNAL_FREQUENCY`, in dB above 1
(m/s²)²/Hz.
"""
PARTS = ("model", "stations", "events")
"""The kinds of file that are read."""
SEVERAL_FILES = ("terrain", "forbidden", "allowed", "zone", "fibre", "routes")
"""The parts of a place that may each be given as several files."""
MAX_ROWS = {"stations": 200_000, "events": 1_000_000, "picks": 1_000_000}
"""For stations, each channel and epoch counts."""
SURELY_KM, SURELY_METRES = 30, 700
"""Positions that reach no further than the first are km, and those beyond the second are metres."""
EVERY = "*"
"""The value of the options `member` and `sheet` that stands for all of them."""
FAR = 1e8
"""Metres. No coordinate on Earth is larger."""


def override(
    meaning: str, *, kinds: str = "", options: Any = None, low: float | None = None
) -> Any:
    """A choice that is None until the user makes it: a name among `options`, a number from `low`,
    or text.
    """
    about = {
        "help": meaning,
        "kinds": kinds.split(),
        "options": options and tuple(options),
        "low": low,
    }
    return dataclasses.field(default=None, metadata=about)


@dataclass(frozen=True)
class Overrides:
    """A set of options, each declared by `override`.

    They are checked here, and pages make controls from them.
    """

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            about = field.metadata
            if value is None:
                continue
            if about["options"]:
                choice(field.name, value, about["options"])
            elif about["low"] is not None:
                object.__setattr__(self, field.name, number(field.name, value, about["low"], FAR))
            elif not isinstance(value, str):
                raise InputError(f"{field.name} must be text, not {quoted(value)}.")

    @classmethod
    def of(cls, choices: dict[str, Any]) -> Self:
        """From options by name, as a user gives them.

        An unknown name raises InputError, which lists the known.
        """
        for name in choices:
            choice("key", name, [field.name for field in dataclasses.fields(cls)])
        return cls(**choices)

    @property
    def choices(self) -> dict[str, Any]:
        """The options that the user has set, by name: the inverse of `of`."""
        return {
            name: value for name, value in dataclasses.asdict(self).items() if value is not None
        }


@dataclass(frozen=True)
class Reading(Overrides):
    """The user's options for reading one file.

    One that is None is left to the file, or judged from it.
    """

    format: str | None = override(
        "The file's format, such as hypodd-stations. With table, it is guessed at as a table."
    )
    columns: str | None = override(
        "What each column holds, in order, such as name,x,elevation. Use - to skip one."
    )
    length_unit: str | None = override("The unit of all lengths.", options=LENGTHS)
    depth_unit: str | None = override(
        "The unit of depths and elevations, if it differs.", options=LENGTHS
    )
    vertical: str | None = override(
        "Whether the vertical axis counts down or up.", options=("depth", "elevation")
    )
    speed_unit: str | None = override("The unit of the velocities.", kinds="model", options=SPEEDS)
    interpolation: str | None = override(
        "A 1-D model's velocity between its depths.", kinds="model", options=("layers", "linear")
    )
    layout: str | None = override(
        "What the rows of a model's table are.",
        kinds="model",
        options=("1-d", "xzv", "grid", "grid-with-axes"),
    )
    rows: str | None = override(
        "The axis along which a grid's rows follow each other.", kinds="model", options=("z", "x")
    )
    dx: float | None = override("A grid's step across, in metres.", kinds="model", low=1e-3)
    dz: float | None = override("A grid's step down, in metres.", kinds="model", low=1e-3)
    x0: float | None = override("The x of a grid's first node, in metres.", kinds="model", low=-FAR)
    z0: float | None = override(
        "The depth of a grid's first node, in metres.", kinds="model", low=-FAR
    )
    line: float | None = override(
        "Which line of a SEG-Y cube is the section, counting from 1.", kinds="model", low=1
    )
    status: str | None = override(
        "What all the stations are.", kinds="stations", options=("candidate", "existing")
    )
    closed_before: str | None = override(
        "Stations that closed before this day, such as 1980-05-18, are left out. It is today, and "
        "none keeps them all.",
        kinds="stations",
    )
    elevation_of: str | None = override(
        "What a station's elevation belongs to, where it has a depth too.",
        kinds="stations",
        options=("ground", "sensor"),
    )
    depth_from: str | None = override(
        "Where a station's column depth counts from.",
        kinds="stations",
        options=("ground", "sea-level"),
    )
    noise_unit: str | None = override(
        "The unit of the stations' noise: a time for the picks' error, or a ground motion for the "
        "background.",
        kinds="stations",
        options=(*TIMES, *MOTIONS, DECIBELS),
    )
    decibels: str | None = override(
        "With skip, noise in dB is not used.", kinds="stations", options=("skip",)
    )
    types: str | None = override(
        "With skip, no station is taken as an array.", kinds="stations", options=("skip",)
    )
    blasts: str | None = override(
        "Whether a catalogue's blasts are used.", kinds="events", options=("keep", "skip")
    )
    other_types: str | None = override(
        "Whether events of other types are used, such as landslides and those marked as not "
        "locatable.",
        kinds="events",
        options=("keep", "skip"),
    )
    withdrawn: str | None = override(
        "With keep, events that were withdrawn are used.", kinds="events", options=("keep",)
    )
    zero: str | None = override(
        "With land, a plain at exactly 0 m is not sea.", kinds="terrain", options=("land",)
    )
    layer: str | None = override(
        "Of several grids or layers, only those whose name holds this text are read.",
        kinds="terrain forbidden allowed zone",
    )
    crs: str | None = override(
        "The file's coordinate system, such as EPSG:4326 for degrees. With local, it is the "
        "stations' own metres.",
        kinds="terrain forbidden allowed zone",
    )
    decimal: str | None = override("The decimal mark.", options=("point", "comma"))
    encoding: str | None = override("The text's code page, such as cp1251.")
    sheet: str | None = override("The name of the worksheet in an xlsx file, or * for all.")
    member: str | None = override("The name of the file in an archive, or * for all.")
    checks: str | None = override(
        "With skip, what looks wrong is used as it stands: it is neither asked about, mended nor "
        "left out.",
        options=("skip",),
    )
    formulas: str | None = override(
        "With skip, xlsx formulas that have no stored value are empty.", options=("skip",)
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            b"text".decode(codecs.lookup(self.encoding or "utf-8").name, "replace")
        except (LookupError, ValueError):
            raise InputError(
                f"Unknown encoding {quoted(self.encoding)}. Try utf-8 or cp1252."
            ) from None


class QuestionError(InputError):
    """An ambiguity in a file that only the user can settle, by the reading option `key`."""

    part: str = ""
    key: str = ""
    doubt: str = ""
    """The message without its advice, for a page that offers the answers as buttons."""
    hint: str = ""
    answers: dict[str, dict[str, str]]
    """Each ready answer, with all the options that it sets."""


@dataclass(frozen=True)
class Presumption:
    """The likelier unit of positions that reach `size`, and what to ask if the model speaks against
    it.
    """

    unit: str
    size: float
    question: QuestionError


class Mark(NamedTuple):
    """Something that happened while a section was built, and by which studies up to 18c9ac8 know
    that section.

    `stored/seismic/studies.py` lists the events. No further one is ever needed.
    """

    file: str
    event: str
    values: tuple[Any, ...]


class Notes:
    """What was assumed in reading one file. Whatever could move a station is a warning too."""

    def __init__(self, name: str, part: str = "") -> None:
        self.name, self.part = name, part
        self.assumptions: list[str] = []
        self.warnings: list[Caveat] = []
        self.marks: list[Mark] = []
        self.presumption: Presumption | None = None
        self.questions: list[QuestionError] = []
        """About what could be read, but is probably not what the user meant.

        No design is made from it unasked.
        """

    def assume(self, sentence: str) -> None:
        """Notes, once, what the format or the manual settles.

        Users see it listed beside the file.
        """
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def warn(self, finding: str, advice: str = "") -> None:
        """Notes, once, something that was guessed or left out. It goes with every result.

        The `advice` says what to do if that is wrong. A report for other readers leaves it out.
        """
        sentence = f"{finding} {advice}".strip()
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)
            self.warnings.append(of_inputs(finding, advice, source=self.name))

    def mark(self, event: str, *values: Any) -> None:
        """Notes one of the `marks`."""
        self.marks.append(Mark(self.name, event, values))

    def defer(self, question: QuestionError) -> None:
        """Keeps a question for when the file is used.

        The reading goes on, so that `inspect` can show all of it.
        """
        self.questions.append(question)

    def doubt(self, finding: str, advice: str = "") -> None:
        """Warns of something that is probably wrong, and defers the question whether to use the
        file as it is.
        """
        self.warn(finding, advice)
        question = self.ask(f"{finding} {advice}".strip(), "checks", "skip")
        question.args = (
            f"{question.doubt} To use the file as it is, set the reading option checks to skip.",
        )
        self.defer(question)

    def settle(self, reading: Reading) -> None:
        """Raises the first question that was deferred, unless the user wants the file used as it
        is.
        """
        if self.questions and not reading.checks:
            raise self.questions[0]

    def include(self, other: "Notes") -> None:
        """Adds the notes on one of this file's members."""
        self.assumptions += [
            sentence for sentence in other.assumptions if sentence not in self.assumptions
        ]
        self.warnings += [warning for warning in other.warnings if warning not in self.warnings]
        self.marks += other.marks
        self.questions += other.questions

    def fault(self, cause: str) -> InputError:
        """An error to raise, with the file's name before the `cause`."""
        return InputError(f"{self.name}: {cause}")

    def too_many(self, kind: str) -> InputError:
        """The error to raise for more "stations" or "events" than `MAX_ROWS` allows."""
        return self.fault(
            f"it lists over {MAX_ROWS[kind]:,} {kind}, which is the limit. Keep those of your "
            "region."
        )

    def ask(
        self, doubt: str, key: str, *answers: str, hint: str = "", **also: str
    ) -> QuestionError:
        """An error to raise, which says what is in `doubt` and offers `answers` for the reading
        option `key`.

        `hint` describes an answer that must be typed. Every ready answer sets the options in `also`
        too.
        """
        others = "".join(f", and {name} to {value}" for name, value in also.items())
        ways = " or ".join(filter(None, (*answers, hint)))
        question = QuestionError(
            f"{self.name}: {doubt} Set the reading option {key} to {ways}{others}."
        )
        question.part = self.part
        question.key = key
        question.doubt = f"{self.name}: {doubt}"
        question.hint = hint
        question.answers = {answer: {key: answer} | also for answer in answers}
        return question
