"""What a user's code depends on, so that a result is never taken for that of other code."""

import dis
import functools
import hashlib
import importlib.util
import os
import site
import sys
import sysconfig
import types
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np

_LIBRARIES = tuple(
    str(Path(folder)) + os.sep
    for folder in (
        *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
        *site.getsitepackages(),
        site.getusersitepackages(),
        str(Path(__file__).parents[1]),
    )
)
_NOT_DATA = ("/proc/", "/sys/", "/dev/")
"""What libraries read of the machine itself, which changes all the time."""
_opened: ContextVar[tuple[list[tuple[Any, int]], ...]] = ContextVar("opened", default=())
Stamp = tuple[str, int, int]
"""A file's path, the time of its last change and its size. Both are zero if it is missing."""


def is_users(file: str | None) -> bool:
    """Whether this is a file of the user's, and not of Python, an installed library or bedcore's engine."""
    return file is not None and not file.startswith((*_LIBRARIES, *_NOT_DATA, "<frozen"))


def stamps(paths: Iterable[str]) -> tuple[Stamp, ...]:
    """They differ once any of these files has been saved, made or deleted."""
    found = []
    for path in sorted(paths):
        try:
            status = Path(path).stat()
            found.append((path, status.st_mtime_ns, status.st_size))
        except (OSError, ValueError):
            found.append((path, 0, 0))
    return tuple(found)


@functools.cache
def _listen_for_files() -> None:
    """Python tells a hook of every file that is opened. It cannot be removed, so it is added only when needed."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            for opened in _opened.get():
                opened.append((arguments[0], arguments[2]))

    sys.addaudithook(hook)


@contextmanager
def files_read() -> Iterator[set[str]]:
    """A set that is filled, when the block ends, with the user's files that this thread has read and not written."""
    _listen_for_files()
    opened: list[tuple[Any, int]] = []
    read: set[str] = set()
    token = _opened.set((*_opened.get(), opened))
    try:
        yield read
    finally:
        _opened.reset(token)
        written: set[str] = set()
        for name, flags in (each for each in opened if not isinstance(each[0], int)):
            path = str(Path(os.fsdecode(name)).absolute())
            (written if flags & (os.O_WRONLY | os.O_RDWR) else read).add(path)
        read -= written
        for compiled in [path for path in read if path.endswith(".pyc")]:
            read.remove(compiled)
            with suppress(ValueError):
                read.add(importlib.util.source_from_cache(compiled))
        read -= {path for path in read if not is_users(path) or Path(path).is_dir()}


def _names_in(code: types.CodeType) -> Iterator[str]:
    """The globals that it reads and the modules that it imports, with those of the functions inside it."""
    yield from (each.argval for each in dis.get_instructions(code) if each.opname in ("LOAD_GLOBAL", "IMPORT_NAME"))
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names_in(constant)


def _parts_of_function(function: types.FunctionType) -> list[Any]:
    """A library's function has only its name and what it has captured, which for a decorator is the user's."""
    captured = [function.__qualname__, *(cell.cell_contents for cell in function.__closure__ or ())]
    if not is_users(function.__code__.co_filename):
        return captured
    used = {name: function.__globals__.get(name, sys.modules.get(name)) for name in _names_in(function.__code__)}
    return [*captured, function.__code__, function.__defaults__, function.__kwdefaults__, used]


def _parts(value: Any) -> list[Any]:
    """What decides how a value behaves. Line numbers and comments do not."""
    match value:
        case np.ndarray():
            return [str(value.dtype), value.shape, value.tolist() if value.dtype == object else value.tobytes()]
        case list() | tuple():
            return list(value)
        case set() | frozenset():
            return sorted(value, key=repr)
        case dict() | types.MappingProxyType():
            return list(value.items())
        case types.CodeType():
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        case types.FunctionType():
            return _parts_of_function(value)
        case types.ModuleType() | type():
            return _parts_of_namespace(value)
        case property() | staticmethod() | classmethod():
            return [getattr(value, "fget", None), getattr(value, "__func__", None)]
        case np.random.RandomState():  # Every SciPy distribution holds one, which no repeatable function uses.
            return []
    if hasattr(value, "__wrapped__"):
        return [value.__wrapped__]
    return [value.__reduce_ex__(2)]


def _parts_of_namespace(value: types.ModuleType | type) -> list[Any]:
    module = sys.modules.get(value.__module__) if isinstance(value, type) else value
    if module and module.__name__ != "__main__" and not is_users(getattr(module, "__file__", None)):
        return [value.__name__]
    own = {name: each for name, each in vars(value).items() if callable(each) or not name.startswith(("__", "_abc"))}
    return [own, getattr(value, "__bases__", ())]


def fingerprint(*values: Any) -> str:
    """Equal, from one run of Python to the next, for the same code that uses the same values.

    If a part cannot be looked into, the fingerprint is one that never comes again.
    """
    digest, waiting = hashlib.sha256(), list(values)
    seen: dict[int, tuple[int, Any]] = {}  # Each value is kept, so that no other can take its id.
    try:
        while waiting:
            value = waiting.pop()
            digest.update(type(value).__name__.encode())
            if isinstance(value, bytes):
                digest.update(value)
            elif value is None or value is ... or isinstance(value, int | float | complex | str | np.generic):
                digest.update(repr(value).encode())
            elif id(value) in seen:
                digest.update(str(seen[id(value)][0]).encode())
            else:
                seen[id(value)] = len(seen), value
                parts = _parts(value)
                digest.update(str(len(parts)).encode())
                waiting += parts
    except Exception:  # Objects refuse in many ways.
        return uuid.uuid4().hex
    return digest.hexdigest()[:32]
