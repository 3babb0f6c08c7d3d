"""Score many files, giving each a result or a Failure, so that one bad file does not stop the rest."""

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
    """Yield `function(path)` for each file in order, using worker processes if there are enough files."""
    if len(paths) < _WORTH_A_POOL and sum(map(needs_own_process, paths)) < 2:
        return map(function, paths)
    workers = min(core_count(), -(-len(paths) // 4))
    return map_parallel(function, paths, on_crash=lambda _: Failure(CRASHED), workers=workers)


def try_to_score(source: str | bytes) -> Score | Failure:
    return on_its_own(_score, source)


def _score(source: str | bytes) -> Score:
    return score_picture(read_guarded(source))


def on_its_own(function: Callable[[str | bytes], Outcome | Failure], source: str | bytes) -> Outcome | Failure:
    """Call `function` on one file, and return any error as a Failure.

    A huge picture is handled in a separate process, so that running out of memory does not affect other files.
    """
    if not is_worker() and is_huge(source):
        work = partial(on_its_own, function)
        (outcome,) = map_parallel(work, [source], on_crash=lambda _: Failure(CRASHED), workers=1)
        return outcome
    try:
        return function(source)
    except Exception as error:  # OpenCV and ONNX Runtime raise their own types when out of memory
        return Failure.of(error)


def as_record(file: str, outcome: Score | Failure) -> dict[str, Any]:
    """Return one file's entry in the JSON output of the command and the API."""
    if isinstance(outcome, Failure):
        return {"file": file, "error": outcome.reason}
    return {"file": file, **outcome.numbers()} | ({"notes": list(outcome.notes)} if outcome.notes else {})
