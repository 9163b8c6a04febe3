"""Calling a user's function of places and parameters, and checking what it gives.

Places are passed as a column and parameters as a row, so a result has the shape (places, samples).
NumPy is fastest along the last axis, and there are usually far more samples than places.
"""

import math
import time
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.errors import quoted
from bedcore.own.code import Code, CodeError, line_of
from bedcore.own.fingerprints import fingerprint
from bedcore.own.priors import NoValueError
from bedcore.own.saving import Saved
from bedcore.own.watch import Watch

Arguments = Mapping[str, Array | float]
"""By name: places as (places, 1), parameters as (1, samples), and sliders as floats."""
Vectorised = bool | Literal["places"]
UNNAMED = "data"
"""The one channel of a function that returns an array."""
PIECE = 0.5
"""Seconds of work between reports, for a slow function."""
SWITCH = (
    "Write it with NumPy, so that each element is worked out by itself, or pass vectorised=False "
    "to bedcore.problem."
)


def _size(arguments: Arguments) -> tuple[int, int]:
    places, samples = zip(
        (1, 1),
        *(each.shape for each in arguments.values() if not isinstance(each, float)),
        strict=True,
    )
    return max(places), max(samples)


def _part(arguments: Arguments, places: slice, samples: slice) -> dict[str, Any]:
    def cut(values: Array) -> Array:
        return values[
            places if values.shape[0] > 1 else slice(None),
            samples if values.shape[1] > 1 else slice(None),
        ]

    return {
        name: each if isinstance(each, float) else cut(each) for name, each in arguments.items()
    }


def _at(arguments: Arguments, place: int, sample: int) -> dict[str, Any]:
    return _part(arguments, slice(place, place + 1), slice(sample, sample + 1))


def _scalars(arguments: Arguments) -> dict[str, float]:
    return {name: np.asarray(each).item() for name, each in arguments.items()}


def _listed(arguments: Arguments) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in _scalars(arguments).items())


def _culprit(arguments: Arguments, is_bad: Array) -> str:
    """Such as "when depth is -0.2 or less", if one argument's value alone tells the bad results
    from the rest.
    """
    if is_bad.all():
        return "for every value that was tried"
    for name, each in arguments.items():
        values = np.broadcast_to(each, is_bad.shape)
        bad, good = values[is_bad], values[~is_bad]
        if not np.ptp(bad) and bad[0] not in good:
            return f"when {name} is {bad[0]:.6g}"
        if bad.max() < good.min():
            return f"when {name} is {bad.max():.3g} or less"
        if bad.min() > good.max():
            return f"when {name} is {bad.min():.3g} or more"
    return f"for {max(is_bad.mean(), 0.01):.0%} of the values that were tried"


class Function:
    """It gives (channels, places, samples). An axis that no argument spans has the length 1."""

    def __init__(self, code: Code, trial: Arguments, vectorised: Vectorised) -> None:
        """`trial` holds all that it may ask for, at a few places and samples.

        It is tried on those at once.
        """
        self.code, self._vectorised = code, vectorised
        self.names = code.takes(trial)
        self.channels: tuple[str, ...] = ()
        self._trial = trial = {name: trial[name] for name in self.names}
        self.watch = Watch(code.function)
        with self.watch.first_run():
            began = time.monotonic()
            whole = self._first_try()
            self.seconds_a_value = (time.monotonic() - began) / whole[0].size
            """As last measured. A small call overstates it."""
            self.require(np.isfinite(whole), whole, trial)
            began = time.monotonic()
            self._known = self._once(_at(trial, 0, 0))
            self._overhead = time.monotonic() - began
            self._require_elementwise(whole)
        self._fingerprint = fingerprint(
            self.watch.origin, self.watch.files, vectorised, whole
        ).digest
        self._saved: Saved | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_saved": None}

    def _first_try(self) -> Array:
        try:
            return self._once(self._trial)
        except CodeError as error:
            cause = error.__cause__
            if self._vectorised is not False and cause and self._works_on_scalars():
                raise self.code.failure(
                    cause, f" It is not vectorised: it works only on single numbers. {SWITCH}"
                ) from cause
            raise

    def _works_on_scalars(self) -> bool:
        """At every place and sample of the trial, so that a failure for some values is not mistaken
        for this.
        """
        try:
            for place, sample in np.ndindex(_size(self._trial)):
                self._called(_scalars(_at(self._trial, place, sample)))
        except CodeError:
            return False
        return True

    def _require_elementwise(self, whole: Array) -> None:
        """A result must depend on its own place and parameters, and on nothing else."""
        if not self.repeats():
            raise self.code.mistake(
                "gives other values each time that it is called. Leave random errors to noise=."
            )
        if self._vectorised is False:
            return
        places, samples = _size(self._trial)
        last = self._once(_at(self._trial, places - 1, samples - 1))
        for alone, together in ((self._known, whole[:, :1, :1]), (last, whole[:, -1:, -1:])):
            # Loosely, since a solver may stop sooner for one value than for many.
            if not np.allclose(alone, together, rtol=1e-3, atol=1e-4 * np.abs(whole).max()):
                raise self.code.mistake(
                    "is not vectorised: a value changes when others are asked for with it, as "
                    f"after a sum, a mean or a maximum over a whole array. {SWITCH}"
                )

    def repeats(self) -> bool:
        """Whether it gives its first value again.

        That may show a change where no watch can look, as in a library.
        """
        return np.allclose(self._once(_at(self._trial, 0, 0)), self._known, rtol=1e-9, atol=0)

    def _called(self, arguments: Mapping[str, Any]) -> Any:
        try:
            with np.errstate(all="ignore"):
                return self.code.function(**arguments)
        except (Exception, SystemExit) as error:
            is_one = all(isinstance(each, float) for each in arguments.values())
            raise self.code.failure(
                error, f" That was at {_listed(arguments)}." if is_one and arguments else ""
            ) from error

    def _channels_of(self, result: Any) -> list[Any]:
        named = result if isinstance(result, Mapping) else {UNNAMED: result}
        if isinstance(result, tuple):
            raise self.code.mistake(
                'returns a tuple. For several channels, return a dict such as {"up": …, "east": …}.'
            )
        if not named or not all(isinstance(name, str) for name in named):
            raise self.code.mistake(
                f"returns {quoted(result)}. The keys of a dict must be the names of its channels."
            )
        self.channels = self.channels or tuple(named)
        if named.keys() != set(self.channels):
            raise self.code.mistake(
                f"returns {', '.join(named)}, where it first returned {', '.join(self.channels)}."
            )
        return [named[name] for name in self.channels]

    def _numbers(self, value: Any, shape: tuple[int, ...]) -> Array:
        """One channel of a result, as floats that broadcast to this `shape`."""
        if value is None:
            raise self.code.mistake("returns nothing. Has it a return line?")
        try:
            values = np.asarray(value.filled(np.nan) if np.ma.isMaskedArray(value) else value)
            if values.dtype.kind == "c":
                raise self.code.mistake(
                    "returns complex numbers. Return their two parts as two channels of a dict."
                )
            values = values.astype(float, copy=False)
        except CodeError:
            raise
        except (TypeError, ValueError, RuntimeError):
            raise self.code.mistake(f"returns {quoted(value)}, where numbers are needed.") from None
        if values.shape == shape:
            return values
        fits = values.ndim == len(shape) and all(
            n in (1, m) for n, m in zip(values.shape, shape, strict=True)
        )
        if fits or not values.ndim:
            return values
        if values.size == 1 == math.prod(shape):
            return values.reshape(shape)
        remedy = "Return one value for each element, or a dict for several channels."
        if self._vectorised is True:
            remedy += " If it cannot take arrays, pass vectorised=False to bedcore.problem."
        raise self.code.mistake(
            f"returns the wrong shape, {values.shape}, for arguments that broadcast to {shape}. "
            f"{remedy}"
        )

    def _filled(self, arguments: Mapping[str, Any], shape: tuple[int, ...]) -> Array:
        """(channels, *shape), from one call."""
        channels = self._channels_of(self._called(arguments))
        result = np.empty((len(channels), *shape))
        for index, values in enumerate(channels):
            result[index] = self._numbers(values, shape)
        return result

    def _once(self, arguments: Arguments) -> Array:
        """In as few calls as it can take. It gets copies, which it is free to change."""
        places, samples = _size(arguments)
        if self._vectorised is True:
            return self._filled(
                {
                    name: each if isinstance(each, float) else each.copy()
                    for name, each in arguments.items()
                },
                (places, samples),
            )
        columns = {
            name: np.broadcast_to(each, (places, samples)) for name, each in arguments.items()
        }
        if self._vectorised == "places" and (
            of_place := [name for name in columns if name in self.place_names]
        ):
            return self._by_sample(columns, of_place)
        rows = (
            zip(*(each.ravel().tolist() for each in columns.values()), strict=True)
            if columns
            else [()]
        )
        results = [self._called(dict(zip(columns, row, strict=True))) for row in rows]
        if self.channels == (UNNAMED,) and all(isinstance(each, float) for each in results):
            # The usual, quick case.
            return np.reshape(results, (1, places, samples))
        by_call = [
            [self._numbers(value, ()) for value in self._channels_of(each)] for each in results
        ]
        return np.transpose(by_call).reshape(-1, places, samples)

    def _by_sample(self, columns: Mapping[str, Array], of_place: list[str]) -> Array:
        """One call for each sample.

        Solvers need their places in rising order and without repeats, so they get that.
        """
        places = np.column_stack([columns[name][:, 0] for name in of_place])
        distinct, rows = np.unique(places, axis=0, return_inverse=True)
        results = []
        for sample in range(columns[of_place[0]].shape[1]):
            given: dict[str, Any] = {name: float(each[0, sample]) for name, each in columns.items()}
            given |= dict(zip(of_place, distinct.T.copy(), strict=True))
            results.append(self._filled(given, (len(distinct),)))
        return np.stack(results, axis=2)[:, rows]

    @property
    def place_names(self) -> list[str]:
        """Those of its arguments that belong to a place."""
        return [
            name
            for name, each in self._trial.items()
            if isinstance(each, np.ndarray) and each.shape[1] == 1
        ]

    def _in_pieces(self, arguments: Arguments) -> Array:
        """Each takes about `PIECE` seconds, so that progress is shown and the work can be
        stopped.
        """
        places, samples = _size(arguments)
        pieces = []
        done = 0
        while done < samples:
            # Longer pieces for a function that is slow to start, whatever it is asked for.
            count = math.ceil(
                max(PIECE, 10 * self._overhead) / (self.seconds_a_value * places + 1e-12)
            )
            began = time.monotonic()
            piece = (
                _part(arguments, slice(None), slice(done, done + count))
                if count < samples or done
                else arguments
            )
            with self.watch.log.listening():
                pieces.append(self._once(piece))
            seconds = time.monotonic() - began
            done = done + count
            self.seconds_a_value = seconds / pieces[-1][0].size
            if seconds > PIECE / 10:
                progress.report(done / samples, f"Running {self.code.name}", is_slow=True)
        result = pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=2)
        self.require(np.isfinite(result), result, arguments)
        return result

    def __call__(self, offered: Arguments) -> Array:
        """For those of the arguments on offer that it takes."""
        arguments = {name: offered[name] for name in self.names}
        self._saved = self._saved or Saved(self._fingerprint, self.watch)
        return self._saved.get(_size(arguments), arguments, lambda: self._in_pieces(arguments))

    def _where_it_arises(self, arguments: Arguments) -> str:
        """The line at which NumPy first meets NaN or infinity, for these single values."""
        if self._vectorised is not True:
            return ""
        try:
            with np.errstate(invalid="raise", divide="raise", over="raise"):
                self.code.function(**arguments)
        except FloatingPointError as error:
            return f" It arises in {where} ({error})." if (where := line_of(error)) else ""
        except (Exception, SystemExit):
            pass
        return ""

    def require(self, is_good: Array, result: Array, offered: Arguments, remedy: str = "") -> None:
        """Refuses a `result` that is not good everywhere, and says for which values.

        By default it is not finite.
        """
        if is_good.all():
            return
        arguments = {name: offered[name] for name in self.names}
        channel, place, sample = np.argwhere(~is_good)[0]
        value = result[channel, place, sample]
        example = _at(arguments, place, sample)
        what = (
            "NaN"
            if np.isnan(value)
            else "infinity"
            if np.isinf(value)
            else "zero"
            if not value
            else f"{value:.3g}"
        )
        if len(self.channels) > 1:
            what += f" for {self.channels[channel]}"
        if not remedy:
            remedy = (
                self._where_it_arises(example)
                + " Mend it, or narrow the prior or the space to leave those out."
            )
        instance = f", such as at {_listed(example)}" if example else ""
        culprit = _culprit(arguments, ~is_good[channel])
        error = NoValueError(
            f"{self.code.title} gives {what} {culprit}{instance}. {remedy.strip()}"
        )
        error.samples = np.asarray(~is_good.all(axis=(0, 1)))
        raise error
