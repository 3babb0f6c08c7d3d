"""Run analyses: find the missing or stale results, compute them in batches, and save them every second."""

import math
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import chain, islice, tee
from typing import Any

import numpy as np

from ..errors import InputError
from ..images.guarded import CRASHED
from ..images.limits import Failure
from ..parallel import core_count, in_workers
from ..progress import CancelledError, Progress, in_batches
from ..sources.images import Images
from ..store.catalogue import Entry, touch
from ..tasks.jobs import list_jobs, start_job, waiting_marker
from ..tasks.queue import add_task, drop_task, latest_task, list_tasks, record_results
from .analysis import Analysis, VectorAnalysis
from .features import Feature
from .registry import list_analyses, open_images, with_companions
from .workers import Batch, compute_batch

_FEWEST_BATCHES = 200


def want_analyses(entry: Entry, analyses: Iterable[Analysis]) -> bool:
    """Register analyses to be kept up to date from now on. Return whether any was not yet registered."""
    new = [analysis for analysis in analyses if add_task(entry.id, "analysis", analysis.name)]
    if any(analysis.keeps_names for analysis in new):  # its columns appear from now on
        touch(entry)
    return bool(new)


def request_analyses(entry: Entry, wanted: Iterable[Analysis | Feature], *, insist: bool = False) -> None:
    """Ask the collection's job to compute `wanted`. Features that need no computing are ignored.

    A job that was cancelled or has failed is restarted only if `insist` is true or a new analysis is requested.
    """
    analyses = (item for item in wanted if isinstance(item, Analysis))
    is_new = want_analyses(entry, (item for analysis in analyses for item in (analysis, *analysis.prerequisites)))
    job = list_jobs().get(entry.id)
    if insist or is_new or job is None or job.state == "done":
        start_job(entry)


def run_analyses(entry: Entry, wanted: Sequence[Analysis | Feature], progress: Progress) -> None:
    """Bring analyses up to date, cheapest first, and register them to stay so. The caller holds the job lock.

    An analysis that cannot run, for example because its model is missing, does not block the others. Its error is
    raised at the end.
    """
    passes: dict[object, list[Analysis]] = {}
    analyses = with_companions([item for item in wanted if isinstance(item, Analysis)])
    for analysis in sorted(analyses, key=lambda analysis: analysis.order):
        passes.setdefault((analysis.input, analysis.model), []).append(analysis)
    errors = []
    for group in passes.values():
        want_analyses(entry, group)
        try:
            run_pass(open_images(entry), group, progress)
        except CancelledError:
            raise
        except InputError as error:
            errors.append(error)
    if errors:
        raise errors[0]


class _InterruptedError(Exception):
    pass


def run_while_idle(entry: Entry, known_task: int, progress: Progress) -> bool:
    """Run the wanted analyses that give way. Return true if a task newer than `known_task` interrupted them.

    If a command is waiting for the collection, they are given up until a page asks for them again.
    """
    wanted = list_tasks(entry.id, "analysis")
    analyses = [analysis for name, analysis in list_analyses(entry).items() if name in wanted and analysis.gives_way]

    def watch(stage: str, done: int, total: int) -> None:
        progress(stage, done, total)
        is_reading = stage == analyses[0].stage  # a download would have to start again
        if is_reading and (latest_task(entry.id) > known_task or waiting_marker(entry).exists()):
            raise _InterruptedError

    try:
        for analysis in analyses:
            run_pass(open_images(entry), [analysis], watch)
    except _InterruptedError:
        if not waiting_marker(entry).exists():
            return True
        for analysis in analyses:
            drop_task(entry.id, "analysis", analysis.name)
    return False


def run_pass(images: Images, analyses: Sequence[Analysis], progress: Progress) -> None:
    """Compute the missing and stale results of analyses that all have the same input."""
    entry, source = images.entry, analyses[0].input
    due = {analysis: analysis.begin(images, progress) & source.can_be_read(images) for analysis in analyses}
    if due := {analysis: rows for analysis, rows in due.items() if rows.any()}:
        try:
            _compute(images, due, progress)
        finally:
            touch(entry)
    empty = [
        analysis
        for analysis in analyses
        if isinstance(analysis, VectorAnalysis) and not analysis.vector_file(entry).count()
    ]
    for analysis in (analysis for analysis in analyses if analysis not in empty):
        record_results(entry.id, analysis.name)
    for analysis in empty:
        if failed := analysis.failures(entry):
            raise InputError(f"“{analysis.label}” failed on every image. {failed[0].file}: {failed[0].reason}")


def _compute(images: Images, due: dict[Analysis, np.ndarray], progress: Progress) -> None:
    first = max(due, key=lambda analysis: np.count_nonzero(due[analysis]))  # its stage is shown as progress
    source, rows = first.input, np.flatnonzero(np.any(list(due.values()), axis=0)).tolist()
    progress(first.stage, 0, len(rows))
    work = partial(compute_batch, {analysis.name: analysis.prepare(images.entry, progress) for analysis in due})
    usual = min(len(rows) // _FEWEST_BATCHES + 1, source.largest_batch), core_count()
    size, workers = first.batch_limits() or usual
    read, to_name, to_save = tee(first.schedule(images, rows), 3)
    names = (
        tuple(analysis.name for analysis, is_due in due.items() if is_due[row]) or (first.name,)
        for row in chain.from_iterable(to_name)
    )
    inputs = zip(chain.from_iterable(source.readers(images, part) for part in read), names, strict=True)
    batches = iter(lambda: list(islice(inputs, size)), [])

    def crashed(batch: Batch) -> list[dict[str, Any]]:
        """Retry a crashed batch one image at a time. If every image fails, blame the analysis and raise."""
        if len(batch) == 1:
            return [dict.fromkeys(batch[0][1], Failure(CRASHED))]
        with in_workers(work, [[item] for item in batch], 1, crashed) as one_by_one:
            outcomes = list(chain.from_iterable(one_by_one))
        if all(isinstance(result, Failure) for by_analysis in outcomes for result in by_analysis.values()):
            raise InputError(f"“{first.label}” crashed or ran out of memory. The results so far are saved.")
        return outcomes

    def checked(row: int, outcomes: dict[str, Any]) -> tuple[int, dict[str, Any]]:
        changed = Failure("The file changed while it was being read.")
        return row, dict.fromkeys(outcomes, changed) if source.has_changed(images, row) else outcomes

    ids, stamps = source.keys(images)
    workers = min(workers, math.ceil(len(rows) / size))
    with (
        in_workers(work, batches, workers, crashed) if source.in_workers else nullcontext(map(work, batches)) as results
    ):
        finished = map(checked, chain.from_iterable(to_save), chain.from_iterable(results))
        for done in in_batches(finished, first.stage, len(rows), progress):
            for analysis in due:
                analysis_outcomes = [
                    (int(ids[r]), int(stamps[r]), by_name[analysis.name])
                    for r, by_name in done
                    if analysis.name in by_name
                ]
                analysis.save(images, analysis_outcomes)
