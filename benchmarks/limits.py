"""How soon, and in how much memory, `bedcore inspect` refuses files beyond its limits.

Needs Linux.
"""

import gzip
import io
import multiprocessing
import os
import struct
import subprocess
import sys
import tarfile
import tempfile
import time
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

MILLION = 10**6


def understated(method: int, path: Path) -> None:
    """A zip whose gigabyte of zeros claims to be a kilobyte."""
    with zipfile.ZipFile(path, "w", method) as archive, archive.open("model.csv", "w") as member:
        for _ in range(1000):
            member.write(bytes(MILLION))
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 1000)
    path.write_bytes(content)


def many_in_tar(path: Path) -> None:
    with tarfile.open(path, "w:gz", compresslevel=1) as archive:
        for number in range(400_000):
            archive.addfile(tarfile.TarInfo(f"{number}.csv"))


def many_in_zip(path: Path) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for number in range(400_000):
            archive.writestr(f"{number}.csv", "")


def stations(header: str, row: str, path: Path) -> None:
    with gzip.open(path, "wt", compresslevel=1) if path.suffix == ".gz" else path.open("w") as file:
        file.write(header)
        file.writelines(row % number for number in range(5 * MILLION))


def many_cells(path: Path) -> None:
    import openpyxl

    book, small = openpyxl.Workbook(), io.BytesIO()
    book.worksheets[0]["A1"] = 1
    book.save(small)
    rows = (b"<row>" + b"<c><v>2000</v></c>" * 100 + b"</row>") * 100_000
    with (
        zipfile.ZipFile(small) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in source.namelist():
            archive.writestr(
                name, source.read(name).replace(b"</sheetData>", rows + b"</sheetData>")
            )


def entities(path: Path) -> None:
    nested = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))
    path.write_text(f'<!DOCTYPE quakeml [<!ENTITY e0 "x">{nested}]><quakeml>&e9;</quakeml>')


_LIST = partial(stations, "station,lat,lon,elevation\n", "S%d,47.2130,11.4020,640\n")
FILES: dict[str, Callable[[Path], None]] = {
    "understated-bzip2.zip": partial(understated, zipfile.ZIP_BZIP2),
    "understated-lzma.zip": partial(understated, zipfile.ZIP_LZMA),
    "400000-members.tar.gz": many_in_tar,
    "400000-members.zip": many_in_zip,
    "5000000-stations.csv": _LIST,
    "5000000-stations.csv.gz": _LIST,
    "5000000-stations-unnamed.txt": partial(stations, "", "S%d 47.2130 111.4020 640\n"),
    "5000000-stations.in": partial(stations, "", "GTSRCE S%d LATLON 47.213 11.402 0 0.64\n"),
    "5000000-stations.xml": partial(
        stations, "<FDSNStationXML>", '<Station code="S%d"></Station>\n'
    ),
    "10000000-cells.xlsx": many_cells,
    "entities.xml": entities,
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, write in FILES.items():
            # In a process of its own, since a child starts with its parent's peak of memory.
            writer = multiprocessing.Process(target=write, args=(path := Path(folder) / name,))
            writer.start()
            writer.join()
            start = time.perf_counter()
            with subprocess.Popen(
                [sys.executable, "-m", "bedcore", "inspect", path], stderr=subprocess.PIPE
            ) as run:
                _, status, usage = os.wait4(run.pid, 0)
                seconds, said = time.perf_counter() - start, run.communicate()[1].decode().strip()
            if os.waitstatus_to_exitcode(status) != 2:
                raise RuntimeError(f"{name} was not refused: {said}")
            print(f"{seconds:4.1f} s {usage.ru_maxrss / 1e3:4.0f} MB  {said}", flush=True)
            path.unlink()


if __name__ == "__main__":
    main()
