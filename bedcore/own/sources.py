"""The files that a user's code reads, and whether they have changed since."""

import functools
import importlib.util
import os
import shutil
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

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
_NUMBA_CACHE = (".nbi", ".nbc")
_listening: ContextVar[tuple["FileLog", ...]] = ContextVar("listening", default=())
Stamp = tuple[str, int, int, int]
"""A file's path, the times at which its content and its entry last changed, and its size.

Zeros if it is missing.
"""


def is_users(file: str | None) -> bool:
    """Whether this is a file of the user's, and not of Python, an installed library or bedcore's
    engine.
    """
    return file is not None and not file.startswith((*_LIBRARIES, *_NOT_DATA, "<frozen"))


def stamp(path: str) -> Stamp:
    """It differs once the file has been saved, made, deleted, or replaced by a copy that keeps its
    date.
    """
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return path, 0, 0, 0
    return path, status.st_mtime_ns, status.st_ctime_ns, status.st_size


def stamps(paths: Iterable[str]) -> tuple[Stamp, ...]:
    """Of these files, in the order of their paths."""
    return tuple(map(stamp, sorted(paths)))


def are_current(then: Iterable[Stamp]) -> bool:
    """Whether none of these files has changed."""
    return all(stamp(each[0]) == each for each in then)


class FileLog:
    """The files that were opened while it was `listening`, by their absolute paths."""

    def __init__(self) -> None:
        self.read: dict[str, Stamp] = {}
        """Each as it was when it was first opened."""
        self.written: set[str] = set()

    @contextmanager
    def listening(self) -> Iterator[None]:
        """To this thread."""
        _add_hook()
        token = _listening.set((*_listening.get(), self))
        try:
            yield
        finally:
            _listening.reset(token)

    @property
    def inputs(self) -> tuple[Stamp, ...]:
        """The user's files that were read and not written."""
        return tuple(
            each
            for path, each in sorted(self.read.items())
            if is_users(path) and path not in self.written
        )


def _note(name: Any, is_written: bool) -> None:
    path = str(Path(os.fsdecode(name)).absolute())
    if path.endswith(".pyc"):
        if is_written:
            return
        path = importlib.util.source_from_cache(path)
    for log in _listening.get():
        if is_written:
            log.written.add(path)
        elif path not in log.read and not path.endswith(_NUMBA_CACHE) and not Path(path).is_dir():
            log.read[path] = stamp(path)


def _note_command(command: Any) -> None:
    """An outside program counts as a file that is read, and so does any file that its command
    names.
    """
    parts = [command] if isinstance(command, str | bytes | os.PathLike) else command
    whole = [os.fsdecode(part) for part in parts]
    for word in {*whole, *" ".join(whole).split()}:
        if found := word if os.path.isfile(word) else shutil.which(word):  # noqa: PTH113 (Path raises on odd names.)
            _note(found, is_written=False)


@functools.cache
def _add_hook() -> None:
    """Python tells a hook of every file that is opened.

    It cannot be removed, so it is added only when needed.
    """
    events = {"open", "os.rename", "os.system", "subprocess.Popen"}

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in events or not _listening.get():
            return
        with suppress(OSError, TypeError, ValueError):
            # Such as for a file's number in place of its name.
            match event:
                case "open":
                    _note(arguments[0], is_written=bool(arguments[2] & (os.O_WRONLY | os.O_RDWR)))
                case "os.rename":
                    _note(arguments[1], is_written=True)
                case "os.system":
                    _note_command(arguments[0])
                case "subprocess.Popen":
                    _note_command(arguments[1])

    sys.addaudithook(hook)


@contextmanager
def files_read() -> Iterator[set[str]]:
    """A set that is filled, when the block ends, with the user's files that this thread has read
    and not written.
    """
    log = FileLog()
    read: set[str] = set()
    try:
        with log.listening():
            yield read
    finally:
        read.update(each[0] for each in log.inputs)
