"""A user's function as Python sees it: its name, where it stands, what it asks for, and what went
wrong in it.
"""

import difflib
import inspect
import pickle
import sys
import threading
import traceback
from collections.abc import Collection
from pathlib import Path
from typing import Any

import cloudpickle

from bedcore.errors import InputError, quoted
from bedcore.own.sources import is_users

_pickling = threading.Lock()


class CodeError(InputError):
    """A mistake in a user's code. Its message says where already."""


def suggestion(name: str, names: Collection[str]) -> str:
    """A sentence with the likeliest of the `names` that a misspelt one stands for, or nothing."""
    by_lower = {each.lower(): each for each in names}
    close = difflib.get_close_matches(str(name).lower(), list(by_lower), 1)
    return f" Did you mean {by_lower[close[0]]}?" if close else ""


def line_of(error: BaseException, within: Path | None = None) -> str:
    """Such as "mogi.py, line 9": the last of the user's lines that led to the `error`.

    Empty if there is none.

    Any line `within` that folder counts as the user's.
    """
    frames = list(traceback.extract_tb(error.__traceback__))
    frames = [
        frame
        for frame in frames
        if is_users(frame.filename) or Path(frame.filename).parent == within
    ]
    # Libraries make some of their code from text, or in Cython. Such a frame has no line that can
    # be shown.
    frames = [frame for frame in frames if frame.line] or frames
    return f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}" if frames else ""


def in_words(error: BaseException) -> str:
    """Its kind and its own message, on one line."""
    message = " ".join(str(error).split())
    return (
        f"{type(error).__name__}: {message[:300].rstrip('.')}" if message else type(error).__name__
    )


def _innermost(function: Any) -> Any:
    """The function that the user wrote, inside any decorators, partials or callable object."""
    for _ in range(20):
        inner = next(
            (
                getattr(function, key)
                for key in ("__wrapped__", "func", "pyfunc")
                if hasattr(function, key)
            ),
            None,
        )
        if not callable(inner):
            break
        function = inner
    return function if hasattr(function, "__code__") else function.__call__


class Code:
    """`role` says what the function is for, as in "the noise", for when it has no name."""

    def __init__(self, function: Any, role: str) -> None:
        if not callable(function):
            raise InputError(f"{role.capitalize()} must be a function, not {quoted(function)}.")
        self.function, self._role = function, role
        inner = _innermost(function)
        self.name = (
            getattr(inner, "__qualname__", "").rpartition("<locals>.")[2].removesuffix(".__call__")
        )
        self.name = self.name if self.name and "<" not in self.name else role
        code = getattr(inner, "__code__", None)
        where = f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
        self.title = self.name + where
        """Such as "displacement (mogi.py, line 8)"."""

    def __reduce__(self) -> tuple[Any, ...]:
        """By value, so that a worker on another computer needs none of the user's files."""
        with _pickling:
            own = [
                each
                for each in list(sys.modules.values())
                if is_users(vars(each).get("__file__") if each else None)
            ]
            unregistered = sys.modules.copy().keys() - cloudpickle.list_registry_pickle_by_value()
            added = [each for each in dict.fromkeys(own) if each.__name__ in unregistered]
            try:
                for module in added:
                    cloudpickle.register_pickle_by_value(module)
                return _unpickled, (cloudpickle.dumps(self.function), self._role)
            except Exception as error:  # Objects refuse in many ways.
                raise self.mistake(
                    f"cannot be sent to other processes ({in_words(error)}). Use one worker."
                ) from None
            finally:
                for name in {module.__name__ for module in added}:
                    cloudpickle.unregister_pickle_by_value(sys.modules[name])

    def mistake(self, what: str) -> CodeError:
        """An error to raise, whose message is the function's title and then `what`."""
        return CodeError(f"{self.title} {what}")

    def failure(self, error: BaseException, remedy: str = "") -> CodeError:
        """An error to raise for an exception in it."""
        where = line_of(error)
        if "bitwise_xor" in str(error) or "for ^" in str(error):
            remedy = " In Python a power is written **, and not ^."
        subject = f"{self.name} failed in {where}" if where else f"{self.title} failed"
        return CodeError(f"{subject}, with {in_words(error)}.{remedy}")

    def takes(self, offered: Collection[str]) -> list[str]:
        """Those of the names on offer that it asks for. It may need no others."""
        try:
            parameters = inspect.signature(self.function).parameters.values()
        except (TypeError, ValueError):
            raise self.mistake(
                "does not say what it takes. Wrap it in a function with named arguments."
            ) from None
        named = [
            each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        ]
        unused = [name for name in offered if name not in [each.name for each in named]]
        for each in named:
            if each.kind == each.POSITIONAL_ONLY and each.default is each.empty:
                raise self.mistake(
                    f"takes {each.name} by position only, but it is called with keywords."
                )
            if each.name not in offered and each.default is each.empty:
                choices = (
                    f"It can be given: {', '.join(offered)}."
                    if offered
                    else "There are no sliders to give it."
                )
                raise self.mistake(
                    f"takes {each.name}, which is unknown.{suggestion(each.name, unused)} {choices}"
                )
        takes_any = any(each.kind == each.VAR_KEYWORD for each in parameters)
        return [name for name in offered if takes_any or name not in unused]


def _unpickled(content: bytes, role: str) -> Code:
    return Code(pickle.loads(content), role)
