"""Choose the best of each group of copies as a user prefers, say why, and find groups whose labels or tags differ."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ..analyses.audit import copy_groups
from ..annotations.decisions import COPIES, corrections
from ..audits.matching import LOSSES
from ..audits.ranking import REASONS
from ..caches import memoized
from ..collection import Collection
from ..errors import InputError
from ..wording import listed
from .audit import Audit, open_audit
from .categories import are_predictable, judge_categories, labels_of
from .question import Question

TAG_COLUMNS = {"tagged": "tags", "xmp_keywords": "keywords"}
"""The columns in which copies can conflict, besides the label, each with the word for what it holds."""


@memoized()
def best_copies(collection: Collection, question: Question) -> pd.DataFrame:
    """Describe each image's place among its copies.

    The columns are `duplicate_group`, `best_copy`, `match`, `best_reason` and `conflict`, as in docs/audit.md. `rank`
    orders a group, best first. Within a group that has a conflict, `variant` numbers the different labels and tags.
    """
    audit = open_audit(collection)
    scan, pictures = audit.scan, pd.Series(audit.scan.pictures)
    # A preference never promotes a copy that lacks something, because the others would no longer be copies of it.
    preferred = question.preferred(collection) * (scan.flaws & LOSSES == 0)
    is_right = _has_predicted_label(audit, question.label)
    ranks = scan.ranks - len(pictures) * (2 * preferred + is_right)
    copies = copy_groups(collection.ids, scan, audit.decisions, ranks).assign(rank=ranks)
    groups, is_best = copies["duplicate_group"].dropna(), copies["best_copy"].to_numpy()
    best = pd.Series(groups.index[is_best[groups.index]], groups[is_best[groups.index]])[groups].to_numpy(int)
    rows = groups.index.to_numpy()

    is_identical = pd.Series(scan.files[rows] == scan.files[best], rows)
    is_identical = is_identical.where(rows != best, is_identical.groupby(groups).transform("all"))
    copies["match"] = is_identical.map({True: "identical", False: "copy"}).astype("str")

    merits = np.array([*REASONS.values(), ""])[scan.merits[rows]]
    chosen = [image for image, made in audit.decisions.get(COPIES, {}).items() if made.value == str(image)]
    rules = {
        "a user chose to keep it": (ranks[best] > ranks[rows]) & np.isin(collection.ids[best], chosen),
        "it is in the preferred folder": preferred[best] // 2 > preferred[rows] // 2,
        "it has the preferred format": preferred[best] > preferred[rows],
        "its label fits the picture": is_right[best] & ~is_right[rows] & (scan.files[best] == scan.files[rows]),
    }
    reasons = pd.Series(np.select(list(rules.values()), list(rules), merits), best)[rows != best]
    sentences = {row: _sentence(list(own.unique())) for row, own in reasons.groupby(level=0)}
    copies["best_reason"] = pd.Series(sentences, dtype="str")
    return copies.join(_conflicts(audit, question.label, groups, best))


def _sentence(reasons: list[str]) -> str:
    text = listed([reason for reason in reasons if reason] or ["the files are equally good, and it comes first"])
    return f"{text[0].upper()}{text[1:]}."


def _has_predicted_label(audit: Audit, column: str) -> np.ndarray:
    """Return a mask of the files, identical to their group's best, whose label is the one that the picture predicts."""
    scan = audit.scan
    with suppress(InputError):  # the column has too few or too many categories to predict
        if column and not audit.is_quick and are_predictable(audit, column):
            is_right = judge_categories(audit, column)["suggested"] == labels_of(audit.collection.table, column)
            return np.asarray(is_right.to_numpy() & np.isin(scan.files, scan.files[scan.ranks == 0]))
    return np.zeros(len(scan.files), bool)


def _conflicts(audit: Audit, label: str, groups: pd.Series, best: np.ndarray) -> pd.DataFrame:
    """Find the groups in which a copy has a label or tags that the best copy lacks. `best` is each one's best copy."""
    table, ids = audit.collection.table, audit.collection.ids
    columns = {words: table[name] for name, words in TAG_COLUMNS.items() if name in table}
    if label:
        labels = labels_of(table, label)
        corrected = corrections(ids, audit.decisions, str(labels.name)).fillna(labels)
        columns = {f"values of “{table.column(label).label}”": corrected, **columns}
    differs = pd.DataFrame(
        {
            words: (own := values[groups.index].fillna("")).ne("")
            & own.ne(values[best].fillna("").set_axis(groups.index))
            for words, values in columns.items()
        },
        groups.index,
        dtype=bool,
    )
    in_group = differs.groupby(groups).transform("any")
    in_group = in_group[in_group.any(axis=1)]
    texts = [f"The copies have different {listed(list(in_group.columns[flags]))}." for flags in in_group.to_numpy(bool)]
    values = pd.DataFrame({words: values[groups.index].where(differs[words]) for words, values in columns.items()})
    variants = pd.factorize(pd.Series(map(repr, values.reindex(in_group.index).to_numpy().tolist()), dtype=object))[0]
    return pd.DataFrame({"conflict": pd.Series(texts, in_group.index, "str"), "variant": variants}, in_group.index)
