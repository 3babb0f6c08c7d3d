"""The one runner of analyses. It finds what is stale, computes it in batches, and saves it every second."""

import math
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from ..errors import InputError
from ..images.guarded import CRASHED
from ..images.limits import Failure
from ..parallel import core_count, in_workers
from ..progress import CancelledError, Progress, in_batches
from ..sources.images import Images
from ..store.catalogue import Entry, touch
from ..tasks.jobs import list_jobs, start_job
from ..tasks.queue import add_task, record_results
from .analysis import Analysis, VectorAnalysis
from .features import Feature
from .registry import open_images, with_companions
from .workers import Batch, compute_batch

_FEWEST_BATCHES = 200


def want_analyses(entry: Entry, analyses: Iterable[Analysis]) -> bool:
    """Have analyses kept up to date from now on. Returns whether any is new."""
    new = [analysis for analysis in analyses if add_task(entry.id, "analysis", analysis.name)]
    if any(analysis.keeps_names for analysis in new):  # its columns show from now on
        touch(entry)
    return bool(new)


def request_analyses(entry: Entry, wanted: Iterable[Analysis | Feature], *, insist: bool = False) -> None:
    """Have the collection's job compute those that are analyses, which not every feature is.

    A job that was cancelled or has failed starts again only on `insist`, or for something new.
    """
    is_new = want_analyses(entry, (own for own in wanted if isinstance(own, Analysis)))
    job = list_jobs().get(entry.id)
    if insist or is_new or job is None or job.state == "done":
        start_job(entry)


def run_analyses(entry: Entry, wanted: Sequence[Analysis | Feature], progress: Progress) -> None:
    """Bring analyses up to date, cheapest first, and keep them so from now on. The caller holds the job lock.

    One that cannot run, as for want of a model, holds up nothing else: its error is raised at the end.
    """
    passes: dict[object, list[Analysis]] = {}
    analyses = with_companions([own for own in wanted if isinstance(own, Analysis)])
    for analysis in sorted(analyses, key=lambda analysis: analysis.order):
        passes.setdefault((analysis.input, analysis.model), []).append(analysis)
    faults = []
    for together in passes.values():
        want_analyses(entry, together)
        try:
            run_pass(open_images(entry), together, progress)
        except CancelledError:
            raise
        except InputError as error:
            faults.append(error)
    if faults:
        raise faults[0]


def run_pass(images: Images, analyses: Sequence[Analysis], progress: Progress) -> None:
    """Compute what is due of analyses that share their input."""
    entry, source = images.entry, analyses[0].input
    due = {analysis: analysis.begin(images, progress) & source.can_be_read(images) for analysis in analyses}
    if due := {analysis: rows for analysis, rows in due.items() if rows.any()}:
        try:
            _compute(images, due, progress)
        finally:
            touch(entry)
    empty = [own for own in analyses if isinstance(own, VectorAnalysis) and not own.vector_file(entry).count()]
    for analysis in (own for own in analyses if own not in empty):
        record_results(entry.id, analysis.name)
    for analysis in empty:
        if failed := analysis.failures(entry):
            raise InputError(f"“{analysis.label}” failed on every image. {failed[0].file}: {failed[0].reason}")


def _compute(images: Images, due: dict[Analysis, np.ndarray], progress: Progress) -> None:
    first = max(due, key=lambda analysis: np.count_nonzero(due[analysis]))  # it names the stage
    source, rows = first.input, np.flatnonzero(np.any(list(due.values()), axis=0)).tolist()
    progress(first.stage, 0, len(rows))
    work = partial(compute_batch, {analysis.name: analysis.prepare(images.entry, progress) for analysis in due})
    usual = min(len(rows) // _FEWEST_BATCHES + 1, source.largest_batch), core_count()
    size, workers = first.batch_limits() or usual
    names = (tuple(analysis.name for analysis, is_due in due.items() if is_due[row]) for row in rows)
    inputs = zip(source.readers(images, rows), names, strict=True)
    batches = iter(lambda: list(islice(inputs, size)), [])

    def crashed(batch: Batch) -> list[dict[str, Any]]:
        """Find the images that kill a worker. If all of a batch do, the analysis is at fault."""
        if len(batch) == 1:
            return [dict.fromkeys(batch[0][1], Failure(CRASHED))]
        with in_workers(work, [[own] for own in batch], 1, crashed) as one_by_one:
            outcomes = list(chain.from_iterable(one_by_one))
        if all(isinstance(result, Failure) for own in outcomes for result in own.values()):
            raise InputError(f"“{first.label}” crashed or ran out of memory. What is finished is kept.")
        return outcomes

    def checked(row: int, outcomes: dict[str, Any]) -> tuple[int, dict[str, Any]]:
        changed = Failure("The file changed while it was being read.")
        return row, dict.fromkeys(outcomes, changed) if source.has_changed(images, row) else outcomes

    ids, stamps = source.keys(images)
    workers = min(workers, math.ceil(len(rows) / size))
    with (
        in_workers(work, batches, workers, crashed) if source.in_workers else nullcontext(map(work, batches)) as results
    ):
        for done in in_batches(map(checked, rows, chain.from_iterable(results)), first.stage, len(rows), progress):
            for analysis in due:
                own = [
                    (int(ids[r]), int(stamps[r]), found[analysis.name]) for r, found in done if analysis.name in found
                ]
                analysis.save(images, own)
