"""Find the columns that users have asked for and that a collection lacks, as it does after a restore."""

from .analyses.concepts import CONCEPTS
from .analyses.registry import get_feature, open_vectors
from .analyses.review import lacks_reviews
from .auditing.running import is_audit_lost
from .collection import Collection
from .errors import BusyError
from .tasks.jobs import list_jobs, start_job
from .tasks.queue import recorded_analyses
from .wording import listed

REVIEW, CONCEPT, AUDIT = "review", "concept", "audit"


def lacking_columns(collection: Collection) -> list[str]:
    """Return which of REVIEW, CONCEPT and AUDIT name columns that the collection had, and that must be computed."""
    entry, had_concepts = collection.entry, recorded_analyses(collection.entry).get(CONCEPTS, False)
    checks = {
        REVIEW: entry.reviewed and lacks_reviews(entry, collection.ids, collection.stamps),
        CONCEPT: had_concepts and not open_vectors(collection, get_feature(entry, CONCEPTS)).is_ready,
        AUDIT: is_audit_lost(collection),
    }
    return [kind for kind, is_lacking in checks.items() if is_lacking]


def require_all_columns(collection: Collection) -> None:
    """Have the job compute any lacking columns, and raise BusyError until it has, so that no export leaves them out.

    If the job has failed or was cancelled, its card says so, and what there is can be exported.
    """
    job = list_jobs().get(collection.entry.id)
    if (job is None or job.active or job.state == "done") and (lacking := lacking_columns(collection)):
        start_job(collection.entry)
        raise BusyError(
            f"The {listed(lacking)} columns of “{collection.entry.name}” are still being computed. "
            "Try again when its job has ended."
        )
