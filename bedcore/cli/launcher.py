"""Starting the dashboard. Streamlit runs it as a program, so the engine never imports Streamlit."""

import json
import os
import socket
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from bedcore.errors import InputError, quoted
from bedcore.runtime.workers import SAFE_PATH

SERVED = "BEDCORE_PROBLEM_FILES"
"""The variable that tells the dashboard of the user's files, as a JSON list of paths."""


def dashboard_folder() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "dashboard" if (package / "dashboard").is_dir() else package.parent


def serve(classroom: bool, streamlit_options: list[str], files: Sequence[str] = ()) -> int:
    """Becomes Streamlit's process where the system allows that, and else waits for it and gives its
    exit status.

    The dashboard shows the problems of these Python `files` too.
    """
    for file in files:
        if not os.path.isfile(file):  # noqa: PTH113 (Path raises on odd names.)
            raise InputError(f"There is no file {quoted(file)}.")
    paths = [Path(file).absolute() for file in dict.fromkeys(files)]
    if len({path.stem for path in paths}) < len(paths):
        raise InputError(
            "Two of these files have the same name, by which their pages are known. Rename one."
        )
    folder = dashboard_folder()
    command = [
        sys.executable,
        str(folder / "pages" / "components" / "serving.py"),
        "run",
        str(folder / "app.py"),
    ]
    if classroom:
        # With a name of its own, Streamlit does not ask an outside service for this computer's
        # address.
        command += ["--server.address", "0.0.0.0", "--browser.serverAddress", socket.gethostname()]
        command += ["--server.headless", "true", "--server.maxUploadSize", "25"]
        print(
            "Anyone who can reach this computer can now use the dashboard, without a password.",
            flush=True,
        )
    # More threads for small matrices, or more memory arenas for short-lived threads, only cost.
    environment = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"} | dict(os.environ)
    environment |= SAFE_PATH | {SERVED: json.dumps(list(map(str, paths)))}
    if os.name == "posix":
        os.execve(sys.executable, [*command, *streamlit_options], environment)
    return subprocess.call([*command, *streamlit_options], env=environment)
