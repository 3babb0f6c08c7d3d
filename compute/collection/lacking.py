"""Find the analyses that must be computed before a collection's columns can be used."""

from collections.abc import Sequence

from ..analyses.analysis import Analysis
from ..analyses.inputs import FromOriginal
from ..analyses.registry import column_analyses
from ..errors import BusyError
from ..tasks.jobs import list_jobs, start_job
from ..tasks.queue import list_tasks
from ..wording import listed
from . import Collection


def lacking_analyses(collection: Collection) -> list[Analysis]:
    """Return those that have given columns and are not complete now, as after a restore or with new images."""
    wanted = list_tasks(collection.entry.id, "analysis")
    return [
        own
        for own in column_analyses(wanted)
        if (task := wanted.get(own.name)) and (task.has_results or own.input == FromOriginal())
        if not own.may_have_gaps and not own.is_ready(collection)
    ]


def analyses_behind(collection: Collection, names: Sequence[str], *, only_offered: bool = False) -> list[Analysis]:
    """Return the incomplete analyses that give the named columns, whether or not the collection has those yet."""
    table = collection.table
    known = [table.column(name) for name in names if table.has_column(name)]
    unknown = [name for name in names if not table.has_column(name)]
    if only_offered and not any(column.computed_by for column in known):
        return []

    def is_named(analysis: Analysis) -> bool:
        if analysis.is_offered or only_offered:
            return any(column.computed_by == analysis.name for column in known)
        return any(column in known or any(map(column.is_called, unknown)) for column in analysis.columns)

    candidates = column_analyses(None if unknown else list_tasks(collection.entry.id, "analysis"))
    return [own for own in candidates if is_named(own) and not own.is_ready(collection)]


def require_all_columns(collection: Collection) -> None:
    """Have the job compute any lacking columns, and raise BusyError until it has, so that no export leaves them out.

    If the job has failed or was cancelled, its card says so, and what there is can be exported.
    """
    job = list_jobs().get(collection.entry.id)
    if (job is None or job.active or job.state == "done") and (lacking := lacking_analyses(collection)):
        start_job(collection.entry)
        raise BusyError(
            f"The columns of {listed([own.label for own in lacking])} in “{collection.entry.name}” are still being "
            "computed. Try again when its job has ended."
        )
