"""Inner loops by numba. They release the GIL, so sessions compute side by side."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}


def compiled(function: Function) -> Function:
    """A decorator: numba compiles the `function` at its first call, and keeps the result on disk.

    The compiler may reorder arithmetic and assumes that no value is NaN or infinite. Indices are
    not checked.
    """
    try:
        dispatcher: Any = numba.njit(cache=True, **_OPTIONS)(function)
    except (RuntimeError, OSError):  # No folder can be written: compile in each process.
        return cast(Function, numba.njit(**_OPTIONS)(function))
    load_or_compile = dispatcher.compile

    def with_second_try(signature: Any) -> Any:
        """numba raises if its cache is damaged or the disk is full.

        Neither should cost more than time.
        """
        try:
            return load_or_compile(signature)
        except numba.NumbaError:
            raise
        except Exception:  # Unpickling raises many types.
            with contextlib.suppress(OSError):
                # With nothing to compile, this only empties the cache.
                numba.njit(cache=True)(function).recompile()
            return load_or_compile(signature)

    dispatcher.compile = with_second_try
    return cast(Function, dispatcher)
