"""The files that a user asks to have written.

They are checked before the work, and none may be an input.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from bedcore.errors import InputError
from bedcore.runtime.writing import is_stream, try_writing, write_file

STANDARD_OUTPUT = 1


@contextmanager
def _in_words(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(
            f"Cannot write {path}: its folder does not exist. Make that first."
        ) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot write {path}: {getattr(error, 'strerror', None) or error}."
        ) from None


def _is_same(status: os.stat_result, other: str | int) -> bool:
    """By the file itself, so that no link or other spelling of its path hides it."""
    with suppress(OSError, ValueError):
        return os.path.samestat(status, os.stat(other))  # noqa: PTH116 (Path takes no file's number.)
    return False


def require_target(path: Path, inputs: Iterable[str] = ()) -> None:
    """Refuses a `path` that cannot be written, or that is one of the `inputs`."""
    with _in_words(path):
        if path.exists() and not is_stream(path):
            status = path.stat()
            if any(_is_same(status, each) for each in inputs):
                raise InputError(
                    f"{path} is one of the inputs, and writing would destroy it. Name another file."
                )
            if _is_same(status, STANDARD_OUTPUT):
                raise InputError(
                    f"{path} already takes what the command prints. Name another file."
                )
        try_writing(path)


def write_target(path: Path, content: bytes) -> None:
    """If it raises an InputError, any old file is as it was."""
    with _in_words(path):
        write_file(path, content)


def require_study_target(path: Path, inputs: Iterable[str]) -> None:
    """The study itself refuses a file that holds anything else."""
    require_target(path, inputs)
    if is_stream(path):
        raise InputError(
            f"A study resumes from its file, so that cannot be a pipe or a device, as {path} is."
        )
    lock = Path(f"{path}.lock")
    with _in_words(path):
        if lock.exists() and lock.stat().st_size:  # A study's own is empty.
            raise InputError(
                f"A study in {path} would replace {lock} with its lock. Name another file."
            )
