"""Start a module of this package as a process."""

import os
import subprocess
import sys
from pathlib import Path

from ..store.home import library_home


def launch(module: str, *arguments: str, streams: int = subprocess.DEVNULL) -> subprocess.Popen[bytes]:
    """Run a module, named from `compute` down, on this library. `streams` is for its standard input and output."""
    # This package is "compute" in a checkout and "imagescape.compute" in a notebook.
    import_root = Path(__file__).parents[__name__.count(".")]
    search_path = os.pathsep.join(filter(None, [str(import_root), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": search_path, "IMAGESCAPE_HOME": str(library_home())}
    command = [sys.executable, "-P", "-m", f"{__name__.partition('.library.')[0]}.{module}", *arguments]
    return subprocess.Popen(command, env=environment, stdin=streams, stdout=streams)
