"""The manual's recipes for a sensor, an estimator and an optimiser: one new file each, in a copy of
the package.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import bedcore
from tests.conftest import ROOT

MANUAL = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
RUNNER = """
import contextlib, io, json, sys
from bedcore.cli import main

results = []
for command in json.load(sys.stdin):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        results.append(err.getvalue() if main([*command, "--json"]) else json.loads(out.getvalue()))
print(json.dumps(results))
"""


def follow(heading, folder):
    """Saves the recipe's file, and gives its command."""
    recipe = MANUAL.partition(f"## {heading}\n")[2].partition("\n## ")[0]
    path, code = re.search(
        r"[Ss]ave (?:it|this) as `(.*?)`:\s+```python\n(.*?)```", recipe, re.DOTALL
    ).groups()
    (folder / path).write_text(code, encoding="utf-8")
    return shlex.split(re.search(r"`bedcore (.*?)`", recipe)[1])


@pytest.mark.slow
def test_each_is_one_file(tmp_path):
    shutil.copytree(ROOT / "bedcore", tmp_path / "bedcore")
    commands = [
        follow(heading, tmp_path)
        for heading in ("A sensor, or a map", "An estimator", "An optimiser")
    ]
    more = [
        "design inflation --receivers 3 --optimiser lottery --estimator laplace",
        "eig avo --design 971 --estimator separate",
        "eig avo --design 1193 --estimator separate",
        "eig inflation --design 0,0 --estimator separate",
        "eig avo --design 971 --estimator separate --noise-shape heavy-tailed",
    ]
    done = subprocess.run(
        [sys.executable, "-c", RUNNER],
        input=json.dumps([*commands, *map(shlex.split, more)]),
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    gnss, separate, lottery, lottery_on_map, first, second, on_gnss, heavy_tailed = json.loads(
        done.stdout
    )
    assert len(gnss["design"]) == 3 and gnss["eig"] > lottery_on_map["eig"] > 1
    assert first["eig"] == pytest.approx(bedcore.eig("avo", [971], estimator="dn").eig, abs=1e-3)
    assert separate["eig"] == pytest.approx(first["eig"] + second["eig"], abs=0.01)
    assert 1.5 < lottery["eig"] < 2
    assert "one independent datum" in on_gnss and "Gaussian noise" in heavy_tailed
