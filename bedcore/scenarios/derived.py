"""A scenario that is another with one part changed. A new kind of question or of prior is a
subclass of it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from bedcore.arrays import Array, Position
from bedcore.problems.prior import Prior
from bedcore.problems.question import Question
from bedcore.problems.sensor import Sensor
from bedcore.problems.space import Space
from bedcore.scenarios.base import Composed, Scenario
from bedcore.table import QuestionKind

INHERITED = (
    "name",
    "noise",
    "noise_shape",
    "question",
    "noise_unit",
    "quantities",
    "questions",
    "vocabulary",
)


@dataclass(frozen=True)
class Derived(Composed):
    """It has the settings, the words and the four parts of its `base`.

    Override `make_prior` or `make_question` to change a part. A question that is not judged by
    information also overrides `search`, `assess` and `describe`.
    """

    base: Scenario = field(kw_only=True)

    def __post_init__(self) -> None:
        for name in INHERITED:
            object.__setattr__(self, name, getattr(self.base, name))

    # Its settings.

    @property
    def settings(self) -> dict[str, Any]:
        """What a user can set of the base. It adds none of its own."""
        return self.base.settings

    @property
    def about_settings(self) -> dict[str, Mapping[str, Any]]:
        """The range, label and help of each of the base's settings."""
        return self.base.about_settings

    def but(self, /, **settings: Any) -> Self:
        """On a base with these settings."""
        return replace(self, base=self.base.but(**settings))

    def current(self) -> Self:
        """On its base as that is now."""
        return replace(self, base=self.base.current())

    # The four parts.

    def make_prior(self) -> Prior:
        """What is believed before the survey. Override it for a new kind of prior."""
        return self.base.make_prior()

    def make_space(self) -> Space:
        """Where the base lets a receiver stand."""
        return self.base.make_space()

    def make_sensor(self) -> Sensor:
        """What a receiver of the base records."""
        return self.base.make_sensor()

    def sensor_at(self, groups: Sequence[Iterable[Position]]) -> Sensor:
        """What the base records with the instruments that these positions name."""
        return self.base.sensor_at(groups)

    def make_question(self) -> Question:
        """What the survey is meant to learn. Override it for a new kind of question."""
        return self.base.make_question()

    # What follows from the parts.

    @property
    def kind(self) -> QuestionKind:
        """Of its question."""
        return self.make_question().kind

    @property
    def threshold(self) -> float | None:
        """Of its question, if that has one."""
        return self.make_question().threshold

    def target(self, parameters: Array) -> Array:
        """Its question's answer for each sample, (samples, dimensions)."""
        return self.make_question().answer(parameters)

    @property
    def existing(self) -> tuple[Position, ...]:
        """The receivers that belong to its base."""
        return self.base.existing

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings that hold for its base."""
        return self.base.notes
