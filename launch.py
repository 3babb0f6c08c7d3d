"""Entry point of the installed package, whose folders import each other as they do in a checkout."""

import sys
from pathlib import Path


def main() -> int:
    sys.path.insert(0, str(Path(__file__).parent))
    import app

    return app.main()
