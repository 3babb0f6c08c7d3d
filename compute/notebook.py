"""The implementation of the Python API for notebooks and scripts. Call it through `compute.plot` and its siblings."""

import html
import os
import sys
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image

from .analyses.models import review_model_or_none
from .annotations.selections import find_selection
from .auditing.audit import open_audit
from .auditing.question import Question
from .auditing.report import report
from .collection import open_collection
from .collection.filtering import filter_warnings, passing_images
from .errors import InputError
from .indexing.adding import change_exclusions
from .indexing.exclusions import excluded_counts, exclusions, valid_patterns
from .layouts.plots import DRAWN_VIEWS
from .layouts.view import View
from .naturalness.methods import score_grey
from .naturalness.sources import Figure, ImageLike, grey_of, pixels_of
from .options import listed_names
from .preparing import ReadyPlot, complete_columns, ready_answer, ready_audit, ready_plot, wait_for_job
from .progress import Progress
from .render.overview import image_trace
from .render.paper import Paper, format_of
from .reviews.batch import check_viewing_width
from .reviews.reviewing import review_pixels
from .store.catalogue import create_entry, existing_folder, find_entry, get_entry, image_count, skipped_files
from .store.home import atomic_write
from .tables.filters import parse_filter
from .tasks.jobs import ask_to_give_way, list_jobs

_MOST_HOVERED = 20_000


class Drawing:
    """A laid-out view, which can be shown, saved, or converted to an image, a Plotly figure or a table."""

    def __init__(self, ready: ReadyPlot) -> None:
        self._ready = ready

    @property
    def caption(self) -> str:
        """A description of the layout, followed by any warnings about it."""
        return self._ready.caption

    def image(self, size: int = 2000, *, theme: str = "dark", paper: bool = False) -> Image.Image:
        """Draw the whole plot with its axes and legend, `size` pixels on its longer side.

        `paper` draws it for print, on white and with larger text, like the command's flag of that name.
        """
        poster = self._ready.poster(size, theme, paper)
        image = Image.fromarray(np.vstack(list(poster.bands())))
        image.info |= {"dpi": (poster.dots_per_inch,) * 2} if paper else {}
        return image

    def figure(self, size: int = 2000, *, theme: str = "dark", paper: bool = False) -> Any:
        """Return the plot as a Plotly figure with an image trace, in the layout's coordinates.

        If there are at most 20,000 images, hovering over one shows its file name.
        """
        import plotly.graph_objects as go

        poster = self._ready.poster(size, theme, paper)
        region, glyphs = poster.region, self.layout()
        glyphs = glyphs if len(glyphs) <= _MOST_HOVERED else glyphs[:0]
        names = [html.escape(file, quote=False) for file in glyphs["file"]]
        colour = f"rgb{poster.background}"
        return go.Figure(
            [
                go.Scatter(x=glyphs["x"], y=glyphs["y"], text=names, hoverinfo="text", mode="markers", opacity=0),
                go.Image(image_trace(np.vstack(list(poster.bands())), region)),
            ],
            go.Layout(
                xaxis={"visible": False, "range": [region.left, region.right]},
                yaxis={"visible": False, "range": [region.bottom, region.top], "scaleanchor": "x"},
                margin=dict.fromkeys("lrtb", 0),
                paper_bgcolor=colour,
                plot_bgcolor=colour,
                dragmode="pan",
                height=600,
            ),
        )

    def save(self, path: str | os.PathLike[str], *, width: float = 180, dpi: float = 300, theme: str = "light") -> None:
        """Write a PDF, SVG or PNG, chosen by the file extension. It is `width` millimetres wide, with 8 pt text."""
        kind, poster = format_of(os.fspath(path)), self._ready.poster(Paper(width, dpi), theme)
        if poster.warning:
            warnings.warn(poster.warning, stacklevel=2)
        with atomic_write(Path(path).resolve()) as file:
            file.writelines(poster.file(kind))

    def layout(self) -> pd.DataFrame:
        """Return a table with a row per image or slice drawn: `file`, `x`, `y`, and any view-specific columns."""
        return self._ready.plot.layout_table()

    def _repr_png_(self) -> bytes:
        return b"".join(self._ready.poster(1300).png())


def draw(kind: str, collection: str, selection: str, options: Mapping[str, object]) -> Drawing:
    return Drawing(ready_plot(_view(kind, collection, options), selection, progress=None))


def answer(collection: str, options: Mapping[str, object]) -> dict[str, Any]:
    _, found = ready_answer(_view("stats", collection, options), progress=None)
    for warning in found["warnings"]:
        warnings.warn(warning, stacklevel=3)
    return found


def _view(kind: str, collection: str, options: Mapping[str, object]) -> View:
    if kind not in DRAWN_VIEWS:
        raise InputError(f"There is no view “{kind}”. Choose from {', '.join(DRAWN_VIEWS)}.")
    known = DRAWN_VIEWS[kind].options()
    for name in sorted(options.keys() - known.keys()):
        raise InputError(f"The view “{kind}” has no option “{name}”. Choose from {', '.join(known)}.")
    return DRAWN_VIEWS[kind].parse({**options, "collection": collection})


def index_folder(folder: str | os.PathLike[str], name: str, exclude: str | Sequence[str] | None) -> dict[str, Any]:
    root = existing_folder(Path(folder))
    patterns = None if exclude is None else valid_patterns(exclude, root)
    entry = find_entry(name or root.name) or create_entry(name or root.name, root)
    if entry.root != root:
        raise InputError(f"The collection “{entry.name}” is for the folder {entry.root}. Choose another name.")
    ask_to_give_way(entry)
    wait_for_job(entry)
    change_exclusions(entry, exclusions(entry) if patterns is None else patterns)
    wait_for_job(entry)
    if (job := list_jobs()[entry.id]).state != "done":
        raise InputError(job.message or f"“{entry.name}” could not be read. Index it again.")
    skipped = [vars(file) for file in skipped_files(entry)]
    return {"name": entry.name, "images": image_count(entry), "skipped": skipped, "excluded": excluded_counts(entry)}


def rows(name: str, filter_text: str, selection: str, columns: str | Sequence[str]) -> pd.DataFrame:
    names, clauses = listed_names(columns) if isinstance(columns, str) else columns, parse_filter(filter_text)
    problem = complete_columns(get_entry(name), None, names or None)
    problem = problem or complete_columns(get_entry(name), None, [clause.column for clause in clauses])
    collection = open_collection(name)
    kept = passing_images(collection, clauses)
    for warning in filter(None, [problem, *filter_warnings(collection, clauses)]):
        warnings.warn(warning, stacklevel=3)
    if selection:
        kept &= np.isin(collection.ids, find_selection(collection.entry, selection))
    return collection.table.exported(names).loc[kept].reset_index(drop=True)


def audit_rows(name: str, question: Question) -> pd.DataFrame:
    collection = ready_audit(name, question, progress=None)
    if (caveat := open_audit(collection).caveat) and not question.quick:
        warnings.warn(caveat, stacklevel=3)
    return report(collection, question)


def review_image(image: ImageLike | Figure, viewing_width: int | None) -> dict[str, Any]:
    check_viewing_width(viewing_width)
    pixels = pixels_of(image)
    score = score_grey(grey_of(image if isinstance(image, np.ndarray) else pixels))
    network = review_model_or_none() or review_model_or_none(_announce_download())
    return score.numbers() | review_pixels(pixels, score, network, viewing_width).record()


def _announce_download() -> Progress:
    """Return a progress callback that prints the name of each stage once, to standard error."""
    announce = cache(lambda stage: print(f"{stage.removesuffix(', in MB')}…", file=sys.stderr))
    return lambda stage, _done, _total: announce(stage)
