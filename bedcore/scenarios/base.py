"""What every scenario is: a small frozen value that can sample its prior and run its physics."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, Position, generator
from bedcore.errors import InputError, choice, number, quoted
from bedcore.noise import NOISE_SHAPES
from bedcore.runtime import clock
from bedcore.runtime.memo import Memo
from bedcore.scenarios.fitting import fitted_prior
from bedcore.simulator import Prior, Simulator, Straightening
from bedcore.table import Linearisation, QuestionKind, Table

MAX_CELLS = 60_000_000
"""Samples times positions in one table: 240 MB."""
MAX_LINEARISATION_POINTS = 2048
PRIOR_SAMPLES = 16_384
_physics = Memo(megabytes=160)


def setting(default: float, low: float, high: float, step: float, label: str, meaning: str) -> Any:
    """A numeric setting. Its range is checked here and becomes a slider's on the pages."""
    about = {"low": low, "high": high, "step": step, "label": label, "help": meaning}
    return dataclasses.field(default=default, metadata=about)


def option(options: Iterable[str], label: str, meaning: str) -> Any:
    """A setting with named values, of which the first is the default."""
    names = tuple(options)
    return dataclasses.field(default=names[0], metadata={"options": names, "label": label, "help": meaning})


class Quantity(NamedTuple):
    """A parameter that users care about. It is one column of the prior samples."""

    name: str
    unit: str
    column: int


@dataclass(frozen=True)
class Scenario:
    name: ClassVar[str]
    noise_unit: ClassVar[str] = ""
    quantities: ClassVar[tuple[Quantity, ...]]
    questions: ClassVar[dict[str, int]] = {}
    """The questions about one parameter, with its column. `all` is always offered."""
    threshold_range: ClassVar[tuple[float, float] | None] = None
    """Where `above:T` may put its threshold on the first parameter, if it is offered."""
    on_map: ClassVar[bool] = False
    """Whether a position is a pair of coordinates, and the data are arrival times."""
    referee: ClassVar[str] = "quadrature"
    optimiser: ClassVar[str] = "construction"
    """These two are its default estimator, which also judges every design, and its default search."""
    leaves_physics_alone: ClassVar[tuple[str, ...]] = ("noise", "noise_shape", "question")

    noise: float = 1.0
    question: str = "all"
    noise_shape: str = option(
        NOISE_SHAPES, "Noise shape", "Heavy-tailed noise has the same standard deviation, with outliers (Student's t)."
    )

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value, about = getattr(self, field.name), field.metadata
            if "options" in about:
                choice(field.name.replace("_", " "), value, about["options"])
            elif "low" in about:
                object.__setattr__(self, field.name, number(field.name, value, about["low"], about["high"]))
        if number("noise", self.noise) <= 0:
            raise InputError(f"noise must be above zero, not {float(self.noise):g}.")
        object.__setattr__(self, "noise", number("noise", self.noise, 1e-9, 1e9))
        if self.threshold_range and str(self.question).startswith("above:"):
            threshold = number("The threshold of above:T", self.question[6:], *self.threshold_range)
            object.__setattr__(self, "question", f"above:{threshold:.10g}")
        else:
            choice("question", self.question, ["all", *self.questions, *(["above:T"] if self.threshold_range else [])])

    @property
    def settings(self) -> dict[str, Any]:
        """What a user can set: the fields, without any data that the scenario was built from."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self) if not field.kw_only}

    def but(self, /, **settings: Any) -> Self:
        """A copy with other settings."""
        for name in settings:
            choice(f"{self.name} setting", name, self.settings)
        return dataclasses.replace(self, **settings)

    # What a scenario supplies.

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
    def available_samples(self) -> int | None:
        """How many prior samples there are, if it cannot make more."""
        return None

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings that hold for every result."""
        return ()

    def noise_at(self, positions: Array) -> Array:
        return np.full(len(positions), self.noise)

    def cost_at(self, positions: Array) -> Array:
        return np.zeros(len(positions))

    def coordinates(self, positions: Array) -> Array:
        """(positions, dimensions) in metres, for distances between receivers."""
        return np.asarray(positions, float)[:, None]

    def station(self, position: Position) -> str:
        """The name of the station at a position, if there is one."""
        return ""

    def site(self, position: Position) -> dict[str, float]:
        """Where in the world a position lies, if anywhere."""
        return {}

    def misplaced(self, design: Sequence[Position]) -> dict[str, Position]:
        """Each reason why the ground bars some of these positions, with the first of them."""
        return {}

    def log_prior(self) -> Callable[[Array], Array] | None:
        """The exact, normalised log density of all parameters together. Without it, one is fitted to the samples."""
        return None

    def _straightening(self, samples: Array) -> Straightening | None:
        return None

    def parameter_scales(self, parameters: Array) -> Array:
        """The unit in which each parameter counts for the linear A and E criteria."""
        return parameters.std(axis=0)

    def truth_limits(self) -> list[tuple[float, float]]:
        """The range in which each of the `quantities` makes physical sense."""
        assert self.threshold_range
        return [self.threshold_range]

    def position(self, value: Any) -> Position:
        """A user's position, checked."""
        position, low, high = number("A position", value), self.candidates[0], self.candidates[-1]
        # Pages show whole metres, so an end of the line may come back rounded.
        if not low - 0.5 <= position <= high + 0.5:
            raise InputError(
                f"Position {position:,.10g} m is off the line, which runs from {low:,.0f} to {high:,.0f} m."
            )
        return float(np.clip(position, low, high))

    # The same for all.

    def label(self, position: Position) -> str:
        name = self.station(position)
        return f"{name} ({position:z,.0f} m)" if name else f"{position:z,.0f} m"

    def positions(self, values: Any) -> tuple[Position, ...]:
        if isinstance(values, str):
            values = [value.strip() for value in values.split(",")] if values.strip() else []
        if not np.iterable(values):
            raise InputError(f"Positions must be a list of numbers, not {quoted(values)}.")
        return tuple(self.position(value) for value in values)

    def true_model(self, truth: Any) -> Array:
        """All parameters, from a value for each of the `quantities`. Any others take their prior means."""
        values = list(truth) if np.iterable(truth) and not isinstance(truth, str) else [truth]
        if len(values) != len(self.quantities):
            names = " and ".join(quantity.name for quantity in self.quantities)
            raise InputError(f"The truth must give the {names}, not {quoted(truth)}.")
        model = self.parameters(4096, 0).mean(axis=0)
        for quantity, value, limits in zip(self.quantities, values, self.truth_limits(), strict=True):
            model[quantity.column] = number(f"The true {quantity.name}", value, *limits)
        return model

    @property
    def threshold(self) -> float | None:
        return float(self.question[6:]) if self.question.startswith("above:") else None

    @property
    def kind(self) -> QuestionKind:
        return "all" if self.question == "all" else "continuous" if self.threshold is None else "yes-no"

    @property
    def asked(self) -> tuple[Quantity, ...]:
        """The quantities that the question is about."""
        index = self.questions.get(self.question, 0)
        return tuple(each for each in self.quantities if self.kind == "all" or each.column == index)

    def target(self, parameters: Array) -> Array:
        if self.threshold is not None:
            return (parameters[:, :1] > self.threshold).astype(float)
        return parameters if self.kind == "all" else parameters[:, [self.questions[self.question]]]

    @property
    def physics_key(self) -> tuple[Any, ...]:
        names = [field.name for field in dataclasses.fields(self) if field.name not in self.leaves_physics_alone]
        return (type(self), *(getattr(self, name) for name in names))

    def parameters(self, samples: int, seed: int, fresh: bool = False) -> Array:
        """Prior samples. The `fresh` ones are the referee's, which no search has seen."""
        key = (self.physics_key, samples, seed, fresh)
        return _physics.get(key, lambda: self.sample_prior(samples, np.random.default_rng([seed, fresh])))

    def simulate(self, parameters: Array, positions: Array) -> Array:
        """`forward` in pieces that fit the CPU cache."""
        data = np.empty((len(positions), len(parameters)), np.float32)
        size = max(256, 2**15 // max(len(positions), 1))
        for start in range(0, len(parameters) if len(positions) else 0, size):
            progress.report(start / len(parameters), "Simulating data")
            data[:, start : start + size] = self.forward(parameters[start : start + size], positions)
        self.require_finite(data)
        return data

    @staticmethod
    def require_finite(data: Array) -> None:
        if not np.isfinite(data).all():
            raise InputError("These settings give data that are not finite. Bring them closer to real rocks.")

    @staticmethod
    def require_table_fits(samples: int, positions: int) -> None:
        if samples * positions > MAX_CELLS:
            raise InputError(
                f"{samples:,} samples at {positions} positions are too many: "
                f"the limit here is {MAX_CELLS // positions:,} samples."
            )

    def table(self, groups: Iterable[Iterable[Position]], samples: int, seed: int, fresh: bool = False) -> Table:
        """One row for each position in `groups`. Each group's physics is cached by itself."""
        parts = [np.array(list(group), float) for group in groups]
        positions = np.concatenate(parts)
        self.require_table_fits(samples, len(positions))
        parameters = self.parameters(samples, seed, fresh)

        def rows(part: Array) -> Array:
            key = (self.physics_key, samples, seed, fresh, part.tobytes())
            return _physics.get(key, lambda: self.simulate(parameters, part))

        def linearise() -> Linearisation:
            key = (self.physics_key, samples, seed, fresh, positions.tobytes(), "slopes")
            with clock.paused():
                jacobian, covariance = _physics.get(key, lambda: self._slopes(parameters, positions))
            asked = range(len(covariance)) if self.kind == "all" else [self.asked[0].column]
            return Linearisation(jacobian, covariance, list(asked))

        data = [rows(part) for part in parts if len(part)] or [np.empty((0, samples), np.float32)]
        key, asked = (
            (self.physics_key, self.question),
            [each.column for each in self.asked] or [self.questions.get(self.question, 0)],
        )
        return Table(
            data[0] if len(data) == 1 else np.concatenate(data),
            self.noise_at(positions),
            target := self.target(parameters),
            self.kind,
            NOISE_SHAPES[self.noise_shape],
            self.log_prior() if self.kind == "all" and target is parameters else None,
            linearise,
            Simulator(
                key, positions, self.forward, self.sample_prior, self._prior_with_density, asked, self.target, fresh
            ),
        )

    def _prior_with_density(self) -> Prior:
        def build() -> Prior:
            with clock.paused():
                samples = self.sample_prior(PRIOR_SAMPLES, generator(0, "prior"))
                # A subclass that samples differently has outgrown the density that it inherits.
                owner = next(each for each in type(self).__mro__ if vars(each).keys() & {"sample_prior", "log_prior"})
                exact = self.log_prior() if "log_prior" in vars(owner) else None
                if exact is None:
                    return fitted_prior(samples, self.sample_prior)
                return Prior(samples, exact, straightening=self._straightening(samples))

        return _physics.get((self.physics_key, "prior"), build)

    def _slopes(self, parameters: Array, positions: Array) -> tuple[Array, Array]:
        """Central differences over a fiftieth of the prior's spread; and the prior's covariance."""
        scales = self.parameter_scales(parameters)
        points = np.vstack([parameters.mean(axis=0), parameters[:MAX_LINEARISATION_POINTS]])
        low, high = parameters.min(axis=0), parameters.max(axis=0)
        slopes = []
        for index, step in enumerate(np.diag(0.01 * parameters.std(axis=0))):
            ahead, behind = np.minimum(points + step, high), np.maximum(points - step, low)
            change = self.simulate(ahead, positions) - self.simulate(behind, positions)
            slopes.append(change * scales[index] / (ahead - behind)[:, index])
        return np.stack(slopes, axis=-1), np.atleast_2d(np.cov(parameters / scales, rowvar=False))
