"""Compare predictions with a column that gives the truth."""

import numpy as np
import pandas as pd

from ..scales.variables import facets
from .layout import AnchoredMap


def confusion(words: AnchoredMap, column: str) -> tuple[pd.DataFrame, float | None]:
    """Return the confusion matrix of the unmarked images against a column, and their balanced accuracy.

    A value stands for the class that its images were marked as most, or for the class of its name, or for "out".
    Images with no value are listed and not judged. An image's first tag is its value.
    """
    table = words.collection.table
    rows, codes, names = facets(table, column)
    found = words.predictions().assign(truth=np.array(names)[codes[np.diff(rows, prepend=-1) > 0][words.bags.rows]])
    found["is_known"] = table[table.column(column).name].notna().to_numpy()[words.bags.rows]
    marked, rest = found[found["marked"]], found[~found["marked"]]
    used = [words.classes[number] for number in words.classifier.classes]
    counts = pd.crosstab(rest["truth"], rest["predicted"]).reindex(columns=used, fill_value=0)
    meanings = dict.fromkeys(names, "out") | {name: name for name in used}
    meanings |= {str(value): own.mode()[0] for value, own in marked.groupby("truth")["predicted"]}
    judged = rest[rest["is_known"]].assign(meant=rest["truth"].map(meanings))
    judged = judged[judged["meant"].isin(used)]
    recalls = (judged["meant"] == judged["predicted"]).groupby(judged["meant"]).mean()
    return counts.loc[[name for name in names if name in counts.index]], float(recalls.mean()) if len(
        recalls
    ) > 1 else None
