"""Visual words: why does a classifier put these images together?"""

from dash import html

from components.plot_page import PlotPage
from compute.layouts.words.view import AnchoredView

from . import inspecting, marking, report, tree, vocabulary

PAGE = PlotPage(
    "/words",
    "Visual words",
    "Why does a classifier put these images together?",
    {
        AnchoredView: [
            "The pictures on the ring are visual words: kinds of patch that recur. Each image is drawn towards the "
            "words that it has. Hover it to see them, and click it to see where they occur. Click a word to light up "
            "its images. An image in the middle has words on opposite sides, and may be unlike its neighbours.",
            "Mark a few images in and a few out: choose a class and click or lasso, or hover and press its key. "
            "Z undoes. The background is the class that each image is given, stronger where it is surer.",
            "The classifier sees all of an image's words, not its place. Its confidence is a distance from the "
            "boundary, and not a probability.",
            "With less detail, an image stands for a group. A click splits it, Shift and a click merges it back. A "
            "mark on a group goes only to the image that you see, and the classifier judges its hidden members.",
        ]
    },
    {
        "level": html.Div(
            [marking.layout(), html.Div([report.layout(), tree.layout()], className="field-row narrow")],
            className="stack",
        ),
        "task": marking.task_removal(),
        "learn_filter": vocabulary.layout(),
    },
    inspecting=inspecting.layout(),
)
