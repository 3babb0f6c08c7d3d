"""Decorators that compile tight loops with numba and cache the machine code on disk."""

import functools
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_compiling = threading.Lock()
_unregistered: list[Callable[..., object]] = []


def subroutine(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a function so that compiled functions in the same module can call it."""
    _unregistered.append(function)
    return function


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a function to be compiled by numba on its first call. The compiled code releases the GIL."""
    # Cached code refers to its module by name, which is "compute..." for the command but "imagescape.compute..." in a
    # notebook. The cache file is named after the function, so adding the module name keeps the two caches apart.
    function.__qualname__ = f"{function.__module__}.{function.__qualname__}"

    @functools.cache
    def dispatcher() -> Callable[Arguments, Result]:
        import numba
        from numba.extending import register_jitable

        while _unregistered:
            register_jitable(_unregistered.pop())

        try:
            return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
        except RuntimeError:  # a service account with nowhere to write the cache
            return numba.njit(nogil=True, error_model="numpy")(function)

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with _compiling:
            machine_code = dispatcher()
        return machine_code(*args, **kwargs)

    return call
