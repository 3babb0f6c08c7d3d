"""Compare the classifier's predictions with a column of true labels."""

import numpy as np
import pandas as pd

from ..scales.variables import facets
from .layout import AnchoredMap


def confusion(words: AnchoredMap, column: str) -> tuple[pd.DataFrame, float | None]:
    """Return the confusion matrix of the unmarked images against a column, and their balanced accuracy.

    Each true label counts as the class that its images were most often marked as, or else as the class of the same
    name, or else as "out". Images with no label are counted but not scored. Of several tags, the first is the label.
    """
    table = words.collection.table
    rows, codes, names = facets(table, column)
    images = words.predictions().assign(truth=np.array(names)[codes[np.diff(rows, prepend=-1) > 0][words.bags.rows]])
    images["is_known"] = table[table.column(column).name].notna().to_numpy()[words.bags.rows]
    marked, rest = images[images["marked"]], images[~images["marked"]]
    used = [words.classes[number] for number in words.classifier.classes]
    counts = pd.crosstab(rest["truth"], rest["predicted"]).reindex(columns=used, fill_value=0)
    meanings = dict.fromkeys(names, "out") | {name: name for name in used}
    meanings |= {str(value): predictions.mode()[0] for value, predictions in marked.groupby("truth")["predicted"]}
    judged = rest[rest["is_known"]].assign(meant=rest["truth"].map(meanings))
    judged = judged[judged["meant"].isin(used)]
    recalls = (judged["meant"] == judged["predicted"]).groupby(judged["meant"]).mean()
    return counts.loc[[name for name in names if name in counts.index]], float(recalls.mean()) if len(
        recalls
    ) > 1 else None
