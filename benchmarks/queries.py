"""Measure the precision at 20 of searching by meaning, on the `objects` and `scenes` data without their labels.

Run it as `python -m benchmarks.queries DATA`. The queries are model-written, and none shares a word with its class's
name. The search's thresholds were chosen on TUNING. TESTING was written before that, and measured afterwards.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from compute.analyses.runner import run_analyses
from compute.collection import Collection, open_collection
from compute.indexing.indexing import index_collection
from compute.search.local import search_features, search_words
from compute.store.catalogue import create_entry, find_entry

TUNING = {
    "bonsai": ("miniature tree", "potted plant"),
    "car_side": ("automobile", "parked vehicle"),
    "grand_piano": ("keyboard instrument", "concert instrument with keys"),
    "soccer_ball": ("football", "sports equipment for kicking"),
    "sunflower": ("yellow blossom", "big yellow petals"),
    "watch": ("timepiece", "something that tells the time"),
    "animals": ("wildlife", "wild creatures"),
    "city": ("urban buildings", "skyscrapers"),
    "close-up": ("macro photograph", "tiny detail"),
    "desert": ("sand dunes", "arid landscape"),
    "flowers": ("blossoms", "plants in bloom"),
    "forest": ("woodland", "trees"),
    "indoor": ("inside a house", "living room"),
    "mountain": ("snowy peaks", "alps"),
    "night": ("after dark", "lights in the darkness"),
    "people": ("human beings", "men and women"),
    "rural": ("farmland", "countryside"),
    "sea": ("ocean waves", "coast"),
    "street": ("road between buildings", "alley"),
    "sunset": ("dusk", "evening sky"),
}
TESTING = {
    "bonsai": "small japanese tree in a pot",
    "car_side": "motor vehicle",
    "grand_piano": "large musical instrument with a keyboard",
    "soccer_ball": "round thing kicked in a match",
    "sunflower": "tall golden bloom",
    "watch": "clock worn on the wrist",
    "animals": "beasts in nature",
    "city": "downtown architecture",
    "close-up": "magnified view of something small",
    "desert": "dry barren sands",
    "flowers": "a colourful bouquet",
    "forest": "dense green woods",
    "indoor": "furnished interior of a home",
    "mountain": "high rocky summits",
    "night": "nocturnal scene",
    "people": "a group of persons",
    "rural": "fields and barns",
    "sea": "open water and shoreline",
    "street": "urban lane with shops",
    "sunset": "the sun going down",
}
NONSENSE = ("xqzvw", "asdf ghjk", "blorft zingle", "qwertyuiop", "zzzz", "democracy", "tax return", "flibbertigib")


def untagged(files: list[Path], folder: Path) -> Collection:
    """Index numbered links to the files, so that names give no hints, and compute the search's features."""
    for number, file in enumerate(files):
        if not (link := folder / f"{number:05}.jpg").exists():
            link.symlink_to(file.resolve())
    index_collection(entry := find_entry("untagged") or create_entry("untagged", folder), lambda *_: None)
    run_analyses(entry, search_features(entry), lambda *_: None)
    return open_collection("untagged")


def precision(collection: Collection, files: list[Path], name: str, query: str) -> float:
    return sum(files[row].parent.name == name for row in search_words(collection, query).rows[:20]) / 20


def main(data: Path, folder: Path) -> None:
    files = sorted([*data.glob("objects/*/*.*"), *data.glob("scenes/*/*.*")])
    collection = untagged(files, folder)
    testing = {query: precision(collection, files, name, query) for name, query in TESTING.items()}
    tuning = [precision(collection, files, name, query) for name, queries in TUNING.items() for query in queries]
    print(*(f"{value:.2f} {query}" for query, value in testing.items()), sep="\n")
    print(f"Testing: {np.mean([*testing.values()]):.3f}. Tuning: {np.mean(tuning):.3f}.")
    print("Results for nonsense:", sum(len(search_words(collection, query).rows) for query in NONSENSE))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        (links := Path(os.environ.setdefault("IMAGESCAPE_HOME", home)) / "untagged").mkdir(parents=True, exist_ok=True)
        main(Path(sys.argv[1]), links)
