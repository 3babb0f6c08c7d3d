"""Write the shell command and the Python call that reproduce a view."""

import shlex

from ..options import as_text
from .view import View


def flag(option: str) -> str:
    """Return the command-line flag for an option's name, such as "--log-x" for "log_x"."""
    return "--" + option.replace("_", "-")


def command_for(view: View, selection: str = "") -> str:
    """Return the `imagescape plot` command that reproduces a view, quoted for a POSIX shell."""
    words = []
    for name, value in _options(view, selection).items():
        if isinstance(value, bool):
            words.append(flag(name if value else f"no_{name}"))
        else:
            text = as_text(value)
            words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
    words += ["--paper", "--out", "figure.png"]
    named = [*words, "--", view.collection] if view.collection.startswith("-") else [view.collection, *words]
    return shlex.join(["imagescape", "plot", view.kind, *named])


def call_for(view: View, selection: str = "") -> str:
    """Return the Python code that reproduces a view."""
    options = (f"{name}={value!r}" for name, value in _options(view, selection).items())
    arguments = ", ".join([repr(view.kind), repr(view.collection), *options])
    return f"from imagescape.compute import plot\n\nplot({arguments}).image(paper=True)"


def _options(view: View, selection: str) -> dict[str, object]:
    options = view.model_dump(exclude_defaults=True, exclude={"collection"})
    return options | ({"selection": selection} if selection else {})
