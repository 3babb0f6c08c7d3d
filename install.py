"""Make .venv and install Imagescape's dependencies into it, from wheels only. With --dev, also the tools for tests.

This file runs on any Python 3, so that it can say when that is the wrong one.
"""

from __future__ import annotations

import platform
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST, NEWEST = (3, 11), (3, 14)


def main(arguments: list[str]) -> str | None:
    """Install the dependencies. Returns a one-line error message, or None on success."""
    version = ".".join(map(str, sys.version_info[:2]))
    if not OLDEST <= sys.version_info[:2] <= NEWEST:
        return f"Imagescape needs Python 3.11 to 3.14, and this is {version}. Try: make run PYTHON=python3.13"
    python = ROOT / ".venv" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists() and not _succeeds(sys.executable, "-m", "venv", str(ROOT / ".venv")):
        return "Python could not make .venv. On Debian and Ubuntu, install python3-venv first."
    # Python compiles a module when it is first imported. Compiling them all would add time and size.
    install = (str(python), "-m", "pip", "install", "--only-binary", ":all:", "--no-compile")
    if not _succeeds(*install, "-r", str(ROOT / "requirements.txt")):
        print("The pinned versions could not be installed here. Trying the ranges of pyproject.toml.", file=sys.stderr)
        if not _succeeds(*install, *_ranges()):
            system = f"Python {version} on {platform.system()} {platform.machine()}"
            return f"A dependency has no wheel for {system}, or there is no network. Try Python 3.13."
    if "--dev" in arguments and not _succeeds(*install, *_tools()):
        return "The tools in requirements-dev.txt could not be installed. The lines above say why."
    return None


def _ranges() -> list[str]:
    import tomllib

    return list(tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"])


def _tools() -> list[str]:
    """Return the pinned tools of requirements-dev.txt, without the runtime dependencies that it includes."""
    lines = (ROOT / "requirements-dev.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith(("-", "#"))]


def _succeeds(*command: str) -> bool:
    return subprocess.call(command) == 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
