"""Scan a whole collection for copies, similar pictures, outliers and faults."""

import numpy as np
import pandas as pd

from ..analyses.audit import AUDIT, NEIGHBOURS_KEPT, SCAN_FIELDS, pack_boxes
from ..analyses.registry import EMBEDDING
from ..analyses.runner import run_pass
from ..audits import faults
from ..audits.measures import MEASURES
from ..audits.misfits import outlier_scores
from ..audits.ranking import deciding_merits, rank_copies
from ..collection import Collection
from ..progress import Progress
from .copies import find_related, lookalikes, other_pictures
from .files import different_files, stored_field, suffixes
from .grouping import group_copies, similar_pictures


def scan_collection(collection: Collection, basis: str, progress: Progress) -> np.ndarray:
    """Return the SCAN_FIELDS of each image. `basis` is QUICK, or a feature that is already computed."""
    files = different_files(collection, basis)
    run_pass(collection, [AUDIT], progress)
    images = _qualities(collection)
    matches, neighbours = find_related(files, progress)
    best, flaws = group_copies(files, images.iloc[files.rows], matches, progress)
    file_ids = collection.ids[files.rows]

    pictures = pd.DataFrame(index=np.unique(best))  # each is named after its best file
    if files.vectors is not None:
        if basis == EMBEDDING:
            matches |= {
                pair: match for pair, match in lookalikes(files.vectors, neighbours).items() if pair not in matches
            }
        leaders, neighbours = pictures.index.to_numpy(), other_pictures(files.vectors, best, neighbours)
        pictures["outlier"] = outlier_scores(files.vectors, leaders, neighbours)
        for place in range(NEIGHBOURS_KEPT):
            pictures[f"neighbour {place}"] = np.append(file_ids, -1)[neighbours[:, place]]
    if len(similar := similar_pictures(best, matches)):
        boxes = pd.DataFrame(map(pack_boxes, similar["boxes"]), similar.index).add_prefix("box ")
        partners = file_ids[similar["partner"]]
        pictures = pictures.join(boxes.assign(similar=similar["group"], partner=partners, contrast=similar["contrast"]))

    rows = np.flatnonzero(files.numbers >= 0)
    file = files.numbers[rows]
    copies = images.iloc[rows].reset_index(drop=True).assign(group=best[file], file=file, flaws=flaws[file])
    copies = copies.join(faults.judge(*(copies[c].to_numpy() for c in (list(MEASURES), "width", "height"))))
    copies = copies.join(pictures, on="group").assign(picture=best[file]).join(_ranked(copies))
    values = np.tile(np.array(list(SCAN_FIELDS.values()), float), (len(collection.ids), 1))
    values[rows] = copies.reindex(columns=list(SCAN_FIELDS)).fillna(SCAN_FIELDS)
    return values


def _qualities(collection: Collection) -> pd.DataFrame:
    """Return each image's fault measures, and the other facts by which copies are ranked."""
    stored, places = AUDIT.look_up(collection)
    table, measures = collection.table, np.where(places[:, None] >= 0, stored[places], np.nan).astype(float)
    return pd.DataFrame(measures, columns=MEASURES).assign(
        width=table["width"],
        height=table["height"],
        pixels=table["width"].astype(float) * table["height"],
        suffix=suffixes(collection),
        has_camera=table["exif_camera"].notna() if "exif_camera" in table else False,
        name_length=table["file"].str.rpartition("/")[2].str.len(),
        file_bytes=table["file_bytes"],
        modified=stored_field(collection, "modified_ns").astype(float),
    )


def _ranked(copies: pd.DataFrame) -> pd.DataFrame:
    """Return each image's `rank` and `merit`. The file that the others were compared with always comes first."""
    order = pd.Series(rank_copies(copies) + len(copies) * (copies["file"] != copies["group"]))
    by_group = order.groupby(copies["group"])
    merits = deciding_merits(copies, by_group.transform("idxmin").to_numpy(int))
    return pd.DataFrame({"rank": by_group.rank() - 1, "merit": merits})
