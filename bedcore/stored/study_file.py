"""The CSV file that holds a study's rows, and is also its checkpoint."""

import contextlib
import csv
import io
import math
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import astuple, fields
from pathlib import Path
from typing import get_type_hints

import filelock

from bedcore.errors import InputError
from bedcore.results.study import Row

COLUMNS = [field.name for field in fields(Row)]
_KINDS = list(get_type_hints(Row).values())


def to_csv(rows: Iterable[Row], header: bool = True) -> str:
    """With Unix line ends."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(COLUMNS)
    writer.writerows(map(astuple, rows))
    return text.getvalue()


def from_csv(text: str, name: str) -> list[Row]:
    """`name` is the file's, for messages."""
    try:
        header, *lines = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
    except csv.Error:
        header, lines = [], []
    if header != COLUMNS:
        raise InputError(
            f"{name} is not a bedcore study: its first line should be {','.join(COLUMNS)}."
        )
    rows = []
    for number, line in enumerate(lines, start=2):
        if not any(line):
            continue
        try:
            values = [kind(cell) for kind, cell in zip(_KINDS, line, strict=True)]
            if not all(math.isfinite(value) for value in values if isinstance(value, float)):
                raise ValueError
        except ValueError:
            raise InputError(
                f"Line {number} of {name} is damaged. Delete it, and it will be computed again."
            ) from None
        rows.append(Row(*values))
    return rows


def has_rows(path: Path) -> bool:
    """Whether this is the file of a study that has finished a run."""
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return bool(re.search(rb",s[0-9a-f]{12}\b", file.read(2**16)))
    return False


def _is_cut_row(line: bytes, scenario: str) -> bool:
    """Whether a last line that has no end is the start of a row of this `scenario`, as an
    interruption leaves it.
    """
    start = f"{scenario},".encode()
    is_whole = re.search(rb",s[0-9a-f]{12}\s*$", line)
    return start.startswith(line) or (line.startswith(start) and not is_whole)


class Checkpoint:
    """A study's open file, and the `rows` that it holds.

    Nothing is written to it before `resume`.
    """

    def __init__(self, path: Path, file: io.FileIO, scenario: str) -> None:
        self._path = path
        self._file = file
        file.seek(0)
        self._content = file.read()
        header = to_csv([]).encode()
        last_line = self._content[self._content.rfind(b"\n") + 1 :]
        if header.startswith(self._content):
            self._mended = header
        elif _is_cut_row(last_line, scenario):
            self._mended = self._content.removesuffix(last_line)
        else:
            self._mended = self._content + b"\n"
        self.rows = from_csv(self._mended.decode("utf-8-sig", "replace"), path.name)

    @classmethod
    @contextlib.contextmanager
    def at(cls, path: Path, scenario: str) -> Iterator["Checkpoint"]:
        """Locked against other studies.

        A file that is no study of the `scenario` with this name is refused.
        """
        lock_path = Path(f"{path}.lock")
        with contextlib.ExitStack() as stack:
            try:
                if lock_path.exists() and lock_path.stat().st_size:
                    # A lock is empty, and is emptied when it is taken.
                    raise InputError(
                        f"A study in {path} would destroy {lock_path}, its lock. Name another file."
                    )
                file = stack.enter_context(path.open("a+b", buffering=0))
                stack.enter_context(filelock.FileLock(lock_path, timeout=0))
                if os.name == "posix":  # Elsewhere filelock removes its own file.
                    stack.callback(lock_path.unlink, missing_ok=True)
                checkpoint = cls(path, file, scenario)
            except filelock.Timeout:
                raise InputError(f"Another study is writing to {path}.") from None
            except OSError as error:
                raise InputError(f"Cannot write {path}: {error.strerror}.") from None
            yield checkpoint

    def _write(self, content: bytes) -> None:
        try:
            while content:
                content = content[self._file.write(content) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            cause = f"Cannot write {self._path}: {error.strerror}."
            raise InputError(f"{cause} Make room, and run again to resume.") from None

    def resume(self) -> None:
        """Mends what an interruption left, once the `rows` are known to be the study's own."""
        self._file.truncate(min(len(self._mended), len(self._content)))
        self._write(self._mended[len(self._content) :])

    def add(self, row: Row) -> None:
        """Writes it durably."""
        self._write(to_csv([row], header=False).encode())
