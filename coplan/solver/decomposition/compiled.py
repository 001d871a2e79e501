"""How the decomposition's inner loops are compiled. Importing numba takes a while, so only this package does it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def entry(function: Function) -> Function:
    """A loop that Python calls. It is compiled once and kept on disk, if there is a folder to write to."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inner(function: Function) -> Function:
    """A loop that only other loops call, which spares compiling a way in from Python."""
    return cast(Function, numba.extending.register_jitable(**_OPTIONS)(function))
