"""A scenario: named settings, from which the four parts of a problem are made."""

import dataclasses
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.errors import InputError, choice, number, quoted
from bedcore.noise import NOISE_SHAPES, NoiseShape
from bedcore.optimisers import Found, optimised
from bedcore.plan import Method, Plan
from bedcore.problems.density import Straightening
from bedcore.problems.experiment import Experiment, tabulate
from bedcore.problems.prior import Prior, Quantity
from bedcore.problems.problem import Problem
from bedcore.problems.question import Question
from bedcore.problems.sensor import Sensor
from bedcore.problems.space import Line, Places, Space
from bedcore.report.description import Description
from bedcore.report.vocabulary import Vocabulary
from bedcore.results.accuracy import Accuracy, expected_errors
from bedcore.scenarios.settings import checked, option, require_declared, setting
from bedcore.table import QuestionKind, Table

__all__ = ["Composed", "Quantity", "Scenario", "option", "setting"]


@dataclass(frozen=True)
class Scenario:
    """A design problem with settings, such as its `noise` and `question`. It is frozen, and is its
    own cache key.

    For receivers on a line that each record one number, subclass it and supply `name`,
    `quantities`, `candidates`, `sample_prior` and `forward`. For any other space or sensor,
    subclass `Composed`.

    Estimators and optimisers take its `problem`. An application that needs more overrides `search`,
    `assess` and `describe`.
    """

    name: ClassVar[str]
    """Its name in commands, links and files."""
    noise_unit: ClassVar[str] = ""
    quantities: ClassVar[tuple[Quantity, ...]]
    """The parameters whose errors are reported."""
    questions: ClassVar[dict[str, int]] = {}
    """The questions about one quantity, each with that quantity's column.

    `all` is always offered.
    """
    threshold_range: ClassVar[tuple[float, float] | None] = None
    """Where `above:T` may put its threshold on the first parameter, if it is offered."""
    vocabulary: ClassVar[Vocabulary] = Vocabulary()
    """Its own words, such as for a receiver and for a position."""
    leaves_physics_alone: ClassVar[tuple[str, ...]] = ("noise", "noise_shape", "question")
    """The settings that change neither the prior nor the noise-free data, so that the physics is
    not run again.
    """

    noise: float = 1.0
    question: str = "all"
    noise_shape: str = option(
        NOISE_SHAPES,
        "Noise shape",
        "Heavy-tailed noise has the same standard deviation, with outliers (Student's t).",
    )

    def __post_init__(self) -> None:
        require_declared(type(self))
        for field in dataclasses.fields(self):
            object.__setattr__(
                self, field.name, checked(field.name, field.metadata, getattr(self, field.name))
            )
        if number("noise", self.noise) <= 0:
            raise InputError(f"noise must be above zero, not {float(self.noise):g}.")
        object.__setattr__(self, "noise", number("noise", self.noise, 1e-9, 1e9))
        if self.threshold_range and str(self.question).startswith("above:"):
            threshold = number("The threshold of above:T", self.question[6:], *self.threshold_range)
            object.__setattr__(self, "question", f"above:{threshold:.10g}")
        else:
            choice(
                "question",
                self.question,
                ["all", *self.questions, *(["above:T"] if self.threshold_range else [])],
            )

    @property
    def settings(self) -> dict[str, Any]:
        """What a user can set: the fields, without any data that the scenario was built from."""
        return {
            field.name: getattr(self, field.name)
            for field in dataclasses.fields(self)
            if not field.kw_only
        }

    @property
    def about_settings(self) -> dict[str, Mapping[str, Any]]:
        """For each of the `settings`, what `setting` or `option` was told of it."""
        return {
            field.name: field.metadata for field in dataclasses.fields(self) if not field.kw_only
        }

    def but(self, /, **settings: Any) -> Self:
        """A copy with other settings."""
        for name in settings:
            choice(f"{self.name} setting", name, self.settings)
        return dataclasses.replace(self, **settings)

    def current(self) -> Self:
        """Itself, or a copy that shares no cached result if something outside has changed its
        physics.
        """
        return self

    # What a subclass supplies.

    @property
    def candidates(self) -> Array:
        """Positions in metres, ascending."""
        raise NotImplementedError

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        """(count, parameters), in the independent blocks of `table.BLOCKS`."""
        raise NotImplementedError

    def forward(self, parameters: Array, positions: Array) -> Array:
        """Noise-free data, (positions, samples)."""
        raise NotImplementedError

    # What it may refine.

    @property
    def continuous(self) -> bool:
        """Whether a receiver may stand between the candidates."""
        return True

    @property
    def existing(self) -> tuple[Position, ...]:
        """Receivers that belong to the scenario itself."""
        return ()

    @property
    def usual_receivers(self) -> int:
        """How many new ones a search places, unless it is told."""
        return 2

    @property
    def least_receivers(self) -> int:
        """The fewest new ones that a plan may ask for."""
        return 1

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings that hold for every result."""
        return ()

    @property
    def data_digest(self) -> str:
        """A hash of any data that it was built from."""
        return ""

    @property
    def identity(self) -> dict[str, Any]:
        """Plain data that tell it from any other scenario. A stored study knows it by them.

        So a setting that is added to a released scenario must stay out while it gives what was
        there before.
        """
        return {"name": self.name, "settings": self.settings, "data": self.data_digest}

    def named_sites(self, design: Sequence[Position]) -> tuple[dict[str, Any], ...]:
        """Each position's name, coordinates and elevation.

        It is empty if the scenario is no real place.
        """
        return ()

    def noise_at(self, positions: Array) -> Array:
        """The standard deviation of the datum at each position."""
        return np.full(len(positions), self.noise)

    def noisier(self, factor: float) -> Self:
        """A copy in which all that is noise is this many times as large."""
        return self.but(noise=factor * self.noise)

    def log_prior(self) -> Callable[[Array], Array] | None:
        """The exact, normalised log density of all parameters together.

        Without it, one is fitted to the samples.
        """
        return None

    def _straightening(self, samples: Array) -> Straightening | None:
        return None

    def parameter_scales(self, parameters: Array) -> Array:
        """The unit in which each parameter counts for the linear A and E criteria."""
        return parameters.std(axis=0)

    def truth_limits(self) -> list[tuple[float, float]]:
        """The range in which each of the `quantities` makes physical sense.

        By default, that of the prior's samples.
        """
        if self.threshold_range and [each.column for each in self.quantities] == [0]:
            return [self.threshold_range]
        samples = self.parameters(4096, 0)[:, [each.column for each in self.quantities]]
        return list(zip(samples.min(axis=0).tolist(), samples.max(axis=0).tolist(), strict=True))

    def target(self, parameters: Array) -> Array:
        """The question's answer for each sample, (samples, dimensions)."""
        if self.threshold is not None:
            return (parameters[:, :1] > self.threshold).astype(float)
        return parameters if self.kind == "all" else parameters[:, list(self._question_columns)]

    # From a plan to a report.

    def search(self, plan: Plan) -> Found:
        """The design that the plan asks for. By default, the plan's optimiser finds it."""
        return optimised(plan)

    def assess(self, method: Method, receivers: Sequence[Position]) -> Accuracy:
        """What all these `receivers` achieve, in the user's units.

        By default, the posterior's expected errors.
        """
        return expected_errors(self, method, receivers)

    def describe(self) -> Description:
        """How its results are put into words and pictures."""
        return Description(self)

    # The four parts.

    @property
    def problem(self) -> Problem:
        """What the engine works on.

        It is cheap to make, since the parts compute nothing until they are asked.
        """
        return Problem(
            self.make_prior(), self.make_space(), self.make_sensor(), self.make_question()
        )

    def make_prior(self) -> Prior:
        """From `sample_prior` and `log_prior`."""
        # A subclass that samples differently has outgrown the density that it inherits.
        owner = next(
            each for each in type(self).__mro__ if vars(each).keys() & {"sample_prior", "log_prior"}
        )
        log_density = self.log_prior() if "log_prior" in vars(owner) else None
        return Prior(
            self.physics_key,
            self.sample_prior,
            self.quantities,
            log_density,
            straightening=self._straightening,
            scales=self.parameter_scales,
        )

    def make_space(self) -> Space:
        """A line through the `candidates`."""
        return Line(np.asarray(self.candidates, float), self.continuous)

    def make_sensor(self) -> Sensor:
        """The plain sensor, from `forward` and `noise_at`."""
        return _PlainSensor(self)

    def sensor_at(self, groups: Sequence[Iterable[Position]]) -> Sensor:
        """For receivers at these positions.

        It is `make_sensor`, unless positions name their own kind of instrument.
        """
        return self.make_sensor()

    def make_question(self) -> Question:
        """From the setting `question`, and `target`."""
        return Question(
            self.question, self.kind, self.target, self._question_columns, self.threshold
        )

    @property
    def physics_key(self) -> tuple[Any, ...]:
        """Equal for scenarios with the same prior and the same noise-free data."""
        names = [
            field.name
            for field in dataclasses.fields(self)
            if field.name not in self.leaves_physics_alone
        ]
        return (type(self), *(getattr(self, name) for name in names))

    @property
    def threshold(self) -> float | None:
        """T, if the question is `above:T`."""
        return float(self.question[6:]) if self.question.startswith("above:") else None

    @property
    def kind(self) -> QuestionKind:
        """Of the question."""
        if self.question == "all":
            return "all"
        return "continuous" if self.threshold is None else "yes-no"

    @property
    def _question_columns(self) -> tuple[int, ...]:
        if self.kind == "all":
            return ()
        column = self.questions.get(self.question, 0)
        return next((each.columns for each in self.quantities if each.column == column), (column,))

    # What follows from the parts.

    @property
    def referee(self) -> str:
        """Its default estimator, which also judges every design."""
        return "quadrature" if self.make_sensor().is_plain else "importance"

    @property
    def optimiser(self) -> str:
        """Its default search.

        Greedy construction loses little on a line, and much more on a map.
        """
        return "construction" if self.make_space().dimensions == 1 else "exchange"

    @property
    def asked(self) -> tuple[Quantity, ...]:
        """The quantities that the question is about."""
        return self.problem.asked

    def parameters(self, samples: int, seed: int, fresh: bool = False) -> Array:
        """Prior samples, (samples, parameters).

        The `fresh` ones are the referee's, which no search has seen.
        """
        return self.make_prior().samples(samples, seed, fresh)

    def true_model(self, truth: Any) -> Array:
        """All parameters, from a value for each of the `quantities`.

        Any others take their prior means.
        """
        values = list(truth) if np.iterable(truth) and not isinstance(truth, str) else [truth]
        if len(values) != len(self.quantities):
            names = " and ".join(quantity.name for quantity in self.quantities)
            raise InputError(f"The truth must give the {names}, not {quoted(truth)}.")
        model = self.parameters(4096, 0).mean(axis=0)
        for quantity, value, limits in zip(
            self.quantities, values, self.truth_limits(), strict=True
        ):
            model[quantity.column] = number(f"The true {quantity.name}", value, *limits)
        return model

    def experiment(
        self, groups: Iterable[Iterable[Position]], samples: int, seed: int, fresh: bool = False
    ) -> Experiment:
        """What an estimator is given, with a row for each position in `groups`, or for each channel
        of a cable.
        """
        listed = [group if isinstance(group, np.ndarray) else list(group) for group in groups]
        problem = Problem(
            self.make_prior(), self.make_space(), self.sensor_at(listed), self.make_question()
        )
        return Experiment.of(problem, listed, samples, seed, fresh)

    def table(
        self, groups: Iterable[Iterable[Position]], samples: int, seed: int, fresh: bool = False
    ) -> Table:
        """That experiment's noise-free data. Only a plain sensor has a table."""
        table = self.experiment(groups, samples, seed, fresh).table
        if table is None:
            raise InputError(
                f"A table needs one independent datum at each place, which {self.name} does not "
                "give."
            )
        return table

    def simulate(self, parameters: Array, positions: Array) -> Array:
        """The first channel's noise-free data, (positions, samples), as in a table."""
        return tabulate(self.make_sensor(), parameters, self.make_space().places(positions))


@dataclass(frozen=True)
class _PlainSensor(Sensor):
    """A scenario's `forward` and `noise_at`, as a sensor."""

    scenario: Scenario

    @property
    def physics(self) -> Hashable:
        return self.scenario.physics_key

    @property
    def noise_shape(self) -> NoiseShape:
        return NOISE_SHAPES[self.scenario.noise_shape]

    def forward(self, parameters: Array, places: Places) -> Array:
        data = self.scenario.forward(parameters, places.positions)
        return np.broadcast_to(data, (len(places), len(parameters))).T[:, None]

    def noise(self, places: Places) -> Array:
        return (self.scenario.noise_at(places.positions) * places.noise)[None]


@dataclass(frozen=True)
class Composed(Scenario):
    """A scenario of any space and any sensor.

    Supply `name`, `quantities`, `sample_prior`, `make_space` and `make_sensor`. The rest follows
    from those.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if (
            self.noise_shape != Scenario.noise_shape
            and self.make_sensor().noise_shape != NOISE_SHAPES[self.noise_shape]
        ):
            raise InputError(
                f"The errors of {self.name} are Gaussian. It cannot score {self.noise_shape} noise."
            )

    def make_space(self) -> Space:
        """Where a receiver may stand."""
        raise NotImplementedError

    def make_sensor(self) -> Sensor:
        """What a receiver records."""
        raise NotImplementedError

    @property
    def candidates(self) -> Array:
        """The positions among which a search of its space chooses."""
        return self.make_space().candidates

    @property
    def continuous(self) -> bool:
        """Whether its space lets a receiver stand between the candidates."""
        return self.make_space().continuous

    def forward(self, parameters: Array, positions: Array) -> Array:
        """The noise-free data of the sensor's first channel, (positions, samples)."""
        return self.make_sensor().forward(parameters, self.make_space().places(positions))[:, 0].T

    def noise_at(self, positions: Array) -> Array:
        """Of the sensor's first channel."""
        return self.make_sensor().noise(self.make_space().places(positions))[0]
