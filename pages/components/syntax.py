"""Python's syntax trees, for a server's threads."""

import ast
import threading
from functools import lru_cache

_one_at_a_time = threading.Lock()
"""Python 3.11 counts the depth of a tree in one place for all threads, and raises SystemError if
two build one at once.
"""


@lru_cache(1024)
def parsed(source: str | bytes) -> ast.Module:
    """Raises SyntaxError or ValueError."""
    with _one_at_a_time:
        return ast.parse(source)
