"""Score files, one result each, whatever is wrong with some of them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

from ..images.guarded import CRASHED, is_huge, needs_own_process, read_guarded
from ..images.limits import Failure
from ..parallel import core_count, is_worker, map_parallel
from .methods import Score, score_picture

Outcome = TypeVar("Outcome")


_WORTH_A_POOL = 12  # files; starting the workers costs as much as scoring about this many


def for_each_file(function: Callable[[str], Outcome | Failure], paths: Sequence[str]) -> Iterator[Outcome | Failure]:
    """Yield each file's outcome, in order, from a pool if there are enough to be worth it."""
    if len(paths) < _WORTH_A_POOL and sum(map(needs_own_process, paths)) < 2:
        return map(function, paths)
    workers = min(core_count(), -(-len(paths) // 4))
    return map_parallel(function, paths, on_crash=lambda _: Failure(CRASHED), workers=workers)


def try_to_score(source: str | bytes) -> Score | Failure:
    return on_its_own(_score, source)


def _score(source: str | bytes) -> Score:
    return score_picture(read_guarded(source))


def on_its_own(function: Callable[[str | bytes], Outcome | Failure], source: str | bytes) -> Outcome | Failure:
    """Work on one file, so that whatever goes wrong costs only that file's result.

    A huge picture gets a process of its own, which the system may kill for want of memory without harm to the rest.
    """
    if not is_worker() and is_huge(source):
        work = partial(on_its_own, function)
        (outcome,) = map_parallel(work, [source], on_crash=lambda _: Failure(CRASHED), workers=1)
        return outcome
    try:
        return function(source)
    except Exception as error:  # OpenCV and ONNX Runtime have errors of their own for lack of memory
        return Failure.of(error)


def as_record(file: str, outcome: Score | Failure) -> dict[str, Any]:
    """Return one item of the JSON that the command and the API give."""
    if isinstance(outcome, Failure):
        return {"file": file, "error": outcome.reason}
    return {"file": file, **outcome.numbers()}
