"""In-memory caches that are bounded in bytes."""

import sys
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from itertools import accumulate, takewhile
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
from cachetools import cached

Function = TypeVar("Function", bound=Callable[..., Any])

MB = 2**20
_MOST_ENTRIES = 64
_SAMPLE = 50


class SizedCache(OrderedDict[Any, Any]):
    """A least-recently-used cache of at most 64 values that hold at most `most_bytes` together.

    What several values share counts once. The two latest always fit, however large, so that a page and its neighbour
    never evict each other.
    """

    def __init__(self, most_bytes: int) -> None:
        super().__init__()
        self._most_bytes = most_bytes

    def __getitem__(self, key: Any) -> Any:
        self.move_to_end(key)
        return super().__getitem__(key)

    def get(self, key: Any, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(key, value)
        self.move_to_end(key)
        seen: set[int] = set()
        totals = accumulate(held_bytes(own, seen) for own in reversed(list(self.values())))
        fitting = sum(1 for _ in takewhile(lambda total: total <= self._most_bytes, totals)) if len(self) > 2 else 2
        while len(self) > min(max(fitting, 2), _MOST_ENTRIES):
            del self[next(iter(self))]

    def setdefault(self, key: Any, default: Any = None) -> Any:
        if key not in self:
            self[key] = default
        return self[key]


def memoized(most_bytes: int, key: Callable[..., tuple[Any, ...]] | None = None) -> Callable[[Function], Function]:
    """Cache a function's results in a `SizedCache`. Callers with the same arguments wait for one computation.

    `key` picks what the result depends on, and is all the arguments unless given. Objects that compare by identity,
    such as a collection, are referred to weakly, so that a small result does not keep a large argument in memory.
    """

    def weak_key(*arguments: Any, **named: Any) -> tuple[Hashable, ...]:
        parts = key(*arguments, **named) if key else (*arguments, *sorted(named.items()))
        return tuple(map(_weakly, parts))

    def decorate(function: Function) -> Function:
        return cast(Function, cached(SizedCache(most_bytes), weak_key, condition=threading.Condition())(function))

    return decorate


def held_bytes(value: object, seen: set[int] | None = None) -> int:
    """Estimate the memory that a value keeps alive. Mapped files do not count, and long lists are sampled."""
    seen = set() if seen is None else seen
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        is_borrowed = hasattr(value.base, "__array_interface__")  # from another array, or from a mapped file
        own = held_bytes(value.base, seen) if is_borrowed else value.nbytes
        return own + (_sampled_bytes(value.reshape(-1), seen) if value.dtype == object else 0)
    if isinstance(value, list | tuple):
        return sys.getsizeof(value) + _sampled_bytes(value, seen)
    if isinstance(value, dict):
        return sum(held_bytes(item, seen) for item in list(value.values()))
    if isinstance(value, pd.DataFrame):
        sample = value.iloc[:: len(value) // _SAMPLE + 1]
        return int(sample.memory_usage(deep=True).sum() * len(value) / max(len(sample), 1))
    return sys.getsizeof(value) + held_bytes(getattr(value, "__dict__", None), seen)


def _sampled_bytes(items: Any, seen: set[int]) -> int:
    sample = items[:: len(items) // _SAMPLE + 1]
    return sum(held_bytes(item, seen) for item in sample) * len(items) // max(len(sample), 1)


def _weakly(part: Any) -> Hashable:
    if isinstance(part, tuple):
        return tuple(map(_weakly, part))
    by_identity = type(part).__hash__ is object.__hash__ and hasattr(part, "__weakref__")
    return weakref.ref(part) if by_identity else cast(Hashable, part)
