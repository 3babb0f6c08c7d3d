"""The import report: how a collection's tables and unusual images were read, with controls to change that."""

from dataclasses import replace
from itertools import chain
from typing import Any, get_args

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, html, no_update
from dash.development.base_component import Component

from components import jobs
from components.widgets import Children, address, field, fold, notice
from compute.collection import open_collection
from compute.errors import InputError
from compute.images.display import TREATMENTS, parse_channels
from compute.indexing.adding import change_display
from compute.indexing.import_report import ImportReport, import_report, treated_files
from compute.store.catalogue import Entry, get_entry
from compute.tables.columns import ColumnKind
from compute.tables.metadata.attached import MetadataSource, metadata_sources
from compute.tables.metadata.joining import ColumnReport, MatchReport
from compute.tables.metadata.store import attach_metadata
from compute.wording import counted

from .cards import action
from .dialogs import collection_dialog, open_dialog

_LISTED_FILES, _LISTED_CELLS, _LISTED_COLUMNS = 20, 3, 200
_RULE = {
    "scaling": ("16-bit and float images", {"collection": "One range for all", "image": "A range for each"}),
    "stack": ("Stacks", {"automatic": "Automatic", "maximum": "Maximum", "mean": "Mean", "first": "First slice"}),
    "background": ("Transparency", {"automatic": "Automatic", "white": "On white", "dark": "On dark"}),
}


def layout() -> Component:
    buttons = [html.Div(id="report-outcome", role="status"), dbc.Button("Apply", id="report-apply", color="primary")]
    return collection_dialog("report", html.Div(id="report-body", className="stack import-report"), buttons, size="lg")


def _body(entry: Entry) -> list[Children]:
    report = import_report(entry)
    everything = html.A(
        "Download all notes on files and rows", href=address("/reports/problems.csv", collection=entry.name)
    )
    matches = {table.source: table for table in open_collection(entry.id).metadata_reports}
    tables = [_table_part(source, matches[source.id]) for source in metadata_sources(entry) if source.id in matches]
    return [*chain(*tables), *map(html.P, report.folder_notes), *_image_part(entry, report), everything]


def _table_part(source: MetadataSource, report: MatchReport) -> list[Children]:
    if source.is_copy:  # it has no file to read again
        return [html.H3(f"Table: {source.name}"), html.P(report.summary), *map(notice, report.notes)]
    chosen = source.options.file_column
    names = dict.fromkeys(filter(None, [chosen, *(column.name for column in report.columns[:_LISTED_COLUMNS])]))
    automatic = "Automatic" if chosen or not report.file_column else f"{report.file_column} (automatic)"
    choices = [{"label": automatic, "value": ""}, *({"label": name, "value": name} for name in names)]
    heading = html.Thead(html.Tr([html.Th(text) for text in ("Column", "Type", "Values that do not fit the type")]))
    rows = html.Tbody([_column_row(source, column) for column in report.columns[:_LISTED_COLUMNS]])
    return [
        html.H3(f"Table: {source.name}"),
        html.P(report.summary),
        *map(notice, report.notes),
        field("File name column", dbc.Select(choices, chosen or "", id={"join": source.id}, placeholder=automatic)),
        html.Table([heading, rows], className="table table-sm") if report.columns else None,
    ]


def _column_row(source: MetadataSource, column: ColumnReport) -> Component:
    automatic = "automatic" if column.chosen else f"{column.type} (automatic)"
    choices = {"automatic": automatic} | {kind: kind for kind in get_args(ColumnKind)}
    value = column.type if column.chosen else "automatic"
    select = dbc.Select(choices, value, id={"type-of": column.name, "table": source.id}, size="sm")
    cells = ", ".join(f"“{cell.text[:30]}” (line {cell.line})" for cell in column.set_aside[:_LISTED_CELLS])
    more = f" and {len(column.set_aside) - _LISTED_CELLS:,} more" if len(column.set_aside) > _LISTED_CELLS else ""
    return html.Tr(
        [
            html.Td(f"{column.name} ({column.unit})" if column.unit else column.name),
            html.Td(html.Label([html.Span(f"Type of {column.name}", className="visually-hidden"), select])),
            html.Td(cells + more),
        ]
    )


def _image_part(entry: Entry, report: ImportReport) -> list[Children]:
    if not any(report.images.values()):
        return [html.H3("Images"), html.P("All are ordinary pictures, and are shown as they are.")]
    controls = [
        field(label, dbc.Select(choices, getattr(report.display, part), id={"rule": part}))
        for part, (label, choices) in _RULE.items()
    ]
    channels = dbc.Input(
        id={"rule": "channels"}, value=",".join(map(str, report.display.channels)), placeholder="Automatic"
    )
    controls.append(
        field(
            "Channels to show",
            channels,
            "One channel to show in grey, or up to three to show as red, green and blue, as in 4,3,2",
        )
    )
    return [
        html.H3("Images"),
        html.Div([_treated(entry, name, count) for name, count in report.images.items() if count]),
        *map(html.P, report.level_lines()),
        html.Div(controls, className="field-row"),
    ]


def _treated(entry: Entry, treatment: str, count: int) -> Component:
    """Build a collapsed list of the files that were given one display adjustment."""
    rows = [html.Tr([html.Td(f.file), html.Td(f.reason)]) for f in treated_files(entry, treatment, limit=_LISTED_FILES)]
    more = html.P(f"The first {_LISTED_FILES} are listed.") if count > _LISTED_FILES else None
    files = html.Table(html.Tbody(rows), className="table table-sm problems")
    return fold(f"{counted(count, 'image')} {TREATMENTS[treatment]}", files, more)


@callback(
    Output("report-body", "children"),
    Output("report-outcome", "children"),
    Input(action("report"), "n_clicks"),
    prevent_initial_call=True,
)
def show_report(_clicks: object) -> tuple[Children, None]:
    return _body(open_dialog("report", "Import report of “{}”")), None


@callback(
    Output("report-body", "children", allow_duplicate=True),
    Output("report-outcome", "children", allow_duplicate=True),
    Input("report-apply", "n_clicks"),
    State("report-collection", "data"),
    State({"join": ALL}, "id"),
    State({"join": ALL}, "value"),
    State({"type-of": ALL, "table": ALL}, "id"),
    State({"type-of": ALL, "table": ALL}, "value"),
    State({"rule": ALL}, "id"),
    State({"rule": ALL}, "value"),
    prevent_initial_call=True,
)
def apply_choices(
    _click: object, collection: int, tables: Any, joins: list[str], columns: Any, kinds: Any, parts: Any, values: Any
) -> tuple[Any, Children]:
    file_columns = {table["join"]: join for table, join in zip(tables, joins, strict=True)}
    chosen = list(zip(columns, kinds, strict=True))
    rule = {part["rule"]: value for part, value in zip(parts, values, strict=True)}
    try:
        entry = get_entry(collection)
        if rule:
            rule["channels"] = parse_channels(rule["channels"] or "")
        for source in (source for source in metadata_sources(entry) if source.id in file_columns):
            types = {column["type-of"]: kind for column, kind in chosen if column["table"] == source.id}
            _change_table(entry, source, file_columns[source.id], types)
        is_reading = change_display(entry, **rule)
    except InputError as error:
        return no_update, notice(str(error), "danger")
    jobs.wake()
    return _body(entry), "Saved. The affected images are being read again." if is_reading else "Saved."


def _change_table(entry: Entry, source: MetadataSource, file_column: str, types: dict[str, Any]) -> None:
    types = {name: kind for name, kind in types.items() if kind in get_args(ColumnKind) and name != file_column}
    options = replace(source.options, file_column=file_column or None, types=types)
    if options != source.options:
        attach_metadata(entry, source.path, options)
