"""Photographs that come with scikit-image and scikit-learn, under terms that allow reuse."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from .decode import read_image

_PUBLIC, _UNRESTRICTED = "Public domain", "No known restrictions"


@dataclass(frozen=True)
class Photograph:
    name: str
    package: str
    file: str
    credit: str
    terms: str

    @property
    def path(self) -> Path:
        spec = find_spec(self.package)  # importing either package would take a second
        return Path(spec.origin if spec and spec.origin else ".").parent / self.file

    def pixels(self) -> np.ndarray:
        return read_image(self.path).pixels


PHOTOGRAPHS = {
    photograph.name: photograph
    for photograph in (
        Photograph("astronaut", "skimage", "data/astronaut.png", "NASA", _PUBLIC),
        Photograph("cat", "skimage", "data/chelsea.png", "Stefan van der Walt", "CC0"),
        Photograph("coffee", "skimage", "data/coffee.png", "Rachel Michetti", "CC0"),
        Photograph("flower", "sklearn", "datasets/images/flower.jpg", "vultilion, on Flickr", "CC BY 2.0"),
        Photograph("galaxies", "skimage", "data/hubble_deep_field.jpg", "NASA", _PUBLIC),
        Photograph("gravel", "skimage", "data/gravel.png", "CC0Textures", "CC0"),
        Photograph("palace", "sklearn", "datasets/images/china.jpg", "danielbuechele, on Flickr", "CC BY 2.0"),
        Photograph("photographer", "skimage", "data/camera.png", "Lav Varshney", "CC0"),
        Photograph("retina", "skimage", "data/retina.jpg", "Mikael Häggström", "CC0"),
        Photograph("rocket", "skimage", "data/rocket.jpg", "SpaceX", _PUBLIC),
        Photograph("tissue", "skimage", "data/ihc.png", "Center for Microscopy and Molecular Imaging", _UNRESTRICTED),
    )
}
