"""A user's definition with settings, which goes wherever a scenario goes."""

import dataclasses
import hashlib
import inspect
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, choice, number, quoted
from bedcore.noise import NOISE_SHAPES
from bedcore.own.code import suggestion
from bedcore.own.definition import Definition, Values, lattice
from bedcore.own.function import UNNAMED, Function
from bedcore.own.priors import Independent, OwnPrior
from bedcore.own.sensor import OwnSensor
from bedcore.own.spaces import OwnSpace
from bedcore.problems.prior import Prior, Quantity
from bedcore.problems.question import Question
from bedcore.problems.widening import widening
from bedcore.report import words
from bedcore.report.description import Description
from bedcore.report.vocabulary import Vocabulary
from bedcore.runtime.memo import Memo
from bedcore.scenarios.base import Composed
from bedcore.table import QuestionKind

DIGEST_SAMPLES = 16
"""At which the functions' values stand for the functions, in a stored study."""
QUICK = 1e-3
"""Seconds for a value, below which a function is tried across the prior as soon as the problem is
defined.
"""
_derived = Memo(megabytes=2)


@dataclass(frozen=True)
class OwnProblem(Composed):
    """Its settings are `noise`, `question`, `noise_shape` and the user's sliders."""

    definition: Definition = field(kw_only=True, repr=False)
    values: Values = field(kw_only=True)
    asked_function: Function | None = field(default=None, kw_only=True, repr=False, compare=False)
    """A function that was passed as the `question`, which then holds a name that no other function
    has.
    """

    @classmethod
    def of(cls, definition: Definition) -> Self:
        """At its starting settings.

        A slow function's mistakes come later, when there is progress to show.
        """
        scenario = cls(
            definition.noise_level or 1.0, definition=definition, values=definition.starting_values
        )
        if all(each.seconds_a_value < QUICK for each in definition.functions):
            scenario.make_sensor()
            scenario._require_no_unit_for_yes_or_no()
        scenario.settle()
        return scenario

    def _require_no_unit_for_yes_or_no(self) -> None:
        definition = self.definition
        for name, function in definition.questions.items():
            has_own_unit = self.unit_of(name) and name not in (
                *definition.channels,
                *definition.sliders,
            )
            if (
                has_own_unit
                and isinstance(function, Function)
                and set(self.but(question=name)._answers(function)) == {0, 1}
            ):
                raise InputError(
                    f"The answer to {name} is a yes or a no, which has no unit. Leave it out of "
                    "units."
                )

    def __post_init__(self) -> None:
        if (noise := number("noise", self.noise)) <= 0:
            raise InputError(f"noise must be above zero, not {noise:g}.")
        written = self.definition.noise_level or 1
        object.__setattr__(self, "noise", number("noise", noise, 1e-9 * written, 1e9 * written))
        object.__setattr__(self, "question", self._spelt(self.question))
        shape = NOISE_SHAPES[choice("noise shape", self.noise_shape, NOISE_SHAPES)]
        if self._sensor.noise_shape != shape:
            raise InputError(
                "With an offset, or noise that depends on the parameters, it cannot be "
                f"{self.noise_shape}."
            )

    def _spelt(self, question: Any) -> str:
        """Lists of parameters are put in the prior's order, so that equal questions are spelt
        alike.
        """
        names = ["all", *self.definition.parameters, *self.definition.questions]
        if isinstance(question, str) and (question in names or self.asked_function):
            return question
        parts = (
            question.split(",")
            if isinstance(question, str)
            else question
            if np.iterable(question)
            else [question]
        )
        for part in parts:
            if str(part).strip() not in self.definition.parameters:
                raise InputError(
                    f"Unknown question {quoted(part)}.{suggestion(part, names)} Choose from: "
                    f"{', '.join(names)}; or list several parameters, with commas between."
                )
        return ",".join(
            self.definition.parameters[column] for column in self.definition.columns(question)
        )

    # Its settings.

    @property
    def settings(self) -> dict[str, Any]:
        """With the sliders."""
        return super().settings | dict(self.values)

    @property
    def about_settings(self) -> dict[str, Mapping[str, Any]]:
        """With the sliders."""
        sliders = self.definition.sliders.items()
        return super().about_settings | {
            name: slider.about(self.label_of(name)) for name, slider in sliders
        }

    def but(self, /, **settings: Any) -> Self:
        """A copy with other settings. The `question` may be a function of the parameters."""
        values = dict(self.values)
        for name in list(settings):
            if slider := self.definition.sliders.get(
                choice(f"{self.name} setting", name, self.settings)
            ):
                values[name] = number(name, settings.pop(name), slider.low, slider.high)
        if callable(question := settings.get("question")):
            function = self.definition.question("asked", question)
            settings |= {"question": f"function {uuid.uuid4().hex}", "asked_function": function}
        elif settings.get("question", self.question) != self.question:
            settings["asked_function"] = None
        return dataclasses.replace(self, values=tuple(values.items()), **settings)

    def current(self) -> Self:
        """With its prior and its functions as they are now."""
        asked = self.asked_function
        is_other_question = asked is not None and asked.watch.has_changed()
        definition = self.definition.current()
        now = (
            self
            if definition is self.definition
            else dataclasses.replace(self, definition=definition)
        )
        if asked and (
            is_other_question or now.definition != self.definition or not asked.repeats()
        ):
            return now.but(question=asked.code.function)
        return now

    def settle(self) -> None:
        """Accepts what its functions have changed by running, such as a count of their calls."""
        for watch in self.definition.watches:
            watch.settle()
        if self.asked_function:
            self.asked_function.watch.settle()

    # Its words.

    @property
    def name(self) -> str:  # type: ignore[override]
        """That of its file, or else of its forward function."""
        return self.definition.words.name

    @property
    def vocabulary(self) -> Vocabulary:  # type: ignore[override]
        """From the user's titles and units.

        With no title, x is just x, since it may be a time or a frequency.
        """
        definition, written = self.definition, self.definition.words
        titles, channels = written.titles, definition.channels
        datum = titles.get(UNNAMED) or Vocabulary.datum
        if len(channels) == 1 and channels != (UNNAMED,):
            datum = written.title_of(channels[0])
        return Vocabulary(
            receiver=titles.get("receiver") or Vocabulary.receiver,
            receivers=titles.get("receivers", ""),
            position=titles.get("x") or "x",
            axes=(titles.get("x") or "x", titles.get("y") or "y"),
            datum=datum,
            channels={name: (written.title_of(name), self.channel_unit(name)) for name in channels},
            noise_is_factor=definition.noise_level is None,
            questions={
                name: written.title_of(name) for name in (*definition.questions, *self.questions)
            },
            is_editable=True,
            parameters=tuple(definition.parameters),
            setting_units={
                name: unit for name in definition.sliders if (unit := self.unit_of(name))
            },
        )

    def describe(self) -> Description:
        """With the user's own title and description."""
        return _OwnDescription(self)

    def unit_of(self, name: str) -> str:
        """Of a parameter, slider, question or axis."""
        return self.definition.words.units.get(name, "")

    def label_of(self, name: str) -> str:
        """Its title, and its unit in brackets."""
        title = self.definition.words.title_of(name)
        unit = self.unit_of(name)
        return words.with_unit(title, unit)

    def channel_unit(self, channel: str) -> str:
        """Its own, or else that of all the data."""
        return self.unit_of(channel) or self.unit_of(UNNAMED)

    @property
    def noise_unit(self) -> str:  # type: ignore[override]
        """The data's, if all the channels have the same."""
        units = set(map(self.channel_unit, self.definition.channels))
        return units.pop() if len(units) == 1 else ""

    def _quantity(self, name: str, column: int) -> Quantity:
        return Quantity(self.definition.words.titles.get(name) or name, self.unit_of(name), column)

    @property
    def quantities(self) -> tuple[Quantity, ...]:  # type: ignore[override]
        """All the parameters."""
        return tuple(
            self._quantity(name, column) for column, name in enumerate(self.definition.parameters)
        )

    @property
    def questions(self) -> dict[str, int]:  # type: ignore[override]
        """One about each parameter, if there are several.

        The user's own are in the `definition`.
        """
        names = self.definition.parameters
        return {name: column for column, name in enumerate(names) if len(names) > 1}

    @property
    def usual_receivers(self) -> int:
        """As the user gave it."""
        return self.definition.receivers

    @property
    def optimiser(self) -> str:
        """Greedy construction suits only a plain sensor.

        With an offset, for one, a first reading says nothing.
        """
        return super().optimiser if self.make_sensor().is_plain else "exchange"

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out of the user's tables, and one if the question has only one answer."""
        left_out = (*self.definition.space.notes, *self._prior.notes)
        if (function := self._function) and not np.ptp(self._answers(function)):
            return (
                *left_out,
                "The question has the same answer all over the prior, so nothing is in doubt.",
            )
        return left_out

    # The four parts.

    @property
    def _prior(self) -> OwnPrior:
        return self.definition.prior(self.values)

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        """(count, parameters)."""
        return self._prior.sample(count, rng)

    def make_prior(self) -> Prior:
        """Its density is exact, for a table's too, since the prior is then the fit."""
        own = self._prior
        key = (self.definition.prior_key(self.values), self.quantities)
        if not own.has_density:  # Particles would be no more than samples.
            return Prior(key, own.sample, self.quantities, is_discrete=True)
        # The engine finds a smooth table's marginals by itself, and would take known ones for
        # independent.
        marginal = own.log_marginal if isinstance(own, Independent) or own.is_discrete else None
        straightening = partial(widening, own.spikes, own.discrete)
        return Prior(
            key,
            own.sample,
            self.quantities,
            own.log_density,
            marginal,
            straightening,
            is_discrete=own.is_discrete,
        )

    def make_space(self) -> OwnSpace:
        """The line, map or sites that were passed to `bedcore.problem`."""
        return self.definition.space

    @property
    def _sensor(self) -> OwnSensor:
        factor = self.noise / (self.definition.noise_level or 1)
        return OwnSensor(self.definition, self.values, factor, NOISE_SHAPES[self.noise_shape])

    def make_sensor(self) -> OwnSensor:
        """Once the functions have passed their trial."""
        sensor = self._sensor
        if not sensor.is_plain and not self._prior.has_density:
            raise InputError(
                "A discrete prior works only with one channel, no offset, and noise that does not "
                "depend on the parameters. Give some parameter a continuous prior. In a table, "
                "give more rows of each kind."
            )
        _ = sensor.trial  # Raises the InputError of any mistake in them.
        return sensor

    @property
    def _function(self) -> Function | None:
        """The question, if it is a function."""
        asked = self.asked_function or self.definition.questions.get(self.question)
        return asked if isinstance(asked, Function) else None

    def _answer(self, function: Function, parameters: Array) -> Array:
        answers = self._prior.evaluated(
            lambda inside: function(self.definition.arguments(self.values, inside)), parameters
        )
        return answers.reshape(-1, 1)

    def _answers(self, function: Function) -> Array:
        """The different ones among many of the prior's samples, up to three."""
        key = (self.definition, self.values, self.question)
        return _derived.get(
            key, lambda: np.unique(self._answer(function, self.parameters(4096, 0)))[:3]
        )

    @property
    def threshold(self) -> None:
        """Its yes/no questions are functions."""
        return None

    @property
    def kind(self) -> QuestionKind:
        """A function that gives only true and false, or 1 and 0, asks for a yes or no."""
        if function := self._function:
            return "yes-no" if set(self._answers(function)) <= {0, 1} else "continuous"
        return "all" if len(self._question_columns) == len(self.quantities) else "continuous"

    @property
    def _question_columns(self) -> tuple[int, ...]:
        if function := self._function:
            return self.definition.columns(
                name for name in function.names if name in self.definition.parameters
            )
        named = self.definition.questions.get(self.question)
        if isinstance(named, tuple):
            return named
        return self.definition.columns(
            self.definition.parameters if self.question == "all" else self.question
        )

    def target(self, parameters: Array) -> Array:
        """The question's answer for each sample, (samples, dimensions)."""
        if function := self._function:
            return self._answer(function, parameters)
        return super().target(parameters)

    def make_question(self) -> Question:
        """Its name holds the sliders, which a function may take."""
        name = f"{self.question} {self.values}"
        kind = self.kind
        if self._function and kind == "continuous":
            quantity = self._quantity(
                "answer" if self.asked_function else self.question, len(self.quantities)
            )
            return Question(name, kind, self.target, quantity=quantity)
        return Question(name, kind, self.target, () if kind == "all" else self._question_columns)

    # One survey, and stored studies.

    def truth_limits(self) -> list[tuple[float, float]]:
        """The range of nearly all of the prior, for a slider."""
        ends = np.quantile(self.parameters(4096, 0), [0.001, 0.999], axis=0)
        return list(zip(*ends.tolist(), strict=True))

    def true_model(self, truth: Any) -> Array:
        """From a value for each parameter, in a list or by name.

        It may lie anywhere in the prior's range.
        """
        names, prior = self.definition.parameters, self._prior
        if isinstance(truth, Mapping) and set(truth) == set(names):
            truth = [truth[name] for name in names]
        values = (
            list(truth) if np.iterable(truth) and not isinstance(truth, str | Mapping) else [truth]
        )
        if len(values) != len(names) or isinstance(truth, Mapping):
            raise InputError(f"The truth must give {', '.join(names)}, not {quoted(truth)}.")
        # The very end of a uniform prior lies in the tail that was cut.
        slack = 1e-5 * (prior.high - prior.low)
        limits = zip(names, values, prior.low - slack, prior.high + slack, strict=True)
        model = np.array(
            [number(f"The true {name}", value, low, high) for name, value, low, high in limits]
        )
        return prior.nearest(model.clip(prior.low, prior.high))

    @property
    def data_digest(self) -> str:
        """Of what the functions give, and not of how they are written.

        So a study outlasts a new comment or Python.
        """
        return _derived.get((self, "digest"), self._digest)

    @property
    def identity(self) -> dict[str, Any]:
        """No name counts, of the problem or of its question: the digest holds what their functions
        give.
        """
        return {"settings": self.settings | {"question": ""}, "data": self.data_digest}

    def _digest(self) -> str:
        sensor = self.make_sensor()
        places = self.make_space().places(self.candidates)
        many = self._prior.at(lattice(64 * DIGEST_SAMPLES, len(self.quantities)))
        few = many[:DIGEST_SAMPLES]
        parts = [places.positions, many, self.target(many), sensor.offset_patterns]
        parts += [sensor.forward(few, places), sensor.written_noise(few, places)]
        # Rounded, since another computer's last digits may differ.
        text = ";".join(
            ",".join(f"{value:z.5e}" for value in part.ravel().tolist()) for part in parts
        )
        return hashlib.sha256(text.encode()).hexdigest()


class _OwnDescription(Description):
    scenario: OwnProblem

    def introduction(self) -> tuple[str, str]:
        written = self.scenario.definition.words
        return written.title, inspect.cleandoc(written.description)

    def noise_size(self) -> str:
        scenario, definition = self.scenario, self.scenario.definition
        if definition.noise_level is not None:
            return super().noise_size()
        levels = {
            name: level for name, level in definition.noise.items() if isinstance(level, float)
        }
        if len(levels) < len(definition.channels):
            factor = f"{scenario.noise:g} times" if scenario.noise != 1 else ""
            return words.joined(factor, "what the problem's own function gives")
        sizes = (
            words.joined(
                f"{scenario.noise * level:g}",
                scenario.channel_unit(name),
                "in",
                definition.words.title_of(name),
            )
            for name, level in levels.items()
        )
        return f"about {words.listed(sizes)}"
