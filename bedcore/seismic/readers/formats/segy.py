"""Velocity models in SEG-Y: one trace for each x, one sample for each depth."""

import struct
import tempfile
import warnings
from pathlib import Path

import numpy as np
import segyio

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.files.archives import is_zip
from bedcore.files.file import File
from bedcore.files.reading import LENGTHS, Notes
from bedcore.seismic.readers.formats.base import Format
from bedcore.seismic.readers.formats.segy_positions import one_line, positions, scaled
from bedcore.seismic.readers.gridded import Raw, finished

SAMPLE_BYTES = {1: 4, 2: 4, 3: 2, 5: 4, 6: 8, 8: 1, 9: 8, 10: 4, 11: 2, 12: 8, 16: 1}
"""For each code of a sample format."""
Trace = segyio.TraceField
"""The fields of a trace's header, by name."""


def byte_order(content: bytes) -> str | None:
    """The order, "big" or "little", in which the binary header names a sample format.

    None if it is not SEG-Y.
    """
    if len(content) <= 3840:  # The file's headers take 3,600 bytes, and a trace's header 240.
        return None
    for name, mark in (("big", ">"), ("little", "<")):
        samples, _, code = struct.unpack(f"{mark}3H", content[3220:3226])
        [extra_headers] = struct.unpack(f"{mark}H", content[3504:3506])
        # In UTF-16 text, a tab or a line end would pass for one of the higher codes.
        size = 240 + samples * SAMPLE_BYTES.get(code, 0)
        if code in SAMPLE_BYTES and (
            code < 9 or (len(content) - 3600 - 3200 * extra_headers) % size == 0
        ):
            return name
    return None


def _depth_step(segy: segyio.SegyFile, unit: str, notes: Notes) -> float | None:
    """In `unit`.

    The sample interval was meant for microseconds, so a large one is taken as thousandths.
    """
    # The field is unsigned, but segyio reads values above 32,767 as negative.
    in_binary = segy.bin[segyio.BinField.Interval] % 65536
    interval = in_binary or segy.header[0][Trace.TRACE_SAMPLE_INTERVAL] % 65536
    # Seismic Unix and SEPlib keep the step as a float in bytes 181-184, and may overflow the usual
    # field.
    first, last = (segy.header[index][Trace.CDP_X] for index in (0, segy.tracecount - 1))
    [as_float] = struct.unpack(">f", struct.pack(">i", first))
    if not in_binary and first == last and 0.01 <= as_float <= 5000:
        notes.assume(f"The depth step is {as_float:g} {unit}, from the Seismic Unix field d1.")
        return float(as_float)
    if not interval:
        return None
    step = interval if interval <= 200 else interval / 1000
    notes.assume(f"The sample interval, {interval}, is taken as a depth step of {step:g} {unit}.")
    return float(step)


def _on_one_axis(values: Array, starts: Array, step: float, notes: Notes) -> Array:
    """Traces that start at different depths, such as on the ground. Each continues as it ends."""
    shifts = np.rint((starts - starts.min()) / step).astype(int)
    if shifts.max() > len(values):
        raise notes.fault(
            "its traces start at depths that differ by more than their length (bytes 109-110)."
        )
    rows = np.arange(len(values) + shifts.max())
    traces = zip(values.T, shifts, strict=True)
    return np.column_stack(
        [trace[np.clip(rows - shift, 0, len(trace) - 1)] for trace, shift in traces]
    )


def _section(segy: segyio.SegyFile, file: File) -> Raw:
    notes = file.notes
    if segy.tracecount < 2 or len(segy.samples) < 2:
        raise notes.fault("it needs at least two traces of two samples.")
    unit = "ft" if segy.bin[segyio.BinField.MeasurementSystem] == 2 else "m"
    if unit == "ft":
        notes.assume("The binary header says that lengths are feet.")
    step = _depth_step(segy, unit, notes)
    traces = one_line(segy, file)
    x, x_unit = positions(segy, traces, step, unit, notes)
    values = segy.trace.raw[traces].T
    values = values if values.dtype.kind == "f" else values.astype(np.float32)
    delays = segy.attributes(Trace.DelayRecordingTime)[traces].astype(float)
    scalars = segy.attributes(Trace.ScalarTraceHeader)[traces].astype(float)
    starts = scaled(delays, scalars)
    if starts.any() and (step or file.reading.dz):
        notes.assume(
            f"The first sample lies at depth {starts.min():g} {unit}, from the traces' delay."
        )
        step = step or (file.reading.dz or 0) / LENGTHS[unit]
        values = _on_one_axis(values, starts, step, notes) if np.ptp(starts) else values
    elif starts.any():
        notes.mark("unused delay", float(starts.min()))
        notes.warn(
            f"The traces' delay of {starts.min():g} is not used.",
            "To use it, set the reading option dz.",
        )
    z = starts.min() + step * np.arange(len(values)) if step else None
    return Raw(values, None, x, z, (x_unit, unit, None))


def as_stored(file: File) -> Raw:
    """One line's samples (depths, traces), unchecked and in the file's units, with the axes from
    its headers.
    """
    if (order := byte_order(file.upload.content)) is None:
        raise file.notes.fault(
            "it is not SEG-Y, or is cut short: its header names no sample format that fits."
        )
    try:
        with tempfile.TemporaryDirectory() as folder:  # segyio opens only paths.
            path = Path(folder) / "model.segy"
            path.write_bytes(file.upload.content)
            try:
                with (
                    warnings.catch_warnings(action="ignore"),
                    segyio.open(path, ignore_geometry=True, endian=order) as segy,
                ):
                    return _section(segy, file)
            except (RuntimeError, OSError, IndexError) as error:
                # The error holds the half-opened file. It must be gone before the folder is, or
                # Windows objects.
                cause = str(error)
    except OSError as error:
        raise InputError(
            f"Cannot make a temporary copy of {file.upload.name}: {error.strerror}."
        ) from None
    raise file.notes.fault(f"it is damaged or cut short, and cannot be read as SEG-Y ({cause}).")


def _recognises(file: File) -> bool:
    """SEG-Y has no signature, so a workbook's packed bytes can pass for its header."""
    upload = file.upload
    return not is_zip(upload) and (
        bool(byte_order(upload.content)) or upload.suffix in (".segy", ".sgy")
    )


FORMATS = [
    Format(
        "segy",
        "model",
        "SEG-Y",
        _recognises,
        lambda file: finished(as_stored(file), file.reading, file.notes),
    )
]
"""Known by a plausible binary header, or by its suffix so that a damaged file is refused as
SEG-Y.
"""
