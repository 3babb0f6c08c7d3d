"""Remove a collection, and summarise beforehand the users' work that would be removed with it."""

import json
from collections.abc import Iterable

from ..analyses.features import own_folder
from ..store.catalogue import WAS_AN_IMAGE, Entry
from ..store.database import connection
from ..store.trash import OF_COLLECTION, trash_collection
from ..tasks.jobs import stopped_job
from ..wording import tally


def remove_collection(entry: Entry, user: str | None = None) -> None:
    """Stop the collection's job, and move the collection to the trash."""
    with stopped_job(entry):
        trash_collection(entry, entry.name, describe_collection(entry), user)


def describe_collection(entry: Entry) -> str:
    """Summarise a collection's contents, as in "267 images, 31 tags and 2 saved selections"."""
    images = _count(f"images WHERE collection = :collection AND {WAS_AN_IMAGE}", collection=entry.id)
    return tally({"image": images} | work_in(entry)) or "no images"


def work_in(entry: Entry) -> dict[str, int]:
    """Count the users' tags, marks and other work in a collection. The keys are singular nouns for display."""
    tables = {
        "tag": f"tags WHERE {OF_COLLECTION}",
        "mark": f"marks WHERE {OF_COLLECTION}",
        "saved column": f"(SELECT DISTINCT name FROM kept_values WHERE {OF_COLLECTION})",
        "saved selection": "named_selections WHERE collection = :collection",
        "audit decision": "audit_steps WHERE collection = :collection",
        "saved view": "saved_views WHERE collection = :collection",
    }
    counts = {noun: _count(table, collection=entry.id) for noun, table in tables.items()}
    return counts | {"added feature": len(list(own_folder(entry).glob("*.json")))}


def work_on(images: Iterable[int]) -> dict[str, int]:
    """Count the users' tags, marks and other work on these image ids. The keys are singular nouns for display."""
    ids, tables = json.dumps(list(images)), {"tag": "tags", "mark": "marks", "kept value": "kept_values"}
    tables["audit decision"] = "audit_decisions"
    among = "image IN (SELECT value FROM json_each(:ids))"
    return {noun: _count(f"{table} WHERE {among}", ids=ids) for noun, table in tables.items()}


def _count(source: str, **parameters: object) -> int:
    return int(connection().execute(f"SELECT count(*) FROM {source}", parameters).fetchone()[0])
