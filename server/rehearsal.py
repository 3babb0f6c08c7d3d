"""Warm the server up by drawing each view once on a few images, which loads its libraries and compiles its loops."""

import logging
import threading
import time

import numpy as np
from flask import request

from compute.collection import Collection, open_collection
from compute.errors import InputError
from compute.layouts.plots import DRAWN_VIEWS, Plot
from compute.render.composing import compose
from compute.render.overview import home_viewport
from compute.render.poster import BACKGROUNDS
from compute.store.catalogue import image_count, list_entries

logger = logging.getLogger(__name__)

_IMAGES, _LARGEST_COLLECTION, _SECONDS_BETWEEN_LOOKS = 40, 200_000, 2
_QUIET_SECONDS = 2.5
_BACKGROUND_PATHS = ("/health", "/_dash-update-component")  # an open page asks for these all the time
_under_way, _disturbed = threading.Event(), threading.Event()


def note_request() -> None:
    """Record that someone is using the server. The warm-up then pauses, because compiling would slow them down."""
    if request.path not in _BACKGROUND_PATHS:
        _disturbed.set()


def is_rehearsing() -> bool:
    return _under_way.is_set()


def rehearse() -> None:
    """Wait until some collection has images, and then draw each view once. Nothing is stored or downloaded."""
    while (few := _few_images()) is None:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    _under_way.set()
    _disturbed.set()  # a server is usually started to be used at once
    try:
        for kind, model in DRAWN_VIEWS.items():
            _wait_for_quiet()
            view = model(collection=few.entry.name)
            try:
                plot = Plot(view, few, view.place(few))
            except InputError as error:
                logger.debug("The view %s was not rehearsed: %s", kind, error)
                continue
            for side in (64, 640):  # small glyphs and large ones have loops of their own
                compose(plot, home_viewport(plot.placement, side, side), background=BACKGROUNDS["dark"])
    finally:
        _under_way.clear()


def _wait_for_quiet() -> None:
    while _disturbed.is_set():
        _disturbed.clear()
        time.sleep(_QUIET_SECONDS)


def _few_images() -> Collection | None:
    """Return a few images of the smallest collection that has enough, which is the quickest to open, or None."""
    counts = {entry.id: image_count(entry) for entry in list_entries()}
    usable = [
        entry_id
        for entry_id in sorted(counts, key=counts.__getitem__)
        if _IMAGES <= counts[entry_id] <= _LARGEST_COLLECTION
    ]
    return open_collection(usable[0]).subset(np.arange(_IMAGES)) if usable else None
