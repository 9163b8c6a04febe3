"""`make install`, on a stand-in project whose only package index is on loopback; and the conda
environment.
"""

import http.server
import os
import shutil
import subprocess
import sys
import threading
import tomllib
import zipfile
from functools import partial

import pytest
import yaml
from packaging.requirements import Requirement

from tests.conftest import ROOT
from tools import install

CONDA_NAMES = {"pytorch-cpu": "torch", "typing_extensions": "typing-extensions"}
# A project that builds with nothing from an index.
BACKEND = """import shutil
def build_editable(folder, *rest, **named):
    return shutil.copy("standin-1-py3-none-any.whl", folder).rpartition("/")[2]
"""


def wheel(folder, name, version):
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        info = f"{name}-{version}.dist-info"
        archive.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        )
        archive.writestr(
            f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
        )
        archive.writestr(f"{info}/RECORD", "")
        if name == "standin":  # Its command `bedcore` prints its arguments.
            archive.writestr("standin.py", "import sys\ndef main(): print('Ran:', *sys.argv[1:])")
            archive.writestr(
                f"{info}/entry_points.txt", "[console_scripts]\nbedcore = standin:main\n"
            )


@pytest.fixture
def make(tmp_path):
    """Runs `make install`.

    The folders `usual` and `pytorch` are the indexes, and `bin` is the PATH.
    """
    if sys.platform != "linux":
        pytest.skip("The choice is made on Linux.")
    shutil.copy(ROOT / "Makefile", tmp_path)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    (tmp_path / "requirements.txt").write_text("torch==2.13.0\n")
    (tmp_path / "pyproject.toml").write_text(
        '[build-system]\nrequires=[]\nbuild-backend="backend"\nbackend-path=["."]'
    )
    (tmp_path / "backend.py").write_text(BACKEND)
    wheel(tmp_path, "standin", "1")
    wheel(tmp_path / "usual" / "torch", "torch", "2.13.0")
    (tmp_path / "bin").mkdir()
    for name, target in (
        ("touch", shutil.which("touch")),
        ("python3", os.path.realpath(sys.executable)),
    ):
        (tmp_path / "bin" / name).symlink_to(target)
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        environment = {
            "PATH": str(tmp_path / "bin"),
            "PIP_INDEX_URL": f"{url}/usual",
            "TORCH_INDEX": f"{url}/pytorch",
        }
        environment |= {
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_NO_CACHE_DIR": "1",
            "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        }
        command = [shutil.which("make"), "install"]
        yield partial(
            subprocess.run, command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        server.shutdown()


def torch_in(project):
    return [path.name for path in project.glob(".venv/lib/*/site-packages/torch-*")]


@pytest.mark.slow
@pytest.mark.parametrize("offered_by", ["usual", "pytorch", None])
def test_the_cpu_build_is_taken_from_wherever_it_is(make, tmp_path, offered_by):
    if offered_by:
        wheel(tmp_path / offered_by / "torch", "torch", "2.13.0+cpu")
    done = make()
    assert done.returncode == 0, done.stderr
    assert torch_in(tmp_path) == [f"torch-2.13.0{'+cpu' * bool(offered_by)}.dist-info"]
    assert ("several GB" in done.stdout) == (not offered_by)
    assert "Ran: prepare" in done.stdout


@pytest.mark.slow
def test_an_old_python_leaves_nothing_behind_and_its_venv_is_replaced(make, tmp_path):
    real, old = os.path.realpath(sys.executable), tmp_path / "bin" / "python3"
    old.unlink()
    old.write_text(f'#!/bin/sh\ncase "$2" in *print*) echo 3.9;; *) exec {real} "$@";; esac\n')
    old.chmod(0o755)
    done = make()
    assert (
        done.returncode
        and "needs Python 3.11 to 3.14" in done.stderr
        and not (tmp_path / ".venv").exists()
    )

    (tmp_path / ".venv" / "bin").mkdir(parents=True)
    (tmp_path / ".venv" / "pyvenv.cfg").touch()
    shutil.copy(old, tmp_path / ".venv" / "bin" / "python")
    (tmp_path / "bin" / "python3.11").symlink_to(real)
    done = make()
    assert done.returncode == 0 and "python3.11 is used" in done.stdout and torch_in(tmp_path)


def test_a_failure_names_the_build_tools_that_are_missing(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    # The folder of Python's headers.
    monkeypatch.setattr(install, "output", lambda *command: str(tmp_path))
    assert (
        "C++ compiler" in install.missing_build_tools()
        and "python3-dev" in install.missing_build_tools()
    )
    (tmp_path / "g++").touch(0o755)
    assert (
        "C++ compiler" not in install.missing_build_tools()
        and "python3-dev" in install.missing_build_tools()
    )
    (tmp_path / "Python.h").touch()
    assert install.missing_build_tools() == ""


def test_the_conda_environment_has_every_dependency_within_its_range():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    assert environment["channels"] == ["conda-forge", "nodefaults"]
    _python, *from_conda, from_pip = environment["dependencies"]
    *from_pip, project = from_pip["pip"]
    assert project == "-e ."
    listed = {
        CONDA_NAMES.get(each.name, each.name): set(each.specifier)
        for each in map(Requirement, from_conda + from_pip)
    }
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"][
        "dependencies"
    ]
    lacking = [
        str(each)
        for each in map(Requirement, needed)
        if each.name not in listed or set(each.specifier) - listed[each.name]
    ]
    assert lacking == [], "Add these to environment.yml."
