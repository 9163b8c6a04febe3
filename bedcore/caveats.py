"""Warnings as values: what was found, what it bears on, and what the user can do about it."""

from collections.abc import Iterable
from enum import IntEnum
from string import Template
from typing import Self


class Concern(IntEnum):
    """What a warning bears on. A report gives its warnings in this order."""

    ANSWER = 0
    """The design breaks a rule, or the model makes it look better than it is."""
    METHOD = 1
    """The figures could not be computed well."""
    INPUTS = 2
    """Something in the user's files was guessed at or left out."""


class Caveat(str):
    """A warning. As text it is "source: finding advice", which is what a script and the JSON get.

    No code reads that text. Whatever must tell warnings apart uses their attributes, or a subclass.
    """

    finding: str
    """What was found.

    It may hold $receiver or $receivers, which become the scenario's own word for them.
    """
    advice: str
    """What to do about it.

    It is for whoever has the controls, and is left out of a report for other readers.
    """
    concern: Concern
    source: str
    """The name of the file or the estimator that it is about, if any."""
    topic: str
    """Shared by warnings that differ only in their figures, of which a result keeps the last."""
    for_readers: str
    """The finding as a sentence of its own, with no advice and no jargon."""
    _plain: str

    def __new__(
        cls,
        finding: str,
        advice: str = "",
        *,
        concern: Concern = Concern.ANSWER,
        source: str = "",
        topic: str = "",
        plain: str = "",
        nouns: tuple[str, str] = ("receiver", "receivers"),
    ) -> Self:
        """`plain` stands in for the finding where the reader is no specialist."""

        def filled(template: str) -> str:
            return Template(template).safe_substitute(receiver=nouns[0], receivers=nouns[1])

        signed = f"{source}: {finding}" if source else finding
        caveat = super().__new__(cls, filled(f"{signed} {advice}".strip()))
        caveat.finding = finding
        caveat.advice = advice
        caveat.concern = concern
        caveat.source = source
        caveat.topic = topic or finding
        caveat._plain = plain
        caveat.for_readers = filled(plain or signed)
        return caveat

    def worded(self, noun: str, nouns: str) -> "Caveat":
        """With these words for a receiver and for several."""
        if "$receiver" not in self.finding + self.advice + self._plain:
            return self
        return Caveat(
            self.finding,
            self.advice,
            concern=self.concern,
            source=self.source,
            topic=self.topic,
            plain=self._plain,
            nouns=(noun, nouns),
        )


def of_method(
    name: str, finding: str, advice: str = "", topic: str = "", plain: str = ""
) -> Caveat:
    """A warning from the estimator or optimiser of this `name`.

    Its `finding` starts in lower case.
    """
    for_readers = plain or f"In this calculation, {finding}"
    if not name:  # Several estimators share the step that warns.
        finding = finding[0].upper() + finding[1:]
    return Caveat(
        finding, advice, concern=Concern.METHOD, source=name, topic=topic, plain=for_readers
    )


def of_inputs(finding: str, advice: str = "", source: str = "") -> Caveat:
    """A warning about the user's files.

    The `source` is the name of the file, if it is about just one.
    """
    return Caveat(finding, advice, concern=Concern.INPUTS, source=source)


def distinct(warnings: Iterable[str]) -> tuple[Caveat, ...]:
    """One on each topic, with those that bear on the answer first.

    A sensor or an estimator that someone has added may warn in plain text. That is taken to bear on
    the answer.
    """
    caveats = (each if isinstance(each, Caveat) else Caveat(each) for each in warnings)
    by_topic = {(each.source, each.topic): each for each in caveats}
    return tuple(sorted(by_topic.values(), key=lambda each: each.concern))
