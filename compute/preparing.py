"""Compute what a plot or an audit lacks. The command line and the Python API both go this way."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .analyses.analysis import Analysis
from .analyses.audit import AUDIT
from .analyses.features import ComputedFeature, Feature
from .analyses.inputs import FromOriginal
from .analyses.registry import content_feature
from .analyses.runner import request_analyses, run_analyses, want_analyses
from .annotations.selections import find_selection
from .auditing.findings import Question
from .auditing.running import is_up_to_date, request_audit, run_audit
from .collection import Collection, open_collection
from .collection.lacking import analyses_behind, lacking_analyses
from .errors import InputError
from .features.hub_models import MissingModelError
from .indexing.indexing import index_collection
from .layouts.plots import Plot, make_plot
from .layouts.view import View
from .progress import CancelledError, Progress
from .render.paper import Paper
from .render.poster import Poster
from .sources.registry import source_of
from .store.catalogue import Entry, get_entry
from .tasks.jobs import list_jobs, resume_jobs, running_job
from .wording import listed


@dataclass(frozen=True, eq=False)
class ReadyPlot:
    """A plot and the ids of the images to light. `lack` says what could not be computed for it, and why."""

    plot: Plot
    selected: np.ndarray | None
    lack: str = ""

    @property
    def caption(self) -> str:
        """What the arrangement is, any warnings about it, and any notice that its source requires."""
        placement = self.plot.placement
        return "\n".join(filter(None, [placement.caption, self.lack, *placement.remarks.notes, self.plot.view.notice]))

    def poster(self, size: int | Paper, theme: str = "dark", paper: bool = False) -> Poster:
        return Poster(self.plot, size, theme=theme, paper=paper, selected=self.selected)


def ready_plot(view: View, selection: str, *, progress: Progress | None, will_draw: bool = True) -> ReadyPlot:
    """Fetch and compute all that a view lacks, and lay it out. `progress` is as for `prepare`."""
    selected = find_selection(get_entry(view.collection), selection) if selection else None
    view.fetch(wait=True, watcher=progress)
    problems, lack = [], ""
    for collection in map(open_with_images, (*view.collections(), *view.other_sources())):
        problems.append(complete_columns(collection.entry, progress, view.named_columns()))
        try:
            features = view.needed_features(collection.entry)
            prepare(collection.entry, features, progress, thumbnails=will_draw or view.reads_pixels)
        except MissingModelError as error:
            lack = str(error)
    plot = make_plot(view)
    if lack and not len(plot.placement):
        raise MissingModelError(lack)
    problems.append(lack and f"{plot.placement.remarks.stand_in} {lack}")
    return ReadyPlot(plot.require_images(), selected, " ".join(filter(None, problems)))


def ready_audit(name: str, question: Question, *, progress: Progress | None) -> Collection:
    """Bring an audit up to date, by colours if the model cannot be had. `progress` is as for `prepare`."""
    collection = open_with_images(name)
    question.checks(collection), question.selected(collection)  # a mistake is named before the wait
    entry, other = collection.entry, open_with_images(question.against).entry if question.against else None
    for each in filter(None, (entry, other)):
        with suppress(MissingModelError):
            prepare(each, [content_feature()], progress, thumbnails=True)

    def is_ready() -> bool:
        return is_up_to_date(open_collection(entry.id), open_collection(other.id) if other else None)

    if progress and not is_ready():
        with running_job(entry, progress) as report:
            run_audit(entry, open_collection(other.id) if other else None, report)
    elif not is_ready():
        _wait_for_job(entry)
        request_audit(entry, other)
        _wait_for_job(entry)
        if not is_ready():
            raise InputError(list_jobs()[entry.id].message or "The images changed during the audit. Try again.")
    return open_collection(entry.id)


def complete_columns(entry: Entry, progress: Progress | None, names: Sequence[str] | None = None) -> str:
    """Compute what the named columns lack, or else what those that the collection has had lack.

    Returns a sentence on those that could not be computed, which is empty if all is well. If one of the named columns
    is then missing or blank, that is an error. `progress` is as for `prepare`.
    """
    collection, failed = open_collection(entry.id), {}
    for analysis in lacking_analyses(collection) if names is None else analyses_behind(collection, names):
        try:
            if analysis is AUDIT:
                ready_audit(entry.name, Question(), progress=progress)
            else:
                prepare(entry, [analysis], progress, thumbnails=False)
        except CancelledError:
            raise
        except InputError as error:
            if names and analysis.untried(open_collection(entry.id)).all():
                raise
            failed[analysis.label] = str(error)
    causes = " ".join(dict.fromkeys(failed.values()))
    return (
        causes and f"The columns of {listed(list(failed))} could not be computed, and are blank or left out. {causes}"
    )


def open_with_images(name: str) -> Collection:
    """Open a collection, and refuse one that is empty."""
    collection = open_collection(name)
    if not len(collection.table):
        if source_of(collection.entry).is_transient:
            raise InputError("Nothing was found. Try fewer or other words.")
        raise InputError(f"“{name}” holds no image yet. Index it first.")
    return collection


def prepare(entry: Entry, wanted: Sequence[Feature | Analysis], progress: Progress | None, *, thumbnails: bool) -> None:
    """Compute what a collection lacks of these features or analyses and, if asked, of its thumbnails.

    With a `progress` to report to, the work is done in this process. Without, it is left to the collection's job,
    because a pool that a user's script started would run that script again in each worker.
    """

    def lacking() -> tuple[list[Analysis], bool]:
        collection = open_collection(entry.id)
        waiting = [own for own in wanted if isinstance(own, Analysis) and not own.is_ready(collection)]
        return waiting, collection.lacks_thumbnails and (thumbnails or bool(waiting))

    waiting, lacks_thumbnails = lacking()
    if not (waiting or lacks_thumbnails):
        return
    if progress is None:
        _wait_for_job(entry)
        request_analyses(entry, waiting, insist=True)
        _wait_for_job(entry)
        waiting, lacks_thumbnails = lacking()
        if waiting or lacks_thumbnails:
            job = list_jobs()[entry.id]
            downloads = all(isinstance(own, ComputedFeature) and own.needs_download for own in waiting)
            fault = MissingModelError if downloads and job.state == "failed" and not lacks_thumbnails else InputError
            raise fault(job.message or f"“{entry.name}” could not be read. Index it again.")
        return
    with running_job(entry, progress) as report:
        on_originals = [own for own in waiting if own.input == FromOriginal()]
        want_analyses(entry, on_originals)
        if on_originals or lacks_thumbnails:
            index_collection(get_entry(entry.id), report)
        run_analyses(entry, [own for own in waiting if own not in on_originals], report)
        open_collection(entry.id)  # new columns change their file, which no page should wait for


def _wait_for_job(entry: Entry) -> None:
    while (job := list_jobs().get(entry.id)) and job.active:
        resume_jobs()
        time.sleep(0.1)
