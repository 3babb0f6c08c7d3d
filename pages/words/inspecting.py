"""The inspector's part on Visual words: a word's typical patches, or an image's words and their effect on its class."""

from typing import Any

import numpy as np
from dash import Input, Output, callback, ctx, html, set_props
from dash.development.base_component import Component

from components.canvas import INSPECTED, SCENE, SELECTION, Scene
from components.widgets import Children
from compute.annotations.selections import store_selection
from compute.layouts.words.layout import AnchoredMap
from compute.layouts.words.vocabulary import EXAMPLES
from compute.wording import counted

from .scene import MARKS_CHANGED, canvas_address, css_colour, map_of

_MOST_WORDS, _SMALLEST_EFFECT = 8, 0.005


def layout() -> Component:
    return html.Div(id="inspected-words")


@callback(
    Output("inspected-words", "children"),
    Input(INSPECTED, "data"),
    Input(SCENE, "data"),
    Input(MARKS_CHANGED, "data"),
    prevent_initial_call=True,
)
def show_words(inspected: dict[str, Any] | None, scene: Scene, _changed: object) -> Children:
    """Show the words of the inspected image, or the patches of the inspected word.

    The overlay and the selection are on other pages too, so they cannot be this callback's outputs.
    """
    panel = dots = None
    if inspected and scene["images"]:
        words = map_of(scene)
        if "image" in inspected and (image := words.image_of(inspected["image"])) is not None:
            panel, dots = _image(words, scene, image)
        elif "word" in inspected and inspected["word"] < len(words.vocabulary):
            panel = _word(words, scene, inspected["word"])
            if ctx.triggered_id == INSPECTED:
                set_props(SELECTION, {"data": store_selection(words.ids_with_word(inspected["word"]))})
    set_props("portrait-overlay", {"children": dots})
    return panel


def _word(words: AnchoredMap, scene: Scene, word: int) -> Children:
    count, strip = len(words.vocabulary.examples[word]), canvas_address(scene, "patches.jpg", word=word, count=EXAMPLES)
    patches = [
        html.Img(
            src=strip,
            alt=f"Typical patch {number + 1}",
            style={"objectPosition": f"{number / max(count - 1, 1):.2%} 0"},
        )
        for number in range(count)
    ]
    linked, having = len(words.ids_with_word(word)), int(np.count_nonzero(words.bags.histograms[:, word]))
    return [
        html.H3("Typical patches of this word"),
        html.Div(patches, className="similar"),
        html.P(
            f"It occurs in {counted(having, 'image')}. The {linked:,} in which it is prominent are highlighted.",
            className="outcome",
        ),
    ]


def _image(words: AnchoredMap, scene: Scene, image: int) -> tuple[Children, Children]:
    """Return the table of an image's most important words, and the dots that show where they occur in it."""
    shares = words.bags.histograms[image]
    effects = words.classifier.evidence(image) if words.can_judge else np.zeros(len(shares))
    influential = np.argsort(-np.abs(effects), kind="stable")[: _MOST_WORDS // 2]
    commonest = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    shown = list(
        dict.fromkeys([*influential[np.abs(effects[influential]) >= _SMALLEST_EFFECT].tolist(), *commonest.tolist()])
    )[:_MOST_WORDS]
    shown.sort(key=lambda word: (-effects[word], -shares[word]))
    colours = {word: css_colour(number + 2) for number, word in enumerate(shown)}  # red and blue are classes

    def line(word: int) -> Component:
        effect = f"{abs(effects[word]):.2f} {'for' if effects[word] > 0 else 'against'}"
        cells: list[Children] = [
            html.Span(word + 1, className="word", style={"background": colours[word]}),
            html.Img(src=canvas_address(scene, "patches.jpg", word=word, count=3), alt=f"Patches of word {word + 1}"),
            f"{shares[word]:.0%}",
            effect if abs(effects[word]) >= _SMALLEST_EFFECT else "",
        ]
        return html.Tr([html.Td(cell) for cell in cells])

    _, places, patch_words = words.vocabulary.occurrences(words.collection, words.bags.rows[image : image + 1])
    dots = [
        html.Span(
            word + 1 if len(patch_words) <= 64 else None,
            className="word",
            style={"left": f"{x:.1%}", "top": f"{y:.1%}", "background": colours[word]},
        )
        for (x, y, _), word in zip(places.tolist(), patch_words.tolist(), strict=True)
        if word in colours
    ]
    heading = "Words in this image"
    if words.can_judge:
        number, confidence = (values[image] for values in words.classifier.predictions)
        name = words.classes[number]
        heading = (
            f"Marked “{name}”"
            if words.classifier.marks[image] >= 0
            else f"Classified “{name}”, confidence {confidence:.2f}"
        )
    return [html.H3(heading), html.Table(html.Tbody(list(map(line, shown))), className="word-list")], dots
