"""Write a site atomically to a folder or a zip, together with the page and scripts that all sites share."""

import html
import re
import secrets
import shutil
import time
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import resources
from itertools import chain
from pathlib import Path
from string import Template

from filelock import FileLock, Timeout

from ..errors import InputError
from ..progress import Progress
from ..store.home import atomic_write

File = tuple[str, bytes | Path]
"""A path within the site, and its content or the file to copy."""
FOLDER = "imagescape-site"
"""The subfolder that holds everything in a site except its index.html."""

_VIEWER, _ASSETS = Path(__file__).with_name("viewer"), Path(__file__).parents[2] / "assets"
_SCRIPTS = [_ASSETS / "js/canvas/guides.js", *(_VIEWER / f"{name}.js" for name in ("data", "plot", "search", "page"))]
_STYLES = [_ASSETS / "00-theme.css", _ASSETS / "guides.css", _VIEWER / "site.css"]


_MARK, _UNFINISHED = f"{FOLDER}/made-by-imagescape.txt", f".{FOLDER}-unfinished"
_MARK_TEXT = b"Imagescape made this folder and the index.html beside it. Publishing here again replaces both.\n"


def viewer_files(title: str, theme: str) -> Iterator[tuple[str, bytes]]:
    page = Template((_VIEWER / "index.html").read_text(encoding="utf-8"))
    yield "index.html", page.substitute(title=html.escape(title), theme=theme, folder=FOLDER).encode()
    for name in ("leaflet.js", "leaflet.css"):
        content = (resources.files("xstatic.pkg.leaflet") / "data" / name).read_bytes()
        yield f"{FOLDER}/{name}", re.sub(rb"//# sourceMappingURL=.*", b"", content)
    yield f"{FOLDER}/viewer.css", b"".join(path.read_bytes() for path in _STYLES)
    # A page that is opened as a file may not import modules, so they are joined into one script.
    modules = b"".join(path.read_bytes() for path in _SCRIPTS)
    yield f"{FOLDER}/viewer.js", b"{\n%b}\n" % re.sub(rb"(?m)^(import .*;|export )", b"", modules)


def check_target(folder: Path) -> None:
    """Raise InputError unless the folder is new, is empty, or already contains a site published by Imagescape."""
    if folder.exists() and not _holds_site(folder):
        if not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a new or empty folder.")
        if any(not path.name.startswith(_UNFINISHED) for path in folder.iterdir()):
            raise InputError(f"{folder} holds files that Imagescape did not publish. Name a new or empty folder.")


def _holds_site(folder: Path) -> bool:
    """Return whether a folder contains a site, even one that is incomplete or whose replacement was interrupted."""
    if (folder / _MARK).is_file() or any(folder.glob(f"{_UNFINISHED}-*/earlier")):
        return True
    is_bare = folder.is_dir() and {path.name for path in folder.glob("[!.]*")} <= {FOLDER, "index.html"}
    return is_bare and (folder / FOLDER / "pictures" / "0").is_dir()


def write_folder(files: Iterable[File], folder: Path, progress: Progress = lambda *_: None) -> None:
    """Write a site to a folder. An earlier site stays until the new one is complete; other files are kept.

    Concurrent publishes to the same folder run one after another, even from different libraries, and the last one wins.
    """
    check_target(folder)
    is_new = not folder.exists()
    try:
        with _folder_lock(folder, progress):
            _replace_site(files, folder)
    finally:
        if is_new:
            with suppress(OSError):  # fails if the site was written
                folder.rmdir()


@contextmanager
def _folder_lock(folder: Path, progress: Progress) -> Iterator[None]:
    """Hold the folder's lock. The lock file is deleted afterwards, so that it is not uploaded with the site."""
    lock = FileLock(path := folder / f"{_UNFINISHED}.lock")
    while not lock.is_locked:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0.5)
        except (Timeout, FileNotFoundError):
            progress(f"Waiting for another publish into {folder}", 0, 0)
    try:
        yield
    finally:
        with suppress(OSError):  # Windows deletes it on release instead
            path.unlink()
        lock.release()


def _replace_site(files: Iterable[File], folder: Path) -> None:
    check_target(folder)
    for abandoned in folder.glob(f"{_UNFINISHED}-*"):
        _clear_away(abandoned)
    unfinished = folder / f"{_UNFINISHED}-{secrets.token_hex(4)}"
    try:
        for name, content in chain([(_MARK, _MARK_TEXT)], files):
            (path := unfinished / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(content, path) if isinstance(content, Path) else path.write_bytes(content)
        check_target(folder)
        if (folder / FOLDER).exists():
            (folder / FOLDER).rename(unfinished / "earlier")
        for name in (FOLDER, "index.html"):
            (unfinished / name).replace(folder / name)
    finally:
        _clear_away(unfinished)


def _clear_away(unfinished: Path) -> None:
    """Delete a working folder. If the earlier site was moved into it and not replaced, restore that site first."""
    if (unfinished / "earlier").is_dir() and not (unfinished.parent / FOLDER).exists():
        (unfinished / "earlier").rename(unfinished.parent / FOLDER)
    shutil.rmtree(unfinished, ignore_errors=True)


def write_zip(files: Iterable[File], path: Path) -> None:
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as bundle:
        for name, content in chain([(_MARK, _MARK_TEXT)], files):
            member = zipfile.ZipInfo(name, time.localtime()[:6])
            member.external_attr = 0o100644 << 16  # a web server must be able to read it
            data = content.read_bytes() if isinstance(content, Path) else content
            bundle.writestr(
                member, data, zipfile.ZIP_DEFLATED if name.endswith((".js", ".css")) else zipfile.ZIP_STORED
            )
