"""What a report says of a user's files makes sense to a reader who has never seen bedcore's
options.
"""

import ast
import re

from tests.conftest import ROOT

SOURCES = (
    "files/*.py",
    "seismic/readers/**/*.py",
    "seismic/sites/**/*.py",
    "seismic/calibration/*.py",
    "own/*.py",
)
WARNS = re.compile(r"(?:^|\.)(?:warn|doubt|tell|of_inputs)$")
ADVICE = re.compile(
    r"reading option|--[a-z]|[a-z]_[a-z]|\(s\)|, (?:set|give) |(?:^|\. "
    r")(?:Set|Give|Check|Remove|Crop|Save|Choose) "
)


def texts_in(expression, assigned):
    """Its literal texts, and those of the values that were `assigned` to its variables."""
    for node in ast.walk(expression):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
        elif isinstance(node, ast.Name):
            for value in assigned.get(node.id, ()):
                yield from texts_in(value, {})


def findings_in(function):
    assigned = {}
    for node in ast.walk(function):
        if isinstance(node, ast.Assign) and isinstance(
            node.value, ast.Constant | ast.JoinedStr | ast.IfExp
        ):
            assigned.setdefault(ast.unparse(node.targets[0]), []).append(node.value)
    for node in ast.walk(function):
        if isinstance(node, ast.Call) and node.args and WARNS.search(ast.unparse(node.func)):
            yield from texts_in(node.args[0], assigned)


def test_no_finding_names_an_option_or_gives_an_order():
    paths = [path for pattern in SOURCES for path in (ROOT / "bedcore").glob(pattern)]
    nodes = [
        node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    ]
    texts = [
        text for node in nodes if isinstance(node, ast.FunctionDef) for text in findings_in(node)
    ]
    assert len(texts) > 100
    assert [text for text in texts if ADVICE.search(text)] == []
