"""The checks of an audit, and the options that a user can choose for it."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from ..annotations.decisions import Check
from ..annotations.selections import find_selection
from ..audits.faults import FAULTS
from ..collection import Collection, open_collection
from ..errors import InputError
from .categories import labels_of
from .files import suffixes, usual_suffix

MAX_SAMPLE = 1000

TITLES = {
    "copies": "Copies",
    "similar": "Similar pictures",
    "leaks": "Leaks",
    "shared": "Also in another collection",
    "labels": "Doubtful labels",
    "misfits": "Outliers",
    "strays": "Outliers in their category",
    **FAULTS,
}
GROUPED = ("copies", "similar", "leaks")
"""The checks whose findings are groups of images."""


@dataclass(frozen=True)
class Question:
    """The optional parts of an audit, in addition to the standard checks.

    `label` is a column to check for wrong labels. `across` is a column, such as a train/test split, whose values should
    never share copies. `against` is another collection to search for copies. `sample` is the size of a varied sample,
    which is drawn from the stored `selection` if one is named. Among copies, one in `prefer_folder` or with the
    extension `prefer_format` counts as the best. A `quick` audit finds only faults and plain copies.
    """

    label: str = ""
    across: str = ""
    against: str = ""
    sample: int | None = None
    selection: str = ""
    prefer_folder: str = ""
    prefer_format: str = ""
    quick: bool = False

    def __post_init__(self) -> None:
        if self.sample is not None and not (isinstance(self.sample, Integral) and 1 <= self.sample <= MAX_SAMPLE):
            raise InputError(f"The sample size must be a whole number from 1 to {MAX_SAMPLE:,}.")
        if self.selection and self.sample is None:
            raise InputError("A selection limits only the sample. Give the sample's size too.")
        if self.quick and self.sample is not None:
            raise InputError("A quick audit cannot draw a varied sample. Run a full audit for that.")

    def selected(self, collection: Collection) -> np.ndarray | None:
        return find_selection(collection.entry, self.selection) if self.selection else None

    def preferred(self, collection: Collection) -> np.ndarray:
        """Return for each image 2 if it is in the preferred folder, plus 1 if it has the preferred format."""
        points = np.zeros(len(collection.ids), int)
        if self.prefer_folder:
            folder = self.prefer_folder.removeprefix("./").strip("/")
            if not (is_inside := collection.table["file"].str.startswith(f"{folder}/").to_numpy()).any():
                raise InputError(f"No image is in a folder “{folder}”. Give its path inside the collection.")
            points += 2 * is_inside
        if self.prefer_format:
            if not (has_format := (suffixes(collection) == usual_suffix(self.prefer_format)).to_numpy()).any():
                raise InputError(f"No image has the format “{self.prefer_format}”. Give an extension, such as png.")
            points += has_format
        return points

    def checks(self, collection: Collection) -> list[Check]:
        """List the checks to run. Raise InputError if a named column, folder or collection does not exist."""
        self.preferred(collection)
        label, across = (name and labels_of(collection.table, name).name for name in (self.label, self.across))
        other = self.against and str(other_collection(collection, self.against).entry.id)
        subjects = {"leaks": across, "shared": other, "labels": label, "strays": label}
        return [Check(kind, str(subjects.get(kind, ""))) for kind in TITLES if subjects.get(kind, True)]


def other_collection(collection: Collection, name: str) -> Collection:
    if (other := open_collection(name)).entry.id == collection.entry.id:
        raise InputError(f"“{name}” cannot be compared with itself. Name another collection.")
    return other
