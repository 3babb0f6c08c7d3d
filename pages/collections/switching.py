"""Move a library from the earlier network to today's."""

import dash_bootstrap_components as dbc
from dash import Input, Output, callback, html

from components import jobs
from components.widgets import Children, fold, notice
from compute.analyses.models import SWITCH_EFFECTS, switch_network
from compute.errors import InputError
from compute.features.hub_models import DINOV2
from compute.store.earlier_formats import uses_earlier_network


def offer() -> Children:
    """Build the offer, for a library that has not switched."""
    if not uses_earlier_network():
        return None
    effects = html.P(f"{DINOV2.title} tells pictures apart better, and is downloaded if need be. {SWITCH_EFFECTS}")
    button = dbc.Button("Switch the whole library", id="switch-network", color="danger", size="sm")
    return html.Div(fold("This library uses the earlier network. Switch…", effects, button), id="network-offer")


@callback(
    Output("network-offer", "children"),
    Input("switch-network", "n_clicks"),
    running=[(Output("switch-network", "children"), "Fetching the network…", "Switch the whole library")],
    prevent_initial_call=True,
)
def switch(_clicks: int) -> Children:
    try:
        switch_network(lambda *_: None)
    except InputError as error:
        return [notice(f"Nothing was changed. {error}", "danger")]
    jobs.wake()
    return notice("The library uses the new network now.", "success")
