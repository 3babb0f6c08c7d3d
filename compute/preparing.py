"""Compute what a plot or an audit lacks. The command line and the Python API both go this way."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .analyses.concepts import CONCEPTS, PREFIX
from .analyses.kinds import ComputedFeature, Feature
from .analyses.registry import content_feature, get_feature, open_vectors
from .analyses.review import REVIEW_COLUMNS
from .analyses.runner import compute_features, request_features
from .annotations.selections import find_selection
from .auditing.findings import Question
from .auditing.running import is_up_to_date, request_audit, run_audit
from .collection import Collection, open_collection
from .errors import InputError
from .features.hub_models import MissingModelError
from .indexing.indexing import OfflineError, index_collection
from .lacking import AUDIT, CONCEPT, REVIEW, lacking_columns
from .layouts.plots import Plot, make_plot
from .layouts.view import View
from .progress import Progress
from .render.paper import Paper
from .render.poster import Poster
from .store.catalogue import Entry, enable_scores, get_entry
from .tables.columns import NATURALNESS
from .tasks.jobs import list_jobs, resume_jobs, running_job, start_job
from .wording import listed


@dataclass(frozen=True, eq=False)
class ReadyPlot:
    """A plot and the ids of the images to light. It has a stand-in only for want of a model, as `lack` then says."""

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
    lack = ""
    for collection in map(open_with_images, (*view.collections(), *view.other_sources())):
        named = view.named_columns()
        features = view.needed_features(collection.entry)
        if any(name.startswith(PREFIX) for name in named):
            features.append(get_feature(collection.entry, CONCEPTS))
        unknown = [name for name in named if not any(c.is_called(name) for c in collection.table.columns.values())]
        if unknown or any(column.is_called(name) for name in named for column in REVIEW_COLUMNS):
            lack = complete_columns(collection.entry, progress) or lack
        scores = any(column.is_called(name) for name in unknown for column in NATURALNESS)
        try:
            prepare(collection.entry, features, progress, thumbnails=will_draw or view.reads_pixels, scores=scores)
        except MissingModelError as error:
            if any(name.startswith(PREFIX) for name in unknown):
                raise
            lack = str(error)
    plot = make_plot(view)
    if lack and not len(plot.placement):
        raise MissingModelError(lack)
    return ReadyPlot(plot.require_images(), selected, lack and f"{plot.placement.remarks.stand_in} {lack}")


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


def complete_columns(entry: Entry, progress: Progress | None) -> str:
    """Compute the review, concept and audit columns that a collection had and lacks. `progress` is as for `prepare`.

    Returns a sentence on those that could not be computed, which is empty if all is well.
    """
    if not (lacking := lacking_columns(collection := open_collection(entry.id))):
        return ""
    if progress is None:
        _wait_for_job(entry)
        start_job(entry)
        _wait_for_job(entry)
    else:
        with suppress(OfflineError, MissingModelError), running_job(entry, progress) as report:
            if REVIEW in lacking or collection.lacks_thumbnails:
                index_collection(get_entry(entry.id), report)
            missing_model = None
            try:
                compute_features(entry, [get_feature(entry, CONCEPTS)] if CONCEPT in lacking else [], report)
            except MissingModelError as error:  # an audit can do without
                missing_model = error
            if AUDIT in lacking:
                run_audit(entry, None, report)
            if missing_model:
                raise missing_model
    if not (lacking := lacking_columns(open_collection(entry.id))):
        return ""
    cause = list_jobs()[entry.id].message
    return f"The {listed(lacking)} columns could not be computed, and are blank or left out. {cause}".strip()


def open_with_images(name: str) -> Collection:
    """Open a collection, and refuse one that is empty."""
    collection = open_collection(name)
    if not len(collection.table):
        if collection.entry.kind == "search":
            raise InputError("Nothing was found. Try fewer or other words.")
        raise InputError(f"“{name}” holds no image yet. Index it first.")
    return collection


def prepare(
    entry: Entry, features: Sequence[Feature], progress: Progress | None, *, thumbnails: bool, scores: bool = False
) -> None:
    """Compute what a collection lacks of these features and, if asked, of its thumbnails and naturalness scores.

    With a `progress` to report to, the work is done in this process. Without, it is left to the collection's job,
    because a pool that a user's script started would run that script again in each worker.
    """

    def lacking() -> tuple[list[Feature], bool]:
        collection = open_collection(entry.id)
        waiting = [feature for feature in features if not open_vectors(collection, feature).is_ready]
        return waiting, collection.lacks_thumbnails and (thumbnails or bool(waiting))

    waiting, lacks_thumbnails = lacking()
    if not (waiting or lacks_thumbnails or scores):
        return
    if progress is None:
        _wait_for_job(entry)
        if scores:
            enable_scores(entry)
        request_features(entry, waiting, insist=True)
        _wait_for_job(entry)
        waiting, lacks_thumbnails = lacking()
        if waiting or lacks_thumbnails:
            job = list_jobs()[entry.id]
            downloads = all(isinstance(feature, ComputedFeature) and feature.needs_download for feature in waiting)
            fault = MissingModelError if downloads and job.state == "failed" and not lacks_thumbnails else InputError
            raise fault(job.message or f"“{entry.name}” could not be read. Index it again.")
        return
    with running_job(entry, progress) as report:
        if scores:
            enable_scores(entry)
        if scores or lacks_thumbnails:
            index_collection(get_entry(entry.id), report)
        compute_features(entry, waiting, report)


def _wait_for_job(entry: Entry) -> None:
    while (job := list_jobs().get(entry.id)) and job.active:
        resume_jobs()
        time.sleep(0.1)
