"""Inner loops by numba. They release the GIL, so sessions compute side by side."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):
    """numba's own raises on a damaged file or a full disk. Here they only cost a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The machine code for these argument types, or None if it has to be compiled."""
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling raises many types.
            with contextlib.suppress(OSError):
                self.flush()  # An empty index, so that the next save mends the cache.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Keeps the machine code for later processes, if the disk allows."""
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def compiled(function: Function) -> Function:
    """A decorator: numba compiles the `function` at its first call, and keeps the result on disk.

    The compiler may reorder arithmetic and assumes that no value is NaN or infinite. Indices are not checked.
    """
    dispatcher: Any = numba.njit(nogil=True, fastmath=True, error_model="numpy")(function)
    with contextlib.suppress(RuntimeError, OSError):  # No folder can be written: compile in each process.
        dispatcher._cache = _ForgivingCache(function)  # All that cache=True does. There is no public way to choose it.
    return cast(Function, dispatcher)
