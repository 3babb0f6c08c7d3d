"""Tight loops, compiled by numba and cached on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first call. The result runs without the GIL, so requests can draw side by side."""
    # Cached code names its module, which is "compute..." for the command and "imagescape.compute..." in a
    # notebook. The cache file is named after the function, so this keeps the two apart.
    function.__qualname__ = f"{function.__module__}.{function.__qualname__}"
    return cast(Function, numba.njit(cache=True, nogil=True)(function))
