"""Compute compute/naturalness/reference.json from the test data, and print the tables of docs/evidence.md."""

import json
import os
import re
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from compute.naturalness import lab
from compute.naturalness.batch import for_each_file, try_to_score
from compute.naturalness.correlation import STATISTICS, Correlation, correlate
from compute.naturalness.generators import MAX_SIZE, MIN_SIZE, Arrangement, Constant, Shape
from compute.naturalness.methods import MEASURES, METHODS, Score
from compute.naturalness.reference import FILE

SEEDS = 30


def quantiles(paths: list[Path]) -> dict[str, Any]:
    runs = lab.Runs([score for score in for_each_file(try_to_score, list(map(str, paths))) if isinstance(score, Score)])
    return {"count": len(runs.scores)} | {
        method: {name: np.percentile(runs.values(method, name), range(101)).round(4).tolist() for name in MEASURES}
        for method in METHODS
    }


def correlations(folder: Path) -> dict[str, Any]:
    table = pd.read_csv(folder / "ratings.csv").sort_values("file")
    outcomes = list(for_each_file(try_to_score, [str(folder / file) for file in table["file"]]))
    scored = [isinstance(outcome, Score) for outcome in outcomes]
    runs, ratings = lab.Runs([s for s in outcomes if isinstance(s, Score)]), table["rating"].to_numpy()[scored]

    def rounded(correlation: Correlation) -> dict[str, float]:
        return {name: round(value, 4) for name, value in asdict(correlation).items()}

    return {
        method: {
            name: {kind: rounded(correlate(runs.values(method, name), ratings, kind)) for kind in STATISTICS}
            for name in MEASURES
        }
        for method in METHODS
    }


def orderings() -> list[dict[str, Any]]:
    sizes = np.linspace(MIN_SIZE, MAX_SIZE, SEEDS).astype(int).tolist()
    rows = []
    for arrangement, shape, method in product(get_args(Arrangement), get_args(Shape), METHODS):
        results = {
            constant: lab.experiment(lab.LabView(arrangement=arrangement, shape=shape, constant=constant), sizes)
            for constant in get_args(Constant)
        }
        summaries = [
            runs.summary(method, "slope") for runs in (*results["medium"].values(), results["largest"]["constant"])
        ]
        rows.append(
            {"arrangement": arrangement, "shape": shape, "method": method}
            | {"slopes": [[round(s.mean, 3), round(s.spread, 3)] for s in summaries]}
            | {
                name: [lab.ordering(runs, method, name).agreeing for runs in results.values()]
                for name in ("distance", "deviation")
            }
        )
    return rows


def main() -> None:
    data = Path(os.environ["IMAGESCAPE_TEST_DATA"])
    content: dict[str, Any] = {
        "quantiles": {
            "charts": quantiles(sorted(data.glob("charts/*.png"))),
            "photographs": quantiles(sorted(data.glob("scenes/*/*.jpg"))),
        },
        "evidence": {study: correlations(data / study) for study in ("rated-pages", "rated-charts")},
        "lab seeds": SEEDS,
        "lab": orderings(),
    }
    FILE.write_text(
        re.sub(r"\[[^][{}]*\]", lambda match: " ".join(match[0].split()), json.dumps(content, indent=1)) + "\n"
    )
    for (study, methods), method, name in product(content["evidence"].items(), METHODS, MEASURES):
        print(
            "", study, method, name, *(Correlation(**methods[method][name][kind]) for kind in STATISTICS), "", sep=" | "
        )
    for row in content["lab"]:
        slopes = (f"{mean:.2f} ± {spread:.2f}".replace("-", "−") for mean, spread in row["slopes"])
        counts = (" / ".join(map(str, row[name])) for name in ("distance", "deviation"))
        print("", row["arrangement"], row["shape"], row["method"], *slopes, *counts, "", sep=" | ")


if __name__ == "__main__":
    main()
