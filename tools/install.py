"""Makes .venv and installs bedcore into it, for `make install`.

It runs on any Python 3.6 or newer.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

# Nothing newer than 3.6 below: an old Python must get as far as the message.
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
"""Those for which every pin in requirements.txt is built, the tested one first."""
CPU_INDEX = os.environ.get("TORCH_INDEX") or "https://download.pytorch.org/whl/cpu"
VENV = Path(".venv")
VENV_PYTHON = str(VENV / "bin" / "python")
PIP = [VENV_PYTHON, "-m", "pip", "install", "--quiet"]


def output(*command: str) -> str:
    """Empty if the command fails."""
    try:
        return subprocess.check_output(command, stderr=subprocess.DEVNULL).decode().strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def suits(python: str) -> bool:
    return output(python, "-c", "import sys; print('%d.%d' % sys.version_info[:2])") in PYTHONS


def make_venv(preferred: str) -> None:
    if suits(VENV_PYTHON) and output(VENV_PYTHON, "-m", "pip", "--version"):
        return
    python = next(
        filter(suits, [preferred, *("python" + each for each in PYTHONS), "python3", "python"]),
        None,
    )
    if python is None:
        sys.exit(
            f"bedcore needs Python {PYTHONS[0]} to {PYTHONS[-1]}, and none is on the PATH. Install "
            "one, or name it: make run PYTHON=/path/to/python"
        )
    if python != preferred:
        print(f"{preferred} is not Python {PYTHONS[0]} to {PYTHONS[-1]}, so {python} is used.")
    if VENV.exists():
        if not (VENV / "pyvenv.cfg").exists() and any(VENV.iterdir()):
            sys.exit(".venv is not a virtual environment. Move it away, and try again.")
        print(
            ".venv is broken, or was made by a Python that bedcore does not support. It is made "
            "anew."
        )
    if subprocess.call([python, "-m", "venv", "--clear", str(VENV)]):
        shutil.rmtree(VENV, ignore_errors=True)
        sys.exit(
            f"{python} cannot make a virtual environment. On Debian and Ubuntu: apt install "
            "python3-venv"
        )


def install_cpu_torch() -> None:
    """PyPI's torch for Linux is the CUDA build.

    A CPU build that is already installed satisfies the same pin.
    """
    [version] = re.findall(
        r"^torch==(\S+)", Path("requirements.txt").read_text(encoding="utf-8"), re.MULTILINE
    )
    installed = output(
        VENV_PYTHON, "-c", "import importlib.metadata as m; print(m.version('torch'))"
    )
    if installed.partition("+")[0] == version:
        return
    print("Installing PyTorch's CPU build.", flush=True)
    attempt = [*PIP, "--no-deps", "--retries", "1", f"torch=={version}+cpu"]
    for index in ([], ["--index-url", CPU_INDEX]):
        if not subprocess.call(attempt + index, stderr=subprocess.DEVNULL):
            return
    print(
        f"Notice: no CPU build of torch {version} is to be had from your index or from "
        f"{CPU_INDEX}. The CUDA build is installed instead. It works the same, but takes several "
        "GB. TORCH_INDEX can name a mirror.",
        flush=True,
    )


def missing_build_tools() -> str:
    """What this computer lacks to compile scikit-fmm, in sentences for the message of a failed
    installation.
    """
    advice = ""
    if not any(map(shutil.which, (os.environ.get("CXX") or "c++", "g++", "clang++"))):
        command = (
            "xcode-select --install"
            if sys.platform == "darwin"
            else "apt install g++, on Debian and Ubuntu"
        )
        advice += f" scikit-fmm needs a C++ compiler, and none is on the PATH: {command}."
    headers = output(VENV_PYTHON, "-c", "import sysconfig; print(sysconfig.get_path('include'))")
    if not (Path(headers) / "Python.h").exists():
        advice += (
            " scikit-fmm needs Python's headers, which are missing: apt install python3-dev, on "
            "Debian and Ubuntu."
        )
    return advice


def main(preferred: str, *packages: str) -> None:
    if sys.platform == "darwin" and os.uname().machine == "x86_64":
        sys.exit(
            "PyTorch and numba have no builds for Intel Macs. On Apple silicon, use a Python built "
            "for arm64."
        )
    make_venv(preferred)
    if sys.platform == "linux":
        install_cpu_torch()
    print("Installing into .venv. The first time, this takes a few minutes.", flush=True)
    if subprocess.call([*PIP, "-r", "requirements.txt", *packages]):
        sys.exit(
            f"The installation failed, as pip says above.{missing_build_tools()} "
            "docs/install.md lists what is needed, and a way with conda that needs no compiler."
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
