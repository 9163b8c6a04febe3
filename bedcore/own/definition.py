"""All that a user passes to `bedcore.problem`, checked. The settings are in `scenario`."""

import copy
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, choice, number, quoted, whole
from bedcore.own.code import Code, CodeError, suggestion
from bedcore.own.function import UNNAMED, Arguments, Function, Vectorised
from bedcore.own.priors import OwnPrior, prior_of
from bedcore.own.sliders import Slider
from bedcore.own.sources import Stamp
from bedcore.own.spaces import OwnSpace
from bedcore.own.tables import Asked
from bedcore.own.watch import Watch
from bedcore.plan import MAX_RECEIVERS
from bedcore.runtime.memo import Memo

Values = tuple[tuple[str, float], ...]
"""Sliders' names, each with its value."""
RESERVED = (
    *(
        "noise",
        "noise_shape",
        "question",
        "estimator",
        "samples",
        "seed",
        "effort",
        "components",
        "width",
        "existing",
    ),
    *(
        "optimiser",
        "exclude",
        "spacing",
        "receivers",
        "scenario",
        "design",
        "fixed",
        "truth",
        "view",
        "sensors",
    ),
    *("budget", "other", "policy", "estimators", "budgets", "seeds", "out", "workers", "scheduler"),
)
"""The public functions' own keywords.

A slider is passed to them by its name, so it cannot have one of these.
"""
_priors = Memo(megabytes=20)


def lattice(count: int, dimensions: int) -> Array:
    """(count, dimensions) in the unit cube, as a Kronecker sequence: multiples of irrational steps,
    modulo 1.

    The constants are arbitrary, but stored studies depend on these very points.
    """
    return (np.outer(np.arange(1, count + 1), np.sqrt(np.arange(dimensions) * 4 + 2.1)) + 0.37) % 1


@dataclass(frozen=True)
class Words:
    """How a problem is spoken of. None of it changes a number."""

    name: str
    title: str
    description: str
    titles: Mapping[str, str]
    units: Mapping[str, str]
    path: str = ""
    """Of the file that it was loaded from."""

    def title_of(self, name: str) -> str:
        """Of a parameter, channel, slider, question or axis."""
        return self.titles.get(name) or name.replace("_", " ")


def _named(what: str, given: Any) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(
        isinstance(name, str) and name.strip() for name in given
    ):
        raise InputError(f"{what} must be a dict with names as its keys, not {quoted(given)}.")
    return dict(given)


def _require_known(what: str, names: Iterable[Any], known: Iterable[str]) -> None:
    choices = list(known)
    for name in names:
        if name not in choices:
            raise InputError(
                f"{what} names {quoted(name)}, which is unknown.{suggestion(name, choices)} "
                f"Choose from: {', '.join(choices)}."
            )


def _sliders(given: Any) -> dict[str, Slider]:
    sliders = _named("sliders", given)
    for name, slider in sliders.items():
        if not isinstance(slider, Slider):
            raise InputError(
                f"The slider {name} must be bedcore.Slider(value, low, high), not {quoted(slider)}."
            )
        if name in RESERVED or not name.isidentifier():
            why = (
                "bedcore has a setting of that name"
                if name in RESERVED
                else "no function could take it by name"
            )
            raise InputError(f"A slider cannot be called {quoted(name)}: {why}.")
    return sliders


def _level(name: str, value: Any) -> float:
    if (level := number(name, value)) <= 0:
        raise InputError(
            f"{name} must be above zero, not {level:g}. With no noise, any reading would tell "
            "everything."
        )
    return level


class Definition:
    """It is equal only to its own copies, so a problem that is defined again shares no cached
    result with the last.
    """

    def __init__(
        self,
        forward: Any,
        prior: Any,
        space: Any,
        noise: Any,
        offset: Any,
        sliders: Any,
        questions: Any,
        vectorised: Vectorised,
        receivers: int,
        words: Words,
    ) -> None:
        sliders = _sliders(sliders)
        self._arguments = (
            forward,
            prior,
            space,
            noise,
            offset,
            sliders,
            questions,
            vectorised,
            receivers,
        )
        self._dicts = [
            (each, dict(each)) for each in (noise, questions) if isinstance(each, Mapping)
        ]
        """The user's dicts of noises and questions, each with a copy of what it held."""
        self._latest = [self]
        """The definition that `current` last made. Its copies share this list."""
        if not isinstance(space, OwnSpace):
            raise InputError(
                f"space must be a bedcore.Line, bedcore.Map or bedcore.Sites, not {quoted(space)}."
            )
        if vectorised not in (True, False, "places"):
            raise InputError(
                f'vectorised must be True, False or "places", not {quoted(vectorised)}.'
            )
        self.token = uuid.uuid4().hex
        self.words = words
        self._vectorised = vectorised if vectorised == "places" else bool(vectorised)
        self.receivers = whole("receivers", receivers, 1, MAX_RECEIVERS)
        self._asked = Asked.by([forward, noise, questions], words.units)
        self.space = space.in_unit(words.units.get("x", "")).offering(self._asked)
        self.sliders: dict[str, Slider] = sliders
        self._prior = Code(prior, "the prior") if callable(prior) else copy.copy(prior)
        self._prior_takes = self._prior.takes(self.sliders) if isinstance(self._prior, Code) else []
        self.parameters: tuple[str, ...] = ()
        self._prior_watch = Watch(prior)
        with self._prior_watch.first_run():
            self.parameters = self.prior(self.starting_values).names
        self._require_distinct_names()
        self.forward = self._function(forward, "the forward function")
        self.channels = self.forward.channels
        self.words = self._with_channel_title(words)
        self.noise = self._noise(noise)
        """For each channel, a standard deviation or the function that gives it."""
        self.noise_level = None if isinstance(noise, Mapping) or callable(noise) else float(noise)
        """If it is one number. The setting `noise` then replaces it, and is otherwise a factor."""
        self.offsets = self._offsets(offset)
        self.questions = {
            name: self.question(name, each) for name, each in _named("questions", questions).items()
        }
        """Each is some parameters, or a function of them."""
        self._require_all_used()
        self._require_words_known()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Definition) and self.token == other.token

    def __hash__(self) -> int:
        return hash(self.token)

    def __getstate__(self) -> dict[str, Any]:
        """A worker gets the functions through `Code`, and never defines the problem again."""
        return vars(self) | {"_arguments": None, "_dicts": [], "_latest": []}

    def current(self) -> "Definition":
        """Itself; or a new one if a part has changed, as when a notebook sets a variable that it
        reads.
        """
        if not self._latest:
            return self
        if self._latest[0]._has_changed():
            self._latest[0] = Definition(*self._arguments, self.words)
        if self._latest[0] == self:
            return self
        return self._latest[0].but(words=self.words, _latest=self._latest)

    def _has_changed(self) -> bool:
        if any(given != held for given, held in self._dicts) or any(
            each.has_changed() for each in self.watches
        ):
            return True
        return not all(each.repeats() for each in self.functions)

    @property
    def watches(self) -> list[Watch]:
        """Over the prior and each function."""
        return [self._prior_watch, *(each.watch for each in self.functions)]

    @property
    def files(self) -> set[Stamp]:
        """Those that the prior and the functions have read so far, or that they name."""
        return {each for watch in self.watches for each in watch.files}

    def but(self, **attributes: Any) -> Self:
        """A copy that shares this one's cached results, so the physics and the prior must stay as
        they are.
        """
        other = object.__new__(type(self))
        vars(other).update(vars(self) | attributes)
        return other

    @property
    def functions(self) -> list[Function]:
        """The forward function, and those of the noise and the questions."""
        parts = [self.forward, *self.noise.values(), *self.questions.values()]
        return list(dict.fromkeys(each for each in parts if isinstance(each, Function)))

    @property
    def starting_values(self) -> Values:
        """Of the sliders."""
        return tuple((name, slider.value) for name, slider in self.sliders.items())

    def prior_key(self, values: Values) -> tuple[Any, ...]:
        """Equal where the prior is."""
        return self.token, tuple(each for each in values if each[0] in self._prior_takes)

    def prior(self, values: Values) -> OwnPrior:
        """With the sliders at these `values`."""
        key = self.prior_key(values)

        def made() -> OwnPrior:
            with self._prior_watch.log.listening():
                return self._new_prior(dict(key[1]))

        return _priors.get(key, made)

    def _new_prior(self, sliders: dict[str, float]) -> OwnPrior:
        if not isinstance(code := self._prior, Code):
            return prior_of(code, self._asked)
        try:
            given = code.function(**sliders)
        except (Exception, SystemExit) as error:
            raise code.failure(error) from error
        try:
            prior = prior_of(given, self._asked)
        except InputError as error:
            at = "".join(f" when {name} is {value:g}" for name, value in sliders.items())
            raise code.mistake(f"gives no usable prior{at}. {error}") from None
        if self.parameters and prior.names != self.parameters:
            raise code.mistake(
                "must give the same parameters, in the same order, whatever the sliders."
            )
        return prior

    def arguments(
        self, values: Values, parameters: Array, positions: Array | None = None
    ) -> Arguments:
        """All that a function may ask for, from `parameters` (samples, parameters) and any
        `positions`.
        """
        places = {} if positions is None else self.space.keywords(positions)
        of_places = {name: each[:, None] for name, each in places.items()}
        of_samples = {
            name: each[None] for name, each in zip(self.parameters, parameters.T, strict=True)
        }
        return of_places | of_samples | dict(values)

    def _function(self, function: Any, role: str, with_places: bool = True) -> Function:
        """Tried on three samples at two places.

        With unequal counts, a result of the wrong shape cannot pass.
        """
        candidates, values = self.space.candidates, self.starting_values
        positions = (
            candidates[[len(candidates) * 3 // 8, len(candidates) * 5 // 7]]
            if with_places
            else None
        )
        trial = self.arguments(
            values, self.prior(values).at(lattice(3, len(self.parameters))), positions
        )
        return Function(Code(function, role), trial, self._vectorised)

    def _require_distinct_names(self) -> None:
        places = list(self.space.keywords(self.space.candidates[:1]))
        names = [*places, *self.parameters, *self.sliders, "all"]
        for name in (each for each in names if names.count(each) > 1):
            other = (
                "the place"
                if name in places
                else "the question all"
                if name == "all"
                else "a parameter"
            )
            raise InputError(
                f"{name} is the name of {other} already. Give the parameter or slider another."
            )

    def _noise(self, noise: Any) -> dict[str, float | Function]:
        if callable(noise):
            function = self._function(noise, "the noise")
            if function.channels != (UNNAMED,) and set(function.channels) != set(self.channels):
                found = ", ".join(function.channels)
                needed = ", ".join(self.channels)
                raise function.code.mistake(f"returns {found}, but the channels are {needed}.")
            return dict.fromkeys(self.channels, function)
        source = self.forward.code.title
        if not isinstance(noise, Mapping):
            return dict.fromkeys(self.channels, _level(f"The noise of {source}", noise))
        _require_known(f"The noise of {source}", noise, self.channels)
        levels: dict[str, float | Function] = {}
        for channel in self.channels:
            if channel not in noise:
                raise CodeError(
                    f"{source} returns the channel {channel}, but noise has no entry for it."
                )
            each = noise[channel]
            if callable(each):
                levels[channel] = function = self._function(each, f"the noise of {channel}")
                if function.channels != (UNNAMED,):
                    raise function.code.mistake(
                        "returns a dict, but it is the noise of one channel."
                    )
            else:
                levels[channel] = _level(f"The noise of {channel}, which {source} returns,", each)
        return levels

    def _offsets(self, offset: Any) -> tuple[tuple[str, ...], ...]:
        """A list of channels shares one constant. A list of such lists has one for each."""
        if offset is None or isinstance(offset, bool | np.bool_):
            return (self.channels,) if offset else ()
        listed = (
            [offset]
            if isinstance(offset, str)
            else list(offset)
            if np.iterable(offset)
            else [offset]
        )
        is_nested = any(isinstance(each, list | tuple) for each in listed)
        groups = (
            [tuple(each) if isinstance(each, list | tuple) else (each,) for each in listed]
            if is_nested
            else [tuple(listed)]
        )
        members = [channel for group in groups for channel in group]
        _require_known("offset", members, self.channels)
        if len(set(members)) < len(members):
            raise InputError(
                "offset names a channel twice. Each can have only one unknown constant."
            )
        return tuple(filter(None, groups))

    def columns(self, names: str | Iterable[str]) -> tuple[int, ...]:
        """Of the parameters in a list, or in text with commas between, in the prior's order."""
        listed = (
            [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)
        )
        if not listed:
            raise InputError("A question needs at least one parameter.")
        for name in listed:
            choice("parameter", name, self.parameters)
        return tuple(sorted({self.parameters.index(name) for name in listed}))

    def question(self, name: str, given: Any) -> tuple[int, ...] | Function:
        """From a function of the parameters, or some of their names."""
        if name in ("all", "above", *self.parameters) or "," in name or name.startswith("above:"):
            raise InputError(
                f"A question of your own cannot be called {quoted(name)}. Give it another name."
            )
        if isinstance(given, str | list | tuple):
            return self.columns(given)
        function = self._function(given, f"the question {name}", with_places=False)
        if function.channels != (UNNAMED,):
            raise function.code.mistake(
                "returns a dict, but a question has one answer: a number, or a yes or no."
            )
        if not set(function.names) & set(self.parameters):
            raise function.code.mistake(
                f"takes no parameter. It can be given: {', '.join(self.parameters)}."
            )
        return function

    def _require_all_used(self) -> None:
        """A name that nothing takes is most likely misspelt, as an argument that has a default."""
        taken = {name for function in self.functions for name in function.names}
        taken.update(self._prior_takes)
        axes = "xy"[: self.space.dimensions] if self.space.continuous else ""
        kinds = {
            "the place": axes,
            "the prior's parameter": self.parameters,
            "the slider": self.sliders,
        }
        for kind, names in kinds.items():
            for name in (each for each in names if each not in taken):
                raise self.forward.code.mistake(
                    f"does not take {kind} {name}, and nothing else does. Check its name."
                )

    def _require_words_known(self) -> None:
        named = [*self.parameters, *self.channels, *self.sliders, *self.questions]
        known = dict.fromkeys([*"xy"[: self.space.dimensions], *named, UNNAMED])
        _require_known("units", self.words.units, known)
        _require_known("titles", self.words.titles, [*known, "receiver", "receivers"])
        self._require_units_shown()
        titles = [self.words.title_of(name) for name in (*self.parameters, *self.questions)]
        for title in (each for each in titles if titles.count(each) > 1):
            raise InputError(
                f"Two parameters or questions have the title {quoted(title)}. Give each its own."
            )

    def _require_units_shown(self) -> None:
        units = self.words.units
        if self.space.dimensions == 2 and units.get("y") and units["y"] != units.get("x", ""):
            raise InputError(
                f"units gives y the unit {quoted(units['y'])}, but distances on a map need one "
                "unit for x and y. Give x the same. If the two differ, leave both out of units, "
                "and put each unit in its axis's title."
            )
        if (
            units.get(UNNAMED)
            and UNNAMED not in self.channels
            and all(map(units.get, self.channels))
        ):
            raise InputError(
                "units gives each channel its own unit, so that of data has no use. Leave it out."
            )
        for name, question in self.questions.items():
            if (
                units.get(name)
                and isinstance(question, tuple)
                and name not in (*self.channels, *self.sliders)
            ):
                raise InputError(
                    f"The question {name} lists parameters, which have their own units. Give it "
                    "none."
                )

    def _with_channel_title(self, words: Words) -> Words:
        """If there is only one channel, the title of the data is that channel's."""
        channel = self.channels[0]
        title = words.titles.get(UNNAMED)
        if len(self.channels) > 1 or not title:
            return words
        if words.titles.get(channel, title) != title:
            raise InputError(
                f"titles names both data and their only channel, {channel}. Give one title."
            )
        return replace(words, titles={**words.titles, channel: title})


def words_of(name: str, title: Any, description: Any, titles: Any, units: Any) -> Words:
    """From the user's values, as text."""
    titles = {key: str(text or "").strip() for key, text in _named("titles", titles).items()}
    units = {key: str(text or "").strip() for key, text in _named("units", units).items()}
    return Words(name, " ".join(str(title or "").split()), str(description or ""), titles, units)
