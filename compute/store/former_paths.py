"""The paths that a collection's images had before their files were moved or renamed."""

from collections import Counter
from collections.abc import Iterable, Mapping

from .catalogue import IS_SHOWN, Entry
from .database import connection
from .paths import readable, stored


def record_former_paths(entry: Entry, paths: Mapping[int, bytes]) -> None:
    """Record the old paths of images that are being moved. `paths` is keyed by image id."""
    statement = "INSERT INTO former_paths (collection, image, path) VALUES (?, ?, ?)"
    connection().executemany(statement, [(entry.id, image, path) for image, path in paths.items()])


def first_paths(entry: Entry) -> dict[int, bytes]:
    """Return the path at which each image that has moved was first indexed, by id."""
    query = "SELECT image, path FROM former_paths WHERE collection = ? ORDER BY id DESC"
    return dict(map(tuple, connection().execute(query, [entry.id])))


def moved_file(entry: Entry, path: str) -> str | None:
    """Return the current path of the image that most recently moved away from this path, or None."""
    query = f"""SELECT images.path FROM former_paths AS former JOIN images ON images.id = image
                WHERE former.collection = ? AND former.path = ? AND {IS_SHOWN} ORDER BY former.id DESC"""
    row = connection().execute(query, [entry.id, stored(path)]).fetchone()
    return readable(row[0]) if row else None


def renamed_folder(entry: Entry, folder: str) -> str | None:
    """Return the folder that now holds most of the images that were moved out of `folder`, or None."""
    query = f"""SELECT DISTINCT former.path, images.path FROM former_paths AS former JOIN images ON images.id = image
                WHERE former.collection = ? AND former.path > ? AND former.path < ? AND {IS_SHOWN}"""
    rows = connection().execute(query, [entry.id, *_range_below(folder)])
    return main_destination(((readable(old), readable(new)) for old, new in rows), folder)


def main_destination(moves: Iterable[tuple[str, str]], folder: str) -> str | None:
    """Return the folder that more than half of a folder's moved files went to. `moves` are old and new paths."""
    destinations = Counter(folder_of(new) for old, new in moves if folder_of(old) == folder)
    return next((name for name, count in destinations.items() if 2 * count > destinations.total()), None)


def folder_of(path: str) -> str:
    return path.rpartition("/")[0]


def _range_below(folder: str) -> tuple[bytes, bytes]:
    """Return the sort bounds of all paths inside a folder. This relies on "0" being the character after "/"."""
    return stored(f"{folder}/"), stored(f"{folder}0")
