import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

SUITES = (
    "indexing",
    "viewports",
    "layouts",
    "slices",
    "space",
    "words",
    "search",
    "browser",
    "naturalness",
    "load",
    "crashes",
    "costs",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", nargs="+", choices=SUITES, default=SUITES)
    parser.add_argument("--images", type=int, default=100_000, help="the size of the large collection")
    parser.add_argument("--work", type=Path, help="keep the files and the library here, for runs with --only")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = (options.work or Path(scratch)).resolve()
        os.environ["IMAGESCAPE_HOME"] = str(work / "library")
        print("| What | Measured | Target | Detail |\n|---|---|---|---|")
        for suite in options.only:
            for result in import_module(f"benchmarks.{suite}").run(work, options.images):
                print(result.row(), flush=True)


if __name__ == "__main__":
    main()
