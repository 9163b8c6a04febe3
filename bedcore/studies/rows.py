"""A study's rows, and the CSV file that holds them and is also its checkpoint."""

import contextlib
import csv
import io
import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, dataclass, fields
from pathlib import Path

import filelock

from bedcore.errors import InputError


@dataclass(frozen=True)
class Row:
    """One run: an estimator with one budget and one seed. Information is in nats."""

    scenario: str
    question: str
    receivers: int
    estimator: str
    samples: int
    seed: int
    design: str
    """The one that this estimator picks, as a JSON list of positions."""
    true_eig: float
    """Of that design, by the referee."""
    eig: float
    """What this estimator reads at the reference design, which the referee's estimator picked."""
    stderr: float
    reference_eig: float
    seconds: float
    """To pick the design."""
    settings: str
    """A digest of everything else, so that a file is never resumed with other settings."""


COLUMNS = [field.name for field in fields(Row)]


def to_csv(rows: Iterable[Row], header: bool = True) -> str:
    """With Unix line ends."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([*[COLUMNS] * header, *map(astuple, rows)])
    return text.getvalue()


def from_csv(text: str, name: str) -> list[Row]:
    """`name` is the file's, for messages."""
    try:
        header, *lines = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
    except csv.Error:
        header, lines = [], []
    if header != COLUMNS:
        raise InputError(f"{name} is not a bedcore study: its first line should be {','.join(COLUMNS)}.")
    rows = []
    for number, line in enumerate(lines, start=2):
        if not any(line):
            continue
        try:
            values = [field.type(cell) for field, cell in zip(fields(Row), line, strict=True)]  # type: ignore[operator]
            if not all(math.isfinite(value) for value in values if isinstance(value, float)):
                raise ValueError
        except ValueError:
            raise InputError(f"Line {number} of {name} is damaged. Delete it, and it will be computed again.") from None
        rows.append(Row(*values))
    return rows


@contextlib.contextmanager
def checkpoint(path: Path, digests: list[str]) -> Iterator[tuple[list[Row], Callable[[Row], None]]]:
    """The rows so far, and a function that adds one durably. Their settings must be one of the `digests`."""
    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("a+b", buffering=0))
            lock = filelock.FileLock(f"{path}.lock", timeout=0)
            stack.enter_context(lock)
            if os.name == "posix":  # Elsewhere filelock removes its own file.
                stack.callback(Path(lock.lock_file).unlink, missing_ok=True)
        except filelock.Timeout:
            raise InputError(f"Another study is writing to {path}.") from None
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}.") from None

        def write(content: bytes) -> None:
            try:
                while content:
                    content = content[file.write(content) :]
                os.fsync(file.fileno())
            except OSError as error:
                raise InputError(
                    f"Cannot write {path}: {error.strerror}. Make room, and run again to resume."
                ) from None

        file.seek(0)
        content = file.read()
        if to_csv([]).encode().startswith(content):
            file.truncate(0)
            write(content := to_csv([]).encode())
        # A last line with no end was cut by an interruption, unless it reaches the last column.
        is_complete = any(content.endswith(digest.encode()) for digest in digests)
        whole = content + b"\n" if is_complete else content[: content.rfind(b"\n") + 1]
        rows = from_csv(whole.decode("utf-8-sig", "replace"), path.name)
        if any(row.settings not in digests for row in rows):
            raise InputError(f"{path} holds a study with other settings. Name another file.")
        file.truncate(min(len(whole), len(content)))
        write(whole[len(content) :])
        yield rows, lambda row: write(to_csv([row], header=False).encode())
