"""Where on the server a hosted dashboard's users may point."""

import os
from pathlib import Path

from ..errors import InputError
from ..settings import settings
from .home import library_home


def is_permitted(path: str | Path, *also: Path) -> bool:
    """Say whether a path, after links and "..", is under one of `also`, or under a root and outside the library."""
    real = Path(os.path.realpath(path))
    if any(map(real.is_relative_to, also)):
        return True
    return any(map(real.is_relative_to, settings().roots)) and not real.is_relative_to(library_home().resolve())


def typed_path(text: str, *also: Path) -> Path:
    """Resolve a path from the browser, or refuse it. A refusal is the same whether or not anything is there."""
    path, roots = Path(os.path.expanduser(text)), settings().roots
    if "\0" in text:
        raise InputError("That is not a path. Type it again.")
    if not settings().is_hosted or is_permitted(path, *also):
        return path
    if not roots:
        raise InputError(
            "No folder on this server is open to the browser. Drop the files, or ask for a “roots” setting."
        )
    raise InputError(
        f"That is outside the folders that this server offers. Give a path under {', '.join(map(str, roots))}."
    )
