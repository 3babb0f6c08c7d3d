"""The routes that the Table page calls, to fetch rows and to tick them."""

import numpy as np
import pandas as pd
from flask import Blueprint, Response, jsonify, request

from compute.annotations.selections import store_selection
from compute.tables.records import offered_columns, show_value

from .parameters import image_id, number, requested_plot, requested_selection, seen_plot

routes = Blueprint("rows", __name__, url_prefix="/canvas")

_MOST_ROWS = 500
_ORIGINS = ("result", "metadata", "measure", "concept", "file")


@routes.get("/rows")
def rows() -> Response:
    """Return some rows of the table. Every value is text, as the inspector would show it."""
    plot, start = requested_plot(), int(number("start", 0, 2**31))
    table, wanted = plot.collection.table, plot.placement.rows[start : start + int(number("count", 0, _MOST_ROWS))]
    columns = sorted(
        (
            c
            for c in offered_columns(table)
            if (c.origin in _ORIGINS and table.has_any(c.name)) or c.name in plot.placement.columns
        ),
        key=lambda c: (c.name != "file", c.name != "folder", (*_ORIGINS, "derived").index(c.origin)),
    )
    ids, values = plot.collection.ids[wanted], table.take(wanted).frame(column.name for column in columns)
    cells = (
        ["" if pd.isna(value) else show_value(value, column) for value, column in zip(row, columns, strict=True)]
        for row in values.itertuples(index=False)
    )
    ticks = np.isin(ids, requested_selection()).tolist()
    return jsonify(
        layout=plot.signature,
        columns=[{"name": column.name, "label": column.label, "kind": column.kind} for column in columns],
        rows=[{"image": i, "ticked": t, "cells": c} for i, t, c in zip(ids.tolist(), ticks, cells, strict=True)],
    )


@routes.post("/tick")
def tick() -> Response:
    """Add `image` to the selection, or remove it with `off`, and return the new selection's token.

    With `through`, this applies to all the rows from `image` to that image.
    """
    ids, selected = np.array([image_id()]), requested_selection()
    if "through" in request.args:
        plot = seen_plot()
        listed = plot.collection.ids[plot.placement.rows]
        if len(ends := np.flatnonzero(np.isin(listed, [image_id(), image_id("through")]))):
            ids = listed[ends[0] : ends[-1] + 1]
    return jsonify(store_selection(np.setdiff1d(selected, ids) if "off" in request.args else np.append(selected, ids)))
