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
    """Return the analyses that had columns but are now incomplete, as after a restore or adding images."""
    wanted = list_tasks(collection.entry.id, "analysis")
    return [
        analysis
        for analysis in column_analyses(wanted)
        if (task := wanted.get(analysis.name)) and (task.has_results or analysis.input == FromOriginal())
        if not analysis.may_have_gaps and not analysis.obstacle() and not analysis.is_ready(collection)
    ]


def analyses_behind(collection: Collection, names: Sequence[str], *, only_offered: bool = False) -> list[Analysis]:
    """Return the incomplete analyses that produce the named columns, even columns not yet in the collection."""
    table = collection.table
    known = [table.column(name) for name in names if table.has_column(name)]
    unknown = [name for name in names if not table.has_column(name)]
    if only_offered and not any(column.computed_by for column in known):
        return []

    def is_named(analysis: Analysis) -> bool:
        if analysis.is_offered or only_offered:
            return any(column.computed_by == analysis.name for column in known)
        return any(column in known or any(map(column.is_called, unknown)) for column in analysis.columns)

    candidates = column_analyses(list_tasks(collection.entry.id, "analysis"), with_concepts=bool(unknown))
    return [candidate for candidate in candidates if is_named(candidate) and not candidate.is_ready(collection)]


def require_all_columns(collection: Collection) -> None:
    """Start computing any incomplete columns, and raise BusyError until done, so that no export omits them.

    If the job has failed or was cancelled, the collection's card says so, and the existing values can be exported.
    """
    job = list_jobs().get(collection.entry.id)
    if (job is None or job.active or job.state == "done") and (lacking := lacking_analyses(collection)):
        start_job(collection.entry)
        labels = listed([analysis.label for analysis in lacking])
        raise BusyError(
            f"The columns of {labels} in “{collection.entry.name}” are still being "
            "computed. Try again when its job has ended."
        )
