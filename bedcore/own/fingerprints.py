"""A hash of a user's code and of all the values that it can reach, so that a result is never taken
for other code's.
"""

import dis
import functools
import gc
import hashlib
import io
import os
import pickle
import sys
import threading
import types
import uuid
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bedcore.own import problem_file
from bedcore.own.sources import is_users, stamp

LONG = 256
"""Items in a container, from which it is pickled.

That is many times faster than looking at each.
"""
LARGE = 2**16
"""Bytes in an array, from which its CRC stands for it. That is twice as fast as SHA-256."""
MOST_REMEMBERED = 1000
"""Results in an `lru_cache`, beyond which they are not looked into."""
_SINGLE = (int, float, complex, str, type(None), type(...))
_LOCKS = (type(threading.Lock()), type(threading.RLock()))


class Fingerprint(NamedTuple):
    """Of some code, or of any other value."""

    digest: str
    """Equal, from one run of Python to the next, for the same code that uses the same values."""
    named_files: frozenset[str] = frozenset()
    """The files whose names it holds. A compiled library may read them without Python's knowing."""
    caches: tuple[Any, ...] = ()
    """The functions in it that keep an `lru_cache`. The digest holds only their counts."""


def is_users_own(value: types.ModuleType | type) -> bool:
    """Whether a module or a class is the user's, and not a library's."""
    name = value.__module__ if isinstance(value, type) else value.__name__
    module = sys.modules.get(name) if isinstance(value, type) else value
    return (
        module is None
        or name in ("__main__", problem_file.__name__)
        or is_users(getattr(module, "__file__", None))
    )


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    """With those of the functions inside it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


@functools.lru_cache(4096)
def _names_in(code: types.CodeType) -> tuple[str, ...]:
    """The globals that it reads, and the modules that it imports."""
    reading = ("LOAD_GLOBAL", "LOAD_NAME", "IMPORT_NAME")
    return tuple(
        dict.fromkeys(each.argval for each in _instructions(code) if each.opname in reading)
    )


def _parts_of_function(function: types.FunctionType) -> list[Any]:
    """A library's function has only its name and what it has captured, which for a decorator is the
    user's.
    """
    code = function.__code__
    captured = [function.__qualname__, *(cell.cell_contents for cell in function.__closure__ or ())]
    if not is_users(code.co_filename):
        return [*captured, stamp(code.co_filename)[1:]]
    names = _names_in(code)
    if "globals" in names or "eval" in names:  # It may then read any of them.
        names = tuple(name for name in function.__globals__ if not name.startswith("__"))
    used = {name: function.__globals__.get(name, sys.modules.get(name)) for name in names}
    return [*captured, code, function.__defaults__, function.__kwdefaults__, vars(function), used]


def _parts_of_namespace(value: types.ModuleType | type) -> list[Any]:
    if not is_users_own(value):
        # Its file's stamp tells of an upgrade.
        return [value.__name__, stamp(getattr(value, "__file__", None) or "?")[1:]]
    own = {
        name: each
        for name, each in vars(value).items()
        if callable(each) or not name.startswith(("__", "_abc"))
    }
    return [own, getattr(value, "__bases__", ())]


def _parts_of_array(array: np.ndarray[Any, Any]) -> list[Any]:
    layout = [array.dtype.str, array.dtype.names, array.shape, array.strides]
    if isinstance(array, np.memmap) and array.filename and array.mode == "r":
        # It may be far too large to read.
        whole = array.base if isinstance(array.base, np.memmap) else array
        return [*layout, array.filename, array.offset, array.ctypes.data - whole.ctypes.data]
    # Such as a mask, or a unit.
    attributes = None if isinstance(array, np.memmap) else getattr(array, "__dict__", None)
    values = np.asarray(array)
    if values.dtype.hasobject:
        return [*layout, attributes, values.ravel().tolist()]
    if values.nbytes < LARGE:
        return [*layout, attributes, values.tobytes()]
    return [*layout, attributes, zlib.crc32(values.ravel(order="K").view(np.uint8).data)]


class _Sifter(pickle.Pickler):
    """Pickles numbers, text and containers of them, and sets all `others` aside."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.fast = True  # Equal values then pickle alike, whether or not they are one object.
        self.others: list[Any] = []

    def reducer_override(self, value: Any) -> Any:
        """What is pickled in the value's place."""
        if value is tuple:
            return NotImplemented
        if isinstance(value, np.number):
            return tuple, ((value.item(),),)
        self.others.append(value)
        return tuple, ()


def _parts_of_container(items: list[Any]) -> list[Any]:
    if len(items) < LONG:
        return items
    if set(map(type, items)) == {np.float64}:
        # As in a dict of results. NumPy's numbers are slow to pickle.
        return [np.array(items)]
    sifter = _Sifter(pickled := io.BytesIO())
    sifter.dump(items)
    return [pickled.getvalue(), *sifter.others]


def _is_scipy_distribution(value: Any) -> bool:
    """Whether it is a frozen one of those that SciPy lists, which its name and its numbers describe
    in full.
    """
    family = (
        getattr(value, "dist", None) if type(value).__module__.startswith("scipy.stats") else None
    )
    return family is not None and type(
        getattr(sys.modules["scipy.stats"], str(family.name), None)
    ) is type(family)


def _parts_of_object(value: Any) -> list[Any]:
    if _is_scipy_distribution(value):
        return [value.dist.name, value.args, value.kwds]
    if is_users_own(type(value)):
        # What it chooses to pickle may leave out some of its attributes.
        return [type(value), object.__getstate__(value), value.__reduce_ex__(2)]
    if hasattr(value, "__wrapped__"):
        counts = tuple(value.cache_info()) if _keeps_users_results(value) else None
        # Once numba has compiled a function, it keeps the values that its globals had then.
        return [value.__wrapped__, counts, bool(getattr(value, "signatures", None))]
    return [value.__reduce_ex__(4)]


def _keeps_users_results(value: Any) -> bool:
    """Whether it is a user's function with an `lru_cache`."""
    code = (
        getattr(getattr(value, "__wrapped__", None), "__code__", None) if callable(value) else None
    )
    return code is not None and is_users(code.co_filename) and hasattr(value, "cache_info")


def _parts(value: Any) -> list[Any]:
    """What decides how a value behaves. Line numbers and comments do not."""
    if type(value) in (list, tuple):
        return _parts_of_container(list(value))
    if type(value) in (dict, types.MappingProxyType):
        return [*_parts_of_container(list(value)), *_parts_of_container(list(value.values()))]
    match value:
        case np.ndarray():
            return _parts_of_array(value)
        case set() | frozenset():
            return _parts_of_container(sorted(value, key=repr))
        case types.CodeType():
            # Any text in it may be the name of an environment variable that it reads.
            texts = [
                each for each in value.co_consts if isinstance(each, str) and each.isidentifier()
            ]
            environment = [os.environ.get(each) for each in texts]
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames, environment]
        case types.FunctionType():
            return _parts_of_function(value)
        case types.MethodType():
            return [value.__func__, value.__self__]
        case types.ModuleType() | type():
            return _parts_of_namespace(value)
        case property() | staticmethod() | classmethod():
            return [getattr(value, "fget", None), getattr(value, "__func__", None)]
        case Path():
            return [str(value)]
        case np.random.RandomState():
            # Every SciPy distribution holds one, which no repeatable function uses.
            return []
        case io.IOBase() if value.closed or not value.readable():
            return []
    # The last is a link between the entries of an `lru_cache`.
    if isinstance(value, _LOCKS) or type(value).__name__ == "_lru_list_elem":
        return []
    return _parts_of_object(value)


def _files_among(texts: set[str], folders: set[Path]) -> frozenset[str]:
    """Python's own files are left out: their code is hashed, and a new comment is no change."""
    names = [text for text in texts if len(text) < 260 and Path(text).suffix not in ("", ".py")]
    paths = {str((folder / name).absolute()) for name in names for folder in (Path(), *folders)}
    return frozenset(path for path in paths if is_users(path) and os.path.isfile(path))  # noqa: PTH113


def fingerprint(*values: Any) -> Fingerprint:
    """If a part cannot be looked into, the digest is one that never comes again."""
    digest = hashlib.sha256()
    waiting = list(values)
    seen: dict[int, tuple[int, Any]] = {}  # Each value is kept, so that no other can take its id.
    texts: set[str] = set()
    try:
        while waiting:
            value = waiting.pop()
            digest.update(type(value).__name__.encode())
            if isinstance(value, bytes):
                digest.update(value)
            elif isinstance(value, np.generic):
                digest.update(value.tobytes())
            elif isinstance(value, _SINGLE):
                digest.update(repr(value).encode())
                if isinstance(value, str) and "." in value:
                    texts.add(value)
            elif id(value) in seen:
                digest.update(str(seen[id(value)][0]).encode())
            else:
                seen[id(value)] = len(seen), value
                parts = _parts(value)
                digest.update(str(len(parts)).encode())
                waiting += parts
        found = [value for _, value in seen.values()]
        folders = {
            Path(each.co_filename).parent for each in found if isinstance(each, types.CodeType)
        }
        caches = tuple(filter(_keeps_users_results, found))
        return Fingerprint(digest.hexdigest()[:32], _files_among(texts, folders), caches)
    except Exception:  # Objects refuse in many ways.
        return Fingerprint(uuid.uuid4().hex)


def lasting_digest(of: Fingerprint) -> str:
    """With what its caches hold now.

    They may have been filled from a file, or a variable, that has changed since.
    """
    filled = [each for each in of.caches if each.cache_info().currsize]
    if any(each.cache_info().currsize > MOST_REMEMBERED for each in filled):
        return uuid.uuid4().hex
    return fingerprint(of.digest, [gc.get_referents(each) for each in filled]).digest
