"""Match files to known images after files have been moved, renamed or copied.

An image is only ever paired with a file that has the same content. Among identical files, the strongest evidence
(inode, path, folder, modification time or name) decides.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

from ..store.listing import FileStatus


@dataclass(frozen=True, eq=False)
class Sighting:
    """A file that is in the folder now, or an image's file as it was last seen.

    `content` is equal for identical files. If an image has been reassigned to a copy of its file, `original` holds the
    path and modification time of the file that it had before.
    """

    path: str
    status: FileStatus
    content: Hashable
    was_missing: bool = False
    original: tuple[str, int] | None = None

    @property
    def folder(self) -> str:
        return self.path.rpartition("/")[0]

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def identity(self) -> tuple[int, int]:
        """The inode and modification time, which survive moving or renaming a file but not copying it."""
        return self.status.inode, self.status.modified_ns


Sign = Callable[[Sighting], Hashable]
"""A function that returns a value that an image and its file should share, or None if it does not apply."""


def pair_up(images: Iterable[Sighting], files: Iterable[Sighting]) -> dict[Sighting, Sighting]:
    """Return a mapping from images to their files. Each file is used at most once."""
    pairing = _Pairing(images, files)
    pairing.match(lambda image: image.original, lambda file: (file.path, file.status.modified_ns))
    pairing.match(lambda seen: (seen.path, seen.identity))
    pairing.match(lambda seen: seen.identity if seen.status.inode else None)
    pairing.match(lambda seen: seen.path)
    # An image that has just disappeared is more likely to have moved than one that was already missing.
    for was_missing in (False, True):
        pairing.match_by_weaker_signs([image for image in pairing.images if image.was_missing == was_missing])
    return pairing.pairs


class _Pairing:
    """A pairing in progress. `images` and `files` hold the items that are still unpaired, sorted by path."""

    def __init__(self, images: Iterable[Sighting], files: Iterable[Sighting]) -> None:
        self.images, self.files = (
            dict.fromkeys(sorted(sightings, key=lambda seen: seen.path)) for sightings in (images, files)
        )
        self.pairs: dict[Sighting, Sighting] = {}

    def match_by_weaker_signs(self, images: list[Sighting]) -> None:
        self.match(lambda _: True, among=images)
        # Assume that identical files moved to the same folder as the other files from their folder.
        moves = Counter((image.folder, file.folder) for image, file in self.pairs.items())
        new_folders = dict(move for move, _ in reversed(moves.most_common()))
        self.match(
            lambda image: (new_folders.get(image.folder), image.name), lambda file: (file.folder, file.name), images
        )
        self.match(lambda seen: seen.status.modified_ns, among=images)
        self.match(lambda seen: seen.name, among=images, break_ties=True)
        self.match(lambda _: True, among=images, break_ties=True)

    def match(
        self, sign: Sign, file_sign: Sign | None = None, among: list[Sighting] | None = None, break_ties: bool = False
    ) -> None:
        """Pair each image with a file that has the same content and sign, if that match is unique.

        With `break_ties`, ambiguous matches are paired too, in path order.
        """
        groups: dict[Hashable, tuple[list[Sighting], list[Sighting]]] = defaultdict(lambda: ([], []))
        for image in self.images if among is None else among:
            if image in self.images and (value := sign(image)) is not None:
                groups[image.content, value][0].append(image)
        for file in self.files:
            if (key := (file.content, (file_sign or sign)(file))) in groups:
                groups[key][1].append(file)
        for images, files in groups.values():
            if break_ties or len(images) == len(files) == 1:
                for image, file in zip(images, files, strict=False):
                    self.pairs[image] = file
                    del self.images[image], self.files[file]
